//! A bad definition is an error at its line, and a good one replaces just what it names.

use rulebook::{Command, Library, Request};

/// The line and message of the first error in a chapter.
fn fault(chapter: &str) -> (usize, String) {
    let fault = Library::builtin().load("mine.md", chapter).expect_err("the chapter is refused");
    let place = fault.place.expect("the error has a place");
    assert_eq!(place.file.as_deref(), Some("mine.md"));
    (place.line, fault.message)
}

#[test]
fn each_kind_of_bad_rule_is_named_at_its_line() {
    let cases = [
        ("⟨d, σ⟩ → σ'\n--- (a)\n⟨skip, σ⟩ → σ'", 2, "`d` is not a metavariable"),
        ("--- (a)\n⟨skip, σ⟩ → σ'", 3, "nothing determines `σ'`"),
        ("⟨c, σ⟩ → σ'\n--- (a)\n⟨skip, σ⟩ → σ'", 2, "nothing determines `c`"),
        ("--- (a)\n⟨skip, σ⟩ → σ\n\n--- (a)\n⟨skip, σ⟩ → σ", 5, "duplicate"),
        ("⟨skip, σ⟩ → σ", 2, "no bar"),
        ("---\n⟨skip, σ⟩ → σ", 2, "no name"),
        ("--- (a)", 2, "no conclusion"),
        ("--- (a)\n⟨skip, σ⟩ → σ\n--- (b)\n⟨skip, σ⟩ → σ", 4, "blank line"),
        ("remove whilst", 2, "no rule `whilst`"),
        ("--- (a)\n⟨if a then c else c, σ⟩ → σ", 3, "expected a boolean expression"),
    ];
    for (rules, line, part) in cases {
        let (found, message) = fault(&format!("```rules imp\n{rules}\n```"));
        assert!(found == line && message.contains(part), "{rules}\ngave line {found}: {message}");
    }
}

#[test]
fn each_kind_of_bad_declaration_is_named_at_its_line() {
    let cases = [
        ("e ::= n", 2, "declared already"),
        ("q ::= ... | q!", 2, "not declared"),
        ("e ::= ...\n    | e1 ++ e2    left high", 3, "no annotation"),
        ("e ::= ... | all n. e    binds n in e", 2, "not a variable"),
        ("v ::= ... | (v1, v2)", 2, "expected `)`"),
        ("judgement big: e ⇓ v  gives w", 2, "`w` does not stand"),
        ("derive asks big", 2, "no judgement `big`"),
        ("precedence e 10", 2, "starts no statement"),
    ];
    for (syntax, line, part) in cases {
        let (found, message) = fault(&format!("```syntax mine extends l1\n{syntax}\n```"));
        assert!(found == line && message.contains(part), "{syntax}\ngave line {found}: {message}");
    }
}

#[test]
fn a_language_must_have_a_start_and_no_circle_of_parents() {
    assert!(fault("```syntax mine extends l9\n```").1.contains("no language is called `l9`"));
    assert!(fault("```syntax a extends b\n```\n\n```syntax b extends a\n```").1.contains("extends itself"));
    assert!(fault("```rules mine\n--- (a)\nn → n\n```").1.contains("no block starts"));
}

#[test]
fn a_rule_laid_over_a_language_replaces_its_namesake_there_and_in_its_heirs() {
    let mut library = Library::builtin();
    let swapped = "```rules hofl\nt → (t0, t1)    t1 → c1\n--- (fst)\nfst(t) → c1\n```";
    library.load("lazy.md", swapped).unwrap();
    for language in ["hofl", "hofl-eager"] {
        let report = library.answer(&Request::new(Command::Run, language, "fst(1, 2) + (λx. x) 10"));
        assert_eq!(report.value.as_deref(), Some("12"));
    }
}

#[test]
fn a_one_armed_form_beside_a_two_armed_one_prints_as_it_reads() {
    let mut library = Library::builtin();
    library.load("mine.md", "```syntax mine extends imp\nc ::= ... | if b then c\n```").unwrap();
    for program in ["if true then (if false then skip) else skip", "if true then skip; skip"] {
        assert_eq!(library.answer(&Request::new(Command::Parse, "mine", program)).term.as_deref(), Some(program));
    }
}
