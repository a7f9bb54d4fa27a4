//! Markdown to blocks with their positions.

/// A Markdown file, reduced to what runs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Chapter {
    /// The path that messages show.
    pub path: String,
    /// The first heading.
    pub title: String,
    pub definitions: Vec<Definition>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DefinitionKind {
    Syntax,
    Rules,
}

/// A `syntax` or `rules` block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    pub kind: DefinitionKind,
    pub language: String,
    pub extends: Option<String>,
    /// The line of the opening fence, counted from 1.
    pub line: usize,
    pub text: String,
}
