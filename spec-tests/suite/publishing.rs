//! `rulebook book`, `init` and the preprocessor, on small books.

use mdbook_driver::MDBook;
use mdbook_driver::config::Config;

use crate::support::{BINARY, Outcome, Scratch, rulebook};

/// A book in `course/` whose first chapter is `text`.
pub fn book(text: &str) -> Scratch {
    let scratch = Scratch::default();
    scratch.write("course/book.toml", "[book]\ntitle = \"Course\"\n");
    scratch.write("course/src/SUMMARY.md", "- [One](part/one.md)\n- [Two](two.md)\n");
    scratch.write("course/src/part/one.md", format!("# One\n\n{text}\n"));
    scratch.write("course/src/two.md", "# Two\n\n## Área 2\n\n{{#sheet l1}}\n\n{{#rule-index}}\n");
    scratch
}

pub fn build(scratch: &Scratch) -> Outcome {
    scratch.rulebook(&["book", "course", "--out", "site", "--no-wasm"])
}

/// What the first chapter becomes.
fn typeset(text: &str) -> String {
    let scratch = book(text);
    let outcome = build(&scratch);
    assert_eq!(outcome.code, 0, "{outcome:?}");
    let page = scratch.read("site/part/one.html");
    page[page.find("<main>").unwrap()..page.find("</main>").unwrap()].to_owned()
}

#[test]
fn a_rule_is_premises_over_a_conclusion_and_links_to_its_examples() {
    let rule = "```rules more extends l1\ne1 → e1'\n--- (LEFT*)\ntrue + e1 → e1'\n\n--- (ZERO)\nb + b → b\n```";
    let page =
        typeset(&format!("{rule}\n\n[LEFT*](rule:more)\n\n```more zero\ntrue + true\n--- run --unchecked\ntrue\n```"));
    assert!(page.contains("<div class=\"rb-premises\"><span><var>e<sub>1</sub></var> → <var>e′<sub"));
    assert!(page.contains("<p><a class=\"rb-rule-name\" href=\"../part/one.html#rule-more.LEFT_2a_\">LEFT*</a></p>"));
    assert!(page.contains("ZERO</dt>\n<dd><a href=\"../part/one.html#example-zero\""), "{page}");
}

#[test]
fn a_formula_is_not_read_as_markdown_and_code_is_not_read_as_a_formula() {
    let page = typeset("$a_1 * b_2 * \\text{*c*}$ and `$x$` cost \\$5.\n\n| A |\n| - |\n| $$\\vert x \\vert$$ |");
    assert!(page.contains("<msub><mi>a</mi><mn>1</mn></msub>") && page.contains("*c*") && !page.contains("<em>"));
    assert!(page.contains("<code>$x$</code> cost $5."), "{page}");
    assert!(page.contains("<td><span class=\"rb-formula rb-display\"><math display=\"block\">"), "{page}");
}

#[test]
fn an_example_stays_inside_its_list_or_quotation() {
    let page = typeset(
        "1. Try:\n   ```l1\n   1 + 2\n   --- run\n   3\n   ```\n   *after*\n\n> ```l1\n> 4\n> --- run\n> 4\n> ```\n> *quoted*",
    );
    assert!(
        page.contains("<p><em>after</em></p>\n</li>") && page.contains("<p><em>quoted</em></p>\n</blockquote>"),
        "{page}"
    );
}

#[test]
fn a_block_s_source_is_folded_unless_the_chapter_asks() {
    let block = "```syntax more extends l1\ne ::= ... | twice e\n```\n\n";
    assert!(typeset(block).contains("<details class=\"rb-source\">"));
    assert!(typeset(&format!("{block}<!-- show sources -->")).contains("<details class=\"rb-source\" open"));
}

#[test]
fn sound_links_pass() {
    typeset("[a](../two.md#área-2) [b](#one) [c](../two.md) [d](https://example.org/x#y) [e](rule:l1/TAPP) [f](../)");
}

#[test]
fn each_fault_fails_the_build_at_its_line_and_writes_nothing() {
    for (text, code, message) in [
        ("```l1\n1 + 1\n--- run\n3\n```", 1, "one.md:5: `--- run` gives another result"),
        ("[a](three.md)", 1, "one.md:3: the broken link `three.md`"),
        ("[a](../two.md#nowhere)", 1, "one.md:3: the broken link `../two.md#nowhere`"),
        ("[a](#nowhere)", 1, "one.md:3: the broken link `#nowhere`"),
        ("[a](/two.md)", 1, "one.md:3: the broken link"),
        ("![a](lost.png)", 1, "one.md:3: the broken link `lost.png`"),
        ("[TNONE](rule:l1)", 1, "one.md:3: unknown rule: l1 has no rule `TNONE`"),
        ("[TAPP](rule:l9)", 1, "one.md:3: no chapter defines a language `l9`"),
        ("{{#sheet l9}}", 1, "one.md:3: no chapter defines a language `l9`"),
        ("{{#inclde lost.md}}", 1, "one.md:3: `inclde lost.md` is not"),
        ("$\\nonsense$", 1, "one.md:3: the formula `\\nonsense` is wrong"),
        ("```l1\n1\n```", 2, "one.md:3: this example has no `---` line"),
        ("```rules bad extends l1\n--- (BAD)\ne → mystery\n```", 2, "one.md:5"),
    ] {
        let scratch = book(text);
        let outcome = build(&scratch);
        assert!(outcome.code == code && outcome.stderr.contains(message), "{text}: {outcome:?}");
        assert!(!scratch.path().join("site").exists());
    }
}

#[test]
fn a_build_replaces_its_own_files_and_no_others() {
    let scratch = book("");
    scratch.write("site/thesis.tex", "mine");
    assert_eq!(build(&scratch).code, 2);
    assert_eq!(scratch.rulebook(&["book", "course", "--out", "course/src/out", "--no-wasm"]).code, 2);
    std::fs::rename(scratch.path().join("site"), scratch.path().join("kept")).unwrap();
    assert_eq!(scratch.read("kept/thesis.tex"), "mine");

    assert_eq!(build(&scratch).code, 0);
    scratch.write("site/CNAME", "mine");
    scratch.write("course/src/SUMMARY.md", "- [Two](two.md)\n");
    assert_eq!(build(&scratch).code, 0);
    assert!(!scratch.path().join("site/part/one.html").exists());
    assert_eq!(scratch.read("site/CNAME"), "mine");
}

#[test]
fn without_the_target_the_book_is_static_unless_the_engine_is_required() {
    let scratch = book("");
    let without_rust = |flags: &[&str]| {
        Outcome::of(scratch.command(&["book", "course"]).args(flags).env("RUSTC", scratch.path().join("no-rustc")))
    };
    let required = without_rust(&["--require-wasm"]);
    assert!(required.code == 2 && !scratch.path().join("course/book").exists(), "{required:?}");
    let outcome = without_rust(&[]);
    assert!(outcome.code == 0 && outcome.stderr.contains("rustup target add wasm32-unknown-unknown"), "{outcome:?}");
    assert!(!scratch.read("course/book/two.html").contains("data-engine"));
    assert_eq!(without_rust(&["--wasm", "course/book.toml"]).code, 2);
}

#[test]
fn what_mdbook_warns_of_is_shown_with_its_line() {
    let outcome = build(&book("<details><summary>Solution</summary>\n\nNever closed."));
    assert!(outcome.code == 0 && outcome.stderr.contains("one.md:3: unclosed HTML tag `<details>`"), "{outcome:?}");
    assert_eq!(build(&book("<details><summary>Solution</summary>\n\nClosed.\n\n</details>")).stderr, "");
}

#[test]
fn hidden_files_are_published_but_for_those_of_tools() {
    let scratch = book("");
    for name in [".well-known/security.txt", ".htaccess", ".git/config", "part/.one.md.swp"] {
        scratch.write(&format!("course/src/{name}"), "kept");
    }
    assert_eq!(build(&scratch).code, 0);
    assert_eq!(scratch.read("site/.well-known/security.txt") + &scratch.read("site/.htaccess"), "keptkept");
    assert!(!scratch.path().join("site/.git").exists() && !scratch.path().join("site/part/.one.md.swp").exists());
}

/// Bytes that pass for the engine of `version`.
fn engine(version: &str) -> String {
    format!("\0asm rulebook_reply rulebook-engine({version})")
}

#[test]
fn an_engine_of_another_version_is_refused() {
    let scratch = book("");
    let with = |version: &str| {
        scratch.write("engine.wasm", engine(version));
        let mut command = scratch.command(&["book", "course", "--wasm", "engine.wasm"]);
        Outcome::of(command.env_remove("RULEBOOK_ANY_ENGINE"))
    };
    let other = with("0.0.1+0");
    assert!(other.code == 2 && other.stderr.contains("is the engine of version 0.0.1+0"), "{other:?}");
    assert_eq!(with(env!("RULEBOOK_ENGINE")).code, 0);
    assert_eq!(scratch.read("course/book/site/engine.wasm"), engine(env!("RULEBOOK_ENGINE")));
}

#[cfg(unix)]
#[test]
fn the_engine_is_compiled_from_the_source_that_the_binary_carries() {
    let scratch = book("");
    let script = |name: &str, text: &str| {
        let path = scratch.write(name, format!("#!/bin/sh\n{text}\n"));
        std::fs::set_permissions(&path, std::os::unix::fs::PermissionsExt::from_mode(0o755)).unwrap();
        path
    };
    // In place of cargo, the build script alone runs on the source, and tells which version that is.
    let cargo = r#"out=../target/wasm32-unknown-unknown/web; mkdir -p $out
        version=$(OUT_DIR=$out "$BUILD_SCRIPT" | sed -n 's/.*RULEBOOK_ENGINE=//p')
        printf '\000asm rulebook_reply rulebook-engine(%s)' "$version" > $out/rulebook.wasm"#;
    scratch.write("cache/rulebook-engine/source/src/of_another_version.rs", "");
    let mut command = scratch.command(&["book", "course", "--require-wasm"]);
    command.env("RUSTC", script("rustc", "echo /")).env("CARGO", script("cargo", cargo));
    command.env("CARGO_TARGET_DIR", scratch.path().join("cache")).env("BUILD_SCRIPT", env!("RULEBOOK_BUILD_SCRIPT"));
    let outcome = Outcome::of(&mut command);
    assert_eq!(outcome.code, 0, "{outcome:?}");
    assert_eq!(scratch.read("course/book/site/engine.wasm"), engine(env!("RULEBOOK_ENGINE")));
}

#[test]
fn a_new_book_passes_its_tests_and_theorems_and_builds() {
    let scratch = Scratch::default();
    assert_eq!(scratch.rulebook(&["init", "."]).code, 0);
    for arguments in [&["test"][..], &["theorems", "-l", "imp-repeat", "--only", "determinacy"], &["book", "--no-wasm"]]
    {
        let outcome = scratch.rulebook(arguments);
        assert_eq!(outcome.code, 0, "{outcome:?}");
    }
    assert!(scratch.read("book/repeat.html").contains("href=\"sheet.html#rule-imp.whff\""));
    assert!(
        scratch.read("book/repeat.html").contains("site/notation.css")
            && !scratch.read("book/site/notation.css").is_empty()
    );
}

#[test]
fn init_overwrites_nothing() {
    let scratch = Scratch::default();
    scratch.write("course/src/repeat.md", "mine");
    let outcome = scratch.rulebook(&["init", "course"]);
    assert!(outcome.code == 2 && outcome.stderr.contains("repeat.md exists already"), "{outcome:?}");
    assert!(scratch.read("course/src/repeat.md") == "mine" && !scratch.path().join("course/book.toml").exists());

    scratch.write("repository/.gitignore", "mine");
    assert_eq!(scratch.rulebook(&["init", "repository"]).code, 0);
    assert_eq!(scratch.read("repository/.gitignore"), "mine");
}

#[test]
fn plain_mdbook_builds_through_the_preprocessor_and_fails_with_an_example() {
    let mdbook = |answer: &str| {
        let scratch = book(&format!("```l1\n20 + 22\n--- run\n{answer}\n```"));
        let mut config: Config = include_str!("../../book/book.toml").parse().unwrap();
        config.set("preprocessor.rulebook.command", format!("'{BINARY}' preprocess")).unwrap();
        let built = MDBook::load_with_config(scratch.path().join("course"), config).unwrap().build();
        built.map(|()| scratch.read("course/book/part/one.html"))
    };
    assert!(mdbook("42").unwrap().contains("<dd><samp>42</samp></dd>"));
    assert!(mdbook("43").is_err());
}

#[test]
fn html_is_an_export_too() {
    let outcome = rulebook(&["derive", "-l", "imp", "-e", "skip", "--format", "html", "--standalone"]);
    assert!(outcome.stdout.starts_with("<!DOCTYPE html>") && outcome.stdout.contains("⟨<b>skip</b>, {}⟩ → {}"));
}
