//! What the layouts need to know about a derivation, found without recursion.

use crate::report::Derivation;

impl Derivation {
    /// The positions of the nodes, each after its premises.
    pub(crate) fn completion_order(&self) -> Vec<usize> {
        let mut order = Vec::with_capacity(self.nodes.len());
        let mut pending = if self.nodes.is_empty() { Vec::new() } else { vec![0] };
        while let Some(index) = pending.pop() {
            order.push(index);
            pending.extend(&self.nodes[index].premises);
        }
        order.reverse();
        order
    }

    /// The bytes that an outline spends on indentation, which grow with the square of the depth.
    pub(crate) fn indentation(&self) -> usize {
        self.nodes.iter().fold(0, |total, node| total.saturating_add(2 * node.depth))
    }
}
