//! Programs, chapters and books as files.

mod book;
mod encoding;

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

pub use book::Book;
use encoding::Coding;
pub use encoding::{lines_with_endings, with_line_feeds};

use crate::chapter::{Chapter, ChapterError};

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
    #[error("{}", .0.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n"))]
    Malformed(Vec<ChapterError>),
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

    pub fn chapter(&self) -> Result<Chapter, FileError> {
        let text = with_line_feeds(self.text.clone());
        Chapter::parse(&self.path.display().to_string(), &text).map_err(FileError::Malformed)
    }

    /// Replaces the file's text at one stroke, keeping its encoding, its permissions and any symbolic link to it.
    pub fn replace(&self, text: &str) -> Result<(), FileError> {
        self.write(text).map_err(|error| FileError::Unwritable(self.path.clone(), error))
    }

    fn write(&self, text: &str) -> io::Result<()> {
        let lacking = || format!("{} lacks some symbols of the answers; save it as UTF-8", self.coding.name());
        let bytes = self.coding.encode(text).ok_or_else(|| io::Error::other(lacking()))?;
        let path = fs::canonicalize(&self.path)?;
        let permissions = fs::metadata(&path)?.permissions();
        if permissions.readonly() {
            return Err(io::Error::other("it is read-only"));
        }
        if Some(fs::read(&path)?) != self.coding.encode(&self.text) {
            return Err(io::Error::other("it changed while its examples ran"));
        }
        let mut draft = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
        draft.write_all(&bytes)?;
        draft.as_file().set_permissions(permissions)?;
        draft.as_file().sync_all()?;
        draft.persist(&path)?;
        Ok(())
    }
}
