//! Whether two states of a labelled transition system behave alike: by bisimilarity, strong or weak, or by their traces.

mod formula;
mod moves;
mod partition;
#[cfg(test)]
mod tests;
mod traces;

pub use formula::Formula;
pub use partition::Partition;
pub use traces::compare_traces;

use self::moves::Moves;
use super::Graph;
use super::system::{Label, State};
use crate::limits::{Budget, Limit};

/// How many states are expanded before the first look for a difference, and how many times more before each next.
const FIRST_LOOK: usize = 8;
const GROWTH: usize = 4;

/// A formula that holds of the first state and not of the second, unless they are bisimilar. With a `silent` label,
/// the bisimilarity is weak.
///
/// A difference near the start is found without the rest of the graph, which may be infinite.
pub fn compare_moves(
    graph: &mut Graph,
    pair: [State; 2],
    silent: Option<Label>,
    budget: &mut Budget,
) -> Result<Option<Formula>, Limit> {
    let mut count = FIRST_LOOK;
    loop {
        graph.expand_to(count, budget)?;
        let mut moves = Moves::new(&graph.system, graph.state_count(), silent, budget)?;
        let formula = distinguish(&mut moves, pair, graph.bytes(), budget)?;
        if formula.is_some() || graph.is_whole() {
            return Ok(formula);
        }
        count = count.saturating_mul(GROWTH);
    }
}

/// The classes of all the graph's states, after each round until none splits.
pub fn partition(graph: &mut Graph, silent: Option<Label>, budget: &mut Budget) -> Result<Partition, Limit> {
    graph.expand_to(usize::MAX, budget)?;
    let mut moves = Moves::new(&graph.system, graph.state_count(), silent, budget)?;
    let mut partition = Partition::new(graph.state_count(), graph.bytes());
    while partition.refine(&mut moves, budget)? {}
    Ok(partition)
}

/// Refines until the pair is apart, for as many rounds as the known transitions decide. `held` is the bytes in use.
fn distinguish(
    moves: &mut Moves,
    pair: [State; 2],
    held: usize,
    budget: &mut Budget,
) -> Result<Option<Formula>, Limit> {
    let horizon = moves.horizon(pair, budget)?;
    let mut partition = Partition::new(moves.state_count(), held);
    while partition.rounds < horizon && partition.refine(moves, budget)? {
        if partition.separation(pair).is_some() {
            return Formula::separating(pair, &partition, moves, budget).map(Some);
        }
    }
    Ok(None)
}
