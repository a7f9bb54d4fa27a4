//! The `theorems` command: on the book's languages, on broken rules, and on a reader's own statements.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use rulebook::report::Theorem;
use rulebook::{Command, Library, Report, Request, Status};
use serde_json::Value;

use crate::support::{Outcome, Scratch, rulebook};

fn search(language: &str, seed: u64, only: &[&str]) -> Report {
    let mut request = Request::new(Command::Theorems, language, "");
    (request.seed, request.only) = (Some(seed), only.iter().map(|&name| name.to_owned()).collect());
    Library::builtin().answer(&request)
}

fn comes_out_as_marked(language: &str, count: usize, refuted: &[&str]) {
    let report = search(language, 1, &[]);
    assert_eq!(report.status, Status::Unrefuted, "{report:#?}");
    let theorems = report.theorems.unwrap();
    assert_eq!(theorems.len(), count);
    for Theorem { name, status, tested, counterexample, .. } in &theorems {
        if refuted.contains(&name.as_str()) {
            assert!(*status == Status::Refuted && counterexample.is_some(), "{name}");
        } else {
            assert!(*status == Status::Unrefuted && *tested >= 2000, "{name}: {status:?} after {tested}");
        }
    }
}

#[test]
fn the_theorems_of_l1_and_l2_are_unrefuted() {
    comes_out_as_marked("l1", 5, &[]);
    comes_out_as_marked("l2", 5, &[]);
}

#[test]
fn the_theorems_of_l2ref_are_unrefuted() {
    comes_out_as_marked("l2ref", 5, &[]);
}

#[test]
fn the_theorems_of_imp_and_unification_are_unrefuted() {
    comes_out_as_marked("imp", 7, &[]);
    comes_out_as_marked("unify", 3, &[]);
}

#[test]
fn only_the_false_claims_of_hofl_are_refuted() {
    comes_out_as_marked("hofl", 6, &["termination", "congruence"]);
    comes_out_as_marked("hofl-eager", 6, &["termination", "congruence"]);
}

#[test]
fn each_broken_rule_has_a_short_counterexample_whatever_the_seed() {
    for (language, theorem) in [
        ("l1-any-order", "determinism"),
        ("l1-any-argument", "determinism"),
        ("l1-no-app1", "progress"),
        ("l1-capture", "preservation"),
        ("l1-any-branch", "preservation"),
        ("l1-any-type", "preservation"),
        ("l2-any-assignment", "progress"),
        ("l2-any-body", "preservation"),
        ("l2ref-reuse", "preservation"),
        ("imp-old-store", "denotational implies operational"),
        ("hofl-any-number", "determinacy"),
        ("hofl-wrong-snd", "subject reduction"),
    ] {
        for seed in 1..=4 {
            let report = search(language, seed, &[theorem]);
            assert_eq!(report.status, Status::Refuted, "{language}, seed {seed}");
            let found = report.theorems.unwrap().remove(0).counterexample.unwrap();
            assert!(found.chars().count() <= 60, "{language}, seed {seed}: {found}");
        }
    }
}

#[test]
fn a_seed_fixes_the_search_whichever_theorems_run() {
    let last = |seed, only: &[&str]| search("hofl-any-number", seed, only).theorems.unwrap().pop().unwrap();
    assert_eq!(last(7, &["determinacy"]), last(7, &["termination", "determinacy"]));
    assert!((8..12).any(|seed| last(seed, &["determinacy"]).tested != last(7, &["determinacy"]).tested));
}

#[test]
fn a_piped_result_comes_while_the_next_search_goes_on() {
    let scratch = Scratch::default();
    // The first claim is refuted at once, and the second search would go on for days.
    let flags = ["theorems", "-l", "hofl", "--only", "termination,subject reduction", "--cases", "1000000000"];
    let mut child = scratch.command(&flags).stdout(Stdio::piped()).spawn().unwrap();
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let is_searching = child.try_wait().unwrap().is_none();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(is_searching && first.starts_with("termination        refuted after "), "{first}");
}

#[test]
fn results_that_are_printed_one_by_one_line_up_and_end_in_the_verdict() {
    assert_eq!(
        rulebook(&["theorems", "-l", "unify", "--only", "unifies,idempotent", "--cases", "50"]).stdout,
        "unifies     unrefuted after 50 cases\nidempotent  unrefuted after 50 cases\n\
         unrefuted: every claim came out as marked; a search that finds no counterexample is not a proof\n"
    );
}

/// Runs `theorems` on an extension of `parent`. The first line of `syntax` is line 2 of the file.
fn extension(parent: &str, syntax: &str, rules: &str, flags: &[&str]) -> Outcome {
    let scratch = Scratch::default();
    scratch
        .write("mine.md", format!("```syntax mine extends {parent}\n{syntax}\n```\n\n```rules mine\n{rules}\n```\n"));
    scratch.rulebook(&[&["theorems", "--spec", "mine.md", "--format", "json"], flags].concat())
}

/// The exit code and the entry of a statement called `it`.
fn stated(parent: &str, statement: &str) -> (i32, Value) {
    let outcome = extension(parent, statement, "", &["--only", "it", "--cases", "100"]);
    (outcome.code, outcome.json()["theorems"][0].clone())
}

#[test]
fn a_reader_states_lemmas_in_the_notation_of_the_rules() {
    for (parent, body) in [
        ("l1", "if Γ, x:T ⊢ e : T'    Γ ⊢ e' : T\n  then Γ ⊢ {e'/x}e : T'"),
        ("l1", "if ∅ ⊢ v : bool\n  then v = b"),
        ("l1", "then no v -> e"),
        ("l1", "then n + 0 ->* n"),
        ("imp", "if ⟨skip; c, σ⟩ → σ'\n  then ⟨c, σ⟩ → σ'\n  except whtt"),
        ("closures", "if ρ ⊢ e ⇓ v    ρ ⊢ e ⇓ v'\n  then v = v'\n  except call"),
    ] {
        let (code, entry) = stated(parent, &format!("theorem it\n  {body}"));
        assert_eq!((code, &entry["status"]), (0, &"unrefuted".into()), "{body}: {entry}");
    }
}

#[test]
fn a_false_statement_is_refuted_and_passes_only_if_it_is_marked() {
    let body = "\n  if ∅ ⊢ e : T\n  then e = v\n  or e → e'";
    for (heading, code) in [("theorem it", 1), ("claim it is false", 0)] {
        let outcome = extension("l1", &format!("{heading}{body}"), "", &["--only", "it"]);
        assert_eq!((outcome.code, &outcome.json()["theorems"][0]["counterexample"]), (code, &"0 / 0".into()));
    }
    assert_eq!(stated("l1", "theorem it\n  then e = v\n  or e → e'").0, 1);
    assert_eq!(stated("l1", "claim it is false\n  then n + 0 → n").0, 3);
}

#[test]
fn the_conclusion_cannot_choose_a_type_that_the_hypotheses_leave_open() {
    let (code, entry) = stated("hofl", "theorem it\n  if t : τ    t : τ'\n  then τ = τ'");
    assert_eq!(code, 1, "{entry}");
}

#[test]
fn a_spent_budget_refutes_nothing() {
    let statement = "theorem it\n  then ⟨while true do x := x + 1, σ⟩ → σ'";
    let outcome = extension("imp", statement, "", &["--only", "it", "--cases", "2"]);
    let (code, entry) = (outcome.code, &outcome.json()["theorems"][0]);
    assert_eq!((code, &entry["status"], &entry["tested"]), (3, &"limit".into(), &0.into()), "{entry}");
    assert_eq!(stated("imp", "theorem it\n  then ⟨while true do x := 1, σ⟩ → σ'").0, 1);
}

#[test]
fn a_search_that_tests_nothing_does_not_pass() {
    let (code, entry) = stated("l1", "theorem it\n  if v → e\n  then e = v");
    assert_eq!(
        (code, &entry["notes"][0]),
        (3, &"nothing was tested: no case met the hypotheses and was decided".into())
    );
    assert_eq!(rulebook(&["theorems", "-l", "unify", "--cases", "0"]).code, 3);
}

#[test]
fn a_search_that_misses_a_rule_does_not_pass_unless_the_rule_is_excepted() {
    let (rule, flags) = ("n < n\n--- (never)\n⟨x := n, σ⟩ → σ[n/x]", ["--only", "determinacy", "--cases", "2000"]);
    let outcome = extension("imp", "", rule, &flags);
    assert_eq!(outcome.code, 3);
    assert_eq!(outcome.json()["theorems"][0]["notes"][0], "no case reached the rule never");
    let restated = "theorem determinacy\n  if ⟨c, σ⟩ → σ1    ⟨c, σ⟩ → σ2\n  then σ1 = σ2\n  except never";
    assert_eq!(extension("imp", restated, rule, &flags).code, 0);
}

#[test]
fn a_new_construct_is_tested_except_by_the_denotation() {
    let rules = "⟨c0, σ⟩ → σ'\n--- (left)\n⟨c0 □ c1, σ⟩ → σ'\n\n⟨c1, σ⟩ → σ'\n--- (right)\n⟨c0 □ c1, σ⟩ → σ'";
    let flags = ["--only", "determinacy,operational-implies-denotational"];
    let report = extension("imp", "c ::= ... | c0 □ c1  right 5", rules, &flags).json();
    assert_eq!((&report["status"], &report["theorems"][0]["status"]), (&"refuted".into(), &"refuted".into()));
    assert_eq!(report["theorems"][1]["status"], "unrefuted");
    assert!(report["theorems"][1]["notes"][0].as_str().unwrap().ends_with("so not `c0 □ c1`"), "{report}");
}

#[test]
fn a_fault_that_needs_a_rare_redex_and_one_name_twice_is_found() {
    let syntax = "e ::= ... | [e1, e2]\n  | split e1 as x, y in e2  prefix 0, binds x in e2, binds y in e2\n\
                  v ::= ... | [v1, v2]\nT ::= ... | T1 & T2  left 20";
    let rules = "Γ ⊢ e1 : T1    Γ ⊢ e2 : T2\n--- (TPAIR)\nΓ ⊢ [e1, e2] : T1 & T2\n\n\
                 Γ ⊢ e1 : T1 & T2    Γ, x:T1, y:T2 ⊢ e2 : T\n--- (TSPLIT)\nΓ ⊢ split e1 as x, y in e2 : T\n\n\
                 --- (SPLIT)\nsplit [v1, v2] as x, y in e → ";
    for (result, code) in [("{v2/y}{v1/x}e", 1), ("{v1/x}{v2/y}e", 0)] {
        let outcome = extension("l1", syntax, &format!("{rules}{result}"), &["--only", "preservation"]);
        assert_eq!(outcome.code, code, "{outcome:?}");
    }
}

#[test]
fn a_dropped_theorem_is_gone() {
    let outcome = extension("l1", "theorem progress is dropped", "", &["--only", "progress"]);
    assert_eq!(outcome.code, 2);
    assert!(outcome.stdout.contains("has no theorem `progress`; it has determinism,"), "{outcome:?}");
}

#[test]
fn a_malformed_statement_is_an_error_at_its_line() {
    for (statement, line, complaint) in [
        ("theorem", 2, "write `theorem NAME`"),
        ("theorem it\n  if e → e'", 2, "concludes nothing"),
        ("theorem it\n  if e → e'\n  so e = e'", 4, "starts with `if`"),
        ("theorem it\n  or e = v", 3, "comes after `then`"),
        ("theorem it\n  if e → e'\n\n  then e → q", 5, "`q`"),
        ("theorem it\n  if e → e'\n  then e' = e3", 2, "always true"),
        ("theorem it\n  then e → e' under nowhere", 3, "no language is called `nowhere`"),
        ("theorem it\n  then e → e'\n  except OP9", 4, "no rule `OP9`"),
        ("theorem it\n  then e = v\ntheorem it\n  then e = v", 4, "stated already"),
        ("theorem safety is dropped", 2, "no theorem `safety`"),
    ] {
        let outcome = extension("l1", statement, "", &[]);
        let error = &outcome.json()["error"];
        assert_eq!((outcome.code, &error["line"]), (2, &line.into()), "{statement}: {error}");
        assert!(error["message"].as_str().unwrap().contains(complaint), "{statement}: {error}");
    }
}
