//! `equiv --by`, on a labelled language that is not the book's, and on CCS.

use serde_json::Value;

use crate::support::{Scratch, rulebook};

/// Sequences and choices of numbered beeps. A `wait` is silent.
const BEEPS: &str = "```syntax beeps
n ::= <integer>
k ::= n | wait
s ::= stop
  | s1 or s2    left 20
  | k then s    prefix 30
program s
judgement step: s does k to s'  gives k, s'
steps asks step
silent wait
```
```rules beeps
--- (Do)
k then s does k to s

s1 does k to s
--- (Left)
s1 or s2 does k to s

s2 does k to s
--- (Right)
s1 or s2 does k to s
```
";

fn compared(chapter: &str, by: &str, first: &str, second: &str) -> Value {
    let scratch = Scratch::default();
    scratch.write("beeps.md", chapter);
    scratch.rulebook(&["equiv", "--spec", "beeps.md", "--format", "json", "--by", by, "-e", first, "-e", second]).json()
}

fn ccs(arguments: &[&str]) -> Value {
    rulebook(&[arguments, &["-l", "ccs", "--format", "json"]].concat()).json()
}

#[test]
fn a_readers_own_labels_stand_in_the_formula() {
    let (late, early) = ("1 then (2 then stop or 3 then stop)", "1 then 2 then stop or 1 then 3 then stop");
    assert_eq!(compared(BEEPS, "strong", early, "1 then 2 then stop")["formula"], "<1><3>tt");
    assert_eq!(compared(BEEPS, "strong", late, early)["status"], "refuted");
    assert_eq!(compared(BEEPS, "trace", late, early)["status"], "ok");
    assert_eq!(compared(BEEPS, "trace", "1 then stop", "1 then 2 then stop")["formula"], "[1][2]ff");
}

#[test]
fn only_weak_bisimilarity_overlooks_the_silent_label() {
    for (by, status) in [("weak", "ok"), ("strong", "refuted"), ("trace", "refuted")] {
        assert_eq!(compared(BEEPS, by, "wait then 1 then stop", "1 then stop")["status"], status, "{by}");
    }
    assert_eq!(compared(BEEPS, "weak", "wait then 1 then stop", "stop")["formula"], "<<1>>tt");
}

#[test]
fn a_missing_or_wrong_silent_label_is_refused() {
    for (statement, complaint) in [("", "no silent label"), ("silent stop", "beeps.md:10")] {
        let answer = compared(&BEEPS.replace("silent wait", statement), "weak", "stop", "1 then stop");
        assert!(answer["error"]["message"].as_str().unwrap().contains(complaint), "{answer}");
    }
}

#[test]
fn by_needs_labels() {
    let outcome = rulebook(&["equiv", "-l", "l1", "--by", "strong", "-e", "1", "-e", "1"]);
    assert!(outcome.code == 2 && outcome.stdout.contains("no labels"), "{outcome:?}");
}

#[test]
fn the_spellings_of_the_textbooks_are_read() {
    assert_eq!(ccs(&["parse", "-e", "ā.0 | τ.o\u{305}u\u{305}t\u{305}.0"])["term"], "'a.nil | tau.'out.nil");
    assert_eq!(ccs(&["ask", "-e", "ā.b.0 ⊨ ◇ā tt ∧ □ā ◇_b tt"])["status"], "ok");
}

#[test]
fn infinite_graphs_can_be_told_apart_and_cannot_be_called_alike() {
    let counter = "rec x. up.(x | down.nil)";
    for by in ["strong", "weak", "trace"] {
        let status =
            |other| ccs(&["equiv", "--by", by, "--fuel", "50000", "-e", counter, "-e", other])["status"].clone();
        assert_eq!(status("rec x. up.(x + down.nil)"), "refuted", "{by}");
        assert_eq!(status("rec x. up.(down.nil | x)"), "limit", "{by}");
    }
}

#[test]
fn the_rules_of_the_logic_confirm_each_formula() {
    let processes = [
        "a.(b.nil + c.nil)",
        "a.b.nil + a.c.nil",
        "a.(tau.b.nil + c.nil)",
        "(a.'d.b.nil | d.c.nil) \\ {d}",
        "A = a.B; B = b.A + c.nil; A",
    ];
    for (at, first) in processes.iter().enumerate() {
        for (second, by) in processes[..at].iter().flat_map(|second| [(second, "strong"), (second, "weak")]) {
            let answer = ccs(&["equiv", "--by", by, "-e", first, "-e", second]);
            let formula = answer["formula"].as_str().unwrap_or_else(|| panic!("{first}, {second}: {answer}"));
            let holds = |process| ccs(&["ask", "-e", &format!("({process}) |= {formula}")])["status"].clone();
            assert_eq!([holds(first), holds(second)], ["ok", "refuted"], "{first}, {second}: {formula}");
        }
    }
}
