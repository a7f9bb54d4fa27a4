//! Typesets a graph of configurations: its picture, and the same as a table.

use super::{MOST_ROWS, Typesetter, each, element, escape, omitted, scrolling, table};
use crate::render::{graph, text};
use crate::report::Graph;

impl Typesetter<'_> {
    pub(super) fn graph(self, graph: &Graph) -> String {
        let Some(states) = graph.states.as_ref().filter(|states| !states.is_empty()) else { return String::new() };
        let rows = each(states.iter().enumerate().take(MOST_ROWS), |(number, state)| {
            let ways = escape(&text::ways_on(graph, number).join("  "));
            let state = self.code(state.formula());
            format!("<tr><th scope=\"row\">{number}</th><td>{state}</td><td><samp>{ways}</samp></td></tr>")
        });
        let list = table("rb-states", &["state", "configuration", "steps"], &rows) + &omitted(states.len(), "states");
        let list = element("details", "rb-note", &format!("<summary>As a table</summary>{list}"));
        element("div", "rb-graph", &(scrolling(&graph::svg(graph)) + &list))
    }
}
