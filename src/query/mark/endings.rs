//! Answers that tell how a run ends: its value, its store and its output.

use super::types::is_instance;
use super::{Marked, unfinished, wrong};
use crate::chapter::Kind;
use crate::query::check::items_of;
use crate::query::session::Session;
use crate::query::stop::{Asked, Stop};
use crate::query::{Command, Request};
use crate::report::{Bindings, Report, Status};
use crate::syntax::{self, MapKind, MapNames, Parsed, Parser, SortId, SyntaxError, Term};

/// The parts of a run's end that an answer gives.
#[derive(Default)]
struct Ending {
    value: Option<Term>,
    ty: Option<Term>,
    store: Option<Term>,
    output: Option<Vec<String>>,
}

impl Session<'_> {
    /// The sort of what a run of the program gives besides its store, if it gives anything.
    pub(super) fn value_sort(&self) -> Option<SortId> {
        let (language, sort) = (self.language, self.program_sort().ok()?);
        let Some(judgement) = language.evaluation(sort).map(|id| language.judgement(id)) else { return Some(sort) };
        Some(language.grammar.whole(judgement.outputs[judgement.result(&language.grammar, &[])?].sort))
    }

    fn store_sort(&self) -> Option<SortId> {
        self.language.grammar.map_sort(MapKind::Store).map(|(sort, _)| sort)
    }

    /// Lets an answer call the first store by a name, as in `σ[1/x]`.
    fn store_names(&mut self) -> Asked<MapNames> {
        let mut names = MapNames::default();
        if let Some(sort) = self.store_sort() {
            let subject = self.subject()?;
            names.start(sort, Term::Map(self.situation(subject.term())?.store));
        }
        Ok(names)
    }

    fn read_store(&self, parser: &mut Parser, names: &MapNames) -> Parsed<Term> {
        let sort = self.store_sort().ok_or_else(|| parser.unexpected("the end"))?;
        // Any word can name the first store, but only the store's own letter can be all that is said of the last.
        if let syntax::Kind::Word(word) = parser.peek().kind
            && (parser.look(1).kind == syntax::Kind::End || parser.look(1).is("⟩") || parser.look(1).is(">"))
            && parser.grammar.metavariable(word.as_str()).is_none_or(|(_, own)| own != sort)
        {
            return Err(parser.unexpected("a store"));
        }
        parser.maps = Some(names.clone());
        parser.term(sort)
    }

    /// Reads a value, a store or both, as `run` prints them or as a configuration.
    fn ending(&self, text: &str, names: &MapNames) -> Asked<Ending> {
        // A denotation may be given lifted, as `⌊6⌋`.
        let text = text.trim().strip_prefix('⌊').and_then(|text| text.strip_suffix('⌋')).unwrap_or(text);
        let (text, output) =
            text.split_once("output:").map_or((text, None), |(text, items)| (text, Some(items_of(items))));
        let (text, labelled) = text.split_once("store:").map_or((text, None), |(text, store)| (text, Some(store)));
        let read = |parser: &mut Parser| {
            if parser.is_done() {
                return Ok(Ending::default());
            }
            let alone = self.read_store(parser, names).and_then(|store| parser.finish().map(|()| store));
            alone.map(|store| Ending { store: Some(store), ..Ending::default() }).or_else(|as_store| {
                (parser.at, parser.unknowns) = (0, 0);
                self.read_configuration(parser, names).map_err(|error| SyntaxError::furthest(Some(error), as_store))
            })
        };
        let ending = self.reply(text.trim_end().trim_end_matches([',', ';']), &read)?;
        let labelled = labelled.map(|text| self.reply(text, &|parser| self.read_store(parser, names))).transpose()?;
        Ok(Ending { store: labelled.or(ending.store), output, ..ending })
    }

    fn read_configuration(&self, parser: &mut Parser, names: &MapNames) -> Parsed<Ending> {
        let is_bracketed = parser.eat("⟨");
        let value = parser.term(self.value_sort().ok_or_else(|| parser.unexpected("a store"))?)?;
        let types = parser.grammar.types.filter(|_| parser.eat(":"));
        let ty = types.map(|types| parser.term(types)).transpose()?;
        let store = if parser.eat(",") { Some(self.read_store(parser, names)?) } else { None };
        if is_bracketed {
            parser.expect("⟩")?;
        }
        Ok(Ending { value: Some(value), ty, store, output: None })
    }

    /// Whether two texts give the same value and the same store.
    pub(super) fn is_same_ending(&mut self, kind: &Kind, one: &str, other: &str) -> Asked<bool> {
        let (language, names) = (self.language, self.store_names()?);
        let (one, other) = (self.ending(one, &names)?, self.ending(other, &names)?);
        Ok(match (kind, one.value.zip(other.value), one.store.zip(other.store).zip(self.store_sort())) {
            (Kind::Value, Some((one, other)), _) => language.grammar.alpha_equal(&one, &other),
            (Kind::Store, _, Some(((one, other), sort))) => language.same(sort, &one, &other),
            _ => false,
        })
    }

    /// The part that `kind` asks for must be there. Whatever else is given must be right too.
    pub(super) fn mark_ending(&mut self, kind: &Kind, truth: &Report, answer: &str) -> Marked {
        let (language, names) = (self.language, self.store_names()?);
        let given = self.ending(answer, &names)?;
        let truth_of = |text: Option<String>| match text.filter(|_| truth.status == Status::Ok) {
            Some(text) => self.ending(&text, &names),
            None => Ok(Ending::default()),
        };
        let (value, store) = (truth_of(truth.value.clone())?.value, truth.store.as_ref().map(Bindings::as_store));
        let store = truth_of(store.filter(|_| given.store.is_some()))?.store.zip(self.store_sort());
        let mut right = Vec::new();
        if let Some(own) = &given.value {
            if !value.as_ref().is_some_and(|value| language.grammar.alpha_equal(own, value)) {
                self.refuse_strangers(self.free_names(own))?;
                return Err(wrong(self.against_value(truth, own, value.as_ref())));
            }
            right.push("value");
        }
        let mistaken = |right: &[&str], reason: String| match right.first() {
            Some(part) => Err(wrong(format!("the {part} is right, but {reason}"))),
            None => Err(wrong(reason)),
        };
        if let Some((own, principal)) = given.ty.zip(truth.ty.as_ref())
            && !is_instance(&self.language.grammar, &[own], &[self.typing(principal)?.0])
        {
            return mistaken(&right, "the program does not have that type".to_owned());
        }
        if let Some(own) = &given.store {
            match &store {
                Some((store, sort)) if language.same(*sort, own, store) => right.push("store"),
                Some((store, sort)) => return mistaken(&right, self.against_store(*sort, own, store)),
                None => return mistaken(&right, "the program does not end with that store".to_owned()),
            }
        }
        match given.output {
            Some(own) if own == truth.output => right.push("output"),
            Some(_) => return mistaken(&right, "the output is not".to_owned()),
            None => {}
        }
        let (asked, verb) = (kind.name(), if right.len() == 1 { "is" } else { "are" });
        let said = format!("the {} {verb} right", right.join(" and the "));
        match right[..] {
            [] => Err(unfinished("there is no answer yet")),
            _ if right.contains(&asked.as_str()) => Ok(said),
            _ => Err(unfinished(format!("{said}; now give the {asked}"))),
        }
    }

    /// Why a term is not the program's value. The term is run itself, to see whether it is finished.
    fn against_value(&self, truth: &Report, given: &Term, wanted: Option<&Term>) -> String {
        let Some(wanted) = wanted else { return "the program does not end with that value".to_owned() };
        let (grammar, printed) = (&self.language.grammar, self.language.grammar.print(given));
        let request = Request { command: Command::Run, show: None, programs: vec![printed], ..self.request.clone() };
        let own = self.library.answer_live(&request, self.watch.clone(), None);
        let goes_on =
            own.value.and_then(|value| self.term(&value).ok()).is_some_and(|it| !grammar.alpha_equal(&it, given));
        let types = own.ty.zip(truth.ty.as_ref());
        let types = types.and_then(|(own, program)| self.typing(&own).ok().zip(self.typing(program).ok()));
        if goes_on {
            "that is not a finished result: the rules go on from it".to_owned()
        } else if types.is_some_and(|(own, program)| !is_instance(&self.language.grammar, &[program.0], &[own.0])) {
            "that cannot be the value, because it does not have the program's type".to_owned()
        } else {
            format!("the program ends with another value{}", self.look_again(given, wanted))
        }
    }

    /// Names the first entry that is not right.
    fn against_store(&self, sort: SortId, given: &Term, wanted: &Term) -> String {
        let grammar = &self.language.grammar;
        let default = grammar.sort(sort).map().and_then(|map| map.default.as_ref());
        let [given, wanted] = [given, wanted].map(|store| store.as_map().cloned().unwrap_or_default());
        for (key, _) in given.sorted().into_iter().chain(wanted.sorted()) {
            let name = grammar.print(key);
            match (given.get(key).or(default), wanted.get(key).or(default)) {
                (Some(own), Some(other)) if grammar.alpha_equal(own, other) => {}
                (_, None) => return format!("the final store has no `{name}`"),
                _ if given.get(key).is_none() => return format!("the store lacks an entry for `{name}`"),
                _ => return format!("in the final store `{name}` holds something else"),
            }
        }
        "the program ends with another store".to_owned()
    }

    pub(super) fn mark_output(&self, truth: &Report, answer: &str) -> Marked {
        let mut given = items_of(answer);
        if given == truth.output {
            return Ok("the output is right".to_owned());
        }
        given.retain(|item| !["none", "nothing", "∅"].contains(&item.to_lowercase().as_str()));
        let is_item = |item: &String| self.term(item).is_ok_and(|term| self.free_names(&term).is_empty());
        if let Some(item) = given.iter().find(|item| !is_item(item)) {
            return Err(Stop::usage(format!("`{item}` is nothing that a program prints")));
        }
        let agreed = given.iter().zip(&truth.output).take_while(|(own, other)| own == other).count();
        match (given.get(agreed), truth.output.get(agreed)) {
            (None, None) => Ok("the output is right".to_owned()),
            (None, Some(_)) => Err(wrong("the program prints more than that")),
            (Some(_), None) => Err(wrong("the program prints less than that")),
            (Some(item), Some(_)) => Err(wrong(format!("item {} of the output is not `{item}`", agreed + 1))),
        }
    }
}
