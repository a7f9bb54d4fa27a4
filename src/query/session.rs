//! One request to one language: reads its programs and flags, and gathers the report.

use super::advice::Standing;
use super::stop::{Asked, Stop, place};
use super::{Library, Request};
use crate::limits::{Budget, Limit, Watch};
use crate::report::{Bindings, Fault, Place, Report, Status};
use crate::rules::{Display, Explanation, Language, Situation};
use crate::syntax::{
    Kind, Map, MapKind, Mode, Parsed, Parser, Program, SortId, SortKind, Symbol, SyntaxError, Term, position,
};

pub struct Session<'a> {
    pub library: &'a Library,
    pub request: &'a Request,
    pub language: &'a Language,
    pub watch: Option<Watch>,
    /// Prints everything in the report, within the output limit.
    pub display: Display<'a>,
    pub report: Report,
    /// The store of a program that was written as a configuration.
    pub configuration: Option<Map>,
}

/// A program that was read.
pub struct Subject<'a> {
    pub text: &'a str,
    pub sort: SortId,
    pub program: Program,
}

impl Subject<'_> {
    pub fn term(&self) -> &Term {
        &self.program.term
    }

    /// Where a subterm was typed, if it was.
    pub fn place(&self, part: &Term) -> Option<Place> {
        self.program.span(part.origin()).map(|span| place(self.text, span))
    }

    pub fn stop(&self, status: Status, Explanation { message, rule, subject, notes }: Explanation) -> Stop {
        Stop::new(status, Fault { rule, place: self.place(&subject), notes, ..Fault::new(message) })
    }
}

impl<'a> Session<'a> {
    pub fn new(library: &'a Library, request: &'a Request, language: &'a Language, watch: Option<Watch>) -> Self {
        let display = Display::new(language, request.limits.output);
        let report = Report { language: Some(language.name.clone()), layout: request.show, ..Report::default() };
        Session { library, request, language, watch, display, report, configuration: None }
    }

    pub fn budget(&self, default_fuel: u64) -> Budget {
        Budget::new(self.request.limits, default_fuel, self.watch.clone())
    }

    /// Refuses a command that the language has no judgement for.
    pub fn lacks(&self, what: &str) -> Stop {
        Stop::usage(format!("`{}` has no {what}", self.language.name))
    }

    /// The request's one program.
    pub fn subject(&mut self) -> Asked<Subject<'a>> {
        match &self.request.programs[..] {
            [text] => self.read(text, None),
            programs => Err(Stop::usage(format!("this command reads one program, and was given {}", programs.len()))),
        }
    }

    /// The sort that the request's programs are read as.
    pub fn program_sort(&self) -> Asked<SortId> {
        let grammar = &self.language.grammar;
        match &self.request.sort {
            None => grammar.program.ok_or_else(|| self.lacks("programs")),
            Some(name) => (grammar.metavariable(name).map(|(_, sort)| sort))
                .filter(|&sort| grammar.sort(sort).map().is_none())
                .ok_or_else(|| self.lacks(&format!("sort of terms with the metavariable `{name}`"))),
        }
    }

    /// Reads a program. `file` names its text, unless that is the request's only program.
    pub fn read(&mut self, text: &'a str, file: Option<&str>) -> Asked<Subject<'a>> {
        let grammar = &self.language.grammar;
        let mut sort = self.program_sort()?;
        let mut program = grammar.read_program(text, sort, self.request.limits);
        if program.as_ref().is_err_and(|error| error.limit.is_none() && self.request.sort.is_none())
            && let Some(other) = self.sort_of_configuration(text)
        {
            sort = other;
            program = grammar.read_program(text, sort, self.request.limits);
        }
        let program = program.map_err(|mut error| {
            let now = Standing::Unreadable(error.reached);
            let advice = error.limit.is_none().then(|| self.advise(text, sort, error.span, now)).flatten();
            error.message.extend(advice.map(|advice| format!("; {advice}")));
            Stop::syntax(*error, text, file)
        })?;
        if let Some(file) = file.filter(|_| program.rest_of_configuration.is_some()) {
            return Err(Stop::usage(format!(
                "{file} must be a term, not a configuration; give its store with --store"
            )));
        }
        let subject = Subject { text, sort, program };
        self.configure(&subject)?;
        let warnings = subject.program.warnings.iter().map(|(span, message)| (Some(*span), message.clone()));
        for (span, message) in warnings.chain(self.doubts(&subject)) {
            let place = span.map(|span| position(text, span.start));
            let place = place.map_or_else(String::new, |(line, column, _)| format!("{line}:{column}: "));
            self.report.warnings.push(place + &message);
        }
        Ok(subject)
    }

    /// Reads the text of a flag.
    pub fn flag<T>(&self, name: &str, text: &str, read: impl FnOnce(&mut Parser) -> Parsed<T>) -> Asked<T> {
        let grammar = &self.language.grammar;
        let parsed = grammar.tokens(text, Mode::Notation).and_then(|tokens| {
            let mut parser = Parser::new(grammar, text, &tokens, Mode::Notation);
            parser.limits = self.request.limits;
            let value = read(&mut parser)?;
            parser.finish()?;
            match tokens.iter().find(|token| parser.unknowns > 0 && token.is("?")) {
                Some(token) => Err(SyntaxError::new("nothing can be left as `?` here", token.span)),
                None => Ok(value),
            }
        });
        parsed.map_err(|error| {
            Stop::syntax(SyntaxError { message: format!("in {name}: {}", error.message), ..*error }, text, Some(name))
        })
    }

    /// The store and the input that a program starts with.
    pub fn situation(&self, program: &Term) -> Asked<Situation> {
        let (language, grammar) = (self.language, &self.language.grammar);
        let store = match (&self.request.store, grammar.map_sort(MapKind::Store)) {
            (None, _) => language.initial_store(program),
            (Some(text), Some((sort, _))) => {
                let read = |parser: &mut Parser| if parser.is_done() { Ok(None) } else { parser.term(sort).map(Some) };
                self.flag("--store", text, read)?.and_then(|store| store.as_map().cloned()).unwrap_or_default()
            }
            (Some(_), None) => return Err(self.lacks("store, so --store has no meaning")),
        };
        let input = match (&self.request.input, language.asks.input) {
            (None, _) => Vec::new(),
            (Some(text), Some(stream)) => self.flag("--input", text, |parser| {
                let mut items = Vec::new();
                while !parser.is_done() {
                    items.push(parser.term(grammar.production(stream.link).holes[stream.item])?);
                    parser.eat(",");
                }
                Ok(items)
            })?,
            (Some(_), None) => return Err(self.lacks("input, so --input has no meaning")),
        };
        let store = self.configuration.clone().unwrap_or(store);
        Ok(Situation { store, input, ..Situation::default() })
    }

    /// The types that `--env` gives to variables.
    pub fn environment(&self) -> Asked<Map> {
        self.declarations().map(|(variables, _)| variables)
    }

    /// The types that `--env` gives to variables, and the names that it gives the type of a location.
    pub(super) fn declarations(&self) -> Asked<(Map, Vec<Symbol>)> {
        let grammar = &self.language.grammar;
        let Some(text) = &self.request.env else { return Ok(Default::default()) };
        let variables = grammar.sort_ids().find(|&sort| grammar.sort(sort).kind == SortKind::Variable);
        let (variables, types) =
            variables.zip(grammar.types).ok_or_else(|| self.lacks("typed variables, so --env has no meaning"))?;
        let location_types = grammar.map_sort(MapKind::Typing).map(|(_, typing)| typing.value);
        self.flag("--env", text, |parser| {
            let mut locations = Vec::new();
            let (mut environment, is_braced) = (Map::default(), parser.eat("{"));
            parser.eat("∅");
            while !parser.is_done() && !parser.peek().is("}") {
                if let Kind::Address(_) = parser.peek().kind {
                    let message = "this is a location, which gets its type from its value in --store";
                    return Err(SyntaxError::new(message, parser.peek().span));
                }
                let variable = parser.term(variables)?;
                parser.expect(":")?;
                let start = parser.at;
                if location_types.is_some_and(|sort| sort != types && parser.term(sort).is_ok()) {
                    locations.extend(variable.as_symbol());
                } else {
                    parser.at = start;
                    environment.insert(variable, parser.term(types)?);
                }
                parser.eat(",");
            }
            if is_braced {
                parser.expect("}")?;
            }
            Ok((environment, locations))
        })
    }

    /// A store as the report holds it.
    pub fn bindings(&mut self, store: &Map) -> Result<Bindings, Limit> {
        let entry = |(key, value)| {
            self.display.printer.charge(8)?;
            Ok((self.display.term(key)?, self.display.term(value)?))
        };
        store.sorted().into_iter().map(entry).collect::<Result<_, _>>().map(Bindings)
    }
}
