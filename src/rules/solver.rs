//! Proof search. Its stack is explicit, because a loop of a million turns is a derivation a million deep.
//!
//! A first pass commits to each goal's first answer. If that fails, further passes try every rule of every goal, and
//! take each combination of answers in turn. Rules that are deterministic need one such pass.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::judgement::{Goal, JudgementId};
use super::language::Language;
use super::matcher::{Matcher, Slots};
use super::proof::{Answer, Attempt, Failure, FailureId, Outcome, Proof, ProofId, Raised, Reason};
use super::rule::{Claim, Premise, Rule, RuleId};
use super::unifier::{Miss, Unifier};
use crate::limits::{Budget, Limit};
use crate::syntax::{Meter, Origin};

pub type Verdict = Result<Answer, FailureId>;

pub struct Solver<'a> {
    pub language: &'a Language,
    pub matcher: Matcher<'a>,
    /// Whether derivations are kept.
    pub record: bool,
    /// The fuel that one rule takes.
    pub cost: u64,
    pub proofs: Vec<Proof>,
    pub failures: Vec<Failure>,
    /// In an exhaustive pass, which answer to take at each goal that has several, and how many it has.
    choices: Option<Vec<(usize, usize)>>,
    /// How many of the choices this pass has made.
    chosen: usize,
    meter: Meter,
}

/// A goal that is being solved.
struct Frame<'a> {
    goal: Goal,
    /// The rules not yet tried.
    rules: &'a [RuleId],
    /// What was known when the goal was set.
    entry: Unifier,
    trial: Option<Trial>,
    /// The premises that earlier rules asked, so that a later rule does not derive one again.
    memo: Vec<Remembered>,
    attempts: Vec<Attempt>,
    answers: smallvec::SmallVec<[Answer; 1]>,
}

/// A rule whose conclusion matched.
struct Trial {
    rule: RuleId,
    slots: Slots,
    premises: Vec<ProofId>,
    at: usize,
}

struct Remembered {
    goal: Goal,
    before: Unifier,
    verdict: Verdict,
    /// The last rule that used it. Two premises of one rule must be free to take different answers.
    user: RuleId,
}

/// About what a frame, and a kept derivation or failure, take with their vectors.
const FRAME_BYTES: usize = 800;
const RECORD_BYTES: usize = 500;

impl<'a> Solver<'a> {
    /// The fuel that lasts a few seconds here.
    pub const DEFAULT_FUEL: u64 = 10_000_000;

    pub fn new(language: &'a Language, budget: &'a mut Budget, record: bool) -> Self {
        let (matcher, proofs, failures) = (Matcher::new(language, budget), Vec::new(), Vec::new());
        Solver { language, matcher, record, cost: 1, proofs, failures, choices: None, chosen: 0, meter: Meter::start() }
    }

    pub fn proof(&self, id: ProofId) -> &Proof {
        &self.proofs[id.0]
    }

    pub fn failure(&self, id: FailureId) -> &Failure {
        &self.failures[id.0]
    }

    /// Drops the derivations and failures kept so far.
    pub fn forget(&mut self) {
        self.proofs.clear();
        self.failures.clear();
    }

    /// The first answer in the order of the rules, or why there is none at all.
    pub fn solve(&mut self, goal: &Goal) -> Result<Verdict, Limit> {
        let (known, kept) = (self.matcher.unifier.clone(), (self.proofs.len(), self.failures.len()));
        self.choices = None;
        if let Ok(answer) = self.pass(goal)? {
            return Ok(Ok(answer));
        }
        self.proofs.truncate(kept.0);
        self.failures.truncate(kept.1);
        self.matcher.unifier = known;
        Ok(self.answers(goal, 1)?.map(|mut answers| answers.swap_remove(0)))
    }

    /// Up to `most` answers, one for each derivation. The list is never empty.
    pub fn answers(&mut self, goal: &Goal, most: usize) -> Result<Result<Vec<Answer>, FailureId>, Limit> {
        let known = self.matcher.unifier.clone();
        let (mut answers, mut failure) = (Vec::new(), None::<FailureId>);
        let mut choices = Vec::new();
        loop {
            (self.choices, self.chosen, self.matcher.unifier) = (Some(choices), 0, known.clone());
            match self.pass(goal)? {
                Ok(answer) => answers.push(answer),
                Err(new) if failure.is_none_or(|old| self.failure(new).diverges && !self.failure(old).diverges) => {
                    failure = Some(new)
                }
                Err(_) => {}
            }
            choices = self.choices.take().unwrap_or_default();
            while choices.pop_if(|(taken, count)| *taken + 1 >= *count).is_some() {}
            match choices.last_mut() {
                Some((taken, _)) if answers.len() < most => *taken += 1,
                _ => return Ok(failure.filter(|_| answers.is_empty()).map_or(Ok(answers), Err)),
            }
        }
    }

    fn pass(&mut self, goal: &Goal) -> Result<Verdict, Limit> {
        let language = self.language;
        let may_repeat = |goal: &Goal| !language.facts[goal.judgement.0].terminates;
        let (mut frames, mut ancestors) = (Vec::new(), FxHashSet::default());
        ancestors.extend(may_repeat(goal).then(|| goal.clone()));
        let mut frame = self.enter(goal.clone(), None);
        loop {
            match self.advance(&mut frame)? {
                Some(goal) if may_repeat(&goal) && !ancestors.insert(goal.clone()) => {
                    let failure =
                        self.fail(Failure { goal: goal.clone(), repeated: true, diverges: true, attempts: Vec::new() });
                    self.receive(&mut frame, goal, Err(failure))?;
                }
                Some(goal) => {
                    let held = frames.len() * FRAME_BYTES + (self.proofs.len() + self.failures.len()) * RECORD_BYTES;
                    self.meter.charge(self.matcher.budget, held)?;
                    let child = self.enter(goal, Some(frame.goal.judgement));
                    frames.push(std::mem::replace(&mut frame, child));
                }
                None => {
                    let verdict = self.conclude(&mut frame);
                    let Some(parent) = frames.pop() else { return Ok(verdict) };
                    let Frame { goal, entry, .. } = std::mem::replace(&mut frame, parent);
                    if may_repeat(&goal) {
                        ancestors.remove(&goal);
                    }
                    if let Some(trial) = frame.trial.as_ref().filter(|_| !frame.rules.is_empty()) {
                        frame.memo.push(Remembered {
                            goal: goal.clone(),
                            before: entry,
                            verdict: verdict.clone(),
                            user: trial.rule,
                        });
                    }
                    self.receive(&mut frame, goal, verdict)?;
                }
            }
        }
    }

    fn enter(&mut self, mut goal: Goal, caller: Option<JudgementId>) -> Frame<'a> {
        let (language, matcher) = (self.language, &mut self.matcher);
        let has_hats = |judgement: JudgementId| language.facts[judgement.0].has_hats;
        let subject = &mut goal.inputs[language.judgement(goal.judgement).subject];
        if has_hats(goal.judgement) && !caller.is_some_and(has_hats) {
            *subject = language.grammar.rename_apart(subject);
            let free: FxHashSet<_> = language.grammar.free_variables(subject).into_iter().collect();
            matcher.hats.retain(|name, _| free.contains(name));
        }
        let rules = language.candidates(goal.judgement, matcher.unifier.walk(subject).head());
        let (memo, attempts, answers) = Default::default();
        Frame { goal, rules, entry: matcher.unifier.clone(), trial: None, memo, attempts, answers }
    }

    /// Works on a frame until it needs another goal solved, or has nothing left to try.
    fn advance(&mut self, frame: &mut Frame<'a>) -> Result<Option<Goal>, Limit> {
        loop {
            self.matcher.infers = Some(frame.goal.judgement) == self.language.asks.typing;
            let Some(trial) = &mut frame.trial else {
                let is_done = self.choices.is_none() && !frame.answers.is_empty();
                let Some(&rule) = frame.rules.split_off_first().filter(|_| !is_done) else { return Ok(None) };
                self.begin(frame, rule)?;
                continue;
            };
            let rule = self.language.rule(trial.rule);
            let progress = match rule.checked().get(trial.at) {
                Some(Premise::Check(condition)) => {
                    self.matcher.check(rule, condition, &mut trial.slots).map(|()| trial.at += 1)
                }
                Some(Premise::Derive(claim)) => match self.matcher.build_all(&claim.inputs, &mut trial.slots) {
                    Ok(inputs) => {
                        let (goal, unifier) = (Goal { judgement: claim.judgement, inputs }, &self.matcher.unifier);
                        let fits = |old: &&mut Remembered| {
                            old.user != trial.rule && old.before.is(unifier) && old.goal == goal
                        };
                        let Some(old) = frame.memo.iter_mut().find(fits) else { return Ok(Some(goal)) };
                        old.user = trial.rule;
                        let verdict = old.verdict.clone();
                        self.receive(frame, goal, verdict).map_err(Miss::Limit)
                    }
                    Err(miss) => Err(miss),
                },
                None => self.outcome(rule, trial, &frame.goal).map(|outcome| self.succeed(frame, outcome)),
            };
            match progress {
                Ok(()) => {}
                Err(Miss::Limit(limit)) => return Err(limit),
                Err(_) => frame.abandon(self.matcher.unifier.clone(), Reason::Condition),
            }
        }
    }

    fn begin(&mut self, frame: &mut Frame, id: RuleId) -> Result<(), Limit> {
        let rule = self.language.rule(id);
        let mut slots = vec![None; rule.metas.len()];
        self.matcher.unifier.clone_from(&frame.entry);
        match self.matcher.bind_all(&rule.conclusion.inputs, &frame.goal.inputs, &mut slots) {
            Ok(()) => frame.trial = Some(Trial { rule: id, slots, premises: Vec::new(), at: 0 }),
            Err(Miss::Limit(limit)) => return Err(limit),
            Err(_) => return Ok(()),
        }
        self.matcher.budget.spend(self.cost)
    }

    fn outcome(&mut self, rule: &Rule, trial: &mut Trial, goal: &Goal) -> Result<Outcome, Miss> {
        let subject = self.language.subject(goal);
        if let Some(message) = &rule.error {
            return Ok(Outcome::Error(Rc::new(Raised {
                message: message.clone(),
                rule: trial.rule,
                subject: subject.clone(),
            })));
        }
        // A term that is rebuilt around a part that stepped still stands where it was typed.
        let placed = |term: crate::syntax::Term| {
            if term.origin() == Origin::NONE && term.same_root(subject) { term.at(subject.origin()) } else { term }
        };
        let outputs =
            rule.conclusion.outputs.iter().map(|output| self.matcher.build(output, &mut trial.slots).map(placed));
        outputs.collect::<Result<_, _>>().map(Outcome::Values)
    }

    /// Gives the waiting rule the verdict on its premise. The outputs were derived first, and are compared now.
    fn receive(&mut self, frame: &mut Frame, goal: Goal, verdict: Verdict) -> Result<(), Limit> {
        let Some(trial) = &mut frame.trial else { return Ok(()) };
        let answer = match verdict {
            Ok(answer) => answer,
            Err(failure) => {
                frame.abandon(self.matcher.unifier.clone(), Reason::Premise(failure));
                return Ok(());
            }
        };
        trial.premises.extend(answer.proof);
        self.matcher.unifier.clone_from(&answer.unifier);
        let (Outcome::Values(found), Some(Claim { outputs, .. })) =
            (&answer.outcome, self.language.rule(trial.rule).premises[trial.at].claim())
        else {
            self.succeed(frame, answer.outcome);
            return Ok(());
        };
        match self.matcher.bind_all(outputs, found, &mut trial.slots) {
            Ok(()) => trial.at += 1,
            Err(Miss::Limit(limit)) => return Err(limit),
            Err(miss) => frame.abandon(answer.unifier, Reason::Mismatch { goal, found: found.clone(), miss }),
        }
        Ok(())
    }

    fn succeed(&mut self, frame: &mut Frame, outcome: Outcome) {
        let Some(Trial { rule, slots, premises, .. }) = frame.trial.take() else { return };
        // Rules that share the premise that raised an error have one derivation between them.
        if outcome.values().is_none() && frame.answers.iter().any(|earlier| earlier.outcome == outcome) {
            return;
        }
        let proof = self.record.then(|| {
            self.proofs.push(Proof { rule, goal: frame.goal.clone(), outcome: outcome.clone(), slots, premises });
            ProofId(self.proofs.len() - 1)
        });
        frame.answers.push(Answer { outcome, proof, unifier: self.matcher.unifier.clone() });
    }

    fn conclude(&mut self, frame: &mut Frame) -> Verdict {
        let count = frame.answers.len();
        if count == 0 {
            let diverges = |attempt: &Attempt| matches!(attempt.reason, Reason::Premise(failure) if self.failure(failure).diverges);
            let (diverges, attempts) = (frame.attempts.iter().any(diverges), std::mem::take(&mut frame.attempts));
            return Err(self.fail(Failure { goal: frame.goal.clone(), repeated: false, diverges, attempts }));
        }
        let mut taken = 0;
        if let Some(choices) = self.choices.as_mut().filter(|_| count > 1) {
            if self.chosen == choices.len() {
                choices.push((0, count));
            }
            (taken, self.chosen) = (choices[self.chosen].0.min(count - 1), self.chosen + 1);
        }
        Ok(frame.answers.swap_remove(taken))
    }

    fn fail(&mut self, failure: Failure) -> FailureId {
        self.failures.push(failure);
        FailureId(self.failures.len() - 1)
    }
}

impl Frame<'_> {
    fn abandon(&mut self, unifier: Unifier, reason: Reason) {
        if let Some(Trial { rule, slots, premises, at }) = self.trial.take() {
            self.attempts.reserve_exact(1);
            self.attempts.push(Attempt { rule, slots, premises, at, unifier, reason });
        }
    }
}
