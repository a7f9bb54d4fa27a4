//! What a chapter says is what runs, and the build notices every change to the chapters.

use std::fs;
use std::process::Command;

use rulebook::Library;

use crate::support::{Outcome, Scratch, chapter};

const DEFINITION: &str = "```syntax mine extends l1\n```\n";
const EXAMPLE: &str = "# Title\n\n```l1 sum\n1 + 2\n--- run\n3\n```\n";

#[test]
fn a_rule_changed_in_a_copy_changes_the_answer_and_fails_an_example() {
    let original = chapter("pisa/imp.md") + "\n```imp seven\nx := 5 + 2\n--- run\n{x ↦ 7}\n```\n";
    let changed = original.replace("⟦n0 + n1⟧", "⟦n0 - n1⟧");
    assert_ne!(original, changed);
    let scratch = Scratch::default();
    for (text, store, code) in [(original, "{x ↦ 7}\n", 0), (changed, "{x ↦ 3}\n", 1)] {
        scratch.write("copy.md", text);
        assert_eq!(scratch.rulebook(&["run", "-l", "imp", "--spec", "copy.md", "-e", "x := 5 + 2"]).stdout, store);
        let outcome = scratch.rulebook(&["test", "copy.md", "--only", "seven"]);
        assert_eq!(outcome.code, code, "{outcome:?}");
    }
}

/// Runs this package's build script on the book in `scratch`.
pub fn build(scratch: &Scratch) -> Outcome {
    let out = scratch.path().join("out");
    fs::create_dir_all(&out).unwrap();
    Outcome::of(Command::new(env!("RULEBOOK_BUILD_SCRIPT")).current_dir(scratch.path()).env("OUT_DIR", out))
}

#[test]
fn the_build_notices_a_chapter_added_renamed_or_deleted() {
    let scratch = Scratch::default();
    scratch.write("book/src/SUMMARY.md", "# Summary\n");
    let built = |name: &str| {
        assert!(build(&scratch).stdout.contains("cargo::rerun-if-changed=book\n"));
        let golden = scratch.path().join(format!("out/examples/{name}/l1/sum")).exists();
        (golden, scratch.read("out/definitions.rs").contains(&format!("book/src/{name}.md")))
    };
    assert_eq!(built("a"), (false, false));
    let added = scratch.write("book/src/a.md", format!("{EXAMPLE}{DEFINITION}"));
    assert_eq!(built("a"), (true, true));
    let renamed = added.with_file_name("b.md");
    fs::rename(added, &renamed).unwrap();
    assert_eq!((built("a"), built("b")), ((false, false), (true, true)));
    fs::remove_file(renamed).unwrap();
    assert_eq!(built("b"), (false, false));
}

#[test]
fn a_release_carries_only_the_engine_of_its_own_source() {
    let scratch = Scratch::default();
    scratch.write("book/src/a.md", DEFINITION);
    let plain = build(&scratch).stdout;
    let version = plain.lines().find_map(|line| line.strip_prefix("cargo::rustc-env=RULEBOOK_ENGINE=")).unwrap();
    assert_eq!(scratch.read("out/engine.wasm"), "");
    let engine = format!("\0asm rulebook-engine({version})");
    scratch.write("built.wasm", &engine);
    let carry = || {
        let mut command = Command::new(env!("RULEBOOK_BUILD_SCRIPT"));
        command.current_dir(scratch.path()).env("OUT_DIR", "out").env("RULEBOOK_CARRY_ENGINE", "built.wasm");
        Outcome::of(&mut command).stdout
    };
    assert!(!carry().contains("cargo::error"));
    assert_eq!(scratch.read("out/engine.wasm"), engine);
    for (file, text) in [("src/lib.rs", "// Other code."), ("book/src/a.md", "```syntax mine extends l2\n```\n")] {
        scratch.write(file, text);
        assert!(carry().contains("cargo::error=built.wasm is not the engine of this source"), "{file}");
        fs::remove_file(scratch.path().join(file)).unwrap();
    }
}

#[test]
fn a_golden_file_fails_at_its_chapters_line() {
    let scratch = Scratch::default();
    let run = |text: &str, golden: &str| {
        scratch.write("book/src/a.md", format!("{text}```syntax l1\n```\n"));
        build(&scratch);
        rulebook::run_golden(&Library::builtin(), &scratch.read(&format!("out/examples/a/{golden}")))
    };
    assert_eq!(run(EXAMPLE, "l1/sum"), Ok(()));
    let failure = run(&EXAMPLE.replace("\n3\n", "\n4\n"), "l1/sum").unwrap_err();
    assert!(failure.starts_with("book/src/a.md:5: ") && failure.contains("-4\n+3\n"), "{failure}");
    assert!(run("\n```l1\n1\n```\n", "line=2").unwrap_err().starts_with("book/src/a.md:2: "));
}

#[test]
fn a_rule_for_a_misspelled_language_is_not_passed_over() {
    let scratch = Scratch::default();
    scratch.write("c.md", "```rules l11\n----- (R)\nn → n\n```\n");
    let outcome = scratch.rulebook(&["run", "-l", "l1", "--spec", "c.md", "-e", "1"]);
    assert!(outcome.code == 2 && outcome.stdout.contains("c.md:1"), "{outcome:?}");
}

#[test]
fn a_malformed_block_fails_with_its_file_and_line() {
    let scratch = Scratch::default();
    for (block, place) in [
        ("```l1\n1\n```\n", "bad.md:3"),
        ("```hfol\n1\n--- run\n1\n```\n", "bad.md:3"),
        ("```rules mine extends l1\n\n----- (R)\nq9 → 1 +\n```\n", "bad.md:6"),
        ("```l1\n1\n--- run\n", "bad.md:3"),
    ] {
        scratch.write("book/src/bad.md", format!("# Bad\n\n{block}"));
        let outcome = scratch.rulebook(&["test", "book/src/bad.md"]);
        assert!(outcome.code == 2 && outcome.stdout.contains(place), "{outcome:?}");
    }
    assert!(build(&scratch).stdout.contains("cargo::error=book/src/bad.md:3: "));
}
