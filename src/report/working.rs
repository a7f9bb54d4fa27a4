//! The working of an answer: steps, derivations, goals, unifications and tables.

use serde::Serialize;

use super::{Bindings, Pointer};

/// One small step, and the configuration that it leads to.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// The rules used, from the outermost to the axiom.
    pub rules: Vec<String>,
    /// Its label, if steps have one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    /// The arrow with its label, where `→` will not do.
    #[serde(skip)]
    pub(crate) arrow: Option<String>,
    /// The result of the step. After a last step that leaves only a store, it is empty.
    pub term: String,
    /// The store after the step.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub store: Option<Bindings>,
    /// Where the term and the store name cells, if pictures are asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pointers: Option<Vec<Pointer>>,
    /// What this step printed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub output: Vec<String>,
    /// The characters of the previous term that this step rewrote, counted from 0, the end excluded.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub redex: Option<(usize, usize)>,
    /// The step's derivation, when a layout is asked for.
    #[serde(skip)]
    pub derivation: Option<Derivation>,
}

/// A derivation tree. It is stored flat, because it can be too deep to walk by recursion.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Derivation {
    /// The root, then each premise's nodes in turn.
    pub nodes: Vec<Inference>,
}

/// One use of a rule.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Inference {
    /// The rule's name. Empty for a goal that no rule was applied to.
    pub rule: String,
    /// The judgement below the bar. A result that was never found is `?`.
    pub conclusion: String,
    /// The side conditions.
    pub conditions: Vec<String>,
    /// The positions in [`Derivation::nodes`] of the sub-derivations.
    pub premises: Vec<usize>,
    /// The distance from the root.
    pub depth: usize,
    /// Whether this judgement was derived.
    pub state: State,
}

/// How far a node of a derivation got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum State {
    /// It is derived.
    #[default]
    Derived,
    /// It waits on a premise that has no derivation.
    Open,
    /// The search failed here.
    Failed,
    /// It is the same goal as one of its ancestors.
    Repeated,
}

/// A line of a goal-oriented derivation.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct GoalLine {
    /// What leads to this line: nothing on the first, `↖` for a rule or condition, `=` for a substitution.
    pub arrow: String,
    /// The rule applied.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rule: Option<String>,
    /// The unifier written under the arrow.
    pub unifier: Bindings,
    /// The goals left. None at all is written `□`.
    pub goals: Vec<String>,
    /// A remark at the end of the line, such as the deferred arithmetic or that the goal repeats.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
}

/// A run of the unification algorithm.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Unification {
    /// The names taken as variables.
    pub variables: Vec<String>,
    /// The equations to solve.
    pub equations: Vec<Equation>,
    /// Each rule applied.
    pub steps: Vec<UnificationStep>,
    /// The most general unifier, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mgu: Option<Bindings>,
}

/// An equation between two terms.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Equation {
    /// Both sides, joined by `≟`.
    pub equation: String,
    /// The subterm that a type equation comes from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<String>,
}

/// One rule of the unification algorithm.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct UnificationStep {
    /// The rule's name.
    pub rule: String,
    /// The equation that it was applied to.
    pub on: String,
    /// The set of equations afterwards. A rule that fails leaves none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub equations: Option<Vec<String>>,
}

/// A table of text.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Table {
    /// The columns' names.
    pub header: Vec<String>,
    /// The cells, row by row.
    pub rows: Vec<Vec<String>>,
}
