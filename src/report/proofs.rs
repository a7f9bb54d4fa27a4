//! What checking the proofs of a language found.

use serde::Serialize;

use super::{Fault, Status};

/// What came of one theorem's proof.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Proof {
    /// The theorem's name.
    pub name: String,
    /// `proved`, `unfinished` if a case is open, `refuted` if a step is wrong, or `absent`.
    pub status: Status,
    /// Whether it is stated as a lemma.
    #[serde(rename = "lemma")]
    pub is_lemma: bool,
    /// Whether it is marked as assumed. Its proof is then absent.
    pub assumed: bool,
    /// The lemmas with no proof that it rests on.
    pub assumes: Vec<String>,
    /// The cases that are left open.
    pub open: Vec<String>,
    /// Each step that is wrong and each case that is open.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub flaws: Vec<Fault>,
    /// Remarks that change nothing.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// The cases that the search proved, when a layout is asked for.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub routine: Vec<RoutineCase>,
    /// Whether the request itself has the proof, and the cases of it that a chapter's lines prove.
    #[serde(skip)]
    pub(crate) is_given: bool,
    #[serde(skip)]
    pub(crate) borrowed: Vec<String>,
}

/// A case that the search proved.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct RoutineCase {
    /// Its name.
    pub case: String,
    /// Each line of its proof, with its depth. Terms stand between backquotes.
    pub lines: Vec<(usize, String)>,
    /// The number of the line that calls it routine.
    #[serde(skip)]
    pub(crate) line: usize,
}

impl Proof {
    /// The status in words.
    pub(crate) fn standing(&self) -> String {
        match self.status {
            Status::Absent if self.assumed => "assumed".to_owned(),
            Status::Proved if !self.assumes.is_empty() => format!("proved, assuming {}", self.assumes.join(", ")),
            Status::Unfinished if !self.open.is_empty() && self.open != [self.name.clone()] => {
                format!("unfinished, with open cases: {}", self.open.join(", "))
            }
            status => status.name().to_owned(),
        }
    }
}

/// A proof as its block has it.
pub(crate) struct WrittenProof {
    pub name: String,
    pub lines: Vec<WrittenLine>,
}

pub(crate) struct WrittenLine {
    pub depth: usize,
    /// Its number in its file.
    pub line: usize,
    pub is_case: bool,
    /// Formulas stand between backquotes, and the names of rules between `‹` and `›`.
    pub text: String,
}
