//! Following every way that a program can go: `graph`, `run --all`, and `run` and `equiv` where rules overlap.

use serde_json::{Value, json};

use crate::support::{Outcome, Scratch, rulebook};

const CHOICE: &str = "```syntax choice
x ::= <variable>
t ::= x | loop | stop | halt | wrong | fail | retry | count | grow t | t1 or t2
  | λx. t    binds x in t
v ⊂ t ::= stop | halt | λx. t
program t
judgement step: t → t'  gives t'
steps asks step until v
```
```rules choice
--- (Loop)
loop → loop

--- (L)
t1 or t2 → t1

--- (R)
t1 or t2 → t2

--- (Fail)
fail → error \"failed\"

--- (Again)
retry → retry

--- (Enough)
retry → stop

--- (Grow)
grow t → grow grow t
```
";

fn choice(arguments: &[&str]) -> Outcome {
    let scratch = Scratch::default();
    scratch.write("choice.md", CHOICE);
    scratch.rulebook(&[arguments, &["--spec", "choice.md", "--fuel", "20000"]].concat())
}

fn asked(command: &[&str], program: &str) -> Value {
    choice(&[command, &["--format", "json", "-e", program]].concat()).json()
}

#[test]
fn a_graph_lists_its_states_and_transitions() {
    let graph = asked(&["graph"], "loop or stop");
    assert_eq!(graph["states"], json!([{"term": "loop or stop"}, {"term": "loop"}, {"term": "stop", "status": "ok"}]));
    let transitions = json!([{"source": 0, "target": 1}, {"source": 0, "target": 2}, {"source": 1, "target": 1}]);
    assert_eq!(graph["transitions"], transitions);
}

#[test]
fn count_leaves_out_the_lists() {
    let graph = asked(&["graph", "--count"], "loop or stop");
    assert_eq!((&graph["state_count"], &graph["transition_count"]), (&json!(3), &json!(3)));
    assert!(graph.get("states").is_none() && graph.get("transitions").is_none());
}

#[test]
fn states_that_differ_in_bound_names_are_one() {
    assert_eq!(choice(&["graph", "--count", "-e", "(λa. a) or (λb. b)"]).stdout, "states: 2\ntransitions: 1\n");
    assert_eq!(choice(&["graph", "--count", "-e", "(λa. b) or (λb. b)"]).stdout, "states: 3\ntransitions: 2\n");
}

#[test]
fn a_graph_marks_errors_and_stuck_states() {
    let expected = "0  fail or wrong  → 1  → 2\n1  fail           → error \"failed\"\n2  wrong          (stuck)\n";
    assert_eq!(choice(&["graph", "-e", "fail or wrong"]).stdout, format!("{expected}states: 3\ntransitions: 2\n"));
}

#[test]
fn an_infinite_graph_is_a_limit_with_its_first_states() {
    let graph = asked(&["graph"], "grow stop");
    assert_eq!(graph["status"], "limit");
    assert_eq!(graph["states"][1]["term"], "grow (grow stop)");
    assert_eq!(graph["states"].as_array().unwrap().last().unwrap()["status"], "limit");
}

#[test]
fn a_graph_is_exported_as_dot_and_as_svg() {
    let dot = choice(&["graph", "--format", "dot", "-e", "fail or stop"]).stdout;
    assert!(dot.contains("1 [label=\"fail\\n→ error \\\"failed\\\"\"];") && dot.contains("0 -> 2;"), "{dot}");
    let svg = choice(&["graph", "--format", "svg", "-e", "loop or stop"]).stdout;
    assert_eq!((svg.matches("<rect").count(), svg.matches("fill=\"none\"").count()), (3, 3), "{svg}");
    assert_eq!(choice(&["run", "--format", "svg", "-e", "stop"]).code, 2);
}

#[test]
fn a_graph_needs_small_steps() {
    let outcome = rulebook(&["graph", "-l", "hofl", "-e", "1"]);
    assert!(outcome.code == 2 && outcome.stdout.contains("no small-step rules"), "{outcome:?}");
}

#[test]
fn all_lists_each_way_to_end_once() {
    let outcome = choice(&["run", "--all", "-e", "loop or fail or stop or wrong or (stop or halt)"]);
    let lines = ["halt", "stop", "stuck at wrong", "error \"failed\"", "diverges"].map(|it| format!("outcome: {it}\n"));
    assert_eq!((outcome.code, outcome.stdout), (0, lines.concat()));
}

#[test]
fn all_keeps_what_it_found_before_a_limit() {
    let found = asked(&["run", "--all"], "grow stop or halt");
    assert_eq!(found["status"], "limit");
    assert_eq!(found["outcomes"], json!([{"status": "ok", "value": "halt", "output": []}]));
}

#[test]
fn all_follows_big_steps_too() {
    let outcome = rulebook(&["run", "--all", "-l", "imp-choice", "-e", "x := 10 [] x := 9 [] x := 9"]);
    assert_eq!(outcome.stdout, "outcome: {x ↦ 9}\noutcome: {x ↦ 10}\n");
}

#[test]
fn one_endless_branch_is_no_divergence() {
    for program in ["loop or stop", "loop or (wrong or stop)", "retry", "grow stop or stop"] {
        assert_eq!(asked(&["run"], program)["value"], "stop", "{program}");
    }
    assert_eq!(asked(&["run"], "loop or fail")["status"], "runtime-error");
    assert_eq!(asked(&["run"], "loop or grow stop")["status"], "limit");
    assert_eq!(asked(&["run"], "loop or loop")["status"], "diverges");
    assert_eq!(asked(&["steps"], "loop or stop")["status"], "limit");
    assert_eq!(asked(&["steps"], "loop or loop")["status"], "diverges");
}

#[test]
fn equiv_compares_sets_of_outcomes() {
    for (first, second, status) in [
        ("stop or halt", "halt or (stop or halt)", "ok"),
        ("(λa. a) or stop", "stop or (λb. b)", "ok"),
        ("stop or halt", "stop", "refuted"),
        ("stop", "stop or loop", "refuted"),
        ("retry", "stop or loop", "ok"),
        ("grow stop or halt", "stop", "refuted"),
        ("grow stop or stop", "stop", "limit"),
        ("grow stop or stop", "grow stop or halt", "limit"),
    ] {
        assert_eq!(asked(&["equiv", "-e", first], second)["status"], status, "{first} and {second}");
    }
}

/// `first` prefers its left side. `spin` needs its own step, `blank` leaves a term open for a while, and `crash` fails.
const PARTS: &str = "```syntax parts
t ::= a | b | c | spin | blank | crash | hold t | first t1 t2 | t1 and t2    left 10
program t
judgement step: t → t'  gives t'
judgement light: t is light
judgement follows: t1 follows t2
function next(t)  gives t
steps asks step
```
```rules parts
next(a) = b
next(t) = c

--- (A)
a → next(a)

--- (Same)
a → b

--- (B)
b → next(b)

t1 → t
--- (Left)
t1 and t2 → t and t2

t2 → t
--- (Right)
t1 and t2 → t1 and t

t1 → t
--- (First)
first t1 t2 → first t t2

no t1 → t'    t2 → t
--- (Second)
first t1 t2 → first t1 t

--- (LightA)
a is light

--- (LightC)
c is light

t is light    t → t'
--- (Hold)
hold t → hold t'

spin → t
--- (Spin)
spin → t

--- (Stop)
spin → c

--- (Follows)
c follows blank

t follows blank
--- (Blank)
blank → t

--- (Crash)
crash → error \"crashed\"
```
";

fn graph_of_parts(program: &str) -> Value {
    let scratch = Scratch::default();
    scratch.write("parts.md", PARTS);
    let graph = |more: &[&str]| {
        scratch.rulebook(&[&["graph", "--spec", "parts.md", "--format", "json", "-e", program], more].concat()).json()
    };
    let (listed, counted) = (graph(&[]), graph(&["--count"]));
    assert_eq!(listed["status"], "ok", "{program}");
    for count in ["state_count", "transition_count"] {
        assert!(listed[count].is_u64());
        assert_eq!(listed[count], counted[count], "{program}");
    }
    listed
}

fn states_of_parts(program: &str) -> Vec<String> {
    let graph = graph_of_parts(program);
    graph["states"].as_array().unwrap().iter().map(|state| state["term"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn the_steps_of_a_part_are_shared_between_states_in_the_order_of_the_rules() {
    assert_eq!(states_of_parts("a and b"), ["a and b", "b and b", "a and c", "c and b", "b and c", "c and c"]);
    // Each of 27 states has a step for each of its parts that is not `c`, though two rules give that of `a`.
    let graph = graph_of_parts("a and a and a");
    assert_eq!([&graph["state_count"], &graph["transition_count"]], [27, 54]);
}

#[test]
fn a_step_may_rest_on_a_missing_step_or_on_a_judgement_without_outputs() {
    assert_eq!(states_of_parts("first a b"), ["first a b", "first b b", "first c b", "first c c"]);
    assert_eq!(states_of_parts("hold a"), ["hold a", "hold b"]);
}

#[test]
fn a_part_that_needs_itself_or_an_unknown_or_fails_loses_no_step() {
    for part in ["spin", "blank"] {
        let expected = [format!("b and {part}"), format!("c and {part}"), "b and c".to_owned(), "c and c".to_owned()];
        assert_eq!(states_of_parts(&format!("b and {part}")), expected);
    }
    let failing =
        json!([{"term": "b and crash", "errors": ["crashed"]}, {"term": "c and crash", "errors": ["crashed"]}]);
    assert_eq!(graph_of_parts("b and crash")["states"], failing);
}
