//! The one interpreter of the core. It runs a clause up to its next call, and leaves the call to its user.
//!
//! The search meets a call by searching, `check` by reading the next line, the generator by drawing a term, and
//! `--show equations` by writing an equation down.

use std::rc::Rc;

use super::core::{Action, Binder, Clause, Step};
use super::judgement::{Goal, Terms, copy_terms};
use super::matcher::{Matcher, Slots, slot};
use super::primitives::list_of;
use super::proof::{Answer, ProofId};
use super::unifier::{Miss, Unifier};
use crate::syntax::{Map, Origin, Symbol, Term};

/// How far a use of a clause has come.
#[derive(Clone, Debug, Default)]
pub struct State {
    pub slots: Slots,
    /// The step that is next, or that failed.
    pub at: usize,
    /// What the next `Receive` matches.
    pub given: Terms,
    /// How many premises have been met, and their derivations if they are kept.
    pub met: usize,
    pub premises: Vec<ProofId>,
    pub guesses: u32,
}

/// Another way on, for when the present one fails.
#[derive(Clone, Debug)]
pub struct Branch {
    pub state: State,
    pub unifier: Unifier,
}

/// What a clause needs of its user.
pub enum Request {
    /// An answer to this goal, by [`State::resume`].
    Call(Goal),
    /// All answers to this goal, by [`Matcher::resume_all`].
    Gather(Goal),
    Commit,
    Return(Terms),
    Raise(Rc<str>),
}

impl State {
    #[inline]
    pub fn start(clause: &Clause, inputs: &[Term]) -> State {
        State::among(clause, Vec::with_capacity(clause.slots), inputs)
    }

    /// The start of a clause that was elaborated for these values.
    #[inline]
    pub fn among(clause: &Clause, mut slots: Slots, inputs: &[Term]) -> State {
        slots.resize_with(clause.slots, || None);
        for &family in &clause.families {
            slots[slot(family)].get_or_insert_with(|| Term::Map(Map::default()));
        }
        State { slots, given: copy_terms(inputs), ..State::default() }
    }

    /// Goes on after a call that gave these outputs.
    pub fn resume(&mut self, outputs: Terms) {
        self.given = outputs;
        self.guesses = 0;
        self.at += 1;
    }
}

impl Matcher<'_> {
    /// Takes steps until one needs the user. Where there are several ways on, the later ones go on `others`.
    pub fn advance(&mut self, clause: &Clause, state: &mut State, others: &mut Vec<Branch>) -> Result<Request, Miss> {
        loop {
            if let Some(request) = self.step(clause, state, others)? {
                return Ok(request);
            }
        }
    }

    /// Takes one step. A step that asks for a fresh name may rename a binder, and one that is blocked may guess.
    #[inline]
    pub fn step(
        &mut self,
        clause: &Clause,
        state: &mut State,
        others: &mut Vec<Branch>,
    ) -> Result<Option<Request>, Miss> {
        let step = &clause.steps[state.at];
        match self.act(step, state, others) {
            Err(Miss::No) if step.renames.iter().any(|binder| self.rename(binder, &mut state.slots).is_some()) => {
                self.act(step, state, others)
            }
            Err(Miss::Blocked(unknown)) if state.guesses < self.guesses => {
                self.guess(&unknown, state, others).map(|()| None)
            }
            outcome => outcome,
        }
    }

    #[inline]
    fn act(&mut self, step: &Step, state: &mut State, others: &mut Vec<Branch>) -> Result<Option<Request>, Miss> {
        let slots = &mut state.slots;
        match &step.action {
            Action::Receive(patterns) => self.bind_all(patterns, &state.given, slots)?,
            Action::Match { value, pattern } => {
                let value = self.build(value, slots)?;
                self.bind(pattern, &value, slots)?;
            }
            Action::Differ { value, pattern } => {
                let value = self.build(value, slots)?;
                if self.would_match(std::slice::from_ref(pattern), &[value], slots)? {
                    return Err(Miss::No);
                }
            }
            Action::Apply { primitive, inputs, output } => {
                let inputs: smallvec::SmallVec<[Term; 3]> = self.build_all(inputs, slots)?;
                let results = self.apply(*primitive, inputs)?;
                match (output, &results[..]) {
                    (_, []) => return Err(Miss::No),
                    (None, _) => {}
                    (Some(output), [result]) => self.bind(output, result, slots)?,
                    (Some(output), _) => return self.choose(output, &results, state, others).map(|()| None),
                }
            }
            Action::Call { judgement, inputs } => {
                return Ok(Some(Request::Call(Goal { judgement: *judgement, inputs: self.build_all(inputs, slots)? })));
            }
            Action::Gather { claim, open, .. } => {
                for &meta in open {
                    slots[slot(meta)] = None;
                }
                let inputs: Terms = self.build_all(&claim.inputs, slots)?;
                let fixed = claim.inputs.iter().chain(&claim.outputs).flat_map(Term::metas);
                for meta in fixed.filter(|meta| !open.contains(meta)) {
                    slots[slot(meta)].as_ref().map(|value| self.ground(value)).transpose()?;
                }
                let inputs = inputs.iter().map(|input| self.resolve(input)).collect();
                return Ok(Some(Request::Gather(Goal { judgement: claim.judgement, inputs })));
            }
            Action::Each { list, item, locals, end } => {
                self.budget.spend(1)?;
                for &local in locals {
                    slots[slot(local)] = None;
                }
                let left = slots[slot(*list)].clone().ok_or(Miss::Undecided)?;
                let [first, rest] = left.children() else {
                    state.at = *end;
                    return if left.is_ground() { Ok(None) } else { Err(Miss::Undecided) };
                };
                self.bind(item, first, slots)?;
                slots[slot(*list)] = Some(rest.clone());
            }
            Action::Repeat(start) => {
                state.at = *start;
                return Ok(None);
            }
            Action::Unpack { sequence, range, rest } => {
                let ways = self.unpack(sequence, range, rest, state)?;
                return self.take_first(ways, state, others).map(|()| None);
            }
            Action::Pack { range, rest, output } => {
                let sequence = self.pack(range, rest, slots)?;
                self.bind(output, &sequence, slots)?;
            }
            Action::Commit => {
                state.at += 1;
                return Ok(Some(Request::Commit));
            }
            Action::Return(outputs) => return Ok(Some(Request::Return(self.build_all(outputs, slots)?))),
            Action::Raise(message) => return Ok(Some(Request::Raise(message.clone()))),
        }
        state.at += 1;
        Ok(None)
    }

    /// Goes on after a `Gather` with the outputs of the answers that were found.
    pub fn resume_all(
        &mut self,
        clause: &Clause,
        state: &mut State,
        answers: &[Answer],
        is_complete: bool,
    ) -> Result<(), Miss> {
        let Action::Gather { claim, open, list } = &clause.steps[state.at].action else { return Err(Miss::Undecided) };
        let unknowns: Terms = open.iter().filter_map(|&meta| state.slots[slot(meta)].take()).collect();
        let patterns: Terms =
            claim.outputs.iter().cloned().chain(open.iter().map(|&meta| Term::Meta(meta, Origin::NONE))).collect();
        let mut matching = Vec::new();
        for answer in answers {
            let Some(outputs) = answer.outcome.values() else { continue };
            let outputs: &Terms =
                &outputs.iter().chain(&unknowns).map(|own| answer.unifier.resolve(self.grammar, own)).collect();
            match (self.would_match(&patterns, outputs, &state.slots), list) {
                (Ok(false), _) => {}
                // An answer with an unknown in it stands for many, of which one matches.
                (Ok(true) | Err(Miss::Blocked(_)), None) => {
                    state.given.clone_from(outputs);
                    return Err(Miss::No);
                }
                (Ok(true), Some(_)) if outputs.iter().all(Term::is_ground) => {
                    matching.push(list_of(self.grammar, outputs.to_vec()));
                }
                (Err(Miss::Limit(limit)), _) => return Err(limit.into()),
                _ => return Err(Miss::Undecided),
            }
        }
        if !is_complete {
            return Err(Miss::Undecided);
        }
        if let Some(list) = list {
            state.slots[slot(*list)] = Some(list_of(self.grammar, matching));
        }
        state.at += 1;
        Ok(())
    }

    /// Goes on from each of the results that matches `output`.
    fn choose(
        &mut self,
        output: &Term,
        results: &[Term],
        state: &mut State,
        others: &mut Vec<Branch>,
    ) -> Result<(), Miss> {
        let (before, mut ways) = (self.unifier.clone(), Vec::new());
        self.budget.spend(results.len() as u64)?;
        for result in results {
            let mut next = State { at: state.at + 1, ..state.clone() };
            let verdict = self.bind(output, result, &mut next.slots);
            let unifier = std::mem::replace(&mut self.unifier, before.clone());
            match verdict {
                Ok(()) => ways.push(Branch { state: next, unifier }),
                Err(miss) if miss.is_certain() => {}
                Err(miss) => return Err(miss),
            }
        }
        self.take_first(ways, state, others)
    }

    pub(super) fn take_first(
        &mut self,
        mut ways: Vec<Branch>,
        state: &mut State,
        others: &mut Vec<Branch>,
    ) -> Result<(), Miss> {
        ways.reverse();
        let first = ways.pop().ok_or(Miss::No)?;
        others.append(&mut ways);
        *state = first.state;
        self.unifier = first.unifier;
        Ok(())
    }

    /// Gives a binder that the rule matched a name that none of the rule's terms has.
    pub(super) fn rename(&mut self, binder: &Binder, slots: &mut Slots) -> Option<()> {
        let grammar = self.grammar;
        let values: Vec<Term> = slots.iter().flatten().map(|value| self.resolve(value)).collect();
        let keys = values.iter().filter_map(Term::as_map).flat_map(|map| map.entries()).map(|(key, _)| key);
        let mut taken: Vec<Symbol> =
            values.iter().flat_map(Term::shared_subterms).chain(keys).filter_map(Term::as_symbol).collect();
        taken.extend(values.iter().flat_map(|value| grammar.free_variables(value)));
        let old = self.unifier.walk(slots[slot(binder.name)].as_ref()?).as_symbol()?;
        let fresh = old.fresh(|name| taken.contains(&name));
        let mut renamed = slots.clone();
        for meta in binder.patterns.iter().flat_map(|(pattern, _)| pattern.metas()) {
            renamed[slot(meta)] = None;
        }
        for (pattern, index) in &binder.patterns {
            let node = self.build(pattern, slots).ok()?;
            self.bind(pattern, &grammar.rename_binder(&self.resolve(&node), *index, fresh), &mut renamed).ok()?;
        }
        *slots = renamed;
        Some(())
    }
}
