//! Programs are read as people write them, and the usual slips are named. The tables are in `spec-tests/cases/`.

use rulebook::{Command, Library, Report, Request};

/// `\n`, `\r` and `\t` are escapes, unless they start one of LaTeX's commands.
fn unescaped(program: &str) -> String {
    const COMMANDS: [&str; 9] = ["neg", "neq", "not", "right", "rangle", "text", "times", "to", "triangleq"];
    let mut parts = program.split('\\');
    let first = parts.next().unwrap().to_owned();
    parts.fold(first, |text, part| match part.chars().next() {
        _ if COMMANDS.iter().any(|command| part.starts_with(command)) => text + "\\" + part,
        Some('n') => text + "\n" + &part[1..],
        Some('r') => text + "\r" + &part[1..],
        Some('t') => text + "\t" + &part[1..],
        _ => text + "\\" + part,
    })
}

/// The rows of a table, one for each language that a line lists.
fn rows(table: &str) -> impl Iterator<Item = (&str, String, &str)> {
    table.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).flat_map(|line| {
        let [languages, program, wanted] = line.split(" | ").collect::<Vec<_>>()[..] else {
            panic!("three columns: {line}")
        };
        languages.split(' ').map(move |language| (language, unescaped(program), wanted))
    })
}

fn said(report: Report) -> String {
    report.error.map(|error| error.message).into_iter().chain(report.warnings).collect::<Vec<_>>().join("\n")
}

#[test]
fn each_spelling_is_read_as_the_term_beside_it() {
    let library = Library::builtin();
    let read = |language, program: &str| {
        let mut report = library.answer(&Request::new(Command::Parse, language, program));
        report.term.take().ok_or_else(|| said(report))
    };
    let fault = |(language, program, wanted): (_, String, _)| {
        let (found, wanted) = (read(language, &program), read(language, wanted));
        (found.is_err() || found != wanted).then(|| format!("{language}: {program:?} is {found:?}, not {wanted:?}"))
    };
    let faults: Vec<String> = rows(include_str!("../cases/readings.txt")).filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn each_slip_is_named_and_none_is_named_falsely() {
    let library = Library::builtin();
    let fault = |(language, program, words): (_, String, &str)| {
        let said = said(library.answer(&Request::new(Command::Run, language, &program)));
        let is_right = words.strip_prefix("not ").map_or(said.contains(words), |words| !said.contains(words));
        (!is_right).then(|| format!("{language}: {program:?} should say {words:?}, and says {said:?}"))
    };
    let faults: Vec<String> = rows(include_str!("../cases/slips.txt")).filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_truth_value_that_is_typed_as_a_variable_draws_a_warning() {
    let report = Library::builtin().answer(&Request::new(Command::Type, "hofl", "if true then 1 else 2"));
    assert!(said(report).contains("`true` is read as a variable; HOFL has no booleans"));
}

#[test]
fn a_language_of_ones_own_declares_its_slips() {
    let scratch = crate::support::Scratch::default();
    let ask = |slip: &str, program| {
        scratch.write("own.md", format!("```syntax own extends imp\n{slip}\n```\n"));
        scratch.rulebook(&["run", "--spec", "own.md", "-e", program]).stdout
    };
    let slip = "slip x + +  for  x := x + 1  says \"write `x := x + 1`\"";
    assert!(ask(slip, "skip; count++").contains("write `count := count + 1`"));
    assert!(!ask(slip, "y := count++").contains("count := count"));
    assert!(ask("slip a = a  says \"no\"", "skip").contains("own.md:2: a hole of a slip is one name or number"));
    assert!(ask("slip x =", "skip").contains("own.md:2: write this as `slip "));
}

#[test]
fn a_construct_is_found_in_whichever_language_has_it() {
    let mut library = Library::builtin();
    let own = "```syntax mine extends l1\ne ::= ... | e1 <|> e2    left 20\n | attempt e1 otherwise e2\n```\n";
    let ask = |library: &Library, program| said(library.answer(&Request::new(Command::Run, "l1", program)));
    assert!(!ask(&library, "attempt 1 otherwise 2").contains("has no `attempt`"));
    library.load("mine.md", own).unwrap();
    assert!(ask(&library, "attempt 1 otherwise 2").contains("`mine` has `attempt e1 otherwise e2`"));
    assert!(ask(&library, "1 <|> 2").contains("`l1` has no `<|>`; `mine` has `e1 <|> e2`"));
}

#[test]
fn an_extension_does_not_lack_what_it_adds() {
    let said = said(Library::builtin().answer(&Request::new(Command::Run, "imp-repeat", "repeat skip until")));
    assert!(said.contains("expected") && !said.contains("has no"), "{said}");
}

#[test]
fn a_flag_that_misses_its_name_draws_a_warning() {
    let scratch = crate::support::Scratch::default();
    let warns = |words: &[&str], program| {
        let answer = scratch.rulebook(&[words, &["-e", program, "--format", "json"]].concat()).json();
        answer["warnings"][0].as_str().unwrap_or("").to_owned()
    };
    let imp = |store, program| warns(&["run", "-l", "imp", "--store", store], program);
    assert!(imp("x=3", "y := X").starts_with("1:6: the store has `x`, which is not `X`"));
    assert!(imp("Total=3", "total := 1").contains("`Total`"));
    assert!(imp("x1=3", "y := x_1").contains("`x1`"));
    assert!(imp("count=3", "y := 6 // count").contains("comment"));
    assert_eq!(imp("x=3, X=4", "y := X + x + z"), "");
    assert!(warns(&["run", "-l", "l2", "--store", "l=3"], "!L").contains("the store has `l`"));
    let l2 = |environment, program| warns(&["type", "-l", "l2", "--env", environment], program);
    assert!(l2("l:int", "!l").contains("`l` is a location"));
    assert!(l2("x:int, l:int ref", "l := x").contains("`l` is a location"));
    assert_eq!(l2("x:int", "l := x"), "");
    assert_eq!(l2("l:int", "l := l"), "");
}

#[test]
fn a_configuration_brings_its_store() {
    let library = Library::builtin();
    let run = |language, program| library.answer(&Request::new(Command::Run, language, program)).to_text();
    for program in
        ["<k := k + 1, {k |-> 2}>", "⟨k := k + 1, σ[2/k]⟩ → ?", r"\langle k := k + 1, \{k \mapsto 2\} \rangle"]
    {
        assert_eq!(run("imp", program), "{k ↦ 3}\n");
    }
    assert_eq!(run("imp", "⟨k := 1, σ⟩"), "{k ↦ 1}\n");
    assert_eq!(run("imp", "⟨k × k, {k ↦ 3}⟩"), run("imp", "⟨9, {k ↦ 3}⟩"));
    assert_eq!(run("l2", "<l := !l + 1, σ>"), run("l2", "l := 1"));
    assert!(run("l2ref", "⟨!@0 + 1, {@0 ↦ 4}⟩").starts_with("5"));
    assert!(run("imp", "⟨k := 1, σ'⟩").contains("a store that is written out"));
    assert!(run("imp", "⟨k := 1, {k ↦ 2}").contains("expected `⟩`"));
}

#[test]
fn derivations_and_equations_may_be_in_latex() {
    let library = Library::builtin();
    let ask = |command, language, text| library.answer(&Request::new(command, language, text)).to_text();
    let derivation = r"$\langle x := 1, \sigma \rangle \to \sigma[1/x]$ (assign)
        $\langle 1, \sigma \rangle \rightarrow 1$ (num)";
    assert_eq!(ask(Command::Check, "imp", derivation), "a correct derivation of 2 lines\n");
    let typing = r"\emptyset \vdash \mathsf{true} : \mathsf{bool} \quad (\textsc{T-bool})";
    assert_eq!(ask(Command::Check, "l1", typing), "a correct derivation of 1 line\n");
    let trace = "(\\mathsf{fn}\\ x:\\mathsf{int} \\Rightarrow x)\\ 1\n\\longrightarrow 1 \\quad [e-\\beta]";
    assert!(ask(Command::Check, "l1", trace).starts_with("a correct trace"));
    let equations = r"$G_0 \triangleq \{ f(x_1) \stackrel{?}{=} f(a) \}$";
    assert!(ask(Command::Unify, "unify", equations).ends_with("mgu: {x_1 ↦ a}\n"));
}

#[test]
fn equations_may_have_a_name_and_infix_symbols() {
    let library = Library::builtin();
    let mgu = |text: &str| {
        let answer = library.answer(&Request::new(Command::Unify, "unify", text)).to_text();
        answer.lines().find_map(|line| line.strip_prefix("mgu: ")).map_or(answer.clone(), str::to_owned)
    };
    for name in ["G ≜", "G =", "E1 :=", "G def=", "G:"] {
        assert_eq!(mgu(&format!("{name} {{f(x) ?= f(a)}}")), "{x ↦ a}");
    }
    assert_eq!(mgu("X -> Y = a -> b -> c"), "{X ↦ a, Y ↦ b → c}");
    assert_eq!(mgu("X * Y = a × b × c"), "{X ↦ a * b, Y ↦ c}");
    assert_eq!(mgu("X → Y = a * b + c → f(a → b, c)"), "{X ↦ a * b + c, Y ↦ f(a → b, c)}");
    assert_eq!(mgu("X = (a --> b) * c, Y = -1"), "{X ↦ (a → b) * c, Y ↦ -1}");
    assert!(mgu("X -> a = a * X").contains("`→` and `*` are different symbols"));
    assert!(mgu("X -> = a").contains("expected a term"));
}
