//! Finds the chapters of a book or of a plain folder.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use mdbook_driver::config::Config;

use super::FileError;
use crate::chapter::files;

const CONFIGURATION: &str = "book.toml";

/// A folder with a `book.toml`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Book {
    root: PathBuf,
}

impl Book {
    /// The nearest book at or above `path`. Its paths are relative if it lies under the working folder.
    pub fn enclosing(path: &Path) -> Option<Book> {
        let path = fs::canonicalize(path).ok()?;
        let root = path.ancestors().find(|folder| folder.join(CONFIGURATION).is_file())?;
        let here = env::current_dir().and_then(fs::canonicalize).unwrap_or_default();
        Some(Book { root: root.strip_prefix(here).unwrap_or(root).to_owned() })
    }

    /// The book that a command means when it is given none: the one around the working folder, or `book/` in it.
    pub fn here() -> Option<Book> {
        Book::enclosing(Path::new("book")).or_else(|| Book::enclosing(Path::new(".")))
    }

    /// The book whose root is `folder`.
    pub fn at(folder: &Path) -> Option<Book> {
        folder.join(CONFIGURATION).is_file().then(|| Book { root: folder.to_owned() })
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The chapters, in the order of the summary.
    pub fn chapters(&self) -> Result<Vec<PathBuf>, FileError> {
        let file = self.root.join(CONFIGURATION);
        let configuration = Config::from_disk(&file)
            .map_err(|error| FileError::Unreadable(file, io::Error::other(format!("{error:#}"))))?;
        markdown_under(&self.root.join(configuration.book.src))
    }

    /// The chapters that `path` stands for: a book's, a folder's Markdown files, or the file itself.
    pub fn chapters_at(path: &Path) -> Result<Vec<PathBuf>, FileError> {
        match Book::at(path) {
            Some(book) => book.chapters(),
            None if path.is_dir() => markdown_under(path),
            None => Ok(vec![path.to_owned()]),
        }
    }
}

fn markdown_under(folder: &Path) -> Result<Vec<PathBuf>, FileError> {
    let found = files::chapters(folder).map_err(|error| FileError::Unreadable(folder.to_owned(), error))?;
    Ok(found.into_iter().map(|file| folder.join(file)).collect())
}
