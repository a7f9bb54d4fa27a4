//! Each layout of reports that are built by hand.

use super::*;
use crate::report::{Bindings, Derivation, Fault, GoalLine, Inference, Place, State, Step, Table};

/// A derivation from its nodes in preorder, each with its depth, rule, conclusion and conditions.
fn derivation(lines: &[(usize, &str, &str, &[&str])]) -> Derivation {
    let mut nodes: Vec<Inference> = Vec::new();
    for &(depth, rule, conclusion, conditions) in lines {
        let index = nodes.len();
        if let Some(parent) = nodes.iter_mut().rev().find(|node| node.depth < depth) {
            parent.premises.push(index);
        }
        let conditions = conditions.iter().map(ToString::to_string).collect();
        nodes.push(Inference {
            rule: rule.into(),
            conclusion: conclusion.into(),
            conditions,
            depth,
            ..Inference::default()
        });
    }
    Derivation { nodes }
}

fn sum(layout: Layout) -> Report {
    let derivation = derivation(&[
        (0, "op", "1 + x → 3", &["3 = 1 + 2"]),
        (1, "int", "1 → 1", &[]),
        (1, "var", "x → 2", &["ρ(x) = 2"]),
    ]);
    let value = Some("3".to_owned());
    Report { command: Command::Derive, layout: Some(layout), derivation: Some(derivation), value, ..Report::default() }
}

fn chain(depth: usize) -> Report {
    let lines: Vec<_> = (0..depth).map(|depth| (depth, "r", "j", &[][..])).collect();
    Report { command: Command::Derive, derivation: Some(derivation(&lines)), ..Report::default() }
}

fn bindings(name: &str, value: &str) -> Bindings {
    Bindings(vec![(name.into(), value.into())])
}

fn assert_lines(report: &Report, expected: &[&str]) {
    assert_eq!(text::plain(report).lines().collect::<Vec<_>>(), expected);
}

#[test]
fn a_tree_has_premises_and_conditions_over_a_bar() {
    let tree = [
        "              ρ(x) = 2",
        "───── (int)   ──────── (var)",
        "1 → 1          x → 2           3 = 1 + 2",
        "──────────────────────────────────────── (op)",
        "               1 + x → 3",
    ];
    assert_lines(&sum(Layout::Tree), &tree);
}

#[test]
fn a_tree_that_is_too_wide_becomes_an_outline() {
    let report = |width| Report { derivation: Some(derivation(&[(0, "r", &"x".repeat(width), &[])])), ..chain(0) };
    assert_lines(&report(96), &[&format!("{} (r)", "─".repeat(96)), &"x".repeat(96)]);
    assert_lines(&report(97), &[&format!("{}  (r)", "x".repeat(97))]);
}

#[test]
fn an_outline_indents_premises() {
    let outline = ["1 + x → 3  (op)  where 3 = 1 + 2", "  1 → 1  (int)", "  x → 2  (var)  where ρ(x) = 2"];
    assert_lines(&sum(Layout::Outline), &outline);
}

#[test]
fn a_list_goes_in_the_order_of_completion_up_to_the_failure() {
    let mut report = sum(Layout::List);
    assert!(text::plain(&report).contains("3. op\n   premise     1 → 1  [1]\n   premise     x → 2  [2]\n"));
    assert!(text::plain(&report).ends_with("value: 3\n"));
    let nodes = &mut report.derivation.as_mut().unwrap().nodes;
    (nodes[0].state, nodes[2].state) = (State::Open, State::Failed);
    (report.status, report.error) = (Status::Stuck, Some(Fault::new("why")));
    let list = ["1. int", "   conclusion  1 → 1", "2. var  ← fails", "   condition   ρ(x) = 2", "   conclusion  x → 2"];
    assert_lines(&report, &[&list[..], &["stuck: why"]].concat());
}

#[test]
fn json_nests_premises() {
    let object: serde_json::Value = serde_json::from_str(&json::render(&sum(Layout::Tree))).unwrap();
    let expected = serde_json::json!({"rule": "op", "conclusion": "1 + x → 3", "conditions": ["3 = 1 + 2"], "premises": [
        {"rule": "int", "conclusion": "1 → 1", "conditions": [], "premises": []},
        {"rule": "var", "conclusion": "x → 2", "conditions": ["ρ(x) = 2"], "premises": []}]});
    assert_eq!(object["derivation"], expected);
}

#[test]
fn a_very_deep_derivation_is_written_as_json_and_refused_as_an_outline() {
    let mut report = chain(100_000);
    assert!(json::render(&report).ends_with(&format!("\"premises\":[{}}}", "]}".repeat(100_000))));
    fit_outline(&mut report, 32 << 20);
    assert_eq!((report.status, report.error.unwrap().limit.as_deref()), (Status::Limit, Some("output")));
}

#[test]
fn a_run_starts_with_its_bare_result() {
    let command = Report { store: Some(bindings("l", "3")), ..Report::default() };
    assert_lines(&command, &["{l ↦ 3}"]);
    let output = vec!["1".to_owned(), "2".to_owned()];
    assert_lines(&Report { value: Some("7".into()), output, ..command }, &["7", "store: {l ↦ 3}", "output: 1 2"]);
}

#[test]
fn a_trace_has_a_line_for_each_step() {
    let step = |rules: &[&str], term: &str, value| Step {
        rules: rules.iter().map(ToString::to_string).collect(),
        term: term.into(),
        store: Some(bindings("l", value)),
        ..Step::default()
    };
    let (start, steps) = (Some(step(&[], "l := 3; !l", "0")), Some(vec![step(&["SEQ2", "ATR1"], "skip; !l", "3")]));
    let report = Report { command: Command::Steps, start, steps, ..Report::default() };
    assert_lines(&report, &["⟨l := 3; !l, {l ↦ 0}⟩", "→ ⟨skip; !l, {l ↦ 3}⟩  [SEQ2, ATR1]"]);
}

#[test]
fn goals_end_in_a_box_and_tables_line_up() {
    let first = GoalLine { goals: vec!["1 → c".into()], ..GoalLine::default() };
    let last =
        GoalLine { arrow: "↖".into(), rule: Some("int".into()), unifier: bindings("c", "1"), ..GoalLine::default() };
    assert_lines(&Report { goals: Some(vec![first, last]), ..Report::default() }, &["1 → c", "↖[c = 1] □  (int)"]);
    let table = Table { header: vec!["x".into(), "Γ⁰(⊥)".into()], rows: vec![vec!["-10".into(), "⊥".into()]] };
    assert_lines(&Report { table: Some(table), ..Report::default() }, &["x    Γ⁰(⊥)", "───  ─────", "-10  ⊥"]);
}

#[test]
fn a_fault_underlines_characters_and_shows_no_control_character() {
    let place = Place { line: 2, column: 5, excerpt: "λx. true".into(), underline: (4, 8), ..Place::default() };
    let fault = Fault { place: Some(place), notes: vec!["a note".into()], ..Fault::new("bad \u{1b}") };
    let lines = ["type-error: bad \u{fffd}", "  |", "2 | λx. true", "  |     ^^^^", "  a note"];
    assert_lines(&Report::failure(Status::TypeError, fault), &lines);
}

#[test]
fn a_related_place_on_another_line_gets_its_own_excerpt() {
    let place =
        |line, excerpt: &str| Place { line, column: 1, excerpt: excerpt.into(), underline: (0, 1), ..Place::default() };
    let fault = Fault { place: Some(place(3, "]")), related: Some(place(1, "(1")), ..Fault::new("open") };
    let lines = ["syntax-error: open", "  |", "1 | (1", "  | -", "  |", "3 | ]", "  | ^"];
    assert_lines(&Report::failure(Status::SyntaxError, fault), &lines);
}

/// A value of L1, with its tokens.
fn valued(text: &str) -> Report {
    let mut report = Report { language: Some("l1".into()), value: Some(text.into()), ..Report::default() };
    Library::builtin().tokenise(&mut report);
    report
}

#[test]
fn exports_set_names_as_text() {
    let report = valued("if a_b then número τ0' else x1 ≤ -2");
    let latex = r"$\textsf{if} \; \textit{a\_b} \; \textsf{then} \; \textit{número} \; \tau'_{0} \; \textsf{else} \; \textit{x1} \leq {-} 2$";
    assert!(export::render(&export::Latex, &report, false).contains(latex));
    let typst = export::render(&export::Typst, &report, false);
    assert!(["word(\"a_b\")", "word(\"número\")", "sans(\"if\")", "τ'_(0)"].iter().all(|part| typst.contains(part)));
}

#[test]
fn exports_escape_markup_in_messages() {
    let report = Report::failure(Status::Stuck, Fault::new(r"\input{x} #read $ 50%"));
    let written = |markup| export::render(markup, &report, false);
    assert!(written(&export::Latex).contains(r"\textbackslash{}input\{x\} \#read \$ 50\%"));
    assert!(written(&export::Typst).contains(r"\\input{x} \#read \$ 50%"));
}

#[test]
fn latex_draws_symbols_by_table_and_by_their_parts() {
    for (text, latex) in [
        ("⊸ ◇ ∥ ⊓ ▷ ⊒ ∣", r"$\multimap \Diamond \parallel \sqcap \rhd \sqsupseteq \mid$"),
        ("≢⋢", r"$\not\equiv \not\sqsubseteq$"),
        ("𝒟,𝔄,ℝ,𝐱", r"$\mathcal{D},\allowbreak \mathfrak{A},\allowbreak \mathbb{R},\allowbreak \mathbf{x}$"),
        ("eᵢ₊₁", r"$e_{i+1}$"),
        ("1 <= 2", r"$1 \mathrel{{<}{=}} 2$"),
        ("x\u{304}", r"$\bar{x}$"),
        ("ṭẽ", r"$\textit{\d{t}\~{e}}$"),
    ] {
        let report = valued(text);
        let document = export::render(&export::Latex, &report, false);
        assert!(document.contains(latex) && Format::Latex.warnings(&document).is_empty(), "{document}");
    }
}

#[test]
fn a_character_that_cannot_be_drawn_is_warned_of_once() {
    let report = Report::failure(Status::Stuck, Fault::new(r"`中 + 中` \texttt{U+0041}"));
    let latex = export::render(&export::Latex, &report, false);
    assert_eq!(Format::Latex.warnings(&latex), ["pdflatex has no symbol for `中`, so it is shown as U+4E2D"]);
    assert!(latex.contains("\n% Warning: pdflatex has no symbol for U+4E2D.\n"));
    assert_eq!(Format::Typst.warnings(&export::render(&export::Typst, &report, false)).len(), 1);
}

#[test]
fn an_exported_tree_lists_premises_before_their_conclusion() {
    let mut report = sum(Layout::Tree);
    Library::builtin().tokenise(&mut report);
    let latex = export::render(&export::Latex, &report, true);
    let commands: Vec<_> = latex.lines().filter_map(|line| line.strip_prefix("  \\")?.get(..8)).collect();
    assert_eq!(commands, ["infer{0}", "hypo{\\rh", "infer{1}", "hypo{3 =", "infer{3}"]);
    assert!(latex.starts_with("\\documentclass") && latex.contains("ebproof") && latex.ends_with("\\end{document}\n"));
}
