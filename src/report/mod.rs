//! The answer to a request, as plain data. Integers, terms and types are strings.

mod asked;
mod built;
mod explored;
mod pictures;
mod practice;
mod proofs;
mod tokens;
mod walk;

use serde::{Serialize, Serializer};

pub use self::asked::{Command, Layout};
pub(crate) use self::built::{Built, Remark, RemarkKind};
pub use self::explored::{Configuration, Graph, Outcome, Transition};
pub use self::pictures::{Occurrence, Pointer, SyntaxNode, SyntaxTree};
pub use self::practice::Problem;
pub use self::proofs::{Proof, RoutineCase};
pub(crate) use self::proofs::{WrittenLine, WrittenProof};
pub(crate) use self::tokens::{Formula, Kind, Token, Tokens, quotations};
use crate::limits::Limit;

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

/// A language's grammar and rules, as its chapters write them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Sheet {
    /// The language's title.
    pub title: String,
    /// The words that are metavariables once their digits and primes are removed.
    pub metavariables: Vec<String>,
    /// The words that the grammar reserves.
    pub keywords: Vec<String>,
    /// The sorts.
    pub grammar: Vec<SortText>,
    /// The rules, grouped by judgement.
    pub rules: Vec<RuleText>,
    /// Those of its productions and rules, once it is to be typeset.
    #[serde(skip)]
    pub(crate) tokens: Tokens,
}

/// A sort of a grammar.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SortText {
    /// Its metavariables.
    pub names: Vec<String>,
    /// What a member is called.
    pub noun: String,
    /// Its productions. A built-in sort, such as the integers, has none.
    pub productions: Vec<String>,
}

impl SortText {
    pub(crate) fn formulas(&self) -> impl Iterator<Item = &String> {
        self.names.iter().chain(&self.productions)
    }
}

/// An inference rule.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct RuleText {
    /// The rule's name.
    pub name: String,
    /// The name of the judgement that it concludes.
    pub judgement: String,
    /// Its premises and side conditions.
    pub premises: Vec<String>,
    /// Its conclusion.
    pub conclusion: String,
    /// The language whose block states it, which may be one that this language extends.
    pub language: String,
    /// The chapter that states it.
    pub file: String,
    /// The line of its bar.
    pub line: usize,
    /// Whether it is an equation of a function, which is written with no bar and no name.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub equation: bool,
}

impl RuleText {
    /// The word that follows an equation: `if` before its premises, `otherwise`, or none.
    pub(crate) fn guard(&self) -> &'static str {
        if !self.premises.is_empty() {
            "if"
        } else if self.name.ends_with(" otherwise") {
            "otherwise"
        } else {
            ""
        }
    }
}
