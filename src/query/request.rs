//! A question about a program, as plain data.

use serde::{Deserialize, Serialize};

use crate::limits::Limits;
use crate::report::{Command, Layout};

/// What evaluates a program for `run`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Engine {
    /// The rules printed in the book.
    Rules,
    /// The hand-written interpreter.
    Fast,
}

/// How `equiv` compares programs whose steps have labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Equivalence {
    /// Strong bisimilarity.
    Strong,
    /// Weak bisimilarity, which does not see silent steps.
    Weak,
    /// Having the same finite sequences of labels.
    Trace,
}

/// A command with its programs and flags. A field is named after its flag.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Request {
    /// What is asked.
    pub command: Command,
    /// The language's name. Only `unify` needs none.
    pub language: Option<String>,
    /// The texts to read: two for `equiv`, none for `theorems` and `rules`, otherwise one. `prove` may have a proof.
    pub programs: Vec<String>,
    /// Reads the program as this sort, named by a metavariable such as `a`.
    #[serde(rename = "as")]
    pub sort: Option<String>,
    /// The initial store.
    pub store: Option<String>,
    /// The integers that the program reads.
    pub input: Option<String>,
    /// The types of free variables.
    pub env: Option<String>,
    /// The type to check the program against.
    pub is: Option<String>,
    /// The variable that `subst` replaces.
    pub var: Option<String>,
    /// The term that `subst` puts in its place.
    pub with: Option<String>,
    /// The names that `unify` takes as variables.
    pub vars: Option<String>,
    /// Evaluates without checking types first.
    pub unchecked: bool,
    /// Finds every answer or outcome, and not only the first.
    pub all: bool,
    /// Counts the states and transitions of a graph, and does not list them.
    pub count: bool,
    /// How programs with labelled steps are compared. By default, by strong bisimilarity.
    pub by: Option<Equivalence>,
    /// Tabulates the classes of states after each round of the test for bisimilarity.
    pub rounds: bool,
    /// Prints every grouping.
    pub parens: bool,
    /// Adds what pictures need: a term's tree, or the pointers into each store.
    pub draw: bool,
    /// Shows the derivation, laid out this way.
    pub show: Option<Layout>,
    /// The engine for `run`. By default the fast one, where it applies.
    pub engine: Option<Engine>,
    /// Reads each outermost loop as this approximant. A loop's body keeps its exact meaning.
    pub approx: Option<u64>,
    /// Tabulates the approximants over a range of stores, such as `x=0..4`.
    pub table: Option<String>,
    /// The one program that `theorems` tries, in place of a search.
    pub on: Option<String>,
    /// The seed of a random search.
    pub seed: Option<u64>,
    /// How many cases each theorem is tested on.
    pub cases: Option<u64>,
    /// The command that the problems of `practice` are for.
    pub kind: Option<Command>,
    /// How many problems `practice` makes. Its flag is `--count`.
    pub problems: Option<u64>,
    /// Keeps only the theorems or rules with these names.
    pub only: Vec<String>,
    /// The limits on work and size.
    pub limits: Limits,
}

impl Request {
    /// Asks `command` about `program`, with no flags.
    pub fn new(command: Command, language: &str, program: &str) -> Self {
        Request {
            command,
            language: Some(language.to_owned()),
            programs: vec![program.to_owned()],
            ..Request::default()
        }
    }
}
