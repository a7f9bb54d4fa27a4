//! A denotation at a store: by the language's own equations, or by IMP's hand-written ones.

use super::approximant;
use super::table::{self, Layout, tuple};
use crate::interpreters::imp::Meaning;
use crate::limits::{Budget, Limit};
use crate::query::Engine;
use crate::query::session::{Session, Subject};
use crate::query::stop::{Asked, Stop, place};
use crate::report::{Fault, Status};
use crate::rules::{Bottom, Cause, Denotation, JudgementId, Situation, Solver};
use crate::sorting::Sorting;
use crate::syntax::{Map, MapKind, Term};

/// The work that takes a few seconds, by hand and by the equations.
const FUEL_BY_HAND: u64 = 240_000_000;
const FUEL_BY_EQUATIONS: u64 = 30_000_000;

/// A function of the store.
enum Function<'a> {
    ByHand(Meaning<'a>),
    ByEquations(JudgementId, &'a Term),
}

impl<'a> Session<'a> {
    pub(super) fn denote_at_store(&mut self) -> Asked<()> {
        let subject = self.subject()?;
        let store = self.situation(subject.term())?.store;
        let function = self.function(&subject)?;
        let fuel = if let Function::ByHand(_) = function { FUEL_BY_HAND } else { FUEL_BY_EQUATIONS };
        if let Some(text) = &self.request.table {
            return self.tabulate_stores(&subject, &function, text, &store, fuel);
        }
        match self.apply(&function, store, self.request.approx, &mut self.budget(fuel))? {
            Denotation::Value(value) => self.report.value = Some(self.display.term(&value)?),
            Denotation::Store(store) => self.report.store = Some(self.bindings(&store)?),
            Denotation::Bottom(bottom) => return Err(self.bottom(&subject, bottom)),
        }
        Ok(())
    }

    /// The hand-written denotation serves the book's own IMP, and a language like it that has no equations.
    fn function<'s>(&self, subject: &'s Subject) -> Asked<Function<'s>>
    where
        'a: 's,
    {
        let (language, phrase) = (self.language, subject.term());
        let is_fast = language.pristine && language.name == "imp" && self.request.engine != Some(Engine::Rules);
        if language.asks.denote.is_empty() || is_fast {
            return Meaning::of(&language.grammar, phrase).map(Function::ByHand).ok_or_else(|| {
                Stop::usage("`denote` has equations for IMP's own constructs only, and this program has another")
            });
        }
        if let Some(part) = language.part_without_equation(phrase) {
            let form = part.ctor().map(|ctor| language.grammar.production(ctor).form.to_string());
            let form = form.unwrap_or_else(|| language.grammar.print(part));
            return Err(self.lacks(&format!("equation for `{form}`, so `denote` cannot give this program a meaning")));
        }
        let noun = || language.grammar.sort(subject.sort).a_noun();
        let id = language.denotation(subject.sort).ok_or_else(|| self.lacks(&format!("denotation for {}", noun())))?;
        Ok(Function::ByEquations(id, phrase))
    }

    fn apply(
        &mut self,
        function: &Function,
        store: Map,
        n: Option<u64>,
        budget: &mut Budget,
    ) -> Result<Denotation, Limit> {
        let (language, mut used) = (self.language, Vec::new());
        let goal = match *function {
            Function::ByHand(ref meaning) => return meaning.at(&store, n, budget),
            Function::ByEquations(id, phrase) => {
                language.usual_goal(id, phrase, &Situation { store, ..Situation::default() })
            }
        };
        let denotation = Solver::new(language, budget, false).denote(goal, n, &mut used);
        for name in used.into_iter().map(|equation| &language.rule(equation).name) {
            if !self.report.equations.contains(name) {
                self.report.equations.push(name.clone());
            }
        }
        denotation
    }

    fn bottom(&self, subject: &Subject, Bottom { cause, origin, store }: Bottom) -> Stop {
        let store = store.map(|store| self.language.grammar.print(&Term::Map(store)));
        let at = |words: &str| store.as_ref().map_or_else(String::new, |store| format!(" {words} {store}"));
        let message = match (cause, self.request.approx.unwrap_or(0)) {
            (Cause::Undefined, _) => format!("no equation gives this phrase a value{}", at("at")),
            (Cause::Circular, _) => {
                format!("this loop is reached again{}, so every approximant is undefined", at("with the store"))
            }
            (Cause::Exhausted, 0) => {
                format!("this loop is read as Γ⁰(⊥), which is undefined{}, as at every store", at("at"))
            }
            (Cause::Exhausted, n) => {
                let turns = if n == 2 { "1 turn".to_owned() } else { format!("{} turns", n - 1) };
                format!(
                    "{} is defined only where this loop ends within {turns}, and here it needs more: it is tested again{}",
                    approximant(n),
                    at("at")
                )
            }
        };
        let place = subject.program.span(origin).map(|span| place(subject.text, span));
        Stop::new(Status::Bottom, Fault { place, ..Fault::new(message) })
    }

    fn tabulate_stores(
        &mut self,
        subject: &Subject,
        function: &Function,
        text: &str,
        base: &Map,
        fuel: u64,
    ) -> Asked<()> {
        let grammar = &self.language.grammar;
        let (_, shape) = grammar.map_sort(MapKind::Store).ok_or_else(|| self.lacks("store"))?;
        let (ranges, mut budget) = (table::ranges(text)?, self.budget(fuel));
        let read = |range: &table::Range| self.flag("--table", &range.name, |parser| parser.term(shape.key));
        let ranged = ranges.iter().map(read).collect::<Asked<Vec<Term>>>()?;
        let mentioned = subject.term().shared_subterms().filter(|part| grammar.contains(shape.key, part));
        let mut variables: Vec<Term> = ranged.iter().chain(mentioned).cloned().collect();
        variables.order_by_key(|variable| variable.as_symbol().map(|name| name.as_str()));
        variables.dedup();
        let mut stores = Vec::new();
        for values in table::combinations(&ranges, false, &budget)? {
            let mut store = base.clone();
            for (variable, value) in ranged.iter().zip(values.into_iter().flatten()) {
                store.insert(variable.clone(), Term::integer(value.into()));
            }
            stores.push(store);
        }
        let print = |session: &mut Session, store: &Map| {
            let values = variables.iter().map(|variable| store.get(variable).or(shape.default.as_ref()));
            let parts = values.map(|value| value.map_or(Ok("-".to_owned()), |value| session.display.term(value)));
            parts.collect::<Result<_, Limit>>().map(tuple)
        };
        let layout = Layout {
            corner: tuple(variables.iter().map(|variable| self.display.term(variable)).collect::<Result<_, _>>()?),
            arguments: stores.iter().map(|store| print(self, store)).collect::<Result<_, _>>()?,
            noun: "a store",
            has_approximants: true,
            fuel: fuel / 100,
        };
        self.tabulate(layout, &mut budget, &mut |session, row, n, budget| match session.apply(
            function,
            stores[row].clone(),
            n,
            budget,
        )? {
            Denotation::Value(value) => session.display.term(&value),
            Denotation::Store(store) => print(session, &store),
            Denotation::Bottom(_) => Ok("⊥".to_owned()),
        })
    }
}
