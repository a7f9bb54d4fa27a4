//! What a search leaves: derivations, and the record of why a goal has none. Both are kept flat, in the solver.

use std::rc::Rc;

use super::judgement::{Goal, Terms};
use super::matcher::Slots;
use super::rule::RuleId;
use super::unifier::{Miss, Unifier};
use crate::syntax::Term;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ProofId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FailureId(pub usize);

/// An error that a rule concluded. Every rule that waits on it concludes the same.
#[derive(Clone, Debug, PartialEq)]
pub struct Raised {
    pub message: Rc<str>,
    pub rule: RuleId,
    pub subject: Term,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    Values(Terms),
    Error(Rc<Raised>),
}

/// One use of a rule. Its unknowns are read through the unifier of the answer that it belongs to.
#[derive(Clone, Debug)]
pub struct Proof {
    pub rule: RuleId,
    pub goal: Goal,
    pub outcome: Outcome,
    pub slots: Slots,
    pub premises: Vec<ProofId>,
}

#[derive(Clone, Debug)]
pub struct Answer {
    pub outcome: Outcome,
    /// Present if the solver records.
    pub proof: Option<ProofId>,
    pub unifier: Unifier,
}

/// A goal that has no derivation.
#[derive(Clone, Debug)]
pub struct Failure {
    pub goal: Goal,
    /// Whether it is the same goal as one of its ancestors.
    pub repeated: bool,
    /// Whether it, or a goal that one of its rules needs, is repeated.
    pub diverges: bool,
    /// The rules whose conclusion matched.
    pub attempts: Vec<Attempt>,
}

/// How far a rule got.
#[derive(Clone, Debug)]
pub struct Attempt {
    pub rule: RuleId,
    pub slots: Slots,
    /// The derivations of its premises so far, if the solver records.
    pub premises: Vec<ProofId>,
    /// The premise that failed. Past the last one, the conclusion's outputs did.
    pub at: usize,
    /// What was known before that premise's outputs were compared.
    pub unifier: Unifier,
    pub reason: Reason,
}

#[derive(Clone, Debug)]
pub enum Reason {
    /// The premise has no derivation.
    Premise(FailureId),
    /// The premise gave other outputs than the rule needs.
    Mismatch { goal: Goal, found: Terms, miss: Miss },
    /// A condition is false, or a computed form has no value.
    Condition,
}

impl Outcome {
    pub fn values(&self) -> Option<&[Term]> {
        if let Outcome::Values(values) = self { Some(values) } else { None }
    }
}
