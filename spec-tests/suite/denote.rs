//! `denote`: denotations, approximants and their table.

use crate::support::{Outcome, rulebook};

const FACTORIAL: &str = "y := 1; while ¬(x = 0) do (y := y × x; x := x - 1)";

fn denote(program: &str, flags: &[&str]) -> Outcome {
    rulebook(&[&["denote", "-l", "imp", "--format", "json", "-e", program], flags].concat())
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
