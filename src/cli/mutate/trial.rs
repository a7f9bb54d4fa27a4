//! Tries a language's examples and theorems on its mutants.

use crate::chapter::{Chapter, Example, Section};
use crate::examples::{self, Verdict};
use crate::query::{Command, Library, Request};
use crate::report::{Report, Status, Step};
use crate::rules::Language;

/// A wrong rule often makes a program endless, so examples are first run within these limits.
const SMALL_LIMITS: &str = "--fuel 20000 --max-output 1000000";
/// The sizes of the searches for a counterexample. Most mutants fall to the first.
const CASES: [u64; 2] = [100, 2000];

/// What passes in one language while none of its rules is changed.
pub struct Trial {
    library: Library,
    name: String,
    probes: Vec<Probe>,
    original: Language,
    /// The theorems that are claimed. One is dropped once it turns out that the search refutes it in the original too.
    theorems: Vec<String>,
    /// The places of the sections that fail already, and so can kill nothing.
    pub failing: Vec<String>,
}

/// One section of an example.
struct Probe {
    as_written: Example,
    limited: Example,
    meaning: Report,
    /// The rules in its derivations.
    rules: Vec<String>,
}

/// Why a section cannot serve as a probe.
enum Unfit {
    /// Its answer depends on the fuel.
    TooLong,
    Failing,
}

/// An answer without its presentation. Messages, positions, rules' names and derivations all quote the rules.
fn meaning(report: Report) -> Report {
    let Report { status, term, ty, environment, value, store, output, steps, mut answers, outcomes, graph, .. } =
        report;
    let configuration =
        |Step { term, store, output, label, .. }| Step { term, store, output, label, ..Step::default() };
    let steps = steps.map(|steps| steps.into_iter().map(configuration).collect());
    if let Some(answers) = &mut answers {
        answers.sort_by(|one, other| one.0.cmp(&other.0));
    }
    Report { status, term, ty, environment, value, store, output, steps, answers, outcomes, graph, ..Report::default() }
}

/// Whether an example of one section passes, and what its answer means.
fn ask(library: &Library, example: &Example) -> (bool, Report) {
    let outcome = examples::check(library, example).swap_remove(0);
    (outcome.verdict == Verdict::Passed, meaning(outcome.report))
}

/// The request of a section that asks what a program of `language` means. `check` only judges a derivation's shape.
fn question(language: &str, example: &Example, section: &Section) -> Option<Request> {
    use Command::{Ask, Canonical, Denote, Derive, Equiv, Graph, Run, Steps, Type};
    let request = examples::request(example, section).ok()?;
    let asks_the_rules =
        matches!(request.command, Type | Run | Steps | Graph | Derive | Canonical | Equiv | Ask | Denote);
    (asks_the_rules && request.language.as_deref() == Some(language)).then_some(request)
}

impl Probe {
    fn new(library: &Library, request: &Request, example: &Example, section: &Section) -> Result<Probe, Unfit> {
        let alone = |command| Example {
            sections: vec![Section { command, questions: Vec::new(), ..section.clone() }],
            ..example.clone()
        };
        let (as_written, limited) =
            (alone(section.command.clone()), alone(format!("{} {SMALL_LIMITS}", section.command)));
        let (passes, meaning) = ask(library, &limited);
        if !passes {
            let is_long = meaning.status == Status::Limit || ask(library, &as_written).0;
            return Err(if is_long { Unfit::TooLong } else { Unfit::Failing });
        }
        let rules = library.rules_used(request).into_iter().map(|(_, rule)| rule).collect();
        Ok(Probe { as_written, limited, meaning, rules })
    }

    fn objects(&self, (passes, meaning): &(bool, Report)) -> bool {
        !passes && *meaning != self.meaning
    }
}

impl Trial {
    pub fn new(mut library: Library, chapters: &[Chapter], language: &Language) -> Trial {
        // A mutant is run by its rules, so the original is too.
        let mut original = language.clone();
        original.pristine = false;
        library.set_language(original.clone());
        let (mut probes, mut failing) = (Vec::new(), Vec::new());
        for (chapter, example) in chapters.iter().flat_map(|own| own.examples.iter().map(move |each| (own, each))) {
            for section in &example.sections {
                let Some(request) = question(&language.name, example, section) else { continue };
                match Probe::new(&library, &request, example, section) {
                    Ok(probe) => probes.push(probe),
                    Err(Unfit::TooLong) => {}
                    Err(Unfit::Failing) => failing.push(chapter.place(section.line).to_string()),
                }
            }
        }
        probes.sort_by_key(|probe| probe.as_written.program.len());
        let stated = library.theorems(language).unwrap_or_default().into_iter();
        let theorems = stated.filter(|own| own.claimed && !own.is_lemma).map(|own| own.name).collect();
        Trial { library, name: language.name.clone(), probes, original, theorems, failing }
    }

    fn refutes(&self, library: &Library, theorem: &str, cases: u64) -> bool {
        let (language, only, cases) = (Some(self.name.clone()), vec![theorem.to_owned()], Some(cases));
        let request = Request { command: Command::Theorems, language, only, cases, ..Request::default() };
        library.answer(&request).theorems.iter().flatten().any(|own| own.status == Status::Refuted)
    }

    /// Whether the search refutes a theorem in the mutant that it does not refute in the original.
    fn breaks_a_theorem(&mut self, cases: u64) -> bool {
        for theorem in self.theorems.clone() {
            if self.refutes(&self.library, &theorem, cases) {
                let mut unchanged = self.library.clone();
                unchanged.set_language(self.original.clone());
                if !self.refutes(&unchanged, &theorem, cases) {
                    return true;
                }
                self.theorems.retain(|own| *own != theorem);
            }
        }
        false
    }

    /// Whether an example or a theorem fails in `mutant`, which changes `rule`.
    ///
    /// One that is listed as equivalent would outlast every long search, so it gets only the short ones.
    pub fn kills(&mut self, mutant: Language, rule: &str, is_listed: bool) -> bool {
        self.library.set_language(mutant);
        let mut order: Vec<usize> = (0..self.probes.len()).collect();
        order.sort_by_key(|&at| !self.probes[at].rules.iter().any(|used| used == rule));
        let mut undecided = Vec::new();
        for at in order {
            let answer = ask(&self.library, &self.probes[at].limited);
            if answer.1.status == Status::Limit {
                undecided.push(at);
            } else if self.probes[at].objects(&answer) {
                return true;
            }
        }
        if self.breaks_a_theorem(CASES[0]) {
            return true;
        }
        let objects = |probe: &Probe| probe.objects(&ask(&self.library, &probe.as_written));
        !is_listed && (undecided.into_iter().any(|at| objects(&self.probes[at])) || self.breaks_a_theorem(CASES[1]))
    }
}
