//! Loads the chapters that a command names, and settles which language it means.

use std::path::{Path, PathBuf};

use super::Refusal;
use crate::chapter::{Chapter, ChapterError, Contents, LOGIC, Seen};
use crate::disk::{Book, Disk, FileError, Loader};
use crate::query::Library;
use crate::report::{Fault, Place};

/// The flags that pick a language for a command with no program.
#[derive(clap::Args)]
pub struct Choice {
    /// l1, l2, l2ref, imp, hofl, hofl-eager or one from --spec
    #[arg(short, long)]
    pub language: Option<String>,
    /// Loads a chapter, a folder of chapters or a book
    #[arg(long, value_name = "CHAPTER.md")]
    pub spec: Vec<PathBuf>,
}

/// The built-in languages, and those of the chapters that were added.
pub struct Languages {
    pub library: Library,
    /// The chapters that were added.
    pub chapters: Vec<Chapter>,
    seen: Seen,
    /// One loader gives a file one name, whichever of the chapters includes it.
    loader: Loader,
    /// The longest chapter that may be read, in bytes.
    limit: usize,
}

impl Languages {
    /// Each of `specs` is a chapter, a folder of chapters or a book.
    pub fn load(specs: &[PathBuf], limit: usize) -> Result<Self, Refusal> {
        let mut languages = Languages {
            library: Library::builtin(),
            chapters: Vec::new(),
            seen: Seen::default(),
            loader: Loader::new(Disk(limit)),
            limit,
        };
        for spec in specs {
            if let Some(book) = Book::at(spec) {
                languages.add_book(&book)?;
                continue;
            }
            let chapters = languages.read(Book::open_path(spec, limit)?)?;
            if chapters.iter().all(|chapter| chapter.definitions.is_empty()) {
                return Err(Refusal::Usage(format!("{} has no `syntax` or `rules` block", spec.display())));
            }
            for chapter in chapters {
                let chapter = languages.seen.without_repeats(chapter);
                languages.library.add_chapter(chapter.clone());
                languages.chapters.push(chapter);
            }
        }
        Ok(languages)
    }

    /// The first wrong definition in the chapters that were added, whichever language it belongs to.
    pub fn first_fault(&self) -> Option<Fault> {
        if self.chapters.is_empty() {
            return None;
        }
        let is_added = |file: &str| self.chapters.iter().any(|chapter| chapter.path == file);
        let mut faults = self.library.faults_touching(&is_added).into_iter();
        faults.find(|fault| self.chapters.iter().any(|chapter| is_in(fault, chapter)))
    }

    fn read(&mut self, (contents, own): (Contents, Loader)) -> Result<Vec<Chapter>, FileError> {
        self.loader.read_like(&own);
        self.loader.order(&contents).iter().map(|file| Ok(self.loader.chapter(file)?)).collect()
    }

    fn add_book(&mut self, book: &Book) -> Result<(), FileError> {
        // A book starts its languages afresh, so it repeats nothing that came before it.
        self.seen = Seen::default();
        let chapters = self.read(book.open(self.limit)?)?;
        let chapters: Vec<_> = chapters.into_iter().map(|chapter| self.seen.without_repeats(chapter)).collect();
        self.library.add_book(chapters.clone());
        self.chapters.extend(chapters);
        Ok(())
    }

    /// The language that `name` gives, or else a file's extension, or else the only one that was added.
    ///
    /// The book around the working folder is loaded if it may mean another language: if the name is unknown, or is
    /// one that Rulebook has gained since its first release.
    pub fn choose(&mut self, name: Option<&str>, files: &[&Path]) -> Result<String, Refusal> {
        let mut found = self.find(name, files);
        if found.as_ref().is_none_or(|language| self.library.is_bystander(language))
            && self.chapters.is_empty()
            && let Some(book) = Book::here()
        {
            let built_in = self.library.clone();
            self.add_book(&book)?;
            if found.is_some() && self.find(name, files).is_some_and(|language| self.library.is_bystander(&language)) {
                self.library = built_in;
                self.chapters.clear();
            }
            found = self.find(name, files);
        }
        found.ok_or_else(|| {
            let problem =
                name.map_or("name the language with -l".to_owned(), |name| format!("no language is called `{name}`"));
            Refusal::Usage(format!("{problem}; the languages are {}", self.names().join(", ")))
        })
    }

    /// Each name that `-l` takes.
    pub fn names(&self) -> Vec<String> {
        let mut names = self.library.languages();
        if self.library.is_logic(LOGIC) {
            names.push(LOGIC.to_owned());
        }
        names
    }

    fn find(&self, name: Option<&str>, files: &[&Path]) -> Option<String> {
        let mut names = self.names();
        names.retain(|language| name.is_none_or(|name| language.eq_ignore_ascii_case(name)));
        let (bystanders, others): (Vec<_>, Vec<_>) =
            names.into_iter().partition(|language| self.library.is_bystander(language));
        let called = |known: &[String], name: &str| {
            let exact = known.iter().find(|language| *language == name);
            exact.or_else(|| known.iter().find(|language| language.eq_ignore_ascii_case(name))).cloned()
        };
        if let Some(name) = name {
            return called(&others, name).or_else(|| called(&bystanders, name));
        }
        let by_extension = |known: &[String]| files.iter().find_map(|file| called(known, file.extension()?.to_str()?));
        let only_added = || {
            let mut added = self.chapters.iter().flat_map(|chapter| &chapter.definitions).map(|block| &block.language);
            let first = added.next()?;
            added.all(|language| language == first).then(|| first.clone())
        };
        by_extension(&others).or_else(only_added).or_else(|| by_extension(&bystanders))
    }
}

/// Whether a fault lies in one of a chapter's definitions.
pub fn is_in(fault: &Fault, chapter: &Chapter) -> bool {
    let Some(Place { file: Some(file), line, .. }) = &fault.place else { return false };
    *file == chapter.path || chapter.defines_at(file, *line)
}

/// The line of a malformed block.
pub fn place(ChapterError { path, line, .. }: &ChapterError) -> Place {
    Place { file: Some(path.clone()), line: *line, column: 1, end_line: *line, end_column: 1, ..Place::default() }
}
