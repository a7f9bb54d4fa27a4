//! Problems to practise on.

use serde::{Serialize, Serializer};
use serde_json::{Map, Value, json};

use super::Report;

/// The keys of a report that do not depend on how Rulebook words or shows things.
const ANSWERED: [&str; 11] = [
    "status",
    "type",
    "value",
    "term",
    "store",
    "output",
    "free",
    "answers",
    "outcomes",
    "state_count",
    "transition_count",
];

/// A problem that `practice` made up.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Problem {
    /// What to do, in a sentence. Terms stand between backquotes.
    pub task: String,
    /// The text that the problem is about.
    pub program: String,
    /// The arguments that go with it on the command line.
    pub flags: Vec<String>,
    /// The trace or derivation behind an answer that is only a result.
    #[serde(skip)]
    pub working: Option<Report>,
    /// The answer. JSON holds the part of it that `export-tests` writes.
    #[serde(rename = "expect", serialize_with = "as_expectation")]
    pub answer: Report,
}

fn as_expectation<S: Serializer>(report: &Report, serializer: S) -> Result<S::Ok, S::Error> {
    report.expectation().serialize(serializer)
}

impl Problem {
    /// The reports that make up the solution.
    pub(crate) fn key(&self) -> impl Iterator<Item = &Report> {
        self.working.iter().chain([&self.answer])
    }
}

impl Report {
    /// What another implementation of the language should answer too.
    pub(crate) fn expectation(&self) -> Map<String, Value> {
        let whole = json!(Report { steps: None, ..self.clone() });
        let set = ANSWERED.iter().filter(|&&key| !whole[key].is_null());
        let mut expectation: Map<String, Value> = set.map(|&key| (key.to_owned(), whole[key].clone())).collect();
        if let Some(steps) = &self.steps {
            expectation.insert("rules".to_owned(), steps.iter().map(|step| json!(step.rules)).collect());
        }
        if let Some(mgu) = self.unification.as_ref().and_then(|unification| unification.mgu.as_ref()) {
            expectation.insert("mgu".to_owned(), json!(mgu));
        }
        expectation
    }
}
