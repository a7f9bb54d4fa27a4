//! Runs a program by its rules, and keeps only how it ended.

use std::rc::Rc;

use super::display::Display;
use super::explain::{Explainer, Explanation};
use super::judgement::Goal;
use super::language::Language;
use super::machine::{Finish, Machine};
use super::proof::{FailureId, Outcome, Raised};
use super::search::{Solver, Verdict};
use super::stepper::{Ending, Stepper};
use crate::limits::{Budget, Limit};
use crate::syntax::{Map, Term};

#[derive(Clone, Debug)]
pub enum End {
    Done,
    Stuck(Explanation),
    Error(Rc<Raised>),
    Diverges(Explanation),
    Limit(Limit),
}

#[derive(Clone, Debug)]
pub struct Run {
    pub end: End,
    /// The value, or the term at which small steps stopped.
    pub term: Option<Term>,
    pub store: Option<Map>,
    pub output: Vec<Term>,
}

/// The most work that is spent on showing a cycle.
const EXPLAINING_FUEL: u64 = 100_000;

impl Language {
    /// Evaluates a goal of the step relation or of a big-step one.
    pub fn run(&self, goal: Goal, budget: &mut Budget) -> Run {
        let mut solver = Solver::within_run(self, budget, Solver::PRICE);
        if self.is_step(goal.judgement) {
            let mut stepper = Stepper::new(goal);
            let ending = stepper.finish(&mut solver);
            return Run::of_ending(&mut solver, &stepper.goal, ending);
        }
        match Machine::new(self).big_steps(goal.clone(), solver.matcher.budget) {
            Ok(Finish::Outputs(outputs)) => Run::of_outputs(self, &goal, &outputs),
            Ok(Finish::Error(raised)) => Run::ended(End::Error(Rc::new(raised))),
            Ok(Finish::Repeated(repeated)) => Run::ended(End::Diverges(self.repetition(&goal, &repeated))),
            Ok(Finish::Undecided) => {
                let verdict = solver.solve(&goal);
                Run::of_verdict(&solver, &goal, &verdict)
            }
            Err(limit) => Run::ended(End::Limit(limit)),
        }
    }

    /// The cycle as `derive` finds it, if that is quick. The machine has proved that there is one.
    fn repetition(&self, root: &Goal, repeated: &Goal) -> Explanation {
        let explain = |goal: &Goal| {
            let mut budget = Budget::of(EXPLAINING_FUEL);
            let mut solver = Solver::new(self, &mut budget, false);
            let failure = solver.solve(goal).ok()?.err()?;
            Some(Explainer::new(&solver).explain(failure))
        };
        explain(root).or_else(|| explain(repeated)).unwrap_or_else(|| Explanation::repetition(self, repeated))
    }

    fn output(&self, terms: &[Term]) -> Vec<Term> {
        let mut output: Vec<Term> = self.printed(terms).cloned().collect();
        output.reverse();
        output
    }
}

impl End {
    fn of_failure(solver: &Solver, failure: FailureId) -> End {
        let explanation = Explainer::new(solver).explain(failure);
        if solver.failure(failure).diverges { End::Diverges(explanation) } else { End::Stuck(explanation) }
    }
}

impl Run {
    /// The fuel that lasts a few seconds here.
    pub const DEFAULT_FUEL: u64 = Solver::PRICE * Solver::DEFAULT_FUEL;

    pub(super) fn ended(end: End) -> Run {
        Run { end, term: None, store: None, output: Vec::new() }
    }

    pub(super) fn of_outputs(language: &Language, goal: &Goal, outputs: &[Term]) -> Run {
        let (term, store) = (language.result(goal.judgement, outputs), language.store_after(goal.judgement, outputs));
        Run { end: End::Done, term: term.cloned(), store: store.cloned(), output: language.output(outputs) }
    }

    /// The run that a big-step search amounts to.
    pub fn of_verdict(solver: &Solver, goal: &Goal, verdict: &Result<Verdict, Limit>) -> Run {
        match verdict {
            Ok(Ok(answer)) => match &answer.outcome {
                Outcome::Values(outputs) => {
                    let resolve = |output| answer.unifier.resolve(&solver.language.grammar, output);
                    Run::of_outputs(solver.language, goal, &outputs.iter().map(resolve).collect::<Vec<_>>())
                }
                Outcome::Error(raised) => Run::ended(End::Error(raised.clone())),
            },
            Ok(Err(failure)) => Run::ended(End::of_failure(solver, *failure)),
            Err(limit) => Run::ended(End::Limit(*limit)),
        }
    }

    /// The run whose small steps ended at `last`.
    pub fn of_ending(solver: &mut Solver, last: &Goal, ending: Result<Ending, Limit>) -> Run {
        let language = solver.language;
        let mut term = Some(language.subject(last).clone());
        let end = match ending {
            Ok(Ending::Value(value)) => {
                term = value;
                End::Done
            }
            Ok(Ending::Stuck(failure)) => End::of_failure(solver, failure),
            Ok(Ending::Error(raised)) => End::Error(raised),
            Ok(Ending::Cycle(period)) => End::Diverges(cycle(solver, last, period)),
            Err(limit) => End::Limit(limit),
        };
        Run { term, ..Run::stopped(language, last, end) }
    }

    /// The run that ended this way at the configuration `last`.
    pub fn stopped(language: &Language, last: &Goal, end: End) -> Run {
        let (term, store) = (Some(language.subject(last).clone()), language.store_before(last).cloned());
        Run { end, term, store, output: language.output(&last.inputs) }
    }
}

/// The most rules of a cycle that are listed.
const MOST_STEPS: u64 = 12;

fn cycle(solver: &mut Solver, start: &Goal, period: u64) -> Explanation {
    let language = solver.language;
    let subject = language.subject(start).clone();
    let mut display = Display { brief: true, ..Display::new(language, usize::MAX) };
    let shown = display.configuration(start).unwrap_or_default();
    let mut text = |term: &Term| display.term(term).unwrap_or_default();
    let store =
        language.store_before(start).filter(|own| !own.is_empty() && !language.has_several_terms(start.judgement));
    let store = store.map_or_else(String::new, |store| format!(" with the store {}", text(&Term::Map(store.clone()))));
    let steps = if period == 1 { "1 step".to_owned() } else { format!("{period} steps") };
    let message = format!("`{shown}`{store} comes back after {steps}, with only one way on");
    let (mut stepper, mut axioms) = (Stepper::new(start.clone()), Vec::new());
    solver.record = true;
    while stepper.steps < period.min(MOST_STEPS)
        && let Ok(Ok(Some(proof))) = stepper.step(solver)
    {
        axioms.extend(solver.redex(proof, &subject).0.pop());
    }
    let notes =
        vec![format!("the cycle goes by {}{}", axioms.join(", "), if period > MOST_STEPS { ", …" } else { "" })];
    Explanation { message, rule: None, subject, notes }
}
