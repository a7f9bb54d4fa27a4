//! Runs a book's examples on every core, and remembers the answers for the next build.

use std::collections::HashMap;
use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{panic, thread};

use super::Failure;
use crate::chapter::{Chapter, Definition, Example, Origins, Section, Seen};
use crate::examples;
use crate::query::{Command, Library, Posed, Request};
use crate::render::Format;
use crate::report::{Proof, Report};

/// The answer to one section of an example.
#[derive(Clone)]
pub struct Answer {
    pub request: Request,
    pub report: Report,
    /// The format and the output, if the section asks for another than text.
    pub export: Option<(Format, String)>,
    /// Each rule that was used, after the language that states it.
    pub rules: Vec<(String, String)>,
    /// What an exercise asks about it.
    pub questions: Vec<Posed>,
}

/// An example, less its place in the chapter.
type Key = (String, String, bool, Vec<Vec<String>>);

fn key(Example { language, program, exercise, sections, .. }: &Example) -> Key {
    let texts = sections.iter().map(|section| {
        let questions = section.questions.iter().map(|question| &question.text);
        [&section.command, &section.expected].into_iter().chain(questions).cloned().collect()
    });
    (language.clone(), program.clone(), *exercise, texts.collect())
}

/// The examples that are known to pass under `definitions`.
#[derive(Default)]
pub struct Answers {
    definitions: Vec<Definition>,
    known: HashMap<Key, Vec<Answer>>,
    /// Whether the next run takes the searches of the built-in book on trust. They take most of a build's time.
    pub is_hasty: bool,
    /// Whether the last run left a search out, and what the chapters state of such searches.
    pub has_trusted: bool,
    stated: HashMap<Key, Vec<Answer>>,
    /// By language, the proofs that its blocks have, with their routine cases.
    pub proofs: HashMap<String, Vec<Proof>>,
    /// The lines of the `proof` blocks when those were checked. A routine case is known by its line.
    proof_lines: Vec<usize>,
}

/// The built-in languages and those of a book.
pub fn library_of(chapters: &[Chapter]) -> Library {
    let (mut library, mut seen) = (Library::builtin(), Seen::default());
    library.add_book(chapters.iter().map(|chapter| seen.without_repeats(chapter.clone())).collect());
    library
}

impl Answers {
    pub fn of(&self, example: &Example) -> Vec<Answer> {
        let key = key(example);
        self.known.get(&key).or(self.stated.get(&key)).cloned().unwrap_or_default()
    }

    fn prove(&mut self, chapters: &[Chapter]) -> Result<(), Failure> {
        let groups = examples::proof_blocks(chapters);
        let lines: Vec<usize> = groups.iter().flatten().map(|(_, block)| block.line).collect();
        if lines == self.proof_lines {
            return Ok(());
        }
        let (library, mut faults) = (library_of(chapters), Vec::new());
        for blocks in &groups {
            let report = library.check_blocks(blocks, true);
            faults.extend(examples::unproved(blocks, &report).map(|error| error.to_string()));
            self.proofs.insert(blocks[0].1.language.clone(), report.proofs.unwrap_or_default());
        }
        if !faults.is_empty() {
            return Err(Failure::Wrong(faults));
        }
        self.proof_lines = lines;
        Ok(())
    }

    /// Runs each example of `chapters` that is not known to pass.
    pub fn run(&mut self, chapters: &[Chapter]) -> Result<(), Failure> {
        let definitions = chapters.iter().flat_map(|chapter| &chapter.definitions);
        let definitions: Vec<_> =
            definitions.map(|block| Definition { line: 0, origins: Origins::default(), ..block.clone() }).collect();
        if definitions != self.definitions {
            self.definitions = definitions;
            self.known.clear();
            self.proofs.clear();
            self.proof_lines.clear();
        }
        self.stated = if std::mem::take(&mut self.is_hasty) { stated_searches(chapters) } else { HashMap::new() };
        self.prove(chapters)?;
        let all = chapters.iter().flat_map(|chapter| chapter.examples.iter().map(move |example| (chapter, example)));
        self.has_trusted = all.clone().any(|(_, example)| self.stated.contains_key(&key(example)));
        let mut seen = Seen::default();
        let all = all.filter(|(chapter, example)| seen.is_first(chapter, example));
        let pending: Vec<_> = all.filter(|(_, example)| self.of(example).is_empty()).collect();
        let next = AtomicUsize::new(0);
        let work = || {
            let library = library_of(chapters);
            let taken = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let done = taken.map_while(|index| pending.get(index).map(|&(chapter, example)| (index, chapter, example)));
            done.map(|(index, chapter, example)| (index, answer(&library, chapter, example))).collect::<Vec<_>>()
        };
        let mut results: Vec<_> = thread::scope(|scope| {
            let cores = thread::available_parallelism().map_or(1, NonZero::get);
            let workers: Vec<_> = (0..cores.min(pending.len())).map(|_| scope.spawn(work)).collect();
            workers
                .into_iter()
                .flat_map(|worker| worker.join().unwrap_or_else(|why| panic::resume_unwind(why)))
                .collect()
        });
        results.sort_by_key(|(index, _)| *index);
        let mut faults = Vec::new();
        for (index, result) in results {
            match result {
                Ok(answers) => drop(self.known.insert(key(pending[index].1), answers)),
                Err(fault) => faults.push(fault),
            }
        }
        if faults.is_empty() { Ok(()) } else { Err(Failure::Wrong(faults)) }
    }
}

/// The built-in examples that only search for counterexamples, in languages that `chapters` leave as they are.
fn stated_searches(chapters: &[Chapter]) -> HashMap<Key, Vec<Answer>> {
    let library = library_of(chapters);
    let stated = |example: &Example, section: &Section| {
        let request = examples::request(example, section).ok().filter(|own| own.command == Command::Theorems)?;
        library.language(request.language.as_ref()?).ok().filter(|language| language.pristine)?;
        let export = Some((Format::Text, section.expected.clone()));
        Some(Answer { request, report: Report::default(), export, rules: Vec::new(), questions: Vec::new() })
    };
    let mut searches = HashMap::new();
    for (chapter, _) in crate::embedded::whole_chapters() {
        for example in chapter.examples.iter().filter(|example| !example.exercise) {
            if let Some(answers) = example.sections.iter().map(|section| stated(example, section)).collect() {
                searches.insert(key(example), answers);
            }
        }
    }
    searches
}

fn answer(library: &Library, chapter: &Chapter, example: &Example) -> Result<Vec<Answer>, String> {
    let outcomes = examples::check(library, example);
    if let Some(fault) = examples::describe("rulebook", chapter, example, &outcomes) {
        return Err(fault);
    }
    let answers = outcomes.into_iter().map(|mut outcome| {
        library.tokenise(&mut outcome.report);
        let asked = examples::invocation(example, outcome.section)?;
        let export = (asked.format != Format::Text).then_some((asked.format, outcome.actual));
        let (request, report) = (asked.request, outcome.report);
        let questions = examples::questions::posed(library, example, outcome.section, &request, &report);
        Ok(Answer { rules: library.rules_used(&request), request, report, export, questions })
    });
    answers.collect()
}
