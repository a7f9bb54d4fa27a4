//! Lays a report out for a typesetter. LaTeX and Typst share the layout and differ in their markup.

mod latex;
mod spacing;
mod symbols;
mod typst;
mod worksheet;

use std::collections::BTreeSet;

pub use latex::Latex;
pub use typst::Typst;

use super::pieces::{Piece, pieces};
use super::text;
use crate::report::{
    Derivation, Formula, GoalLine, Inference, Layout, Report, Sheet, State, Status, Step, Table, Tokens, Unification,
    quotations,
};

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
    fn new_page(&self) -> &'static str;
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

/// The report in `markup`.
pub fn render(markup: &dyn Markup, report: &Report, standalone: bool) -> String {
    let mut layout = Document { markup, tokens: &report.tokens, blocks: Vec::new(), page: Page::Portrait };
    layout.report(report);
    markup.document(&layout.blocks.join("\n"), standalone.then_some(layout.page))
}

struct Document<'a> {
    markup: &'a dyn Markup,
    tokens: &'a Tokens,
    blocks: Vec<String>,
    page: Page,
}

impl<'a> Document<'a> {
    fn math<'f>(&self, formula: impl Into<Formula<'f>>) -> String {
        self.markup.math(&spacing::spaced(pieces(&self.tokens.of(formula))))
    }

    fn marks(&self, marks: &str) -> String {
        self.math(Formula::marks(marks))
    }

    /// Both languages set a formula between dollars.
    fn inline<'f>(&self, formula: impl Into<Formula<'f>>) -> String {
        let math = self.math(formula);
        if math.is_empty() { math } else { format!("${math}$") }
    }

    /// A sentence in which terms stand between backquotes.
    fn sentence(&self, text: &str) -> String {
        let part = |(part, is_term): (&str, bool)| if is_term { self.inline(part) } else { self.markup.text(part) };
        quotations(text).into_iter().map(part).collect()
    }

    fn say(&mut self, text: &str) {
        self.blocks.push(self.markup.paragraph(&self.sentence(text)));
    }

    fn state<'f>(&mut self, label: &str, formula: impl Into<Formula<'f>>) {
        self.blocks.push(self.markup.paragraph(&(self.markup.text(label) + &self.inline(formula))));
    }

    fn lines(&mut self, rows: &[Row]) {
        self.blocks.extend((!rows.is_empty()).then(|| self.markup.lines(rows)));
    }

    fn row<'f>(&self, lead: &str, formula: impl Into<Formula<'f>>, note: &str) -> Row {
        Row { lead: self.marks(lead), indent: 0, formula: self.math(formula), note: self.sentence(note) }
    }

    fn report(&mut self, report: &'a Report) {
        self.tokens = &report.tokens;
        self.trace(report.start.iter().chain(report.steps.iter().flatten()), report.layout);
        match (&report.goals, &report.unification, &report.derivation) {
            (Some(goals), ..) => self.goals(goals),
            (_, Some(unification), _) => self.unification(unification),
            (.., Some(derivation)) => self.derivation(derivation, report.layout),
            _ => {}
        }
        if let Some(graph) = &report.graph {
            let rows = graph.states.iter().flatten().enumerate().map(|(number, state)| {
                self.row(&number.to_string(), state.formula(), &text::ways_on(graph, number).join("  "))
            });
            self.lines(&rows.collect::<Vec<_>>());
            graph.counts().iter().for_each(|(label, count)| self.say(&format!("{label}: {count}")));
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
        report.problems.iter().for_each(|problems| self.worksheet(problems));
        report.sheet.iter().for_each(|sheet| self.sheet(sheet));
        text::results(report).into_iter().for_each(|(label, formula)| self.state(label, formula));
        match report.error.as_ref().map(|error| &error.message).or(report.summary.as_ref()) {
            Some(summary) if report.status == Status::Ok => self.say(summary),
            Some(reason) => self.say(&format!("{}: {reason}", report.status.name())),
            None => {}
        }
        report.error.iter().flat_map(|error| &error.notes).for_each(|note| self.say(note));
        report.witness.iter().for_each(|witness| self.state("witness: ", witness.braced()));
    }

    fn trace(&mut self, steps: impl Iterator<Item = &'a Step>, layout: Option<Layout>) {
        let mut rows = Vec::new();
        for step in steps {
            let arrow = if step.rules.is_empty() { "" } else { step.arrow.as_deref().unwrap_or("→") };
            rows.push(self.row(arrow, text::configuration(step), &step.rules.join(", ")));
            if let Some(derivation) = &step.derivation {
                self.lines(&std::mem::take(&mut rows));
                self.derivation(derivation, layout);
            }
        }
        self.lines(&rows);
    }

    fn goals(&mut self, goals: &[GoalLine]) {
        self.lines(&goals.iter().map(|line| self.goal_line(line)).collect::<Vec<_>>());
    }

    fn goal_line(&self, line: &GoalLine) -> Row {
        let unifier = line.unifier.listed(" = ");
        let mut parts: Vec<String> = line.goals.iter().map(|goal| self.math(goal)).collect();
        if parts.is_empty() {
            parts.push(self.marks("□"));
        }
        let goals = parts.join(&format!(",{}", self.markup.gap()));
        let arrow = match unifier.to_string().chars().count() {
            0 => self.marks(&line.arrow),
            1..=LONGEST_SUBSCRIPT => self.markup.subscripted(&self.marks(&line.arrow), &self.math(unifier)),
            _ => self.math(Formula::fill("_ [_]", [Formula::marks(&line.arrow), unifier])),
        };
        let formula = if arrow.is_empty() { goals } else { arrow + self.markup.gap() + &goals };
        let note = [line.rule.as_deref(), line.note.as_deref()].into_iter().flatten().collect::<Vec<_>>().join("; ");
        Row { formula, note: self.sentence(&note), ..Row::default() }
    }

    fn unification(&mut self, Unification { equations, steps, mgu, .. }: &Unification) {
        let origin = |from| format!("from `{from}`");
        let origins = equations.iter().filter_map(|it| Some(self.row("", &it.equation, &origin(it.from.as_ref()?))));
        self.lines(&origins.collect::<Vec<_>>());
        let mut rows = vec![self.row("", Formula::set(equations.iter().map(|it| &it.equation)), "")];
        rows.extend(steps.iter().map(|step| {
            let result = step.equations.as_ref().map_or_else(|| Formula::marks("fail"), Formula::set);
            self.row("→", result, &format!("{}: `{}`", step.rule, step.on))
        }));
        self.lines(&rows);
        mgu.iter().for_each(|mgu| self.state("mgu: ", mgu.braced()));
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

    fn rule<'p>(&self, name: &str, premises: impl Iterator<Item = &'p String>, conclusion: &str) -> Rule {
        let premises: Vec<&String> = premises.collect();
        let long =
            premises.iter().map(|it| it.as_str()).chain([conclusion]).any(|it| it.chars().count() > LONG_FORMULA);
        let premises = premises.into_iter().map(|premise| self.math(premise)).collect();
        Rule { name: self.markup.text(name), premises, conclusion: self.math(conclusion), long }
    }

    fn sheet(&mut self, sheet: &'a Sheet) {
        let outer = std::mem::replace(&mut self.tokens, &sheet.tokens);
        if !sheet.grammar.is_empty() {
            self.blocks.push(self.markup.heading(&self.markup.text(&sheet.title)));
        }
        let bar = format!("{0}{1}{0}", self.markup.gap(), self.marks("|"));
        let sorts = sheet.grammar.iter().map(|sort| {
            let mut row = self.row("", Formula::join(&sort.names, ", "), &sort.noun);
            let productions: Vec<String> = sort.productions.iter().map(|production| self.math(production)).collect();
            if !productions.is_empty() {
                row.formula = format!("{} {} {}", row.formula, self.marks("::="), productions.join(&bar));
            }
            row
        });
        self.lines(&sorts.collect::<Vec<_>>());
        for group in sheet.rules.chunk_by(|left, right| left.judgement == right.judgement) {
            if group[0].equation {
                let rows = group.iter().map(|rule| {
                    let mut row = self.row("", &rule.conclusion, "");
                    let guard = Some(rule.guard()).filter(|word| !word.is_empty());
                    let guard = guard.map(|word| self.markup.math(&[Piece::Text(word)]));
                    for part in guard.into_iter().chain(rule.premises.iter().map(|premise| self.math(premise))) {
                        row.formula = format!("{} {} {part}", row.formula, self.markup.gap());
                    }
                    row
                });
                self.lines(&rows.collect::<Vec<_>>());
                continue;
            }
            let rules = group.iter().map(|rule| self.rule(&rule.name, rule.premises.iter(), &rule.conclusion));
            self.blocks.push(self.markup.rules(&rules.collect::<Vec<_>>()));
        }
        self.tokens = outer;
    }
}

fn label(node: &Inference) -> String {
    match node.state {
        State::Derived | State::Open => node.rule.clone(),
        State::Failed => format!("{} fails", node.rule).trim().to_owned(),
        State::Repeated => format!("{} repeats", node.rule).trim().to_owned(),
    }
}
