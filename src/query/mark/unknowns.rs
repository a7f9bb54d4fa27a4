//! Answers that give the unknowns of a judgement. They are right if the judgement holds with them put in.

use super::{Marked, Marker, unfinished, wrong};
use crate::query::Request;
use crate::query::stop::{Asked, Stop};
use crate::report::Status;
use crate::syntax::normalise;

/// The name that follows a `?`, which may be empty, and the rest of the text.
fn split_name(text: &str) -> (&str, &str) {
    text.split_at(text.find(|own: char| !own.is_alphanumeric() && !"'_".contains(own)).unwrap_or(text.len()))
}

/// The names of a judgement's unknowns, each once.
pub fn names(judgement: &str) -> Vec<&str> {
    let mut names = Vec::new();
    for (name, _) in judgement.split('?').skip(1).map(split_name) {
        if name.is_empty() || !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

/// Reads `n = 1, ?T = int`. A lone unknown needs no name.
pub fn values<'n>(names: &[&'n str], answer: &str) -> Asked<Vec<(&'n str, String)>> {
    let mut values: Vec<(&str, String)> = Vec::new();
    for part in answer.split_inclusive([',', '\n']) {
        let (name, rest) = split_name(part.trim_start().trim_start_matches('?'));
        let name = names.iter().find(|own| **own == name && values.iter().all(|(given, _)| given != *own));
        match (name.zip(rest.trim_start().strip_prefix('=')), values.last_mut(), names) {
            (Some((name, value)), ..) => values.push((name, value.to_owned())),
            (None, Some((_, value)), _) => value.push_str(part),
            (None, None, [name]) => values.push((name, part.to_owned())),
            (None, None, _) => return Err(Stop::usage("that names none of the unknowns")),
        }
    }
    Ok(values.into_iter().map(|(name, value)| (name, value.trim().trim_end_matches(',').to_owned())).collect())
}

impl Marker<'_> {
    pub(super) fn judgement(&self) -> &str {
        self.request.programs.first().map_or("", String::as_str)
    }

    pub(super) fn mark_unknowns(&self, answer: &str) -> Marked {
        let (session, names) = (self.session()?, names(self.judgement()));
        let values = values(&names, answer)?;
        let (keywords, text) = (session.language.grammar.keywords(), values.iter().map(|(_, value)| normalise(value)));
        let text = text.collect::<Vec<_>>().join(" ");
        let words = text.split(|own: char| !own.is_ascii_alphabetic()).filter(|word| word.len() > 2);
        let solutions = self.truth.answers.iter().flatten().flat_map(|found| &found.0);
        let is_known = |word: &str| {
            keywords.iter().any(|own| own.contains(word)) || solutions.clone().any(|(_, value)| value.contains(word))
        };
        session.refuse_strangers(words.filter(|word| !is_known(word)).map(str::to_owned))?;
        let ask = |open: &str, close: &str| {
            let mut parts = self.judgement().split('?');
            let mut text = parts.next().unwrap_or_default().to_owned();
            for (name, rest) in parts.map(split_name) {
                match values.iter().find(|(own, _)| *own == name) {
                    Some((_, value)) => text.extend([open, value, close, rest]),
                    None => text.extend(["?", name, rest]),
                }
            }
            self.ask(&Request { programs: vec![text], all: false, show: None, ..self.request.clone() })
        };
        // A term needs parentheses to stay whole in its place, and a store or a name can have none.
        let report =
            Some(ask("(", ")")).filter(|own| own.status != Status::SyntaxError).unwrap_or_else(|| ask(" ", " "));
        match (report.status, report.error) {
            (Status::Ok, _) if values.len() < names.len() || values.iter().any(|(_, value)| value.contains('?')) => {
                Err(unfinished("right so far, but an unknown is left"))
            }
            (Status::Ok, _) => Ok("with that put in, the judgement holds".to_owned()),
            (Status::SyntaxError, Some(fault)) => Err(Stop::usage(fault.message)),
            (Status::Limit, Some(fault)) => Err(Stop::new(Status::Limit, fault)),
            _ => Err(wrong("with that put in, the judgement has no derivation")),
        }
    }
}
