//! A derivation as a tree, an outline or a list.

use unicode_width::UnicodeWidthStr;

use super::padded;
use crate::report::{Derivation, Inference, Layout, State};
use crate::sorting::Sorting;

/// The columns between two premises.
const GAP: usize = 3;

/// A tree that is wider than `width` becomes an outline.
pub fn render(derivation: &Derivation, layout: Option<Layout>, width: usize) -> String {
    match layout {
        Some(Layout::Outline) => outline(derivation),
        Some(Layout::List) => list(derivation),
        _ => tree(derivation, width).unwrap_or_else(|| outline(derivation)),
    }
}

/// One line for each judgement, with its premises indented below.
pub fn outline(derivation: &Derivation) -> String {
    let mut text = String::new();
    for node in &derivation.nodes {
        text.extend(["  ".repeat(node.depth).as_str(), &node.conclusion]);
        if !node.rule.is_empty() {
            text.extend(["  (", &node.rule, ")"]);
        }
        if !node.conditions.is_empty() {
            text.extend(["  where ", &node.conditions.join(", ")]);
        }
        text.extend([mark(node), "\n"]);
    }
    text
}

fn mark(node: &Inference) -> &'static str {
    match node.state {
        State::Derived | State::Open => "",
        State::Failed => "  ← fails",
        State::Repeated => "  ← repeats",
    }
}

/// The rules in the order in which they were completed, up to the one that failed.
fn list(derivation: &Derivation) -> String {
    let nodes = &derivation.nodes;
    let mut numbers = vec![None; nodes.len()];
    let mut text = String::new();
    let finished = derivation.completion_order().into_iter().filter(|&index| nodes[index].state != State::Open);
    for (index, number) in finished.zip(1..) {
        let node = &nodes[index];
        numbers[index] = Some(number);
        let rule = if node.rule.is_empty() { "no rule" } else { &node.rule };
        text += &format!("{number}. {rule}{}\n", mark(node));
        for &premise in &node.premises {
            let origin = numbers[premise].map(|number| format!("  [{number}]")).unwrap_or_default();
            text += &format!("   premise     {}{origin}\n", nodes[premise].conclusion);
        }
        text.extend(node.conditions.iter().map(|condition| format!("   condition   {condition}\n")));
        text += &format!("   conclusion  {}\n", node.conclusion);
    }
    text
}

/// The columns that a subtree fills, counted from its left edge.
#[derive(Clone, Copy, Default)]
struct Shape {
    width: usize,
    premises: usize,
    bar: usize,
    bar_width: usize,
    conclusion: usize,
    conclusion_end: usize,
}

impl Shape {
    fn of_text(width: usize) -> Self {
        Shape { width, conclusion_end: width, ..Shape::default() }
    }

    /// Centres a conclusion under the conclusions of `above`, with a bar that covers both.
    fn under(above: &[Shape], conclusion: usize, label: usize) -> Self {
        let total = above.iter().map(|shape| shape.width + GAP).sum::<usize>().saturating_sub(GAP);
        let start = above.first().map_or(0, |first| first.conclusion);
        let end = above.last().map_or(0, |last| total - last.width + last.conclusion_end);
        let bar_width = conclusion.max(end - start);
        let overhang = (bar_width - (end - start)) / 2;
        let premises = overhang.saturating_sub(start);
        let bar = premises + start - overhang;
        let left = bar + (bar_width - conclusion) / 2;
        let width = (premises + total).max(bar + bar_width + label);
        Shape { width, premises, bar, bar_width, conclusion: left, conclusion_end: left + conclusion }
    }
}

fn label(node: &Inference) -> String {
    format!(" ({}){}", node.rule, mark(node))
}

fn has_bar(node: &Inference) -> bool {
    !node.rule.is_empty() || !node.premises.is_empty() || !node.conditions.is_empty()
}

fn shapes(nodes: &[Inference], width: usize) -> Option<Vec<Shape>> {
    let mut shapes = vec![Shape::default(); nodes.len()];
    for (index, node) in nodes.iter().enumerate().rev() {
        let conditions = node.conditions.iter().map(|condition| Shape::of_text(condition.width()));
        let above: Vec<Shape> = node.premises.iter().map(|&premise| shapes[premise]).chain(conditions).collect();
        shapes[index] = if has_bar(node) {
            Shape::under(&above, node.conclusion.width(), label(node).width())
        } else {
            Shape::of_text(node.conclusion.width() + mark(node).width())
        };
        if shapes[index].width > width {
            return None;
        }
    }
    Some(shapes)
}

/// Premises over a bar, if that fits in `width`.
pub fn tree(derivation: &Derivation, width: usize) -> Option<String> {
    let nodes = &derivation.nodes;
    let shapes = shapes(nodes, width)?;
    let mut edges = vec![0; nodes.len()];
    // Each piece has its row, counted from the bottom, and its column.
    let mut pieces = Vec::new();
    for (index, (node, shape)) in nodes.iter().zip(&shapes).enumerate() {
        let (row, edge) = (2 * node.depth, edges[index]);
        if !has_bar(node) {
            pieces.push((row, edge, node.conclusion.clone() + mark(node)));
            continue;
        }
        pieces.push((row, edge + shape.conclusion, node.conclusion.clone()));
        pieces.push((row + 1, edge + shape.bar, "─".repeat(shape.bar_width) + &label(node)));
        let mut column = edge + shape.premises;
        for &premise in &node.premises {
            edges[premise] = column;
            column += shapes[premise].width + GAP;
        }
        for condition in &node.conditions {
            pieces.push((row + 2, column, condition.clone()));
            column += condition.width() + GAP;
        }
    }
    pieces.order();
    let rows = pieces.chunk_by(|left, right| left.0 == right.0).rev();
    Some(
        rows.map(|row| row.iter().fold(String::new(), |line, (_, at, text)| padded(&line, *at) + text) + "\n")
            .collect(),
    )
}
