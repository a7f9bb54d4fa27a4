//! What is known about the unknowns of a search. It is persistent, so a failed rule is undone by dropping its copy.

use std::cell::Cell;
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::bindings::Bindings;
use crate::limits::Limit;
use crate::syntax::{Children, Grammar, Term};

#[derive(Clone, Debug, Default)]
pub struct Unifier {
    values: Bindings,
    /// Two unifiers of one version are the same. The empty one has version 0.
    version: u64,
    /// No unknown with a higher number has a value.
    highest: u32,
    /// How many new names the derivation has used.
    pub names: u32,
}

/// Why a step cannot be taken.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Miss {
    /// Two terms differ, or a condition is false.
    No,
    /// An unknown would have to contain itself.
    Occurs,
    /// A computed form has no value.
    Undefined,
    /// It depends on this unknown.
    Blocked(Term),
    /// It may or may not hold, and the search cannot tell.
    Undecided,
    Limit(Limit),
}

impl From<Limit> for Miss {
    fn from(limit: Limit) -> Miss {
        Miss::Limit(limit)
    }
}

impl Miss {
    /// Whether the step is known to fail.
    pub fn is_certain(&self) -> bool {
        matches!(self, Miss::No | Miss::Occurs | Miss::Undefined)
    }

    /// Whether the step might be taken once more is known.
    pub fn is_open(&self) -> bool {
        matches!(self, Miss::Blocked(_) | Miss::Undecided | Miss::Limit(Limit::Undecided))
    }
}

thread_local! {
    static VERSIONS: Cell<u64> = const { Cell::new(0) };
}

/// The identity of a node. Terms that share subterms can be exponentially larger than their memory.
pub fn address(term: &Term) -> *const Term {
    term.children().as_ptr()
}

/// What a walk has met. Most walks are short, and then it allocates nothing.
pub(super) struct Met<T> {
    first: SmallVec<[T; 8]>,
    later: FxHashSet<T>,
}

impl<T: Eq + Hash> Met<T> {
    pub fn new() -> Self {
        Met { first: SmallVec::new(), later: FxHashSet::default() }
    }

    /// Whether it is met for the first time.
    pub fn insert(&mut self, item: T) -> bool {
        if self.first.contains(&item) {
            return false;
        }
        if self.first.len() == self.first.inline_size() {
            return self.later.insert(item);
        }
        self.first.push(item);
        true
    }
}

impl Unifier {
    pub fn version(&self) -> u64 {
        self.version
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// Makes it another version, so that nothing found under the old one is taken for an answer again.
    pub fn renew(&mut self) {
        VERSIONS.set(VERSIONS.get() + 1);
        self.version = VERSIONS.get();
    }

    pub fn insert(&mut self, unknown: Term, value: Term) {
        if let Term::Unknown(number, sort) = unknown {
            self.highest = self.highest.max(number);
            self.values.insert(number, sort, value);
        }
        self.renew();
    }

    /// The term, or the value of the unknown that it is.
    #[inline]
    pub fn walk<'a>(&'a self, mut term: &'a Term) -> &'a Term {
        while let Term::Unknown(number, sort) = term
            && *number <= self.highest
            && let Some(value) = self.values.get(*number, *sort)
        {
            term = value;
        }
        term
    }

    /// The term with each unknown that has a value replaced by it.
    pub fn resolve(&self, grammar: &Grammar, term: &Term) -> Term {
        if term.is_ground() || self.is_empty() {
            return term.clone();
        }
        replace_unknowns(grammar, term, true, &mut |unknown| self.walk(unknown).clone())
    }

    /// The unknowns that the terms still hold, from left to right, each once.
    pub fn unknowns<'a>(&'a self, terms: impl IntoIterator<Item = &'a Term>) -> Vec<Term> {
        let mut met = Met::new();
        let is_new = |unknown: &&Term| matches!(unknown, Term::Unknown(number, _) if met.insert(*number));
        self.occurrences(terms).filter(is_new).cloned().collect()
    }

    /// The first of those.
    pub fn first_unknown<'a>(&'a self, terms: impl IntoIterator<Item = &'a Term>) -> Option<&'a Term> {
        self.occurrences(terms).next()
    }

    /// The unknowns that the terms still hold, from left to right. A node that is shared is looked at once.
    fn occurrences<'a>(&'a self, terms: impl IntoIterator<Item = &'a Term>) -> impl Iterator<Item = &'a Term> {
        let (mut terms, mut pending, mut visited) = (terms.into_iter(), SmallVec::<[&Term; 16]>::new(), Met::new());
        std::iter::from_fn(move || {
            loop {
                match self.walk(pending.pop().or_else(|| terms.next())?) {
                    term if term.is_ground() => {}
                    unknown @ Term::Unknown(..) => return Some(unknown),
                    Term::Map(map) => pending.extend(map.entries().into_iter().rev().map(|(_, value)| value)),
                    node @ Term::Node(..) if visited.insert(address(node)) => {
                        pending.extend(node.children().iter().rev())
                    }
                    _ => {}
                }
            }
        })
    }
}

/// The term with `value` of each unknown in its place.
pub fn rename_unknowns(grammar: &Grammar, term: &Term, value: &mut dyn FnMut(&Term) -> Term) -> Term {
    if term.is_ground() { term.clone() } else { replace_unknowns(grammar, term, false, value) }
}

/// If `is_deep`, the unknowns in each value are replaced in their turn. What was shared stays shared.
fn replace_unknowns(grammar: &Grammar, term: &Term, is_deep: bool, value: &mut dyn FnMut(&Term) -> Term) -> Term {
    // Each entry keeps its node alive, so that the address stays its own.
    let mut done: FxHashMap<*const Term, (Term, Term)> = FxHashMap::default();
    // A node or a map, the parts of it that are left, last first, and those that are finished.
    let mut frames: SmallVec<[(Term, Children, Children); 8]> = SmallVec::new();
    let mut next = term.clone();
    loop {
        let is_unknown = matches!(next, Term::Unknown(..));
        if is_unknown {
            next = value(&next);
        }
        let mut finished = None;
        match &next {
            _ if next.is_ground() || is_unknown && !is_deep => finished = Some(next),
            Term::Map(map) => {
                let values = map.entries().into_iter().rev().map(|(_, value)| value.clone()).collect();
                frames.push((next, values, Children::new()));
            }
            Term::Node(..) => match done.get(&address(&next)) {
                Some((_, built)) => finished = Some(built.clone()),
                None => frames.push((next.clone(), next.children().iter().rev().cloned().collect(), Children::new())),
            },
            _ => finished = Some(next),
        }
        next = loop {
            let Some((whole, left, parts)) = frames.last_mut() else { return finished.unwrap_or_else(|| term.clone()) };
            if let Some(part) = finished.take() {
                parts.push(part);
            }
            if let Some(part) = left.pop() {
                break part;
            }
            let built = grammar.with_parts(whole, std::mem::take(parts));
            if built.size() > 8 {
                done.insert(address(whole), (whole.clone(), built.clone()));
            }
            finished = Some(built);
            frames.pop();
        };
    }
}
