//! Programs, chapters and books as files.

mod book;
mod encoding;

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

pub use book::{Book, CONFIGURATION, contents_of, loader_for};
use encoding::Coding;
pub use encoding::lines_with_endings;

pub use crate::chapter::with_line_feeds;
use crate::chapter::{self, ChapterError, Files, LoadError};

/// Why a file cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum FileError {
    #[error("cannot read {}: {}", .0.display(), reason(.1))]
    Unreadable(PathBuf, io::Error),
    #[error("cannot write {}: {}", .0.display(), reason(.1))]
    Unwritable(PathBuf, io::Error),
    #[error("{} is a binary file, not text in UTF-8, UTF-16 or Windows-1252", .0.display())]
    Binary(PathBuf),
    #[error("{} is longer than the source size limit of {} bytes; raise it with --max-source", .0.display(), .1)]
    TooLong(PathBuf, usize),
    #[error("{}", listed(.0))]
    Includes(Vec<ChapterError>),
    #[error("{}", listed(.0))]
    Malformed(Vec<ChapterError>),
}

impl From<LoadError<FileError>> for FileError {
    fn from(error: LoadError<FileError>) -> Self {
        match error {
            LoadError::Unreadable(error) => error,
            LoadError::Includes(errors) => FileError::Includes(errors),
            LoadError::Malformed(errors) => FileError::Malformed(errors),
        }
    }
}

fn listed(errors: &[ChapterError]) -> String {
    errors.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n")
}

/// The files on disk, in any encoding, up to this many bytes each.
#[derive(Clone, Copy)]
pub struct Disk(pub usize);

pub type Loader = chapter::Loader<Disk>;

impl Files for Disk {
    type Error = FileError;

    fn read(&self, path: &Path) -> Result<String, FileError> {
        Ok(TextFile::open(path, self.0)?.text)
    }

    fn limit(&self) -> usize {
        self.0
    }
}

/// The system's words, without its error number.
fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}

/// A text file as it was when it was read.
pub struct TextFile {
    pub path: PathBuf,
    /// The text, with the file's own line endings.
    pub text: String,
    coding: Coding,
}

impl TextFile {
    /// Reads a file of at most `limit` bytes.
    pub fn open(path: &Path, limit: usize) -> Result<Self, FileError> {
        let file = File::open(path).map_err(|error| FileError::Unreadable(path.to_owned(), error))?;
        TextFile::read(path, file, limit)
    }

    /// Reads no further than `limit` bytes, so an endless stream is refused like a long file.
    pub fn read(path: &Path, source: impl Read, limit: usize) -> Result<Self, FileError> {
        let path = path.to_owned();
        let mut bytes = Vec::new();
        if let Err(error) = source.take((limit as u64).saturating_add(1)).read_to_end(&mut bytes) {
            return Err(FileError::Unreadable(path, error));
        }
        if bytes.len() > limit {
            return Err(FileError::TooLong(path, limit));
        }
        match Coding::decode(&bytes) {
            Some((text, coding)) => Ok(TextFile { path, text, coding }),
            None => Err(FileError::Binary(path)),
        }
    }

    /// Gives each file its new text in place of the one that was read, or if one cannot take it, changes none.
    ///
    /// A file changes at one stroke, and keeps its encoding, its permissions and any symbolic link to it.
    pub fn replace(changes: &[(chapter::File, String)]) -> Result<(), FileError> {
        let mut drafts = Vec::new();
        for (old, text) in changes {
            let draft = TextFile::open(&old.path, usize::MAX)?.draft(&old.text, text);
            drafts.push(draft.map_err(|error| FileError::Unwritable(old.path.clone(), error))?);
        }
        for (draft, path) in drafts {
            draft.persist(&path).map_err(|failure| FileError::Unwritable(path, failure.error))?;
        }
        Ok(())
    }

    /// A file that holds `text`, and the path whose place it is to take.
    fn draft(&self, old: &str, text: &str) -> io::Result<(tempfile::NamedTempFile, PathBuf)> {
        let lacking = || format!("{} lacks some symbols of the answers; save it as UTF-8", self.coding.name());
        let bytes = self.coding.encode(text).ok_or_else(|| io::Error::other(lacking()))?;
        let path = fs::canonicalize(&self.path)?;
        let permissions = fs::metadata(&path)?.permissions();
        if permissions.readonly() {
            return Err(io::Error::other("it is read-only"));
        }
        if self.text.trim_start_matches('\u{feff}') != old {
            return Err(io::Error::other("it changed while its examples ran"));
        }
        let mut draft = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
        draft.write_all(&bytes)?;
        draft.as_file().set_permissions(permissions)?;
        draft.as_file().sync_all()?;
        Ok((draft, path))
    }
}
