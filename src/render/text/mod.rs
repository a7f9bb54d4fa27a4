//! A report as text, for a terminal and for the expectations of examples.

mod derivation;
mod fault;
mod reference;
mod solving;

use unicode_width::UnicodeWidthStr;

use crate::query::report::{Bindings, Report, Status, Step};
use crate::query::{Command, Layout};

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
    let work = work(report);
    let ending = verdict(report, style);
    if report.status == Status::Ok {
        let result = if work.is_empty() { bare_result(report) } else { labelled_result(report) };
        work + &result + &ending
    } else {
        let state = if report.command == Command::Run { store_line(report) } else { String::new() };
        work + &ending + &state + &output_line(report)
    }
}

/// Whether the first line of a successful answer is its result, with no label.
pub fn starts_with_result(report: &Report) -> bool {
    report.status == Status::Ok && work(report).is_empty() && !bare_result(report).is_empty()
}

fn work(report: &Report) -> String {
    let mut text = String::new();
    text.extend(report.start.iter().chain(report.steps.iter().flatten()).map(|each| step(each, report.layout)));
    match (&report.goals, &report.unification, &report.derivation) {
        (Some(goals), ..) => text += &solving::goals(goals),
        (_, Some(unification), _) => text += &solving::unification(unification),
        (.., Some(derivation)) => text += &derivation::render(derivation, report.layout, WIDTH),
        _ => {}
    }
    text.extend(report.table.as_ref().map(reference::table));
    text.extend(report.theorems.as_deref().map(reference::theorems));
    text.extend(report.sheet.as_ref().map(reference::sheet));
    text
}

fn bare_result(report: &Report) -> String {
    match report.command {
        Command::Parse | Command::Subst => line("", report.term.as_deref()),
        Command::Fv => line("", report.free.as_ref().map(|names| format!("{{{}}}", names.join(", "))).as_deref()),
        Command::Type => line("", report.ty.as_deref()) + &environment_line(report),
        Command::Run | Command::Derive | Command::Denote => match &report.value {
            Some(value) => format!("{value}\n{}{}", store_line(report), output_line(report)),
            None => line("", report.store.as_ref().map(store).as_deref()) + &output_line(report),
        },
        _ => output_line(report),
    }
}

/// A tree, an outline and a trace show their own result, and `check` reads the last two back as they are.
fn labelled_result(report: &Report) -> String {
    let apart = matches!(report.layout, Some(Layout::List | Layout::Goals | Layout::Equations));
    let result = match report.command {
        Command::Type if apart => line("type: ", report.ty.as_deref()) + &environment_line(report),
        Command::Derive if apart => line("value: ", report.value.as_deref()) + &store_line(report),
        _ => String::new(),
    };
    result + &output_line(report)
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
    text + &line("witness: ", report.witness.as_ref().map(store).as_deref())
}

fn line(label: &str, text: Option<&str>) -> String {
    text.map(|text| format!("{label}{text}\n")).unwrap_or_default()
}

fn store_line(report: &Report) -> String {
    line("store: ", report.store.as_ref().filter(|bindings| !bindings.0.is_empty()).map(store).as_deref())
}

fn output_line(report: &Report) -> String {
    line("output: ", Some(report.output.join(" ").as_str()).filter(|output| !output.is_empty()))
}

fn environment_line(report: &Report) -> String {
    let types = report.environment.as_ref().map(|types| pairs(types, " : ").join(", "));
    line("where ", types.as_deref().filter(|types| !types.is_empty()))
}

/// Each name joined to its value.
pub fn pairs(bindings: &Bindings, joint: &str) -> Vec<String> {
    bindings.0.iter().map(|(name, value)| format!("{name}{joint}{value}")).collect()
}

/// `{l ↦ 3, m ↦ 4}`.
pub fn store(bindings: &Bindings) -> String {
    format!("{{{}}}", pairs(bindings, " ↦ ").join(", "))
}

/// A term, in brackets with its store if it has one.
pub fn configuration(step: &Step) -> String {
    match &step.store {
        Some(bindings) => format!("⟨{}, {}⟩", step.term, store(bindings)),
        None => step.term.clone(),
    }
}

/// A trace's start, or one of its steps, with no line break.
pub fn step_line(step: &Step) -> String {
    if step.rules.is_empty() {
        configuration(step)
    } else {
        format!("→ {}  [{}]", configuration(step), step.rules.join(", "))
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
