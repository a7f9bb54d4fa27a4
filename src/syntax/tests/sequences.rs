use super::{Grammar, Mode, Parser, assert_prints, grammar, pattern, program, read, refusal};
use crate::syntax::computed::RANGE;
use crate::syntax::index::index_text;

fn records() -> Grammar {
    grammar(
        "l ::= <name>
         x ::= <variable>
         n ::= <integer>
         e ::= n | x | e.l | e1 + e2 | f(e1, …, en)
         e ::= ... | {l1 = e1, …, ln = en}    distinct l
         e ::= ... | case e of l1 x1 ⇒ e1 | … | ln xn ⇒ en    binds xi in ei
         e ::= ... | with x do [e1; …; en]    binds x in ei
         v ⊂ e ::= n | {l1 = v1, …, ln = vn}
         w ⊂ e ::= f(v1, …, vj, x, e1, …, en)
         E ::= [] | {l1 = v1, …, lj = E, …, ln = en}
         σ ::= <store x ↦ v>
         e ::= ... | ⟨e, σ⟩
         brackets { }
         program e",
    )
}

fn code() -> Grammar {
    grammar("n ::= <integer>\ni ::= ADD | INT n | FUN(c) | let i in\nc ::= i1; …; in\nprogram c")
}

#[test]
fn a_sequence_has_any_number_of_items() {
    assert_prints(&records(), &["{}", "{a = 1}", "{a = 1 + 2, b = {c = y}}.b.c", "f()", "f(f(), 2, 3)"]);
    assert_prints(&code(), &["ε", "ADD", "INT 1; FUN(ε); FUN(ADD; ADD)"]);
}

#[test]
fn sequences_need_no_separator_and_may_stand_side_by_side() {
    let java = grammar(
        "C, f, m ::= <name>
         M ::= C m();
         L ::= class C { C1 f1; … Cn fn; M1 … Mk }
         P ::= L1 … Ln main
         program P",
    );
    assert_prints(&java, &["main", "class A { } class B { A x; A y; A get(); } class C { A get(); B set(); } main"]);
}

#[test]
fn a_named_sort_keeps_its_brackets() {
    let equations = grammar("S, T ::= int | T1 → T2\nC ::= {S1 = T1, …, Sn = Tn}\nprogram C");
    assert_prints(&equations, &["{}", "{int = int → int, int = int}"]);
    assert_eq!(program(&equations, "∅"), program(&equations, "{}"));
}

#[test]
fn an_item_stops_at_a_separator_that_is_also_an_operator() {
    let blocks = grammar("e ::= a | e1; e2 | [e1; …; en] | do e1, …, en | ⟨e1, e2⟩\nprogram e");
    assert_prints(&blocks, &["[a; (a; a); a]", "⟨(do a, a), do a, a⟩", "do (do a), a"]);
    assert_ne!(program(&blocks, "[a; a]"), program(&blocks, "[(a; a)]"));
    assert_eq!(program(&blocks, "⟨do a, a⟩"), program(&blocks, "⟨(do a), a⟩"));
}

#[test]
fn a_repeated_label_and_a_missing_item_are_errors() {
    assert_eq!(read(&records(), "{a = 1, b = 2, a = 3}").unwrap_err(), "`a` is given twice");
    assert!(read(&records(), "f(1, )").unwrap_err().contains("but found `)`"));
    assert!(read(&records(), "f(1, ..., 2)").is_err());
}

#[test]
fn binders_reach_into_items() {
    let grammar = records();
    let free = |text| {
        let occurrences = grammar.free_occurrences(&program(&grammar, text));
        occurrences.iter().map(|term| grammar.print(term)).collect::<Vec<_>>()
    };
    assert_eq!(free("case 1 of a y ⇒ y + z | b z ⇒ z"), ["z"]);
    assert_eq!(free("with y do [y; z; y]"), ["z"]);
}

#[test]
fn a_subset_may_hold_ranges() {
    let grammar = records();
    let holds = |name, text| grammar.contains(grammar.metavariable(name).unwrap().1, &program(&grammar, text));
    assert!(holds("v", "{}") && holds("v", "{a = 1, b = {c = 2}}"));
    assert!(!holds("v", "{a = 1, b = {c = 1 + 1}}"));
    assert!(holds("w", "f(y)") && holds("w", "f(1, {}, y, 1 + 1, y)"));
    assert!(!holds("w", "f(1, 2)") && !holds("w", "f(1 + 1, y)"));
}

#[test]
fn a_context_may_hold_ranges() {
    let grammar = records();
    let term = program(&grammar, "{a = 1, b = 1 + 1, c = 2 + 2}");
    let places = grammar.places(grammar.metavariable("E").unwrap().1, &term);
    let parts: Vec<String> = places.iter().skip(1).map(|(_, part)| grammar.print(part)).collect();
    assert_eq!(parts, ["1", "1 + 1"]);
}

#[test]
fn patterns_print_as_they_are_written() {
    let cases = [
        (records(), "{l1 = v1, …, ln = vn}.lj"),
        (records(), "{l1 = v1, …, lj = ej', …, ln = en}"),
        (records(), "f(v1, …, v_{j-1}, e, e_{j+1}', …, en')"),
        (records(), "f(v1, …, e, …, en)"),
        (records(), "f(e0 + e1, …, e_{n-1} + en)"),
        (records(), "f(e1 + x1, …, en + x1)"),
        (records(), "[x1 ↦ v1, …, xn ↦ vn, x ↦ v]e"),
        (records(), "⟨e, σ[x1 ↦ v1, …, xn ↦ vn]⟩"),
        (code(), "INT n; c"),
        (code(), "c1 ++ ADD; c2"),
        (code(), "i1; …; in; ADD"),
    ];
    for (grammar, text) in cases {
        assert_eq!(grammar.print(&pattern(&grammar, text).unwrap_or_else(|error| panic!("{text}: {error}"))), text);
    }
}

#[test]
fn an_item_between_two_ranges_belongs_to_neither() {
    let term = pattern(&records(), "{l1 = v1, …, lj = ej, …, ln = en}").unwrap();
    let ranges = term.subterms().filter(|part| part.ctor() == Some(RANGE));
    let ends: Vec<String> = ranges.flat_map(|range| &range.children()[2..4]).map(index_text).collect();
    assert_eq!(ends, ["1", "j-1", "j+1", "n"]);
}

#[test]
fn the_ends_of_a_range_must_be_alike() {
    for text in ["f(e1, …, vn)", "f(e, …, e)", "{l1 = e1, …, ln = em}"] {
        assert!(pattern(&records(), text).unwrap_err().contains("must differ in their indices alone"), "{text}");
    }
}

#[test]
fn a_list_with_no_sort_ends_where_its_terms_do() {
    let (grammar, text) = (records(), "x, l1, …, ln distinct");
    let tokens = grammar.tokens(text, Mode::Rule).unwrap();
    let mut parser = Parser::new(&grammar, text, &tokens, Mode::Rule);
    assert_eq!(grammar.print(&parser.listed().unwrap()), "x, l1, …, ln");
    assert!(parser.peek().is("distinct"));
}

#[test]
fn a_sequence_that_cannot_be_read_is_refused() {
    let cases = [
        ("e ::= a | (e1, …)", "stands for nothing"),
        ("e ::= a | e1, …, en", "may be empty"),
        ("e ::= a | e1, …, en → e", "begin it with a token"),
        ("e ::= e1 … en", "begin it with a token"),
        ("e ::= a | [e1, …, en]    distinct l", "`distinct` names `l`"),
    ];
    for (text, part) in cases {
        assert!(refusal(text).contains(part), "{text}: {}", refusal(text));
    }
}

#[test]
fn a_long_or_deep_sequence_takes_no_stack() {
    let grammar = records();
    assert_eq!(program(&grammar, &format!("f({}1)", "1, ".repeat(20_000))).size(), 2 * 20_001 + 2);
    assert!(read(&grammar, &format!("{}{}", "f(".repeat(20_000), ")".repeat(20_000))).is_ok());
}
