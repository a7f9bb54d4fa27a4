//! A book's Markdown to its site, through mdbook.

mod answers;
mod challenge;
mod delimiters;
mod edition;
mod example;
mod finishing;
mod generated;
mod links;
mod manuscript;
mod markdown;
mod playground;
mod render;
mod serve;
mod site;
mod sources;
mod starter;
mod warnings;
pub mod wasm;

use std::io::{self, Read};
use std::path::Path;

use answers::Answers;
use edition::Edition;
pub use manuscript::Manuscript;
use mdbook_driver::book::Book;
use mdbook_preprocessor::PreprocessorContext;
pub use serve::{News, Server};
pub use site::Site;
pub use starter::start_book;

use crate::disk::FileError;
use crate::render::html::each;

/// Why there is no site.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// A file, a folder, a port or a tool cannot be used.
    #[error("{0}")]
    Unusable(String),
    /// Blocks or definitions cannot be read.
    #[error("{}\nerror: the book has malformed blocks, so it was not built", .0.join("\n"))]
    Malformed(Vec<String>),
    /// Examples fail, or includes, links, references or formulas are wrong.
    #[error("{}\nerror: the book has {} fault(s), so it was not built", .0.join("\n"), .0.len())]
    Wrong(Vec<String>),
}

impl Failure {
    /// For `map_err`: the failure to `act` on `path`.
    fn to<'a>(act: &'a str, path: &'a Path) -> impl Fn(io::Error) -> Failure + 'a {
        move |error| Failure::Unusable(format!("cannot {act} {}: {error}", path.display()))
    }

    /// Why these chapters cannot be read. An include that fails counts as a broken link does.
    fn of_chapters(errors: &[FileError]) -> Failure {
        let mut faults = Vec::new();
        for fault in errors.iter().map(ToString::to_string) {
            if !faults.contains(&fault) {
                faults.push(fault);
            }
        }
        let are_includes = errors.iter().all(|error| matches!(error, FileError::Includes(_)));
        if are_includes { Failure::Wrong(faults) } else { Failure::Malformed(faults) }
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        Failure::Unusable(error.to_string())
    }
}

impl From<anyhow::Error> for Failure {
    fn from(error: anyhow::Error) -> Self {
        error.downcast().unwrap_or_else(|other| Failure::Unusable(format!("{other:#}")))
    }
}

/// What runs the examples that a reader changes.
#[derive(Clone)]
pub enum Live {
    No,
    /// This WebAssembly module, in the reader's browser.
    Wasm(Vec<u8>),
    /// `rulebook serve`.
    Server,
}

/// Builds a book, perhaps many times. An example runs again only if it or a definition has changed.
#[derive(Default)]
pub struct Publisher {
    answers: Answers,
    /// What mdbook warned of in the last build, whether or not that succeeded.
    pub warnings: Vec<String>,
}

impl Publisher {
    /// Replaces each chapter's blocks, formulas and references by HTML.
    fn typeset(&mut self, context: &PreprocessorContext, book: &mut Book, live: &Live) -> Result<Edition, Failure> {
        let edition = Edition::read(context, book, &mut self.answers)?;
        let mut faults = Vec::new();
        let texts: Vec<_> = edition.pages.iter().map(|page| markdown::typeset(&edition, page, &mut faults)).collect();
        if !faults.is_empty() {
            return Err(Failure::Wrong(faults));
        }
        let engine = match live {
            Live::No => None,
            Live::Wasm(_) => Some("wasm"),
            Live::Server => Some("server"),
        };
        book.for_each_chapter_mut(|chapter| {
            if let Some(index) = edition.pages.iter().position(|page| Some(&page.path) == chapter.path.as_ref()) {
                let playground = edition.playground_attribute(&edition.pages[index]);
                let marker =
                    each(engine, |engine| format!("\n\n<div hidden data-engine=\"{engine}\"{playground}></div>\n"));
                chapter.content = texts[index].clone() + &marker;
            }
        });
        Ok(edition)
    }
}

/// Answers mdbook, which sends a book as JSON and takes the typeset one back.
pub fn preprocess(input: impl Read) -> Result<String, Failure> {
    let (context, mut book) = mdbook_preprocessor::parse_input(input)?;
    Publisher::default().typeset(&context, &mut book, &Live::No)?;
    serde_json::to_string(&book).map_err(|error| Failure::Unusable(error.to_string()))
}
