//! `--draw`: what a picture joins, and that its parts keep clear of each other.

use regex::Regex;
use rulebook::report::Occurrence;
use rulebook::{Command, Library, Report, Request};
use serde_json::json;

use crate::support::{Scratch, rulebook};

fn drawn(library: &Library, command: Command, language: &str, program: &str) -> Report {
    let mut request = Request::new(command, language, program);
    request.draw = true;
    library.answer(&request)
}

fn outline(language: &str, program: &str) -> Vec<String> {
    let text = drawn(&Library::builtin(), Command::Parse, language, program).to_text();
    text.lines().skip(1).map(|line| line[2..].to_owned()).collect()
}

fn svg(arguments: &[&str]) -> String {
    rulebook(&[arguments, &["--draw", "--format", "svg"]].concat()).stdout
}

#[test]
fn a_use_belongs_to_the_innermost_binder_whose_scope_holds_it() {
    let expected = [
        "fn _:_ ⇒ _",
        "  x  (binder 1)",
        "  int → int",
        "  let _:_ = _ in _ end",
        "    x  (binder 2)",
        "    int",
        "    _ _",
        "      x  (bound by 1)",
        "      1",
        "    +",
        "      x  (bound by 2)",
        "      y  (free)",
    ];
    assert_eq!(outline("l1", "fn x:int -> int => let x:int = x 1 in x + y end"), expected);
}

#[test]
fn a_language_with_no_binder_has_no_free_variable() {
    assert_eq!(outline("imp", "x := x + 1"), [":=", "  x", "  +", "    x", "    1"]);
}

#[test]
fn a_binder_may_follow_its_scope() {
    let mut library = Library::builtin();
    let chapter = "```syntax own extends hofl\nt ::= ... | [t1 where x = t2]    binds x in t1\n```\n";
    library.load("own.md", chapter).unwrap();
    let report = drawn(&library, Command::Parse, "own", "[x where x = x]");
    let found: Vec<_> = report.trees[0].nodes.iter().map(|node| node.occurrence).collect();
    assert_eq!(found, [None, Some(Occurrence::BoundBy(2)), Some(Occurrence::Binder), Some(Occurrence::Free)]);
}

fn random_term(random: &mut fastrand::Rng, depth: usize) -> String {
    let name = ["x", "y", "long_name"][random.usize(..3)];
    let mut part = || random_term(&mut random.fork(), depth.saturating_sub(1));
    let parts = [(); 3].map(|()| if depth == 0 { String::new() } else { part() });
    let [one, two, three] = &parts;
    match if depth == 0 { 0 } else { random.usize(..5) } {
        0 => name.to_owned(),
        1 => format!("(fn {name}:int => {one})"),
        2 => format!("let {name}:int = {one} in {two} end"),
        3 => format!("({one} {two})"),
        _ => format!("(if {one} then {two} else {three})"),
    }
}

#[test]
fn the_free_leaves_are_the_free_variables() {
    let (library, mut random) = (Library::builtin(), fastrand::Rng::with_seed(1));
    for _ in 0..200 {
        let report = drawn(&library, Command::Fv, "l1", &random_term(&mut random, 3));
        let free = report.trees[0].nodes.iter().filter(|node| node.occurrence == Some(Occurrence::Free));
        let mut names: Vec<String> = free.map(|node| node.label.clone()).collect();
        names.sort();
        names.dedup();
        assert_eq!(Some(names), report.free, "{}", report.trees[0].term);
    }
}

#[test]
fn no_text_of_a_tree_meets_another_or_an_arrow() {
    let text = Regex::new(r#"<text [^>]* x="([\d.]+)" y="([\d.]+)" textLength="([\d.]+)""#).unwrap();
    let arrow = Regex::new(r#"d="M([\d.]+) [\d.]+ V[\d.]+ Q[\d.]+ ([\d.]+) [^Q]*Q([\d.]+)"#).unwrap();
    let numbers = |pattern: &Regex, svg: &str| -> Vec<[f64; 3]> {
        pattern.captures_iter(svg).map(|found| found.extract().1.map(|it: &str| it.parse().unwrap())).collect()
    };
    let (mut random, mut arrows) = (fastrand::Rng::with_seed(2), 0);
    for _ in 0..12 {
        let svg = svg(&["parse", "-l", "l1", "-e", &format!("fn x:int => {}", random_term(&mut random, 3))]);
        let texts = numbers(&text, &svg);
        for (position, [x, y, length]) in texts.iter().enumerate() {
            let meets =
                |[left, row, width]: &[f64; 3]| (row - y).abs() < 13.0 && *left < x + length && *x < left + width;
            assert!(!texts[..position].iter().any(meets), "{svg}");
        }
        for [from, lane, to] in numbers(&arrow, &svg) {
            let meets = |[x, y, length]: &[f64; 3]| *x < from.max(to) && from.min(to) < x + length && *y > lane;
            assert!(!texts.iter().any(meets), "{svg}");
            arrows += 1;
        }
    }
    assert!(arrows > 10);
}

#[test]
fn substitution_draws_the_term_before_and_after() {
    let report =
        rulebook(&["subst", "-l", "hofl", "-e", "λy. x", "--var", "x", "--with", "y", "--draw", "--format", "json"]);
    let trees = &report.json()["trees"];
    assert_eq!((&trees[0]["term"], &trees[1]["term"]), (&json!("λy. x"), &json!("λy'. y")));
    assert_eq!(trees[1]["nodes"][2], json!({"label": "y", "children": [], "occurrence": "free"}));
}

#[test]
fn aliases_point_to_one_cell_and_a_cell_may_point_to_another() {
    let program = "let a:ref int = new 1 in let b:ref ref int = new a in a := !a";
    let report = rulebook(&["steps", "-l", "l2ref", "-e", program, "--draw", "--format", "json"]).json();
    let step = report["steps"].as_array().unwrap().iter().find(|step| step["term"] == "@0 := !@0").unwrap();
    let expected =
        json!([{"at": [0, 2], "to": "@0"}, {"at": [7, 9], "to": "@0"}, {"from": "@1", "at": [0, 2], "to": "@0"}]);
    assert_eq!(step["pointers"], expected);
    let told = "Cell @0 holds 1. The term points to it twice. Cell @1 points to it. Cell @1 holds @0.";
    assert!(svg(&["steps", "-l", "l2ref", "-e", program]).contains(told));
    assert!(svg(&["run", "-l", "l2ref", "-e", "new new 1"]).contains("Cell @1 holds @0. The term points to it."));
}

#[test]
fn what_is_too_large_is_left_out_and_said_to_be() {
    let report = drawn(&Library::builtin(), Command::Parse, "l1", &vec!["1"; 5000].join(" + "));
    assert!(report.trees.is_empty() && report.warnings[0].contains("not drawn"));
    let store: Vec<String> = (0..40).map(|number| format!("x{number}=1")).collect();
    assert!(svg(&["run", "-l", "imp", "-e", "skip", "--store", &store.join(",")]).contains(">and 28 more<"));
}

#[test]
fn a_picture_needs_something_to_draw() {
    assert_eq!(rulebook(&["run", "-l", "l1", "-e", "1", "--draw"]).code, 2);
    assert_eq!(rulebook(&["parse", "-l", "l1", "-e", "1", "--format", "svg"]).code, 2);
}

#[test]
fn no_label_becomes_markup() {
    let scratch = Scratch::default();
    scratch.write("own.md", "```syntax own extends l1\ne ::= ... | <script> e </script>\n```\n");
    let arguments = ["parse", "--spec", "own.md", "-e", "<script> 1 </script>", "--draw", "--format", "html"];
    let html = scratch.rulebook(&arguments).stdout;
    assert!(html.contains("&lt;script&gt; _") && !html.contains("<script"), "{html}");
}
