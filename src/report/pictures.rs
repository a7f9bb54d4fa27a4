//! What `--draw` adds to a report. It says what is joined to what, and a renderer decides where it goes.

use serde::Serialize;

/// The abstract syntax tree of a term.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SyntaxTree {
    /// The term, on a line.
    pub term: String,
    /// The root, then each child's nodes in turn.
    pub nodes: Vec<SyntaxNode>,
}

/// A construct, or a leaf.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SyntaxNode {
    /// The construct with `_` for each child, an infix operator alone, or a leaf's text.
    pub label: String,
    /// The positions of its children in [`SyntaxTree::nodes`].
    pub children: Vec<usize>,
    /// What a variable does here, in a language with binders.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub occurrence: Option<Occurrence>,
}

/// What a variable does at one place in a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Occurrence {
    /// It is declared.
    Binder,
    /// It is used, and the node at this position declares it.
    BoundBy(usize),
    /// It is used, and nothing declares it.
    Free,
}

/// A place where a term, or the value in a cell, names a cell of the store.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Pointer {
    /// The cell whose value holds it, if the term does not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<String>,
    /// The characters that it takes in that text, counted from 0, the end excluded.
    pub at: (usize, usize),
    /// The cell that it names.
    pub to: String,
}
