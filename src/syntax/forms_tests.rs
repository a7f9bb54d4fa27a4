//! Contexts, functions, name spaces and the forms that only rules write.

use super::computed::{self, ANY};
use super::{Declarations, Defined, Grammar, Map, Mode, Parser, SortId, Statement, Term};
use crate::limits::Limits;

const LAMBDA: &str = "
    n ::= <integer>
    x, y ::= <variable such as this>
    e ::= n | x | e1 e2 | (e1, e2) | cont E
    e ::= ... | e1 + e2    left 60
    e ::= ... | e1 / e2    left 70
    e ::= ... | λx. e    binds x in e
    v ⊂ e ::= n | λx. e | (v1, v2) | cont E
    E ::= [] | E e | v E | (E, e) | (v, E) | E + e | v + E
    w ::= n | ⟨x, e, ρ⟩
    ρ ::= <environment x : w>
    program e";

const POLY: &str = "
    X, Y ::= <variable>
    x ::= <variable>
    t ::= x | t1 t2
    t ::= ... | t [T]    left 80
    t ::= ... | λx:T. t    binds x in t
    t ::= ... | ΛX. t    binds X in t
    T, S ::= X | Top
    T ::= ... | T1 → T2    right 10
    T ::= ... | ∀X. T    binds X in T
    Γ ::= <environment x : T, X, X <: T>
    θ ::= <substitution X ↦ T>
    program t";

fn load(text: &str) -> Defined<Grammar> {
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let statement = |(line, text)| Statement { file: "test".into(), line, text: super::normalise(text) };
    let statements: Vec<Statement> = lines.enumerate().map(statement).collect();
    Declarations::read(&statements)?.finish(&[], &[])
}

fn grammar(text: &str, more: &str) -> Grammar {
    load(&format!("{text}\n{more}")).unwrap_or_else(|error| panic!("{}: {}", error.at.text, error.message))
}

fn sort(grammar: &Grammar, name: &str) -> SortId {
    grammar.metavariable(name).unwrap().1
}

fn term(grammar: &Grammar, name: &str, text: &str) -> Term {
    grammar.read_notation(text, sort(grammar, name)).unwrap_or_else(|error| panic!("{text}: {}", error.message))
}

fn pattern(grammar: &Grammar, name: &str, text: &str) -> Result<Term, String> {
    let tokens = grammar.tokens(text, Mode::Rule).unwrap();
    let mut parser = Parser::new(grammar, text, &tokens, Mode::Rule);
    let read = parser.term(sort(grammar, name)).and_then(|term| parser.finish().map(|()| term));
    read.map_err(|error| error.message)
}

/// Checks the root of each pattern, and that it is printed as it was written.
fn assert_patterns(grammar: &Grammar, cases: &[(&str, &str, super::Ctor)]) {
    for &(name, text, root) in cases {
        let read = pattern(grammar, name, text).unwrap_or_else(|message| panic!("{text}: {message}"));
        assert_eq!((read.ctor(), &*grammar.print(&read)), (Some(root), text));
    }
}

fn places(grammar: &Grammar, name: &str, whole: &Term) -> Vec<String> {
    let show = |(path, part): (Term, Term)| {
        let context = grammar.context_at(&path);
        assert!(grammar.contains(sort(grammar, name), &context));
        assert_eq!(grammar.plug(&context, &part).as_ref(), Some(whole));
        grammar.print(&context)
    };
    grammar.places(sort(grammar, name), whole).into_iter().map(show).collect()
}

#[test]
fn a_term_has_each_place_once_and_the_outermost_first() {
    let grammar = grammar(LAMBDA, "E ::= ... | n + E");
    let found = places(&grammar, "E", &term(&grammar, "e", "1 + (f 2, 3)"));
    assert_eq!(found, ["[]", "[] + (f 2, 3)", "1 + []", "1 + ([], 3)", "1 + ([] 2, 3)"]);
}

#[test]
fn a_context_that_is_kept_has_a_hole_of_its_own() {
    let grammar = grammar(LAMBDA, "");
    let whole = grammar.read_program("cont (1 + []) 2", sort(&grammar, "e"), Limits::default()).unwrap().term;
    assert_eq!(places(&grammar, "E", &whole).len(), 3);
    assert!(grammar.plug(&whole, &whole).is_none());
    assert!(grammar.read_program("1 + []", sort(&grammar, "e"), Limits::default()).is_err());
}

#[test]
fn frames_and_contexts_that_name_each_other() {
    let grammar = grammar(LAMBDA, "F ::= □ e | (λx. □) v\nG ::= H e\nH ::= [·] | G + e");
    assert_eq!(places(&grammar, "F", &term(&grammar, "e", "(λx. x) 1")), ["□ 1", "(λx. □) 1"]);
    assert_eq!(places(&grammar, "G", &term(&grammar, "e", "(f 1 + 2) 3")), ["□ 3", "(□ 1 + 2) 3"]);
}

#[test]
fn a_deep_term_has_its_places() {
    let grammar = grammar(LAMBDA, "");
    let whole = grammar.read_program(&["1"; 50_000].join(" + "), sort(&grammar, "e"), Limits::default()).unwrap().term;
    let (path, part) = grammar.places(sort(&grammar, "E"), &whole).pop().unwrap();
    assert!(grammar.plug(&grammar.context_at(&path), &part) == Some(whole));
}

#[test]
fn a_list_that_starts_with_brackets_is_no_context() {
    let grammar = grammar(LAMBDA, "K ::= [] | K, x ↦ v");
    assert!(grammar.is_context(sort(&grammar, "E")) && !grammar.is_context(sort(&grammar, "K")));
    assert_eq!(grammar.print(&term(&grammar, "K", "[], a ↦ 1")), "[], a ↦ 1");
    assert!(pattern(&grammar, "K", "K[e]").unwrap_err().starts_with("`K` is no context"));
    let error = load(&format!("{LAMBDA}\nF ⊂ e ::= [] | F + F")).unwrap_err();
    assert_eq!(error.message, "`F + F` does not have exactly one hole");
}

#[test]
fn brackets_after_a_context_fill_it() {
    let grammar = grammar(LAMBDA, "");
    let plugs = ["E[e]", "E[[x ↦ v]e]", "E[e[v/x]]", "E[n1 / n2]", "E[[] e]", "E[v []]", "E[[]]", "E[E'[e]]"];
    assert_patterns(&grammar, &plugs.map(|text| ("e", text, computed::PLUG)));
    assert_eq!(pattern(&grammar, "e", "E[[[n1 + n2]]]"), pattern(&grammar, "e", "E[⟦n1 + n2⟧]"));
    let grammar = self::grammar(POLY, "E ::= [] | E t | E [T]");
    assert_patterns(&grammar, &[("t", "E[t [T]]", computed::PLUG)]);
    assert_eq!(places(&grammar, "E", &term(&grammar, "t", "f [Top]")), ["[]", "[] [Top]"]);
}

#[test]
fn a_function_has_any_shape() {
    let more = "function size(e)  gives n\nfunction 𝒜⟦e⟧ρ  gives n\nfunction ⟦e⟧ρ  gives w\nfunction e1 ⊕ e2  gives e
        function E(n)  gives e\nfunction start  gives ρ";
    let grammar = grammar(LAMBDA, more);
    let calls = ["size(e1 e2)", "A⟦e1 + e2⟧ρ", "size(e) ⊕ (e1 e2)", "E(size(e))"];
    assert_patterns(&grammar, &calls.map(|text| ("e", text, computed::CALL)));
    assert_patterns(&grammar, &[("w", "⟦e⟧start", computed::CALL), ("ρ", "start", computed::CALL)]);
    assert_patterns(&grammar, &[("w", "⟦size(e) + A⟦e⟧ρ⟧", computed::CALCULATE), ("e", "E[e]", computed::PLUG)]);
    assert!(pattern(&grammar, "x", "size(e)").is_err());
    let names: Vec<&str> = grammar.functions.iter().map(|function| function.name.as_str()).collect();
    assert_eq!(names, ["size", "A", "⟦", "⊕", "E", "start"]);
}

#[test]
fn substitutions_have_every_spelling() {
    let grammar = grammar(POLY, "");
    assert_patterns(
        &grammar,
        &[
            ("t", "[X ↦ T1 → T2]t", computed::SUBSTITUTE_ARROW),
            ("T", "[X ↦ Y](T1 → T2)", computed::SUBSTITUTE_ARROW),
            ("T", "{T1 → T2/X}T", computed::SUBSTITUTE_BEFORE),
            ("Γ", "[X ↦ T]Γ", computed::SUBSTITUTE_ARROW),
            ("T", "θT", computed::SUBSTITUTE_ALL),
            ("T", "θ2θ1(T1 → T2)", computed::SUBSTITUTE_ALL),
            ("Γ", "θΓ, x:gen(θT, θΓ)", computed::EXTEND),
            ("T", "inst(Γ(x))", computed::INSTANTIATE),
            ("Γ", "Γ, X", computed::DECLARE),
            ("Γ", "Γ, X <: T", computed::EXTEND),
        ],
    );
    assert_eq!(pattern(&grammar, "t", "[T/X]t"), pattern(&grammar, "t", "{T/X}t"));
    assert!(pattern(&grammar, "t", "X").is_err());
    let grammar = self::grammar(LAMBDA, "");
    assert_eq!(pattern(&grammar, "e", "[x ↦ v, this ↦ v']e").unwrap().ctor(), Some(computed::SUBSTITUTE_ALL));
}

#[test]
fn a_variable_of_terms_is_no_variable_of_types() {
    let grammar = grammar(POLY, "");
    let name = |of: &str| grammar.variable(sort(&grammar, of), "a").as_symbol().unwrap();
    let body = term(&grammar, "t", "λy:a. a");
    assert_eq!(grammar.print(&grammar.substitute(&body, name("x"), &term(&grammar, "t", "b"))), "λy:a. b");
    assert_eq!(grammar.print(&grammar.substitute(&body, name("X"), &term(&grammar, "T", "y"))), "λy:y. a");
    let may_hold = |of: &str, variable: &str| grammar.may_hold(sort(&grammar, of), name(variable));
    assert!(may_hold("t", "X") && may_hold("Γ", "X") && !may_hold("T", "x") && grammar.may_hold(ANY, name("x")));
    assert_eq!(name("x").space(), 0);
}

#[test]
fn the_values_of_a_map_are_parts_of_it() {
    let grammar = grammar(POLY, "");
    let environment = term(&grammar, "Γ", "A, B <: A, f:∀C. B → C");
    let free: Vec<String> = grammar.free_occurrences(&environment).iter().map(|own| grammar.print(own)).collect();
    assert_eq!(free, ["A", "B"]);
    let name = term(&grammar, "X", "B").as_symbol().unwrap();
    let replaced = grammar.substitute(&environment, name, &term(&grammar, "T", "C"));
    let expected = term(&grammar, "Γ", "A, B <: A, f:∀D. C → D");
    assert!(replaced != expected && grammar.alpha_equal(&replaced, &expected));
    assert!(grammar.nameless(&replaced) == grammar.nameless(&expected));
    assert!(!grammar.alpha_equal(&replaced, &environment));
}

#[test]
fn a_simultaneous_substitution_swaps_and_captures_nothing() {
    let grammar = grammar(POLY, "");
    let apply = |map: &str, text: &str| {
        grammar.print(&grammar.substitute_all(&term(&grammar, "T", text), term(&grammar, "θ", map).as_map().unwrap()))
    };
    assert_eq!(apply("{A ↦ B, B ↦ A}", "A → B → C"), "B → A → C");
    assert_eq!(apply("{A ↦ B}", "(∀B. A → B) → (∀B. B) → (∀A. A)"), "(∀B'. B → B') → (∀B. B) → (∀A. A)");
}

#[test]
fn closures_may_be_deep_and_shared() {
    let grammar = grammar(LAMBDA, "");
    let (closure, keys) = (term(&grammar, "w", "⟨x, λz. y, ∅⟩"), ["a", "b"].map(|key| term(&grammar, "x", key)));
    let tower = |parts: &[Term]| {
        (0..20_000).fold(closure.clone(), |inner, _| {
            let environment: Map = keys.iter().map(|key| (key.clone(), inner.clone())).collect();
            grammar.with_parts(&closure, parts[..2].iter().cloned().chain([Term::Map(environment)]).collect())
        })
    };
    let (one, same) = (tower(closure.children()), tower(closure.children()));
    let renamed = tower(term(&grammar, "w", "⟨x, λu. y, ∅⟩").children());
    assert!(one == same && one != renamed && grammar.alpha_equal(&one, &renamed));
    assert!(grammar.nameless(&one) == grammar.nameless(&renamed));
    let y = term(&grammar, "x", "y").as_symbol().unwrap();
    assert!(grammar.mentions(&one, y) && !grammar.mentions(&grammar.substitute(&one, y, &term(&grammar, "e", "1")), y));
}
