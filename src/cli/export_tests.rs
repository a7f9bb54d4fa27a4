//! `rulebook export-tests`: the examples of a language with their answers, as JSON Lines.

use std::collections::HashSet;

use serde_json::{Map, Value, json};

use super::Refusal;
use super::console::Console;
use super::load::{Choice, Languages};
use crate::chapter::{Origin, UNIFY};
use crate::limits::Limits;
use crate::query::{Command, Request, founds};
use crate::report::Status;
use crate::{embedded, examples};

/// The keys of a request that an interpreter needs in order to answer it.
const ASKED: [&str; 15] = [
    "command",
    "language",
    "as",
    "store",
    "input",
    "env",
    "is",
    "var",
    "with",
    "vars",
    "unchecked",
    "parens",
    "approx",
    "all",
    "by",
];

pub fn run(arguments: &Choice, console: &mut Console) -> Result<u8, Refusal> {
    let mut languages = Languages::load(&arguments.spec, Limits::default().source)?;
    let language = match arguments.language.as_deref() {
        Some(UNIFY) => None,
        name => Some(languages.choose(name, &[])?),
    };
    let mut written = HashSet::new();
    // A reader's own language may have the name of one of the book's, whose examples are then not about it.
    let mut added = languages.chapters.iter().flat_map(|chapter| &chapter.definitions);
    let is_own = added.any(|block| founds(block) && Some(&block.language) == language.as_ref());
    let built_in = if is_own { Vec::new() } else { embedded::whole_chapters() };
    for chapter in built_in.iter().map(|(chapter, _)| chapter).chain(&languages.chapters) {
        for example in &chapter.examples {
            let requests = example.sections.iter().filter_map(|section| examples::request(example, section).ok());
            for mut request in requests.filter(|request| request.language == language && is_about_a_program(request)) {
                request.show = None;
                let question = question(&request);
                if !written.insert(Value::from(question.clone()).to_string()) {
                    continue;
                }
                let report = languages.library.answer(&request);
                if report.status == Status::Limit {
                    continue;
                }
                let Origin { file, line } = chapter.place(example.line);
                let place = example.name.clone().unwrap_or_else(|| line.to_string());
                let mut line = Map::from_iter([("name".to_owned(), json!(format!("{file}:{place}")))]);
                line.extend(question);
                line.insert("expect".to_owned(), report.expectation().into());
                console.print(&format!("{}\n", Value::from(line)));
            }
        }
    }
    Ok(0)
}

fn is_about_a_program(request: &Request) -> bool {
    !matches!(request.command, Command::Theorems | Command::Prove | Command::Rules | Command::Check | Command::Practice)
        && request.table.is_none()
}

/// The members of `object` that are among `keys` and are set.
fn select(object: &Value, keys: &[&str]) -> Map<String, Value> {
    let set = keys.iter().filter(|&&key| !matches!(object[key], Value::Null | Value::Bool(false)));
    set.map(|&key| (key.to_owned(), object[key].clone())).collect()
}

fn question(request: &Request) -> Map<String, Value> {
    let mut question = select(&json!(request), &ASKED);
    question.extend(
        ["program", "other"].into_iter().zip(&request.programs).map(|(key, text)| (key.to_owned(), json!(text))),
    );
    question
}
