//! `test`, `book` and the build script read the same chapters, with their includes, and name the true lines.

use mdbook_driver::MDBook;

use crate::book_is_implementation::build as run_build_script;
use crate::publishing::{book, build};
use crate::support::{Outcome, Scratch};

const TWICE: &str = "```syntax mine extends l1\ne ::= ... | twice e    prefix 90\n```\n\n\
                     ```rules mine\n--- (TWICE)\ntwice e → e + e\n```\n";
const WRONG: &str = "```l1\n1 + 1\n--- run\n3\n```\n";

/// What `test` and `book` make of the course. Each has its message in `stdout`.
fn both(scratch: &Scratch) -> [Outcome; 2] {
    let built = build(scratch);
    [scratch.rulebook(&["test", "course"]), Outcome { stdout: built.stderr.clone(), ..built }]
}

fn assert_both(scratch: &Scratch, code: i32, message: &str) {
    for outcome in both(scratch) {
        assert!(outcome.code == code && outcome.stdout.contains(message), "{message}: {outcome:?}");
    }
}

#[test]
fn a_definition_that_is_included_twice_loads_once() {
    for (kept, include) in
        [("course/src/part/twice.md", "twice.md"), ("course/shared/twice.txt", "../../shared/twice.txt")]
    {
        let include = format!("{{{{#include {include}}}}}\n\n");
        let scratch = book(&format!("{include}{include}```mine\ntwice 4\n--- run --unchecked\n8\n```"));
        scratch.write(kept, TWICE);
        assert_both(&scratch, 0, "");
        let outcome = scratch.rulebook(&["run", "-l", "mine", "--spec", "course", "--unchecked", "-e", "twice 5"]);
        assert_eq!(outcome.stdout, "10\n", "{outcome:?}");
    }
}

#[test]
fn a_program_may_be_included_inside_its_fence() {
    let scratch = book("```l1\n{{#include sum.l1}}\n--- run\n3\n```");
    scratch.write("course/src/part/sum.l1", "1 +\n2\n");
    assert_both(&scratch, 0, "");
    scratch.write("course/src/part/sum.l1", "1 +\n3\n");
    assert_both(&scratch, 1, "one.md:5: `--- run` gives another result");
}

#[test]
fn a_fault_is_reported_on_the_line_where_it_is_written() {
    let prose = "one\ntwo\nthree\nfour\n";
    for (chapter, included, code, place) in [
        (format!("{{{{#include a.txt}}}}\n\n{WRONG}"), prose.to_owned(), 1, "one.md:7: `--- run`"),
        ("{{#include a.txt}}".to_owned(), format!("{prose}\n{WRONG}"), 1, "a.txt:8: `--- run`"),
        ("{{#include a.txt:6:}}".to_owned(), format!("{prose}\n{WRONG}"), 1, "a.txt:8: `--- run`"),
        ("{{#include a.txt:x}}".to_owned(), format!("{prose}ANCHOR: x\n{WRONG}ANCHOR_END: x"), 1, "a.txt:8: `--- run`"),
        ("{{#include a.txt}}".to_owned(), "\n```l1\n1\n```".to_owned(), 2, "a.txt:2: this example has no"),
        ("```rules bad extends l1\n{{#include a.txt}}\n```".to_owned(), "--- (BAD)\ne → odd".to_owned(), 2, "a.txt:2"),
    ] {
        let scratch = book(&chapter);
        scratch.write("course/src/part/a.txt", included);
        assert_both(&scratch, code, place);
    }
}

#[test]
fn an_include_that_fails_fails_both_commands() {
    for (include, reason) in [
        ("lost.md", "cannot read"),
        ("a.txt:nowhere", "has no line with `ANCHOR: nowhere`"),
        ("a.txt:9", "has no line 9"),
        ("one.md", "go round in a circle"),
    ] {
        let scratch = book(&format!("Before {{{{#include {include}}}}} and after."));
        scratch.write("course/src/part/a.txt", "text\n");
        assert_both(&scratch, 1, &format!("one.md:3: `{{{{#include {include}}}}}` fails: "));
        assert_both(&scratch, 1, reason);
        assert!(!scratch.path().join("site").exists());
    }
}

#[test]
fn includes_give_the_text_that_mdbook_gives() {
    let parts = ["", ":2", ":2:", ":2:3", "::2", ":0", ":3:99", ":inner", ":outer"];
    let mut text = String::from("{{#title Other}}\n\n\\{{#include lost.md}}\n\n{{#playground a.txt editable}}\n\n");
    for part in parts {
        text += &format!("- {{{{#include a.txt{part}}}}} and {{{{ #rustdoc_include  a.txt{part} }}}}.\n\n");
    }
    let scratch = book(&(text + "{{#include deep/b.txt}}"));
    let anchored =
        "one\n// ANCHOR: outer\ntwo\n// ANCHOR: inner\nthree\n// ANCHOR_END: inner\n// ANCHOR_END: outer\nfour\n";
    scratch.write("course/src/part/a.txt", anchored);
    scratch.write("course/src/part/deep/b.txt", "nested {{#include ../a.txt:1}}");
    scratch.write("course/book.toml", "[output.html]\n[output.markdown]\n");
    let outcome = build(&scratch);
    assert_eq!(outcome.code, 0, "{outcome:?}");
    MDBook::load(scratch.path().join("course")).unwrap().build().unwrap();
    assert_eq!(scratch.read("site/markdown/part/one.md"), scratch.read("course/book/markdown/part/one.md"));
    assert!(scratch.read("site/part/one.html").contains("<title>Other</title>"));
}

#[test]
fn blessing_writes_an_answer_in_the_file_that_holds_its_command() {
    let scratch = book("{{#include a.txt}}\n\n```l1\n5\n--- run\n```");
    scratch.write("course/src/part/a.txt", "```l1\r\n1 + 2\r\n--- run\r\n```");
    assert_eq!(scratch.rulebook(&["test", "course", "--bless"]).code, 0);
    assert_eq!(scratch.read("course/src/part/a.txt"), "```l1\r\n1 + 2\r\n--- run\r\n3\r\n```");
    assert_eq!(scratch.read("course/src/part/one.md"), "# One\n\n{{#include a.txt}}\n\n```l1\n5\n--- run\n5\n```\n");
}

#[test]
fn blessing_refuses_to_move_what_a_range_of_lines_includes() {
    let (scratch, example) = (book("{{#include a.txt:1:4}}"), "```l1\n1 + 2\n--- run\n```\n");
    scratch.write("course/src/part/a.txt", example);
    let outcome = scratch.rulebook(&["test", "course", "--bless"]);
    assert!(outcome.code == 2 && outcome.stderr.contains("nothing was written"), "{outcome:?}");
    assert_eq!(scratch.read("course/src/part/a.txt"), example);
}

#[cfg(unix)]
#[test]
fn a_listed_chapter_under_a_linked_folder_is_tested() {
    let scratch = book("");
    scratch.write("elsewhere/far.md", WRONG);
    std::os::unix::fs::symlink(scratch.path().join("elsewhere"), scratch.path().join("course/src/link")).unwrap();
    scratch.write("course/src/SUMMARY.md", "- [Far](link/far.md)\n");
    assert_both(&scratch, 1, "far.md:3: `--- run` gives another result");
}

#[test]
fn an_example_in_a_definition_list_is_an_example() {
    let item =
        |answer: u8| book(&format!("Sum\n: Try it.\n\n    ```l1\n    1 + 1\n    --- run\n    {answer}\n    ```"));
    assert_both(&item(3), 1, "one.md:8: `--- run` gives another result");
    let scratch = item(2);
    assert_both(&scratch, 0, "");
    assert!(scratch.read("site/part/one.html").contains("<samp>2</samp>"));
}

#[test]
fn a_link_of_the_summary_that_leads_to_no_chapter_is_explained() {
    for (link, advice) in [
        ("my notes.md", "write `(my%20notes.md)`"),
        ("two.md#top", "take `#top` off this link"),
        ("lost.md", "there is no file"),
        ("../outside.md", "lies outside this folder"),
    ] {
        let scratch = book("");
        scratch.write("course/src/SUMMARY.md", format!("- [One](part/one.md)\n- [Two]({link})\n"));
        assert_both(&scratch, 2, "SUMMARY.md:2: ");
        assert_both(&scratch, 2, advice);
    }
    let scratch = book("");
    scratch.write("course/src/my notes.md", WRONG);
    scratch.write("course/src/SUMMARY.md", "- [Notes](my%20notes.md)\n");
    assert_both(&scratch, 1, "my notes.md:3: ");
}

#[test]
fn the_build_script_reads_includes() {
    let scratch = Scratch::default();
    scratch.write("book/src/a.md", "```syntax l1\n```\n\n{{#include b.txt}}\n");
    assert!(run_build_script(&scratch).stdout.contains("cargo::error=book/src/a.md:4: `{{#include b.txt}}` fails"));
    scratch.write("book/src/b.txt", WRONG.replace("l1", "l1 sum"));
    run_build_script(&scratch);
    let failure = rulebook::run_golden(&rulebook::Library::builtin(), &scratch.read("out/examples/a/l1/sum"));
    assert!(failure.as_ref().unwrap_err().starts_with("book/src/b.txt:3: "), "{failure:?}");
}
