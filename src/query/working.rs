//! The trace or derivation behind an answer, for those who count its steps or name its rules.

use super::{Command, Layout, Library, Request};
use crate::limits::Watch;
use crate::report::Report;

impl Library {
    /// Answers `request` with its working shown, whether or not it asks for that.
    pub(super) fn working(&self, request: &Request, watch: Option<Watch>) -> Report {
        let asking =
            |command, show| self.answer_live(&Request { command, show, ..request.clone() }, watch.clone(), None);
        match request.command {
            Command::Run | Command::Steps | Command::Denote => {
                let trace = asking(Command::Steps, None);
                if trace.start.is_some() { trace } else { asking(Command::Derive, Some(Layout::Tree)) }
            }
            command @ (Command::Type | Command::Derive | Command::Canonical) => asking(command, Some(Layout::Tree)),
            command => asking(command, None),
        }
    }
}

/// The rules of each line of the working: a step of a trace or of a unification, or a node of a derivation.
pub fn rules_by_line(working: &Report) -> Vec<&[String]> {
    let one = std::slice::from_ref;
    match (&working.steps, &working.unification, &working.derivation) {
        (Some(steps), ..) => steps.iter().map(|step| &step.rules[..]).collect(),
        (_, Some(unification), _) => unification.steps.iter().map(|step| one(&step.rule)).collect(),
        (.., Some(derivation)) => derivation.nodes.iter().map(|node| one(&node.rule)).collect(),
        _ => Vec::new(),
    }
}
