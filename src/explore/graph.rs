//! The configurations that can be reached, each once up to bound names, and the steps between them.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::sharing::{Shape, Sharing};
use super::successors::{Move, successors};
use super::system::{Edge, Label, State, System};
use crate::limits::{Budget, Fuel, Limit};
use crate::rules::{Goal, Language, Memory, Raised};
use crate::syntax::{Meter, Term, mix};

/// About what a state takes in the tables, besides its terms.
const STATE_BYTES: usize = 140;
/// The fuel that it takes to look up a successor, and to keep a new one.
const LOOKUP_COST: u64 = 4;
const STATE_COST: u64 = 20;

pub struct Graph<'a> {
    language: &'a Language,
    states: IndexSet<Goal, FxBuildHasher>,
    /// The states by a hash that ignores bound names. It leaves out those that have no binder.
    by_shape: FxHashMap<u32, SmallVec<[State; 2]>>,
    sharing: Sharing,
    memory: Memory,
    labels: IndexSet<Option<Term>, FxBuildHasher>,
    pub system: System,
    /// The errors that a state can step to, in the order of the states.
    errors: Vec<(State, Rc<Raised>)>,
}

impl<'a> Graph<'a> {
    pub fn new(language: &'a Language) -> Self {
        Graph {
            language,
            states: IndexSet::default(),
            by_shape: FxHashMap::default(),
            sharing: Sharing::default(),
            memory: Memory::default(),
            labels: IndexSet::default(),
            system: System::default(),
            errors: Vec::new(),
        }
    }

    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    /// Whether every state has its transitions known.
    pub fn is_whole(&self) -> bool {
        self.system.expanded() == self.states.len()
    }

    pub fn configuration(&self, state: State) -> &Goal {
        &self.states[state as usize]
    }

    pub fn label(&self, label: Label) -> Option<&Term> {
        self.labels[label as usize].as_ref()
    }

    /// The number of a label, which is given one if it is new.
    pub fn number_label(&mut self, label: Option<Term>) -> Label {
        self.labels.insert_full(label).0 as Label
    }

    pub fn errors(&self, state: State) -> impl Iterator<Item = &Rc<Raised>> {
        let first = self.errors.partition_point(|(source, _)| *source < state);
        self.errors[first..].iter().take_while(move |(source, _)| *source == state).map(|(_, raised)| raised)
    }

    /// Whether no rule applies to the state.
    pub fn is_end(&self, state: State) -> bool {
        self.system.is_expanded(state) && self.system.edges(state).is_empty() && self.errors(state).next().is_none()
    }

    pub fn bytes(&self) -> usize {
        self.sharing.bytes + self.system.bytes() + (self.states.len() + self.errors.len()) * STATE_BYTES
    }

    /// The state of a configuration, which is added if it is new.
    pub fn state(&mut self, goal: &Goal, budget: &mut Budget) -> Result<State, Limit> {
        budget.spend(LOOKUP_COST)?;
        if let Some(known) = self.states.get_index_of(goal) {
            return Ok(known as State);
        }
        let (grammar, new) = (&self.language.grammar, self.states.len() as State);
        budget.spend(STATE_COST)?;
        budget.hold(if new == State::MAX { usize::MAX } else { self.bytes() })?;
        let mut shared = goal.clone();
        for input in &mut shared.inputs {
            *input = self.sharing.share(grammar, input);
        }
        budget.spend(std::mem::take(&mut self.sharing.work))?;
        let shapes: SmallVec<[Shape; 2]> = shared.inputs.iter().map(|input| self.sharing.shape(input)).collect();
        if shapes.iter().any(|shape| shape.binds) {
            let alike = self.by_shape.entry(shapes.iter().fold(0, |hash, shape| mix(hash, shape.hash))).or_default();
            for &known in alike.iter() {
                budget.spend(LOOKUP_COST)?;
                let mut pairs = self.states[known as usize].inputs.iter().zip(&shared.inputs);
                if pairs.all(|(old, new)| grammar.alpha_equal(old, new)) {
                    return Ok(known);
                }
            }
            alike.push(new);
        }
        self.states.insert(shared);
        Ok(new)
    }

    /// Finds the transitions of the first state that lacks them, if there is one.
    pub fn expand(&mut self, budget: &mut Budget) -> Result<Option<State>, Limit> {
        let state = self.system.expanded() as State;
        let Some(goal) = self.states.get_index(state as usize) else { return Ok(None) };
        let (mut edges, mut errors) = (Vec::new(), Vec::<Rc<Raised>>::new());
        let before = budget.spent();
        let steps = successors(self.language, goal, &mut self.memory, budget)?;
        // To find that a successor is known, all of it may have to be compared.
        let mut meter = Meter::start();
        for step in steps {
            match step {
                Move::To { label, next } => {
                    let label = self.number_label(label);
                    edges.push(Edge { label, target: self.state(&next, budget)? });
                }
                Move::Error(raised) if errors.iter().any(|known| known.message == raised.message) => {}
                Move::Error(raised) => errors.push(raised),
            }
        }
        meter.charge(budget, 0)?;
        // Default fuel stands for time, and a unit takes about twice as long among many states as it does in a run.
        if budget.limits.fuel == Fuel::Default {
            budget.spend(budget.spent() - before)?;
        }
        self.system.push(edges);
        self.errors.extend(errors.into_iter().map(|raised| (state, raised)));
        Ok(Some(state))
    }

    /// Expands states until `count` of them are expanded, or all.
    pub fn expand_to(&mut self, count: usize, budget: &mut Budget) -> Result<(), Limit> {
        while self.system.expanded() < count && self.expand(budget)?.is_some() {}
        Ok(())
    }
}
