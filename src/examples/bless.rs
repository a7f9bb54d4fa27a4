//! Says what `--bless` may change: how an answer is presented, and never what a person stated it to be.

use std::collections::BTreeSet;

use crate::render::text;
use crate::report::{Report, Status};

const FAILURES: [Status; 13] = [
    Status::Proved,
    Status::Absent,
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
const LABELS: [(&str, &str); 8] = [
    ("type:", "type"),
    ("value:", "value"),
    ("store:", "store"),
    ("output:", "output"),
    ("mgu:", "unifier"),
    ("states:", "count"),
    ("transitions:", "count"),
    ("where ", "type"),
];

/// The same for the members of a set. Whoever states one member states them all, in any order.
const SETS: [(&str, &str); 2] = [("answer:", "answer"), ("outcome:", "outcome")];

fn members<'t>(text: &'t str, label: &str) -> BTreeSet<&'t str> {
    text.lines().map(str::trim).filter(|line| line.starts_with(label)).collect()
}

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
    for (label, part) in SETS {
        let stated = members(expected, label);
        if !stated.is_empty() && stated != members(actual, label) {
            return Some(part);
        }
    }
    let missing = expected.lines().map(str::trim).filter(|line| !actual.lines().any(|found| found.trim() == *line));
    missing.filter_map(|line| LABELS.iter().find(|(label, _)| line.starts_with(label))).map(|&(_, part)| part).next()
}
