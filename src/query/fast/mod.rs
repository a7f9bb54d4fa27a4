//! `run` on a hand-written interpreter, where there is one for the program.

#[cfg(test)]
mod tests;

use super::session::{Session, Subject};
use super::{Engine, Request};
use crate::interpreters::hofl::{Semantics, Strategy};
use crate::interpreters::machine::{Machine, Program, Quoter, Stop, Value};
use crate::interpreters::store::Locations;
use crate::interpreters::{imp, l2};
use crate::limits::{Budget, Fuel, Limit};
use crate::rules::{End, Goal, Run, Situation};
use crate::syntax::{Map, Origin, Term};

/// The instructions that take a few seconds.
const DEFAULT_FUEL: u64 = 500_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Interpreter {
    L2,
    Imp,
    Hofl(Strategy),
}

impl Session<'_> {
    pub(super) fn run(&mut self, subject: &Subject, situation: &Situation, goal: Goal) -> Run {
        let fast = self.run_fast(subject, situation, &goal);
        fast.unwrap_or_else(|| self.language.run(goal, &mut self.budget(Run::DEFAULT_FUEL)))
    }

    /// How the run ends, unless the rules are to say.
    fn run_fast(&mut self, subject: &Subject, situation: &Situation, goal: &Goal) -> Option<Run> {
        if self.request.engine == Some(Engine::Rules) {
            return None;
        }
        let Some(interpreter) = self.interpreter() else {
            if self.request.engine == Some(Engine::Fast) {
                let name = &self.language.name;
                self.report
                    .warnings
                    .push(format!("no interpreter follows these rules of `{name}`, so the rules answer"));
            }
            return None;
        };
        let mut budget = self.budget(DEFAULT_FUEL);
        match self.interpret(interpreter, subject, situation, goal, &mut budget) {
            Ok(run) => Some(run),
            Err(Stop::Limit(limit)) => {
                let cycle = (limit != Limit::Interrupted).then(|| self.cycle(goal, budget.spent())).flatten();
                cycle.or(Some(Run { end: End::Limit(limit), term: None, store: None, output: Vec::new() }))
            }
            Err(_) => None,
        }
    }

    /// Whether each program is known to go one way only. Rules that an interpreter follows are a function.
    pub(super) fn is_deterministic(&self) -> bool {
        self.interpreter().is_some()
    }

    fn interpreter(&self) -> Option<Interpreter> {
        match &*self.language.name {
            _ if !self.language.pristine => None,
            "l1" | "l2" | "l2ref" => Some(Interpreter::L2),
            "imp" => Some(Interpreter::Imp),
            "hofl" => Some(Interpreter::Hofl(Strategy::Lazy)),
            "hofl-eager" => Some(Interpreter::Hofl(Strategy::Eager)),
            _ => None,
        }
    }

    /// The program's type, if its language has types. The interpreters take no program that can get stuck.
    fn checked_type(&self, subject: &Subject, situation: &Situation, goal: &Goal) -> Result<Option<String>, Stop> {
        if !self.request.unchecked {
            return Ok(self.report.ty.clone());
        }
        let checked = Request { unchecked: false, ..self.request.clone() };
        let mut session = Session::new(self.library, &checked, self.language, self.watch.clone());
        session.admit(subject, situation, Some(goal.judgement)).map_err(|_| Stop::Unsupported)?;
        Ok(session.report.ty)
    }

    fn interpret(
        &self,
        interpreter: Interpreter,
        subject: &Subject,
        situation: &Situation,
        goal: &Goal,
        budget: &mut Budget,
    ) -> Result<Run, Stop> {
        let (grammar, term) = (&*self.language.grammar, subject.term());
        let gives_integer = self.checked_type(subject, situation, goal)?.is_some_and(|ty| ty == "int");
        let mut locations =
            if interpreter == Interpreter::Imp { Locations::of_variables() } else { Locations::default() };
        let program = match interpreter {
            Interpreter::L2 => l2::compile(grammar, term, &mut locations, budget),
            Interpreter::Imp => imp::compile(grammar, term, &mut locations, budget),
            Interpreter::Hofl(strategy) => Semantics { strategy, gives_integer }.compile(grammar, term, budget),
        }?;
        let mut machine = self.machine(&program, &locations, situation).ok_or(Stop::Unsupported)?;
        let mut next_look = 1 << 16;
        let (end, value) = loop {
            match machine.advance(budget) {
                Ok(Some(value)) => break (End::Done, Some(value)),
                Ok(None) if budget.spent() < next_look => {}
                Ok(None) => match self.cycle(goal, budget.spent()) {
                    Some(run) => return Ok(run),
                    None => next_look = budget.spent().saturating_mul(4).max(1 << 23),
                },
                Err(Stop::DivisionByZero | Stop::EndOfInput) => break (self.error(&machine, term, goal)?, None),
                Err(stop) => return Err(stop),
            }
        };
        // An IMP command has a store and no value.
        let value = value.filter(|value| interpreter != Interpreter::Imp || !matches!(value, Value::Unit));
        let has_store =
            if interpreter == Interpreter::Imp { value.is_none() } else { self.language.store_before(goal).is_some() };
        let store = has_store.then(|| locations.save(grammar, &machine.registers, situation.store.clone()));
        let world = machine.into_world();
        budget
            .hold((world.cells.len() * 4).saturating_add(world.output.len()).saturating_mul(size_of::<[Term; 5]>()))?;
        let mut quoter = Quoter::new(&program, grammar);
        let mut quote = |value: &Value| quoter.term(value, budget);
        let (term, output) = (value.as_ref().map(&mut quote).transpose()?, world.output.iter().map(&mut quote));
        let mut run = Run { end, term, store, output: output.collect::<Result<_, _>>()? };
        for (address, value) in (0..).zip(&world.cells) {
            run.store.get_or_insert_with(Map::default).insert(Term::Address(address, Origin::NONE), quote(value)?);
        }
        Ok(run)
    }

    /// The machine with its store and input, unless the store has a gap or holds a function.
    fn machine<'p>(&self, program: &'p Program, locations: &Locations, situation: &Situation) -> Option<Machine<'p>> {
        let grammar = &*self.language.grammar;
        let literal = |term| Value::literal(grammar, term);
        let mut machine = Machine::new(program, locations.load(grammar, &situation.store));
        machine.world.input = situation.input.iter().map(literal).collect::<Option<Vec<_>>>()?.into_iter();
        for (key, value) in situation.store.sorted() {
            if let Term::Address(address, _) = *key {
                (address as usize == machine.world.cells.len()).then_some(())?;
                machine.world.cells.push(literal(value)?);
            }
        }
        Some(machine)
    }

    /// The rules word an error: they are given the one redex that raised it.
    fn error(&self, machine: &Machine, program: &Term, goal: &Goal) -> Result<End, Stop> {
        let (language, grammar) = (self.language, &*self.language.grammar);
        let (origin, operands) = machine.failure();
        let written = program.subterms().find(|part| part.origin() == origin).ok_or(Stop::Unsupported)?;
        let redex = match (written, operands.map(|values| values.map(|value| value.as_literal(grammar)))) {
            (Term::Node(ctor, node, _), Some([Some(left), Some(right)])) => {
                grammar.node(*ctor, [left, node.children[1].clone(), right]).at(origin)
            }
            _ => written.clone(),
        };
        let goal = language.goal(goal.judgement, &redex, &Situation::default());
        let end = language.run(goal, &mut Budget::of(Run::DEFAULT_FUEL)).end;
        if matches!(end, End::Error(_)) { Ok(end) } else { Err(Stop::Unsupported) }
    }

    /// Lets the rules look for a cycle, for a small share of the time that `instructions` took.
    fn cycle(&self, goal: &Goal, instructions: u64) -> Option<Run> {
        let (mut limits, share) = (self.request.limits, (instructions / 1024).max(2048));
        limits.fuel = Fuel::Units(if let Fuel::Units(units) = limits.fuel { share.min(units) } else { share });
        let run = self.language.run(goal.clone(), &mut Budget::new(limits, 0, None));
        matches!(run.end, End::Diverges(_)).then_some(run)
    }
}
