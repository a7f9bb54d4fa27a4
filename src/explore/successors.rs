//! What the rules say that a configuration can do.

use std::rc::Rc;

use super::Outcomes;
use crate::limits::{Budget, Limit};
use crate::rules::{Copies, Goal, GroundTables, Language, Memory, Outcome, Raised, Run, Solver};
use crate::syntax::Term;

/// One small step.
pub enum Move {
    To { label: Option<Term>, next: Goal },
    Error(Rc<Raised>),
}

impl Move {
    fn to(language: &Language, goal: &Goal, outputs: &[Term]) -> Move {
        Move::To { label: language.label(goal.judgement, outputs), next: language.next_goal(goal, outputs) }
    }
}

/// What the rules said of the parts of earlier configurations.
#[derive(Default)]
pub struct Known {
    pub ground: GroundTables,
    /// For the configurations that `ground` gives up.
    searched: Memory,
}

/// Every step that a configuration can take, perhaps with repeats. An error means that the list is not known whole.
pub fn successors(
    language: &Language,
    goal: &Goal,
    known: &mut Known,
    copies: Copies,
    budget: &mut Budget,
) -> Result<Vec<Move>, Limit> {
    match known.ground.answers(language, goal, copies, budget)? {
        Some(answers) => Ok(answers.iter().map(|outputs| Move::to(language, goal, outputs)).collect()),
        None => search_successors(language, goal, &mut known.searched, budget),
    }
}

fn search_successors(
    language: &Language,
    goal: &Goal,
    memory: &mut Memory,
    budget: &mut Budget,
) -> Result<Vec<Move>, Limit> {
    let mut solver = Solver::within_run(language, budget, Solver::PRICE);
    solver.memory = Some(std::mem::take(memory));
    let answers = solver.answers(goal, None, usize::MAX);
    *memory = solver.memory.unwrap_or_default();
    if let Some(limit) = answers.limit {
        return Err(limit);
    }
    let mut moves = Vec::new();
    for answer in answers.found {
        moves.push(match answer.outcome {
            Outcome::Values(mut outputs) => {
                for output in outputs.iter_mut().filter(|output| !output.is_ground()) {
                    *output = answer.unifier.resolve(&language.grammar, output);
                    // A step that leaves a term to chance stands for endlessly many.
                    if !output.is_ground() {
                        return Err(Limit::Undecided);
                    }
                }
                Move::to(language, goal, &outputs)
            }
            Outcome::Error(raised) => Move::Error(raised),
        });
    }
    Ok(moves)
}

/// Every result of a big-step goal, perhaps with repeats. If it has none, the one outcome says why.
pub fn results(language: &Language, goal: &Goal, budget: &mut Budget) -> Outcomes {
    let mut solver = Solver::within_run(language, budget, Solver::PRICE);
    let answers = solver.answers(goal, None, usize::MAX);
    let verdicts = answers.found.into_iter().map(Ok).chain(answers.failure.map(Err));
    let runs = verdicts.map(|verdict| Run::of_verdict(&solver, goal, &Ok(verdict)));
    Outcomes { runs: runs.collect(), limit: answers.limit }
}
