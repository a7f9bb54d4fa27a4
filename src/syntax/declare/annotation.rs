//! The annotations at the end of a line of productions: precedence, binders and distinct labels.

use super::{Defined, Statement};
use crate::syntax::form::{ATOM, Fixity, Form, Precedence};
use crate::syntax::grammar::Binder;
use crate::syntax::index::DOTS;
use crate::syntax::{Grammar, SortKind};

#[derive(Clone, Debug, Default)]
pub struct Annotation {
    pub precedence: Option<Precedence>,
    /// Each bound name, with the holes in which it is bound.
    pub binds: Vec<(String, Vec<String>)>,
    /// The holes that no two items of a sequence may fill alike.
    pub distinct: Vec<String>,
}

fn fixity(word: &str) -> Option<Fixity> {
    match word {
        "left" => Some(Fixity::Left),
        "right" => Some(Fixity::Right),
        "nonassoc" => Some(Fixity::Nonassoc),
        "prefix" => Some(Fixity::Prefix),
        _ => None,
    }
}

impl Annotation {
    /// Cuts a line at the two spaces before its annotation.
    pub fn split<'t>(line: &'t str, statement: &Statement) -> Defined<(&'t str, Annotation)> {
        let starts_annotation = |&(at, _): &(usize, &str)| {
            let first = line[at..].split_whitespace().next().unwrap_or("");
            !line[..at].trim().trim_end_matches('|').is_empty()
                && (first == "binds" || fixity(first).is_some() || first == "distinct" && line[..at].contains(DOTS))
        };
        let Some((at, _)) = line.match_indices("  ").find(starts_annotation) else {
            return Ok((line, Annotation::default()));
        };
        let mut annotation = Annotation::default();
        for part in line[at..].split(',') {
            let words: Vec<&str> = part.split_whitespace().collect();
            let level = words.get(1).and_then(|level| level.parse().ok()).filter(|&level| level < ATOM - 2);
            match (&words[..], words.first().and_then(|word| fixity(word)), level) {
                (["binds", name, "in", scope @ ..], ..) if !scope.is_empty() => {
                    annotation.binds.push(((*name).to_owned(), scope.iter().map(|&hole| hole.to_owned()).collect()));
                }
                (["distinct", name], ..) if line[..at].contains(DOTS) => annotation.distinct.push((*name).to_owned()),
                ([_, _] | [_, _, "shown"], Some(fixity), Some(level)) => {
                    annotation.precedence = Some(Precedence { fixity, level, shown: words.len() == 3 });
                }
                _ => {
                    return Err(statement.error(format!(
                        "`{}` is no annotation: write `left`, `right`, `nonassoc` or `prefix` with a level from 0 to \
                         997, `binds x in e`, or `distinct l` after a sequence",
                        part.trim()
                    )));
                }
            }
        }
        Ok((&line[..at], annotation))
    }

    /// Refuses a `distinct` that no sequence took.
    pub fn check_distinct(&self, statement: &Statement) -> Defined<()> {
        match self.distinct.first() {
            Some(name) => Err(statement.error(format!("`distinct` names `{name}`, which is in no item of a sequence"))),
            None => Ok(()),
        }
    }

    pub fn binders(&self, form: &Form, grammar: &Grammar, statement: &Statement) -> Defined<Vec<Binder>> {
        let holes: Vec<_> = form.holes().collect();
        let child = |name: &String| {
            let mut found = (0..holes.len()).filter(|&child| holes[child].0.as_str() == name);
            match (found.next(), found.next()) {
                (Some(child), None) => Ok(child),
                _ => Err(statement.error(format!("`binds` names `{name}`, which must stand once in `{form}`"))),
            }
        };
        let binder = |(name, scope): &(String, Vec<String>)| {
            let binder = Binder { name: child(name)?, scope: scope.iter().map(child).collect::<Defined<_>>()? };
            if grammar.sort(holes[binder.name].1).kind != SortKind::Variable {
                return Err(statement.error(format!("`{name}` is not a variable, so it cannot be bound")));
            }
            Ok(binder)
        };
        self.binds.iter().map(binder).collect()
    }
}
