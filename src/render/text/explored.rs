//! A graph of configurations, and the outcomes of a program.

use unicode_width::UnicodeWidthStr;

use super::padded;
use crate::report::{Configuration, Formula, Graph, Outcome, Status, Transition};

/// Transitions line up after the states that are no wider than this.
const WIDEST_ALIGNED: usize = 60;

/// One line for each state: its number, its configuration, and where it leads.
pub fn graph(graph: &Graph) -> String {
    let states = graph.states.as_deref().unwrap_or_default();
    let texts: Vec<String> = states.iter().map(Configuration::text).collect();
    let column = texts.iter().map(|text| text.width()).filter(|&width| width <= WIDEST_ALIGNED).max().unwrap_or(0);
    let digits = states.len().saturating_sub(1).to_string().len();
    let line = |(number, text): (usize, &String)| {
        format!("{number:>digits$}  {}  {}\n", padded(text, column), ways_on(graph, number).join("  "))
    };
    texts.iter().enumerate().map(line).collect()
}

/// The transitions of a state, its errors, and how it ends.
pub fn ways_on(graph: &Graph, number: usize) -> Vec<String> {
    let arrow = |Transition { label, target, .. }: &Transition| match label {
        Some(label) => format!("─{label}→ {target}"),
        None => format!("→ {target}"),
    };
    let mut ways: Vec<String> = graph.transitions_from(number).iter().map(arrow).collect();
    if let Some(state) = graph.states.as_ref().and_then(|states| states.get(number)) {
        ways.extend(state.errors.iter().map(|message| format!("→ error \"{message}\"")));
        ways.extend(state.status.map(|status| match status {
            Status::Ok => "(end)".to_owned(),
            Status::Limit => "…".to_owned(),
            _ => format!("({})", status.name()),
        }));
    }
    ways
}

/// `3, {l ↦ 1}`, or how the run failed.
pub fn outcome(Outcome { status, value, term, message, store, output }: &Outcome) -> Formula<'_> {
    let (mut parts, name) = (Vec::new(), Formula::marks(status.name()));
    match (status, term, message) {
        (Status::Ok, ..) => parts.extend(value.iter().map(Formula::from)),
        (_, _, Some(message)) => parts.push(Formula::fill("error \"_\"", [message.into()])),
        (_, Some(term), _) => parts.push(Formula::fill("_ at _", [name.clone(), term.into()])),
        _ => parts.push(name.clone()),
    }
    if let Some(store) = store.as_ref().filter(|store| !store.0.is_empty() || parts.is_empty()) {
        parts.push(store.braced());
    }
    if !output.is_empty() {
        parts.push(Formula::fill("printed _", [Formula::join(output, " ")]));
    }
    if parts.is_empty() { name } else { Formula::join(parts, ", ") }
}
