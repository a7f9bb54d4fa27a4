//! The core: the few kinds of step that every rule is elaborated to, and that everything else reads.
//!
//! A pattern of the core holds productions, metavariables and elements of families, and computes nothing.

use std::rc::Rc;

use super::judgement::{JudgementId, Terms};
use super::primitives::Primitive;
use super::rule::{Claim, Premise};
use crate::syntax::{Meta, Term};

/// A rule as a list of steps. The first receives the goal's inputs, and the last returns or raises.
#[derive(Clone, Debug, Default)]
pub struct Clause {
    pub steps: Vec<Step>,
    /// The rule's own metavariables have the first slots. The rest hold what its forms compute.
    pub slots: usize,
    /// The metavariables that are used before anything gives them a value. Each starts as an unknown.
    pub invented: Vec<Meta>,
    /// The metavariables that stand for families, such as the `e` of `e1, …, en`.
    pub families: Vec<Meta>,
    /// The binders that are asked to be fresh only after a premise has used them.
    pub late: Vec<Binder>,
    /// Whether what it does depends on the name of a binder that it matched.
    pub leaks: bool,
    /// Whether it may fail, or capture a variable, only because two names are the same.
    pub needs_names_apart: bool,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub action: Action,
    pub source: Source,
    /// Binders that may be renamed if the step fails, each as the patterns that matched it.
    pub renames: Vec<Binder>,
}

/// What the author wrote that a step stands for.
#[derive(Clone, Debug, Default)]
pub struct Source {
    /// The position of the premise. Past the last one is the conclusion's outputs, and `None` is its inputs.
    pub part: Option<usize>,
    /// The premise itself, or the part of it that a `for each` repeats.
    pub premise: Option<Rc<Premise>>,
    /// The form that the step computes or takes apart.
    pub form: Option<Term>,
}

#[derive(Clone, Debug)]
pub struct Binder {
    pub name: Meta,
    /// Each pattern that binds it, and which of that production's binders it is.
    pub patterns: Vec<(Term, usize)>,
}

#[derive(Clone, Debug)]
pub enum Action {
    /// Matches the inputs of the goal, or the outputs of the call before it.
    Receive(Terms),
    /// Builds `value` and matches it.
    Match {
        value: Term,
        pattern: Term,
    },
    /// Builds `value`, which must not match.
    Differ {
        value: Term,
        pattern: Term,
    },
    /// Applies a primitive. It may have several results, and a test has no `output`.
    Apply {
        primitive: Primitive,
        inputs: Terms,
        output: Option<Term>,
    },
    /// Asks a judgement, and goes on from each answer.
    Call {
        judgement: JudgementId,
        inputs: Terms,
    },
    /// Asks a judgement for all its answers, and lists those that match. Without a `list`, there must be none.
    Gather {
        claim: Claim,
        /// The metavariables of its inputs that stand for anything. An answer's item has their values after its outputs.
        open: Vec<Meta>,
        list: Option<Meta>,
    },
    /// Takes the next item from `list`, or goes to the step `end`. `locals` lose their values in either case.
    Each {
        list: Meta,
        item: Term,
        locals: Vec<Meta>,
        end: usize,
    },
    /// Goes back to an `Each`.
    Repeat(usize),
    /// Matches a range against the front of a sequence, and `rest` against what is left.
    Unpack {
        sequence: Term,
        range: Range,
        rest: Term,
    },
    /// Builds a range in front of `rest`.
    Pack {
        range: Range,
        rest: Term,
        output: Term,
    },
    /// An equation applies, so no later one does.
    Commit,
    Return(Terms),
    Raise(Rc<str>),
}

/// `e1, …, en`
#[derive(Clone, Debug)]
pub struct Range {
    /// A link of the sequence, whose last child is left empty.
    pub cell: Term,
    pub counter: Meta,
    pub from: Term,
    pub to: Term,
}

impl Step {
    /// The patterns that it builds.
    pub fn built(&self) -> Vec<&Term> {
        match &self.action {
            Action::Match { value, .. } | Action::Differ { value, .. } => vec![value],
            Action::Apply { inputs, .. } | Action::Call { inputs, .. } | Action::Return(inputs) => {
                inputs.iter().collect()
            }
            Action::Gather { claim, .. } => claim.inputs.iter().collect(),
            Action::Unpack { sequence, .. } => vec![sequence],
            Action::Pack { range, rest, .. } => vec![&range.cell, rest],
            _ => Vec::new(),
        }
    }

    /// The patterns whose metavariables it gives values to.
    pub fn matched(&self) -> Vec<&Term> {
        match &self.action {
            Action::Receive(patterns) => patterns.iter().collect(),
            Action::Match { pattern, .. } | Action::Each { item: pattern, .. } => vec![pattern],
            Action::Apply { output, .. } => output.iter().collect(),
            Action::Unpack { range, rest, .. } => vec![&range.cell, &range.to, rest],
            Action::Pack { output, .. } => vec![output],
            _ => Vec::new(),
        }
    }

    pub fn patterns(&self) -> impl Iterator<Item = &Term> {
        self.built().into_iter().chain(self.matched())
    }

    /// The metavariables from which it finds something for later steps. A test finds nothing.
    pub fn passes_on(&self) -> Vec<Meta> {
        match self.action {
            Action::Differ { .. } | Action::Apply { output: None, .. } => Vec::new(),
            _ => self.built().into_iter().flat_map(Term::metas).collect(),
        }
    }
}

impl Clause {
    /// The patterns of the conclusion's inputs.
    pub fn inputs(&self) -> &[Term] {
        match self.steps.first().map(|step| &step.action) {
            Some(Action::Receive(patterns)) => patterns,
            _ => &[],
        }
    }

    /// The patterns of the conclusion's outputs. An error has none.
    pub fn outputs(&self) -> &[Term] {
        match self.steps.last().map(|step| &step.action) {
            Some(Action::Return(patterns)) => patterns,
            _ => &[],
        }
    }

    /// The patterns for the outputs of the call at `at`.
    pub fn received(&self, at: usize) -> &[Term] {
        match &self.steps[at + 1].action {
            Action::Receive(patterns) => patterns,
            _ => &[],
        }
    }

    /// Each judgement that it asks, with the inputs.
    pub fn calls(&self) -> impl Iterator<Item = (JudgementId, &Terms)> {
        self.steps.iter().filter_map(|step| match &step.action {
            Action::Call { judgement, inputs } => Some((*judgement, inputs)),
            Action::Gather { claim, .. } => Some((claim.judgement, &claim.inputs)),
            _ => None,
        })
    }

    /// Each primitive that it applies, with the inputs.
    pub fn applications(&self) -> impl Iterator<Item = (Primitive, &Terms)> {
        self.steps.iter().filter_map(|step| match &step.action {
            Action::Apply { primitive, inputs, .. } => Some((*primitive, inputs)),
            _ => None,
        })
    }

    pub fn applies(&self, is_wanted: impl Fn(Primitive) -> bool) -> bool {
        self.applications().any(|(primitive, _)| is_wanted(primitive))
    }
}
