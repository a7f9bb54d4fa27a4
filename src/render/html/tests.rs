//! What the typesetter promises about any report.

use super::Typesetter;
use crate::query::{Library, Setting};
use crate::report::*;

const HOSTILE: &str = "</script><img onerror=\"x\">\n\n`<img>`";

fn typeset(run: impl Fn(Typesetter) -> String) -> String {
    run(Typesetter::new(&Sheet::default(), &|_| None))
}

/// Typesets a text of L1, given the tokens of its lines.
fn in_l1(setting: Setting, text: &str, run: impl Fn(Typesetter, &str) -> String) -> String {
    let tokens = Library::builtin().tokens(Some("l1"), text.lines().map(|line| (line.trim(), setting)));
    run(Typesetter::new(&Sheet::default(), &|_| None).with(&tokens), text)
}

fn chain(length: usize) -> Derivation {
    let node = |depth| Inference { rule: "R".into(), conclusion: "a → b".into(), depth, ..Inference::default() };
    Derivation { nodes: (0..length).map(node).collect() }
}

#[test]
fn a_metavariable_gets_its_subscript_and_primes() {
    assert_eq!(
        in_l1(Setting::Rule, "if e1' < Dom", |it, text| it.formula(text)),
        "<b>if</b> <var>e′<sub class=\"rb-primed\">1</sub></var> &lt; Dom"
    );
}

#[test]
fn a_conclusion_with_no_hypothesis_is_not_labelled_then() {
    let html = in_l1(Setting::Rule, "theorem it\n  then 1\n  or 2\n  if 3\n  then 4\n  then 5", |it, text| {
        it.statements(text, None)
    });
    let labels: Vec<_> = html.split("<i>").skip(1).filter_map(|rest| rest.split('<').next()).collect();
    assert_eq!(labels, ["always", "or", "if", "then", "always"]);
}

#[test]
fn a_statement_has_a_heading_and_its_parts_are_joined_by_and() {
    let html =
        in_l1(Setting::Rule, "program e\nclaim a<b is false\n  if  1 < 2    3\nsymbol x\n  then 4", |it, text| {
            it.statements(text, None)
        });
    let parts = "<span class=\"rb-part\">1 &lt; 2</span> <span class=\"rb-part\"><i>and</i> 3</span> ";
    assert!(html.ends_with(&format!("<p><b>False claim</b> (a&lt;b)</p><i>if</i><div>{parts}</div></div>")), "{html}");
}

#[test]
fn a_long_environment_keeps_its_newest_binding() {
    let html =
        in_l1(Setting::Judgement, "1:2 → 3, 4:5 → 6, 7:8 → 9, 0:1 ⊢ 2 : 3", |it, text| it.abbreviated(text));
    assert_eq!(html, "<span class=\"rb-long\">1:2 → 3, 4:5 → 6, 7:8 → 9</span>, 0:1 ⊢ 2 : 3");
}

#[test]
fn a_deep_derivation_is_cut_short_and_not_nested() {
    let html = typeset(|it| it.derivation(&chain(100_000), Layout::Tree));
    assert!(html.contains("98000 more judgements") && !html.contains("premises"));
    let html = typeset(|it| it.derivation(&chain(3), Layout::Tree));
    assert_eq!((html.matches("premises").count(), html.matches("<div").count()), (3, html.matches("</div").count()));
}

#[test]
fn no_text_of_a_report_becomes_markup() {
    let text = || HOSTILE.to_owned();
    let bindings = || Some(Bindings(vec![(text(), text())]));
    let node =
        Inference { rule: text(), conclusion: text().repeat(4), conditions: vec![text()], ..Inference::default() };
    let derivation = Some(Derivation { nodes: vec![node] });
    let step = Step {
        rules: vec![text()],
        label: Some(text()),
        arrow: Some(text()),
        term: text(),
        store: bindings(),
        output: vec![text()],
        pointers: Some(vec![Pointer { from: None, at: (2, 99), to: text() }]),
        redex: Some((3, 12)),
        derivation: derivation.clone(),
    };
    let place = Some(Place {
        file: Some(text()),
        excerpt: text(),
        underline: (2, 99),
        label: Some(text()),
        ..Place::default()
    });
    let mut report = Report {
        value: Some(text()),
        store: bindings(),
        summary: Some(text()),
        warnings: vec![text()],
        start: Some(step.clone()),
        steps: Some(vec![step]),
        derivation,
        unification: Some(Unification {
            equations: vec![Equation { equation: text(), from: Some(text()) }],
            steps: vec![UnificationStep { rule: text(), on: text(), equations: Some(vec![text()]) }],
            mgu: bindings(),
            ..Unification::default()
        }),
        table: Some(Table { header: vec![text()], rows: vec![vec![text(), text()]] }),
        theorems: Some(vec![Theorem {
            name: text(),
            counterexample: Some(text()),
            notes: vec![text()],
            ..Theorem::default()
        }]),
        error: Some(Fault { place, notes: vec![text()], ..Fault::new(text()) }),
        ..Report::default()
    };
    let mut html = super::render(&report, false);
    report.goals =
        Some(vec![GoalLine { arrow: text(), goals: vec![text()], note: Some(text()), ..GoalLine::default() }]);
    Library::builtin().tokenise(&mut report);
    html += &super::render(&report, false);
    let html = html.replace("</div>\n", "</div>");
    assert!(html.contains("&lt;img"));
    assert!(!html.contains("<img") && !html.contains("</script") && !html.contains('\n'), "{html}");
}
