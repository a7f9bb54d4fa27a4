//! The moves of the bisimulation game. A strong move is one transition. A weak one may have silent steps round it, and
//! a silent weak move may be no step at all.

use crate::explore::system::{Edge, Label, State, System};
use crate::limits::{Budget, Limit};
use crate::sorting::Sorting;

/// How many edges are passed for one unit of fuel.
const EDGES_PER_UNIT: u64 = 4;

pub struct Moves<'s> {
    forward: &'s System,
    backward: System,
    /// Present if moves are weak.
    silent: Option<Label>,
    walker: Walker,
}

/// Follows edges. It marks the states of each walk with that walk's number, so no marks need clearing.
struct Walker {
    marks: Vec<u64>,
    walk: u64,
}

impl<'s> Moves<'s> {
    pub fn new(forward: &'s System, states: usize, silent: Option<Label>, budget: &mut Budget) -> Result<Self, Limit> {
        budget.spend((states + forward.edge_count()) as u64)?;
        let walker = Walker { marks: vec![0; states], walk: 0 };
        Ok(Moves { forward, backward: forward.reversed(states), silent, walker })
    }

    pub fn state_count(&self) -> usize {
        self.walker.marks.len()
    }

    pub fn is_weak(&self) -> bool {
        self.silent.is_some()
    }

    pub fn bytes(&self) -> usize {
        self.backward.bytes() + size_of_val(&self.walker.marks[..])
    }

    /// The moves that a state can make.
    pub fn from(&mut self, state: State, budget: &mut Budget) -> Result<Vec<Edge>, Limit> {
        self.walker.moves(self.forward, self.silent, vec![state], budget)
    }

    /// The moves that end in one of the states, turned round: an edge's target is where the move starts.
    pub fn to(&mut self, states: Vec<State>, budget: &mut Budget) -> Result<Vec<Edge>, Limit> {
        self.walker.moves(&self.backward, self.silent, states, budget)
    }

    /// How many moves in a row from the pair are sure to need no transition that is not known yet.
    pub fn horizon(&mut self, pair: [State; 2], budget: &mut Budget) -> Result<u32, Limit> {
        self.walker.walk += 1;
        let (mut layer, mut distance) = (pair.to_vec(), 0u32);
        while !layer.is_empty() {
            layer = self.walker.close(self.forward, self.silent, layer, budget)?;
            if layer.iter().any(|&state| !self.forward.is_expanded(state)) {
                // A weak move goes on by silent steps from where its label leads.
                return Ok(distance.saturating_sub(u32::from(self.is_weak())));
            }
            layer = layer.iter().flat_map(|&state| self.forward.edges(state)).map(|edge| edge.target).collect();
            distance += 1;
        }
        Ok(u32::MAX)
    }
}

impl Walker {
    fn moves(
        &mut self,
        system: &System,
        silent: Option<Label>,
        starts: Vec<State>,
        budget: &mut Budget,
    ) -> Result<Vec<Edge>, Limit> {
        self.walk += 1;
        let starts = self.close(system, silent, starts, budget)?;
        let mut steps: Vec<Edge> = starts.iter().flat_map(|&state| system.edges(state)).copied().collect();
        budget.spend(1 + steps.len() as u64 / EDGES_PER_UNIT)?;
        let Some(silent) = silent else { return Ok(steps) };
        steps.retain(|step| step.label != silent);
        steps.order_by_key(|step| step.label);
        let mut moves: Vec<Edge> = starts.iter().map(|&target| Edge { label: silent, target }).collect();
        for alike in steps.chunk_by(|one, other| one.label == other.label) {
            self.walk += 1;
            let ends = self.close(system, Some(silent), alike.iter().map(|step| step.target).collect(), budget)?;
            moves.extend(ends.into_iter().map(|target| Edge { label: alike[0].label, target }));
        }
        Ok(moves)
    }

    /// The states and all that silent steps lead to, less those that this walk has met.
    fn close(
        &mut self,
        system: &System,
        silent: Option<Label>,
        mut pending: Vec<State>,
        budget: &mut Budget,
    ) -> Result<Vec<State>, Limit> {
        let (mut found, mut work) = (Vec::new(), 0);
        while let Some(state) = pending.pop() {
            work += 1;
            if std::mem::replace(&mut self.marks[state as usize], self.walk) == self.walk {
                continue;
            }
            found.push(state);
            if let Some(silent) = silent {
                let edges = system.edges(state);
                work += edges.len() as u64;
                pending.extend(edges.iter().filter(|edge| edge.label == silent).map(|edge| edge.target));
            }
        }
        budget.spend(work / EDGES_PER_UNIT)?;
        Ok(found)
    }
}
