//! Draws a term's tree, with an arrow from each bound variable to its binder.
//!
//! No two subtrees share a column, so there is nothing below a leaf, and an arrow that runs under the tree crosses no node.

use super::{BOX, HEAD, PADDING, Picture, width};
use crate::report::{Occurrence, SyntaxNode, SyntaxTree};
use crate::sorting::Sorting;

/// The distances between two levels, two subtrees and two arrows.
const LEVEL: f64 = 44.0;
const GAP: f64 = 8.0;
const LANE: f64 = 9.0;
const FREE: &str = "free";

fn room(node: &SyntaxNode) -> f64 {
    let remark = if node.occurrence == Some(Occurrence::Free) { width(FREE) } else { 0.0 };
    (width(&node.label) + 2.0 * PADDING).max(remark)
}

/// The middle of each node. A parent comes before its children.
fn middles(nodes: &[SyntaxNode]) -> Vec<(f64, f64)> {
    let row = |node: &SyntaxNode, spans: &[f64]| node.children.iter().map(|&it| spans[it] + GAP).sum::<f64>() - GAP;
    let mut spans: Vec<f64> = vec![0.0; nodes.len()];
    for (position, node) in nodes.iter().enumerate().rev() {
        spans[position] = room(node).max(row(node, &spans));
    }
    let (mut lefts, mut middles): (Vec<f64>, Vec<(f64, f64)>) =
        (vec![0.0; nodes.len()], vec![(0.0, BOX / 2.0); nodes.len()]);
    for (position, node) in nodes.iter().enumerate() {
        let mut left = lefts[position] + (spans[position] - row(node, &spans)) / 2.0;
        for &child in &node.children {
            lefts[child] = left;
            middles[child].1 = middles[position].1 + LEVEL;
            left += spans[child] + GAP;
        }
    }
    for (position, node) in nodes.iter().enumerate().rev() {
        let (left, span, half) = (lefts[position], spans[position], room(node) / 2.0);
        middles[position].0 = match (node.children.first(), node.children.last()) {
            (Some(&first), Some(&last)) => {
                ((middles[first].0 + middles[last].0) / 2.0).min(left + span - half).max(left + half)
            }
            _ => left + span / 2.0,
        };
    }
    middles
}

pub fn syntax_tree(SyntaxTree { term, nodes }: &SyntaxTree) -> Picture {
    let mut picture = Picture { description: format!("The syntax tree of {term}."), ..Picture::default() };
    let middles = middles(nodes);
    for (node, &(x, y)) in nodes.iter().zip(&middles) {
        for &(child_x, child_y) in node.children.iter().map(|&child| &middles[child]) {
            let (top, bottom) = (y + BOX / 2.0, child_y - BOX / 2.0);
            picture.line("rb-branch", &format!("M{x:.1} {top:.1} L{child_x:.1} {bottom:.1}"));
        }
        let left = x - width(&node.label) / 2.0;
        picture.text("rb-name", (left, y), &node.label);
        match node.occurrence {
            Some(Occurrence::Binder) => picture.frame("rb-pointer", (left - PADDING, y), room(node), false),
            Some(Occurrence::Free) => picture.text("rb-unbound", (x - width(FREE) / 2.0, y + 0.75 * BOX), FREE),
            _ => {}
        }
    }
    arrows(&mut picture, nodes, &middles);
    picture
}

/// The uses of one binder share a lane. It passes under the nodes between them, and under each shorter lane there.
fn arrows(picture: &mut Picture, nodes: &[SyntaxNode], middles: &[(f64, f64)]) {
    let mut bundles = Vec::new();
    for binder in 0..nodes.len() {
        let is_use = |position: &usize| nodes[*position].occurrence == Some(Occurrence::BoundBy(binder));
        let uses: Vec<usize> = (0..nodes.len()).filter(is_use).collect();
        if let (Some(&first), Some(&last)) = (uses.first(), uses.last()) {
            bundles.push((first.min(binder)..last.max(binder) + 1, binder, uses));
        }
    }
    bundles.order_by_key(|(between, ..)| between.len());
    let bottom = |position: usize| (middles[position].0, middles[position].1 + BOX / 2.0);
    let remark = |position: usize| if nodes[position].occurrence == Some(Occurrence::Free) { 0.75 * BOX } else { HEAD };
    let mut floors: Vec<f64> = (0..nodes.len()).map(|position| bottom(position).1 + remark(position)).collect();
    for (between, binder, uses) in bundles {
        let lane = floors[between.clone()].iter().copied().fold(0.0, f64::max) + LANE;
        floors[between].fill(lane);
        for position in uses {
            picture.arrow_under(bottom(position), lane, bottom(binder));
        }
    }
}
