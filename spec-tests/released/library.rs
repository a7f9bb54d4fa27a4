//! A program that names each public item of release 0.1.0, with its type. That it compiles is half of the test.

use std::fmt::Debug;

use rulebook::report::{
    Bindings, Derivation, Equation, Fault, GoalLine, Inference, Place, RuleText, Sheet, SortText, State, Step, Table,
    Theorem, Unification, UnificationStep,
};
use rulebook::{Command, Engine, Fuel, Layout, Library, Limits, Report, Request, Status};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// Compiles only if the struct has these public fields, of these types, and is plain data.
macro_rules! has_fields {
    ($name:ty { $($field:ident: $kind:ty),* $(,)? }) => {{
        fn is_plain_data<T: Clone + Debug + Default + PartialEq + Send + Sync + std::panic::UnwindSafe>() {}
        is_plain_data::<$name>();
        let mut value = <$name>::default();
        $(let field: $kind = Default::default(); value.$field = field;)*
        assert_eq!(value.clone(), value);
    }};
}

fn ask(command: Command, language: &str, program: &str, flags: impl FnOnce(&mut Request)) -> Report {
    let mut request = Request::new(command, language, program);
    flags(&mut request);
    Library::builtin().answer(&request)
}

#[test]
fn each_struct_keeps_its_fields() {
    type Text = Option<String>;
    type Texts = Vec<String>;
    has_fields!(Request {
        command: Command, language: Text, programs: Texts, sort: Text, store: Text, input: Text, env: Text, is: Text,
        var: Text, with: Text, vars: Text, unchecked: bool, parens: bool, show: Option<Layout>, engine: Option<Engine>,
        approx: Option<u64>, table: Text, seed: Option<u64>, cases: Option<u64>, only: Texts, limits: Limits,
    });
    has_fields!(Limits { fuel: Fuel, source: usize, nesting: usize, integer: usize, output: usize, memory: usize });
    has_fields!(Report {
        status: Status, command: Command, language: Text, term: Text, ty: Text, environment: Option<Bindings>,
        value: Text, store: Option<Bindings>, output: Texts, free: Option<Texts>, summary: Text,
        witness: Option<Bindings>, warnings: Texts, start: Option<Step>, steps: Option<Vec<Step>>,
        layout: Option<Layout>, derivation: Option<Derivation>, goals: Option<Vec<GoalLine>>,
        unification: Option<Unification>, table: Option<Table>, theorems: Option<Vec<Theorem>>, sheet: Option<Sheet>,
        error: Option<Fault>,
    });
    has_fields!(Fault {
        message: String, rule: Text, limit: Text, place: Option<Place>, related: Option<Place>, notes: Texts,
    });
    has_fields!(Place {
        file: Text,
        line: usize,
        column: usize,
        end_line: usize,
        end_column: usize,
        excerpt: String,
        underline: (usize, usize),
        label: Text,
    });
    has_fields!(Step {
        rules: Texts, term: String, store: Option<Bindings>, output: Texts, redex: Option<(usize, usize)>,
        derivation: Option<Derivation>,
    });
    has_fields!(Derivation { nodes: Vec<Inference> });
    has_fields!(Inference {
        rule: String, conclusion: String, conditions: Texts, premises: Vec<usize>, depth: usize, state: State,
    });
    has_fields!(GoalLine { arrow: String, rule: Text, unifier: Bindings, goals: Texts, note: Text });
    has_fields!(Unification {
        variables: Texts, equations: Vec<Equation>, steps: Vec<UnificationStep>, mgu: Option<Bindings>,
    });
    has_fields!(Equation { equation: String, from: Text });
    has_fields!(UnificationStep { rule: String, on: String, equations: Option<Texts> });
    has_fields!(Table { header: Texts, rows: Vec<Texts> });
    has_fields!(Theorem {
        name: String,
        status: Status,
        claimed: bool,
        tested: u64,
        counterexample: Text,
        notes: Texts,
    });
    has_fields!(Sheet {
        title: String, metavariables: Texts, keywords: Texts, grammar: Vec<SortText>, rules: Vec<RuleText>,
    });
    has_fields!(SortText { names: Texts, noun: String, productions: Texts });
    has_fields!(RuleText {
        name: String,
        judgement: String,
        premises: Texts,
        conclusion: String,
        language: String,
        file: String,
        line: usize,
    });
    assert_eq!(Bindings(vec![("x".to_owned(), "1".to_owned())]).get("x"), Some("1"));
}

#[test]
fn each_type_keeps_its_traits() {
    fn is_sent<T: Serialize + DeserializeOwned>() {}
    fn is_written<T: Serialize>() {}
    fn is_exact<T: Eq>() {}
    fn is_small<T: Copy + Debug + Eq + Serialize>() {}
    fn is_error<T: std::error::Error + Send + Sync + 'static>() {}
    is_sent::<(Request, Limits, Fuel, Command, Layout, Engine)>();
    is_written::<(Report, Step, Unification)>();
    is_exact::<(Bindings, Fault, Derivation, GoalLine, Unification, Table, Theorem, Sheet)>();
    is_small::<(Status, State, Command, Layout, Engine, Fuel, Limits)>();
    is_error::<Fault>();
    let units = |fuel| match fuel {
        Fuel::Units(units) => Some(units),
        Fuel::Default | Fuel::None => None,
    };
    assert_eq!(units(Limits::default().fuel), None);
    assert!(Library::default().clone().languages().is_empty());
}

#[test]
fn each_variant_keeps_its_name() {
    fn names(variants: impl Serialize) -> String {
        serde_json::to_string(&variants).unwrap().replace(['"', '[', ']'], "")
    }
    use Command::*;
    assert_eq!(
        names([Parse, Type, Run, Steps, Derive, Denote, Unify, Subst, Fv, Canonical, Equiv, Check, Theorems, Rules]),
        "parse,type,run,steps,derive,denote,unify,subst,fv,canonical,equiv,check,theorems,rules"
    );
    assert_eq!(
        names([Layout::Tree, Layout::Outline, Layout::List, Layout::Goals, Layout::Equations]),
        "tree,outline,list,goals,equations"
    );
    assert_eq!(names([Engine::Rules, Engine::Fast]), "rules,fast");
    assert_eq!(names([State::Derived, State::Open, State::Failed, State::Repeated]), "derived,open,failed,repeated");
    for (status, name, code) in [
        (Status::Ok, "ok", 0_u8),
        (Status::Unrefuted, "unrefuted", 0),
        (Status::TypeError, "type-error", 1),
        (Status::Stuck, "stuck", 1),
        (Status::RuntimeError, "runtime-error", 1),
        (Status::NoUnifier, "no-unifier", 1),
        (Status::Refuted, "refuted", 1),
        (Status::Unfinished, "unfinished", 1),
        (Status::Diverges, "diverges", 1),
        (Status::Bottom, "bottom", 1),
        (Status::SyntaxError, "syntax-error", 2),
        (Status::Limit, "limit", 3),
    ] {
        assert_eq!((status.name(), names(status).as_str(), status.exit_code()), (name, name, code));
    }
}

#[test]
fn a_request_gets_its_report() {
    let report = ask(Command::Run, "imp", "y := x * x", |request| request.store = Some("x=4".to_owned()));
    assert_eq!(report.store.as_ref().unwrap().get("y"), Some("16"));
    assert_eq!(report.to_text(), "{x ↦ 4, y ↦ 16}\n");
    assert!(report.to_json().contains(r#""store":{"x":"4","y":"16"}"#));

    let report = ask(Command::Type, "l1", "1 + 2", |request| request.show = Some(Layout::Tree));
    let nodes = report.derivation.unwrap().nodes;
    assert_eq!((nodes[0].conclusion.as_str(), &nodes[0].premises[..]), ("∅ ⊢ 1 + 2 : int", &[1, 2][..]));
    assert_eq!((nodes[2].rule.as_str(), nodes[2].depth, nodes[2].state), ("TINT", 1, State::Derived));

    let report = ask(Command::Steps, "l1", "1 + 2 + 3", |request| request.limits.fuel = Fuel::Units(1));
    assert_eq!((report.status, report.error.unwrap().limit.as_deref()), (Status::Limit, Some("fuel")));

    let stored = r#"{"command": "run", "language": "imp", "programs": ["x + 1"], "as": "a", "store": "x=1",
        "engine": "rules", "limits": {"fuel": {"units": 1000}, "memory": 10}}"#;
    assert_eq!(Library::builtin().answer(&serde_json::from_str(stored).unwrap()).value.as_deref(), Some("2"));
}

#[test]
fn a_report_is_printed_from_its_fields() {
    let mut report = ask(Command::Run, "l1", "1 + 2", |_| ());
    report.value = Some("three".to_owned());
    assert_eq!(report.to_text(), "three\n");
    assert!(report.to_json().contains(r#""value":"three""#));
}

#[test]
fn a_chapter_is_loaded_or_changes_nothing() {
    let mut library = Library::builtin();
    let before: Vec<String> = library.languages();
    for name in include_str!("languages.txt").lines() {
        assert!(before.contains(&name.to_owned()), "{name}");
    }
    let chapter = include_str!("course/src/big.md");
    let fault: Box<Fault> = library.load("big.md", "\n```syntax mine extends nothing\n```\n").unwrap_err();
    assert_eq!(fault.place.map(|place| (place.file, place.line)), Some((Some("big.md".to_owned()), 2)));
    assert_eq!(library.languages(), before);
    library.load("big.md", chapter).unwrap();
    assert_eq!(library.answer(&Request::new(Command::Run, "pairs", "fst(1, 2)")).value.as_deref(), Some("1"));
}
