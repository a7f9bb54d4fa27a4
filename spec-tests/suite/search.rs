//! Proof search is relational, and a divergence is reported only when it is proved.

use rulebook::{Command, Engine, Library, Report, Request, Status};

const CHOICE: &str = "
```syntax choice extends imp
c ::= ... | either c0 or c1 | assume b
```

```rules choice
⟨c0, σ⟩ → σ'
--- (left)
⟨either c0 or c1, σ⟩ → σ'

⟨c1, σ⟩ → σ'
--- (right)
⟨either c0 or c1, σ⟩ → σ'

⟨b, σ⟩ → true
--- (assume)
⟨assume b, σ⟩ → σ
```
";

fn ask(chapter: &str, command: Command, language: &str, program: &str) -> Report {
    let mut library = Library::builtin();
    library.load("test.md", chapter).unwrap();
    let mut request = Request::new(command, language, program);
    request.engine = Some(Engine::Rules);
    request.limits.fuel = rulebook::Fuel::Units(200_000);
    library.answer(&request)
}

fn both(chapter: &str, language: &str, program: &str) -> Report {
    let (run, derived) =
        (ask(chapter, Command::Run, language, program), ask(chapter, Command::Derive, language, program));
    assert_eq!((run.status, &run.value, &run.store), (derived.status, &derived.value, &derived.store));
    run
}

#[test]
fn a_later_premise_can_reject_the_first_answer() {
    let pick = "(either x := 1 or x := 2); (either y := 10 or y := 20)";
    let report = both(CHOICE, "choice", &format!("{pick}; assume x + y = 12"));
    assert_eq!(report.to_text(), "{x ↦ 2, y ↦ 10}\n");
    assert_eq!(both(CHOICE, "choice", &format!("{pick}; assume x = y")).status, Status::Stuck);
}

#[test]
fn a_repeated_goal_is_no_divergence_while_another_rule_is_left() {
    let report = both(CHOICE, "choice", "(either x := 0 or x := 1); while x = 0 do skip");
    assert_eq!(report.to_text(), "{x ↦ 1}\n");
    assert_eq!(both(CHOICE, "choice", "either (while true do skip) or x := 3").to_text(), "{x ↦ 3}\n");
    assert_eq!(both(CHOICE, "choice", "(either x := 0 or x := 1); while x ≤ 1 do skip").status, Status::Diverges);
}

#[test]
fn a_repeated_configuration_with_another_way_on_is_no_divergence() {
    let chapter = "```rules l2\n--- (QUIT)\n⟨while e1 do e2, σ⟩ → ⟨skip, σ⟩\n```";
    // A trace never goes back on a step, and a run does.
    for (command, status) in [(Command::Run, Status::Ok), (Command::Steps, Status::Limit)] {
        assert_eq!(ask(chapter, command, "l2", "while true do skip").status, status);
        assert_eq!(ask("", command, "l2", "while true do skip").status, Status::Diverges);
    }
}

#[test]
fn a_cycle_is_found_after_a_long_start_and_under_pending_work() {
    let late = ask("", Command::Run, "imp", "while x ≤ 2000 do x := x + 1; while true do y := 1 - y");
    assert_eq!(late.status, Status::Diverges);
    assert_eq!(
        ask("", Command::Run, "l2", "while 300 ≥ !l do l := !l + 1; 1 + (while true do skip; 2)").status,
        Status::Diverges
    );
    assert_eq!(both("", "hofl", "2 × rec x. 1 + x").status, Status::Diverges);
}

#[test]
fn a_goal_that_comes_twice_side_by_side_is_no_cycle() {
    assert_eq!(both("", "hofl", "(λx. x + x + x + x) ((λy. y) 1)").value.as_deref(), Some("4"));
}

#[test]
fn rules_that_share_a_premise_derive_it_once() {
    // Deriving it twice would take 2⁴⁰ rules.
    let conditions = format!("{}1{}", "if ".repeat(40), " then 0 else 1".repeat(40));
    assert_eq!(both("", "hofl", &conditions).value.as_deref(), Some("1"));
    let comparisons = format!("{}true{}", "(".repeat(40), " = true)".repeat(40));
    assert_eq!(ask("", Command::Type, "l1", &comparisons).ty.as_deref(), Some("bool"));
}

#[test]
fn an_earlier_rule_that_comes_to_apply_in_mid_evaluation_is_not_skipped() {
    let chapter = "
```syntax guarded extends l2
e ::= ... | unless l do e od
```

```rules guarded
σ(l) = 1
--- (STOP)
⟨unless l do e od, σ⟩ → ⟨skip, σ⟩

e → e'
--- (GO)
unless l do e od → unless l do e' od

--- (TUNLESS)
Γ ⊢ unless l do e od : unit
```
";
    for command in [Command::Run, Command::Steps] {
        let report = ask(chapter, command, "guarded", "unless l do m := 1; l := 1; m := 2 od");
        assert_eq!(report.store.unwrap().get("m"), Some("1"));
    }
}

#[test]
fn a_rule_that_calls_itself_for_ever_ends() {
    let with = |premise: &str| format!("```rules imp\n{premise} → σ'\n--- (skip)\n⟨skip, σ⟩ → σ'\n```");
    assert_eq!(both(&with("⟨skip, σ⟩"), "imp", "skip").status, Status::Diverges);
    let growing = "```rules imp\n⟨x := a + 1, σ⟩ → σ'\n--- (assign)\n⟨x := a, σ⟩ → σ'\n```";
    assert_eq!(both(growing, "imp", "x := 0").status, Status::Limit);
}

#[test]
fn a_stuck_term_is_explained_by_the_rules_that_came_nearest() {
    let mut request = Request::new(Command::Run, "l1", "1 + (if 2 then 3 else 4)");
    request.unchecked = true;
    let error = Library::builtin().answer(&request).error.unwrap();
    assert_eq!(error.place.map(|place| (place.column, place.end_column)), Some((6, 24)));
    let expected = [
        "IF1 needs `2` to be `true`",
        "IF2 needs `2` to be `false`",
        "IF3 needs `2` to take a step, but it is a value",
    ];
    assert_eq!(error.notes, expected);
}

fn asked(chapter: &str, language: &str, judgement: &str) -> Status {
    ask(chapter, Command::Ask, language, judgement).status
}

const UNPACK: &str = "
```syntax unpack
x ::= <variable>
X ::= <variable>
t ::= x | t1 t2
  | let {X, x} = t1 in t2    binds X in t2, binds x in t2
T ::= X | Nat
  | {∃X, T}    binds X in T
  | T1 → T2    right 10
Γ ::= <environment x : T, X>
program t
judgement typing: Γ ⊢ t : T  gives T
type asks typing
```
```rules unpack
x:T ∈ Γ
--- (var)
Γ ⊢ x : T

Γ ⊢ t1 : T1 → T2    Γ ⊢ t2 : T1
--- (app)
Γ ⊢ t1 t2 : T2

Γ ⊢ t1 : {∃X, T1}    Γ, X, x:T1 ⊢ t2 : T2    X ∉ fv(T2)
--- (unpack)
Γ ⊢ let {X, x} = t1 in t2 : T2
```
";

#[test]
fn a_binder_is_renamed_after_a_premise_about_a_part_outside_its_scope() {
    for name in ["X", "Y"] {
        let mixed = format!("p:{{∃X, X}}, q:{{∃X, X → Nat}} ⊢ let {{X, a}} = p in let {{{name}, f}} = q in f a : ?T");
        assert_eq!(asked(UNPACK, "unpack", &mixed), Status::Refuted, "{name}");
        let outer = format!("X, y:X, p:{{∃X, X}} ⊢ let {{{name}, a}} = p in y : X");
        assert_eq!(asked(UNPACK, "unpack", &outer), Status::Ok, "{name}");
    }
    assert_eq!(asked(UNPACK, "unpack", "p:{∃X, X} ⊢ let {X, a} = p in a : ?T"), Status::Refuted);
}

const PRIORITY: &str = "
```syntax priority
μ ::= a | b | c
p, q ::= 0
  | μ.p      prefix 80
  | p + q | p else q    left 30
  | best p
program p
judgement step: p ─μ→ p'  gives μ, p'
judgement below: μ < μ'
judgement least: μ least
judgement refusal: p refuses μ  gives μ
```
```rules priority
--- (act)
μ.p ─μ→ p

p ─μ→ p'
--- (left)
p + q ─μ→ p'

q ─μ→ q'
--- (right)
p + q ─μ→ q'

no p ─μ→ p'    q ─μ→ q'
--- (else)
p else q ─μ→ q'

--- (order)
a < b

p ─μ→ p'    for all μ < μ': no p ─μ'→ q
--- (best)
best p ─μ→ p'

no μ' < μ
--- (least)
μ least

no p ─μ→ q
--- (refusal)
p refuses μ
```
";

#[test]
fn a_metavariable_of_no_and_for_all_stands_for_anything_unless_the_rule_has_it_elsewhere() {
    for (judgement, status) in [
        ("best (a.0 + b.0) ─a→ 0", Status::Refuted),
        ("best (a.0 + b.0) ─b→ 0", Status::Ok),
        ("best (a.0 + c.0) ─a→ 0", Status::Ok),
        ("a least", Status::Ok),
        ("b least", Status::Refuted),
        ("a.0 else b.0 ─b→ 0", Status::Ok),
        ("b.a.0 else b.0 ─b→ 0", Status::Refuted),
        ("a.0 refuses b", Status::Ok),
        ("a.0 refuses a", Status::Refuted),
    ] {
        assert_eq!(asked(PRIORITY, "priority", judgement), status, "{judgement}");
    }
}

#[test]
fn an_unknown_never_takes_a_variable_out_of_its_scope() {
    assert_eq!(asked("", "system-f", "f:?T ⊢ ΛX. f : ∀X. X"), Status::Limit);
    assert_eq!(asked("", "system-f", "f:?T ⊢ ΛX. f : ∀X. Bool"), Status::Ok);
}

#[test]
fn generalising_takes_no_name_that_the_question_has() {
    let report = ask("", Command::Ask, "by-constraints", "⊢ λz. let f = λx. z in f z : X1 → X1");
    assert_eq!(report.status, Status::Ok);
    assert!(!report.to_text().contains("∀X1"), "{}", report.to_text());
}

#[test]
fn a_derivation_may_be_laid_out_with_braces_and_a_label_may_be_in_ascii() {
    let sum = |last| format!("S(Z) plus Z is S(Z) by P-Succ {{\n  Z plus Z is {last} by P-Zero {{}};\n}}");
    assert_eq!(ask("", Command::Check, "nat", &sum("Z")).status, Status::Ok);
    assert_eq!(ask("", Command::Check, "nat", &sum("S(Z)")).status, Status::Refuted);
    assert_eq!(asked(PRIORITY, "priority", "a.0 -a-> 0"), Status::Ok);
}
