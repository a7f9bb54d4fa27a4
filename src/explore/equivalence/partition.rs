//! Partition refinement. After round n, two states share a class exactly if the defender of the bisimulation game
//! survives n rounds from them. Once a round splits nothing, the classes are those of bisimilarity.

use smallvec::SmallVec;

use super::moves::Moves;
use crate::explore::system::{Label, State};
use crate::limits::{Budget, Limit};
use crate::sorting::Sorting;

pub type Class = u32;

/// A state with the classes that it can move to, by label.
type Signature = (State, Vec<(Label, Class)>);

/// About what a state takes here, with its signature's vector.
const STATE_BYTES: usize = 80;

pub struct Partition {
    /// How many rounds have split a class.
    pub rounds: u32,
    /// For each state, each round in which it changed its class, with the new class. All start in class 0.
    history: Vec<SmallVec<[(u32, Class); 2]>>,
    sizes: Vec<usize>,
    /// The states that the last round moved to new classes, and all the classes that it made or shrank.
    moved: Vec<State>,
    changed: Vec<Class>,
    /// The bytes in use.
    held: usize,
}

impl Partition {
    pub fn new(states: usize, held: usize) -> Self {
        Partition {
            rounds: 0,
            history: vec![SmallVec::new(); states],
            sizes: vec![states],
            moved: (0..states as State).collect(),
            changed: vec![0],
            held: held + states * STATE_BYTES,
        }
    }

    fn class(&self, state: State) -> Class {
        self.history[state as usize].last().map_or(0, |&(_, class)| class)
    }

    pub fn class_after(&self, round: u32, state: State) -> Class {
        let history = &self.history[state as usize];
        history[..history.partition_point(|&(own, _)| own <= round)].last().map_or(0, |&(_, class)| class)
    }

    /// The round that put the two in different classes.
    pub fn separation(&self, [one, other]: [State; 2]) -> Option<u32> {
        if self.class(one) == self.class(other) {
            return None;
        }
        let rounds = self.history[one as usize].iter().chain(&self.history[other as usize]).map(|&(round, _)| round);
        rounds.filter(|&round| self.class_after(round, one) != self.class_after(round, other)).min()
    }

    /// Splits each class by what its states can do. False if none splits.
    pub fn refine(&mut self, moves: &mut Moves, budget: &mut Budget) -> Result<bool, Limit> {
        let signatures = if moves.is_weak() {
            self.by_changed_classes(moves, budget)?
        } else {
            self.by_moved_states(moves, budget)?
        };
        budget.spend(signatures.iter().map(|(_, moves)| 2 + moves.len() as u64 / 2).sum())?;
        let mut order = Vec::new();
        for (state, signature) in signatures {
            order.push((self.class(state), signature, state));
        }
        order.order();
        self.moved.clear();
        self.changed.clear();
        for members in order.chunk_by(|one, other| one.0 == other.0) {
            let old = members[0].0;
            let mut parts: Vec<_> = members.chunk_by(|one, other| one.1 == other.1).collect();
            // The states with no signature keep the class's number. If there are none, the largest part does.
            if members.len() == self.sizes[old as usize] {
                parts.order_by_key(|part| part.len());
                parts.pop();
            }
            if !parts.is_empty() {
                self.changed.push(old);
            }
            for part in parts {
                self.split_off(old, part.iter().map(|(_, _, state)| *state));
            }
        }
        self.rounds += u32::from(!self.moved.is_empty());
        Ok(!self.moved.is_empty())
    }

    fn split_off(&mut self, old: Class, states: impl ExactSizeIterator<Item = State>) {
        let new = self.sizes.len() as Class;
        self.sizes[old as usize] -= states.len();
        self.sizes.push(states.len());
        self.changed.push(new);
        self.held += states.len() * size_of::<(u32, Class)>();
        for state in states {
            self.history[state as usize].push((self.rounds + 1, new));
            self.moved.push(state);
        }
    }

    /// The signatures of the states that can move to a new class. Every other state's is as it was, and so unlike these.
    fn by_moved_states(&self, moves: &mut Moves, budget: &mut Budget) -> Result<Vec<Signature>, Limit> {
        let mut sources: Vec<State> = moves.to(self.moved.clone(), budget)?.iter().map(|edge| edge.target).collect();
        sources.order();
        sources.dedup();
        budget.hold(self.held + 2 * moves.bytes())?;
        let mut signatures = Vec::new();
        for state in sources {
            let edges = moves.from(state, budget)?;
            let mut signature: Vec<_> = edges.iter().map(|edge| (edge.label, self.class(edge.target))).collect();
            signature.order();
            signature.dedup();
            signatures.push((state, signature));
        }
        Ok(signatures)
    }

    /// The part of each signature that is about changed classes, where there is any. A state has too many weak moves
    /// to list them, so they are followed backwards, once for a whole class.
    fn by_changed_classes(&self, moves: &mut Moves, budget: &mut Budget) -> Result<Vec<Signature>, Limit> {
        budget.spend(self.history.len() as u64 / 4)?;
        let mut members = vec![Vec::new(); self.sizes.len()];
        for state in 0..self.history.len() as State {
            members[self.class(state) as usize].push(state);
        }
        let mut signatures: Vec<Signature> =
            (0..self.history.len() as State).map(|state| (state, Vec::new())).collect();
        let mut held = self.held + moves.bytes();
        for &class in &self.changed {
            let edges = moves.to(std::mem::take(&mut members[class as usize]), budget)?;
            held += 2 * size_of_val(&edges[..]);
            budget.hold(held)?;
            // Each state's pairs come in one order, by class and then by label, so they need no sorting.
            for edge in edges {
                signatures[edge.target as usize].1.push((edge.label, class));
            }
        }
        signatures.retain(|(_, signature)| !signature.is_empty());
        Ok(signatures)
    }
}
