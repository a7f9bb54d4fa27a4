//! Programs are read as people write them, and the usual slips are named. The tables are in `spec-tests/cases/`.

use rulebook::{Command, Library, Report, Request};

/// The rows of a table, one for each language that a line lists. `\n`, `\r` and `\t` are escapes.
fn rows(table: &str) -> impl Iterator<Item = (&str, String, &str)> {
    table.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).flat_map(|line| {
        let [languages, program, wanted] = line.split(" | ").collect::<Vec<_>>()[..] else {
            panic!("three columns: {line}")
        };
        languages.split(' ').map(move |language| {
            (language, program.replace("\\n", "\n").replace("\\r", "\r").replace("\\t", "\t"), wanted)
        })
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
    assert!(!ask(slip, "y := count++").contains("write"));
    assert!(ask("slip a = a  says \"no\"", "skip").contains("own.md:2: a hole of a slip is one name or number"));
    assert!(ask("slip x =", "skip").contains("own.md:2: write this as `slip "));
}
