//! Asks the search about a draft: whether a goal can be met, by which rule, and with which derivation.

use super::{Draft, MOST_LINES, Refusal};
use crate::limits::Limit;
use crate::rules::proof::{Answer, Outcome};
use crate::rules::rule::Rule;
use crate::rules::search::{Answers, Solver};
use crate::syntax::Term;

/// The fuel of one search. A goal about an endless loop must not use up that of the draft.
const SEARCH_FUEL: u64 = 100_000;
/// How many of a goal's answers are tried, if its first does not suit the rest of the draft.
const MOST_ANSWERS: usize = 16;
const MOST_DEAD_ENDS: usize = 64;

/// What the search makes of a goal, by itself.
pub enum Truth {
    Derivable,
    /// A complete search finds no derivation, for this reason.
    False(String),
    /// It needs itself, and has no other derivation.
    Endless(String),
    Unknown,
}

impl<'a> Draft<'a> {
    fn search(&self, solver: &mut Solver<'a>, line: usize, most: usize) -> Result<Answers, Limit> {
        solver.forget();
        self.lend(solver, line);
        let mut spare = solver.matcher.budget.spare(SEARCH_FUEL);
        std::mem::swap(solver.matcher.budget, &mut spare);
        let mut answers = solver.answers(&self.goal(line), Some(&self.lines[line].outputs), most);
        std::mem::swap(solver.matcher.budget, &mut spare);
        // An error passes through a rule whatever outputs it wanted.
        answers.found.extend(answers.other.take_if(|other| !self.is_aimed && other.outcome.values().is_none()));
        if answers.limit == Some(Limit::Interrupted) { Err(Limit::Interrupted) } else { Ok(answers) }
    }

    pub fn truth(&self, solver: &mut Solver<'a>, line: usize) -> Result<Truth, Limit> {
        let answers = self.search(solver, line, 1)?;
        Ok(match (&answers.other, answers.failure) {
            _ if !answers.found.is_empty() => Truth::Derivable,
            _ if !answers.is_complete => Truth::Unknown,
            (Some(other), _) => {
                let mut display = self.brief();
                display.unifier = other.unifier.clone();
                Truth::False(format!("the rules give `{}`", display.conclusion(&self.goal(line), &other.outcome)?))
            }
            (None, Some(failure)) => {
                let reason = self.explainer(solver).explain(failure).message;
                if solver.failure(failure).diverges { Truth::Endless(reason) } else { Truth::False(reason) }
            }
            (None, None) => Truth::False("no derivation concludes that".to_owned()),
        })
    }

    /// Why an open goal is false, if one is that has all its inputs. A rule that raises an error may yet cut it off.
    pub fn false_goal(&self, solver: &mut Solver<'a>) -> Result<Option<String>, Limit> {
        let may_raise = self.language.rules.iter().any(|rule| rule.error.is_some());
        let is_type =
            |unknown: &Term| matches!(unknown, Term::Unknown(_, sort) if Some(*sort) == self.language.grammar.types);
        for line in self.open_goals().into_iter().take(if may_raise { 1 } else { usize::MAX }) {
            if !self.unifier.unknowns(&self.lines[line].goal.inputs).iter().all(is_type) {
                continue;
            }
            match self.truth(solver, line)? {
                Truth::False(reason) => {
                    return Ok(Some(format!("`{}` is false: {reason}", self.judgement(&mut self.brief(), line)?)));
                }
                Truth::Derivable => {}
                // A goal that never ends hides those after it.
                Truth::Endless(_) | Truth::Unknown => break,
            }
        }
        Ok(None)
    }

    /// The draft with a derivation from the search at an open goal: if it can be, one after which the rest can be met.
    pub fn finish(&self, solver: &mut Solver<'a>, line: usize) -> Result<Self, Refusal> {
        let mut first = self.solved(solver, line, 1, true).map(|mut drafts| drafts.swap_remove(0));
        let suits = |draft: &Self, solver: &mut Solver<'a>| draft.completed(solver).is_ok_and(|whole| whole.is_some());
        if !matches!(first, Err(Refusal::Limit(_))) && !first.as_ref().is_ok_and(|draft| suits(draft, solver)) {
            let others = self.solved(solver, line, MOST_ANSWERS, true).unwrap_or_default();
            if let Some(other) = others.into_iter().find(|draft| first.is_err() || suits(draft, solver)) {
                first = Ok(other);
            }
        }
        let mut draft = first?;
        draft.name_unknowns(line);
        Ok(draft)
    }

    /// A draft for each of up to `most` answers to a goal, of which there is at least one.
    /// Unless `is_whole`, the goal gets only its rule and its outputs, and no premise.
    fn solved(&self, solver: &mut Solver<'a>, line: usize, most: usize, is_whole: bool) -> Result<Vec<Self>, Refusal> {
        let answers = self.search(solver, line, most)?;
        let mut refusal = match answers.limit {
            Some(limit) if answers.found.is_empty() => Refusal::Limit(limit),
            _ => Refusal::Clash("this goal has no derivation".to_owned()),
        };
        let (mut learnt, mut drafts) = (self.clone(), Vec::new());
        learnt.keep(solver, line);
        for answer in answers.found {
            match learnt.clone().graft(solver, line, answer, is_whole)?.ways_on(solver, None) {
                Ok(mut ways) => drafts.push(ways.swap_remove(0)),
                Err(reason) => refusal = reason,
            }
        }
        if drafts.is_empty() { Err(refusal) } else { Ok(drafts) }
    }

    fn graft(
        mut self,
        solver: &mut Solver<'a>,
        line: usize,
        mut answer: Answer,
        is_whole: bool,
    ) -> Result<Self, Refusal> {
        if is_whole {
            solver.instantiate(&mut answer)?;
        }
        self.unifier = answer.unifier;
        let mut pending = Vec::from_iter(answer.proof.map(|proof| (line, proof)));
        while let Some((at, id)) = pending.pop() {
            let (proof, own) = (solver.proof(id).clone(), &mut self.lines[at]);
            own.rule = Some(self.language.rule(proof.rule));
            own.slots = proof.slots;
            match proof.outcome {
                Outcome::Values(outputs) if at != line => own.outputs = outputs,
                Outcome::Values(_) => {}
                Outcome::Error(raised) => own.error = Some(raised.message.clone()),
            }
            for premise in proof.premises.into_iter().filter(|_| is_whole) {
                let goal = solver.proof(premise).goal.clone();
                let added = self.add(solver, goal.clone(), Some((at, 0)));
                // The search has renamed what had to be.
                self.lines[added].goal = goal;
                self.lines[added].call = None;
                pending.push((added, premise));
            }
            if self.lines.len() > MOST_LINES {
                return Err(Limit::Lines(MOST_LINES).into());
            }
        }
        if let Outcome::Error(raised) = &answer.outcome {
            self.raise(line, &raised.message);
        }
        Ok(self)
    }

    /// The draft with a rule at each open goal, if meeting them from left to right finds one. Its new lines lack premises.
    pub fn completed(&self, solver: &mut Solver<'a>) -> Result<Option<Self>, Limit> {
        // First answers nearly always do, and looking for more may take all the fuel.
        for most in [1, MOST_ANSWERS] {
            let (mut pending, mut dead_ends) = (vec![self.clone()], 0);
            while dead_ends < MOST_DEAD_ENDS
                && let Some(draft) = pending.pop()
            {
                match draft.open_goals().first().map(|&line| draft.solved(solver, line, most, false)) {
                    None if draft.is_finished() => return Ok(Some(draft)),
                    Some(Ok(next)) => pending.extend(next.into_iter().rev()),
                    Some(Err(Refusal::Limit(Limit::Interrupted))) => return Err(Limit::Interrupted),
                    Some(Err(Refusal::Limit(_))) => dead_ends += MOST_DEAD_ENDS / 2,
                    _ => dead_ends += 1,
                }
            }
        }
        Ok(None)
    }

    /// A rule for an open goal after which the draft can be completed, with which of its ways, and what that gives.
    pub fn good_choice(&self, solver: &mut Solver<'a>, line: usize) -> Result<Option<(&'a Rule, usize, Self)>, Limit> {
        let Some(rule) = self.completed(solver)?.and_then(|whole| whole.lines[line].rule) else { return Ok(None) };
        let ways = self.apply(solver, line, rule).unwrap_or_default();
        let is_only = ways.len() == 1;
        for (way, draft) in ways.into_iter().enumerate() {
            if is_only || draft.completed(solver)?.is_some() {
                return Ok(Some((rule, way, draft)));
            }
        }
        Ok(None)
    }

    /// Each rule that fits an open goal and leaves no goal that is known to be false, as `good_choice` gives it.
    pub fn viable_choices(&self, solver: &mut Solver<'a>, line: usize) -> Result<Vec<(&'a Rule, usize, Self)>, Limit> {
        let mut fitting = Vec::new();
        for rule in self.rules_for(line) {
            match self.apply(solver, line, rule) {
                Ok(ways) => fitting.extend(ways.into_iter().enumerate().map(|(way, draft)| (rule, way, draft))),
                Err(Refusal::Limit(limit)) => return Err(limit),
                Err(_) => {}
            }
        }
        let (is_only, mut viable) = (fitting.len() == 1, Vec::new());
        for choice in fitting {
            if is_only || choice.2.false_goal(solver)?.is_none() {
                viable.push(choice);
            }
        }
        Ok(viable)
    }
}
