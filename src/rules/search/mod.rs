//! Proof search with tabling. Its stack is explicit, because a loop of a million turns is a derivation a million deep.
//!
//! - `pass` tries the rules once, within some bounds. A goal that meets itself reads the answers found so far.
//! - `table` holds each goal's answers, so that no goal is solved twice.
//! - `memory` keeps tables from one search to the next.
//! - `ground` is a short cut for goals that have no unknown, when all their answers are wanted and no derivation is.
//! - `schedule` chooses the passes, so that a derivation is found if there is one and the fuel lasts.
//! - `convention` searches again with binders renamed apart, where their names matter.
//!
//! An answer always has a derivation. That there is no other is only ever said by a pass that met no bound.

mod convention;
mod ground;
mod memory;
mod pass;
mod schedule;
mod table;

use rustc_hash::FxHashSet;

pub use self::ground::{Copies, GroundTables};
pub use self::memory::Memory;
use super::judgement::Goal;
use super::language::Language;
use super::machine::Machine;
use super::matcher::{Matcher, value_of};
use super::primitives::Primitive;
use super::proof::{Answer, Derivations, Failure, FailureId, Outcome, Proof, ProofId};
use crate::limits::{Budget, Fuel, Limit};
use crate::syntax::{Meter, Origin, Term};

pub type Verdict = Result<Answer, FailureId>;

pub struct Solver<'a> {
    pub language: &'a Language,
    pub matcher: Matcher<'a>,
    /// Whether derivations are kept.
    pub record: bool,
    /// The fuel that each piece of its work takes.
    price: u64,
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

/// A term that is rebuilt around a part that stepped still stands where it was typed.
#[inline]
fn keep_origin(outputs: &mut [Term], subject: &Term) {
    for output in outputs {
        match (&mut *output, subject) {
            (Term::Node(own, _, origin @ Origin::NONE), Term::Node(ctor, _, typed)) if own == ctor => *origin = *typed,
            (Term::Node(..), _) | (_, Term::Node(..)) => {}
            (leaf, _) if leaf.origin() == Origin::NONE && leaf.same_root(subject) => *leaf = subject.clone(),
            _ => {}
        }
    }
}

impl<'a> Solver<'a> {
    /// The fuel that lasts a few seconds here.
    pub const DEFAULT_FUEL: u64 = 10_000_000;
    /// How many times as long its work takes as the machine's.
    pub const PRICE: u64 = 6;
    /// The default fuel where terms are left open or invented, which makes a rule take longer.
    pub const OPEN_FUEL: u64 = 5_000_000;

    pub fn new(language: &'a Language, budget: &'a mut Budget, record: bool) -> Self {
        Solver {
            language,
            matcher: Matcher::new(language, budget),
            record,
            price: 1,
            memory: None,
            derivations: Derivations::default(),
            failures: Vec::new(),
            meter: Meter::start(),
        }
    }

    /// A solver that keeps no derivation, on the budget of a run. Default fuel stands for time, so it then pays `price`.
    pub fn within_run(language: &'a Language, budget: &'a mut Budget, price: u64) -> Self {
        let price = if budget.limits.fuel == Fuel::Default { price } else { 1 };
        Solver { price, ..Solver::new(language, budget, false) }
    }

    /// Does some work at the solver's price.
    fn priced<T, E: From<Limit>>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, E>) -> Result<T, E> {
        if self.price > 1 {
            // The nodes that were made since its last work are not the solver's.
            self.meter.charge(self.matcher.budget, 0)?;
            self.matcher.budget.set_price(self.price);
        }
        let result = work(self);
        if self.price > 1 {
            self.matcher.budget.set_price(1);
        }
        result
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
