//! Rewrites expectations. It may change how an answer is presented, and never what a person stated it to be.

use super::{Outcome, Verdict, tidied};
use crate::chapter::{Chapter, Example};
use crate::disk::{lines_with_endings, with_line_feeds};
use crate::render::text;
use crate::report::{Report, Status};

const FAILURES: [Status; 11] = [
    Status::Unrefuted,
    Status::TypeError,
    Status::Stuck,
    Status::RuntimeError,
    Status::NoUnifier,
    Status::Refuted,
    Status::Unfinished,
    Status::Diverges,
    Status::Bottom,
    Status::SyntaxError,
    Status::Limit,
];

/// How a line that states a result starts, and what it states.
const LABELS: [(&str, &str); 6] = [
    ("type:", "type"),
    ("value:", "value"),
    ("store:", "store"),
    ("output:", "output"),
    ("mgu:", "unifier"),
    ("where ", "type"),
];

/// The part of the answer that `expected` states and `actual` does not bear out.
pub fn contradiction(expected: &str, actual: &str, report: &Report) -> Option<&'static str> {
    if expected.is_empty() {
        return None;
    }
    let stated = |line: &str| FAILURES.into_iter().find(|status| line.trim().split(':').next() == Some(status.name()));
    let bare = text::results(report).first().is_some_and(|(label, _)| label.is_empty());
    // A result may be spelled like a status, as the variable `limit` is.
    let first_agrees = expected.lines().next() == actual.lines().next();
    let status = expected.lines().skip(usize::from(bare && first_agrees)).find_map(stated).unwrap_or(Status::Ok);
    if status != report.status {
        return Some("status");
    }
    if bare && !first_agrees {
        return Some("result");
    }
    let missing = expected.lines().map(str::trim).filter(|line| !actual.lines().any(|found| found.trim() == *line));
    missing.filter_map(|line| LABELS.iter().find(|(label, _)| line.starts_with(label))).map(|&(_, part)| part).next()
}

/// The chapter's `text` with its stale expectations rewritten. Every other byte stays as it is.
pub fn blessed(text: &str, results: &[(&Example, Vec<Outcome>)]) -> Result<String, String> {
    let lines = lines_with_endings(text);
    let mut rewritten = String::new();
    let mut copied = 0;
    let outcomes = results.iter().flat_map(|(example, outcomes)| outcomes.iter().map(move |each| (example, each)));
    let stale: Vec<_> = outcomes.filter(|(_, outcome)| outcome.verdict == Verdict::Stale).collect();
    for (example, Outcome { section, actual, .. }) in &stale {
        let marker = lines[section.line - 1];
        let ending = &marker[marker.trim_end_matches(['\r', '\n']).len()..];
        rewritten.extend(lines[copied..section.line].iter().copied());
        for line in actual.lines() {
            rewritten.extend([format!("{}{line}", example.indent).trim_end(), ending]);
        }
        copied = section.line + section.expected.lines().count();
    }
    rewritten.extend(lines[copied..].iter().copied());

    // An answer with a line that looks like a fence or a section would change the chapter's structure.
    let before = expectations(text).unwrap_or_default();
    let wanted = before.into_iter().map(|(line, expected)| {
        let fresh = stale.iter().find(|(_, outcome)| outcome.section.line == line);
        fresh.map_or(expected, |(_, outcome)| outcome.actual.clone())
    });
    match expectations(&rewritten) {
        Some(after) if after.iter().map(|(_, expected)| expected.clone()).eq(wanted) => Ok(rewritten),
        _ => Err("an answer would not read back from inside its fence, so nothing was written".to_owned()),
    }
}

/// The line and expectation of each section.
fn expectations(text: &str) -> Option<Vec<(usize, String)>> {
    let chapter = Chapter::parse("", &with_line_feeds(text.to_owned())).ok()?;
    let sections = chapter.examples.iter().flat_map(|example| &example.sections);
    Some(sections.map(|section| (section.line, tidied(&section.expected))).collect())
}
