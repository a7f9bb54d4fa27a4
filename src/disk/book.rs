//! Finds the chapters of a book or of a plain folder.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use mdbook_driver::config::Config;
use pulldown_cmark::Options;

use super::{Disk, FileError, Loader};
use crate::chapter::{Contents, Files, files};
use crate::limits::Limits;

pub const CONFIGURATION: &str = "book.toml";

/// A folder with a `book.toml`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Book {
    root: PathBuf,
}

impl Book {
    /// The nearest book at or above `path`. Its paths are relative if it lies under the working folder.
    pub fn enclosing(path: &Path) -> Option<Book> {
        let (written, real) = (files::shortened(&std::path::absolute(path).ok()?), fs::canonicalize(path).ok()?);
        // A chapter in a linked folder is kept outside its book, so the way to it is searched first.
        let written = if files::identity(&written) == real { &written } else { &real };
        let root = written.ancestors().chain(real.ancestors()).find(|folder| folder.join(CONFIGURATION).is_file())?;
        let root = &files::identity(root);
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

    /// What `book.toml` says, under what mdbook's environment variables say.
    pub fn config(&self) -> Result<Config, FileError> {
        let file = self.root.join(CONFIGURATION);
        let text = super::with_line_feeds(Disk(Limits::default().source).read(&file)?);
        let config = text.parse().and_then(|mut config: Config| config.update_from_env().map(|()| config));
        config.map_err(|error| FileError::Unreadable(file, io::Error::other(format!("{error:#}"))))
    }

    /// The book's chapters, and a loader for them. `limit` is the length of the longest.
    pub fn open(&self, limit: usize) -> Result<(Contents, Loader), FileError> {
        let config = self.config()?;
        Ok((contents_of(&self.root.join(&config.book.src), limit)?, loader_for(&config, limit)))
    }

    /// The same for what `path` stands for: a book, a folder of Markdown files, or one file.
    pub fn open_path(path: &Path, limit: usize) -> Result<(Contents, Loader), FileError> {
        if let Some(book) = Book::at(path) {
            return book.open(limit);
        }
        let alone = || Contents { listed: vec![path.to_owned()], ..Contents::default() };
        let contents = if path.is_dir() { contents_of(path, limit)? } else { alone() };
        let config = Book::enclosing(path).and_then(|book| book.config().ok());
        Ok((contents, loader_for(&config.unwrap_or_default(), limit)))
    }
}

pub fn contents_of(folder: &Path, limit: usize) -> Result<Contents, FileError> {
    Contents::of(folder, &Disk(limit)).map_err(|error| FileError::Unreadable(folder.to_owned(), error))
}

/// A loader that reads chapters as mdbook does under `config`.
pub fn loader_for(config: &Config, limit: usize) -> Loader {
    let mut loader = Loader::new(Disk(limit));
    loader.expands = config.build.use_default_preprocessors || config.contains_key("preprocessor.links");
    for (key, option) in [("definition-lists", Options::ENABLE_DEFINITION_LIST), ("admonitions", Options::ENABLE_GFM)] {
        if matches!(config.get(&format!("output.html.{key}")), Ok(Some(false))) {
            loader.options.remove(option);
        }
    }
    loader
}
