//! Seeded properties of the engine, on terms generated for every language of the book.

use std::collections::BTreeSet;
use std::mem::discriminant;

use super::Library;
use crate::limits::{Budget, Limits};
use crate::rules::{End, Language, Run, Situation, Solver, Stepper};
use crate::syntax::{Printer, Symbol, Term};
use crate::theorems::Generator;

const SEED: u64 = 20;
const MAIN: [&str; 6] = ["l1", "l2", "l2ref", "imp", "hofl", "hofl-eager"];

/// Runs `test` on each language, with the number of cases that it deserves.
fn each_language(most: u32, test: impl Fn(&Language, &mut Generator, u32)) {
    let library = Library::builtin();
    for name in library.languages() {
        let language = library.language(&name).unwrap();
        test(
            &language,
            &mut Generator::new(&language, SEED, &[]),
            if MAIN.contains(&&*name) { most } else { most / 10 },
        );
    }
}

#[test]
fn printing_then_parsing_gives_back_the_same_term() {
    each_language(1000, |language, generator, cases| {
        let (grammar, sort) = (&language.grammar, language.grammar.program.unwrap());
        generator.is_open = true;
        for case in 0..cases {
            let term = generator.term(sort, 2 + case % 30).unwrap();
            let mut printer = Printer::new(grammar, usize::MAX);
            printer.parens = case % 5 == 0;
            let text = printer.term(&term).unwrap();
            let read = grammar.read_program(&text, sort, Limits::default());
            let read = read.unwrap_or_else(|error| panic!("{}: {text}\n{}", language.name, error.message)).term;
            assert!(read == term, "{}: {text}\nreads back as {}", language.name, printer.term(&read).unwrap());
        }
    });
}

#[test]
fn substitution_captures_nothing_and_ignores_bound_names() {
    each_language(400, |language, generator, cases| {
        let (grammar, sort) = (&language.grammar, language.grammar.program.unwrap());
        let free = |term: &Term| grammar.free_variables(term).into_iter().collect::<BTreeSet<Symbol>>();
        generator.is_open = true;
        for _ in (0..cases).filter(|_| grammar.has_binders()) {
            let (term, replacement) = (generator.term(sort, 16).unwrap(), generator.term(sort, 4).unwrap());
            for name in free(&term) {
                let result = grammar.substitute(&term, name, &replacement);
                let expected = free(&term).into_iter().filter(|other| *other != name).chain(free(&replacement));
                let shown = format!("{{{}/{name}}}({})", grammar.print(&replacement), grammar.print(&term));
                assert_eq!(free(&result), expected.collect(), "{shown}");
                let of_renamed = grammar.substitute(&grammar.nameless(&term), name, &replacement);
                assert!(grammar.alpha_equal(&result, &of_renamed), "{shown}");
            }
        }
    });
}

fn on_the_solver(language: &Language, goal: crate::rules::Goal) -> Run {
    let mut budget = Budget::of(2_000);
    let mut solver = Solver::new(language, &mut budget, false);
    if language.asks.steps.is_none() {
        let verdict = solver.solve(&goal);
        return Run::of_verdict(&solver, &goal, &verdict);
    }
    let mut stepper = Stepper::new(goal);
    let ending =
        std::iter::repeat_with(|| stepper.step(&mut solver)).find_map(|step| step.map(Result::err).transpose());
    Run::of_ending(&mut solver, &stepper.goal, ending.unwrap())
}

/// The book's broken languages are among these, so the machine is also held to rules that overlap or get stuck.
#[test]
fn the_machine_ends_as_the_solver_does() {
    each_language(500, |language, generator, cases| {
        let sort = language.grammar.program.unwrap();
        let Some(judgement) = language.asks.steps.map(|(step, _)| step).or(language.evaluation(sort)) else { return };
        let mut compared = 0;
        for case in 0..cases {
            let untyped =
                |term: Term| (term.clone(), Situation { store: language.initial_store(&term), ..Situation::default() });
            let generated =
                if case % 4 == 0 { generator.term(sort, 10).map(untyped) } else { generator.program(4 + case % 24) };
            let Some((term, situation)) = generated else { continue };
            let goal = language.goal(judgement, &term, &situation);
            let (expected, shown) = (on_the_solver(language, goal.clone()), language.grammar.print(&term));
            if matches!(expected.end, End::Limit(_)) {
                continue;
            }
            let found = language.run(goal, &mut Budget::of(200_000));
            assert_eq!(discriminant(&found.end), discriminant(&expected.end), "{}: {shown}", language.name);
            // Two searches may stop at different points of a cycle.
            if !matches!(expected.end, End::Diverges(_)) {
                let state = |run: Run| (run.term, run.store, run.output);
                assert!(state(found) == state(expected), "{}: {shown}", language.name);
            }
            compared += 1;
        }
        assert!(2 * compared > cases, "{}: only {compared} of {cases} programs ended", language.name);
    });
}
