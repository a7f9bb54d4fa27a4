//! What the rules say that a configuration can do.

use std::rc::Rc;

use super::Outcomes;
use crate::limits::{Budget, Fuel, Limit};
use crate::rules::{Goal, Language, Outcome, Raised, Run, Solver};
use crate::syntax::Term;

/// One small step.
pub enum Move {
    To { label: Option<Term>, next: Goal },
    Error(Rc<Raised>),
}

/// Every step that a configuration can take, perhaps with repeats. An error means that the list is not known whole.
pub fn successors(language: &Language, goal: &Goal, budget: &mut Budget) -> Result<Vec<Move>, Limit> {
    let answers = solver(language, budget).answers(goal, usize::MAX)?.unwrap_or_default();
    let moves = answers.into_iter().map(|answer| match answer.outcome {
        Outcome::Values(outputs) => Move::To { label: None, next: language.next_goal(goal, &outputs) },
        Outcome::Error(raised) => Move::Error(raised),
    });
    Ok(moves.collect())
}

/// Every result of a big-step goal, perhaps with repeats. If it has none, the one outcome says why.
pub fn results(language: &Language, goal: &Goal, budget: &mut Budget) -> Outcomes {
    let mut solver = solver(language, budget);
    let verdicts = match solver.answers(goal, usize::MAX) {
        Ok(Ok(answers)) => answers.into_iter().map(Ok).collect(),
        Ok(Err(failure)) => vec![Err(failure)],
        Err(limit) => return Outcomes { runs: Vec::new(), limit: Some(limit) },
    };
    let runs = verdicts.into_iter().map(|verdict| Run::of_verdict(&solver, goal, &Ok(verdict)));
    Outcomes { runs: runs.collect(), limit: None }
}

/// A solver for a budget whose default is [`Run::DEFAULT_FUEL`].
fn solver<'a>(language: &'a Language, budget: &'a mut Budget) -> Solver<'a> {
    let is_default = budget.limits.fuel == Fuel::Default;
    let mut solver = Solver::new(language, budget, false);
    if is_default {
        solver.cost = Run::DEFAULT_FUEL / Solver::DEFAULT_FUEL;
    }
    solver
}
