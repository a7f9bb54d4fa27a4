//! Asks the search whether a written line is false, whichever rule it names.

use super::Checker;
use super::script::Said;
use crate::limits::Limit;
use crate::rules::explain::Explainer;
use crate::syntax::{Symbol, Term};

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
        self.solver.matcher.has_chosen = false;
        let found = if said.error.is_some() {
            let answers = self.solver.answers(&said.goal, None, usize::MAX);
            if !answers.is_complete || answers.found.iter().any(|answer| answer.outcome.values().is_none()) {
                return answers.limit.map_or(Ok(None), Err);
            }
            self.solver.solve(&said.goal)?
        } else {
            match self.solver.solve_for(&said.goal, &said.outputs)? {
                Ok(_) => return Ok(None),
                Err(found) => found,
            }
        };
        match found {
            // The search takes the lowest of the fresh locations, where a derivation may take any.
            _ if self.solver.matcher.has_chosen => Ok(None),
            Ok(answer) => {
                Ok(Some(format!("the rules give `{}`", self.display().conclusion(&said.goal, &answer.outcome)?)))
            }
            Err(failure) => Ok(Some(Explainer::new(&self.solver).explain(failure).message)),
        }
    }
}
