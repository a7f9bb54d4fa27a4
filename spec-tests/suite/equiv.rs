//! `equiv`: by evaluation where there is no store, and by a search of stores where there is one.

use serde_json::{Value, json};

use crate::support::{Scratch, rulebook};

fn equiv(language: &str, first: &str, second: &str) -> Value {
    rulebook(&["equiv", "-l", language, "-e", first, "-e", second, "--fuel", "100000", "--format", "json"]).json()
}

#[test]
fn without_a_store_one_run_of_each_decides() {
    for (language, first, second, status) in [
        ("hofl", "(λz. λx. x) 1", "λy. y", "ok"),
        ("hofl", "λx. 2", "λx. 1 + 1", "refuted"),
        ("hofl", "rec x. x", "rec y. y + 1", "ok"),
        ("hofl", "rec x. x", "0", "refuted"),
        ("hofl", "(λx. 1) (rec y. y)", "1", "ok"),
        ("hofl-eager", "(λx. 1) (rec y. y)", "1", "refuted"),
        ("hofl", "1", "x", "type-error"),
        ("l1", "1 / 0", "2 mod 0", "ok"),
        ("l2ref", "let r = new 1 in !r", "1", "ok"),
        ("l2ref", "new 1", "new 2", "refuted"),
        ("l2ref", "print 1", "print 2", "refuted"),
    ] {
        assert_eq!(equiv(language, first, second)["status"], status, "{first} and {second} in {language}");
    }
}

#[test]
fn a_spent_budget_is_not_divergence() {
    let endless = "(rec f. λn. f (n + 1)) 0";
    assert_eq!(equiv("hofl", endless, "rec x. x")["status"], "limit");
    assert_eq!(equiv("hofl", endless, "0")["status"], "limit");
    assert_eq!(equiv("imp", "while true do x := x + 1", "while true do skip")["status"], "limit");
    let slow = equiv("imp", "while ¬(x = 0) do x := x - 1", "x := 0");
    assert_eq!(slow["status"], "unrefuted");
    assert!(slow["summary"].as_str().unwrap().contains("{x ↦ -1}"), "{slow}");
}

#[test]
fn the_search_finds_the_one_store_that_tells_two_programs_apart() {
    for (condition, witness) in [
        ("x = 7341", json!({"x": "7341"})),
        ("700 < x ∧ x < 702", json!({"x": "701"})),
        ("x + 100 = 7341", json!({"x": "7241"})),
        ("3 × x = 0 - 999", json!({"x": "-333"})),
        ("x = 17 ∧ y = 42 ∧ z = 99", json!({"x": "17", "y": "42", "z": "99"})),
    ] {
        let report = equiv("imp", &format!("if {condition} then while true do skip else skip"), "skip");
        assert_eq!(report["witness"], witness, "{condition}: {report}");
    }
    assert_eq!(equiv("l2", "while !l >= 1 do l := !l - 1", "l := 0")["witness"], json!({"l": "-1"}));
}

#[test]
fn programs_that_agree_on_every_start_tried_are_only_unrefuted() {
    assert_eq!(equiv("imp", "x := x; y := 2 × y", "y := y + y")["status"], "unrefuted");
    assert_eq!(equiv("l2ref", "2 * read ()", "let x = read () in x + x")["status"], "unrefuted");
    assert_eq!(equiv("l2ref", "2 * read ()", "read () + read ()")["status"], "refuted");
}

#[test]
fn a_given_store_is_kept_and_the_verdict_says_so() {
    let report = rulebook(&["equiv", "-l", "imp", "--store", "x=2", "-e", "x := x × x", "-e", "x := x + x"]);
    assert_eq!(report.stdout, "equivalent: from {x ↦ 2}, each ends in {x ↦ 4}\n");
}

#[test]
fn a_readers_own_construct_is_compared_by_its_rules() {
    let scratch = Scratch::default();
    let rule = "⟨c; c, σ⟩ → σ'\n--- (twice)\n⟨twice c, σ⟩ → σ'";
    scratch.write(
        "own.md",
        format!("```syntax own extends imp\nc ::= ... | twice c  prefix 20\n```\n\n```rules own\n{rule}\n```\n"),
    );
    let status = |other| {
        let arguments =
            ["equiv", "--spec", "own.md", "-l", "own", "--format", "json", "-e", "twice x := x × x", "-e", other];
        scratch.rulebook(&arguments).json()["status"].clone()
    };
    assert_eq!([status("x := x × x × x × x"), status("x := x × x")], ["unrefuted", "refuted"]);
}
