//! `denote`: denotations, approximants and their table.

use serde_json::Value;

use crate::support::{Outcome, Scratch, rulebook};

const FACTORIAL: &str = "y := 1; while ¬(x = 0) do (y := y × x; x := x - 1)";

/// The answer of the hand-written denotation, which the chapter's equations must give too.
fn denote(program: &str, flags: &[&str]) -> Outcome {
    let [by_hand, by_equations] = ["fast", "rules"].map(|engine| {
        rulebook(&[&["denote", "-l", "imp", "--engine", engine, "--format", "json", "-e", program], flags].concat())
    });
    for key in ["status", "value", "store", "table"] {
        assert_eq!(by_hand.json()[key], by_equations.json()[key], "{key} of {program} {flags:?}");
    }
    by_hand
}

/// The same question of IMP with more syntax and more equations.
fn extended(syntax: &str, equations: &str, arguments: &[&str]) -> Value {
    let scratch = Scratch::default();
    scratch.write("own.md", format!("```syntax own extends imp\n{syntax}\n```\n\n```rules own\n{equations}\n```\n"));
    scratch.rulebook(&[arguments, &["--spec", "own.md", "-l", "own", "--format", "json"]].concat()).json()
}

fn element(term: &str, flags: &[&str]) -> Value {
    rulebook(&[&["denote", "-l", "hofl", "--format", "json", "-e", term], flags].concat()).json()
}

#[test]
fn a_loop_of_n_turns_is_first_defined_by_the_approximant_after_n() {
    assert_eq!(denote(FACTORIAL, &["--store", "x=3", "--approx", "3"]).json()["status"], "bottom");
    assert_eq!(denote(FACTORIAL, &["--store", "x=3", "--approx", "4"]).json()["store"]["y"], "6");
    assert_eq!(denote(FACTORIAL, &["--store", "x=25"]).json()["store"]["y"], "15511210043330985984000000");
}

#[test]
fn an_inner_loop_keeps_its_exact_meaning() {
    let nested =
        "while 1 ≤ x do (y := 9; (if true then while 1 ≤ y do (y := y - 1; z := z + 1) else skip); x := x - 1)";
    assert_eq!(denote(nested, &["--store", "x=1", "--approx", "2"]).json()["store"]["z"], "9");
    assert_eq!(denote(nested, &["--store", "x=2", "--approx", "2"]).json()["status"], "bottom");
    assert_eq!(denote(nested, &["--store", "x=2", "--approx", "3"]).json()["store"]["z"], "18");
}

#[test]
fn each_outermost_loop_is_cut_on_its_own() {
    let two = "(while 1 ≤ x do x := x - 1); if true then while 1 ≤ y do y := y - 1 else skip";
    for (store, status) in [("x=2, y=2", "ok"), ("x=3, y=2", "bottom"), ("x=2, y=3", "bottom")] {
        assert_eq!(denote(two, &["--store", store, "--approx", "3"]).json()["status"], status, "{store}");
    }
}

/// The inner loop counts for ever from 1, repeats its store from 2, and otherwise ends.
const ENDLESS_INSIDE: &str = "while 1 ≤ x do ((while x = 1 do y := y + 1); (while x = 2 do skip); x := 0)";

#[test]
fn an_approximant_is_bottom_in_an_inner_loop_only_if_that_is_proved() {
    for (store, status) in [("x=1", "limit"), ("x=2", "bottom"), ("x=3", "ok")] {
        let flags = ["--store", store, "--approx", "2", "--fuel", "10000"];
        assert_eq!(denote(ENDLESS_INSIDE, &flags).json()["status"], status, "{store}");
    }
}

#[test]
fn an_endless_inner_loop_leaves_the_other_rows_of_a_table_known() {
    let by_hand = serde_json::json!([
        ["(0, 0)", "⊥", "(0, 0)", "(0, 0)", "(0, 0)"],
        ["(1, 0)", "⊥", "?", "?", "?"],
        ["(2, 0)", "⊥", "⊥", "⊥", "⊥"],
        ["(3, 0)", "⊥", "⊥", "(0, 0)", "(0, 0)"],
    ]);
    assert_eq!(denote(ENDLESS_INSIDE, &["--table", "x=0..3", "--fuel", "10000"]).json()["table"]["rows"], by_hand);
}

#[test]
fn only_a_proved_divergence_is_bottom() {
    let late_cycle = "while true do if x = 500 then x := 300 else x := x + 1";
    assert_eq!(denote(late_cycle, &[]).json()["status"], "bottom");
    assert_eq!(denote("while true do x := x + 1", &["--fuel", "10000"]).json()["error"]["limit"], "fuel");
    // The same store at two loops is no cycle.
    assert_eq!(denote("while false do skip; while false do skip; while false do skip", &[]).json()["status"], "ok");
}

#[test]
fn an_expression_denotes_a_number_or_a_truth_value() {
    assert_eq!(denote("x × (x - y) + 1", &["--as", "a", "--store", "x=3"]).json()["value"], "10");
    assert_eq!(denote("¬(x = 0) ∧ (x ≤ 2 ∨ false)", &["--as", "b", "--store", "x=3"]).json()["value"], "false");
}

#[test]
fn the_table_shows_the_function_become_defined() {
    let table = &denote("while ¬(x = 0) do x := x - 1", &["--table", "x=-1..1", "--fuel", "10000"]).json()["table"];
    let by_hand = serde_json::json!({
        "header": ["x", "Γ⁰(⊥)", "Γ¹(⊥)", "Γ²(⊥)", "fix Γ"],
        "rows": [["-1", "⊥", "⊥", "⊥", "?"], ["0", "⊥", "0", "0", "0"], ["1", "⊥", "⊥", "0", "0"]],
    });
    assert_eq!(*table, by_hand);
    let table =
        &denote("z := x + y", &["--table", "x=0..1, y=5..6", "--store", "z=9", "--approx", "0"]).json()["table"];
    assert_eq!(table["rows"][2], serde_json::json!(["(1, 5, 9)", "(1, 5, 6)", "(1, 5, 6)"]));
}

#[test]
fn a_bad_range_or_another_language_is_refused() {
    for (range, code) in [("x", 2), ("x=4..0", 2), ("x=0..1, x=2", 2), ("1=0..1", 2), ("x=0..9000000000000000000", 3)] {
        assert_eq!(denote("skip", &["--table", range]).code, code, "{range}");
    }
    assert_eq!(rulebook(&["denote", "-l", "l2", "-e", "skip"]).code, 2);
}

#[test]
fn an_extensions_loop_is_cut_and_its_body_is_not() {
    let program = "repeat (y := 0; repeat y := y + 1 until y = 9; x := x + 1) until x = 2";
    let status = |n| rulebook(&["denote", "-l", "imp-repeat", "--approx", n, "-e", program]).stdout;
    assert!(status("1").starts_with("bottom"));
    assert_eq!(status("2"), "{x ↦ 2, y ↦ 9}\n");
}

#[test]
fn a_construct_with_no_equation_is_refused_even_where_it_is_not_reached() {
    let answer = extended("c ::= ... | abort", "", &["denote", "-e", "if true then skip else abort"]);
    assert!(answer["error"]["message"].as_str().unwrap().contains("no equation for `abort`"), "{answer}");
}

#[test]
fn an_equation_with_no_value_is_bottom() {
    let (syntax, equation) = ("a ::= ... | a0 / a1  left 70", "𝒜⟦a0 / a1⟧σ = ⟦𝒜⟦a0⟧σ / 𝒜⟦a1⟧σ⟧");
    assert_eq!(extended(syntax, equation, &["denote", "-e", "x := 7 / 2"])["store"]["x"], "3");
    assert_eq!(extended(syntax, equation, &["denote", "-e", "x := 7 / y; x := 0"])["status"], "bottom");
}

#[test]
fn a_cycle_is_found_though_its_call_is_not_the_last() {
    let equation = "𝒞⟦dive x⟧σ = 𝒞⟦skip⟧(𝒞⟦dive x⟧(σ[⟦(σ(x) + 1) mod 5⟧/x]))";
    assert_eq!(extended("c ::= ... | dive x", equation, &["denote", "-e", "x := 17; dive x"])["status"], "bottom");
}

#[test]
fn a_call_that_has_returned_may_be_made_again() {
    let answer = extended("c ::= ... | twice c", "𝒞⟦twice c⟧σ = 𝒞⟦c⟧(𝒞⟦c⟧σ)", &["denote", "-e", "twice twice skip"]);
    assert_eq!(answer["status"], "ok");
}

#[test]
fn the_inherited_theorems_refute_a_wrong_equation() {
    let rule = "⟨c; c, σ⟩ → σ'\n--- (twice)\n⟨twice c, σ⟩ → σ'\n\n";
    for (right_side, status) in [("𝒞⟦c⟧(𝒞⟦c⟧σ)", "unrefuted"), ("𝒞⟦c⟧σ", "refuted")] {
        let arguments = ["theorems", "--only", "operational implies denotational"];
        let answer = extended("c ::= ... | twice c", &format!("{rule}𝒞⟦twice c⟧σ = {right_side}"), &arguments);
        assert_eq!(answer["status"], status, "{answer}");
    }
}

#[test]
fn an_element_is_bottom_only_if_that_is_proved() {
    for term in ["(rec f. λx. f x) 1", "(rec f. λx. 1 + f 0) 1", "fst(rec p. (snd(p), fst(p)))", "(rec f. f) 1"] {
        assert_eq!(element(term, &[])["status"], "bottom", "{term}");
    }
    assert_eq!(element("(rec f. λx. if x then 0 else f (x + 1)) 1", &["--fuel", "10000"])["status"], "limit");
}

#[test]
fn an_endless_part_of_a_pair_leaves_the_others_known() {
    let term = "(((rec f. λx. if x then 0 else f (x + 1)) 1, λx. x), (rec x. x, 0 - 2))";
    assert_eq!(element(term, &["--fuel", "10000"])["value"], "⌊(⌊(?, ⌊λd. …⌋)⌋, ⌊(⊥, ⌊-2⌋)⌋)⌋");
}

#[test]
fn an_inner_rec_keeps_its_exact_meaning() {
    let term = "(rec f. λx. if x then (rec g. λy. if y then 7 else g (y - 1)) 9 else f (x - 1)) 1";
    assert_eq!(element(term, &["--approx", "1"])["status"], "bottom");
    assert_eq!(element(term, &["--approx", "2"])["value"], "7");
}

#[test]
fn a_deep_recursion_needs_no_deep_stack() {
    assert_eq!(element("(rec f. λx. if x then 0 else x + f (x - 1)) 50000", &[])["value"], "1250025000");
}

#[test]
fn only_a_closed_typable_lazy_term_has_an_element() {
    for (term, flags) in [("x", &[][..]), ("1 2", &[]), ("1 2", &["--unchecked"])] {
        assert_eq!(element(term, flags)["status"], "type-error", "{term}");
    }
    assert_eq!(element("λp. fst(p)", &["--table", "x=0..1"])["status"], "syntax-error");
    assert_eq!(rulebook(&["denote", "-l", "hofl-eager", "-e", "1"]).code, 2);
}

#[test]
fn the_equations_blame_the_loop_as_the_hand_written_denotation_does() {
    for flags in [&["--store", "x=0"][..], &["--store", "x=3", "--approx", "2"]] {
        let program = "(while x = 0 do skip); while 1 ≤ x do x := x - 1";
        let by_equations = rulebook(&[&["denote", "-l", "imp-for", "--format", "json", "-e", program], flags].concat());
        assert_eq!(by_equations.json()["error"], denote(program, flags).json()["error"]);
    }
}
