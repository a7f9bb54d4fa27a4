//! The two engines, on generated programs.

use super::Session;
use crate::limits::Fuel;
use crate::query::{Command, Library, Request};
use crate::rules::{End, Language, Run, Situation};
use crate::syntax::{Printer, Term};
use crate::theorems::Generator;

const PROGRAMS: u32 = 200;
const FUEL: u64 = 3000;

/// Whether a `let rec` gives its function and its parameter one name, so that only the rules can print it.
fn renames_a_parameter(language: &Language, program: &Term) -> bool {
    let is_let_rec = |part: &&Term| part.ctor().is_some_and(|ctor| language.grammar.shape(ctor).starts_with("let rec"));
    program.subterms().filter(is_let_rec).any(|part| part.children()[0] == part.children()[2].children()[0])
}

/// What both engines must give, unless a limit was reached.
fn visible(Run { end, term, store, output }: Run) -> Option<impl PartialEq + std::fmt::Debug> {
    let end = match end {
        End::Done => Ok(term),
        End::Error(raised) => Err(raised.message.to_string()),
        End::Stuck(explanation) | End::Diverges(explanation) => Err(explanation.message),
        End::Limit(_) => return None,
    };
    Some((end, store, output))
}

/// Whether the interpreter itself finished, and so did the rules. Panics if they differ.
fn agree(library: &Library, language: &Language, program: &Term, situation: &Situation) -> bool {
    let text = Printer::new(&language.grammar, usize::MAX).term(program).unwrap();
    let mut request = Request::new(Command::Run, &language.name, &text);
    request.limits.fuel = Fuel::Units(FUEL);
    let mut session = Session::new(library, &request, language, None);
    let subject = session.subject().unwrap();
    let judgement = session.evaluation(&subject).unwrap();
    if session.admit(&subject, situation, Some(judgement)).is_err() {
        return false;
    }
    let goal = language.goal(judgement, subject.term(), situation);
    let Some(fast) = session.run_fast(&subject, situation, &goal) else {
        assert!(renames_a_parameter(language, program), "the interpreter of {} refuses {text}", language.name);
        return false;
    };
    let is_its_own = !matches!(fast.end, End::Diverges(_));
    let rules = language.run(goal, &mut session.budget(FUEL));
    assert!(is_its_own || matches!(rules.end, End::Diverges(_)), "{text}");
    let Some((fast, rules)) = visible(fast).zip(visible(rules)) else { return false };
    assert_eq!(fast, rules, "{}: {text}\nfrom {situation:?}", language.name);
    is_its_own
}

#[test]
fn the_interpreters_agree_with_the_rules() {
    let library = Library::builtin();
    for name in ["l1", "l2", "l2ref", "imp", "hofl", "hofl-eager"] {
        let language = library.language(name).unwrap();
        let mut generator = Generator::new(&language, 7, &[]);
        generator.has_addresses = false;
        let programs = (0..PROGRAMS).filter_map(|number| generator.program(4 + number % 50));
        let compared = programs.filter(|(program, situation)| agree(&library, &language, program, situation)).count();
        assert!(compared > PROGRAMS as usize / 3, "{name}: only {compared} of {PROGRAMS} programs were compared");
    }
}
