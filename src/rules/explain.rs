//! Says why a goal has no derivation: the innermost rule that got another answer than it needs, or the cycle.

use super::core::Action;
use super::display::Display;
use super::interpreter::State;
use super::judgement::Goal;
use super::language::Language;
use super::matcher::Slots;
use super::primitives::Primitive;
use super::proof::{Attempt, Failure, FailureId, Raised, Reason};
use super::rule::{Premise, Rule};
use super::search::Solver;
use super::unifier::Miss;
use crate::sorting::Sorting;
use crate::syntax::{SortKind, Term};

#[derive(Clone, Debug)]
pub struct Explanation {
    pub message: String,
    pub rule: Option<String>,
    /// The subterm at fault.
    pub subject: Term,
    pub notes: Vec<String>,
}

pub struct Explainer<'s, 'a> {
    pub(super) solver: &'s Solver<'a>,
    pub(super) language: &'a Language,
    pub(super) display: Display<'a>,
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
        let rule = self.rule.map(|rule| language.rule(rule).name.clone());
        let (shown, by) = (language.grammar.print(&self.subject), rule.as_ref().map(|rule| format!(" by {rule}")));
        let message = format!("{}: `{shown}` is an error{}", self.message, by.unwrap_or_default());
        Explanation { message, rule, subject: self.subject.clone(), notes: Vec::new() }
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

    pub(super) fn progress(&self, attempt: &Attempt) -> (bool, usize, u8) {
        let derived = attempt.derived;
        match (self.inner(attempt), &attempt.reason) {
            (Some(inner), _) => (inner.diverges, derived, 4),
            (None, Reason::Mismatch { .. }) => (false, derived, 3),
            (None, Reason::Condition) if self.is_for_another_operator(attempt) => (false, derived, 0),
            (None, Reason::Condition) => (false, derived, 2),
            (None, Reason::Premise(_)) => (false, derived, 1),
        }
    }

    fn is_for_another_operator(&self, attempt: &Attempt) -> bool {
        attempt.step == 1 && chooses_operator(self.language.rule(attempt.rule))
    }
}

/// Whether the rule starts by asking that something is one of a few constants.
fn chooses_operator(rule: &Rule) -> bool {
    matches!(rule.clause.steps[1].action, Action::Apply { primitive: Primitive::Among(_), .. })
}

impl<'s, 'a> Explainer<'s, 'a> {
    pub fn new(solver: &'s Solver<'a>) -> Self {
        let display = Display { brief: true, ..Display::new(solver.language, usize::MAX) };
        Explainer { solver, language: solver.language, display }
    }

    pub(super) fn term(&mut self, term: &Term) -> String {
        self.display.term(term).unwrap_or_default()
    }

    fn goal(&mut self, goal: &Goal) -> String {
        self.display.goal(goal).unwrap_or_default()
    }

    pub fn explain(&mut self, failure: FailureId) -> Explanation {
        let trail = self.solver.trail(failure);
        let inner = self.explain_last(&trail);
        // A helper's own rules mean little to a reader, so the rule that asked it takes the blame.
        let is_helper = |goal: &Goal| {
            goal.judgement != trail[0].0.goal.judgement
                && (self.language.is_function(goal.judgement) || !self.language.is_asked(goal.judgement))
        };
        let outer = trail.iter().rposition(|(failure, _)| !is_helper(&failure.goal));
        match outer.filter(|&at| at + 1 < trail.len() && !trail[0].0.diverges).map(|at| trail[at]) {
            Some((failure, Some(attempt))) if self.language.is_step(failure.goal.judgement) => Explanation {
                message: self.no_step(&failure.goal),
                rule: None,
                subject: self.language.subject(&failure.goal).clone(),
                notes: vec![self.attempt(attempt), inner.message],
            },
            Some((failure, Some(attempt))) => Explanation {
                message: self.attempt(attempt),
                rule: Some(self.language.rule(attempt.rule).name.clone()),
                subject: self.language.subject(&failure.goal).clone(),
                notes: vec![inner.message],
            },
            _ => inner,
        }
    }

    fn explain_last(&mut self, trail: &[(&Failure, Option<&Attempt>)]) -> Explanation {
        let (last, attempt) = trail[trail.len() - 1];
        let (goal, mut subject) = (&last.goal, self.language.subject(&last.goal).clone());
        if last.repeated {
            return self.cycle(trail);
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
        let mut rules = self.language.candidates(goal.judgement, subject.head()).iter();
        let has_others = rules.any(|&id| self.is_for_another_construct(self.language.rule(id), goal));
        if !is_step && nearest.len() == 1 && !has_others && !self.language.is_function(goal.judgement) {
            return nearest.remove(0);
        }
        let message = if is_step {
            self.no_step(goal)
        } else if self.language.is_function(goal.judgement) {
            format!("no equation gives `{}` a value", self.goal(goal).trim_end_matches(" = ?"))
        } else {
            format!("no rule concludes `{}`", self.goal(goal))
        };
        Explanation { message, rule: None, subject, notes: nearest.into_iter().map(|near| near.message).collect() }
    }

    fn no_step(&mut self, goal: &Goal) -> String {
        let shown = self.display.configuration(goal).unwrap_or_default();
        match self.language.asks.steps {
            _ if !self.language.label_sorts(goal.judgement).is_empty() => format!("`{shown}` has no transition"),
            Some((_, Some(_))) => format!("`{shown}` is not a value, and no rule applies to it"),
            _ => format!("no rule applies to `{shown}`"),
        }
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
        let mut candidates = language.candidates(goal.judgement, language.subject(goal).head()).to_vec();
        if candidates.len() > MOST_NOTES {
            candidates.order_by_key(|&id| failure.attempts.iter().all(|attempt| attempt.rule != id));
        }
        for id in candidates {
            let rule = language.rule(id);
            let why = match failure.attempts.iter().find(|attempt| attempt.rule == id) {
                Some(attempt) if self.solver.is_for_another_operator(attempt) => None,
                Some(attempt) => Some((self.attempt(attempt), language.subject(goal).clone())),
                None if self.is_for_another_construct(rule, goal) => None,
                None => self.unmatched(rule, goal),
            };
            let notes = rule.written.last().map(|own| format!("the conclusion of {} is `{}`", rule.name, own.text));
            let (rule, notes) = (Some(rule.name.clone()), Vec::from_iter(notes));
            nearest.extend(why.map(|(message, subject)| Explanation { message, rule, subject, notes }));
        }
        nearest.truncate(MOST_NOTES);
        nearest
    }

    /// Whether the rule takes any subject, and is about another form of some other input.
    fn is_for_another_construct(&self, rule: &Rule, goal: &Goal) -> bool {
        let (patterns, subject) = (rule.clause.inputs(), self.language.judgement(goal.judgement).subject);
        let differs = |(pattern, term): (&Term, &Term)| pattern.ctor().is_some() && pattern.head() != term.head();
        patterns[subject].as_meta().is_some() && patterns.iter().zip(&goal.inputs).any(differs)
    }

    fn attempt(&mut self, attempt: &Attempt) -> String {
        let (language, rule) = (self.language, self.language.rule(attempt.rule));
        self.display.unifier = attempt.unifier.clone();
        let need = match (&attempt.reason, rule.clause.steps[attempt.step].source.premise.as_deref()) {
            (Reason::Premise(inner), _) => {
                let goal = &self.solver.failure(*inner).goal;
                match self.solver.inner(attempt) {
                    None => format!("`{}` to take a step, but it is a value", self.term(language.subject(goal))),
                    Some(_) if language.is_function(goal.judgement) => {
                        format!("a value for `{}`", self.goal(goal).trim_end_matches(" = ?"))
                    }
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
            _ => self.need(rule, &rule.clause, attempt.step, &attempt.slots),
        };
        format!("{} needs {need}", rule.name)
    }

    /// Why a rule that someone chose is not about a goal.
    pub fn misfit(&mut self, rule: &Rule, goal: &Goal) -> String {
        if rule.conclusion.judgement == goal.judgement
            && let Some((message, _)) = self.unmatched(rule, goal)
        {
            return message;
        }
        let (form, subject) = (&rule.written[rule.written.len() - 1].text, self.term(self.language.subject(goal)));
        format!("{} concludes `{form}`, which does not fit `{subject}`", rule.name)
    }

    /// Why a rule's conclusion does not match, and where. `None` if the rule is about another operator.
    pub fn unmatched(&mut self, rule: &Rule, goal: &Goal) -> Option<(String, Term)> {
        let grammar = &self.language.grammar;
        let mut slots: Slots = vec![None; rule.clause.slots];
        let mut misses = Vec::new();
        let mut pending: Vec<(&Term, &Term)> = rule.clause.inputs().iter().zip(&goal.inputs).rev().collect();
        while let Some((pattern, term)) = pending.pop() {
            if pattern.same_root(term) {
                pending.extend(pattern.children().iter().zip(term.children()).rev());
            } else if self.with_matcher(|matcher| matcher.bind(pattern, term, &mut slots)).is_err() {
                misses.push((pattern, term));
            }
        }
        let is_operator = |term: &Term| grammar.sort(grammar.sort_of(term)).kind == SortKind::Operator;
        let mut state = State { slots: slots.clone(), at: 1, ..State::default() };
        let for_others = chooses_operator(rule)
            && self.with_matcher(|own| own.step(&rule.clause, &mut state, &mut Vec::new()).map(drop)) == Err(Miss::No);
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
            (None, _) if pattern.metas().any(super::elaborate::is_temporary) => {
                format!("fit `{}`", self.term(&rule.conclusion.inputs[self.language.judgement(goal.judgement).subject]))
            }
            (None, needed) if needed.is_ground() => format!("be `{}`", self.term(&needed)),
            (None, needed) => format!("have the form `{}`", self.term(&needed)),
        };
        Some((format!("{} needs `{}` to {need}", rule.name, self.term(term)), term.clone()))
    }
}
