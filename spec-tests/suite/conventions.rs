//! What textbooks leave unsaid: that bound names do not matter, and that a sequence may stand for a set.

use rulebook::{Command, Library, Report, Request, Status};

fn answer(chapter: &str, command: Command, text: &str) -> Report {
    let mut library = Library::builtin();
    library.load("own.md", chapter).unwrap();
    let mut request = Request::new(command, "own", text);
    request.limits.fuel = rulebook::Fuel::Units(200_000);
    library.answer(&request)
}

fn gives(chapter: &str, command: Command, cases: &[(&str, Status)]) {
    for (text, status) in cases {
        assert_eq!(answer(chapter, command, text).status, *status, "{text}");
    }
}

const PI: &str = r#"
```syntax own
x, y, z ::= <variable>
P, Q ::= 0
  | x!y.P     prefix 80
  | x(y).P    prefix 80, binds y in P
  | (νx)P     prefix 80, binds x in P
  | P "|" Q   left 20
α ::= τ | x!y | x?y | x!(y)
program P
judgement step: P ─α→ P'  gives α, P'
judgement same: P ≡ Q  gives Q
steps asks step
```
```rules own
--- (out)
x!y.P ─x!y→ P

any z
--- (in)
x(y).P ─x?z→ [z/y]P

P ─x!y→ P'    x ≠ y
--- (open)
(νy)P ─x!(y)→ P'

P ─x!(y)→ P'    Q ─x?y→ Q'    y ∉ fv(Q)
--- (close)
P | Q ─τ→ (νy)(P' | Q')

--- (swap)
(νx)(νy)P ≡ (νy)(νx)P
```
"#;

#[test]
fn a_name_that_leaves_its_scope_is_renamed_to_avoid_a_clash() {
    let cases = [
        ("(νb)a!b.0 | a(c).c!b.0 ─τ→ (νk)(0 | k!b.0)", Status::Ok),
        ("(νb)a!b.0 | d(c).c!b.0 ─τ→ ?P", Status::Refuted),
        ("(νb)a!b.0 ─a!(c)→ 0", Status::Limit),
        ("(νa)(νa)a!a.0 ≡ (νa)(νb)a!a.0", Status::Ok),
    ];
    gives(PI, Command::Ask, &cases);
    gives(PI, Command::Check, &[("(νa)(νa)a!a.0 ≡ (νa)(νb)a!a.0  (swap)", Status::Ok)]);
}

const LISTED: &str = "
```syntax own
x, y ::= <variable>
X ::= <variable>
t ::= x
  | λx:T. t    binds x in t
  | ΛX. t      binds X in t
T ::= X
  | T1 → T2    right 10
  | ∀X. T      binds X in T
Γ ::= ∅ | Γ, x:T | Γ; X
program t
judgement typing: Γ ⊢ t : T  gives T
start typing: ∅ ⊢ t
type asks typing
```
```rules own
--- (here)
Γ, x:T ⊢ x : T

Γ ⊢ x : T    x ≠ y
--- (past a term)
Γ, y:T' ⊢ x : T

Γ ⊢ x : T
--- (past a type)
Γ; X ⊢ x : T

Γ, x:T1 ⊢ t : T2
--- (abs)
Γ ⊢ λx:T1. t : T1 → T2

Γ; X ⊢ t : T
--- (all)
Γ ⊢ ΛX. t : ∀X. T
```
";

#[test]
fn a_context_that_is_a_list_captures_no_type_variable() {
    let cases =
        [("∅ ⊢ ΛA. λx:A. ΛA. x : ∀A. A → ∀B. A", Status::Ok), ("∅ ⊢ ΛA. λx:A. ΛA. x : ∀A. A → ∀B. B", Status::Refuted)];
    gives(LISTED, Command::Ask, &cases);
    assert_eq!(answer(LISTED, Command::Type, "ΛA. λx:A. ΛA. x").to_text(), "∀A. A → (∀A'. A)\n");
}

const SEQUENTS: &str = "
```syntax own
p ::= <name>
x ::= <variable>
A ::= p | P(x)
  | ∀x. A    binds x in A
Γ, Δ ::= A1, …, An
φ ::= {p1, …, pn}
s ::= <p1, …, pn>
program A
judgement sequent: Γ ⊢ Δ
judgement within: φ1 ≤ φ2
judgement once: once φ
judgement insert: p plus φ is φ'  gives φ'
judgement trace: trace s
```
```rules own
--- (axiom)
Γ1, A, Γ2 ⊢ Δ1, A, Δ2

Γ ⊢ Δ1, A, Δ2    x ∉ fv(Γ, Δ1, Δ2)
--- (all)
Γ ⊢ Δ1, ∀x. A, Δ2

φ1 ⊆ φ2
--- (within)
φ1 ≤ φ2

φ distinct
--- (once)
once φ

--- (insert)
p plus φ is φ ∪ {p}

--- (empty)
trace <>
```
";

#[test]
fn a_derivation_may_choose_the_name_of_an_eigenvariable() {
    let cases = [
        ("P(x), p ⊢ ∀x. P(x), p  (all)\n  P(x), p ⊢ P(z), p  (axiom)", Status::Ok),
        ("P(z) ⊢ ∀x. P(x)  (all)\n  P(z) ⊢ P(z)  (axiom)", Status::Refuted),
    ];
    gives(SEQUENTS, Command::Check, &cases);
}

#[test]
fn a_named_sequence_is_a_set_in_a_condition() {
    let cases = [
        ("{p} ≤ {q, p}", Status::Ok),
        ("{} ≤ {p}", Status::Ok),
        ("{p, r} ≤ {q, p}", Status::Refuted),
        ("once {p, q}", Status::Ok),
        ("once {p, q, p}", Status::Refuted),
        ("?x plus {p} is {p}", Status::Limit),
        ("q plus {p} is {p}", Status::Refuted),
        ("trace <>", Status::Ok),
    ];
    gives(SEQUENTS, Command::Ask, &cases);
}

#[test]
fn an_unknown_may_be_the_first_item_of_a_sequence() {
    assert!(answer(SEQUENTS, Command::Ask, "?X, q ⊢ p").to_text().ends_with("answer: X = p\n"));
}

const REGIONS: &str = "
```syntax own
x ::= <variable>
r ::= <variable>
T ::= unit | ref r
e ::= x | get e
  | region r in e    binds r in e
Γ ::= <environment x : T>
program e
judgement typing: Γ ⊢ e : T  gives T
```
```rules own
--- (var)
Γ ⊢ x : Γ(x)

Γ ⊢ e : ref r
--- (get)
Γ ⊢ get e : unit

Γ ⊢ e : T    r ∉ fv(Γ, T)
--- (region)
Γ ⊢ region r in e : T
```
";

#[test]
fn a_binder_is_renamed_for_the_part_of_a_condition_that_is_known_first() {
    gives(REGIONS, Command::Ask, &[("y : ref p ⊢ region p in y : ref p", Status::Ok)]);
}
