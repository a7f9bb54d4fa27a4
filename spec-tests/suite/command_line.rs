//! The command line's arguments, files, streams and exit codes.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::{Value, json};

use crate::support::{Outcome, Scratch, rulebook};

const COUNTING: &str = "while true do l := !l + 1";

#[test]
fn every_command_has_an_example_and_it_runs() {
    let overview = rulebook(&["--help"]).stdout;
    let listed = overview.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<_> =
        listed.filter_map(|line| line.split_whitespace().next()).filter(|it| *it != "help").collect();
    assert!(commands.len() >= 18, "{overview}");
    for command in commands {
        let help = rulebook(&[command, "--help"]).stdout;
        let (_, example) = help.split_once("Example:\n").unwrap_or_else(|| panic!("{command} has no example"));
        let words = shlex::split(example.lines().next().unwrap()).unwrap();
        assert_eq!(words[..2], ["rulebook", command]);
        let mut arguments: Vec<&str> = words[1..].iter().map(String::as_str).collect();
        // These work through a whole book and have tests of their own, so here their arguments are only read.
        arguments.extend(matches!(command, "book" | "serve" | "mutate").then_some("--help"));
        let scratch = Scratch::default();
        scratch.write("chapter.md", "```l1\n1 + 1\n--- run\n```\n");
        let outcome = scratch.rulebook(&arguments);
        assert_eq!(outcome.code, 0, "{example}{outcome:?}");
    }
}

#[test]
fn a_program_comes_from_a_file_standard_input_or_a_flag() {
    let scratch = Scratch::default();
    let file = scratch.write("sum.l1", "1 + 2");
    assert_eq!(scratch.rulebook(&["run", "sum.l1"]).stdout, "3\n");
    assert_eq!(scratch.rulebook(&["run", "sum.l1", "-l", "hofl", "--format", "json"]).json()["language"], "hofl");
    for arguments in [&["type", "-l", "l1", "-"][..], &["type", "-l", "l1"]] {
        assert_eq!(Outcome::of(scratch.command(arguments).stdin(File::open(&file).unwrap())).stdout, "int\n");
    }
    assert_eq!(rulebook(&["run", "-l", "l1", "-e", "-1"]).stdout, "-1\n");
}

#[test]
fn equiv_takes_two_programs_in_any_mix() {
    let scratch = Scratch::default();
    scratch.write("two.hofl", "1 + 1");
    assert_eq!(scratch.rulebook(&["equiv", "two.hofl", "two.hofl"]).code, 0);
    assert_eq!(scratch.rulebook(&["equiv", "-e", "2", "two.hofl"]).code, 0);
    assert_eq!(scratch.rulebook(&["equiv", "-l", "hofl", "-e", "2", "-e", "3"]).code, 1);
    assert_eq!(scratch.rulebook(&["equiv", "two.hofl"]).code, 2);
}

#[test]
fn wrong_usage_is_one_json_object_or_a_message_on_standard_error() {
    for (arguments, reason) in [
        (&["frobnicate"][..], "frobnicate"),
        (&["run", "-l", "l1", "-e", "1", "--bogus"], "--bogus"),
        (&["run", "-l", "l1", "-e", "1", "--fuel", "lots"], "--fuel"),
        (&["run", "-l", "l1", "-e", "1", "-e", "2"], "one program"),
        (&["run", "-l", "pascal", "-e", "1"], "hofl-eager"),
        (&["run", "-e", "1"], "-l"),
        (&["run", "missing.l1"], "missing.l1"),
        (&["run", "-l", "l1", "."], "cannot read"),
        (&["run", "-l", "l1", "-e", "1", "--spec", "missing.md"], "missing.md"),
        (&["subst", "-l", "l1", "-e", "x"], "--var"),
        (&["test", "missing.md"], "missing.md"),
    ] {
        let text = rulebook(arguments);
        assert!(text.code == 2 && text.stdout.is_empty() && text.stderr.contains(reason), "{text:?}");
        let outcome = rulebook(&[arguments, &["--format", "json"]].concat());
        assert_eq!((outcome.code, &outcome.json()["status"]), (2, &json!("syntax-error")));
        assert!(outcome.json()["error"]["message"].as_str().unwrap().contains(reason), "{outcome:?}");
    }
}

#[test]
fn a_failure_names_its_file_and_has_no_colour_in_a_pipe() {
    let scratch = Scratch::default();
    scratch.write("bad.l1", "1 +\n  true");
    let outcome = scratch.rulebook(&["type", "bad.l1"]);
    assert!(outcome.code == 1 && outcome.stdout.starts_with("type-error: "), "{outcome:?}");
    assert!(outcome.stdout.contains("bad.l1:2:3") && !outcome.stdout.contains('\u{1b}'), "{outcome:?}");
}

#[test]
fn long_and_binary_files_are_refused() {
    let scratch = Scratch::default();
    File::create(scratch.path().join("long.l1")).unwrap().set_len(100 << 20).unwrap();
    let long = scratch.rulebook(&["run", "long.l1", "--format", "json"]);
    assert_eq!((long.code, &long.json()["error"]["limit"]), (3, &json!("source")));
    for bytes in [&b"\x7fELF\x02\x01\x01\0\0\0\0\0"[..], b"\x89PNG\r\n\x1a\n", &[0; 64], b"\xff\xfe\0\xd8"] {
        scratch.write("binary.l1", bytes);
        let binary = scratch.rulebook(&["run", "binary.l1"]);
        assert!(binary.code == 2 && binary.stderr.contains("binary file"), "{binary:?}");
    }
}

#[test]
fn an_endless_trace_streams_until_its_reader_leaves() {
    let scratch = Scratch::default();
    let mut command = scratch.command(&["steps", "-l", "l2", "--fuel", "none", "--max-output", "none", "-e", COUNTING]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let lines: Vec<_> = BufReader::new(child.stdout.take().unwrap()).lines().take(2).map(Result::unwrap).collect();
    assert!(lines[1].starts_with("→ ⟨if true then") && lines[1].ends_with("[WHILE]"), "{lines:?}");
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn a_streamed_trace_is_one_object_however_it_ends() {
    let steps = |flags: &[&str]| rulebook(&[&["steps", "-l", "l2", "--format", "json"], flags].concat()).json();
    assert_eq!(steps(&["-e", "1"])["steps"], json!([]));
    let shown = steps(&["--show", "tree", "-e", "l := 3; !l"]);
    assert_eq!((&shown["value"], &shown["steps"][0]["rules"]), (&json!("3"), &json!(["SEQ2", "ATR1"])));
    assert_eq!(shown["steps"][0]["derivation"]["premises"][0]["rule"], "ATR1");
    let cut = steps(&["--max-output", "2000", "-e", COUNTING]);
    assert!(cut["error"]["limit"] == "output" && cut["steps"][2].is_object(), "{cut}");
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        let script = rulebook(&["completions", shell]).stdout;
        assert!(script.contains("export-tests") && script.contains("unchecked"), "{shell}");
    }
}

#[test]
fn exported_tests_hold_programs_and_their_answers() {
    let scratch = Scratch::default();
    scratch.write(
        "c.md",
        "```syntax imp-repeat extends l2\n```\n\n```imp-repeat twice\n!l + !l\n--- run --store l=4\n8\n```\n",
    );
    // The book has a language of this name too, and its examples must stay out.
    let expected = json!({"name": "c.md:twice", "command": "run", "language": "imp-repeat", "store": "l=4", "program": "!l + !l",
        "expect": {"status": "ok", "type": "int", "value": "8", "store": {"l": "4"}, "output": []}});
    assert_eq!(scratch.rulebook(&["export-tests", "-l", "imp-repeat", "--spec", "c.md"]).json(), expected);
    let book = rulebook(&["export-tests", "-l", "l1"]).stdout;
    let lines: Vec<Value> = book.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(lines.iter().all(|line| line["language"] == "l1"));
    assert!(["ok", "type-error"].iter().all(|status| lines.iter().any(|line| line["expect"]["status"] == *status)));
}
