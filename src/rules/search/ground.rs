//! Finds all the answers to goals that have no unknown, as the states of a graph ask, and keeps them for the next goal.
//!
//! It gives what the search's first pass would, in the same order and for the same fuel. It needs no unifier, no groups
//! and no record of failures, since it gives up at an unknown, a new name, an error, or a goal that meets itself. So
//! every table here is complete.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::{Solver, keep_origin};
use crate::limits::{Budget, Limit};
use crate::rules::core::{Action, Clause};
use crate::rules::interpreter::{Branch, Request, State};
use crate::rules::judgement::{Goal, Terms};
use crate::rules::language::Language;
use crate::rules::matcher::Slots;
use crate::rules::proof::{Answer, Outcome};
use crate::rules::rule::RuleId;
use crate::rules::unifier::{Miss, Unifier};
use crate::syntax::Term;

/// How many times as long its work takes as the machine's.
const PRICE: u64 = 4;
/// About what a table, a term's number, a goal that waits, and an answer to such a goal take.
const TABLE_BYTES: usize = 150;
const TERM_BYTES: usize = 50;
const FRAME_BYTES: usize = 600;
const ANSWER_BYTES: usize = 80;

#[derive(Default)]
pub struct GroundTables {
    /// A goal has `None` while it is being solved, and for good if that was given up.
    tables: IndexMap<Goal, Option<Table>, FxBuildHasher>,
    /// The outputs of all the answers, each once.
    terms: IndexSet<Term, FxBuildHasher>,
    /// How many outputs the tables list.
    listed: usize,
}

#[derive(Clone)]
struct Table {
    count: u32,
    /// How many outputs an answer has.
    width: u32,
    /// The outputs of one answer after another, as positions in `terms`.
    outputs: Rc<[u32]>,
}

/// Gives an equal term that is made of the caller's own copies. Terms that share their parts are quick to compare.
pub type Copies<'f> = &'f dyn Fn(&Term) -> Term;

/// A goal that is being solved.
struct Frame<'a> {
    goal: Goal,
    /// The rules not yet tried, and the one being tried.
    rules: &'a [RuleId],
    rule: RuleId,
    /// Where its ways on and its outputs start, on the stacks that all goals share.
    first_choice: usize,
    first_output: usize,
    count: u32,
    /// The position of its table. The first goal has none.
    table: Option<usize>,
}

/// A way on that has not been taken yet.
enum Choice {
    Branch(State),
    /// The answers from `next` on to the call at the step `at`.
    Answers {
        slots: Slots,
        at: usize,
        table: Table,
        next: u32,
    },
}

/// The search for one first goal. A [`Miss`] gives it up.
struct Descent<'s, 'a> {
    solver: &'s mut Solver<'a>,
    known: &'s mut GroundTables,
    copies: Copies<'s>,
    /// The goals that wait for a premise, each with how far its rule has come.
    waiting: Vec<(Frame<'a>, State)>,
    choices: Vec<Choice>,
    branches: Vec<Branch>,
    outputs: Vec<u32>,
    /// Each answer found since the first goal was set, with the position of its table.
    seen: FxHashSet<(usize, SmallVec<[u32; 4]>)>,
    /// The answers to the first goal.
    found: Vec<Terms>,
}

impl GroundTables {
    /// What the tables take, besides the nodes of their terms.
    pub fn bytes(&self) -> usize {
        self.tables.len() * TABLE_BYTES + self.terms.len() * TERM_BYTES + self.listed * size_of::<u32>()
    }

    /// The outputs of every answer, perhaps with repeats, or `None` if the search has to find them.
    pub fn answers(
        &mut self,
        language: &Language,
        goal: &Goal,
        copies: Copies,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Terms>>, Limit> {
        // The search asks such a goal again with other bound names.
        if language.depends_on_names(goal.judgement) {
            return Ok(None);
        }
        let found =
            Solver::within_run(language, budget, PRICE).priced(|solver| Descent::new(solver, self, copies).run(goal));
        match found {
            Ok(found) => Ok(Some(found)),
            Err(Miss::Limit(Limit::Interrupted)) => Err(Limit::Interrupted),
            // The search may get round any other limit by taking the branches in another order, and needs the room.
            Err(Miss::Limit(_)) => {
                *self = GroundTables::default();
                Ok(None)
            }
            Err(_) => Ok(None),
        }
    }

    /// Puts the outputs of one answer in `outputs`.
    #[inline]
    fn read(&self, table: &Table, answer: u32, outputs: &mut Terms) {
        let positions = &table.outputs[answer as usize * table.width as usize..][..table.width as usize];
        let term = |at: usize| self.terms[positions[at] as usize].clone();
        *outputs = match positions.len() {
            1 => smallvec![term(0)],
            2 => smallvec![term(0), term(1)],
            width => (0..width).map(term).collect(),
        };
    }

    fn position(&mut self, term: Term, copies: Copies) -> u32 {
        let position = self.terms.get_index_of(&term).unwrap_or_else(|| self.terms.insert_full(copies(&term)).0);
        position as u32
    }
}

/// Puts back the values that a rule's metavariables had. Few of them have changed.
fn restore(slots: &mut Slots, saved: &Slots) {
    for (own, saved) in slots.iter_mut().zip(saved) {
        match (&*own, saved) {
            (Some(own), Some(saved)) if own.is_same_copy(saved) => {}
            (_, None) => *own = None,
            _ => own.clone_from(saved),
        }
    }
}

impl<'s, 'a> Descent<'s, 'a> {
    fn new(solver: &'s mut Solver<'a>, known: &'s mut GroundTables, copies: Copies<'s>) -> Self {
        Descent {
            solver,
            known,
            copies,
            waiting: Vec::new(),
            choices: Vec::new(),
            branches: Vec::new(),
            outputs: Vec::with_capacity(64),
            seen: FxHashSet::with_capacity_and_hasher(28, FxBuildHasher),
            found: Vec::with_capacity(16),
        }
    }

    fn run(mut self, root: &Goal) -> Result<Vec<Terms>, Miss> {
        let (mut frame, mut state) = (self.open(root.clone(), None)?, State::default());
        // Whether `state` is a way that has not been followed yet.
        let mut is_ready = false;
        loop {
            let held = self.waiting.len() * FRAME_BYTES + (self.seen.len() + self.found.len()) * ANSWER_BYTES;
            self.solver.meter.charge(self.solver.matcher.budget, held)?;
            if is_ready || self.take_choice(&frame, &mut state)? || self.begin(&mut frame, &mut state)? {
                is_ready = false;
                if let Some(goal) = self.follow(&mut frame, &mut state)? {
                    let (position, _) = self.known.tables.insert_full(goal.clone(), None);
                    let child = self.open(goal, Some(position))?;
                    self.waiting.push((std::mem::replace(&mut frame, child), std::mem::take(&mut state)));
                }
                continue;
            }
            let Some((parent, paused)) = self.waiting.pop() else { return Ok(self.found) };
            let table = self.close(std::mem::replace(&mut frame, parent));
            state = paused;
            self.set_judgement(&frame.goal);
            is_ready = self.receive(&frame, &mut state, table)?;
        }
    }

    fn clause(&self, frame: &Frame) -> &'a Clause {
        &self.solver.language.rule(frame.rule).clause
    }

    fn set_judgement(&mut self, goal: &Goal) {
        self.solver.matcher.infers = Some(goal.judgement) == self.solver.language.asks.typing;
    }

    fn open(&mut self, goal: Goal, table: Option<usize>) -> Result<Frame<'a>, Miss> {
        let language = self.solver.language;
        if language.facts[goal.judgement.0].is_impure || !goal.inputs.iter().all(Term::is_ground) {
            return Err(Miss::Undecided);
        }
        self.set_judgement(&goal);
        Ok(Frame {
            rules: language.candidates(goal.judgement, language.subject(&goal).head()),
            goal,
            rule: RuleId(0),
            first_choice: self.choices.len(),
            first_output: self.outputs.len(),
            count: 0,
            table,
        })
    }

    fn close(&mut self, frame: Frame) -> Table {
        let width = self.solver.language.judgement(frame.goal.judgement).outputs.len() as u32;
        let table = Table { count: frame.count, width, outputs: self.outputs[frame.first_output..].into() };
        self.outputs.truncate(frame.first_output);
        self.known.listed += table.outputs.len();
        if let Some(position) = frame.table {
            self.known.tables[position] = Some(table.clone());
        }
        table
    }

    /// What some steps came to, or `None` if they failed. It keeps the other ways on that they left.
    #[inline]
    fn judge<T>(&mut self, verdict: Result<T, Miss>) -> Result<Option<T>, Miss> {
        if self.solver.matcher.unknowns > 0 {
            return Err(Miss::Undecided);
        }
        if !self.branches.is_empty() {
            self.choices.extend(self.branches.drain(..).map(|branch| Choice::Branch(branch.state)));
        }
        match verdict {
            Ok(value) => Ok(Some(value)),
            Err(miss) if miss.is_certain() => Ok(None),
            Err(miss) => Err(miss),
        }
    }

    /// Starts on the next rule whose conclusion matches, if there is one.
    fn begin(&mut self, frame: &mut Frame<'a>, state: &mut State) -> Result<bool, Miss> {
        while let Some(&rule) = frame.rules.split_off_first() {
            frame.rule = rule;
            let clause = self.clause(frame);
            state.slots.clear();
            *state = State::among(clause, std::mem::take(&mut state.slots), &frame.goal.inputs);
            let verdict = self.solver.matcher.step(clause, state, &mut self.branches);
            if self.judge(verdict)?.is_some() {
                self.solver.matcher.budget.spend(1)?;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Goes back to the goal's latest way on, if it has one.
    fn take_choice(&mut self, frame: &Frame, state: &mut State) -> Result<bool, Miss> {
        let Some(choice) = self.choices[frame.first_choice..].last_mut() else { return Ok(false) };
        let is_used_up = match choice {
            Choice::Branch(other) => {
                std::mem::swap(state, other);
                true
            }
            Choice::Answers { slots, at, table, next } => {
                restore(&mut state.slots, slots);
                state.at = *at + 1;
                self.known.read(table, *next, &mut state.given);
                *next += 1;
                *next == table.count
            }
        };
        if is_used_up {
            self.choices.pop();
        }
        self.solver.matcher.budget.spend(1)?;
        Ok(true)
    }

    /// Follows a way until it ends, or until it asks a goal that has no table, which is the result.
    fn follow(&mut self, frame: &mut Frame<'a>, state: &mut State) -> Result<Option<Goal>, Miss> {
        let clause = self.clause(frame);
        loop {
            let request = self.solver.matcher.advance(clause, state, &mut self.branches);
            match self.judge(request)? {
                None => return Ok(None),
                Some(Request::Call(goal) | Request::Gather(goal)) => {
                    let Some(table) = self.known.tables.get(&goal) else { return Ok(Some(goal)) };
                    if !self.receive(frame, state, table.clone().ok_or(Miss::Undecided)?)? {
                        return Ok(None);
                    }
                }
                Some(Request::Commit) => self.commit(frame),
                Some(Request::Return(outputs)) => return self.conclude(frame, outputs).map(|()| None),
                Some(Request::Raise(_)) => return Err(Miss::Undecided),
            }
        }
    }

    /// Gives a rule the answers that it asked for, and says whether it can go on.
    fn receive(&mut self, frame: &Frame, state: &mut State, table: Table) -> Result<bool, Miss> {
        if let Action::Gather { .. } = self.clause(frame).steps[state.at].action {
            return self.gather(frame, state, &table);
        }
        if table.count == 0 {
            return Ok(false);
        }
        self.known.read(&table, 0, &mut state.given);
        if table.count > 1 {
            self.choices.push(Choice::Answers { slots: state.slots.clone(), at: state.at, table, next: 1 });
        }
        state.at += 1;
        Ok(true)
    }

    fn gather(&mut self, frame: &Frame, state: &mut State, table: &Table) -> Result<bool, Miss> {
        self.solver.matcher.budget.spend(u64::from(table.count))?;
        let mut answers = Vec::new();
        for answer in 0..table.count {
            let mut outputs = Terms::new();
            self.known.read(table, answer, &mut outputs);
            answers.push(Answer { outcome: Outcome::Values(outputs), proof: None, unifier: Unifier::default() });
        }
        let clause = self.clause(frame);
        let verdict = self.solver.matcher.resume_all(clause, state, &answers, true);
        Ok(self.judge(verdict)?.is_some())
    }

    /// Drops the goal's other rules and ways on.
    fn commit(&mut self, frame: &mut Frame) {
        frame.rules = &[];
        self.choices.truncate(frame.first_choice);
    }

    fn conclude(&mut self, frame: &mut Frame, mut outputs: Terms) -> Result<(), Miss> {
        let language = self.solver.language;
        keep_origin(&mut outputs, language.subject(&frame.goal));
        if outputs.is_empty() && !language.facts[frame.goal.judgement.0].raises {
            self.commit(frame);
        }
        let Some(table) = frame.table else {
            self.found.push(outputs);
            return Ok(());
        };
        let mut positions = SmallVec::new();
        for output in &mut outputs {
            positions.push(self.known.position(std::mem::replace(output, Term::Blank), self.copies));
        }
        let before = self.outputs.len();
        self.outputs.extend_from_slice(&positions);
        if self.seen.insert((table, positions)) {
            frame.count += 1;
        } else {
            self.outputs.truncate(before);
        }
        Ok(())
    }
}
