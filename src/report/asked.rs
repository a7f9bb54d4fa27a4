//! The parts of a request that its report repeats.

use serde::{Deserialize, Serialize};

/// What is asked. Each is the command of the same name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Command {
    /// The program in the book's spelling.
    Parse,
    /// Its principal type.
    Type,
    /// Its value and final store.
    #[default]
    Run,
    /// Each small step.
    Steps,
    /// The big-step derivation.
    Derive,
    /// The denotation at a store.
    Denote,
    /// The most general unifier of a set of equations.
    Unify,
    /// The result of a substitution.
    Subst,
    /// The free variables.
    Fv,
    /// Whether a term is a canonical form.
    Canonical,
    /// Whether two programs are equivalent.
    Equiv,
    /// Whether a written derivation or trace follows the rules.
    Check,
    /// A search for counterexamples to the language's theorems.
    Theorems,
    /// The language's grammar and rules.
    Rules,
    /// Whether a judgement holds, and for which values of its unknowns.
    Ask,
    /// The configurations that a program can reach, and the steps between them.
    Graph,
    /// Fresh problems, with their solutions.
    Practice,
    /// Whether the proofs of the language's theorems are right.
    Prove,
}

/// How a derivation is laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Layout {
    /// Premises over a bar.
    Tree,
    /// One line for each judgement, with its premises indented below.
    Outline,
    /// Each rule used, with its premises and conclusion, in the order of completion.
    List,
    /// The goal-oriented derivation.
    Goals,
    /// The type equations and their solution.
    Equations,
}
