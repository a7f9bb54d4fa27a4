//! The `ask` command, through each front end.

use serde_json::json;

use crate::support::{Scratch, rulebook};

const COIN: &str = "```syntax coin
t ::= flip | heads | tails
v ⊂ t ::= heads | tails
program t
judgement step: t → t'  gives t'
steps asks step until v
```
```rules coin
--- (H)
flip → heads

--- (T)
flip → tails
```
";

#[test]
fn a_named_unknown_gets_its_value_and_a_derivation() {
    let answer = rulebook(&["ask", "-l", "l1", "--format", "json", "-e", "x:int ⊢ fn y:bool ⇒ x : ?T"]).json();
    assert_eq!(answer["answers"], json!([{"T": "bool → int"}]));
    assert_eq!(answer["derivation"]["conclusion"], "x:int ⊢ fn y:bool ⇒ x : bool → int");
}

#[test]
fn one_name_is_one_unknown() {
    let ask = |text| rulebook(&["ask", "-l", "l1", "--format", "json", "-e", text]).json();
    assert_eq!(ask("⊢ fn y:int ⇒ y : ?T → ?T")["answers"], json!([{"T": "int"}]));
    assert_eq!(ask("⊢ fn y:int ⇒ true : ?T → ?T")["status"], "refuted");
    assert_eq!(ask("⊢ fn y:int ⇒ true : ? → ?")["answers"], json!([{"?1": "int", "?2": "bool"}]));
}

#[test]
fn every_format_states_the_answer() {
    for format in ["text", "html", "latex", "typst"] {
        let outcome = rulebook(&["ask", "-l", "l1", "--all", "--format", format, "-e", "20 + 22 → ?e"]);
        assert!(outcome.code == 0 && outcome.stdout.contains("42"), "{outcome:?}");
    }
}

#[test]
fn all_lists_each_answer() {
    let scratch = Scratch::default();
    scratch.write("coin.md", COIN);
    let outcome = scratch.rulebook(&["ask", "--all", "--spec", "coin.md", "-e", "flip → ?t"]);
    assert_eq!(outcome.stdout, "answer: t = heads\nanswer: t = tails\n");
    assert_eq!(scratch.rulebook(&["ask", "--spec", "coin.md", "-e", "flip → tails"]).code, 0);
    assert_eq!(scratch.rulebook(&["ask", "--spec", "coin.md", "-e", "flip → flip"]).code, 1);
}

#[test]
fn bless_neither_changes_nor_completes_stated_answers() {
    for stated in ["answer: t = flip", "answer: t = heads"] {
        let (scratch, chapter) =
            (Scratch::default(), format!("{COIN}\n```coin\nflip → ?t\n--- ask --all\n{stated}\n```\n"));
        scratch.write("coin.md", &chapter);
        assert_eq!(scratch.rulebook(&["test", "coin.md", "--bless"]).code, 1);
        assert_eq!(scratch.read("coin.md"), chapter);
    }
}
