//! The two promises, tested on the files in `spec-tests/released/`.

#[path = "../released/library.rs"]
mod library;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::serving::{JSON, Server};
use crate::support::{BINARY, Outcome, Scratch};

const CHAPTERS: [&str; 6] = ["SUMMARY", "small", "big", "extensions", "verdicts", "playground"];

fn fixture(name: &str) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("spec-tests/released").join(name);
    fs::read_to_string(path).unwrap_or_else(|error| panic!("{name}: {error}"))
}

/// A folder with the reader's files, which the commands may change.
fn desk() -> Scratch {
    let scratch = Scratch::default();
    let chapters = CHAPTERS.map(|name| format!("course/src/{name}.md"));
    for name in chapters.iter().map(String::as_str).chain(["course/book.toml", "copy.md"]) {
        scratch.write(name, fixture(name));
    }
    scratch
}

fn command(scratch: &Scratch, arguments: &[&str]) -> Command {
    let mut command = Command::new(std::env::var_os("RULEBOOK_RELEASED").map_or(BINARY.into(), PathBuf::from));
    command.args(arguments).current_dir(scratch.path()).env("XDG_STATE_HOME", scratch.path()).stdin(Stdio::null());
    command
}

fn succeed(scratch: &Scratch, arguments: &[&str]) -> Outcome {
    let outcome = Outcome::of(&mut command(scratch, arguments));
    assert_eq!(outcome.code, 0, "{arguments:?}\n{}{}", outcome.stdout, outcome.stderr);
    outcome
}

/// Whether `found` has all that was `promised`. The fixtures' README gives the notation.
fn keeps(found: &Value, promised: &Value) -> bool {
    match (found, promised) {
        (Value::Object(found), Value::Object(promised)) => {
            promised.iter().all(|(key, value)| found.get(key).is_some_and(|found| keeps(found, value)))
        }
        (Value::Array(found), Value::Array(promised)) => {
            let may_go_on = promised.last() == Some(&json!("…"));
            let promised = &promised[..promised.len() - usize::from(may_go_on)];
            let is_long_enough = if may_go_on { found.len() >= promised.len() } else { found.len() == promised.len() };
            is_long_enough && found.iter().zip(promised).all(|(found, promised)| keeps(found, promised))
        }
        (Value::String(_), kind) if kind == "<string>" => true,
        (Value::Number(_), kind) if kind == "<number>" => true,
        (Value::Array(_), kind) if kind == "<array>" => true,
        (Value::Object(_), kind) if kind == "<object>" => true,
        _ => found == promised,
    }
}

#[test]
fn the_comparison_notices_what_is_lost_or_changed() {
    let promised = json!({"a": [1, "…"], "b": "<string>", "c": []});
    assert!(keeps(&json!({"a": [1, 2], "b": "any", "c": [], "new": 0}), &promised));
    assert!(!keeps(&json!({"a": [1], "c": []}), &promised));
    assert!(!keeps(&json!({"a": [2], "b": "any", "c": []}), &promised));
    assert!(!keeps(&json!({"a": [1], "b": 7, "c": []}), &promised));
    assert!(!keeps(&json!({"a": [1], "b": "any", "c": [0]}), &promised));
}

#[test]
fn each_command_keeps_its_flags_its_exit_code_and_its_json() {
    let scratch = desk();
    let mut broken = Vec::new();
    for line in fixture("commands.jsonl").lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        for (name, text) in case["files"].as_object().into_iter().flatten() {
            scratch.write(name, text.as_str().unwrap());
        }
        let arguments: Vec<&str> = case["args"].as_array().unwrap().iter().filter_map(Value::as_str).collect();
        let outcome = Outcome::of(&mut command(&scratch, &arguments));
        let has_json = |promised| serde_json::from_str(&outcome.stdout).is_ok_and(|found| keeps(&found, promised));
        let has_text = |text: &Value| outcome.stdout.contains(text.as_str().unwrap());
        if case["code"] != outcome.code
            || !case.get("json").is_none_or(has_json)
            || !case.get("has").is_none_or(has_text)
        {
            broken.push(format!("promised {line}\nfound {}: {}{}", outcome.code, outcome.stdout, outcome.stderr));
        }
    }
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

#[test]
fn a_reader_s_chapters_give_the_answers_that_they_state() {
    let arguments =
        ["test", "course/src/small.md", "course/src/big.md", "course/src/extensions.md", "--format", "json"];
    assert_eq!(succeed(&desk(), &arguments).json()["passed"], 23);
}

/// `--bless` refuses to change a status, so this tests each verdict whatever its words are.
#[test]
fn a_reader_s_book_keeps_its_verdicts_and_builds() {
    let scratch = desk();
    let report = succeed(&scratch, &["test", "course/src/verdicts.md", "--bless", "--format", "json"]).json();
    assert_eq!((&report["blessed"], &report["failed"]), (&json!(22), &json!(0)));
    // The theorems have been tested, and the build would test them again.
    let verdicts = scratch.read("course/src/verdicts.md");
    scratch.write("course/src/verdicts.md", verdicts.split("## Theorems").next().unwrap());
    succeed(&scratch, &["book", "course", "--out", "site", "--no-wasm"]);
    let page = scratch.read("site/small.html");
    for part in ["id=\"example-an-exercise\"", "id=\"rule-cells.let2\"", "#rule-cells.op\"", "<math", "main = "] {
        assert!(page.contains(part), "{part}");
    }
}

#[test]
fn a_program_is_read_from_a_pipe_and_so_are_the_repl_s_entries() {
    let scratch = desk();
    let piped = |arguments: &[&str], input: &str| {
        let mut child = command(&scratch, arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap()
    };
    assert_eq!(piped(&["run", "-l", "l1"], "6 * 7"), "42\n");
    assert_eq!(piped(&["run", "-l", "l1", "-"], "6 * 7"), "42\n");
    let entries = ":let d = fn x:int => x + x\nl := d (!l)\n:store l=50\n:run !l + 1\n:reset\n:language pairs\n\
        :load course/src/big.md\n:type (1, 2)\n:quit\n";
    let said = piped(&["repl", "-l", "l2", "--store", "l=21", "--spec", "course/src/big.md"], entries);
    assert!(["{l ↦ 42}", "51", "int * int"].iter().all(|answer| said.contains(answer)), "{said}");
}

#[test]
fn exported_tests_keep_their_keys() {
    let exported = succeed(&desk(), &["export-tests", "-l", "cells", "--spec", "course/src/small.md"]).stdout;
    let promised = json!({"name": "<string>", "command": "run", "language": "cells", "input": "10", "program": "<string>",
        "expect": {"status": "ok", "type": "int", "value": "16", "store": {"@0": "6"}, "output": ["6"]}});
    assert!(exported.lines().any(|line| keeps(&serde_json::from_str(line).unwrap(), &promised)), "{exported}");
}

#[test]
fn the_server_keeps_its_routes_and_answers_by_a_link_s_edits() {
    let scratch = desk();
    scratch.write("course/src/verdicts.md", "# Verdicts\n");
    let server = Server::of(command(&scratch, &["serve", "course", "--port", "0"]), scratch);
    for page in ["/", "/small.html", "/playground.html", "/site/catalogue.json"] {
        assert_eq!(server.send(&format!("GET {page}"), "", "").0, 200, "{page}");
    }
    assert_eq!(server.send("GET /absent.html", "", "").0, 404);
    assert_eq!(server.send("POST /site/stop?1", JSON, "").0, 200);
    let build = serde_json::from_str(&server.send("GET /site/build", "", "").1).unwrap();
    assert!(keeps(&build, &json!({"version": "<number>", "failure": null})), "{build}");

    let edits: Value = serde_json::from_str(&fixture("link-edits.json")).unwrap();
    let request = |command, language, program| json!({"command": command, "language": language, "programs": [program]});
    let mixed = |language| request("type", language, "if false then 1 else false");
    let sum = request("steps", "l1", "1 + 2");
    for (message, status, content) in [
        (json!({"request": mixed("l1")}), "type-error", "TIF"),
        (json!({"request": mixed("l1"), "edits": edits}), "ok", "bool"),
        (json!({"request": mixed("l1-right-to-left"), "edits": edits}), "ok", "bool"),
        (json!({"request": sum, "want": "report", "root": "../"}), "ok", "OP+"),
        (json!({"request": sum, "want": {"export": "json"}}), "ok", "\"value\":\"3\""),
        (json!({"request": sum, "want": {"step": 1}}), "ok", "OP+"),
        (json!({"request": request("run", "cells", "6 * 7"), "want": {"mark": "42"}}), "ok", ""),
        (json!({"request": request("run", "cells", "6 * 7"), "want": {"mark": "41"}}), "refuted", ""),
        (json!({"request": {"command": "rules", "language": "cells"}, "want": {"block": 2}}), "ok", "letrec"),
    ] {
        let reply = server.ask(&message);
        let is_kept = reply["status"] == status && reply["content"].as_str().unwrap().contains(content);
        assert!(is_kept && reply.get("place").is_some(), "{}: {reply}", message["request"]);
    }
}
