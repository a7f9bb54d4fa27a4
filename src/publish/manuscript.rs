//! Finds the book that a command means, on disk or inside the binary.

use std::fs;
use std::path::{Path, PathBuf};

use mdbook_driver::config::Config;
use tempfile::TempDir;

use super::{Failure, site};
use crate::disk::Book;
use crate::embedded::book_files;

/// A book's sources.
pub struct Manuscript {
    root: Option<PathBuf>,
}

/// A manuscript on disk, for as long as this lives.
pub struct Opened {
    pub root: PathBuf,
    pub config: Config,
    _unpacked: Option<TempDir>,
}

impl Manuscript {
    /// The book in `folder` or in its `book/`. With no folder, the one here, or else Rulebook's own.
    pub fn find(folder: Option<&Path>) -> Result<Self, Failure> {
        let Some(folder) = folder else {
            return Ok(Manuscript { root: Book::here().map(|book| Path::new(".").join(book.root())) });
        };
        let book = Book::at(folder).or_else(|| Book::at(&folder.join("book"))).ok_or_else(|| {
            Failure::Unusable(format!(
                "{0} has no book.toml; `rulebook init {0}` starts a book there",
                folder.display()
            ))
        })?;
        Ok(Manuscript { root: Some(book.root().to_owned()) })
    }

    /// The book's folder. The one that the binary carries has none.
    pub fn root(&self) -> Option<&Path> {
        self.root.as_deref()
    }

    pub(super) fn open(&self) -> Result<Opened, Failure> {
        let (root, unpacked) = match &self.root {
            Some(root) => (root.clone(), None),
            None => {
                let folder = scratch()?;
                book_files().iter().try_for_each(|(path, bytes)| write(&folder.path().join(path), bytes))?;
                (folder.path().to_owned(), Some(folder))
            }
        };
        let book = Book::at(&root).ok_or_else(|| Failure::Unusable(format!("{} has no book.toml", root.display())))?;
        let config = book.config()?;
        Ok(Opened { root, config, _unpacked: unpacked })
    }

    /// The folder that the site goes to, once it is known that writing there harms nothing.
    pub fn destination(&self, asked: Option<PathBuf>) -> Result<PathBuf, Failure> {
        let Opened { root, config, .. } = &self.open()?;
        let usual = if self.root.is_some() { root.join(&config.build.build_dir) } else { "rulebook-site".into() };
        let out = asked.unwrap_or_else(|| usual.strip_prefix(".").unwrap_or(&usual).to_owned());
        let absolute = std::path::absolute(&out).map_err(Failure::to("write to", &out))?;
        let existing = absolute.ancestors().find_map(|folder| fs::canonicalize(folder).ok());
        let sources = fs::canonicalize(root.join(&config.book.src)).ok();
        if existing.zip(sources).is_some_and(|(out, sources)| out.starts_with(sources)) {
            return Err(Failure::Unusable(format!(
                "{} is among the book's sources; give another --out",
                out.display()
            )));
        }
        site::check_destination(&out)?;
        Ok(out)
    }
}

pub(super) fn scratch() -> Result<TempDir, Failure> {
    TempDir::with_prefix("rulebook-").map_err(Failure::to("make a folder in", &std::env::temp_dir()))
}

/// Writes a file, and the folders above it.
pub(super) fn write(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    path.parent()
        .map_or(Ok(()), fs::create_dir_all)
        .and_then(|()| fs::write(path, bytes))
        .map_err(Failure::to("write", path))
}
