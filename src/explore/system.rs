//! A labelled transition system whose states and labels are numbers.

use crate::sorting::Sorting;

pub type State = u32;
pub type Label = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Edge {
    pub label: Label,
    pub target: State,
}

/// Sorts the edges, and keeps each once.
pub fn drop_repeats(edges: &mut Vec<Edge>) {
    edges.order();
    edges.dedup();
}

/// The transitions of the first few states. Those of the other states are not known yet.
#[derive(Default)]
pub struct System {
    edges: Vec<Edge>,
    /// For each expanded state, where its edges end.
    ends: Vec<usize>,
}

impl System {
    /// How many states have their transitions known.
    pub fn expanded(&self) -> usize {
        self.ends.len()
    }

    pub fn is_expanded(&self, state: State) -> bool {
        (state as usize) < self.ends.len()
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.edges[..]) + size_of_val(&self.ends[..])
    }

    /// The transitions of a state. A state that is not expanded has none.
    pub fn edges(&self, state: State) -> &[Edge] {
        let state = state as usize;
        let Some(&end) = self.ends.get(state) else { return &[] };
        let start = if state == 0 { 0 } else { self.ends[state - 1] };
        &self.edges[start..end]
    }

    /// Gives the next state its transitions.
    pub fn push(&mut self, mut edges: Vec<Edge>) {
        drop_repeats(&mut edges);
        self.edges.extend(edges);
        self.ends.push(self.edges.len());
    }

    /// The system of `states` states in which each known transition goes the other way.
    pub fn reversed(&self, states: usize) -> System {
        let mut ends = vec![0; states];
        for edge in &self.edges {
            ends[edge.target as usize] += 1;
        }
        // Each state's end starts at the start of its edges, and moves on as they are put in.
        let mut start = 0;
        for end in &mut ends {
            start += std::mem::replace(end, start);
        }
        let mut edges = self.edges.clone();
        for source in 0..self.expanded() as State {
            for edge in self.edges(source) {
                let end = &mut ends[edge.target as usize];
                edges[*end] = Edge { label: edge.label, target: source };
                *end += 1;
            }
        }
        System { edges, ends }
    }

    /// Whether some state comes back. It peels off the states that nothing leads to, and sees if any is left.
    pub fn has_cycle(&self) -> bool {
        let mut entries = vec![0u32; self.expanded()];
        for edge in self.edges.iter().filter(|edge| self.is_expanded(edge.target)) {
            entries[edge.target as usize] += 1;
        }
        let mut loose: Vec<State> = (0..entries.len() as State).filter(|&state| entries[state as usize] == 0).collect();
        let mut peeled = 0;
        while let Some(state) = loose.pop() {
            peeled += 1;
            for edge in self.edges(state).iter().filter(|edge| self.is_expanded(edge.target)) {
                entries[edge.target as usize] -= 1;
                if entries[edge.target as usize] == 0 {
                    loose.push(edge.target);
                }
            }
        }
        peeled < self.expanded()
    }
}
