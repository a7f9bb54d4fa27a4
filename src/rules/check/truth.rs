//! Asks the search whether a written line is false, whichever rule it names.

use super::Checker;
use super::fit::is_met;
use super::script::Said;
use crate::limits::Limit;
use crate::rules::explain::Explainer;
use crate::rules::proof::{Answer, Outcome};
use crate::rules::rule::{Premise, Test};
use crate::syntax::{Symbol, Term};

/// The most derivations of one line that are looked at.
const MOST_ANSWERS: usize = 64;

impl Checker<'_> {
    /// Why a line is false, if a complete search shows that it is. `hats` are the types that its variables have.
    pub fn falsity(&mut self, said: &Said, hats: Vec<(Symbol, Term)>) -> Result<Option<String>, Limit> {
        if said.is_open || !said.goal.inputs.iter().all(Term::is_ground) {
            return Ok(None);
        }
        self.start_afresh();
        self.solver.matcher.hats.extend(hats);
        // A line about an endless loop must not use up the fuel that the other lines are checked with.
        std::mem::swap(self.solver.matcher.budget, &mut self.spare);
        let reason = self.search_against(said);
        self.start_afresh();
        std::mem::swap(self.solver.matcher.budget, &mut self.spare);
        match reason {
            Err(limit) if limit != Limit::Interrupted => Ok(None),
            reason => reason,
        }
    }

    fn search_against(&mut self, said: &Said) -> Result<Option<String>, Limit> {
        let found = self.solver.answers(&said.goal, MOST_ANSWERS)?;
        if !self.search_was_complete() {
            return Ok(None);
        }
        let answers = match found {
            Ok(answers) if answers.len() == MOST_ANSWERS => return Ok(None),
            Ok(answers) => answers,
            Err(failure) => return Ok(Some(Explainer::new(&self.solver).explain(failure).message)),
        };
        for answer in &answers {
            if self.is_answer(said, answer)? {
                return Ok(None);
            }
        }
        self.solver.matcher.unifier = answers[0].unifier.clone();
        Ok(Some(format!("the rules give `{}`", self.display().conclusion(&said.goal, &answers[0].outcome)?)))
    }

    /// The search gives up a goal that repeats, which loses answers if that goal has any. It also takes only the
    /// lowest of the fresh locations, where a derivation may take any.
    fn search_was_complete(&self) -> bool {
        let repeated: Vec<_> = self.solver.failures.iter().filter(|failure| failure.repeated).collect();
        let is_fresh = |premise: &Premise| matches!(premise, Premise::Check(own) if own.test == Test::InDomain(false));
        self.solver.proofs.iter().all(|proof| {
            repeated.iter().all(|failure| failure.goal != proof.goal)
                && !self.language.rule(proof.rule).premises.iter().any(is_fresh)
        })
    }

    fn is_answer(&mut self, said: &Said, answer: &Answer) -> Result<bool, Limit> {
        let (Outcome::Values(outputs), None) = (&answer.outcome, &said.error) else {
            return Ok(answer.outcome.values().is_none() && said.error.is_some());
        };
        self.solver.matcher.unifier = answer.unifier.clone();
        let parts = &self.language.judgement(said.goal.judgement).outputs;
        is_met(parts.iter().zip(said.outputs.iter().zip(outputs)).try_for_each(|(part, (written, found))| {
            let default = self.language.grammar.sort(part.sort).map().and_then(|map| map.default.as_ref());
            self.unite(default, written, found)
        }))
    }
}
