//! `theorems --on` tells whether a reader's own program breaks a theorem.

use crate::support::rulebook;

/// The status, and the theorems that the program refutes.
fn tried(language: &str, program: &str, flags: &[&str]) -> (String, Vec<String>) {
    let json = rulebook(&[&["theorems", "-l", language, "--format", "json", "--on", program], flags].concat()).json();
    let refuted = json["theorems"].as_array().into_iter().flatten().filter(|theorem| theorem["status"] == "refuted");
    let names = refuted.map(|theorem| theorem["name"].as_str().unwrap().to_owned());
    (json["status"].as_str().unwrap().to_owned(), names.collect())
}

#[test]
fn a_program_breaks_the_broken_language_and_not_its_parent() {
    for (broken, parent, program, theorem) in [
        ("l1-any-order", "l1", "(10 + 20) * (30 + 40)", "determinism"),
        ("l1-any-argument", "l1", "(fn n:int => n) (5 + 5)", "determinism"),
        ("l1-no-app1", "l1", "(fn n:int => n) (5 + 5)", "progress"),
        ("l1-capture", "l1", "let rec g:int -> int = (fn g:int => g + 1) in g 1 end", "preservation"),
        ("l1-any-branch", "l1", "if false then true else 17", "preservation"),
        ("l1-any-type", "l1", "(fn n:int => n) false", "preservation"),
        ("l2-any-assignment", "l2", "cell := skip", "progress"),
        ("l2-any-body", "l2", "while !cell >= 1 do 7", "preservation"),
        ("l2ref-reuse", "l2ref", "new 5", "preservation"),
        ("imp-old-store", "imp", "while count <= 0 do count := 1", "denotational implies operational"),
        ("hofl-any-number", "hofl", "if 3 - 3 then 4 else 5", "determinacy"),
        ("hofl-wrong-snd", "hofl", "snd(1, (2, 3))", "subject reduction"),
    ] {
        let flags: &[&str] = if parent == "l2ref" { &["--store", "@0=true"] } else { &[] };
        let (status, refuted) = tried(broken, program, flags);
        assert!(status == "refuted" && refuted.iter().any(|name| name == theorem), "{broken}: {status} {refuted:?}");
        assert_eq!(tried(parent, program, flags), ("unrefuted".to_owned(), Vec::new()), "{parent}: {program}");
    }
}

#[test]
fn a_program_that_misses_the_broken_rule_breaks_nothing() {
    for (language, program) in
        [("l1-any-order", "(1 + 2) + 3"), ("l1-any-branch", "1 + true"), ("l2-any-body", "l := 1")]
    {
        assert_eq!(tried(language, program, &[]).0, "unrefuted", "{language}: {program}");
    }
}

#[test]
fn the_store_is_the_one_that_is_given() {
    let program = "while 1 <= x do x := 0";
    assert_eq!(tried("imp-old-store", program, &[]).0, "unrefuted");
    assert_eq!(tried("imp-old-store", program, &["--store", "x=1"]).0, "refuted");
    assert!(rulebook(&["theorems", "-l", "imp", "--store", "x=1"]).stdout.contains("--store needs --on"));
}

#[test]
fn a_text_that_is_no_program_is_a_syntax_error() {
    assert_eq!(tried("l1-any-order", "1 +", &[]).0, "syntax-error");
}
