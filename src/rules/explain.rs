//! Says why a goal has no derivation: the innermost rule that got another answer than it needs, or the cycle.

use super::display::Display;
use super::judgement::Goal;
use super::language::Language;
use super::matcher::{Matcher, Slots};
use super::proof::{Attempt, Failure, FailureId, Raised, Reason};
use super::rule::{Condition, Premise, Rule, Test};
use super::solver::Solver;
use super::unifier::Miss;
use crate::limits::Budget;
use crate::syntax::{SortKind, Term, computed};

#[derive(Clone, Debug)]
pub struct Explanation {
    pub message: String,
    pub rule: Option<String>,
    /// The subterm at fault.
    pub subject: Term,
    pub notes: Vec<String>,
}

pub struct Explainer<'s, 'a> {
    solver: &'s Solver<'a>,
    language: &'a Language,
    display: Display<'a>,
}

/// The most goals of a cycle, or rules that came near, that are listed.
const MOST_NOTES: usize = 8;

impl Explanation {
    pub(super) fn repetition(language: &Language, goal: &Goal) -> Explanation {
        let shown = Display { brief: true, ..Display::new(language, usize::MAX) }.goal(goal).unwrap_or_default();
        let message =
            format!("the goal `{shown}` comes back within its own derivation, and no other rule is left to try");
        Explanation { message, rule: None, subject: language.subject(goal).clone(), notes: Vec::new() }
    }
}

impl Raised {
    pub fn explain(&self, language: &Language) -> Explanation {
        let (rule, shown) = (language.rule(self.rule).name.clone(), language.grammar.print(&self.subject));
        let message = format!("{}: `{shown}` is an error by {rule}", self.message);
        Explanation { message, rule: Some(rule), subject: self.subject.clone(), notes: Vec::new() }
    }
}

impl Solver<'_> {
    /// The goals from `failure` down to the one at fault, each with the rule that got furthest.
    pub fn trail(&self, failure: FailureId) -> Vec<(&Failure, Option<&Attempt>)> {
        let (mut trail, mut next) = (Vec::new(), Some(self.failure(failure)));
        while let Some(failure) = next {
            let attempt = failure.attempts.iter().rev().max_by_key(|attempt| self.progress(attempt));
            trail.push((failure, attempt));
            next = attempt.and_then(|attempt| self.inner(attempt));
        }
        trail
    }

    /// The failure of an attempt's premise, unless that is only a value that does not step.
    fn inner(&self, attempt: &Attempt) -> Option<&Failure> {
        let (language, Reason::Premise(inner)) = (self.language, &attempt.reason) else { return None };
        let is_step = |goal: &Goal| language.asks.steps.is_some_and(|(step, _)| step == goal.judgement);
        Some(self.failure(*inner))
            .filter(|inner| !(is_step(&inner.goal) && language.is_value(language.subject(&inner.goal))))
    }

    fn progress(&self, attempt: &Attempt) -> (bool, usize, u8) {
        let premises = &self.language.rule(attempt.rule).premises;
        let derived = premises.iter().take(attempt.at).filter_map(Premise::claim).count();
        match (self.inner(attempt), &attempt.reason) {
            (Some(inner), _) => (inner.diverges, derived, 4),
            (None, Reason::Mismatch { .. }) => (false, derived, 3),
            (None, Reason::Condition) if self.is_for_another_operator(attempt) => (false, derived, 0),
            (None, Reason::Condition) => (false, derived, 2),
            (None, Reason::Premise(_)) => (false, derived, 1),
        }
    }

    fn is_for_another_operator(&self, attempt: &Attempt) -> bool {
        let premise = self.language.rule(attempt.rule).premises.get(attempt.at);
        matches!(premise, Some(Premise::Check(Condition { test: Test::Among(_), .. }))) && attempt.at == 0
    }
}

impl<'s, 'a> Explainer<'s, 'a> {
    pub fn new(solver: &'s Solver<'a>) -> Self {
        let display = Display { brief: true, ..Display::new(solver.language, usize::MAX) };
        Explainer { solver, language: solver.language, display }
    }

    fn term(&mut self, term: &Term) -> String {
        self.display.term(term).unwrap_or_default()
    }

    fn goal(&mut self, goal: &Goal) -> String {
        self.display.goal(goal).unwrap_or_default()
    }

    pub fn explain(&mut self, failure: FailureId) -> Explanation {
        let trail = self.solver.trail(failure);
        let (last, attempt) = trail[trail.len() - 1];
        let (goal, mut subject) = (&last.goal, self.language.subject(&last.goal).clone());
        if last.repeated {
            return self.cycle(&trail);
        }
        let attempt = attempt.filter(|attempt| !self.solver.is_for_another_operator(attempt));
        let is_step = self.language.asks.steps.is_some_and(|(step, _)| step == goal.judgement);
        if let Some(attempt) = attempt.filter(|_| !is_step) {
            let rule = self.language.rule(attempt.rule);
            if let Reason::Mismatch { goal, .. } = &attempt.reason {
                subject = self.language.subject(goal).clone();
            }
            let premise = rule.written.get(attempt.at).filter(|_| matches!(attempt.reason, Reason::Mismatch { .. }));
            let mut notes: Vec<_> = premise
                .map(|premise| format!("the premise of {} is `{}`", rule.name, premise.text))
                .into_iter()
                .collect();
            let message = self.attempt(attempt);
            let others = last
                .attempts
                .iter()
                .filter(|other| other.rule != attempt.rule && !self.solver.is_for_another_operator(other));
            notes.extend(others.take(MOST_NOTES).map(|other| self.attempt(other)).collect::<Vec<_>>());
            return Explanation { message, rule: Some(rule.name.clone()), subject, notes };
        }
        let mut nearest = self.nearest(last);
        if !is_step && nearest.len() == 1 {
            return nearest.remove(0);
        }
        let shown = self.term(&subject);
        let message = match is_step {
            true => format!("`{shown}` is not a value, and no rule applies to it"),
            false => format!("no rule concludes `{}`", self.goal(goal)),
        };
        Explanation { message, rule: None, subject, notes: nearest.into_iter().map(|near| near.message).collect() }
    }

    fn cycle(&mut self, trail: &[(&Failure, Option<&Attempt>)]) -> Explanation {
        let (goal, above) = (&trail[trail.len() - 1].0.goal, &trail[..trail.len() - 1]);
        let cycle = &above[above.iter().rposition(|(failure, _)| failure.goal == *goal).unwrap_or(0)..];
        if let [(_, Some(attempt))] = cycle {
            let notes = vec![format!(
                "it is a premise of {}, the rule that would conclude it",
                self.language.rule(attempt.rule).name
            )];
            return Explanation { notes, ..Explanation::repetition(self.language, goal) };
        }
        let mut notes = Vec::new();
        for (failure, attempt) in cycle.iter().take(MOST_NOTES) {
            let rule = attempt.map_or("", |attempt| &self.language.rule(attempt.rule).name);
            notes.push(format!("`{}` needs, by {rule},", self.goal(&failure.goal)));
        }
        notes.extend((cycle.len() > MOST_NOTES).then(|| format!("{} more goals, and then", cycle.len() - MOST_NOTES)));
        notes.push(format!("`{}` again", self.goal(goal)));
        Explanation { notes, ..Explanation::repetition(self.language, goal) }
    }

    /// Why each rule for the goal's construct fails.
    fn nearest(&mut self, failure: &Failure) -> Vec<Explanation> {
        let (language, goal) = (self.language, &failure.goal);
        let mut nearest = Vec::new();
        for &id in language.candidates(goal.judgement, language.subject(goal).head()) {
            let rule = language.rule(id);
            let why = match failure.attempts.iter().find(|attempt| attempt.rule == id) {
                Some(attempt) if self.solver.is_for_another_operator(attempt) => None,
                Some(attempt) => Some((self.attempt(attempt), language.subject(goal).clone())),
                None => self.unmatched(rule, goal),
            };
            let notes = rule.written.last().map(|own| format!("the conclusion of {} is `{}`", rule.name, own.text));
            let (rule, notes) = (Some(rule.name.clone()), Vec::from_iter(notes));
            nearest.extend(why.map(|(message, subject)| Explanation { message, rule, subject, notes }));
        }
        nearest.truncate(MOST_NOTES);
        nearest
    }

    fn attempt(&mut self, attempt: &Attempt) -> String {
        let (language, rule) = (self.language, self.language.rule(attempt.rule));
        self.display.unifier = attempt.unifier.clone();
        let need = match (&attempt.reason, rule.premises.get(attempt.at)) {
            (Reason::Premise(inner), _) => {
                let goal = &self.solver.failure(*inner).goal;
                match self.solver.inner(attempt) {
                    None => format!("`{}` to take a step, but it is a value", self.term(language.subject(goal))),
                    Some(_) => format!("`{}`, which has no derivation", self.goal(goal)),
                }
            }
            (Reason::Mismatch { goal, found, miss }, Some(Premise::Derive(claim))) => {
                let needed: Vec<Term> =
                    claim.outputs.iter().map(|output| self.display.fill(output, &attempt.slots, false)).collect();
                let subject = self.term(language.subject(goal));
                let mut result = |outputs| language.result(goal.judgement, outputs).map(|result| self.term(result));
                let endless = if *miss == Miss::Occurs { ", and no finite type is both (the occur check)" } else { "" };
                match (result(&needed), result(found)) {
                    (Some(needed), Some(found)) if Some(goal.judgement) == language.asks.typing => {
                        format!("`{subject}` to have type {needed}, but it has type {found}{endless}")
                    }
                    _ => {
                        let mut judgement =
                            |outputs| self.display.judgement(goal.judgement, &goal.inputs, outputs).unwrap_or_default();
                        format!("`{}`, but the rules give `{}`", judgement(&needed), judgement(found))
                    }
                }
            }
            (_, Some(Premise::Check(condition))) => self.condition(condition, &attempt.slots),
            (_, premise) => {
                let patterns = premise.and_then(Premise::claim).map_or(&rule.conclusion.outputs, |claim| &claim.inputs);
                let undefined = self.undefined(patterns, &attempt.slots);
                format!("a value for {}", undefined.unwrap_or_else(|| "each part of its conclusion".to_owned()))
            }
        };
        format!("{} needs {need}", rule.name)
    }

    /// What a premise that failed needs.
    pub fn premise(&mut self, premise: &Premise, slots: &Slots) -> String {
        match premise {
            Premise::Check(condition) => self.condition(condition, slots),
            Premise::Derive(claim) => format!("`{}`", self.display.claim(claim, slots).unwrap_or_default()),
        }
    }

    /// What a false condition needs, and what is the case.
    fn condition(&mut self, condition: &Condition, slots: &Slots) -> String {
        let shown = self.display.condition(condition, slots).unwrap_or_default();
        let (grammar, terms) = (&self.language.grammar, &condition.terms);
        let lookup = terms.iter().flat_map(Term::subterms).find(|part| part.ctor() == Some(computed::LOOKUP));
        let entry = match condition.test {
            Test::Entry => Some((&terms[2], &terms[0])),
            Test::InDomain(true) => Some((&terms[1], &terms[0])),
            _ => lookup.map(|lookup| (&lookup.children()[0], &lookup.children()[1])),
        };
        let value = |pattern: &Term| self.with_matcher(|matcher| matcher.build(pattern, &mut slots.clone()).ok());
        let free = terms.iter().filter(|_| condition.test == Test::Closed).filter_map(value);
        let free = free.flat_map(|term| grammar.free_occurrences(&term)).next();
        let fact = match (free, entry.and_then(|(map, key)| Some((map, value(map)?, value(key)?)))) {
            (Some(variable), _) => format!("but `{}` is free", self.term(&variable)),
            (None, Some((letter, map, key))) => match map.as_map().and_then(|map| map.get(&key)) {
                Some(found) => format!("but {} gives {}", self.term(letter), self.term(found)),
                None => format!("but `{}` is not in {}", self.term(&key), self.term(letter)),
            },
            _ if self.undefined(terms, slots).is_some() => "which is undefined".to_owned(),
            _ => "which is false".to_owned(),
        };
        format!("`{shown}`, {fact}")
    }

    fn with_matcher<T>(&self, work: impl FnOnce(&mut Matcher) -> T) -> T {
        let mut budget = Budget::of(1 << 20);
        let mut matcher = Matcher::new(self.language, &mut budget);
        (matcher.unifier, matcher.unknowns) = (self.display.unifier.clone(), self.solver.matcher.unknowns);
        work(&mut matcher)
    }

    /// The first computed form that has no value.
    fn undefined(&mut self, patterns: &[Term], slots: &Slots) -> Option<String> {
        let mut forms =
            patterns.iter().flat_map(Term::subterms).filter(|part| part.ctor().is_some_and(computed::is_computed));
        let form = forms.find(|form| self.with_matcher(|matcher| matcher.build(form, &mut slots.clone()).is_err()))?;
        Some(format!("`{}`", self.term(&self.display.fill(form, slots, true))))
    }

    /// Why a rule's conclusion does not match, and where. `None` if the rule is about another operator.
    pub fn unmatched(&mut self, rule: &Rule, goal: &Goal) -> Option<(String, Term)> {
        let grammar = &self.language.grammar;
        let mut slots: Slots = vec![None; rule.metas.len()];
        let mut misses = Vec::new();
        let mut pending: Vec<(&Term, &Term)> = rule.conclusion.inputs.iter().zip(&goal.inputs).rev().collect();
        while let Some((pattern, term)) = pending.pop() {
            if pattern.same_root(term) {
                pending.extend(pattern.children().iter().zip(term.children()).rev());
            } else if self.with_matcher(|matcher| matcher.bind(pattern, term, &mut slots).is_err()) {
                misses.push((pattern, term));
            }
        }
        let is_operator = |term: &Term| grammar.sort(grammar.sort_of(term)).kind == SortKind::Operator;
        let for_others = match rule.premises.first() {
            Some(Premise::Check(own @ Condition { test: Test::Among(_), .. })) => {
                self.with_matcher(|matcher| matcher.check(rule, own, &mut slots.clone()) == Err(Miss::No))
            }
            _ => false,
        };
        let &(pattern, term) =
            misses.first().filter(|_| !for_others && !misses.iter().any(|(_, term)| is_operator(term)))?;
        let need = match (
            pattern.as_meta().filter(|meta| slots[usize::from(meta.slot)].is_none()),
            self.display.fill(pattern, &slots, false),
        ) {
            (Some(meta), _) => format!("be {}", grammar.sort(meta.sort).a_noun()),
            (None, needed) if let Some(meta) = pattern.as_meta() => {
                format!("be `{}`, since it writes {} for both", self.term(&needed), meta.name)
            }
            (None, needed) if needed.is_ground() => format!("be `{}`", self.term(&needed)),
            (None, needed) => format!("have the form `{}`", self.term(&needed)),
        };
        Some((format!("{} needs `{}` to {need}", rule.name, self.term(term)), term.clone()))
    }
}
