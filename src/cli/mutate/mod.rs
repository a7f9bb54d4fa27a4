//! `rulebook mutate`: checks that the examples and theorems notice every small change to a rule.

mod ledger;
mod proofs;
mod trial;

use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use self::ledger::{Ledger, MutantName};
use self::trial::Trial;
use super::Refusal;
use super::console::Console;
use crate::chapter::{Chapter, DefinitionKind, Seen};
use crate::disk::{Book, Disk, FileError, Loader};
use crate::limits::Limits;
use crate::query::Library;
use crate::report::Status;
use crate::rules::Language;
use crate::theorems::mutation;

#[derive(clap::Args)]
pub struct Arguments {
    /// A book, or chapters with the rules and their examples [default: the book in this folder]
    #[arg(value_name = "CHAPTER.md")]
    paths: Vec<PathBuf>,
    /// Mutates only this language [default: those in the table of counts, or else all]
    #[arg(short, long, value_name = "LANGUAGE")]
    language: Vec<String>,
    /// Checks instead that no mutant has a theorem that is both refuted and proved
    #[arg(long)]
    proofs: bool,
}

/// The chapters that were named. A library belongs to one thread, so each thread makes its own from these.
#[derive(Default)]
struct Sources {
    chapters: Vec<Chapter>,
    is_book: bool,
    ledger: Ledger,
}

/// What became of one mutant.
struct Fate {
    name: MutantName,
    survived: bool,
    /// The file and line of the rule.
    place: String,
    text: Option<String>,
}

pub fn run(arguments: &Arguments, console: &mut Console) -> Result<u8, Refusal> {
    let sources = Sources::read(&arguments.paths)?;
    let library = sources.library();
    if let Some(fault) = library.faults().into_iter().next() {
        return Err(Refusal::Definition(Box::new(fault)));
    }
    if arguments.proofs {
        return Ok(proofs::run(&sources, &arguments.language, console));
    }
    let languages = if arguments.language.is_empty() { sources.languages() } else { arguments.language.clone() };
    let has_rules = |name: &String| library.language(name).is_ok_and(|own| !sources.rules_of(&own).is_empty());
    if let Some(name) = languages.iter().find(|name| !has_rules(name)) {
        return Err(Refusal::Usage(format!("these chapters state no rule of a language `{name}`")));
    } else if languages.is_empty() {
        return Err(Refusal::Usage("these chapters have no `rules` block to mutate".to_owned()));
    }
    let mut complaints = Vec::new();
    for name in &languages {
        let (rules, failing) = sources.mutate(name);
        for place in failing {
            console.complain(&format!("warning: {place}: this fails with no rule changed, so it kills nothing\n"));
        }
        let fates: Vec<&Fate> = rules.iter().flatten().collect();
        let survivors = fates.iter().filter(|fate| fate.survived).count();
        let explained = fates.iter().filter(|fate| fate.survived && sources.explains(fate)).count();
        let (count, killed) = (fates.len(), fates.len() - survivors);
        console.print(&format!(
            "{name}: {count} mutants, {killed} killed, {explained} equivalent, {} unexplained\n",
            survivors - explained
        ));
        console.flush();
        complaints.extend(sources.complaints(name, &fates, [rules.len(), count, explained]));
    }
    let unchecked = sources.ledger.equivalents.iter().filter(|(_, name)| !languages.contains(&name.language));
    for (place, name) in unchecked.filter(|_| arguments.language.is_empty()) {
        complaints.push(format!("{place}: `{}` is not one of the languages that are mutated", name.language));
    }
    complaints.iter().for_each(|complaint| console.print(&format!("{complaint}\n")));
    Ok(if complaints.is_empty() { Status::Ok } else { Status::Refuted }.exit_code())
}

impl Sources {
    fn read(paths: &[PathBuf]) -> Result<Sources, Refusal> {
        let missing = || Refusal::Usage("name a book or a chapter, since no book.toml is here or above".to_owned());
        let book = match paths {
            [] => Some(Book::here().ok_or_else(missing)?),
            [path] => Book::at(path),
            _ => None,
        };
        let limit = Limits::default().source;
        let opened = match &book {
            Some(book) => vec![book.open(limit)?],
            None => paths.iter().map(|path| Book::open_path(path, limit)).collect::<Result<_, _>>()?,
        };
        let mut sources = Sources { is_book: book.is_some(), ..Sources::default() };
        let (mut loader, mut seen) = (Loader::new(Disk(limit)), Seen::default());
        for (contents, own) in opened {
            loader.read_like(&own);
            for path in loader.order(&contents) {
                let source = loader.source(&path).map_err(FileError::from)?;
                let chapter = Chapter::read(&source).map_err(FileError::Malformed)?;
                sources.ledger.read(&source).map_err(Refusal::Usage)?;
                sources.chapters.push(seen.without_repeats(chapter));
            }
        }
        Ok(sources)
    }

    fn library(&self) -> Library {
        let mut library = Library::builtin();
        if self.is_book {
            library.add_book(self.chapters.clone());
        } else {
            self.chapters.iter().for_each(|chapter| library.add_chapter(chapter.clone()));
        }
        library
    }

    /// The languages of the table of counts, or else all that have rules.
    fn languages(&self) -> Vec<String> {
        let mut names: Vec<String> = self.ledger.counts.iter().map(|count| count.language.clone()).collect();
        if names.is_empty() {
            let blocks = self.chapters.iter().flat_map(|chapter| &chapter.definitions);
            let library = self.library();
            for block in blocks.filter(|block| block.kind == DefinitionKind::Rules) {
                // A block may only remove rules.
                let states_one = library.language(&block.language).is_ok_and(|own| !self.rules_of(&own).is_empty());
                names.extend((states_one && !names.contains(&block.language)).then(|| block.language.clone()));
            }
        }
        names
    }

    /// The positions of the rules that these chapters state for a language. An inherited rule is its parent's.
    fn rules_of(&self, language: &Language) -> Vec<usize> {
        let is_own = |index: &usize| {
            let rule = &language.rules[*index];
            rule.language == language.name
                && self.chapters.iter().any(|chapter| chapter.defines_at(&rule.bar.file, rule.bar.line))
        };
        (0..language.rules.len()).filter(is_own).collect()
    }

    /// The fates of each rule's mutants, and the examples that fail anyway. Each processor takes the next rule left.
    fn mutate(&self, name: &str) -> (Vec<Vec<Fate>>, Vec<String>) {
        let (next, failing) = (AtomicUsize::new(0), OnceLock::new());
        let work = || {
            let (library, mut done) = (self.library(), Vec::new());
            let Ok(language) = library.language(name) else { return done };
            let (rules, mut trial) = (self.rules_of(&language), None);
            while let Some(&index) = rules.get(next.fetch_add(1, Ordering::Relaxed)) {
                let trial = trial.get_or_insert_with(|| Trial::new(library.clone(), &self.chapters, &language));
                failing.get_or_init(|| trial.failing.clone());
                let rule = &language.rules[index];
                let fate = |mutation::Mutant { change, language, text }| {
                    let name = MutantName { language: name.to_owned(), rule: rule.name.clone(), change };
                    let survived = !trial.kills(language, &rule.name, self.is_listed(&name));
                    Fate { name, survived, place: format!("{}:{}", rule.bar.file, rule.bar.line), text }
                };
                done.push((index, mutation::mutants(&language, index).into_iter().map(fate).collect()));
            }
            done
        };
        let mut done: Vec<(usize, Vec<Fate>)> = thread::scope(|scope| {
            let count = thread::available_parallelism().map_or(1, usize::from);
            let workers: Vec<_> = (0..count).map(|_| scope.spawn(work)).collect();
            let results = workers.into_iter().map(|worker| worker.join());
            results.flat_map(|result| result.unwrap_or_else(|panic| std::panic::resume_unwind(panic))).collect()
        });
        done.sort_by_key(|(index, _)| *index);
        (done.into_iter().map(|(_, fates)| fates).collect(), failing.into_inner().unwrap_or_default())
    }

    fn explains(&self, fate: &Fate) -> bool {
        self.is_listed(&fate.name)
    }

    fn is_listed(&self, mutant: &MutantName) -> bool {
        self.ledger.equivalents.iter().any(|(_, name)| name == mutant)
    }

    /// Where the fates of a language's mutants and the chapters' tables disagree.
    fn complaints(&self, language: &str, fates: &[&Fate], figures: [usize; 3]) -> Vec<String> {
        let mut complaints = Vec::new();
        for Fate { name, place, text, .. } in fates.iter().filter(|fate| fate.survived && !self.explains(fate)) {
            let text = text.as_ref().map_or_else(String::new, |text| format!("\n    {text}"));
            complaints.push(format!("{place}: `{}` of `{language}` survives `{}`{text}", name.rule, name.change));
        }
        for (place, name) in self.ledger.equivalents.iter().filter(|(_, name)| name.language == language) {
            let problem = match fates.iter().find(|fate| fate.name == *name) {
                Some(fate) if fate.survived => continue,
                Some(_) => "is killed, so it is not equivalent",
                None => "does not exist",
            };
            complaints.push(format!("{place}: the mutant `{}` of `{}` {problem}", name.change, name.rule));
        }
        let figures = figures.map(|figure| figure.to_string());
        for count in self.ledger.counts.iter().filter(|count| count.language == language && count.figures != figures) {
            let row = format!("| `{language}` | {} |", figures.join(" | "));
            complaints.push(format!("{}: this count is out of date, and should read {row}", count.place));
        }
        complaints
    }
}
