//! Tries the rules of one goal: runs each up to its next call, and goes back to its choices when it is over.

use std::rc::Rc;

use super::{Frame, Pass, Pending};
use crate::limits::Limit;
use crate::rules::core::{Action, Clause};
use crate::rules::interpreter::{Branch, Request, State};
use crate::rules::judgement::{Goal, Terms};
use crate::rules::primitives::Primitive;
use crate::rules::proof::{Answer, Attempt, Outcome, Proof, Raised, Reason};
use crate::rules::search::keep_origin;
use crate::rules::search::table::{Entry, Shared};
use crate::rules::unifier::{Miss, Unifier};
use crate::syntax::computed::ELEMENT;
use crate::syntax::{Grammar, Term};

/// A way on that has not been taken yet.
pub enum Choice {
    Branch(Box<Branch>),
    /// The answers of a call from `next` on. Those past `end` came later, and wait for the next round.
    Answers {
        pending: Box<Pending>,
        table: Shared,
        next: usize,
        end: usize,
    },
}

pub enum Event {
    Call(Box<Pending>),
    /// The goal has a new answer.
    Answer,
    Nothing,
    Exhausted,
}

/// Whether a glance at the children shows that a pattern does not match a term with no unknown. Most rules fail so.
fn clashes(grammar: &Grammar, pattern: &Term, term: &Term) -> bool {
    let child_clashes = |(pattern, term): (&Term, &Term)| match (pattern, term) {
        (Term::Node(ELEMENT, ..), _) | (_, Term::Blank | Term::Name(..)) => false,
        (Term::Meta(meta, _), _) => !grammar.admits(meta.sort, term.head()),
        _ => pattern.head() != term.head(),
    };
    pattern.head() == term.head() && pattern.children().iter().zip(term.children()).any(child_clashes)
}

impl<'a> Pass<'_, 'a> {
    fn clause(&self, frame: &Frame) -> &'a Clause {
        &self.solver.language.rule(frame.rule).clause
    }

    pub(super) fn work(&mut self, frame: &mut Frame<'a>) -> Result<Event, Limit> {
        self.solver.matcher.infers = Some(frame.goal.judgement) == self.solver.language.asks.typing;
        let mut state = if let Some(state) = frame.current.take() {
            *state
        } else if let Some(choice) = frame.choices.pop() {
            match self.take(frame, choice)? {
                (state, None) => state,
                (state, Some(error)) => return self.succeed(frame, state, error),
            }
        } else if let Some(state) = self.begin(frame)? {
            state
        } else {
            return Ok(Event::Exhausted);
        };
        let (clause, first, before) = (self.clause(frame), state.at, self.solver.matcher.unifier.clone());
        let request = self.solver.matcher.advance(clause, &mut state, &mut self.branches);
        self.keep_branches(frame);
        if self.bounds.is_lenient && self.is_excused(frame, &state, &request) {
            let (language, matcher) = (self.solver.language, &mut self.solver.matcher);
            let parts = language.judgement(frame.goal.judgement).outputs.iter();
            let outputs = parts.map(|part| matcher.fresh(language.grammar.whole(part.sort))).collect();
            matcher.unifier = before;
            return self.succeed(frame, state, Outcome::Values(outputs));
        }
        match request {
            Ok(Request::Call(goal)) => self.pend(clause, state, goal, false).map(Event::Call),
            Ok(Request::Gather(goal)) => self.pend(clause, state, goal, true).map(Event::Call),
            Ok(Request::Commit) => {
                if !self.bounds.is_lenient {
                    self.commit(frame);
                }
                frame.current = Some(Box::new(state));
                Ok(Event::Nothing)
            }
            Ok(Request::Return(outputs)) => self.conclude(frame, state, outputs),
            Ok(Request::Raise(message)) => {
                let subject = self.solver.language.subject(&frame.goal).clone();
                self.succeed(frame, state, Outcome::Error(Rc::new(Raised { message, rule: Some(frame.rule), subject })))
            }
            Err(miss) => {
                let known = if state.at == first { before } else { self.solver.matcher.unifier.clone() };
                self.abandon(frame, state, known, miss).map(|()| Event::Nothing)
            }
        }
    }

    /// Whether a lenient pass lets the rule off: its step is undecided, or would take a lenient answer for a true one.
    fn is_excused(&self, frame: &Frame, state: &State, request: &Result<Request, Miss>) -> bool {
        let asks_if_known = || {
            matches!(self.clause(frame).steps[state.at].action, Action::Apply { primitive: Primitive::Unknown(_), .. })
        };
        match request {
            Ok(Request::Gather(_)) | Err(Miss::Blocked(_) | Miss::Undecided) => true,
            Err(miss) => miss.is_certain() && asks_if_known(),
            Ok(_) => false,
        }
    }

    #[inline]
    fn keep_branches(&mut self, frame: &mut Frame) {
        if !self.branches.is_empty() {
            frame.choices.extend(self.branches.drain(..).map(|branch| Choice::Branch(Box::new(branch))));
        }
        if std::mem::take(&mut self.solver.matcher.has_skipped) {
            frame.miss_some(true);
        }
    }

    /// Starts on the next rule whose conclusion matches.
    fn begin(&mut self, frame: &mut Frame<'a>) -> Result<Option<State>, Limit> {
        let language = self.solver.language;
        while let Some(&rule) = frame.rules.split_off_first() {
            frame.rule = rule;
            frame.given = 0;
            let (clause, matcher) = (self.clause(frame), &mut self.solver.matcher);
            let subject = language.judgement(frame.goal.judgement).subject;
            // The last rule is the most likely to match.
            if !frame.rules.is_empty()
                && frame.goal.inputs.iter().all(Term::is_ground)
                && clause.steps[0].renames.is_empty()
                && clashes(&language.grammar, &clause.inputs()[subject], &frame.goal.inputs[subject])
            {
                continue;
            }
            let mut state = State::start(clause, &frame.goal.inputs);
            matcher.unifier.clone_from(&frame.entry);
            let verdict = matcher.step(clause, &mut state, &mut self.branches);
            let verdict = verdict.and_then(|_| matcher.aim(clause, &mut state, &frame.wanted));
            let is_in_doubt = frame.is_doubtful || !frame.is_complete || frame.low != u32::MAX;
            match verdict {
                Err(Miss::Limit(limit)) => return Err(limit),
                Err(miss) if miss.is_certain() => self.keep_branches(frame),
                _ if is_in_doubt && language.facts[frame.goal.judgement.0].shadowed.contains(&rule) => {
                    self.branches.clear();
                    frame.miss_some(false);
                }
                Err(miss) => frame.miss_some(miss != Miss::Undecided),
                Ok(()) => {
                    self.keep_branches(frame);
                    return self.solver.matcher.budget.spend(1).map(|()| Some(state));
                }
            }
        }
        Ok(None)
    }

    /// Takes a way on. It may be the error of a premise, which the rule passes on.
    fn take(&mut self, frame: &mut Frame, choice: Choice) -> Result<(State, Option<Outcome>), Limit> {
        let (pending, table, next, end) = match choice {
            Choice::Answers { pending, table, next, end } => (pending, table, next, end),
            Choice::Branch(branch) => {
                let Branch { state, unifier } = *branch;
                self.solver.matcher.unifier = unifier;
                return self.solver.matcher.budget.spend(1).map(|()| (state, None));
            }
        };
        self.solver.matcher.budget.spend(u64::from(next > 0))?;
        let answer = self.solver.import(&pending.call, &table.borrow().entries[next]);
        let mut state = if next + 1 < end {
            let state = pending.state.clone();
            frame.choices.push(Choice::Answers { pending, table, next: next + 1, end });
            state
        } else {
            pending.state
        };
        self.solver.matcher.unifier = answer.unifier;
        if let Some(proof) = answer.proof {
            state.premises.push(proof);
        }
        state.met += usize::from(!self.solver.language.calls_function(&self.clause(frame).steps[state.at]));
        match answer.outcome {
            Outcome::Values(outputs) => state.resume(outputs),
            error => return Ok((state, Some(error))),
        }
        Ok((state, None))
    }

    fn pend(&mut self, clause: &Clause, state: State, mut goal: Goal, gathers: bool) -> Result<Box<Pending>, Limit> {
        let is_structural = self.solver.is_structural(&goal);
        if self.bounds.is_directed && !gathers && !self.solver.language.is_function(goal.judgement) {
            goal.inputs.extend(self.solver.matcher.wanted(clause, &state).unwrap_or_default());
        }
        Ok(Box::new(Pending { call: self.solver.call(goal, is_structural)?, state, gathers, is_structural }))
    }

    pub(super) fn gather(
        &mut self,
        frame: &mut Frame<'a>,
        Pending { call, mut state, .. }: Pending,
        entries: &[Entry],
        is_complete: bool,
    ) -> Result<(), Limit> {
        self.solver.matcher.budget.spend(entries.len() as u64)?;
        let answers: Vec<Answer> = entries.iter().map(|entry| self.solver.import(&call, entry)).collect();
        let (clause, matcher) = (self.clause(frame), &mut self.solver.matcher);
        matcher.unifier.clone_from(&call.unifier);
        match matcher.resume_all(clause, &mut state, &answers, is_complete) {
            Ok(()) => frame.current = Some(Box::new(state)),
            Err(miss) => self.abandon(frame, state, call.unifier, miss)?,
        }
        Ok(())
    }

    /// An equation that applies only for some values of the goal's unknowns rules out no later one.
    fn commit(&mut self, frame: &mut Frame) {
        let is_ground = frame.goal.inputs.iter().all(Term::is_ground);
        if is_ground || self.solver.matcher.unifier.version() == frame.entry.version() {
            frame.rules = &[];
            frame.choices.clear();
        } else {
            frame.is_doubtful = true;
        }
    }

    fn conclude(&mut self, frame: &mut Frame, state: State, mut outputs: Terms) -> Result<Event, Limit> {
        let (language, matcher) = (self.solver.language, &mut self.solver.matcher);
        keep_origin(&mut outputs, language.subject(&frame.goal));
        if !frame.wanted.is_empty() {
            let before = matcher.unifier.clone();
            match matcher.unify_outputs(frame.goal.judgement, &frame.wanted, &outputs) {
                Ok(()) => {}
                Err(Miss::Limit(limit)) => return Err(limit),
                Err(miss) if miss.is_certain() => return Ok(Event::Nothing),
                Err(_) => matcher.unifier = before,
            }
        }
        self.succeed(frame, state, Outcome::Values(outputs))
    }

    fn succeed(&mut self, frame: &mut Frame, state: State, outcome: Outcome) -> Result<Event, Limit> {
        let (language, solver) = (self.solver.language, &mut *self.solver);
        let facts = &language.facts[frame.goal.judgement.0];
        let mut unifier = solver.matcher.unifier.clone();
        if frame.unknowns.is_none() && !outcome.values().unwrap_or_default().iter().all(Term::is_ground) {
            // A second premise with the same goal must get unknowns of its own.
            unifier.renew();
        }
        let recorded = solver.record.then(|| outcome.clone());
        let answer = Answer { outcome, proof: None, unifier };
        let mut entry = match &frame.unknowns {
            Some(own) => Entry::isolated(&language.grammar, answer, own),
            None => Entry::shared(answer),
        };
        let is_determined = frame.wanted.len() == language.judgement(frame.goal.judgement).outputs.len();
        if is_determined
            && !facts.raises
            && !facts.is_impure
            && frame.goal.inputs.iter().chain(&frame.wanted).all(Term::is_ground)
            && entry.answer.outcome.values().unwrap_or_default().iter().all(Term::is_ground)
        {
            frame.is_final = true;
            frame.rules = &[];
            frame.choices.clear();
        }
        let mut table = frame.table.borrow_mut();
        let earlier = table.find(&entry, frame.unknowns.is_some()).map(|earlier| earlier.answer.proof);
        if let Some(outcome) = recorded
            && earlier.is_none_or(|earlier| earlier.is_some_and(|own| !solver.derivations.has_rival(own, frame.rule)))
        {
            let is_hidden = |id: &mut _| language.is_function(solver.derivations.get(*id).goal.judgement);
            let (slots, mut premises) = (state.slots, state.premises);
            let has_functions = !language.grammar.functions.is_empty();
            let hidden = if has_functions { premises.extract_if(.., is_hidden).collect() } else { Vec::new() };
            let proof = Proof { rule: frame.rule, goal: frame.goal.clone(), outcome, slots, premises, hidden };
            entry.answer.proof = Some(solver.derivations.add(proof, earlier.flatten()));
        }
        if earlier.is_some() {
            return Ok(Event::Nothing);
        }
        self.entries += usize::from(!table.entries.is_empty());
        table.add(entry);
        Ok(Event::Answer)
    }

    /// Gives up a way. `known` is what was known before the step that failed.
    fn abandon(&mut self, frame: &mut Frame, mut state: State, known: Unifier, miss: Miss) -> Result<(), Limit> {
        let clause = self.clause(frame);
        let step = &clause.steps[state.at];
        match miss {
            Miss::Limit(limit) => return Err(limit),
            Miss::Blocked(_) | Miss::Undecided => {
                frame.miss_some(miss != Miss::Undecided);
                return Ok(());
            }
            _ => {}
        }
        let is_search = matches!(step.action, Action::Apply { primitive: Primitive::Find, .. });
        if step.source.part.is_none() && state.met == 0 && !is_search {
            return Ok(());
        }
        let reason = match self.solver.language.compared_call(clause, state.at) {
            Some((judgement, inputs)) if !is_search => {
                let inputs = self.solver.matcher.build_all(inputs, &mut state.slots).unwrap_or_default();
                Reason::Mismatch { goal: Goal { judgement, inputs }, found: std::mem::take(&mut state.given), miss }
            }
            _ => Reason::Condition,
        };
        self.attempt(frame, state, known, reason);
        Ok(())
    }

    /// Keeps, for each rule, the way that got furthest.
    pub(super) fn attempt(&mut self, frame: &mut Frame, state: State, unifier: Unifier, reason: Reason) {
        let (language, solver) = (self.solver.language, &*self.solver);
        let State { slots, at: step, met, mut premises, .. } = state;
        premises.retain(|&id| !language.is_function(solver.proof(id).goal.judgement));
        let rule = language.rule(frame.rule);
        let at = rule.clause.steps[step].source.part.unwrap_or(rule.premises.len());
        let derived = met - usize::from(matches!(reason, Reason::Mismatch { .. }) && met > 0);
        let attempt = Attempt { rule: frame.rule, slots, premises, at, step, derived, unifier, reason };
        match frame.attempts.last_mut().filter(|last| last.rule == frame.rule) {
            Some(last) if solver.progress(&attempt) > solver.progress(last) => *last = attempt,
            Some(_) => {}
            None => {
                frame.attempts.reserve_exact(1);
                frame.attempts.push(attempt);
            }
        }
    }
}
