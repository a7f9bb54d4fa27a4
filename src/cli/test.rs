//! `rulebook test`: runs the examples of Markdown files against the definitions on disk.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::Refusal;
use super::console::Console;
use super::load::{self, Languages};
use crate::chapter::{Chapter, ChapterError, Example};
use crate::disk::{Book, FileError, TextFile};
use crate::examples::{self, Verdict};
use crate::limits::Limits;
use crate::query::Library;
use crate::render::text::{self, Style};
use crate::report::{Fault, Report, Status};

#[derive(clap::Args)]
pub struct Arguments {
    /// Chapters, folders of chapters or books [default: the book in this folder]
    #[arg(value_name = "CHAPTER.md")]
    paths: Vec<PathBuf>,
    /// Fills in empty expectations, and refreshes traces, trees and messages
    #[arg(long)]
    bless: bool,
    /// Runs only the example with this name, or around this line
    #[arg(long, value_name = "NAME|LINE")]
    only: Vec<String>,
    /// Loads the definitions of a chapter, without running its examples
    #[arg(long, value_name = "CHAPTER.md")]
    spec: Vec<PathBuf>,
    /// How the result is written
    #[arg(long, value_parser = ["text", "json"], default_value = "text")]
    format: String,
    /// The length of a chapter
    #[arg(long, value_name = "BYTES", default_value_t = Limits::default().source)]
    max_source: usize,
}

pub fn run(arguments: &Arguments, console: &mut Console) -> Result<u8, Refusal> {
    let mut groups: Vec<(Option<Book>, Vec<PathBuf>)> = Vec::new();
    for file in chapter_files(&arguments.paths)? {
        let book = Book::enclosing(&file);
        match groups.iter_mut().find(|(other, _)| *other == book) {
            Some((_, files)) => files.push(file),
            None => groups.push((book, vec![file])),
        }
    }
    let mut run = Run { arguments, console, passed: 0, blessed: 0, failures: Vec::new(), malformed: Vec::new() };
    for (book, files) in groups {
        run.group(book.as_ref(), &files)?;
    }
    if !arguments.only.is_empty() && run.passed + run.blessed + run.failures.len() + run.malformed.len() == 0 {
        return Err(Refusal::Usage(format!("no example has the name or line {}", arguments.only.join(" or "))));
    }
    Ok(run.summarise().exit_code())
}

/// The files that `paths` stand for, each once.
fn chapter_files(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Refusal> {
    let mut files = Vec::new();
    if paths.is_empty() {
        let missing = || Refusal::Usage("name a chapter or a folder, since no book.toml is here or above".to_owned());
        files = Book::here().ok_or_else(missing)?.chapters()?;
    }
    for path in paths {
        let found = Book::chapters_at(path)?;
        if found.is_empty() {
            return Err(Refusal::Usage(format!("{} holds no Markdown file", path.display())));
        }
        files.extend(found);
    }
    let mut seen = std::collections::HashSet::new();
    files.retain(|file| seen.insert(identity(file)));
    Ok(files)
}

fn identity(file: &Path) -> PathBuf {
    fs::canonicalize(file).unwrap_or_else(|_| file.to_owned())
}

/// The results so far.
struct Run<'a> {
    arguments: &'a Arguments,
    console: &'a mut Console,
    passed: usize,
    blessed: usize,
    /// The examples that failed.
    failures: Vec<Fault>,
    /// The blocks and definitions that cannot be read.
    malformed: Vec<Fault>,
}

impl Run<'_> {
    /// Tests `files`, which share `book` or have none, against one set of definitions.
    fn group(&mut self, book: Option<&Book>, files: &[PathBuf]) -> Result<(), Refusal> {
        let mut targets = Vec::new();
        for path in files {
            let file = TextFile::open(path, self.arguments.max_source)?;
            match file.chapter() {
                Ok(chapter) => targets.push((identity(path), file, chapter)),
                Err(FileError::Malformed(errors)) => self.reject(&errors),
                Err(error) => return Err(error.into()),
            }
        }
        let mut library = Languages::load(&self.arguments.spec, self.arguments.max_source)?.library;
        let mut loose: Vec<_> = targets.iter().collect();
        let mut bystanders = Vec::new();
        if let Some(book) = book {
            let mut chapters = Vec::new();
            for path in book.chapters()? {
                let key = identity(&path);
                if let Some(index) = loose.iter().position(|(other, ..)| *other == key) {
                    chapters.push(loose.remove(index).2.clone());
                } else if !files.iter().any(|file| identity(file) == key) {
                    match TextFile::open(&path, self.arguments.max_source).and_then(|file| file.chapter()) {
                        Ok(chapter) => chapters.push(chapter),
                        Err(error) => self.console.complain(&format!("warning: a chapter is left out: {error}\n")),
                    }
                    bystanders.push(path.display().to_string());
                }
            }
            library.add_book(chapters);
        }
        loose.into_iter().for_each(|(.., chapter)| library.add_chapter(chapter.clone()));
        let faults = library.faults_touching(&|path| targets.iter().any(|(.., chapter)| chapter.path == path));
        self.report_faults(faults, &bystanders);
        targets.iter().try_for_each(|(_, file, chapter)| self.chapter(&library, file, chapter))
    }

    /// A wrong definition in one of the book's other chapters fails only the examples that need it.
    fn report_faults(&mut self, faults: Vec<Fault>, bystanders: &[String]) {
        for fault in faults {
            let file = fault.place.as_ref().and_then(|place| place.file.as_ref());
            if !file.is_some_and(|file| bystanders.contains(file)) && !self.malformed.contains(&fault) {
                let style = Style { colour: self.console.colour(), file: None };
                self.say(&text::answer(&Report::failure(Status::SyntaxError, fault.clone()), style));
                self.malformed.push(fault);
            }
        }
    }

    fn reject(&mut self, errors: &[ChapterError]) {
        for error in errors {
            self.say(&format!("{error}\n"));
            self.malformed.push(Fault { place: Some(load::place(error)), ..Fault::new(&error.message) });
        }
    }

    fn is_selected(&self, example: &Example) -> bool {
        let last = example.sections.last().map_or(example.line, |end| end.line + end.expected.lines().count() + 1);
        let names = |only: &String| {
            example.name.as_ref() == Some(only) || only.parse().is_ok_and(|line| (example.line..=last).contains(&line))
        };
        self.arguments.only.is_empty() || self.arguments.only.iter().any(names)
    }

    fn chapter(&mut self, library: &Library, file: &TextFile, chapter: &Chapter) -> Result<(), Refusal> {
        let misnamed = chapter.check_names(&library.languages());
        self.reject(&misnamed);
        let runs = |example: &&Example| self.is_selected(example) && misnamed.iter().all(|at| at.line != example.line);
        let mut results: Vec<_> =
            chapter.examples.iter().filter(runs).map(|example| (example, examples::check(library, example))).collect();
        let is_stale = |outcome: &examples::Outcome| outcome.verdict == Verdict::Stale;
        let blesses = self.arguments.bless && results.iter().any(|(_, outcomes)| outcomes.iter().any(is_stale));
        if blesses {
            let text = examples::blessed(&file.text, &results);
            file.replace(&text.map_err(|reason| Refusal::Usage(format!("{}: {reason}", chapter.path)))?)?;
        }
        // Blessing moves the lines below it, and messages speak of the file as it now is.
        let moved = blesses.then(|| TextFile::open(&file.path, usize::MAX)?.chapter()).transpose()?;
        for (example, outcomes) in &mut results {
            let changed = blesses && outcomes.iter().any(is_stale);
            let index = chapter.examples.iter().position(|other| other.line == example.line);
            let example = moved.as_ref().and_then(|moved| moved.examples.get(index?)).unwrap_or(example);
            for (outcome, section) in outcomes.iter_mut().zip(&example.sections) {
                outcome.section = section;
                if blesses && is_stale(outcome) {
                    outcome.verdict = Verdict::Passed;
                    self.say(&format!("{}:{}: blessed `--- {}`\n", chapter.path, section.line, section.command));
                }
            }
            match examples::describe("rulebook", &chapter.path, example, outcomes) {
                Some(message) => {
                    self.say(&format!("{message}\n"));
                    let error = ChapterError { path: chapter.path.clone(), line: example.line, message };
                    self.failures.push(Fault { place: Some(load::place(&error)), ..Fault::new(error.message) });
                }
                None if changed => self.blessed += 1,
                None => self.passed += 1,
            }
        }
        Ok(())
    }

    fn say(&mut self, text: &str) {
        if self.arguments.format == "text" {
            self.console.print(text);
        }
    }

    fn summarise(mut self) -> Status {
        let status = match (self.malformed.len(), self.failures.len()) {
            (0, 0) => Status::Ok,
            (0, _) => Status::Refuted,
            _ => Status::SyntaxError,
        };
        let (passed, failed, blessed) = (self.passed, self.failures.len(), self.blessed);
        let rare =
            [(blessed, "blessed"), (self.malformed.len(), "malformed")].into_iter().filter(|(count, _)| *count > 0);
        let rare: String = rare.map(|(count, word)| format!(", {count} {word}")).collect();
        self.say(&format!("{passed} passed, {failed} failed{rare}\n"));
        if self.arguments.format == "json" {
            let failures: Vec<&Fault> = self.malformed.iter().chain(&self.failures).collect();
            let mut object = json!({"status": status, "command": "test", "passed": passed, "failed": failed,
                "blessed": blessed, "failures": failures});
            if let Some(first) = failures.first() {
                object["error"] = json!(first);
            }
            self.console.print(&format!("{object}\n"));
        }
        status
    }
}
