//! `rulebook mutate`, on a language that is small enough to list its mutants by hand.

use crate::support::{Outcome, Scratch};

const LANGUAGE: &str = "
```syntax tally
n ::= <integer>
l ::= <name>
e ::= n | add e to l
    | e1 - e2    left 60
v ⊂ e ::= n
σ ::= <store l ↦ n, default 0>
program e
judgement step: ⟨e, σ⟩ → ⟨e', σ'⟩  gives e', σ'
steps asks step until v
```

```rules tally
n1 ≥ n2
--- (minus)
⟨n1 - n2, σ⟩ → ⟨⟦n1 - n2⟧, σ⟩

--- (add)
⟨add n to l, σ⟩ → ⟨n, σ[l ↦ n]⟩
```
";

const MINUS: &str = "```tally\n3 - 1\n--- run\n2\n```\n";
const ADD: &str = "```tally\nadd 3 to k\n--- run\n3\nstore: {k ↦ 3}\n```\n";
const REASONS: &str = "\n| Language | Rule | Mutant | Why it is equivalent |\n|-|-|-|-|\n";
const COUNTS: &str = "\n| Language | Rules | Mutants | Equivalent |\n|-|-|-|-|\n";

/// Mutates a chapter, after blessing its examples.
fn mutate(parts: &[&str]) -> Outcome {
    let scratch = Scratch::default();
    scratch.write("own.md", parts.concat());
    scratch.rulebook(&["test", "own.md", "--bless"]);
    scratch.rulebook(&["mutate", "own.md"])
}

/// Each survivor's rule and change.
fn survivors(outcome: &Outcome) -> Vec<String> {
    let lines = outcome.stdout.lines().filter(|line| line.contains("survives"));
    lines.map(|line| line.split('`').collect::<Vec<_>>()).map(|parts| format!("{}: {}", parts[1], parts[5])).collect()
}

#[test]
fn with_no_example_every_mutant_survives() {
    let outcome = mutate(&[LANGUAGE]);
    let expected = [
        "minus: delete",
        "minus: drop n1 ≥ n2",
        "minus: swap n1 and n2 in the result",
        "minus: swap n1 and n2 in the goal",
        "minus: swap n1 and n2 in n1 ≥ n2",
        "add: delete",
        "add: widen n",
        "add: return the old σ",
    ];
    assert_eq!((outcome.code, survivors(&outcome)), (1, expected.map(String::from).to_vec()));
}

#[test]
fn examples_of_success_leave_the_mutants_that_accept_too_much() {
    assert_eq!(survivors(&mutate(&[LANGUAGE, MINUS, ADD])), ["minus: drop n1 ≥ n2", "add: widen n"]);
}

#[test]
fn examples_of_failure_kill_the_rest() {
    let stuck = "```tally\n1 - 3\n--- run\nstuck\n```\n```tally\nadd 2 - 1 to k\n--- run\nstuck\n```\n";
    let outcome = mutate(&[LANGUAGE, MINUS, ADD, stuck]);
    assert_eq!((outcome.code, &*outcome.stdout), (0, "tally: 8 mutants, 8 killed, 0 equivalent, 0 unexplained\n"));
}

#[test]
fn an_example_kills_nothing_by_its_message_or_by_failing_anyway() {
    // The message names the rule `minus`, and so changes when that is deleted.
    let quoting = "```tally\n1 - 3\n--- run\nstuck\n```\n";
    let wrong = "```tally\n3 - 1\n--- run\n7\n```\n";
    let outcome = mutate(&[LANGUAGE, quoting, wrong]);
    assert!(survivors(&outcome).contains(&"minus: delete".to_owned()), "{outcome:?}");
    assert_eq!(outcome.stderr.matches("fails with no rule changed").count(), 1, "{outcome:?}");
}

#[test]
fn a_theorem_kills_unless_it_is_false_anyway() {
    let theorem =
        |least| format!("```syntax tally\ntheorem floor\n  if ⟨n1 - n2, σ⟩ → ⟨n, σ'⟩\n  then n ≥ {least}\n```\n");
    assert_eq!(survivors(&mutate(&[LANGUAGE, MINUS, ADD, &theorem(0)])), ["add: widen n"]);
    assert_eq!(survivors(&mutate(&[LANGUAGE, MINUS, ADD, &theorem(1)])), ["minus: drop n1 ≥ n2", "add: widen n"]);
}

#[test]
fn an_example_kills_nothing_by_a_store_that_it_does_not_state() {
    let outcome = mutate(&[LANGUAGE, "```tally\nadd 3 to k\n--- run\n3\n```\n"]);
    assert!(survivors(&outcome).contains(&"add: return the old σ".to_owned()), "{outcome:?}");
}

const TYPED: &str = "
```syntax both
e ::= one | yes | e1 + e2
T ::= int | bool
program e
judgement typing: e : T  gives T
type asks typing
```

```rules both
--- (one)
one : int

--- (yes)
yes : bool

e1 : int    e2 : int
--- (sum)
e1 + e2 : int
```
";

#[test]
fn a_premise_is_loosened_and_a_mere_reordering_is_no_mutant() {
    let examples = "```both\none + one\n--- type\nint\n```\n```both\nyes + one\n--- type\ntype-error\n```\n";
    let mut found = survivors(&mutate(&[TYPED, examples]));
    found.retain(|survivor| survivor.starts_with("sum"));
    // A swap in the goal only reorders the premises, and a swap in one of them amounts to dropping it.
    assert_eq!(found, ["sum: drop e2 : int", "sum: loosen e2 : int"]);
}

#[test]
fn the_tables_must_match_what_is_found() {
    let explained = "| `tally` | `minus` | `drop n1 ≥ n2` | No. |\n| `tally` | `add` | `widen n` | No. |\n";
    let with = |more: &str, counts: &str| mutate(&[LANGUAGE, MINUS, ADD, REASONS, explained, more, COUNTS, counts]);
    let right = "| `tally` | 2 | 8 | 2 |\n";
    assert_eq!(with("", right).code, 0);
    for (outcome, code, words) in [
        (with("", "| `tally` | 2 | 9 | 2 |\n"), 1, "should read | `tally` | 2 | 8 | 2 |"),
        (with("| `tally` | `add` | `delete` | No. |\n", right), 1, "`delete` of `add` is killed"),
        (with("| `tally` | `add` | `widen m` | No. |\n", right), 1, "`widen m` of `add` does not exist"),
        (with("| `other` | `add` | `delete` | No. |\n", right), 1, "`other` is not one of the languages"),
        (with("| `tally` | `add` | `delete` | |\n", right), 2, "does not say why"),
        (with("", "| `other` | 2 | 8 | 2 |\n"), 2, "no rule of a language `other`"),
    ] {
        assert!(outcome.code == code && (outcome.stdout.clone() + &outcome.stderr).contains(words), "{outcome:?}");
    }
}

#[test]
fn a_wrong_definition_or_no_rule_is_refused() {
    assert!(mutate(&[&LANGUAGE.replace("n1 ≥ n2", "n1 ≥ n3")]).stdout.contains("nothing determines `n3`"));
    assert_eq!(mutate(&["# Empty\n"]).code, 2);
}
