//! Answers that are a term, a part of the program, or a set of its variables.

use super::{Marked, unfinished, wrong};
use crate::chapter::Kind;
use crate::query::Request;
use crate::query::check::items_of;
use crate::query::session::Session;
use crate::query::stop::{Asked, Stop};
use crate::report::Report;
use crate::syntax::{Parsed, Parser, Term, normalise, offset};

/// The text of the program that a failure underlines.
pub fn blamed<'r>(request: &'r Request, truth: &Report) -> Option<&'r str> {
    let (text, place) = (request.programs.first()?, truth.error.as_ref()?.place.as_ref()?);
    let (start, end) = (offset(text, place.line, place.column), offset(text, place.end_line, place.end_column));
    text.get(start as usize..end as usize).filter(|_| place.file.is_none())
}

/// How many different stretches of a text stand in brackets, other than the whole and a lone letter.
fn groups(text: &str) -> usize {
    let (mut open, mut groups, mut inside) = (Vec::new(), Vec::new(), String::new());
    for character in text.chars().filter(|character| !character.is_whitespace()) {
        match character {
            '(' | '{' => open.push(inside.len()),
            ')' | '}' => groups.extend(open.pop().map(|start| start..inside.len())),
            _ => inside.push(character),
        }
    }
    // Brackets around the same stretch close one after the other.
    groups.dedup();
    groups.iter().filter(|group| (2..inside.len()).contains(&group.len())).count()
}

impl Session<'_> {
    /// Reads a whole text. A `?` in it leaves the answer unfinished.
    pub(super) fn reply<T>(&self, text: &str, read: &dyn Fn(&mut Parser) -> Parsed<T>) -> Asked<T> {
        let parsed = self.language.grammar.read_loosely(text, self.request.limits, &|parser| {
            let value = read(parser)?;
            parser.finish().map(|()| (value, parser.unknowns))
        });
        match parsed.map_err(|error| Stop::syntax(*error, text, None))? {
            (value, 0) => Ok(value),
            _ => Err(unfinished("a part of the answer is left to fill in")),
        }
    }

    /// Any words can be read as variables, so those that the exercise does not have make a text unreadable.
    pub(super) fn refuse_strangers(&self, names: impl IntoIterator<Item = String>) -> Asked<()> {
        let Request { programs, with, store, .. } = self.request;
        let texts: Vec<String> = programs.iter().chain(with).chain(store).map(|text| normalise(text)).collect();
        let is_known = |name: &str| {
            let name = name.trim_end_matches('\'');
            let is_gap = |character: char| !(character.is_alphanumeric() || character == '_') || character == 'λ';
            texts.iter().flat_map(|text| text.split(is_gap)).any(|word| word == name)
        };
        match names.into_iter().find(|name| !is_known(name)) {
            Some(name) => Err(Stop::usage(format!("the exercise has no variable `{name}`"))),
            None => Ok(()),
        }
    }

    pub(super) fn free_names(&self, term: &Term) -> Vec<String> {
        let unbindable =
            term.shared_subterms().filter(|part| matches!(part, Term::Name(..))).filter_map(Term::as_symbol);
        self.language.grammar.free_variables(term).into_iter().chain(unbindable).map(|name| name.to_string()).collect()
    }

    pub(super) fn term(&self, text: &str) -> Asked<Term> {
        let sort = self.program_sort()?;
        self.reply(text, &|parser| parser.term(sort))
    }

    /// Points at the first part in which a term departs from the one that is wanted, unless that is all of it.
    pub(super) fn look_again(&self, given: &Term, wanted: &Term) -> String {
        let grammar = &self.language.grammar;
        let nameless = (grammar.nameless(given), grammar.nameless(wanted));
        let (mut part, mut own, mut other) = (given, &nameless.0, &nameless.1);
        while own.same_root(other)
            && let Some(at) = own.children().iter().zip(other.children()).position(|(own, other)| own != other)
        {
            (part, own, other) = (&part.children()[at], &own.children()[at], &other.children()[at]);
        }
        if std::ptr::eq(part, given) { String::new() } else { format!(": look again at `{}`", grammar.print(part)) }
    }

    pub(super) fn mark_term(&self, kind: &Kind, truth: &Report, answer: &str) -> Marked {
        let (grammar, given) = (&self.language.grammar, self.term(answer)?);
        let printed = truth.term.as_deref().unwrap_or_default();
        let wanted = truth.term.as_ref().map(|text| self.term(text)).transpose()?;
        if !wanted.as_ref().is_some_and(|wanted| grammar.alpha_equal(&given, wanted)) {
            self.refuse_strangers(self.free_names(&given))?;
            let reason = match &wanted {
                Some(wanted) if grammar.free_occurrences(&given) != grammar.free_occurrences(wanted) => {
                    ": look at which variables are free in it".to_owned()
                }
                Some(wanted) => self.look_again(&given, wanted),
                None => String::new(),
            };
            return Err(wrong(format!("that is another term{reason}")));
        }
        let brackets = |text: &str| text.matches(['(', '{']).count();
        if self.request.parens && groups(answer) < groups(printed) {
            Err(unfinished("that is the same term, but some of its grouping is not shown"))
        } else if *kind == Kind::TidyTerm && brackets(answer) > brackets(printed) {
            Err(unfinished("that is the same term, but more parentheses can go"))
        } else {
            Ok("the term is right".to_owned())
        }
    }

    pub(super) fn mark_subterm(&self, truth: &Report, answer: &str) -> Marked {
        let (grammar, given) = (&self.language.grammar, self.term(answer)?);
        let wanted = blamed(self.request, truth).map(|text| self.term(text)).transpose()?;
        let holds = |whole: &Term, part: &Term| whole.shared_subterms().any(|own| own == part);
        if wanted.as_ref().is_some_and(|wanted| grammar.alpha_equal(&given, wanted)) {
            return Ok("that is the place".to_owned());
        }
        self.refuse_strangers(self.free_names(&given))?;
        Err(wrong(match wanted {
            Some(wanted) if holds(&given, &wanted) => "the fault is inside that; name the part that causes it",
            _ => "that part is not at fault; take the premises from left to right",
        }))
    }

    pub(super) fn mark_variables(&self, truth: &Report, answer: &str) -> Marked {
        let (mut given, wanted) = (items_of(answer), truth.free.clone().unwrap_or_default());
        given.retain(|name| wanted.contains(name) || !["∅", "none", "empty", "closed", "and"].contains(&name.as_str()));
        self.refuse_strangers(given.iter().filter(|name| !wanted.contains(name)).cloned())?;
        if let Some(name) = given.iter().find(|name| !wanted.contains(name)) {
            return Err(wrong(format!("`{name}` has no free occurrence")));
        }
        if wanted.iter().any(|name| !given.contains(name)) {
            return Err(wrong("a variable that occurs free is missing"));
        }
        Ok("the set is right".to_owned())
    }
}
