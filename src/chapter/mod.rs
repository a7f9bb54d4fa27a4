//! Markdown to blocks with their positions. `build.rs` includes this module, so it uses nothing else of the crate.

mod blocks;
mod fences;
pub mod files;
mod names;
#[cfg(test)]
mod tests;

use std::fmt;
use std::ops::Range;

/// The name of a fence that holds a unification problem, which needs no language.
pub const UNIFY: &str = "unify";

/// A Markdown file, reduced to what runs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Chapter {
    /// The path that messages show.
    pub path: String,
    /// The first heading.
    pub title: String,
    pub definitions: Vec<Definition>,
    pub examples: Vec<Example>,
    /// The name and line of each other fence. Only the set of languages tells whether one was meant as an example.
    pub listings: Vec<(String, usize)>,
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

/// A program with the commands that are asked about it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Example {
    /// The fence's name: a language, or [`UNIFY`].
    pub language: String,
    pub name: Option<String>,
    /// Whether the answers are to be hidden until the reader asks.
    pub exercise: bool,
    /// The line of the opening fence, counted from 1. The program starts on the next.
    pub line: usize,
    /// The bytes of the chapter from the opening fence to the closing one.
    pub range: Range<usize>,
    /// What stands before each line in the file: a list's indentation, a quotation's `>`.
    pub indent: String,
    /// The text before the first section, with no final line break. It may be empty.
    pub program: String,
    pub sections: Vec<Section>,
}

/// A `--- COMMAND FLAGS` line and the output expected of it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Section {
    /// What follows the dashes.
    pub command: String,
    /// The line of the dashes.
    pub line: usize,
    /// The lines below, up to the last that is not blank, with no final line break.
    pub expected: String,
    /// The bytes of those lines in the chapter, indentation and line breaks included.
    pub range: Range<usize>,
}

/// A malformed block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChapterError {
    pub path: String,
    pub line: usize,
    pub message: String,
}

impl fmt::Display for ChapterError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}: {}", self.path, self.line, self.message)
    }
}

impl std::error::Error for ChapterError {}

impl Chapter {
    /// Reads a chapter, or gives each malformed block in order.
    ///
    /// Another chapter may define an example's language, so [`Chapter::check_names`] judges the fences' names.
    pub fn parse(path: &str, text: &str) -> Result<Chapter, Vec<ChapterError>> {
        let outline = fences::scan(text);
        let mut chapter = Chapter { path: path.to_owned(), title: outline.title, ..Chapter::default() };
        let mut errors: Vec<_> =
            outline.faults.into_iter().map(|(line, message)| chapter.error(line, message)).collect();
        for fence in &outline.fences {
            if let Err(message) = blocks::add(&mut chapter, fence) {
                errors.push(chapter.error(fence.line, message));
            }
        }
        errors.sort_by_key(|error| error.line);
        if errors.is_empty() { Ok(chapter) } else { Err(errors) }
    }

    fn error(&self, line: usize, message: String) -> ChapterError {
        ChapterError { path: self.path.clone(), line, message }
    }
}
