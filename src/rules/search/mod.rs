//! Proof search with tabling. Its stack is explicit, because a loop of a million turns is a derivation a million deep.
//!
//! - `pass` tries the rules once, within some bounds. A goal that meets itself reads the answers found so far.
//! - `table` holds each goal's answers, so that no goal is solved twice.
//! - `memory` keeps tables from one search to the next.
//! - `schedule` chooses the passes, so that a derivation is found if there is one and the fuel lasts.
//! - `convention` searches again with binders renamed apart, where their names matter.
//!
//! An answer always has a derivation. That there is no other is only ever said by a pass that met no bound.

mod convention;
mod memory;
mod pass;
mod schedule;
mod table;

use rustc_hash::FxHashSet;

pub use self::memory::Memory;
use super::judgement::Goal;
use super::language::Language;
use super::machine::Machine;
use super::matcher::{Matcher, value_of};
use super::primitives::Primitive;
use super::proof::{Answer, Derivations, Failure, FailureId, Outcome, Proof, ProofId};
use crate::limits::{Budget, Limit};
use crate::syntax::{Meter, Term};

pub type Verdict = Result<Answer, FailureId>;

pub struct Solver<'a> {
    pub language: &'a Language,
    pub matcher: Matcher<'a>,
    /// Whether derivations are kept.
    pub record: bool,
    /// The fuel that one rule takes.
    pub cost: u64,
    /// What earlier searches found, if it is kept.
    pub memory: Option<Memory>,
    pub(super) derivations: Derivations,
    failures: Vec<Failure>,
    meter: Meter,
}

/// What a search found.
#[derive(Default)]
pub struct Answers {
    /// Each once. Their derivations may be of more general goals, until [`Solver::instantiate`] is asked.
    pub found: Vec<Answer>,
    /// Whether there is no other.
    pub is_complete: bool,
    /// Why the search stopped, if it is not complete and did not find as many as were asked for.
    pub limit: Option<Limit>,
    /// Why the goal has no derivation at all, if the search is complete.
    pub failure: Option<FailureId>,
    /// An answer with other outputs than those that were wanted.
    pub other: Option<Answer>,
}

impl<'a> Solver<'a> {
    /// The fuel that lasts a few seconds here.
    pub const DEFAULT_FUEL: u64 = 10_000_000;
    /// The same where terms are left open or invented, which makes a rule take longer.
    pub const OPEN_FUEL: u64 = 5_000_000;

    pub fn new(language: &'a Language, budget: &'a mut Budget, record: bool) -> Self {
        Solver {
            language,
            matcher: Matcher::new(language, budget),
            record,
            cost: 1,
            memory: None,
            derivations: Derivations::default(),
            failures: Vec::new(),
            meter: Meter::start(),
        }
    }

    pub fn proof(&self, id: ProofId) -> &Proof {
        self.derivations.get(id)
    }

    /// The rules that a derivation uses, equations included.
    pub fn rules_of(&self, id: ProofId) -> Vec<super::rule::RuleId> {
        self.derivations.rules(id)
    }

    pub fn failure(&self, id: FailureId) -> &Failure {
        &self.failures[id.0]
    }

    fn fail(&mut self, failure: Failure) -> FailureId {
        self.failures.push(failure);
        FailureId(self.failures.len() - 1)
    }

    /// Drops the derivations and failures kept so far.
    pub fn forget(&mut self) {
        self.derivations.truncate(0);
        self.failures.clear();
    }

    /// The first answer in the order of the rules, whose unifier becomes the matcher's. A failure is certain.
    pub fn solve(&mut self, goal: &Goal) -> Result<Verdict, Limit> {
        let answers = self.answers(goal, None, 1);
        self.first(goal, answers)
    }

    /// The same for a typing goal, which the machine may answer sooner.
    pub fn solve_typing(&mut self, goal: &Goal) -> Result<Verdict, Limit> {
        if !self.record
            && !self.language.depends_on_names(goal.judgement)
            && let Some(outputs) = Machine::type_large(self.language, goal, self.matcher.budget)
        {
            return Ok(Ok(Answer {
                outcome: Outcome::Values(outputs),
                proof: None,
                unifier: self.matcher.unifier.clone(),
            }));
        }
        let before = self.matcher.unifier.clone();
        let verdict = self.solve(goal);
        if self.record || !self.matcher.has_presumed || !matches!(verdict, Ok(Ok(_))) {
            return verdict;
        }
        // Only a derivation shows whether a variable has left its scope.
        (self.record, self.matcher.unifier) = (true, before);
        self.solve(goal)
    }

    /// The same, for an answer with these outputs. If there is none, it gives another answer if there is one.
    pub fn solve_for(&mut self, goal: &Goal, wanted: &[Term]) -> Result<Result<Answer, Verdict>, Limit> {
        let mut answers = self.answers(goal, Some(wanted), 1);
        if answers.found.is_empty() && answers.is_complete && answers.failure.is_none() {
            answers.found.extend(answers.other.take());
            let other = if answers.found.is_empty() { self.solve(goal) } else { self.first(goal, answers) };
            return match other {
                Err(limit) if limit != Limit::Interrupted => Ok(Err(Err(self.fail(Failure::of(goal))))),
                other => Ok(Err(other?)),
            };
        }
        Ok(self.first(goal, answers)?.map_err(Err))
    }

    fn first(&mut self, goal: &Goal, answers: Answers) -> Result<Verdict, Limit> {
        match answers.found.into_iter().next() {
            Some(mut answer) => {
                self.instantiate(&mut answer)?;
                self.matcher.unifier.clone_from(&answer.unifier);
                Ok(Ok(answer))
            }
            None if answers.is_complete => Ok(Err(answers.failure.unwrap_or_else(|| self.fail(Failure::of(goal))))),
            None => Err(answers.limit.unwrap_or(Limit::Undecided)),
        }
    }

    /// Whether each variable that the derivation took to be new to a map still is, now that more is known.
    fn keeps_scopes(&mut self, answer: &mut Answer) -> Result<bool, Limit> {
        self.instantiate(answer)?;
        let (mut pending, mut met) = (Vec::from_iter(answer.proof), FxHashSet::default());
        while let Some(id) = pending.pop() {
            self.matcher.budget.spend(1)?;
            let (grammar, proof) = (self.matcher.grammar, self.derivations.get(id));
            for (primitive, inputs) in self.language.rule(proof.rule).clause.applications() {
                if let (Primitive::Unused(_), [variable, map]) = (primitive, &inputs[..])
                    && let (Some(variable), Some(map)) = (value_of(variable, &proof.slots), value_of(map, &proof.slots))
                    && let Some(name) = answer.unifier.walk(variable).as_symbol()
                    && grammar.mentions(&answer.unifier.resolve(grammar, map), name)
                {
                    return Ok(false);
                }
            }
            pending.extend(proof.premises.iter().filter(|premise| met.insert(premise.0)));
        }
        Ok(true)
    }

    /// Makes the answer's derivation speak of the answer's own unknowns throughout.
    pub fn instantiate(&mut self, answer: &mut Answer) -> Result<(), Limit> {
        if let Some(proof) = answer.proof {
            answer.proof = Some(self.derivations.instantiate(proof, &answer.unifier, &mut self.matcher)?);
        }
        Ok(())
    }
}
