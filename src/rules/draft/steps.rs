//! Takes the steps of a draft's rules that can be taken, and keeps the others waiting.

use super::{Draft, MOST_LINES, Refusal};
use crate::limits::Limit;
use crate::rules::core::Action;
use crate::rules::interpreter::{Request, State};
use crate::rules::primitives::Primitive;
use crate::rules::search::Solver;
use crate::rules::unifier::Miss;
use crate::rules::using::Use;
use crate::syntax::Term;

/// The most ways in which one choice is followed.
const MOST_WAYS: usize = 64;
/// How often a step may guess at the unknowns that are left when every goal is met.
const LAST_GUESSES: u32 = 4;

/// Some steps of the rule of a line.
#[derive(Clone)]
pub struct Task {
    pub line: usize,
    pub state: State,
    /// The step before which it stops, if the rest of the rule went on without it.
    pub end: Option<usize>,
}

/// Drafts that differ from the one at hand in a choice within a rule, each with the task that made the choice.
type Others<'a> = Vec<(Draft<'a>, Option<Task>)>;

impl<'a> Draft<'a> {
    /// Each way to take `first` and every step that it lets go on. There is at least one.
    pub(super) fn ways_on(self, solver: &mut Solver<'a>, first: Option<Task>) -> Result<Vec<Self>, Refusal> {
        let chosen = first.as_ref().map(|task| task.line);
        let (mut pending, mut found, mut refusal) = (vec![(self, first)], Vec::new(), None);
        while found.len() < MOST_WAYS
            && let Some((mut draft, first)) = pending.pop()
        {
            match draft.settle(solver, first, chosen, &mut pending) {
                Ok(()) if draft.lines.len() > MOST_LINES => return Err(Limit::Lines(MOST_LINES).into()),
                Ok(()) => found.push(draft.guessed(solver)),
                Err(limit @ Refusal::Limit(_)) => return Err(limit),
                Err(reason) => refusal = refusal.or(Some(reason)),
            }
        }
        if found.is_empty() { Err(refusal.unwrap_or(Limit::Undecided.into())) } else { Ok(found) }
    }

    /// The draft with values for the unknowns that its steps wait for, once no goal is left that could give them.
    fn guessed(self, solver: &mut Solver<'a>) -> Self {
        if self.waiting.is_empty() || solver.matcher.guesses > 0 || !self.open_goals().is_empty() {
            return self;
        }
        solver.matcher.guesses = LAST_GUESSES;
        let ways = self.clone().ways_on(solver, None).unwrap_or_default();
        solver.matcher.guesses = 0;
        ways.into_iter().find(Draft::is_finished).unwrap_or(self)
    }

    fn settle(
        &mut self,
        solver: &mut Solver<'a>,
        first: Option<Task>,
        chosen: Option<usize>,
        others: &mut Others<'a>,
    ) -> Result<(), Refusal> {
        if let Some(task) = first {
            self.run(solver, task, false, chosen, others)?;
        }
        while self.wake_one(solver, false, chosen, others)? || self.wake_one(solver, true, chosen, others)? {}
        Ok(())
    }

    /// Takes a waiting step, if one can be taken. With `in_turn`, it is one that the search would take now.
    fn wake_one(
        &mut self,
        solver: &mut Solver<'a>,
        in_turn: bool,
        chosen: Option<usize>,
        others: &mut Others<'a>,
    ) -> Result<bool, Refusal> {
        for _ in 0..self.waiting.len() {
            let task = self.waiting.remove(0);
            if in_turn && !self.has_turn(&task) {
                self.waiting.push(task);
            } else if self.run(solver, task, in_turn, chosen, others)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether no open goal, and no other step that waits, stands to the left of a task.
    fn has_turn(&self, task: &Task) -> bool {
        if self.waiting.iter().any(|other| other.line == task.line && other.state.at < task.state.at) {
            return false;
        }
        let (mut line, premises) = (task.line, &self.lines[task.line].premises);
        let mut earlier: Vec<usize> = premises.iter().copied().take(task.state.met).collect();
        while let Some(parent) = self.lines[line].parent {
            let before = self.lines[parent].premises.iter().take_while(|&&premise| premise != line).count();
            if self.waiting.iter().any(|other| other.line == parent && other.state.met <= before) {
                return false;
            }
            earlier.extend(&self.lines[parent].premises[..before]);
            line = parent;
        }
        let is_done =
            |line: usize| self.lines[line].rule.is_some() && self.waiting.iter().all(|other| other.line != line);
        earlier.into_iter().flat_map(|line| self.branch(line)).all(is_done)
    }

    /// Takes a task's steps, and tells whether it took any. What is left of it waits.
    fn run(
        &mut self,
        solver: &mut Solver<'a>,
        Task { line, state, end }: Task,
        has_turn: bool,
        chosen: Option<usize>,
        others: &mut Others<'a>,
    ) -> Result<bool, Refusal> {
        let Some(rule) = self.lines[line].rule else { return Ok(false) };
        let (mut using, mut has_moved) = (Use::new(&rule.clause, state), false);
        let judgement = rule.conclusion.judgement;
        solver.matcher.infers = Some(judgement) == self.language.asks.typing;
        while end.is_none_or(|end| using.state.at < end) {
            solver.matcher.budget.spend(1)?;
            let before = using.state.clone();
            if end.is_none() {
                self.lines[line].slots.clone_from(&before.slots);
            }
            self.lend(solver, line);
            let is_early = (has_moved || !has_turn) && self.depends_on_order(solver, &using);
            let taken = if is_early { Err(Miss::Undecided) } else { solver.take_step(&mut using) };
            let taken = taken.and_then(|request| match &request {
                Some(Request::Return(outputs)) => {
                    solver.matcher.unify_outputs(judgement, outputs, &self.lines[line].outputs).map(|()| request)
                }
                _ => Ok(request),
            });
            match taken {
                Ok(request) => {
                    self.keep(solver, line);
                    for branch in using.others.drain(..) {
                        let task = Task { line, state: branch.state, end };
                        others.push((Draft { unifier: branch.unifier, ..self.clone() }, Some(task)));
                    }
                    if self.meet(solver, line, &mut using, request)? {
                        return Ok(true);
                    }
                }
                Err(miss) if miss.is_open() => {
                    using.state = before.clone();
                    using.others.clear();
                    self.lend(solver, line);
                    // A binder that is renamed later would be so in one step only, and not in the rest of the rule.
                    let may_go_on = end.is_none() && rule.clause.steps[before.at].renames.is_empty();
                    let Some(held) = may_go_on.then(|| solver.postpone(&mut using)).flatten() else {
                        self.waiting.push(Task { line, state: before, end });
                        return Ok(has_moved);
                    };
                    self.waiting.push(Task { line, state: held, end: Some(using.state.at) });
                }
                Err(Miss::Limit(limit)) => return Err(limit.into()),
                Err(miss) => return Err(self.refusal(solver, line, &before, &miss, chosen)),
            }
            has_moved = true;
        }
        Ok(true)
    }

    /// Does what a step asks, and tells whether that ends the rule.
    fn meet(
        &mut self,
        solver: &mut Solver,
        line: usize,
        using: &mut Use,
        request: Option<Request>,
    ) -> Result<bool, Refusal> {
        match request {
            Some(Request::Call(goal)) => {
                let premise = self.add(solver, goal, Some((line, using.state.at)));
                using.state.met += 1;
                using.state.resume(self.lines[premise].outputs.clone());
                return Ok(false);
            }
            Some(Request::Raise(message)) if self.is_aimed => {
                return Err(Refusal::Unfit(format!("this gives the error “{message}”, and a result is asked for")));
            }
            Some(Request::Raise(message)) => self.raise(line, &message),
            Some(Request::Return(_)) => {}
            _ => return Ok(false),
        }
        self.lines[line].slots = std::mem::take(&mut using.state.slots);
        Ok(true)
    }

    /// Whether the next step would take an unknown for an answer, though an open goal may still fill it in.
    fn depends_on_order(&self, solver: &Solver, using: &Use) -> bool {
        use Primitive::{Generalise, Instantiate, Unknown};
        let step = &using.clause.steps[using.state.at];
        let looks = matches!(step.action, Action::Apply { primitive: Generalise(_) | Instantiate | Unknown(_), .. });
        let metas = step.built().into_iter().flat_map(Term::metas);
        let values = metas.map(|meta| using.state.slots[usize::from(meta.slot)].as_ref());
        (looks || self.language.calls_function(step)) && !solver.matcher.unifier.unknowns(values.flatten()).is_empty()
    }

    /// Gives the solver what the draft knows.
    pub(super) fn lend(&self, solver: &mut Solver, line: usize) {
        solver.matcher.unifier.clone_from(&self.unifier);
        solver.matcher.hats.clone_from(&self.hats[self.lines[line].scope]);
    }

    /// Keeps what the solver has learnt.
    pub(super) fn keep(&mut self, solver: &Solver, line: usize) {
        self.unifier.clone_from(&solver.matcher.unifier);
        self.hats[self.lines[line].scope].extend(solver.matcher.hats.clone());
    }
}
