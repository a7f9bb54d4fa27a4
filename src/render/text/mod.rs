//! A report as text, for a terminal and for the expectations of examples.

mod derivation;
mod explored;
mod fault;
mod practice;
mod proofs;
mod reference;
mod solving;
mod syntax_tree;

use unicode_width::UnicodeWidthStr;

pub use derivation::tree;
pub use explored::{outcome, ways_on};
pub use reference::{finding, theorem};
pub use syntax_tree::outline;

use crate::report::{Bindings, Command, Formula, Layout, Report, Status, Step, SyntaxTree};

/// The columns that a tree may fill.
const WIDTH: usize = 100;

/// What differs between a terminal and a chapter.
#[derive(Clone, Copy, Default)]
pub struct Style<'a> {
    pub colour: bool,
    /// The file that holds the program.
    pub file: Option<&'a str>,
}

/// The answer, then the warnings, with no colour. Every line ends in a line break.
pub fn plain(report: &Report) -> String {
    answer(report, Style::default()) + &warnings(report)
}

pub fn warnings(report: &Report) -> String {
    report.warnings.iter().map(|warning| format!("warning: {}\n", fault::printable(warning))).collect()
}

/// The work, then what came of it. The failure comes after the work because a trace is printed as it grows.
pub fn answer(report: &Report, style: Style) -> String {
    let counts = report.graph.iter().flat_map(|graph| graph.counts());
    let counts: String = counts.map(|(label, count)| format!("{label}: {count}\n")).collect();
    let results: String = results(report).iter().map(|(label, text)| line(label, Some(&text.to_string()))).collect();
    let (results, verdict) = (counts + &results + &trees(report), verdict(report, style));
    work(report) + &if report.status == Status::Ok { results + &verdict } else { verdict + &results }
}

/// Each tree comes under its term, unless that is the only one.
fn trees(Report { trees, .. }: &Report) -> String {
    let heading = |tree: &SyntaxTree| line("tree of ", Some(tree.term.as_str()).filter(|_| trees.len() > 1));
    trees.iter().map(|tree| heading(tree) + &outline(tree)).collect()
}

pub fn work(report: &Report) -> String {
    let mut text = String::new();
    text.extend(report.start.iter().chain(report.steps.iter().flatten()).map(|each| step(each, report.layout)));
    match (&report.goals, &report.unification, &report.derivation) {
        (Some(goals), ..) => text += &solving::goals(goals),
        (_, Some(unification), _) => text += &solving::unification(unification),
        (.., Some(derivation)) => text += &derivation::render(derivation, report.layout, WIDTH),
        _ => {}
    }
    text.extend(report.graph.as_ref().map(explored::graph));
    text.extend(report.table.as_ref().map(reference::table));
    text.extend(report.theorems.as_deref().map(reference::theorems));
    text.extend(report.proofs.as_deref().map(proofs::proofs));
    text.extend(report.problems.as_deref().map(practice::worksheet));
    text.extend(report.sheet.as_ref().map(reference::sheet));
    text
}

/// The parts of the result that the work does not show, each after its label. The first may have no label.
///
/// A tree, an outline and a trace hold their own result, and `check` reads the last two back as they are.
pub fn results(report: &Report) -> Vec<(&'static str, Formula<'_>)> {
    let Report { start, derivation, goals, unification, table, .. } = report;
    let bare = start.is_none() && derivation.is_none() && goals.is_none() && unification.is_none() && table.is_none();
    let apart = bare || matches!(report.layout, Some(Layout::List | Layout::Goals | Layout::Equations));
    let label = |label| if bare { "" } else { label };
    let filled = report.store.as_ref().filter(|bindings| !bindings.0.is_empty()).map(Bindings::braced);
    let mut parts = match report.command {
        Command::Run if report.status != Status::Ok => vec![("store: ", filled)],
        _ if report.status != Status::Ok || !apart => vec![],
        Command::Parse | Command::Subst => vec![("", report.term.as_ref().map(Formula::from))],
        Command::Fv => vec![("", report.free.as_ref().map(Formula::set))],
        Command::Type => {
            let types = report.environment.as_ref().map(|types| types.listed(" : "));
            vec![(label("type: "), report.ty.as_ref().map(Formula::from)), ("where ", types)]
        }
        Command::Run | Command::Derive | Command::Denote => match &report.value {
            Some(value) => vec![(label("value: "), Some(value.into())), ("store: ", filled)],
            None => vec![(label("store: "), report.store.as_ref().map(Bindings::braced))],
        },
        _ => vec![],
    };
    parts.extend(report.answers.iter().flatten().map(|values| ("answer: ", Some(answer_line(values)))));
    parts.extend(report.outcomes.iter().flatten().map(|each| ("outcome: ", Some(outcome(each)))));
    parts.push(("formula: ", report.formula.as_ref().map(Formula::from)));
    parts.push(("output: ", Some(Formula::join(&report.output, " "))));
    parts.into_iter().filter_map(|(label, text)| Some((label, text.filter(|text| !text.is_empty())?))).collect()
}

/// `x = 1, y = 2`, or `yes` for a question with no unknown.
pub fn answer_line(values: &Bindings) -> Formula<'_> {
    if values.0.is_empty() { Formula::marks("yes") } else { values.listed(" = ") }
}

/// The summary and the failure.
pub fn verdict(report: &Report, style: Style) -> String {
    let summary = report.summary.as_deref();
    let text = match &report.error {
        Some(error) => {
            let remark = summary.filter(|summary| !error.message.contains(summary));
            fault::render(report.status, error, style) + &line("", remark)
        }
        None if report.status == Status::Ok => line("", summary),
        None => fault::heading(report.status, summary.unwrap_or_default(), style),
    };
    text + &line("witness: ", report.witness.as_ref().map(Bindings::as_store).as_deref())
}

fn line(label: &str, text: Option<&str>) -> String {
    text.map(|text| format!("{label}{text}\n")).unwrap_or_default()
}

/// A term, in brackets with its store if it has one.
pub fn configuration(step: &Step) -> Formula<'_> {
    match &step.store {
        Some(bindings) if step.term.is_empty() => bindings.braced(),
        Some(bindings) => Formula::fill("⟨_, _⟩", [(&step.term).into(), bindings.braced()]),
        None => (&step.term).into(),
    }
}

/// A trace's start, or one of its steps, with no line break.
pub fn step_line(step: &Step) -> String {
    if step.rules.is_empty() {
        configuration(step).to_string()
    } else {
        format!("{} {}  [{}]", step.arrow.as_deref().unwrap_or("→"), configuration(step), step.rules.join(", "))
    }
}

/// A step's line, with its derivation below if it has one.
pub fn step(step: &Step, layout: Option<Layout>) -> String {
    let reason = step.derivation.as_ref().map(|tree| indented(&derivation::render(tree, layout, WIDTH - 4), 4));
    format!("{}\n{}", step_line(step), reason.unwrap_or_default())
}

fn indented(text: &str, columns: usize) -> String {
    text.lines().map(|line| format!("{:columns$}{line}", "").trim_end().to_owned() + "\n").collect()
}

fn padded(text: &str, columns: usize) -> String {
    text.to_owned() + &" ".repeat(columns.saturating_sub(text.width()))
}

/// `items` after `lead`, in lines that fit the width where they can. Later lines start with `hang`.
fn filled(lead: &str, items: &[String], separator: &str, hang: &str) -> String {
    let mut text = lead.to_owned();
    let mut column = lead.width();
    for (index, item) in items.iter().enumerate() {
        if index > 0 && column + separator.width() + item.width() >= WIDTH {
            text.extend([if separator.starts_with(',') { "," } else { "" }, "\n", hang]);
            column = hang.width();
        } else if index > 0 {
            text.push_str(separator);
            column += separator.width();
        }
        text.push_str(item);
        column += item.width();
    }
    text
}
