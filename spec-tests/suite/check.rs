//! `check` accepts what is valid however it is written, and names the first line that is not.

use rulebook::{Command, Library, Report, Request, Status};

thread_local! {
    static LIBRARY: Library = Library::builtin();
}

fn check(language: &str, text: &str) -> Report {
    LIBRARY.with(|library| library.answer(&Request::new(Command::Check, language, text)))
}

#[track_caller]
fn accepts(language: &str, text: &str) {
    let report = check(language, text);
    assert!(
        report.status == Status::Ok && report.warnings.is_empty(),
        "{text}\n{:?} {:?}",
        report.error,
        report.warnings
    );
}

/// The check ends with this status at this line, and says these words.
#[track_caller]
fn ends(language: &str, text: &str, status: Status, line: usize, words: &str) -> Option<String> {
    let report = check(language, text);
    let error = report.error.unwrap_or_else(|| panic!("{text}\nwas accepted"));
    let at = error.place.as_ref().map(|place| place.line);
    assert!(report.status == status && at == Some(line) && error.message.contains(words), "{text}\n{error:?}");
    error.rule
}

#[track_caller]
fn refutes(language: &str, text: &str, line: usize, rule: &str, words: &str) {
    assert_eq!(ends(language, text, Status::Refuted, line, words).unwrap_or_default(), rule);
}

#[test]
fn symbols_and_names_of_rules_may_be_spelt_in_any_way() {
    accepts("l1", "1+2 >= 3\n-> 3 >= 3 [op1, op+]\n--> TRUE (OP>=)");
    accepts("l1", "(fun (x:int) => x) 1 -> 1 (BETA)");
    accepts(
        "l1",
        "\u{feff}|- let val x = 1 in x : Int [tlet]\r\n\t{} |- 1 : int by TINT\r\n\tx:int |- x : int (TVAR) // done\r\n",
    );
    accepts(
        "l2",
        "<l := 1; !l, l=0>\n  -> <(); !l, l=1> [SEQ2, ATR1]\n  -> <!l, {l |-> 1}> [SEQ1]\n  -> <1, [1/l]> [DEREF]",
    );
    accepts("l2ref", "1 + 2 + 3 -> 3 + 3 (e binop 1)\n  1 + 2 -> 3 (EBinOp)");
    accepts("imp", "<while false do skip; x := 1; od, s> -> s (WHFF)\n  <false, s> -> false (bool)");
    accepts("imp", "<while (false) {skip}, s> -> s (whff)\n  <false, s> -> false (bool)");
    accepts("imp", "⟨done := 1, σ⟩ → σ[1/done]  (assign)\n  ⟨1, σ⟩ → 1  (num)");
    accepts("hofl", "1 in C(int)(c-int)");
    accepts("l1", "1 + 2 + 3 → 3 + 3  [OP1, OP+]\n3 + 3 → 6  [OP+]");
}

#[test]
fn maps_may_be_named_or_left_out() {
    let sum = "<y := x, s1> -> s2 (assign)\n  <x, s1> -> 1 (ide)\nwhere s1 = s[1/x]\ns2 = s1[1/y]";
    accepts("imp", sum);
    refutes("imp", &sum.replace("[1/y]", "[2/y]"), 1, "assign", "needs the conclusion");
    ends("imp", &format!("{sum}\ns2 = s[3/y]"), Status::SyntaxError, 5, "defined twice");
    accepts("l2", "Gamma; Delta |- l := 1 : unit (TATR)\n  Gamma; Delta |- 1 : int (TINT)");
    accepts("l2", "|- !l : int (TDEREF)");
    refutes("l2", "l := 1 → skip  (ATR1)", 1, "ATR1", "{l ↦ 1}");
}

#[test]
fn an_unset_variable_of_a_total_store_is_zero() {
    accepts("imp", "⟨x := 0, {y ↦ 0}⟩ → {}  (assign)\n  ⟨0, {z ↦ 0}⟩ → 0  (num)");
    refutes("l2", "⟨!l, {}⟩ → ⟨0, {}⟩  (DEREF)", 1, "DEREF", "not in σ");
}

#[test]
fn bound_names_fresh_locations_and_the_order_of_premises_are_free() {
    accepts("l1", "∅ ⊢ fn x:int ⇒ x : int → int  (TFN)\n  y:int ⊢ y : int  (TVAR)");
    let recursive = "⊢ let rec f:int → int = (fn y:int ⇒ y) in f end : int → int  (TLETREC)
        g:int → int, z:int ⊢ z : int  (TVAR)
        g:int → int ⊢ g : int → int  (TVAR)";
    accepts("l1", recursive);
    accepts("hofl", "(λx. x) 2 → 2  (lazy)\n  λy. y → λz. z  (abs)\n  2 → 2  (int)");
    accepts("l1", "⊢ 1 + 2 : int  (T+)\n  ⊢ 2 : int  (TINT)\n  ⊢ 1 : int  (TINT)");
    accepts("l2ref", "new 1\n→ ⟨@7, {@7 ↦ 1}⟩  [E-New 1]");
    refutes("l2ref", "⟨new 1, {@0 ↦ 5}⟩ → ⟨@0, {@0 ↦ 1}⟩  (E-New 1)", 1, "E-New 1", "@1");
    // A new name must not capture.
    refutes("l1", "y:bool ⊢ fn x:int ⇒ y : int → int  (TFN)\n  y:int ⊢ y : int  (TVAR)", 1, "TFN", "x:int");
}

#[test]
fn each_binder_has_one_type_which_need_not_be_principal() {
    let identity =
        |first, second| format!("λx. x : {first} → {second}  (t-abs)\n  x : {first}  (t-var)\n  x : {second}  (t-var)");
    accepts("hofl", &identity("a", "a"));
    accepts("hofl", &identity("int * int", "int * int"));
    refutes("hofl", &identity("a", "b"), 3, "t-var", "`x : a`");
    let twice = "(λx. x, λx. x) : (int → int) * (a → a)  (t-pair)
        λx. x : int → int  (t-abs)
            x : int  (t-var)
            x : int  (t-var)
        λx. x : a → a  (t-abs)
            x : a  (t-var)
            x : a  (t-var)";
    accepts("hofl", twice);
    refutes("hofl", "(y, y) : a * b  (t-pair)\n  y : a  (t-var)\n  y : b  (t-var)", 3, "t-var", "`y : a`");
}

#[test]
fn only_a_closed_typable_term_is_evaluated() {
    refutes("hofl", "λx. y → λx. y  (abs)", 1, "abs", "`y` is free");
    refutes("hofl", "λx. x x → λx. x x  (abs)", 1, "abs", "occur check");
    accepts("hofl", "(1, 2) → (1, 2)  (pair)\n  1 : int  (t-int)\n  2 : int  (t-int)\n  1, 2 closed");
}

#[test]
fn a_wrong_line_is_told_what_its_rule_needs_and_which_rule_would_fit() {
    let sum = |root: &str| format!("⟨x + 1, {{}}⟩ → {root}\n  ⟨x, {{}}⟩ → 0  (ide)\n  ⟨1, {{}}⟩ → 1  (num)");
    refutes("imp", &sum("2  (sum)"), 1, "sum", "`⟨x + 1, {}⟩ → 1`, but `⟨x + 1, {}⟩ → 2` is written");
    refutes("imp", &sum("1  (prod)"), 1, "prod", "; sum would fit");
    refutes("imp", &sum("1  (plus)"), 1, "plus", "no rule is called `plus`; sum would fit");
    refutes("imp", &sum("2"), 1, "", "no rule concludes");
    refutes("imp", &sum("1  (sum)\n  ⟨2, {}⟩ → 2  (num)"), 1, "sum", "needs the premise");
    refutes("imp", "⟨x + 1, {}⟩ → 1  (sum)\n  ⟨x, {}⟩ → 0  (ide)", 1, "sum", "is missing");
    refutes("hofl", "1 → 1  (int)\n  1 → 1  (int)", 1, "int", "needs no premise");
    refutes("hofl", "1 -> 1 (num)", 1, "num", "int would fit");
}

#[test]
fn a_wrong_step_is_told_the_same() {
    let step = |line: &str| format!("1 + 2 ≥ 3\n→ {line}\n→ true  [OP≥]");
    refutes("l1", &step("3 ≥ 3  [OP2, OP+]"), 2, "OP2", "to be a value; [OP1, OP+] would fit");
    refutes("l1", &step("3 ≥ 3  [OP1]"), 2, "OP1", "no rule is named for it");
    refutes("l1", &step("4 ≥ 3  [OP1, OP+]"), 2, "OP+", "gives `1 + 2 ≥ 3 → 3 ≥ 3`");
    refutes("l1", &step("true"), 2, "", "the rules give");
    refutes("l1", "1\n→ 1", 2, "", "no rule applies");
    refutes("l1", "1 + 1\n→ 2  [OP+]\n    1 + 2 → 3  (OP+)", 3, "OP+", "must conclude it");
    refutes("l1", "1 + 1\n→ 2  [OP+]\nstuck", 3, "", "ends in a value");
    refutes("l2ref", "print 1\n→ ()  [E-Print]\noutput: 2", 3, "", "print `1`");
}

#[test]
fn an_error_is_concluded_and_passed_on() {
    accepts("l1", "1 / 0 + 2\n→ error \"division by zero\"  [OP1, OPZERO]");
    let passed = |result| format!("1 / 0 + 2 → {result}  (OP1)\n  1 / 0 → error \"division by zero\"  (OPZERO)");
    accepts("l1", &passed("error \"division by zero\""));
    refutes("l1", &passed("2"), 1, "OP1", "gives an error");
    refutes("l1", "4 / 2 → error \"no\"  (OPARITH)", 1, "OPARITH", "gives no error");
}

#[test]
fn a_side_condition_may_be_left_out_and_may_not_be_false() {
    for condition in ["", "  where 2 = ⟦1 + 1⟧", " where 1 + 1 = 2", "\n  2 = [[1 + 1]]"] {
        accepts("l1", &format!("1 + 1 → 2  (OP+){condition}"));
    }
    refutes("l1", "1 + 1 → 2  (OP+)  where 3 = 1 + 1", 1, "OP+", "needs `2 = ⟦1 + 1⟧`");
    refutes("hofl", "λx. x → λx. x  (abs)  where λx. x : int", 1, "abs", "the rules do not give");
    refutes("hofl", "if 0 then 1 else 2 → 2  (if-nonzero)\n  0 → 0  (int)\n  2 → 2  (int)", 1, "if-nonzero", "`0 ≠ 0`");
    assert!(check("l1", "1 + 1 → 2  (OP+)  where it adds up").warnings[0].contains("was not read"));
}

#[test]
fn what_is_left_to_do_is_unfinished() {
    for (language, text, line) in [
        ("imp", "⟨x := 1, σ⟩ → σ[1/x]  (assign)\n  ?", 2),
        ("imp", "⟨x := 1, σ⟩ → σ'  (assign)\n  ⟨1, σ⟩ → 1  (num)", 1),
        ("imp", "⟨x := 1, σ⟩ → {x ↦ ?}  (assign)\n  ⟨1, σ⟩ → 1  (num)", 1),
        ("imp", "⟨1 + 2, σ⟩ → 3  (sum)\n  ⟨1, σ⟩ → ?  (num)\n  ⟨2, σ⟩ → 2  (num)", 2),
        ("imp", "⟨1 + 2, σ⟩ → 3  (sum)\n  ?", 2),
        ("imp", "⟨1, σ⟩ → 1  (?)", 1),
        ("imp", "⟨1, σ⟩ → 1", 1),
        ("hofl", "(λx. x) 2 → 2  (lazy)\n  λx. x → ?  (abs)\n  2 → 2  (int)", 2),
        ("l1", "⊢ fn x:int ⇒ x : int → ?  (TFN)\n  x:int ⊢ x : int  (TVAR)", 1),
        ("l1", "1 + 2 + 3\n→ 3 + 3  [OP1, OP+]", 2),
        ("l1", "1 + 2 + 3\n→ ? + 3  [OP1, OP+]\n→ 6  [OP+]", 2),
        ("l1", "1 + 2 + 3\n?\n→ 6  [OP+]", 2),
        ("l1", "1 + 2\n→ 3", 2),
        ("l1", "1 + 2", 1),
        ("hofl", "1 ∈ C(int)", 1),
    ] {
        ends(language, text, Status::Unfinished, line, "right so far");
    }
    refutes("imp", "⟨1 + 2, σ⟩ → ?  (sum)\n  ?\n  ⟨2, σ⟩ → 3  (num)", 3, "num", "needs the conclusion");
    refutes("l1", "1 + 2 + 3\n→ ?  [OP1, OP+]\n→ 7  [OP+]", 3, "OP+", "6");
}

#[test]
fn a_false_line_that_names_no_rule_is_refuted() {
    for (language, text, line, words) in [
        ("imp", "<2 + 2, {}> -> 5", 1, "the rules give `⟨2 + 2, {}⟩ → 4`"),
        ("imp", "<2 + 2, {}> -> 5 (?)\n  ?", 1, "is false"),
        ("imp", "<x := 1, {}> -> {x ↦ 2}", 1, "is false"),
        ("imp", "<while true do skip, {}> -> {}", 1, "comes back"),
        ("l1", "|- 3 + false : int (T+)\n  |- 3 : int (TINT)\n  |- false : int", 3, "false : bool"),
        ("l1", "|- 3 + false : int", 1, "is false"),
        ("l1", "1 + 2 -> 4", 1, "1 + 2 → 3"),
        ("l1", "1 / 0 -> 0", 1, "error"),
        ("l1", "4 / 2 -> error \"no\"", 1, "4 / 2 → 2"),
        ("l2ref", "<!@0, {@0 ↦ 1}> -> <2, {@0 ↦ 1}>", 1, "is false"),
        ("hofl", "λx. x + 1 : a → a", 1, "int → int"),
        ("hofl", "λx. x + 1 : a → int (t-abs)\n  x : a (t-var)\n  x + 1 : int", 3, "is false"),
        ("imp-choice", "<x := 1 [] x := 2, {}> -> {x ↦ 3}", 1, "is false"),
    ] {
        ends(language, text, Status::Refuted, line, words);
    }
}

#[test]
fn a_line_that_is_true_or_undecided_is_only_unfinished() {
    for (language, text) in [
        ("imp", "<2 + 2, {}> -> 4"),
        ("imp", "<x := 0, {}> -> {}"),
        ("imp", "<while true do x := x + 1, {}> -> {}"),
        ("imp-choice", "<x := 1 [] x := 2, {}> -> {x ↦ 2}"),
        ("hofl", "λx. x : int → int"),
        ("hofl", "(λx. x) (λy. y) → λz. z"),
        ("l1", "|- let x = 1 in x : int"),
        ("l1", "1 / 0 -> error \"division by zero\""),
        ("l2ref", "<new 1, {}> -> <@7, {@7 ↦ 1}>"),
    ] {
        ends(language, text, Status::Unfinished, 1, "names no rule");
    }
}

#[test]
fn a_search_that_gave_up_a_repeated_goal_refutes_nothing() {
    let mut library = Library::builtin();
    let syntax = "t ::= a | b | c\nprogram t\njudgement reach: t ⇓ t'  gives t'\nderive asks reach";
    let rules = "t ⇓ t1    t1 ⇓ t2\n--- (trans)\nt ⇓ t2\n\n--- (ab)\na ⇓ b\n\n--- (bc)\nb ⇓ c";
    library.load("reach.md", &format!("```syntax reach\n{syntax}\n```\n\n```rules reach\n{rules}\n```\n")).unwrap();
    assert_eq!(library.answer(&Request::new(Command::Check, "reach", "a ⇓ c")).status, Status::Unfinished);
}

#[test]
fn a_wrong_leaf_is_blamed_and_not_the_true_lines_above_it() {
    refutes("imp", "⟨2 + 3, {}⟩ → 5 (sum)\n  ⟨2, {}⟩ → 2 (num)\n  ⟨3, {}⟩ → 4 (num)", 3, "num", "⟨3, {}⟩ → 3");
    refutes("imp", "⟨2 + 3, {}⟩ → 5\n  ⟨2, {}⟩ → 2\n  ⟨3, {}⟩ → 4", 3, "", "is false");
    let carried = "⟨x := 2 + 3, {}⟩ → {x ↦ 5} (assign)
        ⟨2 + 3, {}⟩ → 6 (sum)
            ⟨2, {}⟩ → 2 (num)
            ⟨3, {}⟩ → 4 (num)";
    refutes("imp", carried, 4, "num", "⟨3, {}⟩ → 3");
    refutes("l1", "⊢ 1 + 2 : int (T+)\n  ⊢ 1 : bool (TINT)\n  ⊢ 2 : int (TINT)", 2, "TINT", "1 : int");
    refutes("l1", "⊢ fn x:int ⇒ x : int → int (TFN)\n  x:int ⊢ x : bool (TVAR)", 2, "TVAR", "x : int");
    refutes("l1", "1 + 2 + 3 → 3 + 3 (OP1)\n  1 + 2 → 4 (OP+)", 2, "OP+", "1 + 2 → 3");
    refutes("hofl", "λx. x : int → int (t-abs)\n  x : int * int (t-var)\n  x : int (t-var)", 2, "t-var", "`x : int`");
    refutes("imp", "⟨2 + 3, {}⟩ → 5 (sum)\n  ⟨2, {}⟩ → 2 (num)\n  ⟨4, {}⟩ → 3 (num)", 3, "num", "⟨4, {}⟩ → 4");
    // A line that is false itself is still the first mistake.
    refutes("imp", "⟨2 + 3, {}⟩ → 7 (sum)\n  ⟨2, {}⟩ → 2 (num)\n  ⟨3, {}⟩ → 4 (num)", 1, "sum", "is written");
}

#[test]
fn the_names_of_later_handouts_are_known() {
    for language in ["l1", "l2", "l2ref"] {
        let trace = "let f:int → int = if 1 < 2 then fn x:int ⇒ x else fn x:int ⇒ 0 in (if false then f else f) (1 + 2 * 3)
            → let f:int → int = if true then fn x:int ⇒ x else fn x:int ⇒ 0 in (if false then f else f) (1 + 2 * 3)  [e-let1, e-if, e-op<]
            → let f:int → int = fn x:int ⇒ x in (if false then f else f) (1 + 2 * 3)  [e-let1, e-iftrue]
            → (if false then fn x:int ⇒ x else fn x:int ⇒ x) (1 + 2 * 3)  [e-let2]
            → (fn x:int ⇒ x) (1 + 2 * 3)  [e-app1, e-iffalse]
            → (fn x:int ⇒ x) (1 + 6)  [e-app2, e-op2, e-op*]
            → (fn x:int ⇒ x) 7  [E-APP2, E-OP+]
            → 7  [e-beta]";
        accepts(language, trace);
        let typing = "⊢ (fn x:int ⇒ x + 1) 2 : int (T-app)
            ⊢ fn x:int ⇒ x + 1 : int → int (T-fun)
                x:int ⊢ x + 1 : int (T-op+)
                    x:int ⊢ x : int (T-var)
                    x:int ⊢ 1 : int (T-int)
            ⊢ 2 : int (T-int)";
        accepts(language, typing);
    }
    refutes("l1-without-if2", "if false then 1 else 2 → 2 (e-iffalse)", 1, "e-iffalse", "no rule is called");
    let sheet = crate::support::Scratch::default().rulebook(&["rules", "-l", "l2", "--only", "e-app1"]).stdout;
    assert!(sheet.contains("(APP2)") && !sheet.contains("(APP1)"), "{sheet}");
}

#[test]
fn swapped_numbers_are_explained() {
    let notes = |language, text| check(language, text).error.unwrap().notes.join("\n");
    assert!(notes("l1", "(fn x:int ⇒ x) (1 + 2)\n→ (fn x:int ⇒ x) 3 [APP2, OP+]").contains("e-app1 is APP2"));
    assert!(notes("l2", "(fn x:int ⇒ x) (1 + 2)\n→ (fn x:int ⇒ x) 3 [e-app1, OP+]").contains("name for APP2"));
    assert!(notes("l1", "let x:int = 1 in x → 1 (LET2)").contains("e-let1 is LET2"));
    assert!(notes("l2", "let x:int = 1 + 1 in x\n→ let x:int = 2 in x [LET1, OP+]").contains("e-let1 is LET2"));
    assert_eq!(notes("l1", "(fn x:int ⇒ x) (1 + 2)\n→ (fn x:int ⇒ x) 4 [APP1, OP+]"), "");
}

#[test]
fn a_text_that_is_no_outline_says_why() {
    ends("imp", "⟨1, σ⟩ → 1  (num)\n⟨2, σ⟩ → 2  (num)", Status::SyntaxError, 2, "indent each premise");
    ends("imp", "────────── (num)\n⟨1, σ⟩ → 1", Status::SyntaxError, 1, "--show outline");
    ends("imp", "⟨x := 1, σ⟩ → σ  (assign)\n  ⟨1, σ → 1", Status::SyntaxError, 2, "expected");
    ends("l1", "1 + 2\n3  [OP+]", Status::SyntaxError, 2, "starts with its arrow");
    ends("l1", "// nothing\n", Status::SyntaxError, 1, "no derivation or trace");
}

#[test]
fn a_derivation_ten_thousand_deep_needs_no_deep_stack() {
    const DEPTH: usize = 10_000;
    let scratch = crate::support::Scratch::default();
    let rules = "n > 0    ⟦n - 1⟧ ⇓ m\n--- (down)\nn ⇓ m\n\n--- (zero)\n0 ⇓ 0";
    let syntax = "n, m ::= <integer>\nprogram n\njudgement count: n ⇓ m  gives m\nderive asks count";
    scratch.write("count.md", format!("```syntax count\n{syntax}\n```\n\n```rules count\n{rules}\n```\n"));
    let lines: String =
        (0..DEPTH).map(|depth| format!("{}{} ⇓ 0 (down)\n", " ".repeat(depth), DEPTH - depth)).collect();
    scratch.write("deep", format!("{lines}{}0 ⇓ 0 (zero)", " ".repeat(DEPTH)));
    let outcome = scratch.rulebook(&["check", "--spec", "count.md", "deep", "--max-source", "100000000"]);
    assert_eq!(outcome.stdout, "a correct derivation of 10001 lines\n", "{outcome:?}");
}
