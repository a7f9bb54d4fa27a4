//! `rulebook test`: runs the examples of Markdown files against the definitions on disk.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::Refusal;
use super::console::Console;
use super::load::{self, Languages};
use crate::chapter::files::identity;
use crate::chapter::{Chapter, ChapterError, Contents, Example, File, LoadError, Origin, Seen};
use crate::disk::{Book, Disk, FileError, Loader, TextFile};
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
    /// Runs only the example with this name, or around this line; FILE:LINE for one that is included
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
    let mut run = Run { arguments, console, passed: 0, blessed: 0, failures: Vec::new(), malformed: Vec::new() };
    let mut groups: Vec<(Option<Book>, Vec<PathBuf>)> = Vec::new();
    let mut seen = std::collections::HashSet::new();
    for (around, contents, mut loader) in named(arguments)? {
        run.reject(&contents.faults);
        for file in loader.order(&contents).into_iter().filter(|file| seen.insert(identity(file))) {
            // A folder may hold many books. A listed chapter belongs to the one that lists it, wherever it is kept.
            let book = around.clone().filter(|_| contents.listed.contains(&file)).or_else(|| Book::enclosing(&file));
            match groups.iter_mut().find(|(other, _)| *other == book) {
                Some((_, files)) => files.push(file),
                None => groups.push((book, vec![file])),
            }
        }
    }
    for (book, files) in groups {
        run.group(book.as_ref(), &files)?;
    }
    if !arguments.only.is_empty() && run.passed + run.blessed + run.failures.len() + run.malformed.len() == 0 {
        return Err(Refusal::Usage(format!("no example has the name or line {}", arguments.only.join(" or "))));
    }
    Ok(run.summarise().exit_code())
}

/// For each path that was given: the book that it lies in, its chapters, and their loader.
fn named(arguments: &Arguments) -> Result<Vec<(Option<Book>, Contents, Loader)>, Refusal> {
    if arguments.paths.is_empty() {
        let missing = || Refusal::Usage("name a chapter or a folder, since no book.toml is here or above".to_owned());
        let book = Book::here().ok_or_else(missing)?;
        let (contents, loader) = book.open(arguments.max_source)?;
        return Ok(vec![(Some(book), contents, loader)]);
    }
    let open = |path: &PathBuf| {
        let (contents, loader) = Book::open_path(path, arguments.max_source)?;
        if contents.is_empty() && contents.faults.is_empty() {
            return Err(Refusal::Usage(format!("{} holds no Markdown file", path.display())));
        }
        Ok((Book::enclosing(path), contents, loader))
    };
    arguments.paths.iter().map(open).collect()
}

/// A chapter that is tested.
struct Target<'a> {
    file: &'a Path,
    chapter: Chapter,
    /// The positions of the examples that are to run.
    selected: Vec<usize>,
}

fn fault(error: &ChapterError) -> Fault {
    Fault { place: Some(load::place(error)), ..Fault::new(&error.message) }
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
        let limit = self.arguments.max_source;
        let (contents, mut loader) = match book {
            Some(book) => book.open(limit)?,
            None => (Contents::default(), Loader::new(Disk(limit))),
        };
        // Messages call a file what the user called it.
        for file in files {
            loader.file(file)?;
        }
        let mut targets = self.targets(&mut loader, files)?;
        let mut library = Languages::load(&self.arguments.spec, limit)?.library;
        let (in_book, mut seen) = (loader.order(&contents), Seen::default());
        let mut loose: Vec<_> = targets.iter().map(|target| (identity(target.file), &target.chapter)).collect();
        let named: Vec<_> = files.iter().map(|file| identity(file)).collect();
        let (mut chapters, mut bystanders) = (Vec::new(), Vec::new());
        for path in &in_book {
            let key = identity(path);
            if let Some(index) = loose.iter().position(|(other, _)| *other == key) {
                chapters.push(seen.without_repeats(loose.remove(index).1.clone()));
            } else if !named.contains(&key) {
                match loader.chapter(path).map_err(FileError::from) {
                    Ok(chapter) => {
                        chapters.push(seen.without_repeats(chapter.clone()));
                        bystanders.push(chapter);
                    }
                    Err(error) => self.console.complain(&format!("warning: a chapter is left out: {error}\n")),
                }
            }
        }
        if book.is_some() {
            library.add_book(chapters);
        }
        loose.into_iter().for_each(|(_, chapter)| library.add_chapter(seen.without_repeats(chapter.clone())));
        self.report_faults(&library, &targets, &bystanders);
        let all = [files, &in_book].concat();
        for target in &mut targets {
            self.reject(&library.misnamed(&target.chapter));
            self.chapter(&library, &mut loader, &all, target)?;
            self.proofs(&library, &target.chapter);
        }
        Ok(())
    }

    /// The proofs that a chapter has for one language count as one example.
    fn proofs(&mut self, library: &Library, chapter: &Chapter) {
        for blocks in examples::proof_blocks([chapter]).iter().filter(|_| self.arguments.only.is_empty()) {
            let report = library.check_blocks(blocks, false);
            match examples::unproved(blocks, &report) {
                Some(error) => {
                    self.say(&format!("{error}\n"));
                    self.failures.push(fault(&error));
                }
                None => self.passed += 1,
            }
        }
    }

    /// Reads the chapters, and reports those that cannot be read.
    fn targets<'a>(&mut self, loader: &mut Loader, files: &'a [PathBuf]) -> Result<Vec<Target<'a>>, Refusal> {
        let (mut targets, mut seen) = (Vec::new(), Seen::default());
        for file in files {
            match loader.chapter(file) {
                Ok(chapter) => {
                    let runs = |example| self.is_selected(&chapter, example) && seen.is_first(&chapter, example);
                    let runs = chapter.examples.iter().map(runs);
                    let selected = (0..).zip(runs).filter(|(_, runs)| *runs).map(|(index, _)| index).collect();
                    targets.push(Target { file, chapter, selected });
                }
                Err(LoadError::Includes(errors)) => {
                    for error in errors {
                        self.say(&format!("{error}\n"));
                        self.failures.push(fault(&error));
                    }
                }
                Err(LoadError::Malformed(errors)) => self.reject(&errors),
                Err(LoadError::Unreadable(error)) => return Err(error.into()),
            }
        }
        Ok(targets)
    }

    /// A wrong definition in one of the book's other chapters fails only the examples that need it.
    fn report_faults(&mut self, library: &Library, targets: &[Target], bystanders: &[Chapter]) {
        // What a chapter includes is loaded with the first that includes it.
        let has_includes = targets.iter().any(|target| !target.chapter.origins.lines.is_empty());
        let is_wanted = |path: &str| {
            targets.iter().any(|target| target.chapter.path == path)
                || bystanders
                    .iter()
                    .any(|other| other.path == path && (has_includes || !other.origins.lines.is_empty()))
        };
        for fault in library.faults_touching(&is_wanted) {
            let is_ours = targets.iter().any(|target| load::is_in(&fault, &target.chapter))
                || !bystanders.iter().any(|chapter| load::is_in(&fault, chapter));
            if is_ours && !self.malformed.contains(&fault) {
                let style = Style { colour: self.console.colour(), file: None };
                self.say(&text::answer(&Report::failure(Status::SyntaxError, fault.clone()), style));
                self.malformed.push(fault);
            }
        }
    }

    fn reject(&mut self, errors: &[ChapterError]) {
        for error in errors {
            if !self.malformed.contains(&fault(error)) {
                self.say(&format!("{error}\n"));
                self.malformed.push(fault(error));
            }
        }
    }

    fn is_selected(&self, chapter: &Chapter, example: &Example) -> bool {
        let names = |only: &String| {
            let (file, line) = only.rsplit_once(':').unwrap_or((&chapter.path, only));
            let is_there = |place: Origin| {
                line.parse() == Ok(place.line) && identity(Path::new(&*place.file)) == identity(Path::new(file))
            };
            example.name.as_ref() == Some(only) || example.lines().any(|line| is_there(chapter.place(line)))
        };
        self.arguments.only.is_empty() || self.arguments.only.iter().any(names)
    }

    /// Runs a chapter's examples. Blessing must leave `all` the chapters reading as they should.
    fn chapter(
        &mut self,
        library: &Library,
        loader: &mut Loader,
        all: &[PathBuf],
        target: &mut Target,
    ) -> Result<(), Refusal> {
        // Blessing moves the lines below it, and messages speak of the files as they now are.
        if self.arguments.bless {
            target.chapter = loader.chapter(target.file).map_err(FileError::from)?;
        }
        let chapter = &target.chapter;
        let misnamed = library.misnamed(chapter);
        let (mut positions, mut results) = (Vec::new(), Vec::new());
        for (index, example) in chapter.examples.iter().enumerate() {
            let Origin { file, line } = chapter.place(example.line);
            if target.selected.contains(&index) && !misnamed.iter().any(|at| at.line == line && *at.path == *file) {
                positions.push(index);
                results.push((example, examples::check(library, example)));
            }
        }
        let is_stale = |outcome: &examples::Outcome| outcome.verdict == Verdict::Stale;
        let blesses = self.arguments.bless && results.iter().any(|(_, outcomes)| outcomes.iter().any(is_stale));
        let mut moved = None;
        if blesses {
            let changes = examples::blessed(loader, all, chapter, &results).map_err(Refusal::Usage)?;
            TextFile::replace(&changes)?;
            changes.into_iter().for_each(|(old, text)| loader.substitute(File { text: text.into(), ..old }));
            moved = Some(loader.chapter(target.file).map_err(FileError::from)?);
        }
        let chapter = moved.as_ref().unwrap_or(chapter);
        for (index, (example, mut outcomes)) in positions.into_iter().zip(results) {
            let changed = blesses && outcomes.iter().any(is_stale);
            let example = chapter.examples.get(index).unwrap_or(example);
            for (outcome, section) in outcomes.iter_mut().zip(&example.sections) {
                outcome.section = section;
                if blesses && is_stale(outcome) {
                    outcome.verdict = Verdict::Passed;
                    self.say(&format!("{}: blessed `--- {}`\n", chapter.place(section.line), section.command));
                }
            }
            match examples::describe("rulebook", chapter, example, &outcomes) {
                Some(message) => {
                    self.say(&format!("{message}\n"));
                    self.failures.push(fault(&chapter.error(example.line, message)));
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
