//! The commands `run`, `derive` and `steps`.

use super::library::StepSink;
use super::session::{Session, Subject};
use super::stop::Asked;
use super::{Command, Layout, goals};
use crate::limits::{Fuel, Limit};
use crate::report::{Status, Step};
use crate::rules::{End, Ending, Goal, JudgementId, ProofId, Run, Solver, Stepper};
use crate::syntax::{MapKind, Term};

impl<'a> Session<'a> {
    /// The judgement that evaluates a program: the one that `run` is told to ask, or small steps, or else big ones.
    pub fn evaluation(&self, subject: &Subject) -> Asked<JudgementId> {
        let (language, command) = (self.language, self.request.command);
        let named =
            language.asks.run.filter(|&run| language.grammar.is_within(subject.sort, language.subject_sort(run)));
        if let (Command::Run, Some(judgement)) = (command, named) {
            return Ok(judgement);
        }
        let small = language
            .asks
            .steps
            .map(|(step, _)| step)
            .filter(|&step| language.grammar.is_within(subject.sort, language.asked_sort(step)));
        match (command, small, language.evaluation(subject.sort)) {
            (Command::Steps | Command::Graph, None, Some(_)) => {
                Err(self.lacks("small-step rules; use `derive` or `run`"))
            }
            (Command::Derive, Some(_), None) => Err(self.lacks("big-step rules; use `steps` or `run`")),
            (Command::Derive, _, Some(judgement)) | (_, Some(judgement), _) | (_, _, Some(judgement)) => Ok(judgement),
            _ => Err(self.lacks(&format!("rules that evaluate {}", language.grammar.sort(subject.sort).a_noun()))),
        }
    }

    pub(super) fn evaluate(&mut self, sink: Option<StepSink>) -> Asked<()> {
        let (language, request) = (self.language, self.request);
        if request.draw && language.grammar.map_sort(MapKind::Store).is_none() {
            return Err(self.lacks("store to draw; `parse --draw` draws a term"));
        }
        let subject = self.subject()?;
        let (judgement, situation) = (self.evaluation(&subject)?, self.situation(subject.term())?);
        self.admit(&subject, &situation, Some(judgement))?;
        let mut budget = self.budget(Solver::DEFAULT_FUEL).at_least(Solver::DEFAULT_FUEL);
        let mut solver = Solver::new(language, &mut budget, request.show.is_some());
        let goal = self.start(&mut solver, judgement, &subject, &situation, Status::Stuck)?;
        if request.command == Command::Run && request.all {
            return self.run_all(&subject, &situation, goal);
        }
        let run = if request.command == Command::Run && request.show.is_none() {
            let first = self.run(&subject, &situation, goal.clone());
            self.best_run(&goal, first)
        } else if language.asks.steps.is_some_and(|(step, _)| step == judgement) {
            let trace = self.trace(goal.clone(), sink);
            self.judge_trace(&goal, trace)?
        } else {
            if request.show == Some(Layout::Goals) {
                self.display.printer.abbreviations = goals::abbreviations(&subject.program);
            }
            self.derive(&goal)?
        };
        self.finish(&subject, run)
    }

    fn derive(&mut self, goal: &Goal) -> Asked<Run> {
        self.report.layout.get_or_insert(Layout::Tree);
        let mut budget = self.budget(Solver::DEFAULT_FUEL);
        let mut solver = Solver::new(self.language, &mut budget, true);
        let verdict = solver.solve(goal)?;
        self.display.unifier = solver.matcher.unifier.clone();
        self.show(&solver, goal, &verdict)?;
        Ok(Run::of_verdict(&solver, goal, &Ok(verdict)))
    }

    /// Puts the end of a run in the report.
    pub fn finish(&mut self, subject: &Subject, Run { end, term, store, output }: Run) -> Asked<()> {
        let stop = match end {
            End::Done => None,
            End::Stuck(explanation) => Some(subject.stop(Status::Stuck, explanation)),
            End::Diverges(explanation) => Some(subject.stop(Status::Diverges, explanation)),
            End::Error(raised) => Some(subject.stop(Status::RuntimeError, raised.explain(self.language))),
            // Where a limit was reached is of no use, and may be very large.
            End::Limit(limit) => return Err(limit.into()),
        };
        self.display.printer.refill();
        self.report.output = output.iter().map(|item| self.display.term(item)).collect::<Result<_, _>>()?;
        self.report.pointers = self.pointers(term.as_ref(), store.as_ref())?;
        self.report.store = store.map(|store| self.bindings(&store)).transpose()?;
        let term = term.map(|term| self.display.term(&term)).transpose()?;
        *(if stop.is_none() { &mut self.report.value } else { &mut self.report.term }) = term;
        stop.map_or(Ok(()), Err)
    }

    fn trace(&mut self, goal: Goal, mut sink: Option<StepSink>) -> Run {
        let mut budget = self.budget(Solver::DEFAULT_FUEL);
        let mut solver = Solver::new(self.language, &mut budget, true);
        let mut stepper = Stepper::new(goal);
        self.report.steps = sink.is_none().then(Vec::new);
        let mut take_steps = || {
            let start = self.configuration(&stepper.goal)?;
            match &mut sink {
                Some(sink) => sink(&start)?,
                None => self.report.start = Some(start),
            }
            loop {
                let before = stepper.goal.clone();
                let mut step = match stepper.step(&mut solver)? {
                    Ok(proof) => self.step(&solver, &before, proof, &stepper.goal, sink.is_none())?,
                    Err(ending) => return Ok::<Ending, Limit>(ending),
                };
                step.arrow = self.display.arrow(before.judgement, stepper.label.as_ref())?;
                step.label = stepper.label.as_ref().map(|label| self.display.term(label)).transpose()?;
                match &mut sink {
                    Some(sink) => sink(&step)?,
                    None => self.report.steps.iter_mut().for_each(|steps| steps.push(step.clone())),
                }
                // A stream holds nothing, so once the fuel is chosen, the output limit is that of one step.
                if sink.is_some() && self.request.limits.fuel != Fuel::Default {
                    self.display.printer.refill();
                }
            }
        };
        let ending = take_steps();
        Run::of_ending(&mut solver, &stepper.goal, ending)
    }

    pub(super) fn configuration(&mut self, goal: &Goal) -> Result<Step, Limit> {
        let store = self.language.store_before(goal).filter(|_| !self.language.has_several_terms(goal.judgement));
        let store = store.map(|store| self.bindings(store)).transpose()?;
        let pointers = self.pointers(Some(self.language.subject(goal)), self.language.store_before(goal))?;
        Ok(Step { term: self.display.configuration(goal)?, store, pointers, ..Step::default() })
    }

    fn step(
        &mut self,
        solver: &Solver,
        before: &Goal,
        proof: Option<ProofId>,
        after: &Goal,
        is_kept: bool,
    ) -> Result<Step, Limit> {
        let (language, mut step) = (self.language, self.configuration(after)?);
        let Some(proof) = proof else { return Ok(step) };
        let whole = language.subject(before);
        let (rules, redex) = solver.redex(proof, whole);
        // A step that is kept takes more memory than its text.
        self.display
            .printer
            .charge(rules.iter().map(|rule| rule.len() + 2).sum::<usize>() + if is_kept { 100 } else { 0 })?;
        step.rules = rules;
        if !language.has_several_terms(before.judgement) {
            step.redex = self.display.printer.marked(whole, redex);
        }
        let last = language.printed(&before.inputs).next().map(std::ptr::from_ref::<Term>);
        let printed = language.printed(&after.inputs).take_while(|item| Some(std::ptr::from_ref(*item)) != last);
        step.output = printed.map(|item| self.display.term(item)).collect::<Result<_, _>>()?;
        step.output.reverse();
        step.derivation = self.request.show.map(|_| self.derivation(solver, Ok(proof))).transpose()?;
        Ok(step)
    }
}
