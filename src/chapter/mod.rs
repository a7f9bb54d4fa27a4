//! Files of Markdown to blocks with their places. `build.rs` includes this module, so it uses nothing else of the crate.

mod blocks;
mod contents;
mod fences;
pub mod files;
mod includes;
mod loader;
mod names;
mod questions;
mod repeats;
mod source;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::fmt;
use std::ops::{Range, RangeInclusive};

pub use contents::{Contents, SUMMARY};
pub use loader::{File, Files, LoadError, Loader};
pub use questions::{Kind, Question};
pub use repeats::Seen;
pub use source::{OPTIONS, Origin, Origins, Source, with_line_feeds};

/// The name of a fence that holds a unification problem, which needs no language.
pub const UNIFY: &str = "unify";

/// The language of Horn clauses. Its programs are rules themselves, so no block defines it.
pub const LOGIC: &str = "logic";

/// A Markdown file, reduced to what runs.
///
/// Its lines and bytes are counted with the includes in place. [`Chapter::place`] tells where a line is written.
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
    pub origins: Origins,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DefinitionKind {
    Syntax,
    Rules,
    Proof,
}

/// FNV-1a. The standard library's hash may differ between the compilers of a binary and of its engine.
pub fn fingerprint(bytes: impl Iterator<Item = u8>) -> u64 {
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

impl DefinitionKind {
    /// The first word of its fence.
    pub fn keyword(self) -> &'static str {
        match self {
            DefinitionKind::Syntax => "syntax",
            DefinitionKind::Rules => "rules",
            DefinitionKind::Proof => "proof",
        }
    }
}

/// A `syntax`, `rules` or `proof` block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    pub kind: DefinitionKind,
    pub language: String,
    pub extends: Option<String>,
    /// The line of the opening fence, counted from 1.
    pub line: usize,
    /// The built-in book's is borrowed, since a command reads little of it.
    pub text: Cow<'static, str>,
    /// Those of its own lines, so that it can be loaded without its chapter.
    pub origins: Origins,
}

impl Definition {
    /// Its opening fence and its body.
    pub fn lines(&self) -> RangeInclusive<usize> {
        self.line..=self.line + self.text.lines().count()
    }

    /// Which of its lines in the chapter at `path` is written on `line` of `file`.
    pub fn line_from(&self, path: &str, file: &str, line: usize) -> Option<usize> {
        if self.origins.lines.is_empty() {
            return (file == path && self.lines().contains(&line)).then_some(line);
        }
        self.lines().find(|&own| self.origins.get(own).is_some_and(|at| *at.file == *file && at.line == line))
    }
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

impl Example {
    /// Its lines from the opening fence to the one after its last answer.
    pub fn lines(&self) -> RangeInclusive<usize> {
        let end = |section: &Section| match section.questions.last() {
            Some(question) => question.line + question.text.lines().count(),
            None => section.line + section.expected.lines().count() + 1,
        };
        self.line..=self.sections.last().map_or(self.line, end)
    }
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
    /// What an exercise asks about this output.
    pub questions: Vec<Question>,
}

/// A malformed block, or an include that fails.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChapterError {
    pub path: String,
    pub line: usize,
    pub message: String,
}

impl ChapterError {
    pub fn at(Origin { file, line }: Origin, message: String) -> ChapterError {
        ChapterError { path: file.to_string(), line, message }
    }
}

impl fmt::Display for ChapterError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}: {}", self.path, self.line, self.message)
    }
}

impl std::error::Error for ChapterError {}

impl Chapter {
    /// Reads a text that has no files around it, and so includes nothing.
    pub fn parse(path: &str, text: &str) -> Result<Chapter, Vec<ChapterError>> {
        Chapter::read(&Source::plain(path, text))
    }

    /// Reads a chapter, or gives each malformed block in order.
    ///
    /// Another chapter may define an example's language, so [`Chapter::check_names`] judges the fences' names.
    pub fn read(source: &Source) -> Result<Chapter, Vec<ChapterError>> {
        let mut chapter = Chapter { path: source.path.clone(), origins: source.origins.clone(), ..Chapter::default() };
        let fences::Outline { title, fences, mut faults } =
            fences::scan(&source.text, source.options, &|line| chapter.mention(line));
        chapter.title = title;
        for fence in &fences {
            if let Err(message) = blocks::add(&mut chapter, fence) {
                faults.push((fence.line, message));
            }
        }
        if faults.is_empty() {
            return Ok(chapter);
        }
        faults.sort_by_key(|(line, _)| *line);
        Err(faults.into_iter().map(|(line, message)| chapter.error(line, message)).collect())
    }

    /// The file and line in which one of its lines is written.
    pub fn place(&self, line: usize) -> Origin {
        self.origins.place(&self.path, line)
    }

    /// Whether one of its definitions has this line of this file.
    pub fn defines_at(&self, file: &str, line: usize) -> bool {
        self.definitions.iter().any(|block| block.line_from(&self.path, file, line).is_some())
    }

    /// How a message about one of its lines speaks of another.
    fn mention(&self, line: usize) -> String {
        match self.origins.get(line) {
            Some(Origin { file, line }) => format!("line {line} of {file}"),
            None => format!("line {line}"),
        }
    }

    pub fn error(&self, line: usize, message: String) -> ChapterError {
        ChapterError::at(self.place(line), message)
    }
}
