//! One pass over the rules: the stack of goals, and when a table is read, tried again or done.
//!
//! Goals that read each other's tables form a group, as in Tarjan's algorithm. The oldest is its leader, and tries its
//! rules again until no table of the group has gained an answer since it was read.

mod rules;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use self::rules::{Choice, Event};
use super::Solver;
use super::table::{Call, Entry, Key, Shared, Status, numbered};
use crate::limits::Limit;
use crate::rules::interpreter::{Branch, State};
use crate::rules::judgement::{Goal, JudgementId, Terms};
use crate::rules::proof::{Attempt, Failure, FailureId, Reason};
use crate::rules::rule::RuleId;
use crate::rules::unifier::Unifier;
use crate::syntax::Term;

#[derive(Clone, Copy)]
pub struct Bounds {
    /// Whether each premise stops at its first answer.
    pub is_eager: bool,
    /// Whether what a rule needs of a premise's outputs is passed down to it.
    pub is_directed: bool,
    /// How many calls may be nested, not counting those that are about smaller terms.
    pub depth: u32,
    /// Whether a call with no unknown counts too.
    pub counts_ground: bool,
    /// How often a leader tries its rules.
    pub rounds: u32,
    pub guesses: u32,
    /// Whether a rule gives only a few answers in a round. Else a rule with two premises squares their number.
    pub is_narrow: bool,
    /// Whether a rule that cannot be decided is taken to hold, with any outputs. Only finding no answer then counts.
    pub is_lenient: bool,
}

/// How a pass ended.
pub enum End {
    /// It has as many answers as were asked for.
    Enough,
    /// It spent the fuel that it was allowed.
    Spent,
    Finished(Shared),
}

/// Takes each answer to the first goal, and says whether that is enough.
pub type Accept<'f, 'a> = &'f mut dyn FnMut(&mut Solver<'a>, &Entry) -> Result<bool, Limit>;

pub struct Pass<'s, 'a> {
    solver: &'s mut Solver<'a>,
    bounds: Bounds,
    /// In the order in which they were made, since millions are dropped far sooner in that order.
    tables: IndexMap<Key, Shared, FxBuildHasher>,
    /// The tables whose leader is still running.
    waiting: Vec<Shared>,
    /// How many goals have been started.
    started: u32,
    /// How many answers the tables hold beyond their first.
    entries: usize,
    branches: Vec<Branch>,
}

/// A rule that waits for a goal.
struct Pending {
    call: Call,
    state: State,
    /// Whether it needs all the answers at once.
    gathers: bool,
    is_structural: bool,
}

/// A goal that is being solved.
struct Frame<'a> {
    goal: Goal,
    /// The outputs that are wanted, or none.
    wanted: Terms,
    /// The unknowns of the goal, if it is isolated.
    unknowns: Option<Vec<Term>>,
    table: Shared,
    /// Whether other calls can find its table.
    is_listed: bool,
    /// What was known when the goal was set.
    entry: Unifier,
    /// The rules not yet tried, the one being tried, and its ways on.
    rules: &'a [RuleId],
    rule: RuleId,
    current: Option<Box<State>>,
    /// How many new answers that rule has given.
    given: u32,
    choices: SmallVec<[Choice; 1]>,
    pending: Option<Box<Pending>>,
    attempts: Vec<Attempt>,
    /// The tables that are kept only for its other rules.
    kept: Vec<Key>,
    number: u32,
    /// The lowest number of a running goal that it has read.
    low: u32,
    /// How many tables were waiting when it started.
    mark: usize,
    round: u32,
    depth: u32,
    is_eager: bool,
    /// Whether a goal below it has another way on, which may ask the same again.
    has_rivals: bool,
    /// Whether a table of its group gained an answer after it was read.
    is_unsettled: bool,
    is_complete: bool,
    is_cut: bool,
    /// Whether it has the only answer that it can have.
    is_final: bool,
    /// Whether an earlier equation may apply, though it is not known to.
    is_doubtful: bool,
}

/// About what a frame, a table, and a kept answer, derivation or failure take with their vectors.
const FRAME_BYTES: usize = 900;
const TABLE_BYTES: usize = 350;
const RECORD_BYTES: usize = 500;

impl Frame<'_> {
    /// Notes that some answers may be missing.
    fn miss_some(&mut self, is_cut: bool) {
        self.is_complete = false;
        self.is_cut |= is_cut;
    }

    fn has_other_ways(&self) -> bool {
        !self.rules.is_empty() || !self.choices.is_empty()
    }
}

impl<'s, 'a> Pass<'s, 'a> {
    pub fn new(solver: &'s mut Solver<'a>, bounds: Bounds) -> Self {
        solver.matcher.guesses = bounds.guesses;
        let (tables, waiting, branches) = Default::default();
        Pass { solver, bounds, tables, waiting, started: 0, entries: 0, branches }
    }

    /// Solves `root`, unless the fuel that is spent passes `stop`.
    pub fn run(mut self, root: &Call, stop: u64, accept: Accept<'_, 'a>) -> Result<End, Limit> {
        // A frame is large, so only its address is moved.
        let mut frames: Vec<Box<Frame<'a>>> = Vec::with_capacity(16);
        let mut frame = self.open(root, Shared::default(), None);
        frame.is_listed = !self.solver.is_structural(&frame.goal);
        if frame.is_listed {
            self.tables.insert(root.key.clone(), frame.table.clone());
        }
        loop {
            if self.solver.matcher.budget.spent() > stop {
                return Ok(End::Spent);
            }
            let records = self.solver.derivations.len() + self.solver.failures.len() + self.entries;
            let held = frames.len() * FRAME_BYTES + self.tables.len() * TABLE_BYTES + records * RECORD_BYTES;
            self.solver.meter.charge(self.solver.matcher.budget, held)?;
            match self.work(&mut frame)? {
                Event::Call(pending) => {
                    if let Some(child) = self.ask(&mut frame, pending)? {
                        frames.push(std::mem::replace(&mut frame, child));
                    }
                }
                Event::Answer if frames.is_empty() => {
                    if frame.table.borrow().entries.last().map_or(Ok(false), |entry| accept(self.solver, entry))? {
                        return Ok(End::Enough);
                    }
                }
                Event::Answer if frame.is_eager && frame.has_other_ways() => {
                    frame.rules = &[];
                    frame.choices.clear();
                    frame.miss_some(true);
                }
                Event::Answer if self.bounds.is_narrow => {
                    frame.given += 1;
                    if frame.given > frame.depth && !frame.choices.is_empty() {
                        frame.choices.clear();
                        frame.miss_some(true);
                    }
                }
                Event::Answer | Event::Nothing => {}
                Event::Exhausted if self.goes_round(&mut frame) => {}
                Event::Exhausted => {
                    self.close(&mut frame);
                    let Some(parent) = frames.pop() else { return Ok(End::Finished(frame.table)) };
                    let child = std::mem::replace(&mut frame, parent);
                    self.come_back(&mut frame, &child)?;
                }
            }
        }
    }

    /// Meets a call from its table if that will do, and otherwise gives the frame that solves it.
    fn ask(&mut self, frame: &mut Frame<'a>, pending: Box<Pending>) -> Result<Option<Box<Frame<'a>>>, Limit> {
        let (language, goal) = (self.solver.language, &pending.call.key.goal);
        let is_ground = pending.call.unknowns.is_empty() && goal.inputs.iter().all(Term::is_ground);
        let (subject, whole) = (language.subject(goal), language.subject(&frame.goal));
        let is_smaller = subject.is_ground() && subject.size() < whole.size() && goal.judgement == frame.goal.judgement;
        let is_free = pending.is_structural || is_smaller || is_ground && !self.bounds.counts_ground;
        let depth = frame.depth.checked_sub(u32::from(!is_free));
        let is_eager = frame.is_eager && !pending.gathers;
        if let Some(table) = self.solver.memory.as_ref().and_then(|memory| memory.get(&pending.call.key)) {
            return self.read(frame, pending, table).map(|()| None);
        }
        let listed = self.tables.get(&pending.call.key).cloned();
        let will_do = |table: &Shared| {
            let table = table.borrow();
            match table.status {
                Status::Running(_) | Status::Waiting(_) => true,
                _ if is_eager && !table.entries.is_empty() => true,
                Status::Stale => false,
                Status::Done => table.is_complete || Some(table.depth) >= depth && (is_eager || !table.is_eager),
            }
        };
        if let Some(table) = listed.clone().filter(will_do) {
            self.solver.matcher.budget.spend(u64::from(!frame.is_eager && self.bounds.counts_ground))?;
            return self.read(frame, pending, table).map(|()| None);
        }
        let Some(depth) = depth else {
            frame.miss_some(true);
            return Ok(None);
        };
        let has_rivals = frame.has_other_ways() || frame.has_rivals && !is_eager;
        let mut child = self.open(&pending.call, listed.unwrap_or_default(), Some(frame.goal.judgement));
        child.depth = depth;
        child.is_eager = is_eager;
        child.has_rivals = has_rivals;
        child.is_listed = has_rivals || !pending.is_structural;
        if child.is_listed {
            self.tables.insert(pending.call.key.clone(), child.table.clone());
        }
        frame.pending = Some(pending);
        Ok(Some(child))
    }

    fn open(&mut self, call: &Call, table: Shared, caller: Option<JudgementId>) -> Box<Frame<'a>> {
        let (language, mut goal) = (self.solver.language, call.key.goal.clone());
        let count = language.judgement(goal.judgement).inputs.len();
        let wanted = if goal.inputs.len() > count { goal.inputs.drain(count..).collect() } else { Terms::new() };
        let is_isolated = call.key.version.is_none();
        let entry = if is_isolated { Unifier::default() } else { call.unifier.clone() };
        let has_hats = |judgement: JudgementId| language.facts[judgement.0].has_hats;
        if has_hats(goal.judgement) && !caller.is_some_and(has_hats) {
            let subject = &mut goal.inputs[language.judgement(goal.judgement).subject];
            *subject = language.grammar.rename_apart(subject);
            let free: FxHashSet<_> = language.grammar.free_variables(subject).into_iter().collect();
            self.solver.matcher.hats.retain(|name, _| free.contains(name));
        }
        self.started += 1;
        table.borrow_mut().status = Status::Running(self.started);
        let rules = language.candidates(goal.judgement, entry.walk(language.subject(&goal)).head());
        let unknowns =
            is_isolated.then(|| call.unknowns.iter().enumerate().map(|(at, own)| numbered(at, own)).collect());
        // With the room made first, the frame is written straight into it.
        Box::write(
            Box::new_uninit(),
            Frame {
                rules,
                goal,
                wanted,
                unknowns,
                table,
                is_listed: false,
                entry,
                rule: RuleId(0),
                current: None,
                given: 0,
                choices: SmallVec::new(),
                pending: None,
                attempts: Vec::new(),
                kept: Vec::new(),
                number: self.started,
                low: u32::MAX,
                mark: self.waiting.len(),
                round: 1,
                depth: self.bounds.depth,
                is_eager: self.bounds.is_eager,
                has_rivals: false,
                is_unsettled: false,
                is_complete: true,
                is_cut: false,
                is_final: false,
                is_doubtful: false,
            },
        )
    }

    /// Gives a rule that waits the answers that a table has now.
    fn read(&mut self, frame: &mut Frame<'a>, pending: Box<Pending>, shared: Shared) -> Result<(), Limit> {
        let mut table = shared.borrow_mut();
        let count = table.entries.len();
        match table.status {
            Status::Running(number) => {
                frame.low = frame.low.min(number);
                table.least_read = Some(table.least_read.map_or(count, |least| least.min(count)));
            }
            Status::Waiting(low) => frame.low = frame.low.min(low),
            Status::Stale | Status::Done => {}
        }
        let is_running = matches!(table.status, Status::Running(_));
        if pending.gathers {
            frame.is_cut |= table.is_cut;
            return self.gather(frame, *pending, &table.entries, table.status == Status::Done && table.is_complete);
        }
        if !is_running && (!table.is_complete || table.status == Status::Stale) {
            frame.miss_some(table.is_cut);
        }
        if count > 0 {
            drop(table);
            frame.choices.push(Choice::Answers { pending, table: shared, next: 0, end: count });
            return Ok(());
        }
        let failure = if is_running { self.repetition(frame, &pending) } else { table.failure };
        if let Some(failure) = failure {
            let Pending { call, state, .. } = *pending;
            self.attempt(frame, state, call.unifier, Reason::Premise(failure));
        }
        Ok(())
    }

    /// A goal that needs itself diverges, unless it does so by a rule for every term, such as transitivity. A small
    /// step that needs itself is just no step.
    fn repetition(&mut self, frame: &Frame, pending: &Pending) -> Option<FailureId> {
        let (language, mut goal) = (self.solver.language, pending.call.key.goal.clone());
        let subject = &language.rule(frame.rule).clause.inputs()[language.judgement(frame.goal.judgement).subject];
        let is_general = subject.as_meta().is_some_and(|meta| {
            language.grammar.is_within(language.subject_sort(frame.goal.judgement), meta.sort)
                && !language.is_function(goal.judgement)
        });
        if is_general || language.is_step(goal.judgement) {
            return None;
        }
        goal.inputs.truncate(language.judgement(goal.judgement).inputs.len());
        Some(self.solver.fail(Failure { goal, repeated: true, diverges: true, attempts: Vec::new() }))
    }

    /// Starts the rules of a leader again, if one of its group has read too early.
    fn goes_round(&mut self, frame: &mut Frame<'a>) -> bool {
        let mut table = frame.table.borrow_mut();
        frame.is_unsettled |= table.least_read.take().is_some_and(|least| least < table.entries.len());
        drop(table);
        if !frame.is_unsettled || frame.low < frame.number || frame.is_final {
            return false;
        }
        let rounds = if self.bounds.is_narrow { frame.depth } else { self.bounds.rounds };
        if frame.is_eager || frame.round >= rounds {
            frame.miss_some(true);
            return false;
        }
        for member in self.waiting.drain(frame.mark..) {
            member.borrow_mut().status = Status::Stale;
        }
        let (language, goal) = (self.solver.language, &frame.goal);
        frame.rules = language.candidates(goal.judgement, frame.entry.walk(language.subject(goal)).head());
        frame.attempts.clear();
        frame.round += 1;
        frame.low = u32::MAX;
        frame.is_unsettled = false;
        frame.is_complete = true;
        frame.is_cut = false;
        true
    }

    /// Ends a goal whose rules have all been tried.
    fn close(&mut self, frame: &mut Frame<'a>) {
        while let Some(key) = frame.kept.pop() {
            self.tables.swap_remove(&key);
        }
        let mut table = frame.table.borrow_mut();
        table.is_complete = frame.is_complete || frame.is_final;
        table.is_cut = frame.is_cut && !frame.is_final;
        table.depth = frame.depth;
        table.is_eager = frame.is_eager;
        table.status = Status::Done;
        if table.entries.is_empty() {
            let solver = &mut *self.solver;
            let diverges =
                |own: &Attempt| matches!(own.reason, Reason::Premise(inner) if solver.failure(inner).diverges);
            let (diverges, attempts) = (frame.attempts.iter().any(diverges), std::mem::take(&mut frame.attempts));
            table.failure =
                Some(solver.fail(Failure { goal: frame.goal.clone(), repeated: false, diverges, attempts }));
        }
        if frame.low >= frame.number {
            while self.waiting.len() > frame.mark
                && let Some(member) = self.waiting.pop()
            {
                let mut member = member.borrow_mut();
                member.status = if frame.is_final { Status::Stale } else { Status::Done };
                member.is_complete &= frame.is_complete;
                member.is_cut |= frame.is_cut;
            }
        } else if !frame.is_final {
            table.status = Status::Waiting(frame.low);
            self.waiting.push(frame.table.clone());
        }
    }

    /// Goes on with the rule that waited for `child`.
    fn come_back(&mut self, frame: &mut Frame<'a>, child: &Frame<'a>) -> Result<(), Limit> {
        let Some(pending) = frame.pending.take() else { return Ok(()) };
        if child.low < child.number {
            frame.low = frame.low.min(child.low);
            frame.is_unsettled |= child.is_unsettled;
            if !child.is_complete {
                frame.miss_some(child.is_cut);
            }
        }
        if let Some(memory) = self.solver.memory.as_mut().filter(|_| !self.bounds.is_lenient) {
            memory.keep(&pending.call.key, &child.table);
        }
        // A run that goes straight on must not keep every goal that it has solved.
        if child.is_listed && child.is_eager && !child.table.borrow().entries.is_empty() {
            if child.has_rivals {
                if frame.kept.is_empty() {
                    frame.kept.reserve_exact(2);
                }
                frame.kept.push(pending.call.key.clone());
            } else {
                self.tables.swap_remove(&pending.call.key);
            }
        }
        self.read(frame, pending, child.table.clone())
    }
}
