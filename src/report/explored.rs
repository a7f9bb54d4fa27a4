//! What is found by following every way that a program can go.

use serde::Serialize;

use super::{Bindings, Formula, Status};

/// One way in which a program can end.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// `ok`, `stuck`, `runtime-error` or `diverges`.
    pub status: Status,
    /// The value. A command that only changes the store has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<String>,
    /// The term that is stuck.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub term: Option<String>,
    /// The message of the error.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    /// The last store.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub store: Option<Bindings>,
    /// What was printed.
    pub output: Vec<String>,
}

/// The configurations that a program can reach, and the steps between them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Graph {
    /// How many configurations were found, up to bound names.
    pub state_count: usize,
    /// How many transitions were found.
    pub transition_count: usize,
    /// The configurations, nearest first. The first is the program's. At a limit, only a few are listed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub states: Option<Vec<Configuration>>,
    /// The transitions between the listed states, in the order of their sources.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub transitions: Option<Vec<Transition>>,
}

/// A state of a graph.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Configuration {
    /// What is left of the program.
    pub term: String,
    /// The store.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub store: Option<Bindings>,
    /// What was printed on the way here.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub output: Vec<String>,
    /// How a run ends here, if no rule applies. It is `limit` if some of the transitions are not listed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub status: Option<Status>,
    /// The message of each error that the next step can be.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub errors: Vec<String>,
}

/// A step from one state to another. Both are positions in [`Graph::states`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Transition {
    /// The state before.
    pub source: usize,
    /// The label, if the language's steps have labels.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    /// The state after.
    pub target: usize,
}

impl Configuration {
    /// The term, in brackets with its store and output if it has any.
    pub(crate) fn formula(&self) -> Formula<'_> {
        // After a last step only the store is left.
        let mut parts = if self.term.is_empty() { Vec::new() } else { vec![Formula::from(&self.term)] };
        let is_shown = |store: &&Bindings| !store.0.is_empty() || self.term.is_empty();
        parts.extend(self.store.iter().filter(is_shown).map(Bindings::braced));
        if !self.output.is_empty() {
            parts.push(Formula::fill("printed _", [Formula::join(&self.output, " ")]));
        }
        if parts.len() == 1 { parts.remove(0) } else { Formula::fill("⟨_⟩", [Formula::join(parts, ", ")]) }
    }

    pub(crate) fn text(&self) -> String {
        self.formula().to_string()
    }
}

impl Graph {
    pub(crate) fn counts(&self) -> [(&'static str, usize); 2] {
        [("states", self.state_count), ("transitions", self.transition_count)]
    }

    /// The transitions that leave a state.
    pub fn transitions_from(&self, state: usize) -> &[Transition] {
        let all = self.transitions.as_deref().unwrap_or_default();
        let start = all.partition_point(|transition| transition.source < state);
        &all[start..all.partition_point(|transition| transition.source <= state)]
    }
}
