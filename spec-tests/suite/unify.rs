//! `unify`: its rules, its spellings, its errors and its limits.

use rulebook::report::Unification;
use rulebook::{Command, Library, Report, Request, Status};

fn ask(text: &str, adjust: impl FnOnce(&mut Request)) -> Report {
    let mut request = Request::new(Command::Unify, "", text);
    request.language = None;
    adjust(&mut request);
    Library::builtin().answer(&request)
}

fn unify(text: &str) -> Report {
    ask(text, |_| {})
}

fn work(report: Report) -> Unification {
    report.unification.unwrap_or_else(|| panic!("{:?}", report.error))
}

fn mgu(report: Report) -> String {
    let bindings = work(report).mgu.expect("there is a unifier").0;
    bindings.iter().map(|(name, image)| format!("{name}={image}")).collect::<Vec<_>>().join(" ")
}

#[test]
fn each_step_shows_its_rule_and_the_set_that_it_leaves() {
    let steps = work(unify("f(g(x), x, b) ≟ f(y, a, b)")).steps;
    let shown: Vec<_> = steps.into_iter().map(|step| step.rule + ": " + &step.equations.unwrap().join(", ")).collect();
    let by_hand = [
        "decompose: g(x) ≟ y, x ≟ a, b ≟ b",
        "swap: y ≟ g(x), x ≟ a, b ≟ b",
        "eliminate: y ≟ g(a), x ≟ a, b ≟ b",
        "delete: y ≟ g(a), x ≟ a",
    ];
    assert_eq!(shown, by_hand);
}

#[test]
fn a_failure_names_its_rule_and_the_equation_that_it_descends_from() {
    for (text, rule, column) in [
        ("y = a, f(x) = g(x)", "conflict", 8),
        ("f(x) = f(y, z)", "conflict", 1),
        ("x = a, f(x) = f(b)", "conflict", 8),
        ("x = f(y), y = g(z), z = h(x)", "occur-check", 21),
    ] {
        let report = unify(text);
        let error = report.error.unwrap();
        assert_eq!(report.status, Status::NoUnifier, "{text}");
        assert_eq!((error.rule.as_deref(), error.place.unwrap().column), (Some(rule), column), "{text}");
    }
}

#[test]
fn capitals_then_late_letters_are_the_variables_unless_they_are_listed() {
    assert_eq!(mgu(unify("p(X, y, Z) = p(f(Z), y, z)")), "X=f(z) Z=z");
    assert_eq!(mgu(unify("w(u, t) = w(0, z1)")), "u=0 z1=t");
    assert_eq!(mgu(ask("f(a, x) = f(x, b)", |request| request.vars = Some("b, a".into()))), "a=x b=x");
    let report = unify("P(x) = P(a)");
    assert_eq!(report.warnings.len(), 1);
    assert_eq!(mgu(report), "x=a");
}

#[test]
fn every_spelling_gives_the_same_unifier() {
    for text in [
        "f(x1) ≟ f(a), y' ?= g(x1)",
        "{ f(x1) =? f(a)\r\n  y' == g(x1) };;",
        "f(x1) (* one (* two *) *) = f(a()) // three\n# four\ny' =\n  (g(\nx1)) -- five",
        "𝑓(𝑥₁)\u{a0}?\n= 𝑓(𝑎); y′ = g(x1).",
    ] {
        assert_eq!(mgu(unify(text)), "x1=a y'=g(a)", "{text}");
    }
    assert_eq!(mgu(unify("{}")), "");
}

#[test]
fn a_syntax_error_is_placed_in_the_text_as_typed() {
    for (text, line, column, mentions) in [
        ("", 1, 1, "a term"),
        ("𝑥 = a\nf(x = a", 2, 5, "arguments of `f`"),
        ("x = a y = b", 1, 7, "new line"),
        ("f(x), a", 1, 5, "`=`"),
        ("{x = a", 1, 7, "`}`"),
        ("x = a (* b", 1, 7, "comment"),
        ("X = X(a)", 1, 5, "cannot have arguments"),
        ("x = f(a,)", 1, 9, "a term"),
    ] {
        let report = unify(text);
        let error = report.error.unwrap();
        let place = error.place.unwrap();
        assert_eq!((report.status, place.line, place.column), (Status::SyntaxError, line, column), "{text}");
        assert!(error.message.contains(mentions), "{text}: {}", error.message);
    }
}

#[test]
fn what_is_too_large_ends_at_a_named_limit() {
    let doubling: String = (0..80).map(|n| format!("x{} = f(x{n}, x{n})\n", n + 1)).collect();
    let limit = |report: Report| report.error.and_then(|error| error.limit);
    assert_eq!(limit(ask(&doubling, |request| request.limits.output = 1 << 18)).as_deref(), Some("output"));
    assert_eq!(limit(ask(&"f(".repeat(2000), |request| request.limits.nesting = 1000)).as_deref(), Some("nesting"));
}

#[test]
fn a_deep_term_needs_no_stack() {
    let deep = |leaf: &str| format!("{}{leaf}{}", "s(".repeat(20_000), ")".repeat(20_000));
    assert_eq!(mgu(unify(&format!("x = {}, y = 0", deep("y")))), format!("x={} y=0", deep("0")));
}
