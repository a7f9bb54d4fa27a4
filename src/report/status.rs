//! How a request ended.

use serde::Serialize;

/// How a request ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// The question has an answer, or the answer is yes.
    #[default]
    Ok,
    /// A search found no counterexample, which is not a proof.
    Unrefuted,
    /// The program has no type.
    TypeError,
    /// No rule applies.
    Stuck,
    /// A rule concluded an error.
    RuntimeError,
    /// The equations have no solution.
    NoUnifier,
    /// The claim is false.
    Refuted,
    /// A written derivation is right so far, and has parts left to do.
    Unfinished,
    /// The program is proved not to terminate.
    Diverges,
    /// The denotation is ⊥.
    Bottom,
    /// A program, a definition or the request itself cannot be read.
    SyntaxError,
    /// A limit was reached, so the answer is unknown.
    Limit,
    /// Every step of the proof is checked.
    Proved,
    /// There is no proof to check.
    Absent,
}

impl Status {
    /// The name that JSON and text output use.
    pub fn name(self) -> &'static str {
        match self {
            Status::Ok => "ok",
            Status::Unrefuted => "unrefuted",
            Status::TypeError => "type-error",
            Status::Stuck => "stuck",
            Status::RuntimeError => "runtime-error",
            Status::NoUnifier => "no-unifier",
            Status::Refuted => "refuted",
            Status::Unfinished => "unfinished",
            Status::Diverges => "diverges",
            Status::Bottom => "bottom",
            Status::SyntaxError => "syntax-error",
            Status::Limit => "limit",
            Status::Proved => "proved",
            Status::Absent => "absent",
        }
    }

    /// The exit code of the command line.
    pub fn exit_code(self) -> u8 {
        match self {
            Status::Ok | Status::Unrefuted | Status::Proved => 0,
            Status::SyntaxError => 2,
            Status::Limit => 3,
            _ => 1,
        }
    }
}
