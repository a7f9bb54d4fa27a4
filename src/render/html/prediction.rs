//! Typesets the two questions that come before a step: which part is rewritten, and by which rule.
//!
//! A wrong choice is told only what this step does. Where rules overlap, another step may do what the reader chose.

use super::{Typesetter, each, element, escape};
use crate::report::Step;
use crate::sorting::Sorting;

type Span = (usize, usize);

/// The most parts of a term to choose from.
const MOST_PARTS: usize = 5;
/// How many characters are shown on each side of a part, so that two equal parts can be told apart.
const CONTEXT: usize = 14;
/// A longer part loses its middle.
const LONGEST_PART: usize = 60;

/// A button, then what is said to a reader who presses it. The right one has nothing to say.
fn choice(content: &str, objection: Option<String>) -> String {
    match objection {
        Some(objection) => format!("<button type=\"button\">{content}</button><template>{objection}</template>"),
        None => format!("<button type=\"button\" data-right>{content}</button>"),
    }
}

fn question(class: &str, words: &str, choices: &str) -> String {
    format!("<fieldset class=\"{class}\"><legend>{words}</legend>{choices}</fieldset>")
}

fn objection_to(part: Span, redex: Span) -> Option<&'static str> {
    let contains = |outer: Span, inner: Span| outer.0 <= inner.0 && inner.1 <= outer.1;
    match (contains(part, redex), contains(redex, part)) {
        (true, true) => None,
        (true, false) => Some("The step happens inside that part. Look for a smaller one."),
        (false, true) => Some("That is only a piece of what is rewritten. Look for a larger part."),
        (false, false) => Some("This step leaves that part as it is."),
    }
}

fn start_of(text: &str, length: usize) -> String {
    let kept: String = text.chars().take(length).collect();
    if kept.len() < text.len() { kept + "…" } else { kept }
}

fn end_of(text: &str, length: usize) -> String {
    let dropped = text.chars().count().saturating_sub(length);
    let kept: String = text.chars().skip(dropped).collect();
    if dropped > 0 { format!("…{kept}") } else { kept }
}

impl Typesetter<'_> {
    /// The questions about the `step` that `term` takes. `phrases` are the parts of `term`.
    pub fn prediction(self, term: &str, phrases: Vec<Span>, step: &Step) -> String {
        let parts = step.redex.map(|redex| self.parts_to_choose(term, phrases, redex)).unwrap_or_default();
        element("div", "rb-prediction", &(parts + &self.rules_to_choose(&step.rules)))
    }

    fn parts_to_choose(self, term: &str, mut parts: Vec<Span>, redex: Span) -> String {
        parts.push(redex);
        parts.order_by_key(|&part| (part != redex, part.0.abs_diff(redex.0), part));
        parts.dedup();
        parts.truncate(MOST_PARTS);
        if parts.len() == 1 {
            return String::new();
        }
        parts.order_by_key(|&(start, end)| (start, usize::MAX - end));
        let choices = each(parts, |part| {
            let byte = |index: usize| term.char_indices().nth(index).map_or(term.len(), |(at, _)| at);
            let (start, end) = (byte(part.0), byte(part.1));
            let (left, inside, right) = (&term[..start], &term[start..end], &term[end..]);
            let inside = match inside.chars().count() {
                0..=LONGEST_PART => self.around(term, part)[1].clone(),
                _ => escape(
                    &(start_of(inside, LONGEST_PART / 2) + end_of(inside, LONGEST_PART / 3).trim_start_matches('…')),
                ),
            };
            let (left, right) = (escape(&end_of(left, CONTEXT)), escape(&start_of(right, CONTEXT)));
            let content = format!("<samp>{left}<mark>{inside}</mark>{right}</samp>");
            choice(&content, objection_to(part, redex).map(str::to_owned))
        });
        question("rb-parts", "Which part is rewritten next?", &choices)
    }

    fn rules_to_choose(self, used: &[String]) -> String {
        let rules = &self.sheet.rules;
        let Some(axiom) = rules.iter().find(|rule| Some(&rule.name) == used.last()) else { return String::new() };
        let choices = each(rules.iter().filter(|rule| rule.judgement == axiom.judgement), |rule| {
            let name = self.rule_name(&rule.name);
            let objection = if rule.name == axiom.name {
                None
            } else if used.contains(&rule.name) {
                Some(format!("{name} is used, but only to pass on the step that another rule takes."))
            } else {
                let conclusion = element("span", "rb-math", &self.formula(&rule.conclusion));
                Some(format!("This step does not use {name}, which concludes {conclusion}."))
            };
            choice(&element("span", "rb-rule-name", &escape(&rule.name)), objection)
        });
        question("rb-names", "Which rule rewrites it?", &choices)
    }
}
