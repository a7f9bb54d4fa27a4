//! Tests a theorem on one program that a reader proposes as a counterexample.

use super::ask::budget;
use super::cases::case;
use super::generate::Generator;
use super::search::{Finding, Options, Standing};
use super::statement::{Clause, Theorem};
use super::trial::{Trial, Verdict};
use crate::rules::Language;
use crate::syntax::{Map, MapKind, Term};

/// How many times the rest of a case is made up, where a statement is about more than a program and a store.
const ATTEMPTS: u32 = 60;

/// The cases of a clause that have this program and store in them.
fn cases(generator: &mut Generator, clause: &Clause, program: &Term, store: &Map) -> Vec<Vec<Term>> {
    let grammar = &generator.language.grammar;
    let place_of = |sort| clause.given.iter().position(|meta| Some(meta.sort) == sort);
    let Some(place) = place_of(grammar.program) else { return Vec::new() };
    let store_place = place_of(grammar.map_sort(MapKind::Store).map(|(sort, _)| sort));
    let mut cases = Vec::new();
    for attempt in 0..ATTEMPTS {
        let Some(mut terms) = case(generator, clause, 1 + attempt / 10) else { continue };
        terms[place] = program.clone();
        if let Some(store_place) = store_place {
            terms[store_place] = Term::Map(store.clone());
        }
        if !cases.contains(&terms) {
            cases.push(terms);
        }
    }
    cases
}

/// What the theorem comes to on `program`. Nothing, if it is about no program.
pub fn try_on(
    language: &Language,
    theorem: &Theorem,
    program: &Term,
    store: &Map,
    options: &Options,
) -> Option<Finding> {
    let mut generator = Generator::new(language, options.seed, &[]);
    let mut finding = Finding::new(&theorem.name, theorem.claimed);
    let (mut has_cases, mut is_open) = (false, false);
    for clause in &theorem.clauses {
        for terms in cases(&mut generator, clause, program, store) {
            has_cases = true;
            let mut budget = budget(options.fuel);
            let mut trial = Trial::new(language, &mut budget, options.fuel);
            match trial.judge(clause, &terms) {
                Verdict::Irrelevant => {}
                Verdict::Undecided => is_open = true,
                Verdict::Holds => finding.tested += 1,
                Verdict::Fails(way) => {
                    finding.tested += 1;
                    finding.standing = Standing::Refuted(trial.counterexample(clause, &way));
                    finding.notes = trial.reasons(clause, &way);
                    return Some(finding);
                }
            }
        }
    }
    if is_open {
        finding.standing = Standing::Untested;
        finding.notes.push("the fuel ran out on the conclusion".to_owned());
    } else if finding.tested == 0 {
        finding.notes.push("the program was not found to meet the hypotheses".to_owned());
    }
    has_cases.then_some(finding)
}
