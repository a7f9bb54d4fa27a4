use super::{Grammar, Mode, Parser, Term, assert_prints, grammar, pattern, program, read, refusal};
use crate::limits::{Limit, Limits};
use crate::syntax::{Head, Origin, SortId, SortKind, Symbol};

const NAMES: &str = "x, y ::= <variable>\nf ::= <name>\nm ::= <name>\nn ::= <integer>\nprogram t\n";

/// Grammars in which one token does not say which production is meant, each with programs that print as written.
const TRICKY: [(&str, &[&str]); 16] = [
    ("t ::= x | ⟨x, t⟩ | ⟨x1, x2, t⟩", &["⟨a, b⟩", "⟨a, b, c⟩", "⟨a, ⟨b, c, ⟨d, e⟩⟩⟩"]),
    ("t ::= x | t.f | t.m(t1, …, tn)", &["a.b.c(d.e, a.b()).f"]),
    ("op ::= + | -    left 6\ne ::= n | e1 op e2\nt ::= {e op _} | {_ op e}", &["{1 + 2 - _}", "{_ - 1 + 2}"]),
    ("i ::= ADD | SUB\nt ::= halt | i ; t", &["ADD ; SUB ; halt"]),
    ("t ::= • | t, x", &["•, a, b"]),
    ("t ::= n | t1 × t2 | t1 · t2", &["1 × 2 · 3"]),
    ("t ::= x | t1 t2 | cons t1 t2", &["cons a b", "cons (a b) c", "cons a (b c)"]),
    ("t ::= x | t1, t2 | ⟨t1, t2⟩", &["⟨a, b⟩", "⟨a, (b, c)⟩", "⟨(a, b), c⟩"]),
    ("C ::= <name>\nt ::= x | C | t1 t2", &["Cons a Nil"]),
    ("t ::= n | #1 t | #f t | t1 // t2\ncomments #\ncomments //", &["#1 #a 2", "1 // 2"]),
    ("t ::= x | \"call/cc\" t | 1st t", &["call/cc (1st call)"]),
    ("t ::= x | {t}\nbrackets { }", &["{{a}}"]),
    (
        "μ ::= f | 'f | tau\nt ::= nil | x | μ.t\nt ::= ... | t1 \"|\" t2    left 0\nt ::= ... | t \\ {f1, …, fn} | t[f1/f2]",
        &["a.'b.tau.y | 'a.nil", "(a.y) \\ {a, b}[b/a]"],
    ),
    ("t ::= tt | <f>t | [f]t | <<f>>t | [[f]]t", &["<a><<b>>[a][[b]]tt"]),
    (
        "T ::= int | 'f | T list | T1 + T2\nt ::= x | t1 + t2 | t1 :: t2 | inl t : T | match t with nil ⇒ t1 \"|\" x :: y ⇒ t2",
        &["inl a : int + 'b list", "match a with nil ⇒ a :: b | h :: r ⇒ h + r"],
    ),
    ("T ::= int | (T1, …, Tn) → T\nt ::= (t : T) | x", &["(a : (int, () → int) → int)"]),
];

fn tricky(text: &str) -> Grammar {
    grammar(&format!("{NAMES}{text}"))
}

#[test]
fn productions_that_start_alike_are_told_apart() {
    for (text, programs) in TRICKY {
        assert_prints(&tricky(text), programs);
    }
}

/// A term of `sort` that is about `depth` deep. Each of these grammars declares a base case first.
fn generate(grammar: &Grammar, sort: SortId, depth: usize, random: &mut fastrand::Rng) -> Term {
    let own = grammar.sort(sort);
    let word = own.names[0].as_str();
    match own.kind {
        SortKind::Integer => return Term::Int(random.i64(0..3), Origin::NONE),
        SortKind::Variable => return grammar.variable(sort, word),
        SortKind::Name => return Term::Name(Symbol::new(word), Origin::NONE),
        _ => {}
    }
    let choice = if depth == 0 { 0 } else { random.usize(..own.includes.len() + own.productions.len()) };
    if let Some(&part) = own.includes.get(choice) {
        return generate(grammar, part, depth, random);
    }
    let ctor = own.productions[choice - own.includes.len()];
    let holes = grammar.production(ctor).holes.iter();
    grammar.node(ctor, holes.map(|&hole| generate(grammar, hole, depth.saturating_sub(1), random)).collect::<Vec<_>>())
}

#[test]
fn printed_terms_read_back_in_programs_and_in_judgements() {
    let mut random = fastrand::Rng::with_seed(1);
    for (text, _) in TRICKY {
        let grammar = tricky(text);
        let sort = grammar.program.unwrap();
        for _ in 0..150 {
            let term = generate(&grammar, sort, 4, &mut random);
            let printed = grammar.print(&term);
            if !printed.ends_with('…') {
                assert!(program(&grammar, &printed) == term, "`{printed}` is another program");
                assert!(
                    grammar.read_notation(&printed, sort).is_ok_and(|read| read == term),
                    "`{printed}` in a judgement"
                );
            }
        }
    }
}

#[test]
fn the_sorts_decide_where_no_precedence_does() {
    let layers = tricky("t ::= t + T | T\nT ::= T * F | F\nF ::= n");
    assert_eq!(program(&layers, "1 + 2 * 3 + 4"), program(&layers, "(1 + (2 * 3)) + 4"));
    let tests = tricky("a ::= x | a1 + a2\nt ::= a1 = a2 | not t | t1 and t2");
    assert_eq!(program(&tests, "not a = b + c and a = b"), program(&tests, "(not (a = (b + c))) and (a = b)"));
}

#[test]
fn a_rule_reads_a_production_that_looks_like_its_own_notation() {
    for (index, text) in [(12, "t[f1/f2]"), (13, "[[f]]t")] {
        let grammar = tricky(TRICKY[index].0);
        let term = pattern(&grammar, text).unwrap();
        assert_eq!(grammar.production(term.ctor().unwrap()).form.to_string(), text);
    }
}

#[test]
fn capitals_part_two_sorts_of_names() {
    let grammar = tricky("C ::= <name>\nt ::= x | C | λx. t");
    assert_eq!(["a", "A"].map(|word| program(&grammar, word).head()), [Head::VARIABLE, Head::NAME]);
    assert!(read(&grammar, "λA. A").unwrap_err().contains("starts with a small letter"));
}

#[test]
fn a_subset_may_name_a_later_one_and_quote_a_bar() {
    let grammar = tricky("t ::= yes | 0 | s t | t1 \"|\" t2\nv ⊂ t ::= w | v1 \"|\" v2\nw ⊂ t ::= 0 | s w");
    let is_value = |text| grammar.contains(grammar.metavariable("v").unwrap().1, &program(&grammar, text));
    assert_eq!(["s 0 | 0", "s yes", "0 | yes"].map(is_value), [true, false, false]);
}

#[test]
fn a_sort_that_no_program_reaches_has_its_keywords() {
    let grammar = tricky("t ::= x\ns ::= stop | go s");
    let sort = grammar.metavariable("s").unwrap().1;
    assert_eq!(grammar.print(&grammar.read_program("go stop", sort, Limits::default()).unwrap().term), "go stop");
    assert_eq!(program(&grammar, "stop").head(), Head::VARIABLE);
}

#[test]
fn a_term_stops_at_the_word_that_must_follow_it() {
    let (grammar, text) = (tricky("t ::= x | t1 t2"), "a b evalto c");
    let tokens = grammar.tokens(text, Mode::Notation).unwrap();
    let mut parser = Parser::new(&grammar, text, &tokens, Mode::Notation);
    assert_eq!(grammar.print(&parser.term_before(grammar.program.unwrap(), Symbol::new("evalto")).unwrap()), "a b");
}

#[test]
fn what_could_never_be_read_is_refused() {
    let cases = [
        ("t ::= x | f", "`x` and `f` clash"),
        ("t ::= x | t.f | t.m", "`t.f` and `t.m` clash"),
        ("t ::= n | -t | -n", "`-t` and `-n` clash"),
        ("t ::= x | t1 | t2", "write `\"|\"`"),
        ("t ::= true|false", "put spaces round"),
        ("t ::= x | t1 + t2 left 5", "two spaces"),
        ("t ::= x | t1 + t2    infixl 5", "is no annotation"),
        ("t ::= x | new(t̄)", "with its two ends"),
        ("t ::= x | {fi = ti i∈1..n}", "with its two ends"),
        ("t ::= x\njudgement all: t1, …, tn ok", "a sort of its own"),
    ];
    for (text, part) in cases {
        let message = refusal(&format!("{NAMES}{text}"));
        assert!(message.contains(part), "{text}: {message}");
    }
}

#[test]
fn brackets_that_start_two_ways_are_read_once() {
    let grammar = tricky("t ::= x | (t1, …, tn)");
    let nested = format!("{}a{}", "(".repeat(200), ", b)".repeat(200));
    assert!(read(&grammar, &nested).is_ok());
    assert!(read(&grammar, &nested.replace('a', "+")).unwrap_err().contains("but found `+`"));
}

#[test]
fn deep_forms_that_could_still_go_on_are_read_within_the_fuel() {
    let grammar = tricky(
        "t ::= x | t1 + t2 | let x = t1 in t2 | if t1 then t2 | if t1 then t2 else t3\n\
         spell let x = t1 in t2 end  for  let x = t1 in t2",
    );
    let sum = ["x"; 3_000].join(" + ");
    for (opening, nodes) in [("let x = x in ", 3), ("if x then ", 2), ("let x = x in if x then ", 5)] {
        assert_eq!(program(&grammar, &(opening.repeat(3_000) + &sum)).size(), 3_000 * nodes + 5_999);
    }
}

#[test]
fn too_many_readings_reach_a_limit() {
    let grammar = tricky("t ::= x | t1 t2 | pair t1 t2");
    let text = format!("{}{})", "pair a ".repeat(200), "a ".repeat(200));
    let error = grammar.read_program(&text, grammar.program.unwrap(), Limits::default()).unwrap_err();
    assert!(matches!(error.limit, Some(Limit::Fuel(_))), "{}", error.message);
}
