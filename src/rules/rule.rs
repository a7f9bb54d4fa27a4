//! Inference rules, as data.

use std::rc::Rc;

use super::core::Clause;
use super::judgement::{JudgementId, Terms};
use crate::syntax::computed::Primitive;
use crate::syntax::{Meta, Statement, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RuleId(pub usize);

/// A judgement whose parts are patterns. Parts that the text left out are filled in.
#[derive(Clone, Debug, PartialEq)]
pub struct Claim {
    pub judgement: JudgementId,
    pub inputs: Terms,
    pub outputs: Terms,
}

/// What a side condition asks of its terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    /// `left = right`, which also gives values to the metavariables of one side, or another comparison.
    Compare(Primitive),
    /// `key ∈ Dom(map)` or `∉`. With `∉`, a key that has no value yet gets the lowest free address.
    InDomain(bool),
    /// `key : value ∈ map`
    Entry,
    /// `term ∈ {choice, …}` or `∉`
    Among(bool),
    /// `variable ∈ fv(term, …)` or `∉`
    Free(bool),
    /// `term, … closed`
    Closed,
    /// `key ∈ map`, `item ∈ sequence` or `∉`
    Member(bool),
    /// `index ∈ from..to`
    Between,
    /// `{item, …} ⊆ {item, …}`, as two lists
    Included,
    /// `term, … distinct`
    Distinct,
    /// `variable new`
    New,
    /// `term unknown` or `term known`: whether nothing is known of it at this point.
    Unknown(bool),
    /// `any term, …`, which lets a rule invent them.
    Any,
}

/// A side condition. Its terms are in the order in which they are written.
#[derive(Clone, Debug, PartialEq)]
pub struct Condition {
    pub test: Test,
    pub terms: Vec<Term>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Premise {
    Derive(Claim),
    Check(Condition),
    /// `no J`
    No(Claim),
    /// `for all J: P`
    ForAll(Claim, Vec<Premise>),
    /// `for each i: P`. It has no bounds, or the first and the last index.
    ForEach {
        counter: Term,
        bounds: Vec<Term>,
        body: Vec<Premise>,
    },
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub name: String,
    pub premises: Vec<Premise>,
    /// With an error, it has no outputs.
    pub conclusion: Claim,
    pub error: Option<Rc<str>>,
    /// By slot.
    pub metas: Vec<Meta>,
    /// Whether its premises only repeat what its judgement requires, which is checked once at the root.
    pub assumed: bool,
    /// The language whose block states it.
    pub language: String,
    /// The line of its bar.
    pub bar: Statement,
    /// Each premise as it is written, then the conclusion.
    pub written: Vec<Statement>,
    /// What runs. It leaves out premises that are assumed.
    pub clause: Rc<Clause>,
    /// The same with every premise.
    pub whole: Rc<Clause>,
}

impl Premise {
    /// Its patterns, in the order in which they are written.
    pub fn terms(&self) -> std::vec::IntoIter<&Term> {
        let (mut terms, body): (Vec<&Term>, &[Premise]) = match self {
            Premise::Derive(claim) | Premise::No(claim) => (claim.inputs.iter().chain(&claim.outputs).collect(), &[]),
            Premise::ForAll(claim, body) => (claim.inputs.iter().chain(&claim.outputs).collect(), body),
            Premise::Check(condition) => (condition.terms.iter().collect(), &[]),
            Premise::ForEach { counter, bounds, body } => ([counter].into_iter().chain(bounds).collect(), body),
        };
        terms.extend(body.iter().flat_map(Premise::terms));
        terms.into_iter()
    }

    pub fn terms_mut(&mut self) -> Vec<&mut Term> {
        let (mut terms, body): (Vec<&mut Term>, &mut [Premise]) = match self {
            Premise::Derive(claim) | Premise::No(claim) => {
                (claim.inputs.iter_mut().chain(&mut claim.outputs).collect(), &mut [])
            }
            Premise::ForAll(claim, body) => (claim.inputs.iter_mut().chain(&mut claim.outputs).collect(), body),
            Premise::Check(condition) => (condition.terms.iter_mut().collect(), &mut []),
            Premise::ForEach { counter, bounds, body } => ([counter].into_iter().chain(bounds).collect(), body),
        };
        terms.extend(body.iter_mut().flat_map(Premise::terms_mut));
        terms
    }

    /// Whether a derivation shows it as lines of their own, and not as a side condition.
    pub fn has_derivations(&self) -> bool {
        match self {
            Premise::Derive(_) => true,
            Premise::Check(_) | Premise::No(_) => false,
            Premise::ForAll(_, body) | Premise::ForEach { body, .. } => body.iter().any(Premise::has_derivations),
        }
    }

    pub fn claim(&self) -> Option<&Claim> {
        if let Premise::Derive(claim) = self { Some(claim) } else { None }
    }
}

impl Rule {
    /// The premises that a search has to meet.
    pub fn checked(&self) -> &[Premise] {
        if self.assumed { &[] } else { &self.premises }
    }

    /// Every pattern, the conclusion's first.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let conclusion = self.conclusion.inputs.iter().chain(&self.conclusion.outputs);
        conclusion.chain(self.premises.iter().flat_map(Premise::terms))
    }

    pub fn terms_mut(&mut self) -> Vec<&mut Term> {
        let conclusion = self.conclusion.inputs.iter_mut().chain(&mut self.conclusion.outputs);
        conclusion.chain(self.premises.iter_mut().flat_map(Premise::terms_mut)).collect()
    }
}

/// Whether two names are those of one rule, whatever the spelling: `OP>=` is `OP≥`, and `beta` is `β`.
pub fn same_name(one: &str, other: &str) -> bool {
    fn plain(name: &str) -> impl Iterator<Item = u8> {
        let pieces = name.split_inclusive(|_| true).filter(|piece| !piece.starts_with(char::is_whitespace));
        pieces.flat_map(|piece| match piece {
            "≥" => ">=".bytes(),
            "≤" => "<=".bytes(),
            "≠" => "<>".bytes(),
            "×" => "*".bytes(),
            "β" => "beta".bytes(),
            _ => piece.bytes(),
        })
    }
    // Loading compares every two names, and most plainly differ.
    let difference = one.bytes().zip(other.bytes()).find(|(this, that)| this != that);
    if difference.is_some_and(|(this, that)| this.is_ascii_graphic() && that.is_ascii_graphic()) {
        return false;
    }
    one == other || !(one.is_ascii() && other.is_ascii() && one.len() == other.len()) && plain(one).eq(plain(other))
}
