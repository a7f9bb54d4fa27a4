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
fn each_entry_to_an_inner_loop_gets_the_whole_approximant() {
    let nested = "while x ≤ 1 do (x := x + 1; y := 0; while y ≤ 1 do (y := y + 1; z := z + 1))";
    assert_eq!(denote(nested, &["--approx", "3"]).json()["store"]["z"], "4");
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
