//! Answers that are a type, a term, a set of names, or a value with its store.

use rustc_hash::FxHashMap;

use super::words::is_question;
use super::{Marked, unfinished, wants_work, wrong};
use crate::query::Command;
use crate::query::check::items_of;
use crate::query::session::Session;
use crate::query::stop::{Asked, Stop};
use crate::report::{Bindings, Report, Status};
use crate::syntax::{Kind, MapKind, MapNames, Parsed, Parser, SortId, Symbol, SyntaxError, Term};

/// The parts of a run's end that an answer gives.
#[derive(Default)]
struct Ending {
    value: Option<Term>,
    store: Option<Term>,
    output: Option<Vec<String>>,
}

/// Whether `special` is `general` with types put for its variables.
fn is_instance(special: &[Term], general: &[Term]) -> bool {
    let mut images: FxHashMap<Symbol, &Term> = FxHashMap::default();
    let mut pending: Vec<(&Term, &Term)> = general.iter().zip(special).collect();
    while let Some((general, special)) = pending.pop() {
        match general {
            Term::Name(name, _) if *images.entry(*name).or_insert(special) == special => {}
            Term::Name(..) => return false,
            _ if general.same_root(special) => pending.extend(general.children().iter().zip(special.children())),
            _ => return false,
        }
    }
    true
}

/// Consumes `label:`.
fn eat_label(parser: &mut Parser, label: &str) -> bool {
    let is_labelled = parser.peek().is(label) && parser.look(1).is(":");
    parser.at += 2 * usize::from(is_labelled);
    is_labelled
}

impl Session<'_> {
    /// Reads a whole text. A `?` in it leaves the answer unfinished.
    fn reply<T>(&self, text: &str, read: &dyn Fn(&mut Parser) -> Parsed<T>) -> Asked<T> {
        let parsed = self.language.grammar.read_loosely(text, self.request.limits, &|parser| {
            let value = read(parser)?;
            parser.finish().map(|()| (value, parser.unknowns))
        });
        match parsed.map_err(|error| Stop::syntax(*error, text, None))? {
            (value, 0) => Ok(value),
            _ => Err(unfinished("a part of the answer is left to fill in")),
        }
    }

    pub(super) fn mark_result(&mut self, truth: &Report, answer: &str) -> Marked {
        match self.request.command {
            _ if is_question(self.request) => Err(Stop::usage("answer yes or no, or write a derivation")),
            Command::Type => self.mark_type(truth, answer),
            Command::Parse | Command::Subst => self.mark_term(truth, answer),
            Command::Fv => free_variables(truth, answer),
            Command::Run | Command::Steps | Command::Derive | Command::Denote => self.mark_ending(truth, answer),
            _ => Err(Stop::usage("this exercise has no answer that can be marked")),
        }
    }

    fn types(&self) -> Asked<SortId> {
        self.language.grammar.types.ok_or_else(|| self.lacks("typing rules"))
    }

    /// Reads `TYPE`, with any `where x : TYPE, …` after it.
    fn typing(&self, text: &str) -> Asked<(Term, Vec<(Symbol, Term)>)> {
        let types = self.types()?;
        self.reply(text, &|parser| {
            let _ = eat_label(parser, "type") || parser.eat(":");
            let (own, mut free) = (parser.term(types)?, Vec::new());
            while (parser.eat("where") || parser.eat("with") || parser.eat(",")) && !parser.is_done() {
                let Kind::Word(name) = parser.peek().kind else { return Err(parser.unexpected("a variable")) };
                parser.at += 1;
                parser.expect(":")?;
                free.push((name, parser.term(types)?));
            }
            Ok((own, free))
        })
    }

    fn mark_type(&self, truth: &Report, answer: &str) -> Marked {
        let (own, free) = self.typing(answer)?;
        let not_it = || wrong("the program does not have that type");
        let principal = truth.ty.as_ref().filter(|_| truth.status == Status::Ok).ok_or_else(not_it)?;
        let (mut given, mut wanted) = (vec![own], vec![self.typing(principal)?.0]);
        for (name, own) in free {
            let inferred = truth.environment.as_ref().and_then(|types| types.get(name.as_str()));
            let inferred = inferred.ok_or_else(|| wrong(format!("no type is to be found for `{name}`")))?;
            given.push(own);
            wanted.push(self.typing(inferred)?.0);
        }
        match (is_instance(&given, &wanted), is_instance(&wanted, &given)) {
            (true, true) => Ok("the type is right".to_owned()),
            (true, false) => Err(wrong(
                "the program has that type, but it is an instance of a more general one, so it is not principal",
            )),
            (false, true) => Err(wrong("that type is too general: the rules force more than it says")),
            (false, false) => Err(not_it()),
        }
    }

    /// Holds the type that a correct derivation concludes to the exercise.
    pub(super) fn mark_derived_type(&mut self, truth: &Report, found: &Term) -> Asked<()> {
        match &self.request.is {
            Some(asked) if !is_instance(&[self.typing(asked)?.0], std::slice::from_ref(found)) => {
                Err(wrong(format!("the derivation is correct, but the exercise asks for the type {asked}")))
            }
            None if !wants_work(self.request) => {
                let found = self.display.term(found)?;
                self.mark_type(truth, &found).map(drop)
            }
            _ => Ok(()),
        }
    }

    /// The sort of what a run of the program gives besides its store, if it gives anything.
    fn value_sort(&self) -> Option<SortId> {
        let (language, sort) = (self.language, self.program_sort().ok()?);
        let Some(judgement) = language.evaluation(sort).map(|id| language.judgement(id)) else { return Some(sort) };
        Some(language.grammar.whole(judgement.outputs[judgement.result(&language.grammar, &[])?].sort))
    }

    fn mark_term(&self, truth: &Report, answer: &str) -> Marked {
        let (grammar, sort) = (&self.language.grammar, self.program_sort()?);
        let term = |text: &str| self.reply(text, &|parser| parser.term(sort));
        let (given, wanted) = (term(answer)?, truth.term.as_ref().ok_or_else(|| wrong("that is not the term"))?);
        let (groups, free) = (|text: &str| text.matches(['(', '{']).count(), |term| grammar.free_occurrences(term));
        match term(wanted)? {
            own if !grammar.alpha_equal(&given, &own) => Err(wrong(if free(&given) == free(&own) {
                "that is not the term"
            } else {
                "that is not the term: look at which variables are free in it"
            })),
            _ if self.request.parens && groups(answer) < groups(wanted) => {
                Err(unfinished("that is the same term, but some of its grouping is not shown"))
            }
            _ => Ok("the term is right".to_owned()),
        }
    }

    /// Reads a value, a store or both, as `run` prints them or as a configuration.
    fn ending(&self, text: &str, names: &MapNames) -> Asked<Ending> {
        let store_sort = self.language.grammar.map_sort(MapKind::Store).map(|(sort, _)| sort);
        let (text, output) =
            text.split_once("output:").map_or((text, None), |(text, items)| (text, Some(items_of(items))));
        let (text, labelled) = text.split_once("store:").map_or((text, None), |(text, store)| (text, Some(store)));
        let store = |parser: &mut Parser| {
            parser.maps = Some(names.clone());
            parser.term(store_sort.ok_or_else(|| parser.unexpected("the end"))?)
        };
        let read = |parser: &mut Parser| {
            if parser.is_done() {
                return Ok((None, None));
            }
            let alone = store(parser).and_then(|store| parser.finish().map(|()| (None, Some(store))));
            alone.or_else(|as_store| {
                (parser.at, parser.unknowns) = (0, 0);
                let both = self.configuration_of(parser, &store);
                both.map_err(|error| SyntaxError::furthest(Some(error), as_store))
            })
        };
        let (value, unlabelled) = self.reply(text.trim_end().trim_end_matches([',', ';']), &read)?;
        Ok(Ending { value, store: labelled.map(|text| self.reply(text, &store)).transpose()?.or(unlabelled), output })
    }

    fn configuration_of(
        &self,
        parser: &mut Parser,
        store: &dyn Fn(&mut Parser) -> Parsed<Term>,
    ) -> Parsed<(Option<Term>, Option<Term>)> {
        eat_label(parser, "value");
        let is_bracketed = parser.eat("⟨");
        let value = parser.term(self.value_sort().ok_or_else(|| parser.unexpected("a store"))?)?;
        let store = if parser.eat(",") { Some(store(parser)?) } else { None };
        if is_bracketed {
            parser.expect("⟩")?;
        }
        Ok((Some(value), store))
    }

    fn mark_ending(&mut self, truth: &Report, answer: &str) -> Marked {
        let (language, mut names) = (self.language, MapNames::default());
        let store_sort = language.grammar.map_sort(MapKind::Store).map(|(sort, _)| sort);
        if let Some(sort) = store_sort {
            let subject = self.subject()?;
            names.start(sort, Term::Map(self.situation(subject.term())?.store));
        }
        let given = self.ending(answer, &names)?;
        if truth.status != Status::Ok {
            return Err(wrong("the program does not end that way"));
        }
        let read = |text: Option<String>| text.map_or(Ok(Ending::default()), |text| self.ending(&text, &names));
        let (value, store) =
            (read(truth.value.clone())?.value, read(truth.store.as_ref().map(Bindings::as_store))?.store);
        let is_same_store =
            |own: &Term| store_sort.zip(store).is_some_and(|(sort, store)| language.same(sort, own, &store));
        let parts = [
            ("value", given.value.map(|own| value.is_some_and(|value| language.grammar.alpha_equal(&own, &value)))),
            ("store", given.store.as_ref().map(is_same_store)),
            ("output", given.output.map(|own| own == truth.output)),
        ];
        let named =
            |verdict| parts.iter().filter(|(_, own)| *own == Some(verdict)).map(|(part, _)| *part).collect::<Vec<_>>();
        let said =
            |parts: &[&str]| format!("the {} {}", parts.join(" and the "), if parts.len() == 1 { "is" } else { "are" });
        match (&named(true)[..], &named(false)[..]) {
            ([], []) => Err(unfinished("there is no answer yet")),
            (right, []) => Ok(format!("{} right", said(right))),
            ([], mistaken) => Err(wrong(format!("{} not right", said(mistaken)))),
            (right, mistaken) => Err(wrong(format!("{} right, but {} not", said(right), said(mistaken)))),
        }
    }
}

fn free_variables(truth: &Report, answer: &str) -> Marked {
    let (mut given, wanted) = (items_of(answer), truth.free.clone().unwrap_or_default());
    given.retain(|name| wanted.contains(name) || !["∅", "none", "empty", "closed", "and"].contains(&name.as_str()));
    match (given.iter().any(|name| !wanted.contains(name)), wanted.iter().any(|name| !given.contains(name))) {
        (false, false) => Ok("the set is right".to_owned()),
        (true, _) => Err(wrong("one of those names has no free occurrence")),
        (false, true) => Err(wrong("a variable that occurs free is missing")),
    }
}
