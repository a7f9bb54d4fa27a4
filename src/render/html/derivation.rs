//! Typesets a derivation. A tree and an outline have the same markup, so that a page can switch between them.

use super::{MOST_ROWS, Typesetter, each, element, omitted, scrolling};
use crate::report::{Derivation, Inference, Layout, State};

/// The deepest derivation that is drawn with nested elements, since a browser nests only a few hundred.
const DEEPEST: usize = 100;

fn state(node: &Inference) -> &'static str {
    match node.state {
        State::Derived if node.rule.is_empty() => "rb-goal",
        State::Failed if node.rule.is_empty() => "rb-failed rb-goal",
        State::Repeated if node.rule.is_empty() => "rb-repeated rb-goal",
        State::Derived => "rb-derived",
        State::Open => "rb-open",
        State::Failed => "rb-failed",
        State::Repeated => "rb-repeated",
    }
}

impl Typesetter<'_> {
    /// A derivation in a box of its own. One too large to nest becomes a numbered outline.
    pub fn derivation(self, derivation: &Derivation, layout: Layout) -> String {
        let nodes = &derivation.nodes;
        let large = nodes.len() > MOST_ROWS || nodes.iter().any(|node| node.depth > DEEPEST);
        let (class, content) = match layout {
            Layout::List => ("rb-derivation rb-list", self.list(nodes)),
            _ if large => ("rb-derivation rb-flat", self.flat(nodes)),
            Layout::Outline => ("rb-derivation rb-outline", self.nested(nodes)),
            _ => ("rb-derivation rb-tree", self.nested(nodes)),
        };
        element("div", class, &(scrolling(&content) + &omitted(nodes.len(), "judgements")))
    }

    /// `reach` is the length of the longest rule name that a tree must leave room for beside this line.
    fn line(self, node: &Inference, reach: usize) -> String {
        let name = if node.rule.is_empty() { String::new() } else { self.rule_name(&node.rule) };
        let remark = match node.state {
            State::Failed => " <span class=\"rb-remark\">✗ fails</span>",
            State::Repeated => " <span class=\"rb-remark\">↺ repeats</span>",
            State::Derived | State::Open => "",
        };
        let conclusion = element("span", "rb-conclusion", &(self.abbreviated(&node.conclusion) + remark));
        let room =
            each((reach > node.rule.chars().count()).then_some(reach), |it| format!(" style=\"--rb-reach:{it}\""));
        element("div", "rb-line", &format!("{conclusion} <span class=\"rb-label\"{room}>{name}</span>"))
    }

    fn conditions(self, node: &Inference) -> String {
        each(&node.conditions, |condition| element("div", "rb-condition", &self.abbreviated(condition)))
    }

    fn nested(self, nodes: &[Inference]) -> String {
        let mut html = String::new();
        let mut open: Vec<&Inference> = Vec::new();
        let close = |html: &mut String, open: &mut Vec<&Inference>, depth: usize| {
            while let Some(node) = open.pop_if(|node| node.depth >= depth) {
                *html += &(self.conditions(node) + "</div></div>");
            }
        };
        // The name of a last premise's rule hangs out over that of its conclusion.
        let mut reach = vec![0; nodes.len()];
        for (index, node) in nodes.iter().enumerate().rev() {
            let above = node.premises.last().filter(|_| node.conditions.is_empty()).and_then(|&last| reach.get(last));
            reach[index] = node.rule.chars().count().max(above.copied().unwrap_or(0));
        }
        for (node, reach) in nodes.iter().zip(reach) {
            close(&mut html, &mut open, node.depth);
            html += &format!(
                "<div class=\"rb-node {}\">{}<div class=\"rb-premises\">",
                state(node),
                self.line(node, reach)
            );
            open.push(node);
        }
        close(&mut html, &mut open, 0);
        html
    }

    fn flat(self, nodes: &[Inference]) -> String {
        each(nodes.iter().take(MOST_ROWS), |node| {
            let depth = element("span", "rb-depth", &node.depth.to_string());
            format!(
                "<div class=\"rb-node {}\">{depth}{}{}</div>",
                state(node),
                self.line(node, 0),
                self.conditions(node)
            )
        })
    }

    /// Each use of a rule, drawn as a rule, with premises before their conclusions.
    fn list(self, nodes: &[Inference]) -> String {
        let mut completed = Vec::new();
        let mut open: Vec<&Inference> = Vec::new();
        for node in nodes {
            completed.extend(std::iter::from_fn(|| open.pop_if(|above| above.depth >= node.depth)));
            open.push(node);
        }
        completed.extend(open.into_iter().rev());
        let shown = completed.into_iter().filter(|node| node.state != State::Open).take(MOST_ROWS);
        let items = each(shown, |node| {
            let premises = each(node.premises.iter().filter_map(|&index| nodes.get(index)), |premise| {
                element("div", "rb-premise", &self.abbreviated(&premise.conclusion))
            });
            let premises = element("div", "rb-premises", &(premises + &self.conditions(node)));
            format!("<li><div class=\"rb-node {}\">{}{premises}</div></li>", state(node), self.line(node, 0))
        });
        format!("<ol>{items}</ol>")
    }
}
