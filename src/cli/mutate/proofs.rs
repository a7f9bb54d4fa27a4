//! `rulebook mutate --proofs`: checks that no change to a rule lets a proof stand while its theorem has a counterexample.

use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use super::Sources;
use crate::cli::console::Console;
use crate::limits::Budget;
use crate::proofs::{self, DEFAULT_FUEL, Phrases};
use crate::query::Library;
use crate::report::{Proof, Status};
use crate::rules::Language;
use crate::theorems::{self, Options, Standing, mutation};

/// Each theorem of each mutant is tested on so many cases. A language of the book gets more.
const MUTANT_CASES: u64 = 100;
const CASES: u64 = 300;

/// How many theorems with a proof are refuted, and the names of those among them that are proved all the same.
fn audit(library: &Library, language: &Language, cases: u64) -> (usize, Vec<String>) {
    let theorems = library.theorems(language).unwrap_or_default();
    let Ok(scripts) = proofs::scripts(language, &theorems, None) else { return (0, Vec::new()) };
    let options = Options { cases: Some(cases), ..Options::default() };
    let is_refuted = |at: usize| {
        theorems::search(language, &theorems[at], &options)
            .is_ok_and(|own| matches!(own.standing, Standing::Refuted(_)))
    };
    let prove = |scripts: &[_], at: usize| -> Option<Proof> {
        let phrases = Phrases { language, theorems: &theorems };
        proofs::prove(&phrases, scripts, &[at], proofs::Options::default(), &mut Budget::of(DEFAULT_FUEL)).pop()
    };
    // A lemma is tested through the theorems that rest on it.
    let is_tested = |at: &usize| scripts[*at].is_some() && !theorems[*at].is_lemma;
    let refuted: Vec<usize> = (0..theorems.len()).filter(is_tested).filter(|&at| is_refuted(at)).collect();
    let is_wrongly_proved = |&&at: &&usize| {
        // Most of these proofs fail by themselves, which is seen sooner with their lemmas taken for granted.
        let alone: Vec<_> = (0..scripts.len()).map(|own| scripts[own].clone().filter(|_| own == at)).collect();
        let is_false = |name: &String| theorems.iter().position(|own| own.name == *name).is_some_and(is_refuted);
        prove(&alone, at).is_some_and(|own| own.status == Status::Proved || !own.assumes.is_empty())
            && prove(&scripts, at).is_some_and(|own| own.status == Status::Proved && !own.assumes.iter().any(is_false))
    };
    (refuted.len(), refuted.iter().filter(is_wrongly_proved).map(|&at| theorems[at].name.clone()).collect())
}

/// Audits each language that has or inherits a proof, and the mutants of the rules that those with proofs of their own state.
pub fn run(sources: &Sources, wanted: &[String], console: &mut Console) -> u8 {
    let library = sources.library();
    // A language, and the rule of it that is mutated.
    let mut tasks: Vec<(String, Option<usize>)> = Vec::new();
    for name in library.languages().into_iter().filter(|name| wanted.is_empty() || wanted.contains(name)) {
        let Some(language) = library.language(&name).ok().filter(|own| !own.proofs.is_empty()) else { continue };
        let has_own = language.proofs.iter().any(|(own, _)| *own == name);
        let rules = (0..language.rules.len()).filter(|&at| has_own && language.rules[at].language == name);
        tasks.extend([None].into_iter().chain(rules.map(Some)).map(|rule| (name.clone(), rule)));
    }
    let next = AtomicUsize::new(0);
    let work = || {
        let (library, mut found) = (sources.library(), Vec::new());
        while let Some((name, rule)) = tasks.get(next.fetch_add(1, Ordering::Relaxed)) {
            let Ok(language) = library.language(name) else { continue };
            let Some(rule) = *rule else {
                found.push((name.clone(), audit(&library, &language, CASES)));
                continue;
            };
            for mutant in mutation::mutants(&language, rule) {
                let title = format!("{name}, {}: {}", language.rules[rule].name, mutant.change);
                found.push((title, audit(&library, &mutant.language, MUTANT_CASES)));
            }
        }
        found
    };
    let results: Vec<_> = thread::scope(|scope| {
        let cores = thread::available_parallelism().map_or(1, NonZero::get);
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
        workers.into_iter().flat_map(|own| own.join().unwrap_or_else(|why| std::panic::resume_unwind(why))).collect()
    });
    let (mut refuted, mut wrong) = (0, 0);
    for (title, (count, names)) in &results {
        refuted += count;
        wrong += names.len();
        names.iter().for_each(|name| console.print(&format!("{title}: {name} is refuted, and yet proved\n")));
    }
    console.print(&format!(
        "{} languages and mutants, {refuted} theorems refuted, {wrong} of those proved\n",
        results.len()
    ));
    if wrong == 0 { Status::Ok } else { Status::Refuted }.exit_code()
}
