//! Takes small steps one at a time, and notices when a configuration comes back.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::ends::Finished;
use super::judgement::{Goal, Terms};
use super::machine::{Machine, Pause};
use super::proof::{FailureId, Outcome, ProofId, Raised};
use super::search::Solver;
use crate::limits::Limit;
use crate::syntax::Term;

/// Why no further step is taken.
#[derive(Clone, Debug)]
pub enum Ending {
    /// No rule applies, and it is an end. It has a value, unless it is only a store.
    Value(Option<Term>),
    Stuck(FailureId),
    /// A rule concluded an error.
    Error(Rc<Raised>),
    /// The configuration comes back after this many steps, with only one way on at each.
    Cycle(u64),
}

pub struct Stepper {
    /// The configuration reached.
    pub goal: Goal,
    pub steps: u64,
    /// The label of the last step, if steps have one.
    pub label: Option<Term>,
    /// The first configurations, so that a short trace stops at its first repetition.
    early: FxHashSet<Goal>,
    /// After those, one configuration at each power of two, which is Brent's method.
    landmark: Option<Goal>,
    /// Cleared once a cycle is seen to have another way out.
    watching: bool,
}

const EARLY: u64 = 1 << 10;

impl Stepper {
    pub fn new(goal: Goal) -> Self {
        Stepper { goal, steps: 0, label: None, early: FxHashSet::default(), landmark: None, watching: true }
    }

    /// Takes a step, and gives its derivation if the solver records. The solver forgets the step before.
    pub fn step(&mut self, solver: &mut Solver) -> Result<Result<Option<ProofId>, Ending>, Limit> {
        if self.is_repeated()
            && let Some(ending) = self.cycle(solver)?
        {
            return Ok(Err(ending));
        }
        solver.forget();
        Ok(match solver.solve(&self.goal)? {
            Err(failure) => Err(match solver.language.finished(&self.goal) {
                Finished::Done(value) => Ending::Value(value),
                Finished::Error(raised) => Ending::Error(raised),
                Finished::Stuck => Ending::Stuck(failure),
            }),
            Ok(answer) => match answer.outcome {
                Outcome::Error(raised) => Err(Ending::Error(raised)),
                Outcome::Values(outputs) => {
                    let outputs: Terms = outputs.iter().map(|output| solver.matcher.resolve(output)).collect();
                    self.label = solver.language.label(self.goal.judgement, &outputs);
                    self.goal = solver.language.next_goal(&self.goal, &outputs);
                    self.steps += 1;
                    Ok(answer.proof)
                }
            },
        })
    }

    /// Takes all the steps that are left, on the machine where it can.
    pub fn finish(&mut self, solver: &mut Solver) -> Result<Ending, Limit> {
        let mut machine = Machine::new(solver.language);
        loop {
            if machine.small_steps(&mut self.goal, self.watching, solver.matcher.budget)? == Pause::Repeated
                && let Some(ending) = self.cycle(solver)?
            {
                return Ok(ending);
            }
            if let Err(ending) = self.step(solver)? {
                return Ok(ending);
            }
        }
    }

    /// Notes the present configuration, and says whether it was met before.
    fn is_repeated(&mut self) -> bool {
        let is_met = self.early.contains(&self.goal) || self.landmark.as_ref() == Some(&self.goal);
        if self.steps < EARLY {
            self.early.insert(self.goal.clone());
        } else if self.steps.is_power_of_two() {
            self.early.clear();
            self.landmark = Some(self.goal.clone());
        }
        is_met && self.watching
    }

    /// Goes round from a configuration that came back. It is a cycle if each on the way has exactly one successor.
    fn cycle(&mut self, solver: &mut Solver) -> Result<Option<Ending>, Limit> {
        let (mut goal, mut period) = (self.goal.clone(), 0);
        while self.watching && (period == 0 || goal != self.goal) {
            solver.forget();
            let answers = solver.answers(&goal, None, 2);
            if let Some(limit) = answers.limit {
                return Err(limit);
            }
            match answers.found.first().filter(|_| answers.is_complete).and_then(|only| only.outcome.values()) {
                Some(outputs) => (goal, period) = (solver.language.next_goal(&goal, outputs), period + 1),
                None => self.watching = false,
            }
        }
        Ok(self.watching.then_some(Ending::Cycle(period)))
    }
}

impl Solver<'_> {
    /// The rules of a step from the outermost to the axiom, and the part of `term`, its subject, that the axiom rewrote.
    pub fn redex<'t>(&self, step: ProofId, mut term: &'t Term) -> (Vec<String>, &'t Term) {
        let (language, mut names) = (self.language, Vec::new());
        let (mut next, mut is_inside) = (Some(step), true);
        while let Some(proof) = next.map(|id| self.proof(id)) {
            let rule = language.rule(proof.rule);
            names.push(rule.name.clone());
            let inner = language.inner_step(rule);
            let is_inner = |id: &ProofId| inner.is_some_and(|(_, own, _)| own == self.proof(*id).goal.judgement);
            next = proof.premises.iter().copied().find(is_inner);
            let whole = &rule.clause.inputs()[language.judgement(proof.goal.judgement).subject];
            let part = inner.zip(next).and_then(|((_, judgement, inputs), premise)| {
                let own = language.subject(&self.proof(premise).goal);
                let is_it = |part: &&Term| std::ptr::eq(part.children(), own.children()) && *part == own;
                locate(whole, &inputs[language.judgement(judgement).subject], term)
                    .or_else(|| term.shared_subterms().find(is_it))
            });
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
