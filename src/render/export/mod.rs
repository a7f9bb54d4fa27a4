//! Lays a report out for a typesetter. LaTeX and Typst share the layout and differ in their markup.

mod latex;
mod notation;
mod symbols;
mod typst;

use std::collections::BTreeSet;

pub use latex::Latex;
use notation::{Piece, Setting, Vocabulary};
pub use typst::Typst;

use super::text;
use crate::report::{Derivation, GoalLine, Inference, Layout, Report, Sheet, State, Status, Step, Table, Unification};

/// A tree whose text form is wider or deeper than this would be unreadable once scaled to a page.
const WIDEST_TREE: usize = 320;
const DEEPEST_TREE: usize = 40;
/// A tree whose text form is wider than this gets a landscape page.
const PORTRAIT: usize = 130;
/// A rule with a formula longer than this may not fit on a line.
const LONG_FORMULA: usize = 80;
/// A unifier longer than this is set in the line, where it can break, and not under its arrow.
const LONGEST_SUBSCRIPT: usize = 70;

/// A typesetter's language. Each method takes and gives markup, except where it says text.
pub trait Markup {
    /// Any text, set as it is.
    fn text(&self, text: &str) -> String;
    /// The inside of a formula.
    fn math(&self, pieces: &[Piece]) -> String;
    fn subscripted(&self, base: &str, subscript: &str) -> String;
    /// A wide space in a formula, at which a line may break.
    fn gap(&self) -> &'static str;
    fn heading(&self, title: &str) -> String;
    fn paragraph(&self, content: &str) -> String;
    fn lines(&self, rows: &[Row]) -> String;
    fn table(&self, header: &[String], rows: &[Vec<String>]) -> String;
    /// A tree, from its nodes with each after its premises.
    fn tree(&self, nodes: &[Node]) -> String;
    fn rules(&self, rules: &[Rule]) -> String;
    /// The characters in some markup that the typesetter cannot draw.
    fn lacks(&self, markup: &str) -> BTreeSet<char>;
    /// What to tell the reader about one of those.
    fn warning(&self, character: char) -> String;
    /// `body` with what it needs in front: a whole document, or the least that a fragment can say.
    fn document(&self, body: &str, page: Option<Page>) -> String;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Page {
    Portrait,
    Landscape,
}

/// A line of a calculation.
#[derive(Default)]
pub struct Row {
    /// The formula in the left margin.
    lead: String,
    indent: usize,
    formula: String,
    /// The remark in the right margin.
    note: String,
}

pub struct Node {
    /// The name and number of premises, or nothing for a formula with no bar over it.
    rule: Option<(String, usize)>,
    formula: String,
}

pub struct Rule {
    name: String,
    premises: Vec<String>,
    conclusion: String,
    /// Whether it may be wider than a line.
    long: bool,
}

/// The report in `markup`. `sheet` tells the language's keywords and metavariables from other words.
pub fn render(markup: &dyn Markup, report: &Report, sheet: &Sheet, standalone: bool) -> String {
    let vocabulary = Vocabulary { sheet, setting: Setting::Program };
    let mut layout = Document { markup, vocabulary, blocks: Vec::new(), page: Page::Portrait };
    layout.report(report);
    markup.document(&layout.blocks.join("\n"), standalone.then_some(layout.page))
}

struct Document<'a> {
    markup: &'a dyn Markup,
    vocabulary: Vocabulary<'a>,
    blocks: Vec<String>,
    page: Page,
}

impl Document<'_> {
    fn math(&self, text: &str) -> String {
        self.markup.math(&self.vocabulary.pieces(text))
    }

    /// Both languages set a formula between dollars.
    fn inline(&self, text: &str) -> String {
        if text.trim().is_empty() { String::new() } else { format!("${}$", self.math(text)) }
    }

    /// A sentence in which terms stand between backquotes.
    fn sentence(&self, text: &str) -> String {
        let paired = text.matches('`').count().is_multiple_of(2);
        let part = |(index, part)| if paired && index % 2 == 1 { self.inline(part) } else { self.markup.text(part) };
        text.split('`').enumerate().map(part).collect()
    }

    fn say(&mut self, text: &str) {
        self.blocks.push(self.markup.paragraph(&self.sentence(text)));
    }

    fn state(&mut self, label: &str, formula: &str) {
        self.blocks.push(self.markup.paragraph(&(self.markup.text(label) + &self.inline(formula))));
    }

    fn lines(&mut self, rows: &[Row]) {
        self.blocks.extend((!rows.is_empty()).then(|| self.markup.lines(rows)));
    }

    fn row(&self, lead: &str, formula: &str, note: &str) -> Row {
        Row { lead: self.math(lead), indent: 0, formula: self.math(formula), note: self.sentence(note) }
    }

    fn report(&mut self, report: &Report) {
        self.trace(report.start.iter().chain(report.steps.iter().flatten()), report.layout);
        match (&report.goals, &report.unification, &report.derivation) {
            (Some(goals), ..) => self.goals(goals),
            (_, Some(unification), _) => self.unification(unification),
            (.., Some(derivation)) => self.derivation(derivation, report.layout),
            _ => {}
        }
        if let Some(graph) = &report.graph {
            let rows = graph.states.iter().flatten().enumerate().map(|(number, state)| {
                self.row(&number.to_string(), &state.text(), &text::ways_on(graph, number).join("  "))
            });
            self.lines(&rows.collect::<Vec<_>>());
        }
        if let Some(Table { header, rows }) = &report.table {
            let cells = |row: &Vec<String>| row.iter().map(|cell| self.inline(cell)).collect::<Vec<_>>();
            self.blocks.push(self.markup.table(&cells(header), &rows.iter().map(cells).collect::<Vec<_>>()));
        }
        for theorem in report.theorems.iter().flatten() {
            self.say(&format!("{}: {}", theorem.name, text::finding(theorem)));
            theorem.counterexample.iter().for_each(|found| self.state("counterexample: ", found));
            theorem.notes.iter().for_each(|note| self.say(note));
        }
        report.sheet.iter().for_each(|sheet| self.sheet(sheet));
        text::results(report).iter().for_each(|(label, formula)| self.state(label, formula));
        match report.error.as_ref().map(|error| &error.message).or(report.summary.as_ref()) {
            Some(summary) if report.status == Status::Ok => self.say(summary),
            Some(reason) => self.say(&format!("{}: {reason}", report.status.name())),
            None => {}
        }
        report.error.iter().flat_map(|error| &error.notes).for_each(|note| self.say(note));
        report.witness.iter().for_each(|witness| self.state("witness: ", &witness.as_store()));
    }

    fn trace<'a>(&mut self, steps: impl Iterator<Item = &'a Step>, layout: Option<Layout>) {
        let mut rows = Vec::new();
        for step in steps {
            let arrow = if step.rules.is_empty() { "" } else { step.arrow.as_deref().unwrap_or("→") };
            rows.push(self.row(arrow, &text::configuration(step), &step.rules.join(", ")));
            if let Some(derivation) = &step.derivation {
                self.lines(&std::mem::take(&mut rows));
                self.derivation(derivation, layout);
            }
        }
        self.lines(&rows);
    }

    fn goals(&mut self, goals: &[GoalLine]) {
        self.vocabulary.setting = Setting::Goal;
        self.lines(&goals.iter().map(|line| self.goal_line(line)).collect::<Vec<_>>());
        self.vocabulary.setting = Setting::Program;
    }

    fn goal_line(&self, line: &GoalLine) -> Row {
        let unifier = line.unifier.pairs(" = ").join(", ");
        let mut parts: Vec<String> = line.goals.iter().map(|goal| self.math(goal)).collect();
        if parts.is_empty() {
            parts.push(self.math("□"));
        }
        let goals = parts.join(&format!(",{}", self.markup.gap()));
        let arrow = match unifier.chars().count() {
            0 => self.math(&line.arrow),
            1..=LONGEST_SUBSCRIPT => self.markup.subscripted(&self.math(&line.arrow), &self.math(&unifier)),
            _ => self.math(&format!("{} [{unifier}]", line.arrow)),
        };
        let formula = if arrow.is_empty() { goals } else { arrow + self.markup.gap() + &goals };
        let note = [line.rule.as_deref(), line.note.as_deref()].into_iter().flatten().collect::<Vec<_>>().join("; ");
        Row { formula, note: self.sentence(&note), ..Row::default() }
    }

    fn unification(&mut self, Unification { equations, steps, mgu, .. }: &Unification) {
        let origin = |from| format!("from `{from}`");
        let origins = equations.iter().filter_map(|it| Some(self.row("", &it.equation, &origin(it.from.as_ref()?))));
        self.lines(&origins.collect::<Vec<_>>());
        let set = |equations: &[String]| format!("{{{}}}", equations.join(", "));
        let start: Vec<String> = equations.iter().map(|it| it.equation.clone()).collect();
        let mut rows = vec![self.row("", &set(&start), "")];
        rows.extend(steps.iter().map(|step| {
            let result = step.equations.as_deref().map_or("fail".to_owned(), set);
            self.row("→", &result, &format!("{}: `{}`", step.rule, step.on))
        }));
        self.lines(&rows);
        mgu.iter().for_each(|mgu| self.state("mgu: ", &mgu.as_store()));
    }

    fn derivation(&mut self, derivation: &Derivation, layout: Option<Layout>) {
        let nodes = &derivation.nodes;
        let completed = derivation.completion_order().into_iter().map(|index| &nodes[index]);
        let fits = nodes.iter().all(|node| node.depth <= DEEPEST_TREE) && text::tree(derivation, WIDEST_TREE).is_some();
        if layout == Some(Layout::List) {
            let rule = |node: &Inference| {
                let premises = node.premises.iter().map(|&premise| &nodes[premise].conclusion);
                self.rule(&label(node), premises.chain(&node.conditions), &node.conclusion)
            };
            let rules: Vec<Rule> = completed.filter(|node| node.state != State::Open).map(rule).collect();
            self.blocks.push(self.markup.rules(&rules));
        } else if layout == Some(Layout::Outline) || !fits {
            let line = |node: &Inference| {
                let conditions = node.conditions.iter().map(|condition| format!(", `{condition}`"));
                let note = label(node) + &conditions.collect::<String>();
                Row { indent: node.depth.min(DEEPEST_TREE), ..self.row("", &node.conclusion, &note) }
            };
            self.lines(&nodes.iter().map(line).collect::<Vec<_>>());
        } else if !nodes.is_empty() {
            let mut tree = Vec::new();
            for node in completed {
                tree.extend(node.conditions.iter().map(|it| Node { rule: None, formula: self.math(it) }));
                let (name, above) = (label(node), node.premises.len() + node.conditions.len());
                let rule = (!name.is_empty() || above > 0).then(|| (self.markup.text(&name), above));
                tree.push(Node { rule, formula: self.math(&node.conclusion) });
            }
            self.blocks.push(self.markup.tree(&tree));
            if text::tree(derivation, PORTRAIT).is_none() {
                self.page = Page::Landscape;
            }
        }
    }

    fn rule<'a>(&self, name: &str, premises: impl Iterator<Item = &'a String>, conclusion: &str) -> Rule {
        let premises: Vec<&String> = premises.collect();
        let long =
            premises.iter().map(|it| it.as_str()).chain([conclusion]).any(|it| it.chars().count() > LONG_FORMULA);
        let premises = premises.iter().map(|premise| self.math(premise)).collect();
        Rule { name: self.markup.text(name), premises, conclusion: self.math(conclusion), long }
    }

    fn sheet(&mut self, sheet: &Sheet) {
        self.vocabulary.setting = Setting::Rule;
        if !sheet.grammar.is_empty() {
            self.blocks.push(self.markup.heading(&self.markup.text(&sheet.title)));
        }
        let bar = format!("{0}{1}{0}", self.markup.gap(), self.math("|"));
        let sorts = sheet.grammar.iter().map(|sort| {
            let mut row = self.row("", &sort.names.join(", "), &sort.noun);
            let productions: Vec<String> = sort.productions.iter().map(|production| self.math(production)).collect();
            if !productions.is_empty() {
                row.formula = format!("{} {} {}", row.formula, self.math("::="), productions.join(&bar));
            }
            row
        });
        self.lines(&sorts.collect::<Vec<_>>());
        for group in sheet.rules.chunk_by(|left, right| left.judgement == right.judgement) {
            let rules = group.iter().map(|rule| self.rule(&rule.name, rule.premises.iter(), &rule.conclusion));
            self.blocks.push(self.markup.rules(&rules.collect::<Vec<_>>()));
        }
        self.vocabulary.setting = Setting::Program;
    }
}

fn label(node: &Inference) -> String {
    match node.state {
        State::Derived | State::Open => node.rule.clone(),
        State::Failed => format!("{} fails", node.rule).trim().to_owned(),
        State::Repeated => format!("{} repeats", node.rule).trim().to_owned(),
    }
}
