//! Every class and custom property of ours starts with `rb-`, so that none can take a style or a script of mdbook's.

use std::fs;
use std::path::{Path, PathBuf};

use regex::Regex;

use crate::support::Scratch;

/// The classes of mdbook's that we restyle or look for, or that it writes into a chapter.
const MDBOOK_CLASSES: &str = "chapter content header hljs hljs-comment js light menu-title mobile-nav-chapters navy \
                              part-title right-buttons table-wrapper";
/// The custom properties of mdbook's theme that we set or read.
const MDBOOK_PROPERTIES: &str = "bg code-font-size content-max-width fg icons inline-code-color links menu-bar-height \
                                 mono-font page-padding search-mark-bg searchresults-header-fg sidebar-active \
                                 sidebar-bg sidebar-fg sidebar-header-border-color";

/// What the first group of `pattern` matches, cut into words.
fn captured(pattern: &str, text: &str) -> Vec<String> {
    let pattern = Regex::new(pattern).unwrap();
    let groups = pattern.captures_iter(text).map(|captures| captures.get(1).unwrap().as_str());
    groups.flat_map(str::split_whitespace).map(str::to_owned).collect()
}

fn without(pattern: &str, text: &str) -> String {
    Regex::new(pattern).unwrap().replace_all(text, "").into_owned()
}

/// The names that lack the prefix, and are not among the `allowed`.
fn unprefixed(mut names: Vec<String>, allowed: &str) -> Vec<String> {
    names.retain(|name| !name.starts_with("rb-") && !allowed.split(' ').any(|other| other == name));
    names
}

fn in_selectors(text: &str) -> Vec<String> {
    unprefixed(captured(r"\.([a-zA-Z][\w-]*)", text), MDBOOK_CLASSES)
}

fn in_style_sheet(text: &str) -> Vec<String> {
    let text = without(r#"(?s)/\*.*?\*/|"[^"]*""#, text);
    [in_selectors(&text), unprefixed(captured(r"--([a-z][\w-]*)", &text), MDBOOK_PROPERTIES)].concat()
}

/// A script may look for a class of mdbook's, but may not give one to an element.
fn in_script(text: &str) -> Vec<String> {
    let given = captured(r#"(?:class: |className = |classList\.\w+\((?:"[^"]*", )?)"([^"]*)""#, text);
    let finders = r#"\b(?:all|one|closest|matches|querySelector|querySelectorAll)\((?:[\w.]+, )?["`]([^`\n]*?)["`]\)"#;
    let sought = captured(finders, &without(r"\$\{[^}]*\}", text));
    [unprefixed(given, ""), in_selectors(&sought.join(" "))].concat()
}

fn in_typesetter(text: &str) -> Vec<String> {
    let written = r#"(?:class=\\"|\belement\(\s*"\w+",\s*"|\btable\(\s*")([^"\\]*)"#;
    unprefixed(captured(written, &without(r"\{\w*\}", text)), "")
}

fn in_page(html: &str) -> Vec<String> {
    let Some((_, main)) = html.split_once("<main>") else { return Vec::new() };
    unprefixed(captured(r#" class="([^"]*)""#, main.split("</main>").next().unwrap()), MDBOOK_CLASSES)
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

fn assert_prefixed(folder: &Path, extension: &str, faults_in: fn(&str) -> Vec<String>) {
    let mut files = files_under(folder);
    files.retain(|file| file.extension().is_some_and(|found| found == extension));
    assert!(!files.is_empty());
    for file in files {
        let faults = faults_in(&fs::read_to_string(&file).unwrap());
        assert!(faults.is_empty(), "{}: put `rb-` before {faults:?}", file.display());
    }
}

#[test]
fn the_style_sheets_the_scripts_and_the_typesetter_use_the_prefix() {
    let top = Path::new(env!("CARGO_MANIFEST_DIR"));
    assert_prefixed(&top.join("book/src/site"), "css", in_style_sheet);
    assert_prefixed(&top.join("book/src/site"), "js", in_script);
    assert_prefixed(&top.join("src/render/html"), "rs", in_typesetter);
    assert_prefixed(&top.join("src/publish"), "rs", in_typesetter);
}

#[test]
fn built_pages_use_the_prefix() {
    let scratch = Scratch::default();
    let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/spec-tests/browser/fixture");
    assert_eq!(scratch.rulebook(&["book", fixture, "--out", "site", "--no-wasm"]).code, 0);
    assert_prefixed(&scratch.path().join("site"), "html", in_page);
}

#[test]
fn a_name_without_the_prefix_is_found() {
    assert_eq!(in_style_sheet(".rb-trace .previous { color: var(--muted); margin: 0.5em; }"), ["previous", "muted"]);
    assert_eq!(in_script(r#"row.classList.toggle("previous", is); make("p", { class: "js" });"#), ["previous", "js"]);
    assert_eq!(in_script(r#"one(this.element, ".rb-head > .next")"#), ["next"]);
    assert_eq!(in_typesetter(r#"element("p", "rb-note hidden", "<i class=\"left {more}\">")"#), ["hidden", "left"]);
    assert_eq!(in_page(r#"<main><p class="rb-note warning"></main>"#), ["warning"]);
}
