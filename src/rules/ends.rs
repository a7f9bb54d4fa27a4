//! Where a run starts and ends, as `start`, `end`, `final` and `error` declare it.

use std::rc::Rc;

use super::core::Clause;
use super::explain::{Explainer, Explanation};
use super::judgement::{Goal, JudgementId, Terms};
use super::language::{Language, Situation};
use super::proof::{ProofId, Raised};
use super::search::Solver;
use super::unifier::Miss;
use super::using::Use;
use crate::limits::{Budget, Limit};
use crate::syntax::{SortId, Term, computed};

/// How a program becomes the inputs of a judgement.
#[derive(Clone, Debug)]
pub struct Start {
    pub judgement: JudgementId,
    /// It receives the program, and then a term of each sort in `given` as the flags give it.
    pub clause: Clause,
    pub given: Vec<SortId>,
}

/// Some configurations at which small steps end.
#[derive(Clone, Debug)]
pub struct Terminal {
    /// It receives the configuration, and returns the value if there is one.
    pub clause: Clause,
    /// The message, if such an end is an error.
    pub error: Option<Rc<str>>,
}

/// What a configuration that takes no step amounts to.
#[derive(Clone, Debug)]
pub enum Finished {
    /// With its value, unless it is only a store.
    Done(Option<Term>),
    Error(Rc<Raised>),
    Stuck,
}

/// Telling whether a configuration is an end takes no more than this.
const END_FUEL: u64 = 1_000_000;

impl Language {
    fn start_of(&self, id: JudgementId) -> Option<&Start> {
        self.starts.iter().rfind(|start| start.judgement == id)
    }

    pub fn has_start(&self, id: JudgementId) -> bool {
        self.start_of(id).is_some()
    }

    /// The sort of the terms that a command can ask the judgement about.
    pub fn asked_sort(&self, id: JudgementId) -> SortId {
        self.grammar.program.filter(|_| self.start_of(id).is_some()).unwrap_or_else(|| self.subject_sort(id))
    }

    /// The goal that asks a judgement about a program. If the program has no start, no rule applies to the goal.
    pub fn goal(&self, id: JudgementId, program: &Term, situation: &Situation) -> Goal {
        if self.start_of(id).is_none() {
            return self.usual_goal(id, program, situation);
        }
        let mut budget = Budget::of(Solver::DEFAULT_FUEL);
        let started =
            program.is_ground().then(|| Solver::new(self, &mut budget, false).start(id, program, situation).ok()?.ok());
        started
            .flatten()
            .map(|(goal, _)| goal)
            .unwrap_or_else(|| self.usual_goal(id, &self.grammar.node(computed::NO_ITEMS, []), situation))
    }

    /// A language that declares no end is done wherever its steps stop.
    pub fn finished(&self, goal: &Goal) -> Finished {
        let subject = self.subject(goal);
        if subject.ctor() == Some(computed::DONE) {
            return Finished::Done(None);
        }
        for terminal in self.terminals.iter().rev() {
            let mut budget = Budget::of(END_FUEL);
            let mut ways = Solver::new(self, &mut budget, false).ways(Use::start(&terminal.clause, &goal.inputs), 1);
            match (ways.found.pop(), &terminal.error) {
                (Some(way), None) => return Finished::Done(way.outputs.into_iter().next()),
                (Some(_), Some(message)) => {
                    let raised = Raised { message: message.clone(), rule: None, subject: subject.clone() };
                    return Finished::Error(Rc::new(raised));
                }
                (None, _) => {}
            }
        }
        let has_ends = self.terminals.iter().any(|terminal| terminal.error.is_none()) || self.has_last_steps();
        match self.asks.steps {
            Some((_, Some(values))) if self.grammar.contains(values, subject) => Finished::Done(Some(subject.clone())),
            Some((_, None)) if !has_ends => Finished::Done(Some(subject.clone())),
            _ => Finished::Stuck,
        }
    }

    /// Whether the step relation has a form for a last step.
    pub fn has_last_steps(&self) -> bool {
        self.asks.steps.is_some_and(|(step, _)| self.judgement(step).notations.iter().any(|own| own.ends.is_some()))
    }
}

impl Solver<'_> {
    /// The goal that asks a judgement about a program, with the equations that were used, or why there is none.
    pub fn start(
        &mut self,
        id: JudgementId,
        program: &Term,
        situation: &Situation,
    ) -> Result<Result<(Goal, Vec<ProofId>), Explanation>, Limit> {
        let language = self.language;
        let Some(start) = language.start_of(id) else {
            return Ok(Ok((language.usual_goal(id, program, situation), Vec::new())));
        };
        let given = start.given.iter().map(|&sort| language.usual_input(sort, situation).unwrap_or(Term::Blank));
        let inputs: Terms = [program.clone()].into_iter().chain(given).collect();
        let mut ways = self.ways(Use::start(&start.clause, &inputs), 1);
        Ok(match (ways.found.pop(), ways.miss, ways.failure) {
            (Some(way), ..) => {
                let inputs = way.outputs.iter().map(|input| way.unifier.resolve(&language.grammar, input)).collect();
                Ok((Goal { judgement: id, inputs }, way.proofs))
            }
            (_, Some((Miss::Limit(limit), _)), _) => return Err(limit),
            _ if !ways.is_complete => return Err(Limit::Undecided),
            (.., Some(failure)) => Err(Explainer::new(self).explain(failure)),
            _ => {
                let message = format!("`start {}` gives this program no start", language.judgement(id).name);
                Err(Explanation { message, rule: None, subject: program.clone(), notes: Vec::new() })
            }
        })
    }
}
