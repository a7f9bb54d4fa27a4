use crate::chapter::{Example, Section};
use crate::query::{Command, Layout, Library, Request};
use crate::report::Status::{self, Ok, Refuted, SyntaxError, Unfinished};
use crate::{embedded, examples, render::text};

/// Marks each answer to the exercise, and looks for some words in what is said of it.
fn marks(language: &str, command: &str, program: &str, answers: &[(&str, Status, &str)]) {
    let example = Example { language: language.to_owned(), program: program.to_owned(), ..Example::default() };
    let request = examples::request(&example, &Section { command: command.to_owned(), ..Section::default() }).unwrap();
    let library = Library::builtin();
    for (answer, status, words) in answers {
        let report = library.mark(&request, answer);
        let said = text::plain(&report);
        assert!(report.status == *status && said.contains(words), "{command} {program}\n{answer}\n{said}");
    }
}

#[test]
fn a_type_is_right_up_to_the_names_of_its_variables() {
    marks(
        "hofl",
        "type",
        "λx. λy. x",
        &[
            ("a -> b -> a", Ok, ""),
            ("τ1 → (τ0 → τ1)", Ok, ""),
            ("'a -> 'b -> 'a", Ok, ""),
            ("a -> a -> a", Refuted, "not principal"),
            ("int -> b -> int", Refuted, "not principal"),
            ("a -> b -> c", Refuted, "too general"),
            ("a -> b -> b", Refuted, "does not have"),
            ("a -> ?", Unfinished, ""),
            ("\\a. \\b. a : a -> b -> a", Ok, ""),
            ("λx. x : a -> b -> a", Refuted, "the exercise is about"),
            ("a ->", SyntaxError, ""),
            ("type-error", Refuted, ""),
            ("  ", Unfinished, ""),
        ],
    );
    marks("hofl", "type", "f 1", &[("b where f : int -> b", Ok, ""), ("b where f : int -> c", Refuted, "")]);
    marks("l2ref", "type", "new 1", &[("Int Ref", Ok, ""), ("int", Refuted, "")]);
    marks(
        "l1",
        "type",
        "1 + true",
        &[("ill-typed", Ok, ""), ("Type error.", Ok, ""), ("int", Refuted, ""), ("stuck", Refuted, "")],
    );
}

#[test]
fn a_value_is_right_up_to_bound_names_and_a_store_up_to_unset_variables() {
    marks(
        "hofl",
        "run",
        "(λx. λy. x) (1 + 2)",
        &[("\\z. 1+2", Ok, ""), ("λy. 3", Refuted, ""), ("diverges", Refuted, "")],
    );
    marks("l1", "run", "1 ≥ 0", &[("true", Ok, ""), ("false", Refuted, "")]);
    marks(
        "l2",
        "run",
        "l := 2; !l + 1",
        &[
            ("3", Ok, "value"),
            ("<3, {l |-> 2}>", Ok, "value and the store"),
            ("3, l=2", Ok, "store"),
            ("3\nstore: {l ↦ 2}", Ok, "store"),
            ("⟨3, {l ↦ 3}⟩", Refuted, "the value is right, but the store is not"),
        ],
    );
    marks(
        "imp",
        "run --store x=2",
        "y := x; x := 0",
        &[
            ("{y ↦ 2}", Ok, ""),
            ("x=0, y=2", Ok, ""),
            ("σ[2/y][0/x]", Ok, ""),
            ("σ[2/y]", Refuted, ""),
            ("<y := x; x := 0, s> -> {y = 2}", Ok, ""),
        ],
    );
    marks("imp", "run --as a", "1 + 2", &[("3", Ok, ""), ("4", Refuted, "")]);
    marks("imp", "denote", "while true do skip", &[("⊥", Ok, ""), ("diverges", Ok, ""), ("{}", Refuted, "")]);
    marks("l2ref", "run", "print 4", &[("()\noutput: 4", Ok, "output"), ("output: 5", Refuted, "")]);
}

#[test]
fn a_term_a_set_and_a_verdict_are_read_by_meaning() {
    marks(
        "l1",
        "subst --var x --with y",
        "fn y:int => x + y",
        &[("fn z:int => y + z", Ok, ""), ("fn y:int => y + y", Refuted, "free")],
    );
    marks(
        "l1",
        "parse --parens",
        "1 + 2 * 3",
        &[("1 + (2*3)", Ok, ""), ("1 + 2 * 3", Unfinished, ""), ("(1+2)*3", Refuted, "")],
    );
    marks(
        "l1",
        "fv",
        "fn y:int => x + y + z",
        &[("{z, x}", Ok, ""), ("x z", Ok, ""), ("x", Refuted, "missing"), ("x, y, z", Refuted, "")],
    );
    marks("l1", "fv", "1", &[("∅", Ok, ""), ("{}", Ok, "")]);
    marks(
        "hofl",
        "canonical",
        "(1 + 2, 3)",
        &[("Yes.", Ok, ""), ("no", Refuted, ""), ("perhaps", SyntaxError, "yes or no")],
    );
    marks("hofl", "equiv -e 3", "1 + 1", &[("no, they differ", Ok, ""), ("true", Refuted, "")]);
}

#[test]
fn any_most_general_unifier_is_right() {
    marks(
        "unify",
        "unify",
        "f(x, g(y)) = f(y, z)",
        &[
            ("{x ↦ y, z ↦ g(y)}", Ok, ""),
            ("[x/y, g(x)/z]", Ok, ""),
            ("x = w, y = w, z = g(w)", Ok, ""),
            ("x = a, y = a, z = g(a)", Refuted, "not a most general"),
            ("x = y", Refuted, "still differ"),
            ("a = x", Refuted, "not a variable"),
            ("x = g(", SyntaxError, ""),
            ("no unifier", Refuted, ""),
        ],
    );
    marks("unify", "unify", "x = f(x)", &[("no unifier", Ok, ""), ("x = f(x)", Refuted, "")]);
    marks("unify", "unify", "a = a", &[("{}", Ok, "")]);
}

#[test]
fn a_derivation_must_be_correct_finished_and_about_the_exercise() {
    marks(
        "imp",
        "derive",
        "x := 1",
        &[
            ("<x := 1, s> -> s[1/x] (assign)\n  <1, s> -> 1 (num)", Ok, "correct derivation"),
            ("<x := 1, s> -> s[1/x] (assign)\n  ?", Unfinished, ""),
            ("<x := 1, s> -> s (assign)\n  <1, s> -> 1 (num)", Refuted, "assign needs"),
            ("<skip, s> -> s (skip)", Refuted, "the exercise is about"),
            ("{x ↦ 1}", Unfinished, "the store is right"),
        ],
    );
    marks(
        "l1",
        "steps",
        "1 + 2 + 3",
        &[
            ("1+2+3\n-> 3+3 [OP1, OP+]\n-> 6 [OP+]", Ok, "correct trace"),
            ("1+2+3 -> 3+3 [OP1, OP+]", Unfinished, ""),
            ("1+2+3 -> 3+3 (OP1)\n  1+2 -> 3 (OP+)", Unfinished, "first step"),
            ("3+3\n-> 6 [OP+]", Refuted, "the exercise is about"),
        ],
    );
    let special = "λx. x : int → int (t-abs)\n  x : int (t-var)\n  x : int (t-var)";
    marks("hofl", "type", "λy. y", &[(special, Refuted, "not principal")]);
    marks("hofl", "type --show tree", "λy. y", &[(special, Ok, "")]);
    marks("hofl", "type --is 'a -> a'", "λy. y", &[(special, Refuted, "asks for the type")]);
    marks("l1", "check", "1 + 2\n→ 4  [OP+]", &[("line 2", Ok, ""), ("1", Refuted, ""), ("1 + 2\n→ 3  [OP+]", Ok, "")]);
}

#[test]
fn a_wrong_result_is_not_told_the_right_one() {
    let library = Library::builtin();
    for (command, program, answer, secret) in
        [(Command::Run, "6 × 7", "41", "42"), (Command::Type, "(1, 2)", "int", "*")]
    {
        let report = library.mark(&Request::new(command, "hofl", program), answer);
        assert_eq!(report.status, Refuted);
        assert!(!crate::render::json::render(&report).contains(secret));
    }
}

#[test]
fn the_solution_of_every_exercise_in_the_book_is_marked_right() {
    let (library, mut faults, mut count) = (Library::builtin(), Vec::new(), 0);
    for (chapter, _) in embedded::whole_chapters() {
        for example in chapter.examples.iter().filter(|example| example.exercise) {
            let request = examples::request(example, &example.sections[0]).unwrap();
            let show =
                request.command == Command::Derive || super::wants_work(&request) && request.command != Command::Steps;
            let show = show.then_some(Layout::Outline);
            let truth = library.answer(&Request { show, ..request.clone() });
            let failing = truth.theorems.iter().flatten().find(|theorem| theorem.status == Refuted);
            let answer = match (truth.unification.as_ref().and_then(|own| own.mgu.as_ref()), failing) {
                (Some(mgu), _) => mgu.as_store(),
                (_, Some(theorem)) => theorem.name.clone(),
                _ if truth.start.is_some() => text::plain(&truth),
                _ if truth.status != Ok || super::words::is_question(&request) => truth.status.name().to_owned(),
                _ => text::answer(&crate::Report { table: None, ..truth }, text::Style::default()),
            };
            let report = library.mark(&request, &answer);
            count += 1;
            if report.status != Ok {
                faults.push(format!("{}:{}\n{answer}\n{}", chapter.path, example.line, text::plain(&report)));
            }
        }
    }
    assert!(faults.is_empty() && count > 30, "of {count}:\n{}", faults.join("\n"));
}
