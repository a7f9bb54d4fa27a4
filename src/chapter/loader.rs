//! Reads chapters with their includes. The build script and every command read them through this.

use std::collections::HashMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use pulldown_cmark::Options;

use super::contents::Contents;
use super::includes::{self, Directive, Form};
use super::{Chapter, ChapterError, OPTIONS, Origin, Origins, Source, files, with_line_feeds};

/// How deep includes may lie within includes, as in mdbook.
const DEEPEST: usize = 10;

/// Where the files are kept.
pub trait Files {
    type Error: Display;

    fn read(&self, path: &Path) -> Result<String, Self::Error>;

    /// A path that is the same for every way to reach the file.
    fn identity(&self, path: &Path) -> PathBuf {
        files::identity(path)
    }

    /// How many bytes a chapter may include.
    fn limit(&self) -> usize {
        usize::MAX
    }
}

/// Why there is no chapter.
#[derive(Debug)]
pub enum LoadError<E> {
    Unreadable(E),
    Includes(Vec<ChapterError>),
    Malformed(Vec<ChapterError>),
}

/// A file as it was read, with its own line endings.
#[derive(Clone)]
pub struct File {
    /// What origins call it, however it was reached.
    pub name: Arc<str>,
    pub path: PathBuf,
    pub text: Rc<str>,
}

/// Reads each file once, so that all the chapters see one state of it under one name.
#[derive(Clone)]
pub struct Loader<F> {
    files: F,
    known: HashMap<PathBuf, File>,
    /// Each file that a chapter has asked to include, whether or not it exists.
    pub included: Vec<PathBuf>,
    /// `book.toml` can turn includes off, and some of Markdown's options.
    pub expands: bool,
    pub options: Options,
}

impl<F: Files> Loader<F> {
    pub fn new(files: F) -> Self {
        Loader { files, known: HashMap::new(), included: Vec::new(), expands: true, options: OPTIONS }
    }

    /// Reads Markdown as `other` does from now on.
    pub fn read_like(&mut self, other: &Self) {
        self.expands = other.expands;
        self.options = other.options;
    }

    pub fn file(&mut self, path: &Path) -> Result<File, F::Error> {
        let identity = self.files.identity(path);
        if let Some(file) = self.known.get(&identity) {
            return Ok(file.clone());
        }
        let text = self.files.read(path)?.trim_start_matches('\u{feff}').into();
        let file = File { name: path.display().to_string().into(), path: path.to_owned(), text };
        self.known.insert(identity, file.clone());
        Ok(file)
    }

    /// The file that an origin names.
    pub fn named(&self, name: &str) -> Option<&File> {
        self.known.values().find(|file| *file.name == *name)
    }

    /// Takes `file` for the one at its path from now on.
    pub fn substitute(&mut self, file: File) {
        self.known.insert(self.files.identity(&file.path), file);
    }

    pub fn source(&mut self, path: &Path) -> Result<Source, LoadError<F::Error>> {
        let file = self.file(path).map_err(LoadError::Unreadable)?;
        self.expand(path, &file.name, &file.text).map_err(LoadError::Includes)
    }

    pub fn chapter(&mut self, path: &Path) -> Result<Chapter, LoadError<F::Error>> {
        Chapter::read(&self.source(path)?).map_err(LoadError::Malformed)
    }

    /// The chapters in the order in which they load.
    ///
    /// An unlisted file that another includes comes last, so that only what nothing includes counts as its own. If it
    /// cannot be read by itself, it is a fragment and no chapter.
    pub fn order(&mut self, contents: &Contents) -> Vec<PathBuf> {
        let mut included = Vec::new();
        for path in contents.listed.iter().chain(&contents.unlisted) {
            let Ok(source) = self.source(path) else { continue };
            for Origin { file, .. } in source.origins.lines {
                if *file != *source.path && !included.contains(&file) {
                    included.push(file);
                }
            }
        }
        let (mut order, mut last) = (contents.listed.clone(), Vec::new());
        for path in &contents.unlisted {
            if !self.file(path).is_ok_and(|file| included.contains(&file.name)) {
                order.push(path.clone());
            } else if self.chapter(path).is_ok() {
                last.push(path.clone());
            }
        }
        order.extend(last);
        order
    }

    /// Puts the includes into `text`, which stands at `path` and which messages call `name`.
    pub fn expand(&mut self, path: &Path, name: &str, text: &str) -> Result<Source, Vec<ChapterError>> {
        let text = with_line_feeds(text.to_owned());
        if !self.expands || includes::next(&text, 0).is_none() {
            return Ok(Source { options: self.options, ..Source::plain(name, &text) });
        }
        let source = Source {
            options: self.options,
            origins: Origins { first: 1, lines: Vec::new() },
            ..Source::plain(name, "")
        };
        let room = Some(self.files.limit());
        let mut expansion =
            Expansion { loader: self, source, line_is_blank: true, open: Vec::new(), room, faults: Vec::new() };
        let numbers = (1..=text.split('\n').count()).collect();
        expansion.add(&Excerpt { path: path.to_owned(), name: name.into(), text, numbers });
        let Expansion { mut source, faults, .. } = expansion;
        if source.origins.lines.iter().zip(1..).all(|(origin, line)| *origin.file == *name && origin.line == line) {
            source.origins = Origins::default();
        }
        if faults.is_empty() { Ok(source) } else { Err(faults) }
    }
}

/// Some lines of a file.
struct Excerpt {
    path: PathBuf,
    name: Arc<str>,
    text: String,
    /// Each line's number in the file.
    numbers: Vec<usize>,
}

impl Excerpt {
    fn origin(&self, index: usize) -> Origin {
        Origin { file: self.name.clone(), line: self.numbers.get(index).copied().unwrap_or(1) }
    }
}

/// A chapter on its way to being whole.
struct Expansion<'a, F> {
    loader: &'a mut Loader<F>,
    source: Source,
    /// Whether the last line holds nothing yet but a list's indentation or a quotation's `>`.
    line_is_blank: bool,
    /// The includes that are under way.
    open: Vec<Origin>,
    /// How many more bytes may be included, until there have been too many.
    room: Option<usize>,
    faults: Vec<ChapterError>,
}

impl<F: Files> Expansion<'_, F> {
    fn add(&mut self, excerpt: &Excerpt) {
        let text = &excerpt.text;
        let (mut copied, mut index) = (0, 0);
        while let Some((range, directive)) = includes::next(text, copied) {
            self.copy(&text[copied..range.start], excerpt, index);
            index += text[copied..range.start].matches('\n').count();
            match directive {
                Directive::Escaped => {
                    let starts_line = self.is_at_line_start() || self.line_is_blank;
                    self.copy(&text[range.start + 1..range.end], excerpt, index);
                    if starts_line {
                        self.source.escaped.push(self.source.origins.lines.len());
                    }
                }
                Directive::Title(title) => self.source.title = Some(title.to_owned()),
                Directive::Include(file, form) => {
                    let at = excerpt.origin(index);
                    if let Err(reason) = self.include(&excerpt.path.with_file_name("").join(file), &form, &at) {
                        let fault = ChapterError::at(at, format!("`{}` fails: {reason}", &text[range.clone()]));
                        if !self.faults.contains(&fault) {
                            self.faults.push(fault);
                        }
                    }
                }
            }
            index += text[range.clone()].matches('\n').count();
            copied = range.end;
        }
        self.copy(&text[copied..], excerpt, index);
    }

    fn include(&mut self, path: &Path, form: &Form, at: &Origin) -> Result<(), String> {
        let Some(room) = self.room else { return Ok(()) };
        if self.open.contains(at) {
            return Err("the includes go round in a circle".to_owned());
        }
        if self.open.len() == DEEPEST {
            return Err(format!("includes lie at most {DEEPEST} deep"));
        }
        // Above a linked folder, `..` does not undo the step before it.
        let (short, files) = (files::shortened(path), &self.loader.files);
        let path = if !path.exists() || files.identity(&short) == files.identity(path) { &short } else { path };
        if !self.loader.included.iter().any(|known| known == path) {
            self.loader.included.push(path.to_owned());
        }
        let file = self.loader.file(path).map_err(|error| error.to_string())?;
        let lines = includes::select(&with_line_feeds(file.text.to_string()), form);
        let (numbers, lines): (_, Vec<_>) = lines.map_err(|lack| format!("{} {lack}", file.name))?.into_iter().unzip();
        let text = lines.join("\n");
        self.room = room.checked_sub(text.len());
        if self.room.is_none() {
            return Err(format!("the chapter includes more than {} bytes", self.loader.files.limit()));
        }
        self.open.push(at.clone());
        self.add(&Excerpt { path: path.to_owned(), name: file.name, text, numbers });
        self.open.pop();
        Ok(())
    }

    fn is_at_line_start(&self) -> bool {
        self.source.text.is_empty() || self.source.text.ends_with('\n')
    }

    /// Adds text that starts on the excerpt's line at `index`. A line made of pieces belongs to its first words.
    fn copy(&mut self, text: &str, excerpt: &Excerpt, index: usize) {
        for (piece, index) in text.split_inclusive('\n').zip(index..) {
            let is_blank = piece.chars().all(|character| character.is_whitespace() || character == '>');
            if self.is_at_line_start() {
                self.source.origins.lines.push(excerpt.origin(index));
                self.line_is_blank = is_blank;
            } else if self.line_is_blank && !is_blank {
                self.source.origins.lines.pop();
                self.source.origins.lines.push(excerpt.origin(index));
                self.line_is_blank = false;
            }
            self.source.text.push_str(piece);
        }
    }
}
