//! The configurations that can be reached, each once up to bound names, and the steps between them.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::sharing::{Shape, Sharing};
use super::successors::{Known, Move, successors};
use super::system::{Edge, Label, State, System, drop_repeats};
use crate::limits::{Budget, Limit};
use crate::rules::{Goal, GroundTables, Language, Raised, Run};
use crate::syntax::{Meter, Term, mix};

/// About what a state takes in the tables, besides its terms.
const STATE_BYTES: usize = 140;
/// The fuel that it takes to look up a successor, and to keep a new one.
const LOOKUP_COST: u64 = 4;
const STATE_COST: u64 = 20;
/// How much more than the states themselves the tables of their parts may take, before they are started afresh.
const TABLES_BYTES: usize = 192 << 20;

/// The size of a graph, or of as much as was found before a limit.
pub struct Size {
    pub states: usize,
    pub transitions: usize,
}

pub struct Graph<'a> {
    language: &'a Language,
    states: IndexSet<Goal, FxBuildHasher>,
    /// The states by a hash that ignores bound names. It leaves out those that have no binder.
    by_shape: FxHashMap<u32, SmallVec<[State; 2]>>,
    sharing: Sharing,
    known: Known,
    /// The nodes made since the tables were started, and what the shared terms took then.
    since_tables: (Meter, usize),
    labels: IndexSet<Option<Term>, FxBuildHasher>,
    pub system: System,
    /// The errors that a state can step to, in the order of the states.
    errors: Vec<(State, Rc<Raised>)>,
}

impl<'a> Graph<'a> {
    /// The fuel that lasts a few seconds here. A unit takes longer among many states than it does in a run.
    pub const DEFAULT_FUEL: u64 = Run::DEFAULT_FUEL / 2;

    pub fn new(language: &'a Language) -> Self {
        Graph {
            language,
            states: IndexSet::default(),
            by_shape: FxHashMap::default(),
            sharing: Sharing::default(),
            known: Known::default(),
            since_tables: (Meter::start(), 0),
            labels: IndexSet::default(),
            system: System::default(),
            errors: Vec::new(),
        }
    }

    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    pub fn size(&self) -> Size {
        Size { states: self.states.len(), transitions: self.system.edge_count() }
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
        if self.is_whole() {
            return Ok(None);
        }
        let edges = self.transitions(state, budget)?;
        self.system.push(edges);
        Ok(Some(state))
    }

    /// Explores all that `start` leads to, and keeps no transition.
    pub fn count(language: &'a Language, start: &Goal, budget: &mut Budget) -> (Size, Result<(), Limit>) {
        let (mut graph, mut transitions) = (Graph::new(language), 0);
        let mut explore = || {
            let mut next = graph.state(start, budget)?;
            while (next as usize) < graph.states.len() {
                let mut edges = graph.transitions(next, budget)?;
                drop_repeats(&mut edges);
                transitions += edges.len();
                next += 1;
            }
            Ok(())
        };
        let ending = explore();
        (Size { states: graph.states.len(), transitions }, ending)
    }

    /// The transitions of a state, perhaps with repeats. It adds their targets, and notes the state's errors.
    fn transitions(&mut self, state: State, budget: &mut Budget) -> Result<Vec<Edge>, Limit> {
        let (meter, shared) = &self.since_tables;
        if meter.bytes() + self.known.ground.bytes() > self.sharing.bytes - shared + TABLES_BYTES {
            self.known.ground = GroundTables::default();
            self.since_tables = (Meter::start(), self.sharing.bytes);
        }
        let (goal, copies) =
            (&self.states[state as usize], |term: &Term| self.sharing.borrow(&self.language.grammar, term));
        let steps = successors(self.language, goal, &mut self.known, &copies, budget)?;
        let (mut edges, mut errors) = (Vec::with_capacity(steps.len()), Vec::<Rc<Raised>>::new());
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
        self.errors.extend(errors.into_iter().map(|raised| (state, raised)));
        Ok(edges)
    }

    /// Expands states until `count` of them are expanded, or all.
    pub fn expand_to(&mut self, count: usize, budget: &mut Budget) -> Result<(), Limit> {
        while self.system.expanded() < count && self.expand(budget)?.is_some() {}
        Ok(())
    }
}
