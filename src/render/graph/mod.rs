//! A graph of configurations as a picture, and as Graphviz's DOT.

mod placement;
mod svg;

pub use svg::svg;

use crate::report::{Graph, Status};

/// The graph in the DOT language. An end has a double border, and a state whose steps are left out a dashed one.
pub fn dot(graph: &Graph) -> String {
    let mut dot = "digraph {\n  node [shape=box, style=rounded];\n".to_owned();
    for (number, state) in graph.states.iter().flatten().enumerate() {
        let mut lines = vec![state.text()];
        lines.extend(state.errors.iter().map(|message| format!("→ error \"{message}\"")));
        let style = match state.status {
            Some(Status::Ok) => ", peripheries=2",
            Some(Status::Limit) => ", style=\"rounded,dashed\"",
            Some(_) => ", peripheries=2, color=red",
            None => "",
        };
        dot += &format!("  {number} [label={}{style}];\n", quoted(&lines.join("\n")));
    }
    for transition in graph.transitions.iter().flatten() {
        let label = transition.label.as_ref().map(|label| format!(" [label={}]", quoted(label)));
        dot += &format!("  {} -> {}{};\n", transition.source, transition.target, label.unwrap_or_default());
    }
    dot + "}\n"
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n"))
}
