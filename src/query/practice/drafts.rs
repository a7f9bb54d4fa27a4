//! Makes up the program of a problem and the flags that go with it. Terms here are small, so they may be recursed over.

use super::waste::Habits;
use super::worth;
use crate::query::stop::{Asked, Stop};
use crate::query::{Command, Library, Request};
use crate::report::{Report, Status};
use crate::rules::{Language, Situation};
use crate::sorting::Sorting;
use crate::syntax::{Ctor, MapKind, SortId, SortKind, Term};
use crate::theorems::Generator;

/// Numbers that are easy to calculate with, and seldom make an operation idle.
const NUMBERS: [i64; 14] = [0, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 5, 6, 7];
const LARGEST_TERM: u32 = 32;
const LONGEST_PROGRAM: usize = 90;
const MOST_INPUT: usize = 3;

/// A problem with its solution.
pub struct Draft {
    pub request: Request,
    pub working: Option<Report>,
    pub answer: Report,
}

pub struct Author<'a> {
    pub library: &'a Library,
    pub language: &'a Language,
    pub generator: Generator<'a>,
    pub habits: Habits,
    pub programs: SortId,
    /// What every problem asks, but for its program.
    model: &'a Request,
}

impl<'a> Author<'a> {
    pub fn new(library: &'a Library, language: &'a Language, model: &'a Request, seed: u64) -> Asked<Self> {
        let lacks = |what: &str| Stop::usage(format!("`{}` has no {what}", language.name));
        let programs = language.grammar.program.ok_or_else(|| lacks("programs"))?;
        let (asks, has_big_steps) = (&language.asks, language.evaluation(programs).is_some());
        match model.command {
            Command::Type if asks.typing.is_none() => return Err(lacks("typing rules")),
            Command::Canonical if asks.canonical.is_none() => return Err(lacks("canonical forms")),
            Command::Steps if asks.steps.is_none() => return Err(lacks("small-step rules; try `--kind derive`")),
            Command::Derive if !has_big_steps => return Err(lacks("big-step rules; try `--kind steps`")),
            Command::Run if asks.steps.is_none() && !has_big_steps => return Err(lacks("rules that run a program")),
            Command::Check if asks.typing.is_none() && !has_big_steps => return Err(lacks("typing or big-step rules")),
            Command::Fv | Command::Subst if !language.grammar.has_binders() => return Err(lacks("binders")),
            _ => {}
        }
        let mut generator = Generator::new(language, seed, &[]);
        generator.has_addresses = false;
        if model.command == Command::Denote
            && let Some(least) = generator.catalogue.small_terms(programs).first()
            && let report = library.answer(&Request { programs: vec![language.grammar.print(least)], ..model.clone() })
            && report.status == Status::SyntaxError
        {
            return Err(lacks("denotation"));
        }
        Ok(Author { library, language, generator, habits: Habits::of(language), programs, model })
    }

    /// A construct for the next problem to have. Left to chance, most problems would be arithmetic.
    pub fn aim(&mut self) -> Option<Ctor> {
        let subjects = self.language.rules.iter().map(|rule| super::waste::subject(self.language, rule));
        let mut ctors: Vec<Ctor> = Vec::new();
        for ctor in subjects.filter(|subject| !subject.children().is_empty()).filter_map(Term::ctor) {
            if !ctors.contains(&ctor) {
                ctors.push(ctor);
            }
        }
        ctors.get(self.generator.below(ctors.len())).copied()
    }

    /// Draws one program, and gives its problem if that is worth doing.
    pub fn attempt(&mut self, aim: Option<Ctor>, is_soluble: bool) -> Option<Draft> {
        let (grammar, command) = (&self.language.grammar, self.model.command);
        let size = 4 + self.generator.below(11) as u32;
        let (term, situation) = self.generator.program(size).filter(|(term, _)| term.size() <= LARGEST_TERM)?;
        let term = aim.and_then(|ctor| self.around(ctor, &term)).unwrap_or(term);
        let is_open = matches!(command, Command::Parse | Command::Fv | Command::Subst);
        let mut term = self.redrawn(&term, self.programs, is_open);
        if !is_soluble {
            term = self.generator.vary(self.programs, &term, &mut Vec::new())?;
        }
        let has_aim = aim.is_none() || term.subterms().any(|part| part.ctor() == aim);
        if !has_aim || !self.looks_useful(&term, command) {
            return None;
        }
        let program = Some(grammar.print(&term)).filter(|text| text.chars().count() <= LONGEST_PROGRAM)?;
        let request = Request { programs: vec![program], ..self.model.clone() };
        match command {
            Command::Parse => worth::grouped(self.library, Request { parens: true, ..request }),
            Command::Fv | Command::Subst => self.about_variables(&term, request),
            Command::Type | Command::Canonical => worth::solved(self.library, request, is_soluble),
            Command::Check if self.language.asks.typing.is_some() => {
                self.spoilt(worth::solved(self.library, Request { command: Command::Type, ..request }, true)?)
            }
            Command::Check => {
                let draft = self.with_store(&term, situation, Request { command: Command::Derive, ..request })?;
                self.spoilt(draft)
            }
            _ => self.with_store(&term, situation, request),
        }
    }

    /// A program of the construct that is aimed at, where chance gave none. Only without types is one likely to be sound.
    fn around(&mut self, ctor: Ctor, drawn: &Term) -> Option<Term> {
        let (grammar, production) = (&self.language.grammar, self.language.grammar.production(ctor));
        let is_there = drawn.subterms().any(|part| part.ctor() == Some(ctor));
        if is_there
            || self.language.asks.typing.is_some()
            || production.sort != self.programs
            || !production.binders.is_empty()
        {
            return None;
        }
        let parts = production.holes.iter().map(|&hole| {
            let size = 2 + self.generator.below(4) as u32;
            self.generator.term(hole, size)
        });
        Some(grammar.node(ctor, parts.collect::<Option<Vec<_>>>()?))
    }

    /// The term with other numbers, and if it `is_open` with variables for some of them.
    fn redrawn(&mut self, term: &Term, sort: SortId, is_open: bool) -> Term {
        let grammar = &self.language.grammar;
        if term.as_integer().is_some() {
            let variables = grammar.sort_ids().find(|&own| grammar.sort(own).kind == SortKind::Variable);
            let variables = variables.filter(|_| is_open && self.generator.below(3) > 0);
            let variable = variables.and_then(|own| self.generator.name(own)).filter(|own| grammar.contains(sort, own));
            return variable.unwrap_or_else(|| self.number());
        }
        let Some(ctor) = term.ctor().filter(|_| !term.children().is_empty()) else { return term.clone() };
        let holes = term.children().iter().zip(&grammar.production(ctor).holes);
        grammar.node(ctor, holes.map(|(child, &hole)| self.redrawn(child, hole, is_open)).collect::<Vec<_>>())
    }

    fn number(&mut self) -> Term {
        Term::integer(NUMBERS[self.generator.below(NUMBERS.len())].into())
    }

    /// Gives the program a store and as much input as it reads.
    fn with_store(&mut self, term: &Term, situation: Situation, mut request: Request) -> Option<Draft> {
        let grammar = &self.language.grammar;
        if let Some((_, shape)) = grammar.map_sort(MapKind::Store) {
            let mut entries = Vec::new();
            for key in self.generator.catalogue.small_terms(shape.key) {
                if term.subterms().any(|part| *part == key)
                    && let Some(value) = situation.store.get(&key).or(shape.default.as_ref())
                {
                    let value = self.redrawn(value, shape.value, false);
                    entries.push(format!("{}={}", grammar.print(&key), grammar.print(&value)));
                }
            }
            entries.order();
            request.store = Some(entries.join(", ")).filter(|store| !store.is_empty());
        }
        let mut input = Vec::new();
        let run =
            |request: &Request| self.library.answer(&Request { command: Command::Run, show: None, ..request.clone() });
        let mut result = run(&request);
        while matches!(result.status, Status::Stuck | Status::RuntimeError)
            && self.language.asks.input.is_some()
            && input.len() < MOST_INPUT
        {
            input.push(NUMBERS[self.generator.below(NUMBERS.len())].to_string());
            request.input = Some(input.join(" "));
            result = run(&request);
        }
        let draft = (result.status == Status::Ok).then(|| worth::solved(self.library, request, true))??;
        self.all_matters(term, &draft.request, &result).then_some(draft)
    }

    /// A term in which some name is free and some is bound. What is put in often has the name of a binder.
    fn about_variables(&mut self, term: &Term, mut request: Request) -> Option<Draft> {
        let grammar = &self.language.grammar;
        let free = grammar.free_variables(term);
        if free.is_empty() || worth::constructs(term) < worth::FEWEST_RULES {
            return None;
        }
        if request.command == Command::Subst {
            let (with, _) = self.generator.program(2).filter(|(with, _)| with.size() <= 4)?;
            let with = self.redrawn(&with, self.programs, true);
            let mut names: Vec<String> = free.iter().map(ToString::to_string).collect();
            names.order();
            let name = names.swap_remove(self.generator.below(names.len()));
            request.with = Some(grammar.print(&with)).filter(|text| *text != name && self.wastes_nothing(&with));
            request.var = Some(name);
        }
        let answer = self.library.answer(&request);
        (answer.status == Status::Ok).then_some(Draft { request, working: None, answer })
    }

    /// The outline of a correct derivation, with another rule or another number on one line.
    fn spoilt(&mut self, draft: Draft) -> Option<Draft> {
        let mut nodes = draft.answer.derivation?.nodes;
        let (at, other) = (self.generator.below(nodes.len()), self.generator.below(nodes.len()));
        let conclusion = &nodes[at].conclusion;
        match conclusion.rfind(|own: char| own.is_ascii_digit()).filter(|_| self.generator.below(2) == 0) {
            Some(digit) => {
                let changed = if &conclusion[digit..=digit] == "2" { "3" } else { "2" };
                nodes[at].conclusion.replace_range(digit..=digit, changed);
            }
            None => nodes[at].rule = nodes[other].rule.clone(),
        }
        let lines = nodes.iter().map(|node| format!("{}{}  ({})", "  ".repeat(node.depth), node.conclusion, node.rule));
        let programs = vec![lines.collect::<Vec<_>>().join("\n")];
        let request = Request { programs, ..self.model.clone() };
        let answer = self.library.answer(&request);
        (answer.status == Status::Refuted).then_some(Draft { request, working: None, answer })
    }
}
