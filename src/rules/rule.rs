//! Inference rules, as data.

use std::rc::Rc;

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
}

impl Premise {
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let (first, second): (&[Term], &[Term]) = match self {
            Premise::Derive(claim) => (&claim.inputs, &claim.outputs),
            Premise::Check(condition) => (&condition.terms, &[]),
        };
        first.iter().chain(second)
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

    /// The premises that have derivations of their own.
    pub fn claims(&self) -> impl Iterator<Item = &Claim> {
        self.checked().iter().filter_map(Premise::claim)
    }
}

/// Whether two names are those of one rule, whatever the spelling: `OP>=` is `OP≥`, and `beta` is `β`.
pub fn same_name(one: &str, other: &str) -> bool {
    let plain = |name: &str| {
        let name: String = name.chars().filter(|character| !character.is_whitespace()).collect();
        name.replace(">=", "≥").replace("<=", "≤").replace("<>", "≠").replace('*', "×").replace("beta", "β")
    };
    one == other || !(one.is_ascii() && other.is_ascii() && one.len() == other.len()) && plain(one) == plain(other)
}
