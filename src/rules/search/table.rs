//! The answers of one goal, and how a call is brought to the form in which it is looked up.
//!
//! A goal is *isolated* if it is solved apart from its caller, with its unknowns numbered in order. Then two calls that
//! differ only in the names of their unknowns share a table, which is what ends a left recursion. That takes a walk of
//! the goal, so a goal that cannot come back is solved under its caller's unifier. So is one that uses new names.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;

use super::Solver;
use crate::limits::Limit;
use crate::rules::judgement::{Goal, Terms};
use crate::rules::proof::{Answer, FailureId, Import, Outcome};
use crate::rules::unifier::{Unifier, rename_unknowns};
use crate::syntax::{Grammar, Term};

/// The number of an isolated goal's first unknown. The matcher hands out none so high.
const FIRST_UNKNOWN: u32 = 1 << 31;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Key {
    /// Its inputs are followed by the outputs that are wanted, if any are.
    pub goal: Goal,
    /// The version of the unifier that it is solved under, unless it is isolated.
    pub version: Option<u64>,
}

/// A goal as its caller sees it.
pub struct Call {
    pub key: Key,
    /// The caller's unknowns in an isolated goal, in order.
    pub unknowns: Vec<Term>,
    pub unifier: Unifier,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Status {
    /// Its rules have not been tried, or not since the goals that they read last gained an answer.
    #[default]
    Stale,
    /// It is on the stack, with this number.
    Running(u32),
    /// Its rules were tried, and read the running goal with this number.
    Waiting(u32),
    Done,
}

#[derive(Default)]
pub struct Table {
    pub entries: SmallVec<[Entry; 1]>,
    /// The position of each entry but the first, by its digest.
    index: FxHashMap<u64, usize>,
    pub status: Status,
    pub is_complete: bool,
    /// Whether a pass with wider bounds could find more.
    pub is_cut: bool,
    /// The bounds under which its rules were tried.
    pub depth: u32,
    pub is_eager: bool,
    /// The fewest answers that it had when it was read while it ran.
    pub least_read: Option<usize>,
    pub failure: Option<FailureId>,
}

pub type Shared = Rc<RefCell<Table>>;

pub struct Entry {
    pub answer: Answer,
    /// For an isolated goal that has unknowns or gives some: their values, with what is still unknown numbered in order.
    general: Option<Box<General>>,
}

struct General {
    values: Terms,
    /// What the derivation calls each of the numbered unknowns.
    unknowns: Vec<Term>,
}

pub fn numbered(position: usize, like: &Term) -> Term {
    match like {
        Term::Unknown(_, sort) => Term::Unknown(FIRST_UNKNOWN + position as u32, *sort),
        _ => like.clone(),
    }
}

/// The terms with their unknowns numbered in order, and those unknowns.
pub fn canonical<'t>(
    grammar: &Grammar,
    unifier: &Unifier,
    terms: impl Iterator<Item = &'t Term>,
) -> (Terms, Vec<Term>) {
    let (mut unknowns, mut positions) = (Vec::new(), FxHashMap::default());
    let mut number = |unknown: &Term| {
        let position = *positions.entry(unknown.clone()).or_insert_with(|| {
            unknowns.push(unknown.clone());
            unknowns.len() - 1
        });
        numbered(position, unknown)
    };
    let terms = terms.map(|term| rename_unknowns(grammar, &unifier.resolve(grammar, term), &mut number)).collect();
    (terms, unknowns)
}

impl Entry {
    /// An answer to an isolated goal whose unknowns are `own`.
    pub fn isolated(grammar: &Grammar, mut answer: Answer, own: &[Term]) -> Entry {
        let outputs = answer.outcome.values().unwrap_or_default();
        if own.is_empty() && answer.unifier.is_empty() && outputs.iter().all(Term::is_ground) {
            return Entry::shared(answer);
        }
        let (mut values, unknowns) = canonical(grammar, &answer.unifier, own.iter().chain(outputs));
        if let Outcome::Values(outputs) = &mut answer.outcome {
            *outputs = values.drain(own.len()..).collect();
        }
        Entry { answer, general: Some(Box::new(General { values, unknowns })) }
    }

    pub fn shared(answer: Answer) -> Entry {
        Entry { answer, general: None }
    }

    /// Whether the answer says nothing of any unknown or new name.
    pub fn is_plain(&self) -> bool {
        self.general.is_none() && self.answer.unifier.version() == 0 && self.answer.unifier.names == 0
    }

    fn values(&self) -> &[Term] {
        self.general.as_ref().map_or(&[], |general| &general.values)
    }

    fn digest(&self) -> u64 {
        let mut hasher = FxHasher::default();
        match &self.answer.outcome {
            Outcome::Values(outputs) => (self.values(), &outputs[..]).hash(&mut hasher),
            Outcome::Error(raised) => (self.values(), &raised.message, &raised.subject).hash(&mut hasher),
        }
        hasher.finish()
    }

    fn is_same(&self, other: &Entry, is_isolated: bool) -> bool {
        self.answer.outcome == other.answer.outcome
            && self.values() == other.values()
            && (is_isolated || self.answer.unifier.version() == other.answer.unifier.version())
    }
}

impl Table {
    /// The entry that says the same, if there is one.
    #[inline]
    pub fn find(&self, entry: &Entry, is_isolated: bool) -> Option<&Entry> {
        let first = self.entries.first()?;
        let later = self.index.get(&entry.digest()).map(|&at| &self.entries[at]);
        [first].into_iter().chain(later).find(|own| own.is_same(entry, is_isolated))
    }

    #[inline]
    pub fn add(&mut self, entry: Entry) {
        if !self.entries.is_empty() {
            self.index.insert(entry.digest(), self.entries.len());
        }
        self.entries.push(entry);
    }
}

impl Solver<'_> {
    /// Whether each call of the goal's rules is about a smaller term.
    pub(super) fn is_structural(&self, goal: &Goal) -> bool {
        let (language, unifier) = (self.language, &self.matcher.unifier);
        let (facts, parts) = (&language.facts[goal.judgement.0], &language.judgement(goal.judgement).inputs);
        let is_given = |(input, part): (&Term, &crate::rules::Part)| {
            unifier.walk(input).is_ground() || !language.is_term(part.sort)
        };
        facts.shrinks_subject && unifier.walk(language.subject(goal)).is_ground()
            || facts.shrinks_inputs && goal.inputs.iter().zip(parts).all(is_given)
    }

    /// Brings a goal, under the matcher's unifier, to the form of its table.
    #[inline]
    pub(super) fn call(&mut self, mut goal: Goal, is_structural: bool) -> Result<Call, Limit> {
        let unifier = self.matcher.unifier.clone();
        if is_structural || self.language.facts[goal.judgement.0].is_impure {
            return Ok(Call { key: Key { goal, version: Some(unifier.version()) }, unknowns: Vec::new(), unifier });
        }
        let mut unknowns = Vec::new();
        if !goal.inputs.iter().all(Term::is_ground) {
            (goal.inputs, unknowns) = canonical(self.matcher.grammar, &unifier, goal.inputs.iter());
            self.matcher.budget.spend(1 + unknowns.len() as u64)?;
        }
        Ok(Call { key: Key { goal, version: None }, unknowns, unifier })
    }

    /// An answer in its caller's terms.
    #[inline]
    pub(super) fn import(&mut self, call: &Call, entry: &Entry) -> Answer {
        let answer = &entry.answer;
        let unifier = match &entry.general {
            _ if call.key.version.is_some() => &answer.unifier,
            None => &call.unifier,
            Some(general) => return self.import_general(call, answer, general),
        };
        Answer { outcome: answer.outcome.clone(), proof: answer.proof, unifier: unifier.clone() }
    }

    fn import_general(&mut self, call: &Call, answer: &Answer, general: &General) -> Answer {
        let (grammar, mut unifier) = (self.matcher.grammar, call.unifier.clone());
        let mut images: Vec<Option<Term>> = vec![None; general.unknowns.len()];
        let matcher = &mut self.matcher;
        let mut instance = |term: &Term, images: &mut [Option<Term>]| {
            rename_unknowns(grammar, term, &mut |unknown| match *unknown {
                Term::Unknown(id, sort) => {
                    images[(id - FIRST_UNKNOWN) as usize].get_or_insert_with(|| matcher.fresh(sort)).clone()
                }
                _ => unknown.clone(),
            })
        };
        for (unknown, value) in call.unknowns.iter().zip(&general.values) {
            match (unknown, value) {
                // An unknown about which nothing was learnt stays itself.
                (Term::Unknown(_, own), Term::Unknown(id, sort))
                    if own == sort && images[(id - FIRST_UNKNOWN) as usize].is_none() =>
                {
                    images[(id - FIRST_UNKNOWN) as usize] = Some(unknown.clone());
                }
                _ => unifier.insert(unknown.clone(), instance(value, &mut images)),
            }
        }
        let outcome = match &answer.outcome {
            Outcome::Values(outputs) => Outcome::Values(outputs.iter().map(|own| instance(own, &mut images)).collect()),
            error => error.clone(),
        };
        let proof = answer.proof.map(|proof| {
            let images = general.unknowns.iter().cloned().zip(images.into_iter().flatten()).collect();
            self.derivations.import(Import { proof, unifier: answer.unifier.clone(), images })
        });
        Answer { outcome, proof, unifier }
    }
}
