//! Trace equivalence, by following both states along each trace at once.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Formula;
use crate::explore::Graph;
use crate::explore::system::{Label, State, System};
use crate::limits::{Budget, Limit};
use crate::sorting::Sorting;

/// About what a pair of sets takes besides its members.
const PAIR_BYTES: usize = 150;

/// A formula for a shortest trace that only one of the states has, unless they have the same traces.
pub fn compare_traces(graph: &mut Graph, pair: [State; 2], budget: &mut Budget) -> Result<Option<Formula>, Limit> {
    let mut search = Search::new(pair);
    while let Some(furthest) = search.furthest_state() {
        graph.expand_to(furthest as usize + 1, budget)?;
        budget.hold(graph.bytes() + search.bytes)?;
        if let Some(formula) = search.advance(&graph.system, budget)? {
            return Ok(Some(formula));
        }
    }
    Ok(None)
}

/// A breadth-first search over traces.
pub(super) struct Search {
    /// For each trace, the sorted states in which it can leave each side. Traces with the same sets count once.
    pairs: IndexSet<[Vec<State>; 2], FxBuildHasher>,
    /// For each pair, the pair before it and the label between them. The first has none.
    steps: Vec<Option<(usize, Label)>>,
    /// The first pair whose traces have not been made longer.
    next: usize,
    bytes: usize,
}

impl Search {
    pub fn new(pair: [State; 2]) -> Self {
        Search { pairs: [pair.map(|state| vec![state])].into_iter().collect(), steps: vec![None], next: 0, bytes: 0 }
    }

    /// The highest state whose transitions `advance` needs, unless the search is over.
    pub fn furthest_state(&self) -> Option<State> {
        self.pairs.get_index(self.next)?.iter().filter_map(|states| states.last()).copied().max()
    }

    /// Adds each label to the next trace.
    pub fn advance(&mut self, system: &System, budget: &mut Budget) -> Result<Option<Formula>, Limit> {
        let mut longer = BTreeMap::<Label, [Vec<State>; 2]>::new();
        for (side, states) in self.pairs[self.next].iter().enumerate() {
            for edge in states.iter().flat_map(|&state| system.edges(state)) {
                budget.spend(1)?;
                longer.entry(edge.label).or_default()[side].push(edge.target);
            }
        }
        for (label, mut pair) in longer {
            budget.spend(10)?;
            if pair.iter().any(Vec::is_empty) {
                return Ok(Some(Formula::of_trace(&self.trace_with(label), pair[0].is_empty())));
            }
            for states in &mut pair {
                states.order();
                states.dedup();
                states.shrink_to_fit();
            }
            let bytes = PAIR_BYTES + size_of_val(&pair[0][..]) + size_of_val(&pair[1][..]);
            if pair[0] != pair[1] && self.pairs.insert(pair) {
                self.steps.push(Some((self.next, label)));
                self.bytes += bytes;
            }
        }
        self.next += 1;
        Ok(None)
    }

    /// The next trace, with one more label.
    fn trace_with(&self, last: Label) -> Vec<Label> {
        let (mut labels, mut at) = (vec![last], self.next);
        while let Some((before, label)) = self.steps[at] {
            labels.push(label);
            at = before;
        }
        labels.reverse();
        labels
    }
}
