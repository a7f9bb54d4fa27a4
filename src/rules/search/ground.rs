//! Finds all the answers to goals that have no unknown, as the states of a graph ask, and keeps them for the next goal.
//!
//! It gives what the search's first pass would, in the same order. It needs no unifier, no groups of goals
//! and no record of failures, since it gives up at an unknown, a new name, an error, or a goal that meets itself. So
//! every table here is complete.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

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

struct Table {
    count: usize,
    /// The outputs of one answer after another, as positions in `terms`.
    outputs: Box<[u32]>,
}

/// Gives an equal term that is made of the caller's own copies. Terms that share their parts are quick to compare.
pub type Copies<'f> = &'f dyn Fn(&Term) -> Term;

/// A goal that is being solved.
struct Frame<'a> {
    goal: Goal,
    /// The rules not yet tried, and the one being tried.
    rules: &'a [RuleId],
    rule: RuleId,
    /// Where its own items start, on the stacks that all goals share.
    first_choice: usize,
    first_unread: usize,
    first_answer: usize,
}

/// A rule that waits for a premise to be solved.
struct Waiting<'a> {
    frame: Frame<'a>,
    state: State,
    /// The position of the premise's table.
    table: usize,
}

/// A way on that has not been taken yet.
enum Choice {
    Branch(State),
    /// So many answers to the call at the step `at` are still unread.
    Answers {
        slots: Slots,
        at: usize,
        left: usize,
    },
}

/// The search for one first goal. A [`Miss`] gives it up.
struct Descent<'s, 'a> {
    solver: &'s mut Solver<'a>,
    known: &'s mut GroundTables,
    copies: Copies<'s>,
    waiting: Vec<Waiting<'a>>,
    choices: Vec<Choice>,
    /// The answers that the choices stand for. The next is last.
    unread: Vec<Terms>,
    branches: Vec<Branch>,
    /// The outputs found so far for the goals that are being solved, with repeats.
    answers: Vec<Terms>,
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

    /// The outputs of one answer.
    #[inline]
    fn read(&self, positions: &[u32]) -> Terms {
        let mut outputs = Terms::new();
        for &position in positions {
            outputs.push(self.terms[position as usize].clone());
        }
        outputs
    }

    /// Completes the table at `position`, with each of the answers once.
    fn fill(&mut self, position: usize, answers: &[Terms], copies: Copies) {
        let mut outputs = Vec::with_capacity(answers.len() * answers.first().map_or(0, Terms::len));
        let mut seen = FxHashSet::with_capacity_and_hasher(answers.len(), FxBuildHasher);
        for answer in answers {
            let before = outputs.len();
            for term in answer {
                let known = self.terms.get_index_of(term);
                outputs.push(known.unwrap_or_else(|| self.terms.insert_full(copies(term)).0) as u32);
            }
            if !seen.insert(SmallVec::<[u32; 4]>::from_slice(&outputs[before..])) {
                outputs.truncate(before);
            }
        }
        self.listed += outputs.len();
        self.tables[position] = Some(Table { count: seen.len(), outputs: outputs.into() });
    }
}

impl Table {
    fn answers(&self) -> impl DoubleEndedIterator<Item = &[u32]> {
        let width = if self.count > 1 { self.outputs.len() / self.count } else { self.outputs.len() };
        (0..self.count).map(move |answer| &self.outputs[answer * width..][..width])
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
        let (waiting, choices, branches) = Default::default();
        let (unread, answers) = (Vec::with_capacity(16), Vec::with_capacity(16));
        Descent { solver, known, copies, waiting, choices, unread, branches, answers }
    }

    fn run(mut self, root: &Goal) -> Result<Vec<Terms>, Miss> {
        let (mut frame, mut state) = (self.open(root.clone())?, State::default());
        // Whether `state` is a way that has not been followed yet.
        let mut is_ready = false;
        loop {
            let held = self.waiting.len() * FRAME_BYTES + (self.answers.len() + self.unread.len()) * ANSWER_BYTES;
            self.solver.meter.charge(self.solver.matcher.budget, held)?;
            if is_ready || self.take_choice(&frame, &mut state)? || self.begin(&mut frame, &mut state)? {
                is_ready = false;
                if let Some(goal) = self.follow(&mut frame, &mut state)? {
                    let (table, _) = self.known.tables.insert_full(goal.clone(), None);
                    let parent = std::mem::replace(&mut frame, self.open(goal)?);
                    self.waiting.push(Waiting { frame: parent, state: std::mem::take(&mut state), table });
                }
                continue;
            }
            let Some(parent) = self.waiting.pop() else { return Ok(self.answers) };
            self.known.fill(parent.table, &self.answers[frame.first_answer..], self.copies);
            self.answers.truncate(frame.first_answer);
            frame = parent.frame;
            state = parent.state;
            self.set_judgement(&frame.goal);
            is_ready = self.receive(&frame, &mut state, parent.table)?;
        }
    }

    fn clause(&self, frame: &Frame) -> &'a Clause {
        &self.solver.language.rule(frame.rule).clause
    }

    fn set_judgement(&mut self, goal: &Goal) {
        self.solver.matcher.infers = Some(goal.judgement) == self.solver.language.asks.typing;
    }

    fn open(&mut self, goal: Goal) -> Result<Frame<'a>, Miss> {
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
            first_unread: self.unread.len(),
            first_answer: self.answers.len(),
        })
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
                self.solver.matcher.budget.spend(1)?;
                std::mem::swap(state, other);
                true
            }
            Choice::Answers { slots, at, left } => {
                restore(&mut state.slots, slots);
                state.at = *at;
                state.resume(self.unread.pop().ok_or(Miss::Undecided)?);
                *left -= 1;
                *left == 0
            }
        };
        if is_used_up {
            self.choices.pop();
        }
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
                    let Some(table) = self.known.tables.get_index_of(&goal) else { return Ok(Some(goal)) };
                    if !self.receive(frame, state, table)? {
                        return Ok(None);
                    }
                }
                Some(Request::Commit) => self.commit(frame),
                Some(Request::Return(outputs)) => {
                    self.conclude(frame, outputs);
                    return Ok(None);
                }
                Some(Request::Raise(_)) => return Err(Miss::Undecided),
            }
        }
    }

    /// Gives a rule the answers in the table at `position`, and says whether it can go on.
    fn receive(&mut self, frame: &Frame, state: &mut State, position: usize) -> Result<bool, Miss> {
        let (clause, known) = (self.clause(frame), &*self.known);
        let table = known.tables[position].as_ref().ok_or(Miss::Undecided)?;
        let mut answers = table.answers().map(|positions| known.read(positions));
        if let Action::Gather { .. } = clause.steps[state.at].action {
            self.solver.matcher.budget.spend(table.count as u64)?;
            let whole =
                |outputs| Answer { outcome: Outcome::Values(outputs), proof: None, unifier: Unifier::default() };
            let verdict = self.solver.matcher.resume_all(clause, state, &answers.map(whole).collect::<Vec<_>>(), true);
            return Ok(self.judge(verdict)?.is_some());
        }
        let Some(first) = answers.next() else { return Ok(false) };
        if table.count > 1 {
            // Read together, the terms are fetched from memory side by side.
            self.unread.extend(answers.rev());
            let left = table.count - 1;
            self.solver.matcher.budget.spend(left as u64)?;
            self.choices.push(Choice::Answers { slots: state.slots.clone(), at: state.at, left });
        }
        state.resume(first);
        Ok(true)
    }

    /// Drops the goal's other rules and ways on.
    fn commit(&mut self, frame: &mut Frame) {
        frame.rules = &[];
        self.choices.truncate(frame.first_choice);
        self.unread.truncate(frame.first_unread);
    }

    fn conclude(&mut self, frame: &mut Frame, mut outputs: Terms) {
        let language = self.solver.language;
        keep_origin(&mut outputs, language.subject(&frame.goal));
        if outputs.is_empty() && !language.facts[frame.goal.judgement.0].raises {
            self.commit(frame);
        }
        self.answers.push(outputs);
    }
}
