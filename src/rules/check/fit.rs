//! Runs one rule on written terms, in which a `?` may stand for anything. A step that it holds up is taken last.

use super::Checker;
use super::flaw::{Fit, Flaw};
use super::script::Said;
use crate::limits::Limit;
use crate::rules::core::Clause;
use crate::rules::interpreter::{Request, State};
use crate::rules::judgement::{Goal, Part};
use crate::rules::rule::Rule;
use crate::rules::unifier::Miss;
use crate::rules::using::Use;
use crate::syntax::{SortId, Term};

#[derive(Clone)]
pub struct Fitting<'a> {
    pub rule: &'a Rule,
    pub goal: Goal,
    pub using: Use<'a>,
    /// The steps that were held up, each with how many other ways there were then.
    postponed: Vec<(usize, State)>,
}

/// Whether something matched. Only a limit is an error.
pub fn is_met<T>(verdict: Result<T, Miss>) -> Result<bool, Limit> {
    if let Err(Miss::Limit(limit)) = verdict { Err(limit) } else { Ok(verdict.is_ok()) }
}

impl<'a> Checker<'a> {
    pub fn resolve(&self, term: &Term) -> Term {
        self.solver.matcher.resolve(term)
    }

    /// Makes two terms of a sort one, up to bound names.
    pub fn unite(&mut self, sort: SortId, one: &Term, other: &Term) -> Result<(), Miss> {
        let (grammar, matcher) = (&self.language.grammar, &mut self.solver.matcher);
        let mut verdict = matcher.unify_as(sort, one, other);
        if matches!(verdict, Err(Miss::Blocked(_))) {
            verdict = matcher.unify(&grammar.nameless(one), &grammar.nameless(other));
        }
        if verdict.as_ref().is_err_and(Miss::is_open) {
            self.undecided = true;
            return Ok(());
        }
        verdict
    }

    pub fn unite_all(&mut self, parts: &[Part], these: &[Term], those: &[Term]) -> Result<(), Miss> {
        parts.iter().zip(these.iter().zip(those)).try_for_each(|(part, (one, other))| self.unite(part.sort, one, other))
    }

    /// Whether a line is about the goal. If it is not, nothing is learnt.
    pub fn asks(&mut self, goal: &Goal, said: &Said) -> Result<bool, Limit> {
        let (known, parts) = (self.solver.matcher.unifier.clone(), &self.language.judgement(goal.judgement).inputs);
        let fits =
            goal.judgement == said.goal.judgement && is_met(self.unite_all(parts, &goal.inputs, &said.goal.inputs))?;
        if !fits {
            self.solver.matcher.unifier = known;
        }
        Ok(fits)
    }

    /// Matches the inputs of a rule's conclusion.
    pub fn enter(&mut self, rule: &'a Rule, clause: &'a Clause, goal: &Goal) -> Fit<Fitting<'a>> {
        self.solver.matcher.budget.spend(1)?;
        self.solver.matcher.infers = Some(goal.judgement) == self.language.asks.typing;
        let using = Use::start(clause, &goal.inputs);
        let mut fitting = Fitting { rule, goal: goal.clone(), using, postponed: Vec::new() };
        if rule.conclusion.judgement == goal.judgement && is_met(self.take_step(&mut fitting))? {
            return Ok(fitting);
        }
        Err(self.misfit(rule, goal))
    }

    /// `Miss::Undecided` says that too little is written to follow the rule any further.
    pub fn take_step(&mut self, fitting: &mut Fitting<'a>) -> Result<Option<Request>, Miss> {
        let before = self.solver.matcher.unifier.clone();
        match self.solver.take_step(&mut fitting.using) {
            Err(miss) if miss.is_open() => self.postpone(fitting).map(|()| None),
            Err(miss) => {
                self.solver.matcher.unifier = before;
                Err(miss)
            }
            taken => taken,
        }
    }

    /// Takes steps up to the next judgement, or to the end.
    pub fn proceed(&mut self, fitting: &mut Fitting<'a>) -> Result<Request, Miss> {
        loop {
            if let Some(request) = self.take_step(fitting)? {
                return Ok(request);
            }
        }
    }

    fn postpone(&mut self, fitting: &mut Fitting) -> Result<(), Miss> {
        let Some(held) = self.solver.postpone(&mut fitting.using) else {
            self.undecided = true;
            return Err(Miss::Undecided);
        };
        fitting.postponed.push((fitting.using.others.len(), held));
        Ok(())
    }

    /// Takes the steps that were held up, now that all is known that will be. A miss leaves the state at its step.
    pub fn catch_up(&mut self, fitting: &mut Fitting<'a>) -> Result<(), Miss> {
        let clause = fitting.using.clause;
        for (_, state) in fitting.postponed.clone() {
            let end = state.at + 1 + usize::from(self.language.calls_function(&clause.steps[state.at]));
            let mut using = Use::new(clause, state);
            while using.state.at < end {
                match self.solver.take_step(&mut using) {
                    Ok(_) => {}
                    Err(miss) if miss.is_open() => {
                        self.undecided = true;
                        break;
                    }
                    Err(miss) if miss.is_certain() && self.solver.backtrack(&mut using) => {}
                    Err(miss) => {
                        fitting.using.state = using.state;
                        return Err(miss);
                    }
                }
            }
        }
        Ok(())
    }

    /// Takes the rule's next way on, if it has one.
    pub fn backtrack(&mut self, fitting: &mut Fitting) -> bool {
        let has_another = self.solver.backtrack(&mut fitting.using);
        let left = fitting.using.others.len();
        fitting.postponed.retain(|(then, _)| *then <= left);
        has_another
    }

    /// Goes on from a call about whose outputs nothing is written.
    pub fn leave_open(&mut self, fitting: &mut Fitting, goal: &Goal) {
        let (grammar, parts) = (&self.language.grammar, &self.language.judgement(goal.judgement).outputs);
        fitting
            .using
            .state
            .resume(parts.iter().map(|part| self.solver.matcher.fresh(grammar.whole(part.sort))).collect());
    }

    /// Meets a premise that has no line of its own, by a search.
    pub fn search_premise(&mut self, fitting: &mut Fitting<'a>, goal: &Goal) -> Fit<()> {
        let is_type =
            |unknown: &Term| matches!(unknown, Term::Unknown(_, sort) if Some(*sort) == self.language.grammar.types);
        if !self.solver.matcher.unifier.unknowns([self.language.subject(goal)]).iter().all(is_type) {
            self.undecided = true;
            self.leave_open(fitting, goal);
            return Ok(());
        }
        match self.solver.search_call(&mut fitting.using, goal) {
            Ok(()) => Ok(()),
            Err(Miss::Limit(limit)) => Err(limit.into()),
            Err(_) => Err(self.underivable(fitting, goal)),
        }
    }

    /// Meets what a judgement asks of its inputs before any rule applies.
    pub fn require(&mut self, goal: &Goal) -> Fit<()> {
        let requirements = if self.unchecked { &[] } else { &self.language.requirements[..] };
        for requirement in requirements.iter().filter(|own| own.conclusion.judgement == goal.judgement) {
            self.start_afresh();
            let mut fitting = self.enter(requirement, &requirement.clause, goal)?;
            let mut first: Option<Flaw> = None;
            loop {
                let flaw = match self.proceed(&mut fitting) {
                    Ok(Request::Call(goal)) => match self.search_premise(&mut fitting, &goal) {
                        Ok(()) => continue,
                        Err(flaw) => flaw,
                    },
                    Ok(_) | Err(Miss::Undecided) => break,
                    Err(miss) => self.flaw(&mut fitting, miss),
                };
                let flaw = if matches!(flaw, Flaw::Limit(_)) { flaw } else { first.unwrap_or(flaw) };
                if !self.backtrack(&mut fitting) {
                    return Err(flaw);
                }
                first = Some(flaw);
            }
        }
        Ok(())
    }

    /// What one line learns about a `?` is not held against another.
    pub fn start_afresh(&mut self) {
        self.solver.forget();
        self.solver.matcher.hats.clear();
        self.solver.matcher.unifier = Default::default();
        self.solver.matcher.choices.get_or_insert_default().new_names.clear();
        self.undecided = false;
    }

    /// Lets the rule that is tried next take the fresh location that these outputs have.
    pub fn expect(&mut self, outputs: &[Term]) {
        self.solver.matcher.choices.get_or_insert_default().written = outputs.to_vec();
    }
}
