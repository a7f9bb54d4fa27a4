//! One request to one language: reads its programs and flags, and gathers the report.

use super::report::{Bindings, Fault, Place, Report, Status};
use super::stop::{Asked, Stop, place};
use super::{Library, Request};
use crate::limits::{Budget, Limit, Watch};
use crate::rules::{Display, Explanation, Language, Situation};
use crate::syntax::{Map, MapKind, Mode, Parsed, Parser, Program, SortId, SortKind, SyntaxError, Term, position};

pub struct Session<'a> {
    pub library: &'a Library,
    pub request: &'a Request,
    pub language: &'a Language,
    pub watch: Option<Watch>,
    /// Prints everything in the report, within the output limit.
    pub display: Display<'a>,
    pub report: Report,
}

/// A program that was read.
pub struct Subject<'a> {
    pub text: &'a str,
    pub sort: SortId,
    pub program: Program,
}

/// A program longer than this is not tried in other languages when it cannot be read.
const LONGEST_GUESS: usize = 1 << 16;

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
        Session { library, request, language, watch, display, report }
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

    /// Reads a program. `file` names its text, unless that is the request's only program.
    pub fn read(&mut self, text: &'a str, file: Option<&str>) -> Asked<Subject<'a>> {
        let grammar = &self.language.grammar;
        let sort = match &self.request.sort {
            None => grammar.program.ok_or_else(|| self.lacks("programs"))?,
            Some(name) => (grammar.metavariable(name).map(|(_, sort)| sort))
                .filter(|&sort| grammar.sort(sort).map().is_none())
                .ok_or_else(|| self.lacks(&format!("sort of terms with the metavariable `{name}`")))?,
        };
        let program = grammar
            .read_program(text, sort, self.request.limits)
            .map_err(|error| Stop::syntax(self.advise(*error, text, sort), text, file))?;
        for (span, message) in &program.warnings {
            let (line, column, _) = position(text, span.start);
            self.report.warnings.push(format!("{line}:{column}: {message}"));
        }
        Ok(Subject { text, sort, program })
    }

    /// Adds to a syntax error the sort or the language in which the text can be read.
    fn advise(&self, mut error: SyntaxError, text: &str, asked: SortId) -> SyntaxError {
        if error.limit.is_some() || text.len() > LONGEST_GUESS {
            return error;
        }
        let (language, limits) = (self.language, self.request.limits);
        let reads = |language: &Language, sort| language.grammar.read_program(text, sort, limits).is_ok();
        let mut sorts = language.asks.derive.iter().map(|&id| language.subject_sort(id));
        if let Some(sort) =
            sorts.find(|&sort| sort != asked && reads(language, sort)).map(|sort| language.grammar.sort(sort))
        {
            error.notes.push(format!(
                "this is {}; to ask about it as one, add `--as {}`",
                sort.a_noun(),
                sort.names[0]
            ));
            return error;
        }
        let mut names = self.library.languages();
        let likeness =
            |name: &String| name.chars().zip(language.name.chars()).take_while(|(one, other)| one == other).count();
        names.sort_by_key(|name| std::cmp::Reverse(likeness(name)));
        let mut others =
            names.iter().filter(|name| **name != language.name).filter_map(|name| self.library.language(name).ok());
        if let Some(other) = others.find(|other| other.grammar.program.is_some_and(|sort| reads(other, sort))) {
            error.message += &format!("; it is a program of `{}`, not of `{}`", other.name, language.name);
        }
        error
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
        Ok(Situation { store, input, ..Situation::default() })
    }

    /// The types that `--env` gives to variables.
    pub fn environment(&self) -> Asked<Map> {
        let grammar = &self.language.grammar;
        let Some(text) = &self.request.env else { return Ok(Map::default()) };
        let variables = grammar.sort_ids().find(|&sort| grammar.sort(sort).kind == SortKind::Variable);
        let (variables, types) =
            variables.zip(grammar.types).ok_or_else(|| self.lacks("typed variables, so --env has no meaning"))?;
        self.flag("--env", text, |parser| {
            let (mut environment, is_braced) = (Map::default(), parser.eat("{"));
            parser.eat("∅");
            while !parser.is_done() && !parser.peek().is("}") {
                let variable = parser.term(variables)?;
                parser.expect(":")?;
                environment.insert(variable, parser.term(types)?);
                parser.eat(",");
            }
            if is_braced { parser.expect("}").map(|()| environment) } else { Ok(environment) }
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
