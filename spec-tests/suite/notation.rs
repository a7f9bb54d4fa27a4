//! What a teacher may reasonably write in a definition is read as meant, or refused with the remedy.

use crate::support::{Outcome, Scratch};

fn ask(syntax: &str, rules: &str, command: &str, program: &str) -> Outcome {
    let scratch = Scratch::default();
    scratch.write("own.md", format!("```syntax own{syntax}\n```\n\n```rules own\n{rules}\n```\n"));
    scratch.rulebook(&[command, "--spec", "own.md", "-e", program])
}

fn divide(rule: &str, program: &str) -> Outcome {
    ask(" extends imp\na ::= ... | a0 / a1    left 70", rule, "run", program)
}

#[test]
fn a_binder_reaches_over_operators_in_a_language_with_no_separator() {
    let syntax = "\nx ::= <variable>\ne ::= x | e1 e2\n  | λx. e    binds x in e\nprogram e";
    assert_eq!(ask(syntax, "", "fv", "λx. f x").stdout.trim(), ask(syntax, "", "fv", "f").stdout.trim());
}

#[test]
fn a_numeral_may_be_a_token_beside_the_integers() {
    let syntax = "\nn ∈ Num ::= <integer>\ne ∈ Exp ::= n | (e1, e2) | e.1 | e.2\nprogram e";
    assert_eq!(ask(syntax, "", "parse", "((1, 2).1, 12) . 2").stdout, "((1, 2).1, 12).2\n");
    assert_eq!(ask(syntax, "", "parse", "(1, 2).3").code, 2);
}

#[test]
fn a_side_condition_may_stand_beside_the_name() {
    let rule = "⟨a0, σ⟩ → n0    ⟨a1, σ⟩ → n1\n--- (div)  if n1 > 1\n⟨a0 / a1, σ⟩ → ⟦n0 / n1⟧";
    assert_eq!(divide(rule, "x := 6 / 2").stdout, "{x ↦ 3}\n");
    assert!(divide(rule, "x := 6 / 1").stdout.starts_with("stuck: div needs `1 > 1`"));
}

#[test]
fn arithmetic_without_its_brackets_is_refused_with_the_remedy() {
    for rule in [
        "⟨a0, σ⟩ → n0    ⟨a1, σ⟩ → n1\n--- (div)\n⟨a0 / a1, σ⟩ → n0 / n1",
        "⟨a0, σ⟩ → n0    ⟨a1, σ⟩ → n1    n = n0 / n1\n--- (div)\n⟨a0 / a1, σ⟩ → n",
        "--- (div)\n⟨x := x / 2, σ⟩ → σ[σ(x) - 1/x]",
    ] {
        let outcome = divide(rule, "skip");
        assert!(outcome.code == 2 && outcome.stdout.contains("double brackets"), "{outcome:?}");
    }
}

#[test]
fn premises_that_run_together_are_refused_with_the_remedy() {
    for gap in [" ", ", "] {
        let outcome = divide(&format!("⟨a0, σ⟩ → n0{gap}⟨a1, σ⟩ → n1\n--- (div)\n⟨a0 / a1, σ⟩ → ⟦n0 / n1⟧"), "skip");
        assert!(outcome.stdout.contains("`⟨a0, σ⟩ → n0` is a whole premise"), "{outcome:?}");
    }
}

#[test]
fn an_axiom_that_asks_for_more_than_its_judgement_requires_is_checked() {
    for premises in ["t0 : τ    t1 : τ", "t1 : int", "t1 : τ0 * τ1"] {
        let rule = format!("{premises}\n--- (pair)\n(t0, t1) → (t0, t1)");
        let outcome = ask(" extends hofl", &rule, "run", "(1, λx. x)");
        assert!(outcome.stdout.starts_with("stuck: pair needs"), "{outcome:?}");
    }
}
