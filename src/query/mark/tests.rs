use crate::chapter::{Chapter, Example, Section};
use crate::examples::questions;
use crate::query::{Command, Library, Marker, Request};
use crate::report::Status::{self, Limit, Ok, Refuted, SyntaxError, Unfinished};
use crate::{embedded, examples, render::text};

/// Marks each answer to the exercise, and looks for some words in what is said of it. A question follows `?`.
fn marks(language: &str, asked: &str, program: &str, answers: &[(&str, Status, &str)]) {
    let (command, question) = asked.split_once(" ? ").map_or((asked, None), |(command, text)| (command, Some(text)));
    let example = Example { language: language.to_owned(), program: program.to_owned(), ..Example::default() };
    let request = examples::request(&example, &Section { command: command.to_owned(), ..Section::default() }).unwrap();
    let (library, mut faults) = (Library::builtin(), Vec::new());
    for (answer, status, words) in answers {
        let report = library.mark(&request, question, answer, None);
        let said = text::plain(&report);
        if report.status != *status || !said.contains(words) {
            faults.push(format!("{answer}\nwanted {status:?} {words}, but: {said}"));
        }
    }
    assert!(faults.is_empty(), "{asked} {program}\n{}", faults.join("\n"));
}

#[test]
fn an_answer_to_a_goal_is_right_up_to_the_variables_that_it_leaves_open() {
    let asking = |goal: &str| format!("sum(0, y, y). sum(s(x), y, s(z)) :- sum(x, y, z). ?- {goal}.");
    let open = [
        ("z = s(y)", Ok, ""),
        ("{y ↦ v, z ↦ s(v)}", Ok, ""),
        ("y = 0, z = s(0)", Refuted, "leave open"),
        ("z = y", Refuted, "no derivation"),
        ("none", Refuted, ""),
        ("idk", SyntaxError, ""),
        ("z = s(", SyntaxError, ""),
    ];
    marks("logic", "run", &asking("sum(s(0), y, z)"), &open);
    let (first, second) = ("x = 0, y = s(0)", "y = 0, x = s(0)");
    marks("logic", "derive", &asking("sum(x, y, s(0))"), &[(first, Ok, ""), (second, Ok, "")]);
    let every = [(&*format!("{second}; {first}"), Ok, ""), (first, Unfinished, ""), ("x = 0, y = 0", Refuted, "")];
    marks("logic", "run --all", &asking("sum(x, y, s(0))"), &every);
    marks("logic", "run", &asking("sum(s(0), y, 0)"), &[("none", Ok, ""), ("0", Refuted, "")]);
    marks("logic", "run", &asking("sum(0, 0, 0)"), &[("yes", Ok, ""), ("no", Refuted, "")]);
}

#[test]
fn a_set_of_atoms_is_right_if_it_has_the_same_instances() {
    let answers = [
        ("{q(Z), p(a)}", Ok, ""),
        ("p(a), q(a), q(X)", Ok, ""),
        ("{p(a), q(a)}", Refuted, "more than that"),
        ("{p(X), q(X)}", Refuted, "not in the set"),
        ("∅", Refuted, "more than that"),
        ("idk", SyntaxError, ""),
    ];
    marks("logic", "denote", "p(a). q(X) :- p(Y).", &answers);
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
            ("a -> b -> b", Refuted, "force to be equal"),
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
            ("⟨3, {l ↦ 3}⟩", Refuted, "the value is right, but in the final store `l` holds something else"),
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
    marks(
        "l2ref",
        "run",
        "print 4",
        &[("()\noutput: 4", Ok, "output"), ("output: 5", Refuted, ""), ("output: 4", Unfinished, "now give the value")],
    );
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
        let report = library.mark(&Request::new(command, "hofl", program), None, answer, None);
        assert_eq!(report.status, Refuted);
        assert!(!crate::render::json::render(&report).contains(secret));
    }
}

#[test]
fn a_result_may_be_said_in_many_ways() {
    let ways = ["6", "value 6", "value: 6", "The value is 6.", "= 6", "-> 6", "6 : int", "`6`"];
    marks("l2", "run", "2 * 3", &ways.map(|way| (way, Ok, "")));
    marks("l1", "run", "2 * 3", &[("6 : bool", Refuted, "the value is right, but"), ("value 7", Refuted, "")]);
    let ways = ["runs for ever", "It runs forever.", "bot", "\\bot", "_|_", "none", "no canonical form"];
    marks("hofl", "run", "rec x. x", &ways.map(|way| (way, Ok, "")));
    marks("hofl", "run", "1", &ways.map(|way| (way, Refuted, "")));
    let ways = ["A x B -> B x A", "type a * b -> b * a", ": alpha × beta → beta × alpha", "x * y -> y * x"];
    marks("hofl", "type", "λp. (snd(p), fst(p))", &ways.map(|way| (way, Ok, "")));
    marks("hofl", "type", "λx. x x", &[("none", Ok, ""), ("no", Ok, ""), ("yes", Refuted, "")]);
    marks("hofl", "type", "λx. x", &[("none", Refuted, ""), ("yes", Unfinished, "")]);
    marks("unify", "unify", "x = f(x)", &[("none", Ok, "")]);
    marks("l1", "parse ? verdict", "if x then y", &[("no", Ok, ""), ("yes", Refuted, "")]);
    marks("imp", "run ? verdict", "while true do skip", &[("No", Ok, ""), ("Yes", Refuted, "")]);
}

#[test]
fn what_cannot_be_read_is_neither_right_nor_wrong() {
    marks("imp", "run --store x=1", "skip", &[("idk", SyntaxError, "Expected: a store"), ("x", SyntaxError, "")]);
    marks("imp", "run --store x=1", "skip", &[("σ", Ok, ""), ("s[1/x]", Ok, "")]);
    marks("l2", "run --store l=1", "!l", &[("idk", SyntaxError, "a value"), ("<1, idk>", SyntaxError, "")]);
    marks("hofl", "type", "rec x. x", &[("idk", SyntaxError, "a type"), ("t", Ok, "")]);
    marks("l1", "type", "1", &[("integer -> x", SyntaxError, "")]);
    marks("l1", "run", "1", &[("no idea", SyntaxError, ""), ("yes", SyntaxError, "")]);
}

#[test]
fn an_answer_to_another_question_is_not_right() {
    let stuck = [("stuck", Unfinished, "now show"), ("diverges", Refuted, "")];
    marks("l1", "steps --unchecked", "(1 + 2) 4", &stuck);
    marks(
        "l1",
        "check",
        "1 + 2\n→ 4  [OP+]",
        &[("no", SyntaxError, "line"), ("none", Refuted, ""), ("3", SyntaxError, "")],
    );
    marks("l1", "check", "1 + 2\n→ 3  [OP+]", &[("none", Ok, ""), ("2", Refuted, "")]);
    marks("l2", "run ? store", "l := 2; 3", &[("3", Unfinished, "now give the store"), ("l = 2", Ok, "")]);
    marks("l2", "run ? value", "l := 2; 3", &[("l = 2", Unfinished, "now give the value")]);
    let rules =
        [("ill typed", SyntaxError, "name of a rule"), ("t+", Ok, ""), ("(T+)", Ok, ""), ("TBOOL", Refuted, "")];
    marks("l1", "type ? rule", "1 + true", &rules);
    marks("l1", "type ? subterm", "1 + true", &[("true", Ok, ""), ("1 + true", Refuted, "inside"), ("1", Refuted, "")]);
    marks("unify", "unify ? rule", "x = f(x)", &[("occurs check", Ok, ""), ("conflict", Refuted, "")]);
    marks("l1", "parse ? tidy term", "((1) + 2)", &[("((1) + 2)", Unfinished, ""), ("1+2", Ok, "")]);
    marks("l1", "parse --parens", "1 + 2 * 3", &[("((1 + 2 * 3))", Unfinished, ""), ("(1) + 2 * 3", Unfinished, "")]);
}

#[test]
fn unknowns_are_right_if_the_judgement_holds_with_them() {
    let answers = [("int -> int", Ok, ""), ("?T = int → int", Ok, ""), ("int", Refuted, ""), ("idk", SyntaxError, "")];
    marks("l1", "ask", "|- fn x:int => x : ?T", &answers);
    let answers = [("e = 1, s = {l ↦ 1}", Ok, ""), ("e = 1", Unfinished, ""), ("e = 2, s = {l ↦ 1}", Refuted, "")];
    marks("l2", "ask", "<!l, {l = 1}> -> <?e, ?s>", &answers);
    marks("l1", "ask", "|- 1 + true : ?", &[("none", Ok, ""), ("int", Refuted, "")]);
    marks("l1", "ask", "1 + 2 -> 3", &[("yes", Ok, ""), ("no", Refuted, "")]);
}

#[test]
fn numbers_are_counted_by_the_engine() {
    let cells = [("2", Ok, ""), ("two cells", Ok, ""), ("1", Refuted, "few"), ("1 or 2", SyntaxError, "a number")];
    marks("l2ref", "run ? number of cells", "new (new 1)", &cells);
    marks(
        "l1",
        "run ? number of steps",
        "1 + 2 + 3",
        &[("2", Ok, ""), ("3", Refuted, "many"), ("not 2", SyntaxError, "")],
    );
    marks("imp", "run --store x=2 ? number of uses of whtt", "while 1 ≤ x do x := x - 1", &[("twice", Ok, "")]);
    marks("l1", "type ? number of uses of TINT", "1 + 2 + 3", &[("3", Ok, "")]);
}

#[test]
fn a_run_that_reaches_a_limit_decides_nothing() {
    let answers = [("diverges", Limit, ""), ("x = 1", Limit, ""), ("limit", Ok, "")];
    marks("imp", "run --fuel 100", "while true do x := x + 1", &answers);
}

#[test]
fn a_trace_may_leave_out_its_first_line() {
    marks("l1", "steps", "1 + 2 + 3", &[("-> 3 + 3 [OP1, OP+]\n-> 6 [OP+]", Ok, "")]);
    marks("l1", "steps", "1 + 2 + 3", &[("-> 3 + 3 [OP1, OP+]\n-> 7 [OP+]", Refuted, "2 | -> 7")]);
    marks("l2", "steps --store l=4", "!l", &[("→ ⟨4, {l ↦ 4}⟩  [DEREF]", Ok, "")]);
}

#[test]
fn a_wrong_result_is_given_a_reason() {
    let answers =
        [("3 + 3", Refuted, "not a finished"), ("true", Refuted, "type"), ("5", Refuted, "first step is by OP1")];
    marks("l1", "run", "1 + 2 + 3", &answers);
    marks("hofl", "run", "(λx. λy. x) (2 × 3)", &[("λz. 6", Refuted, "look again at `6`")]);
    marks("l1", "type", "fn x:int => x", &[("int -> bool", Refuted, "its part `bool`")]);
    marks("imp", "run", "x := 1; y := 2", &[("x = 1", Refuted, "`y`"), ("x = 2, y = 2", Refuted, "`x`")]);
}

#[test]
fn a_hint_is_given_for_any_spelling_of_its_answer() {
    let answers = [("x -> x -> x", Refuted, "HINT"), ("a -> b -> b", Refuted, "do not give")];
    marks("hofl", "type ? type\nwrong a -> a -> a\nhint HINT", "λx. λy. x", &answers);
    marks("imp", "run ? store\nwrong x = 2\nhint HINT", "x := 1", &[("{x ↦ 2, y ↦ 0}", Refuted, "HINT")]);
    marks("l1", "run ? value\nwrong diverges\nhint HINT", "1", &[("it runs for ever", Refuted, "HINT")]);
    marks("l1", "steps ? trace\nwrong\n  1 + 2\n  → 4 [OP+]\nhint HINT", "1 + 2", &[("-> 4 [op+]", Refuted, "HINT")]);
}

/// What `test` says of an exercise about `1 + 2` that ends in these lines.
fn tested(lines: &str) -> String {
    let chapter = match Chapter::parse("a.md", &format!("```l1 exercise\n1 + 2\n--- run\n3\n{lines}\n```\n")) {
        Err(errors) => return errors[0].message.clone(),
        Result::Ok(chapter) => chapter,
    };
    let outcomes = examples::check(&Library::builtin(), &chapter.examples[0]);
    examples::describe("rulebook", &chapter, &chapter.examples[0], &outcomes).unwrap_or_default()
}

#[test]
fn the_listed_answers_are_tests() {
    assert_eq!(tested("--- question value: Sum?\nwrong 4\nhint Count\n  again.\nright value 3"), "");
    for (lines, words) in [
        ("--- question value\nwrong 3", "not marked wrong"),
        ("--- question value\nwrong 1 +", "not marked wrong"),
        ("--- question value\nright 4", "not marked right"),
        ("--- question value\nwrong 4\nhint A\nwrong (4)\nhint B", "means the same"),
        ("--- question store", "no answer of this kind"),
        ("--- question rule", "no answer of this kind"),
        ("--- question number of uses of nothing", "no rule is called"),
        ("--- question colour", "no kind of question"),
        ("--- question", "no kind of question"),
        ("--- question number: How many?", "`right ANSWER`"),
        ("--- question choice: Which?\nright A", "`wrong ANSWER`"),
        ("--- question value\nhint A", "follows a `wrong`"),
        ("--- question value\n4", "starts with `wrong`"),
    ] {
        let said = tested(lines);
        assert!(said.contains(words), "{lines}\n{said}");
    }
    assert!(Chapter::parse("a.md", "```l1\n1\n--- run\n1\n--- question value\n```\n").is_err());
}

#[test]
fn every_exercise_of_the_book_marks_only_its_solution_right() {
    let (library, mut faults, mut count) = (Library::builtin(), Vec::new(), 0);
    for (chapter, _) in embedded::whole_chapters() {
        for example in chapter.examples.iter().filter(|example| example.exercise) {
            for section in &example.sections {
                let request = examples::request(example, section).unwrap();
                let marker = Marker::new(&library, &request, None);
                for posed in questions::posed(&library, example, section, &request, &library.answer(&request)) {
                    let solution = questions::solution(&library, &request, &posed);
                    let listed = posed.question.replies.iter().filter(|reply| !reply.is_right);
                    let mut answers: Vec<(&str, Status)> = listed.map(|reply| (reply.text.as_str(), Refuted)).collect();
                    answers.extend(solution.as_deref().map(|solution| (solution, Ok)));
                    answers.extend(["idk", "who knows", "%$&"].map(|nonsense| (nonsense, SyntaxError)));
                    answers.extend(["", " \n"].map(|nothing| (nothing, Unfinished)));
                    for (answer, status) in answers {
                        let report = marker.mark(&posed.question, answer);
                        if report.status != status {
                            faults.push(format!(
                                "{}:{}\n{answer}\n{}",
                                chapter.path,
                                section.line,
                                text::plain(&report)
                            ));
                        }
                    }
                    count += 1;
                }
            }
        }
    }
    assert!(faults.is_empty() && count > 100, "of {count}:\n{}", faults.join("\n"));
}

#[test]
fn a_grammars_own_type_variables_may_be_renamed_too() {
    let swap = [("a * b -> b * a", Ok, ""), ("a * a -> a * a", Refuted, "not principal"), ("idk", SyntaxError, "")];
    marks("l1-infer", "type", "fn p => (snd p, fst p)", &swap);
    marks(
        "system-f",
        "type",
        "ΛX. λx:X. x",
        &[("∀Y. Y → Y", Ok, ""), ("∀Y. Y → X", Refuted, ""), ("Y → Y", Refuted, "")],
    );
}
