//! A reader's language or listing keeps working when the book gains a language of the same name.

use rulebook::{Command, Library, Request, Status};

use crate::support::{Outcome, Scratch, chapter};

/// Names that a reader of the two courses is likely to have taken.
const LIKELY: [&str; 4] = ["l3", "ccs", "logic", "l1-lemmas"];

const GRAMMAR: &str = "n ∈ Num ::= <integer>\ne ∈ Exp ::= n | twice e\njudgement eval: e ⇓ n    gives n\n";
const ROLES: &str = "program e\nderive asks eval\n";
const RULES: &str = "--- (num)\nn ⇓ n\n\ne ⇓ n\n--- (twice)\ntwice e ⇓ ⟦n + n⟧\n";

fn own(name: &str) -> String {
    format!("```syntax {name}\n{GRAMMAR}{ROLES}```\n\n```rules {name}\n{RULES}```\n")
}

fn example(name: &str) -> String {
    format!("\n```{name}\ntwice 21\n--- run\n42\n```\n")
}

/// The languages that the book has gained since its first release.
fn newcomers() -> Vec<String> {
    let released: Vec<&str> = include_str!("../released/languages.txt").lines().collect();
    let mut names = Library::builtin().languages();
    names.retain(|name| !released.contains(&name.as_str()));
    assert!(!names.is_empty());
    names
}

fn answer(library: &Library, language: &str, program: &str) -> String {
    library.answer(&Request::new(Command::Run, language, program)).to_text()
}

fn book(text: &str) -> Scratch {
    let scratch = Scratch::default();
    scratch.write("book.toml", "[book]\ntitle = \"Course\"\n");
    scratch.write("src/SUMMARY.md", "- [Mine](mine.md)\n");
    scratch.write("src/mine.md", format!("# Mine\n\n{text}"));
    scratch
}

fn passes(outcome: &Outcome) {
    assert_eq!(outcome.code, 0, "{outcome:?}");
}

#[test]
fn a_reader_s_language_takes_the_name_even_in_a_chapter_named_like_the_book_s() {
    let builtin = Library::builtin();
    for name in newcomers() {
        let report = builtin.answer(&Request::new(Command::Rules, &name, ""));
        let sheet = report.sheet.unwrap_or_else(|| panic!("{name}: {:?}", report.error));
        let home = sheet.rules.iter().find(|rule| rule.language == name).map(|rule| rule.file.as_str());
        let home = home.and_then(|path| path.strip_prefix("book/src/"));
        let title = home.map_or_else(String::new, |path| chapter(path).lines().next().unwrap().to_owned());
        // A copy is at least half as long as its original.
        let long = format!("```rules {name}\n{}```\n", "// A remark that makes the chapter long.\n".repeat(500));
        let mut library = builtin.clone();
        library.load(home.unwrap_or("mine.md"), &format!("{title}\n\n{}\n{long}", own(&name))).unwrap();
        assert_eq!(answer(&library, &name, "twice 21"), "42\n", "{name}");
        assert_eq!(library.languages().len(), builtin.languages().len(), "{name}");
    }
}

#[test]
fn a_reader_s_base_takes_the_name() {
    for name in newcomers() {
        let base = format!("```syntax {name}\n{GRAMMAR}```\n\n```rules {name}\n{RULES}```\n");
        let mut library = Library::builtin();
        library.load("mine.md", &format!("{base}\n```syntax mine extends {name}\n{ROLES}```\n")).unwrap();
        assert_eq!(answer(&library, "mine", "twice 21"), "42\n", "{name}");
    }
}

#[test]
fn a_reader_s_book_is_tested_asked_and_built_with_its_own_language() {
    for name in LIKELY {
        let child = format!("\n```rules mine extends {name}\n```\n");
        let scratch = book(&(own(name) + &example(name) + &child + &example("mine")));
        scratch.write(&format!("a.{name}"), "twice 4");
        assert_eq!(scratch.rulebook(&["test"]).stdout, "2 passed, 0 failed\n");
        assert_eq!(scratch.rulebook(&["run", "-l", name, "-e", "twice 3"]).stdout, "6\n");
        assert_eq!(scratch.rulebook(&["run", &format!("a.{name}")]).stdout, "8\n");
        assert_eq!(scratch.rulebook(&["export-tests", "-l", name]).stdout.lines().count(), 1);
    }
    passes(&book(&LIKELY.map(own).join("\n")).rulebook(&["book", ".", "--out", "site", "--no-wasm"]));
}

#[test]
fn a_book_that_does_not_define_a_newcomer_leaves_it_alone() {
    let scratch = book("```rules l1\n--- (OP+)\nn1 + n2 → 0\n```\n");
    assert_eq!(scratch.rulebook(&["run", "-l", "l1-lemmas", "-e", "1 + 2"]).stdout, "3\n");
}

#[test]
fn a_newcomer_wins_neither_by_its_case_nor_by_a_file_s_extension() {
    let scratch = Scratch::default();
    scratch.write("mine.md", own("L1-Lemmas"));
    scratch.write("a.l1-core", "twice 4");
    assert_eq!(scratch.rulebook(&["run", "--spec", "mine.md", "-l", "l1-lemmas", "-e", "twice 3"]).stdout, "6\n");
    assert_eq!(scratch.rulebook(&["run", "--spec", "mine.md", "a.l1-core"]).stdout, "8\n");
}

#[test]
fn a_change_that_breaks_only_a_newcomer_is_reported_when_that_is_asked_for() {
    let mut library = Library::builtin();
    library.load("mine.md", "```rules l1\nremove TNOT\n```\n").unwrap();
    assert_eq!(library.answer(&Request::new(Command::Run, "l1-core", "1")).status, Status::SyntaxError);
}

#[test]
fn a_listing_may_have_a_newcomer_s_name_or_one_near_it() {
    let listing = |name: &str| format!("```{name}\nanything\n```\n\n");
    // These were near a released language's name already.
    let is_free = |name: &String| !["l3", "l3x"].contains(&name.as_str());
    let names = newcomers().into_iter().chain(["ccs", "logic"].map(String::from));
    let names = names.flat_map(|name| [name.to_uppercase(), format!("{name}x"), name]);
    let scratch = book(&names.filter(|name| is_free(&name.to_lowercase())).map(|it| listing(&it)).collect::<String>());
    passes(&scratch.rulebook(&["test"]));
    passes(&scratch.rulebook(&["book", ".", "--out", "site", "--no-wasm"]));

    let used = "```l1-core\n1\n--- run\n1\n```\n\n";
    for text in [listing("l1"), own("logic") + &listing("login"), used.to_owned() + &listing("l1-core")] {
        assert_eq!(book(&text).rulebook(&["test"]).code, 2, "{text}");
    }
}
