//! Report to HTML. Every piece is one line, so that it can stand in Markdown, and every text passes through [`escape`].
//! Programs stand in `samp`, because mdbook's script rewrites each `code` element.

mod algorithms;
mod builder;
mod derivation;
mod fault;
mod graph;
mod mark;
mod notation;
mod pictures;
mod practice;
mod prediction;
mod proofs;
mod rules;
mod statements;
#[cfg(test)]
mod tests;
mod trace;

use crate::report::{Bindings, Command, Formula, Layout, Report, RuleText, Sheet, Status, Theorem, Tokens, quotations};

/// Typesets the reports and rules of one language.
#[derive(Clone, Copy)]
pub struct Typesetter<'a> {
    /// Tells what each rule's name stands for.
    pub sheet: &'a Sheet,
    /// Those of the formulas that it is given. A report and a sheet bring their own.
    pub tokens: &'a Tokens,
    /// The address at which a rule is stated, if it has one.
    pub address: &'a dyn Fn(&RuleText) -> Option<String>,
}

/// A report by itself, with no book to link to. `standalone` asks for a whole document with its style sheet.
pub fn render(report: &Report, standalone: bool) -> String {
    let body = Typesetter::new(&Sheet::default(), &|_| None).report(report);
    if !standalone {
        return body + "\n";
    }
    let style = include_str!("../../../book/src/site/notation.css");
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>Rulebook</title>\n<style>\n{style}</style>\n<main>{body}</main>\n</html>\n"
    )
}

/// Makes any text safe as an element's content or as a quoted attribute.
pub fn escape(text: &str) -> String {
    let mut html = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => html.push_str("&amp;"),
            '<' => html.push_str("&lt;"),
            '>' => html.push_str("&gt;"),
            '"' => html.push_str("&quot;"),
            '\n' => html.push_str("&#10;"),
            '\r' => {}
            _ => html.push(character),
        }
    }
    html
}

/// An element of a class, around content that is HTML already.
pub fn element(tag: &str, class: &str, content: &str) -> String {
    format!("<{tag} class=\"{class}\">{content}</{tag}>")
}

/// Joins the HTML of each item.
pub fn each<T>(items: impl IntoIterator<Item = T>, html: impl FnMut(T) -> String) -> String {
    items.into_iter().map(html).collect()
}

/// Wraps `content`, if there is any.
pub fn unless_empty(content: &str, wrap: impl FnOnce(&str) -> String) -> String {
    if content.is_empty() { String::new() } else { wrap(content) }
}

/// A box in which wide content scrolls. It takes the focus, so that a keyboard can scroll it.
pub fn scrolling(content: &str) -> String {
    format!("<div class=\"rb-scroll\" tabindex=\"0\">{content}</div>")
}

/// A table whose header is plain text and whose rows are HTML.
pub fn table(class: &str, header: &[impl AsRef<str>], rows: &str) -> String {
    let header = each(header, |name| format!("<th scope=\"col\">{}</th>", escape(name.as_ref())));
    scrolling(&element("table", class, &format!("<thead><tr>{header}</tr></thead><tbody>{rows}</tbody>")))
}

/// A sentence in which terms stand between backquotes.
pub fn sentence(text: &str) -> String {
    each(
        quotations(text),
        |(part, is_term)| if is_term { format!("<samp>{}</samp>", escape(part)) } else { escape(part) },
    )
}

fn notes(lines: &[String]) -> String {
    each(lines, |line| element("p", "rb-note", &sentence(line)))
}

/// The most rows or nodes that a page shows of one answer. A browser stalls long before the output limit.
const MOST_ROWS: usize = 2000;

/// Says how many of `total` rows are left out.
fn omitted(total: usize, noun: &str) -> String {
    match total.saturating_sub(MOST_ROWS) {
        0 => String::new(),
        more => {
            element("p", "rb-note", &format!("{more} more {noun} are not shown. The command line prints them all."))
        }
    }
}

impl<'a> Typesetter<'a> {
    pub fn new(sheet: &'a Sheet, address: &'a dyn Fn(&RuleText) -> Option<String>) -> Self {
        Typesetter { sheet, tokens: &sheet.tokens, address }
    }

    /// The same typesetter, for the formulas that these are the tokens of.
    pub fn with(self, tokens: &'a Tokens) -> Self {
        Typesetter { tokens, ..self }
    }

    pub fn report(self, report: &'a Report) -> String {
        self.with(&report.tokens).answer(report)
    }

    /// The working, then the result, then what went wrong.
    fn answer(self, report: &'a Report) -> String {
        let parts = [
            Some(each(&report.warnings, |warning| element("p", "rb-caution", &sentence(warning)))),
            report.sheet.as_ref().map(|sheet| self.with(&sheet.tokens).sheet(sheet, |_| None)),
            report.start.as_ref().map(|start| self.trace(start, report.steps.as_deref().unwrap_or_default())),
            report.derivation.as_ref().filter(|_| report.goals.is_none()).map(|derivation| match report.layout {
                Some(Layout::Equations) => String::new(),
                layout => self.derivation(derivation, layout.unwrap_or(Layout::Tree)),
            }),
            report.goals.as_ref().map(|goals| self.goals(goals)),
            report.unification.as_ref().map(|unification| self.unification(unification)),
            report.graph.as_ref().map(|graph| self.graph(graph)),
            report.table.as_ref().map(algorithms::approximants),
            report.theorems.as_ref().map(|theorems| element("ul", "rb-theorems", &each(theorems, |t| self.theorem(t)))),
            report.proofs.as_deref().map(proofs::results),
            report.problems.as_ref().map(|problems| self.problems(problems)),
            Some(self.results(report)),
            Some(pictures::pictures(report)),
            report.summary.as_ref().map(|summary| {
                let is_verdict = report.error.is_none() && report.theorems.is_none() && report.table.is_none();
                let badge = if is_verdict { badge(report.status) + " " } else { String::new() };
                element("p", "rb-summary", &(badge + &sentence(summary)))
            }),
            report.error.as_ref().map(|error| self.fault(report.status, error)),
        ];
        let content: String = parts.into_iter().flatten().collect();
        format!("<div class=\"rb-report\" data-status=\"{}\">{content}</div>", report.status.name())
    }

    fn results(self, report: &Report) -> String {
        let term = if matches!(report.command, Command::Parse | Command::Subst) { "term" } else { "stopped at" };
        let unifier = report.unification.as_ref().and_then(|unification| unification.mgu.as_ref());
        let filled = |bindings: &&Bindings| !bindings.0.is_empty();
        let rows = [
            (term, report.term.as_ref().map(Formula::from).filter(|_| report.start.is_none())),
            ("unifier", unifier.map(|mgu| Formula::fill("[_]", [mgu.listed(" = ")]))),
            ("value", report.value.as_ref().map(Formula::from)),
            ("type", report.ty.as_ref().map(Formula::from)),
            ("where", report.environment.as_ref().filter(filled).map(|types| types.listed(" : "))),
            ("store", report.store.as_ref().filter(|it| filled(it) || report.value.is_none()).map(Bindings::braced)),
            ("output", Some(Formula::join(&report.output, " ")).filter(|output| !output.is_empty())),
            ("free", report.free.as_ref().map(Formula::set)),
            ("formula", report.formula.as_ref().map(Formula::from)),
            ("witness", report.witness.as_ref().map(Bindings::braced)),
        ];
        let answers = report.answers.as_deref().unwrap_or_default();
        let outcomes = report.outcomes.as_deref().unwrap_or_default();
        let members = answers.iter().map(|values| ("answer", Some(super::text::answer_line(values))));
        let members = members.chain(outcomes.iter().map(|outcome| ("outcome", Some(super::text::outcome(outcome)))));
        let row = |label: &str, html: String| format!("<div><dt>{label}</dt><dd>{html}</dd></div>");
        let counts = report.graph.iter().flat_map(|graph| graph.counts());
        let counts = each(counts, |(label, count)| row(label, format!("<samp>{count}</samp>")));
        let rows = counts
            + &each(rows.into_iter().chain(members.take(MOST_ROWS)), |(label, text)| {
                each(text, |text| row(label, self.code(text)))
            });
        unless_empty(&rows, |rows| element("dl", "rb-results", rows))
            + &omitted(answers.len() + outcomes.len(), "results")
    }

    fn theorem(self, theorem: &Theorem) -> String {
        let marked = if theorem.claimed { "" } else { ", marked as false" };
        let cases = if theorem.tested == 1 { "case" } else { "cases" };
        let example = theorem.counterexample.as_ref();
        format!(
            "<li><strong>{}</strong> {} <span class=\"rb-muted\">{} {cases}{marked}</span>{}{}</li>",
            escape(&theorem.name),
            badge(theorem.status),
            theorem.tested,
            each(example, |example| element("p", "rb-counterexample", &self.code(example))),
            notes(&theorem.notes),
        )
    }

    /// A rule's name, as a link to the rule where there is one.
    pub fn rule_name(self, name: &str) -> String {
        let rule = self.sheet.rules.iter().find(|rule| rule.name == name);
        match rule.and_then(self.address) {
            Some(address) => format!("<a class=\"rb-rule-name\" href=\"{}\">{}</a>", escape(&address), escape(name)),
            None => element("span", "rb-rule-name", &escape(name)),
        }
    }
}

fn badge(status: Status) -> String {
    format!("<span class=\"rb-badge\" data-status=\"{0}\">{0}</span>", status.name())
}
