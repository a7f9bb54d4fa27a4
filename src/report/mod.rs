//! The answer to a request, as plain data. Integers, terms and types are strings.

mod asked;
mod built;
mod explored;
mod pictures;
mod practice;
mod proofs;
mod sheet;
mod status;
mod tokens;
mod walk;
mod working;

use serde::{Serialize, Serializer};

pub use self::asked::{Command, Layout};
pub(crate) use self::built::{Built, Remark, RemarkKind};
pub use self::explored::{Configuration, Graph, Outcome, Transition};
pub use self::pictures::{Occurrence, Pointer, SyntaxNode, SyntaxTree};
pub use self::practice::Problem;
pub use self::proofs::{Proof, RoutineCase};
pub(crate) use self::proofs::{WrittenLine, WrittenProof};
pub use self::sheet::{RuleText, Sheet, SortText};
pub use self::status::Status;
pub(crate) use self::tokens::{Formula, Kind, Token, Tokens, quotations};
pub use self::working::{Derivation, Equation, GoalLine, Inference, State, Step, Table, Unification, UnificationStep};
use crate::limits::Limit;

/// Names with their values, in the order in which they are shown. In JSON, an object.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Bindings(pub Vec<(String, String)>);

impl Bindings {
    /// The value of `name`.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    /// Each name joined to its value.
    pub(crate) fn pairs(&self, joint: &str) -> Vec<String> {
        self.0.iter().map(|(name, value)| format!("{name}{joint}{value}")).collect()
    }

    /// The same as one formula, with commas between.
    pub(crate) fn listed(&self, joint: &'static str) -> Formula<'_> {
        Formula::join(self.0.iter().map(|(name, value)| Formula::join([name, value], joint)), ", ")
    }

    /// `{l ↦ 3, m ↦ 4}`.
    pub(crate) fn braced(&self) -> Formula<'_> {
        Formula::set([self.listed(" ↦ ")])
    }

    pub(crate) fn as_store(&self) -> String {
        self.braced().to_string()
    }
}

impl Serialize for Bindings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

/// Everything that a request found. A part that does not apply is absent.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// How the request ended.
    pub status: Status,
    /// The command that was asked.
    pub command: Command,
    /// The language that answered.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub language: Option<String>,
    /// The result of `parse` or `subst`, or the term at which a run stopped.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub term: Option<String>,
    /// The equations that the derivations hide, when a layout is asked for.
    #[serde(skip)]
    pub(crate) equations: Vec<String>,
    /// The program's type.
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub ty: Option<String>,
    /// The types that were inferred for the free variables.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub environment: Option<Bindings>,
    /// The value or canonical form. A command that only changes the store has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<String>,
    /// The last store.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub store: Option<Bindings>,
    /// Where the result and the last store name cells, if pictures are asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pointers: Option<Vec<Pointer>>,
    /// The program's tree, if pictures are asked for. `subst` adds that of its result.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub trees: Vec<SyntaxTree>,
    /// What the program printed.
    pub output: Vec<String>,
    /// The free variables, sorted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub free: Option<Vec<String>>,
    /// The values of the unknowns, for each answer that was found.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub answers: Option<Vec<Bindings>>,
    /// Each way in which the program was found to end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outcomes: Option<Vec<Outcome>>,
    /// The configurations that the program can reach.
    #[serde(flatten)]
    pub graph: Option<Graph>,
    /// The verdict of `canonical`, `equiv`, `check` or `theorems`, in words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub summary: Option<String>,
    /// A formula of Hennessy-Milner logic that holds of the first of two programs, and not of the second.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub formula: Option<String>,
    /// The store on which two programs differ.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub witness: Option<Bindings>,
    /// Doubts about the program that did not stop it, each with its position.
    pub warnings: Vec<String>,
    /// Where a trace starts. Its `rules` are empty.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<Step>,
    /// The small steps taken.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub steps: Option<Vec<Step>>,
    /// How derivations are to be laid out.
    #[serde(skip)]
    pub layout: Option<Layout>,
    /// The derivation, or on failure as much of it as was built.
    #[serde(skip)]
    pub derivation: Option<Derivation>,
    /// The goal-oriented derivation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub goals: Option<Vec<GoalLine>>,
    /// The work of `unify` or of `type --show equations`.
    #[serde(skip)]
    pub unification: Option<Unification>,
    /// The approximants of a denotation over a range of stores.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub table: Option<Table>,
    /// What the search found for each theorem.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub theorems: Option<Vec<Theorem>>,
    /// What `prove` found for each theorem.
    #[serde(rename = "theorems", skip_serializing_if = "Option::is_none")]
    pub proofs: Option<Vec<Proof>>,
    /// The problems that `practice` made up.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub problems: Option<Vec<Problem>>,
    /// The language's definition.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<Sheet>,
    /// Why the answer is no, or unknown.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<Fault>,
    /// Those of its formulas, once it is to be typeset.
    #[serde(skip)]
    pub(crate) tokens: Tokens,
}

impl Report {
    /// A report that holds only its failure.
    pub(crate) fn failure(status: Status, fault: Fault) -> Self {
        Report { status, error: Some(fault), ..Report::default() }
    }
}

/// Why a request failed.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Fault {
    /// The reason, in one sentence. Terms stand between backquotes.
    pub message: String,
    /// The rule at fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rule: Option<String>,
    /// The name of the limit that was reached.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limit: Option<String>,
    /// The text at fault.
    #[serde(flatten)]
    pub place: Option<Place>,
    /// Another part of the same text that matters, such as an opener left unclosed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub related: Option<Place>,
    /// More lines: the premise, the rules that came nearest, the cycle, a hint.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

impl std::fmt::Display for Fault {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Fault {}

impl Fault {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Fault { message: message.into(), ..Fault::default() }
    }
}

/// The failure that names `limit`.
pub(crate) fn limit_fault(limit: Limit) -> Fault {
    Fault { limit: Some(limit.name().to_owned()), ..Fault::new(limit.to_string()) }
}

/// A stretch of text as it was typed. Lines and columns count characters from 1.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Place {
    /// The chapter or flag that holds the text, when it is not the program.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// The line of the first character.
    pub line: usize,
    /// The column of the first character.
    pub column: usize,
    /// The line of the last character.
    pub end_line: usize,
    /// The column just past the last character.
    pub end_column: usize,
    /// The first line's text. A very long line is cut around the place.
    pub excerpt: String,
    /// The characters of `excerpt` to underline, counted from 0, the end excluded.
    pub underline: (usize, usize),
    /// What to write beside the underline.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
}

/// What the search found for one theorem.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Theorem {
    /// The theorem's name.
    pub name: String,
    /// `unrefuted`, `refuted`, or `limit` for a search that tested too little.
    pub status: Status,
    /// Whether the chapter marks the claim as true.
    pub claimed: bool,
    /// How many cases met the hypotheses.
    pub tested: u64,
    /// The smallest counterexample found.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counterexample: Option<String>,
    /// Why the counterexample is one, or what the search left out.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}
