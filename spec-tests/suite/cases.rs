//! Runs the cases of `spec-tests/cases/` through the command line.
//!
//! A case has `args`, `programs` (each saved to a file, in `encoding`) perhaps a chapter as `spec`, and `expect`, of
//! which every key is compared.

use serde_json::{Value, json};

use crate::support::Scratch;

fn encoded(text: &str, encoding: Option<&str>) -> Vec<u8> {
    match encoding {
        None => text.into(),
        Some("utf-8-sig") => format!("\u{feff}{text}").into(),
        Some("utf-16") => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        Some("cp1252") => encoding_rs::WINDOWS_1252.encode(text).0.into(),
        Some(other) => panic!("no encoding is called {other}"),
    }
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn same_members(one: &Value, other: &Value) -> bool {
    items(one).count() == items(other).count() && items(one).all(|own| items(other).any(|item| item == own))
}

fn preorder(node: &Value) -> Vec<Value> {
    [node["rule"].clone()].into_iter().chain(items(&node["premises"]).flat_map(preorder)).collect()
}

/// What the answer has for a key of `expect`.
fn found(key: &str, wanted: &Value, answer: &Value, scratch: &Scratch) -> Value {
    let error = &answer["error"];
    match key {
        "status" if items(wanted).any(|status| *status == answer["status"]) => wanted.clone(),
        "answers" if same_members(wanted, &answer["answers"]) => wanted.clone(),
        "final_stores" => {
            let store = |outcome: &Value| {
                found("store", &wanted[0], &json!({"language": "imp", "store": outcome["store"]}), scratch)
            };
            let stores: Value = items(&answer["outcomes"]).map(store).collect();
            if same_members(wanted, &stores) { wanted.clone() } else { stores }
        }
        "rules" => items(&answer["steps"]).map(|step| step["rules"].clone()).collect(),
        "step_count" => items(&answer["steps"]).count().into(),
        "tree" => preorder(&answer["derivation"]).into(),
        "tree_size" => preorder(&answer["derivation"]).len().into(),
        "failing_rule" => error["rule"].clone(),
        "at" => json!([error["line"], error["column"]]),
        "mentions" if error["message"].as_str().is_some_and(|text| text.contains(wanted.as_str().unwrap())) => {
            wanted.clone()
        }
        "mentions" => error["message"].clone(),
        "warns" => items(&answer["warnings"]).next().is_some().into(),
        "free_in_term" => {
            let (language, term) = (answer["language"].as_str().unwrap(), answer["term"].as_str().unwrap());
            scratch.rulebook(&["fv", "-l", language, "-e", term, "--format", "json"]).json()["free"].clone()
        }
        "store" => {
            let unset = (answer["language"] == "imp").then(|| json!("0"));
            let value = |name: &String| (name.clone(), json!(answer["store"].get(name).or(unset.as_ref())));
            wanted.as_object().unwrap().keys().map(value).collect()
        }
        _ => answer[key].clone(),
    }
}

/// Whether the answer's formula holds of the first of two processes, and not of the second.
fn separates(answer: &Value, processes: &Value, scratch: &Scratch) -> bool {
    let (language, formula) = (answer["language"].as_str().unwrap(), answer["formula"].as_str().unwrap_or("?"));
    let status = |process: &Value| {
        let judgement = format!("({}) |= {formula}", process.as_str().unwrap());
        scratch.rulebook(&["ask", "-l", language, "-e", &judgement, "--format", "json"]).json()["status"].clone()
    };
    items(processes).map(status).eq(["ok", "refuted"])
}

fn run(cases: &str) {
    let (scratch, mut faults) = (Scratch::default(), Vec::new());
    for case in cases.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
        let mut command = scratch.command(&items(&case["args"]).map(|word| word.as_str().unwrap()).collect::<Vec<_>>());
        for (index, program) in items(&case["programs"]).enumerate() {
            command.arg(
                scratch
                    .write(&format!("program{index}"), encoded(program.as_str().unwrap(), case["encoding"].as_str())),
            );
        }
        if let Some(chapter) = case["spec"].as_str() {
            command.arg("--spec").arg(scratch.write("chapter.md", chapter));
        }
        let outcome = crate::support::Outcome::of(command.args(["--format", "json"]));
        let (answer, expect) = (outcome.json(), case["expect"].as_object().unwrap());
        let code = match answer["status"].as_str() {
            Some("ok" | "unrefuted") => 0,
            Some("syntax-error") => 2,
            Some("limit") => 3,
            _ => 1,
        };
        faults.extend((outcome.code != code).then(|| format!("{}: the exit code is {}", case["name"], outcome.code)));
        for (key, wanted) in expect {
            let found = match key.as_str() {
                "formula_separates" => separates(&answer, &case["programs"], &scratch).into(),
                _ => found(key, wanted, &answer, &scratch),
            };
            faults.extend((found != *wanted).then(|| format!("{}: {key} is {found}, not {wanted}", case["name"])));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn core() {
    run(include_str!("../cases/core.jsonl"));
}

#[test]
fn logic() {
    run(include_str!("../cases/logic.jsonl"));
}

#[test]
fn pisa() {
    run(include_str!("../cases/pisa.jsonl"));
}

#[test]
fn notes() {
    run(include_str!("../cases/notes.jsonl"));
}

#[test]
fn ufrgs() {
    run(include_str!("../cases/ufrgs.jsonl"));
}

#[test]
fn spellings() {
    run(include_str!("../cases/spellings.jsonl"));
}

#[test]
fn field() {
    run(include_str!("../cases/field.jsonl"));
}

#[test]
fn engine() {
    run(include_str!("../cases/engine.jsonl"));
}
