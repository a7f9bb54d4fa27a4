//! What a typesetter is told about a text.

use super::Setting;
use crate::query::{Command, Layout, Library, Request};
use crate::render::Format;
use crate::report::Kind;

/// Each token that is no space or symbol, after its kind.
fn told(library: &Library, language: &str, setting: Setting, text: &str) -> String {
    let tokens = library.tokens(Some(language), [(text, setting)]).of(text);
    assert_eq!(tokens.iter().map(|token| token.text).collect::<String>(), text);
    let notable = tokens.iter().filter(|token| !matches!(token.kind, Kind::Space | Kind::Symbol | Kind::Grouping));
    notable.map(|token| format!("{:?}({})", token.kind, token.text)).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_word_is_a_metavariable_only_in_a_rule_or_a_goal() {
    let told = |setting, text| told(&Library::builtin(), "l1", setting, text);
    assert_eq!(told(Setting::Rule, "if e1'"), "Keyword(if) Name(e) Subscript(1) Primes(')");
    assert_eq!(told(Setting::Goal, "e1"), "Name(e) Subscript(1)");
    assert_eq!(told(Setting::Term, "e1 a_b T0 -2"), "Name(e1) Name(a_b) Name(T) Subscript(0) Sign(-) Number(2)");
}

#[test]
fn a_comment_has_no_keywords() {
    assert_eq!(told(&Library::builtin(), "l1", Setting::Source, "if // if"), "Keyword(if) Text(//) Text(if)");
}

#[test]
fn a_judgement_is_divided_where_its_own_form_says() {
    let mut library = Library::builtin();
    library.load("own.md", "```syntax own extends l1\njudgement big: Γ ⊩ e ⇓ v  gives v\n```\n").unwrap();
    assert_eq!(
        told(&library, "own", Setting::Judgement, "∅ ⊩ (1 ⇓ 2) ⇓ 3"),
        "EnvironmentEnd() Number(1) Number(2) Division() Number(3)"
    );
    assert_eq!(
        told(&library, "hofl", Setting::Judgement, "1 : int → int"),
        "Number(1) Division() Keyword(int) Keyword(int)"
    );
}

#[test]
fn the_tokens_of_any_text_spell_it() {
    let pieces = [
        "e", "1", "'", "_{", "}", "…", "₁", "²", "\u{302}", "^", "\\to", "$", "(*", "@", "-", "ﬁ", "λ", " ", "\"", "σ",
    ];
    let (library, mut random) = (Library::builtin(), fastrand::Rng::with_seed(1));
    for _ in 0..300 {
        let text: String = (0..8).map(|_| pieces[random.usize(..pieces.len())]).collect();
        for setting in [Setting::Source, Setting::Goal, Setting::Rule] {
            told(&library, "l2ref", setting, &text);
        }
    }
}

/// LaTeX sets a text whose tokens are not known with `\text`.
#[test]
fn every_formula_of_a_report_has_its_tokens() {
    let library = Library::builtin();
    for (command, language, show, program) in [
        (Command::Steps, "l2", Some(Layout::Tree), "l := 1 + 2"),
        (Command::Type, "l1", Some(Layout::List), "fn x:int => x + true"),
        (Command::Type, "hofl", Some(Layout::Equations), "λf. f x"),
        (Command::Derive, "imp", Some(Layout::Goals), "x := 1 + 2"),
        (Command::Run, "l2ref", None, "new 1"),
        (Command::Graph, "l2", None, "l := 1"),
        (Command::Fv, "l1", None, "x + y"),
        (Command::Unify, "l1", None, "f(x, a) = f(b, y)"),
        (Command::Ask, "l1", None, "∅ ⊢ 1 : ?T"),
        (Command::Rules, "hofl", None, ""),
    ] {
        let mut report = library.answer(&Request { show, ..Request::new(command, language, program) });
        assert!(Format::Latex.render(&report, false).contains("\\text{"), "{program}");
        library.tokenise(&mut report);
        let latex = Format::Latex.render(&report, false);
        assert!(!latex.contains("\\text{"), "{latex}");
    }
}
