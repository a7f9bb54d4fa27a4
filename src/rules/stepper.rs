//! Takes small steps one at a time, and notices when a configuration comes back.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::judgement::Goal;
use super::proof::{FailureId, Outcome, ProofId, Raised};
use super::solver::Solver;
use crate::limits::Limit;
use crate::syntax::Term;

/// Why no further step is taken.
#[derive(Clone, Debug)]
pub enum Ending {
    /// The term is a value, and no rule applies to it.
    Value,
    Stuck(FailureId),
    /// A rule concluded an error. With a recording solver, its derivation.
    Error(Rc<Raised>, Option<ProofId>),
    /// The configuration comes back after this many steps, with only one way on at each.
    Cycle(u64),
}

pub struct Stepper {
    /// The configuration reached.
    pub goal: Goal,
    pub steps: u64,
    /// The first configurations, so that a short trace stops at its first repetition.
    early: FxHashMap<Goal, u64>,
    /// After those, one configuration at each power of two, which is Brent's method.
    landmark: Option<(Goal, u64)>,
    /// Cleared once a cycle is seen to have another way out.
    watching: bool,
}

const EARLY: u64 = 1 << 10;

impl Stepper {
    pub fn new(goal: Goal) -> Self {
        Stepper { goal, steps: 0, early: FxHashMap::default(), landmark: None, watching: true }
    }

    /// Takes a step, and gives its derivation if the solver records. The solver forgets the step before.
    pub fn step(&mut self, solver: &mut Solver) -> Result<Result<Option<ProofId>, Ending>, Limit> {
        if let Some(period) = self.period() {
            if is_forced(solver, &self.goal, period)? {
                return Ok(Err(Ending::Cycle(period)));
            }
            self.watching = false;
        }
        solver.forget();
        Ok(match solver.solve(&self.goal)? {
            Err(_) if solver.language.is_value(solver.language.subject(&self.goal)) => Err(Ending::Value),
            Err(failure) => Err(Ending::Stuck(failure)),
            Ok(answer) => match answer.outcome {
                Outcome::Error(raised) => Err(Ending::Error(raised, answer.proof)),
                Outcome::Values(outputs) => {
                    self.goal = solver.language.next_goal(&self.goal, &outputs);
                    self.steps += 1;
                    Ok(answer.proof)
                }
            },
        })
    }

    /// Notes the present configuration. If it was met before, gives the number of steps since.
    fn period(&mut self) -> Option<u64> {
        let landmark = self.landmark.as_ref().filter(|(goal, _)| *goal == self.goal).map(|(_, steps)| steps);
        let met = self.early.get(&self.goal).or(landmark).map(|steps| self.steps - steps);
        if self.steps < EARLY {
            self.early.insert(self.goal.clone(), self.steps);
        } else if self.steps.is_power_of_two() {
            self.early.clear();
            self.landmark = Some((self.goal.clone(), self.steps));
        }
        met.filter(|&period| self.watching && period > 0)
    }
}

/// Whether each of the `period` configurations from `start` has exactly one successor.
pub fn is_forced(solver: &mut Solver, start: &Goal, period: u64) -> Result<bool, Limit> {
    let mut goal = start.clone();
    for _ in 0..period {
        solver.forget();
        let answers = solver.answers(&goal, usize::MAX)?.unwrap_or_default();
        let first = answers.first().and_then(|first| first.outcome.values());
        match first.filter(|_| answers.iter().all(|answer| answer.outcome == answers[0].outcome)) {
            Some(outputs) => goal = solver.language.next_goal(&goal, outputs),
            None => return Ok(false),
        }
    }
    Ok(true)
}

impl Solver<'_> {
    /// The rules of a step from the outermost to the axiom, and the part of `term`, its subject, that the axiom rewrote.
    pub fn redex<'t>(&self, step: ProofId, mut term: &'t Term) -> (Vec<String>, &'t Term) {
        let (language, mut names) = (self.language, Vec::new());
        let (mut next, mut is_inside) = (Some(step), true);
        while let Some(proof) = next.map(|id| self.proof(id)) {
            let (rule, judgement) = (language.rule(proof.rule), proof.goal.judgement);
            names.push(rule.name.clone());
            let inner = rule.claims().zip(&proof.premises).find(|(claim, _)| claim.judgement == judgement);
            next = inner.map(|(_, premise)| *premise);
            let subject = language.judgement(judgement).subject;
            let part =
                inner.and_then(|(claim, _)| locate(&rule.conclusion.inputs[subject], &claim.inputs[subject], term));
            is_inside &= part.is_some();
            term = part.filter(|_| is_inside).unwrap_or(term);
        }
        (names, term)
    }
}

/// The part of `term` that stands where `part` does in `pattern`.
fn locate<'t>(pattern: &Term, part: &Term, term: &'t Term) -> Option<&'t Term> {
    if pattern == part {
        return Some(term);
    }
    pattern.children().iter().zip(term.children()).find_map(|(pattern, term)| locate(pattern, part, term))
}
