//! Reads one term. It takes the likeliest move at each token, and goes back to another when that leads nowhere.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Parser;
use super::moves::{Move, Moves};
use super::trail::Trail;
use crate::limits::{Fuel, Limit};
use crate::syntax::computed::ANY;
use crate::syntax::table::{Hole, Table};
use crate::syntax::{Mode, Parsed, SortId, Symbol, SyntaxError, Term};

/// The moves that going back on choices may take, and how many more each token allows.
const SPARE_MOVES: u64 = 2_000_000;
const MOVES_PER_TOKEN: u64 = 8;

/// What must follow a term.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Until {
    Anything,
    End,
    Key(Symbol),
}

/// A term that is being read.
#[derive(Clone, Copy)]
pub struct Frame {
    /// No other frame of the run has it.
    id: u32,
    pub sort: SortId,
    pub family: SortId,
    /// The loosest operator that it may take in.
    pub level: u16,
    /// At its family's continuation, it holds a finished term.
    pub state: usize,
    /// Where its children start among the operands.
    pub base: usize,
    /// Its first token.
    pub first: usize,
    /// The level of the form just finished, if that form does not chain.
    pub unchained: Option<u16>,
    /// The nearest frame around it that can take a token which its own family cannot. Of several that wait in the same
    /// state only the outermost counts, so the chain of these is short however deep the text is.
    pub waiting: Option<usize>,
}

/// What an operand is to the sequence that it stands in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Child,
    /// A whole list, whose items stand here.
    Splice,
    Dots,
}

/// A finished term, with the tokens that it covers, brackets included.
#[derive(Clone)]
pub struct Operand {
    pub term: Term,
    pub first: usize,
    pub end: usize,
    pub role: Role,
}

/// A move that was not taken, with all that is needed to take it later.
struct Choice {
    other: Move,
    frame: Frame,
    at: usize,
    declined: Option<(usize, SortId)>,
    frames: usize,
    operands: usize,
    warnings: usize,
    metas: usize,
    unknowns: u32,
}

/// Why a reading ended. Wording a stop takes a pass over the text, so only the one that is reported is worded.
enum Failure {
    Error(Box<SyntaxError>),
    Stopped { at: usize, frame: Frame, parent: Option<Frame> },
}

impl From<Box<SyntaxError>> for Failure {
    fn from(error: Box<SyntaxError>) -> Self {
        Failure::Error(error)
    }
}

/// A frame with a finished term. What can follow depends on nothing else, so no place is tried twice.
#[derive(PartialEq, Eq, Hash)]
struct Place {
    frame: u32,
    at: u32,
    sort: SortId,
    leaf: u32,
    unchained: Option<u16>,
    is_declined: bool,
}

/// The terms that start at one place, each with its end.
type Readings = Vec<(Term, usize)>;

pub struct Run {
    pub frame: Frame,
    pub frames: Trail<Frame>,
    pub operands: Trail<Operand>,
    /// The sort that the whole term must have.
    pub wanted: SortId,
    pub until: Until,
    /// A token that no operator of this family may take, since a form around it is to have it.
    pub declined: Option<(usize, SortId)>,
    choices: Vec<Choice>,
    tried: FxHashSet<Place>,
    /// For a family and an opening bracket, each term that starts there, with its end. So nested brackets that start
    /// two ways are not read twice at each level. `None` if what is read there depends on what surrounds it.
    bracketed: FxHashMap<(SortId, usize), Option<Readings>>,
    has_gone_back: bool,
    frames_made: u32,
}

impl Run {
    /// Whether this may be one reading of several. A wrong one is then dropped as early as can be.
    pub fn is_tentative(&self) -> bool {
        self.has_gone_back || !self.choices.is_empty()
    }

    /// The finished term that the frame holds.
    pub fn held(&self) -> &Operand {
        &self.operands[self.frame.base]
    }

    /// The frames that wait around one, the nearest first.
    pub fn waiting_for(&self, frame: &Frame) -> impl Iterator<Item = &Frame> {
        let nearest = |frame: &Frame| frame.waiting.map(|at| &self.frames[at]);
        std::iter::successors(nearest(frame), move |frame| nearest(frame))
    }

    fn stop(&self, at: usize) -> Failure {
        Failure::Stopped { at, frame: self.frame, parent: self.frames.last().copied() }
    }
}

impl Parser<'_> {
    /// Reads a term of the family of `sort` that fits `wanted`, with no operator looser than `level`.
    pub(super) fn run(&mut self, sort: SortId, level: u16, wanted: SortId, until: Until) -> Parsed<Term> {
        let family = self.family(sort);
        let state = Table::start(family);
        let mut run = Run {
            frame: Frame { id: 0, sort, family, level, state, base: 0, first: self.at, unchained: None, waiting: None },
            frames: Trail::default(),
            operands: Trail::default(),
            wanted,
            until,
            declined: None,
            choices: Vec::new(),
            tried: FxHashSet::default(),
            bracketed: FxHashMap::default(),
            has_gone_back: false,
            frames_made: 0,
        };
        let mut furthest: Option<Failure> = None;
        let mut resumed = None;
        loop {
            let next = resumed.take().unwrap_or_else(|| self.pick_move(&mut run));
            self.work += u64::from(run.has_gone_back);
            self.check_work()?;
            let failure = match self.make_move(&mut run, next) {
                Ok(Some(term)) => return Ok(term),
                Ok(None) => continue,
                Err(Failure::Error(error)) if error.limit.is_some() => return Err(error),
                Err(failure) => failure,
            };
            let failure = furthest.take().filter(|old| self.reached(old) >= self.reached(&failure)).unwrap_or(failure);
            let Some(choice) = run.choices.pop() else { return Err(self.worded(failure)) };
            furthest = Some(failure);
            resumed = Some(self.go_back(&mut run, choice));
        }
    }

    fn check_work(&self) -> Parsed<()> {
        if self.work <= SPARE_MOVES {
            return Ok(());
        }
        let usual = SPARE_MOVES + MOVES_PER_TOKEN * self.tokens.len() as u64;
        let most = match self.limits.fuel {
            Fuel::Default => usual,
            Fuel::Units(units) => units.max(usual),
            Fuel::None => u64::MAX,
        };
        if self.work <= most {
            return Ok(());
        }
        let mut error = SyntaxError::past(Limit::Fuel(most), self.peek().span);
        error.notes.push("the grammar can start to read this text in too many ways".to_owned());
        Err(error)
    }

    fn reached(&self, failure: &Failure) -> u32 {
        match failure {
            Failure::Error(error) => error.reached,
            Failure::Stopped { at, .. } => self.tokens[(*at).min(self.tokens.len() - 1)].span.start,
        }
    }

    fn worded(&mut self, failure: Failure) -> Box<SyntaxError> {
        match failure {
            Failure::Error(error) => error,
            Failure::Stopped { at, frame, parent } => {
                self.at = at;
                self.stopped(&frame, parent.as_ref())
            }
        }
    }

    /// The first move that the next token allows. The others are kept as choices.
    #[inline(always)]
    fn pick_move(&mut self, run: &mut Run) -> Move {
        self.only_move(run).unwrap_or_else(|| self.weigh_moves(run))
    }

    fn weigh_moves(&mut self, run: &mut Run) -> Move {
        let is_holding = run.frame.state == Table::continuation(run.frame.family);
        let mut moves = Moves::new();
        if is_holding {
            self.moves_after_term(run, &mut moves);
        } else if let Some(recalled) = self.recalled(run) {
            moves = recalled;
        } else {
            self.moves_in_form(run, &mut moves);
        }
        for &other in moves.iter().skip(1).rev() {
            let choice = Choice {
                other,
                frame: run.frame,
                at: self.at,
                declined: run.declined,
                frames: run.frames.mark(),
                operands: run.operands.mark(),
                warnings: self.warnings.len(),
                metas: self.metas.len(),
                unknowns: self.unknowns,
            };
            run.choices.push(choice);
        }
        moves.first().copied().unwrap_or(Move::Stop)
    }

    /// The moves of a frame that starts at a bracket where an earlier one did, which has tried all that it could.
    fn recalled(&self, run: &mut Run) -> Option<Moves> {
        let family = run.frame.family;
        let is_bracket = || ["(", "[", "{", "⟨", "<"].iter().any(|bracket| self.peek().is(bracket));
        let is_fresh = || run.frame.state == Table::start(family) && !self.grammar.may_be_empty(family);
        if !(run.is_tentative() && is_fresh() && self.mode != Mode::Rule && is_bracket()) || self.starts_special(family)
        {
            return None;
        }
        let Some(known) = run.bracketed.get(&(family, self.at)) else {
            run.bracketed.insert((family, self.at), Some(Vec::new()));
            return None;
        };
        Some((0..known.as_ref()?.len()).map(Move::Recall).chain([Move::Repeat]).collect())
    }

    /// Keeps a term that starts at a bracket, if it is the first that its frame has finished.
    fn remember(&self, run: &mut Run, term: &Term) {
        let Some(known) = run.bracketed.get_mut(&(run.frame.family, run.frame.first)) else { return };
        let state = &self.table.states[run.frame.state];
        let form = &self.table.entry_at(run.frame.state).form;
        if form.open_left {
            return;
        }
        let is_closed = state.only_ends() && !form.open_right;
        match known {
            Some(terms) if is_closed && term.is_ground() => terms.push((term.clone(), self.at)),
            _ => *known = None,
        }
    }

    fn go_back(&mut self, run: &mut Run, choice: Choice) -> Move {
        run.has_gone_back = true;
        run.frame = choice.frame;
        run.declined = choice.declined;
        run.frames.rewind(choice.frames);
        run.operands.rewind(choice.operands);
        self.at = choice.at;
        self.warnings.truncate(choice.warnings);
        self.metas.truncate(choice.metas);
        self.unknowns = choice.unknowns;
        choice.other
    }

    /// Gives the whole term, once it is read.
    #[inline(always)]
    fn make_move(&mut self, run: &mut Run, chosen: Move) -> Result<Option<Term>, Failure> {
        let first = self.at;
        match chosen {
            Move::Stop => return Err(run.stop(first)),
            Move::Chained => return Err(self.chained().into()),
            Move::Misfit(state) => {
                let entry = self.table.entry_at(state);
                return Err(self.wrong_sort(run.held(), entry.holes[0], Some(&entry.form)).into());
            }
            Move::Repeat => return Err(run.stop(0)),
            Move::Recall(index) => {
                let known = run.bracketed.get(&(run.frame.family, first));
                let (term, end) =
                    known.and_then(|known| known.as_ref()?.get(index).cloned()).ok_or_else(|| run.stop(0))?;
                self.at = end;
                self.hold(run, term)?;
            }
            Move::Special => {
                let term = self.special(run.frame.sort)?.ok_or_else(|| run.stop(first))?;
                self.hold(run, term)?;
            }
            Move::Shift(next) => {
                self.at += 1;
                if run.frame.state == Table::continuation(run.frame.family) {
                    self.note_separator(run.frames.last());
                }
                run.frame.state = next;
            }
            Move::Take(next) => {
                let term = self.leaf()?;
                self.take(run, Operand { term, first, end: self.at, role: Role::Child }, next);
            }
            Move::Compute(sort, next) => {
                let term = self.special(sort)?.ok_or_else(|| run.stop(first))?;
                self.take(run, Operand { term, first, end: self.at, role: Role::Child }, next);
            }
            Move::Splice(next) => {
                let term = self.special(run.frame.sort)?.ok_or_else(|| run.stop(first))?;
                let operand = Operand { term, first, end: self.at, role: Role::Splice };
                self.check_sort(&operand, self.grammar.whole(run.frame.sort), None)?;
                self.take(run, operand, next);
            }
            Move::Dots(next) => {
                self.at += 1;
                self.take(run, Operand { term: Term::Blank, first, end: self.at, role: Role::Dots }, next);
            }
            Move::Descend(hole) if self.grammar.sort(hole.sort).map().is_some() => {
                let term = self.phrase(hole.sort, 0)?;
                self.take(run, Operand { term, first, end: self.at, role: Role::Child }, hole.next);
            }
            Move::Descend(hole) => self.descend(run, hole)?,
            Move::Finish(entry) => {
                let term =
                    run.operands.pop_from(run.frame.base, |operands| self.reduce(&mut run.frame, operands, entry))?;
                self.remember(run, &term);
                self.hold(run, term)?;
            }
            Move::Return => return Ok(self.ascend(run)?),
            Move::Decline => {
                run.declined = Some((self.at, run.frame.family));
                return Ok(self.ascend(run)?);
            }
        }
        Ok(None)
    }

    #[inline]
    fn take(&self, run: &mut Run, operand: Operand, next: usize) {
        run.operands.push(operand);
        run.frame.state = next;
    }

    /// Gives the frame a finished term, which an operator may then continue.
    fn hold(&mut self, run: &mut Run, mut term: Term) -> Result<(), Failure> {
        if self.mode == Mode::Rule {
            term = self.substitutions_after(term)?;
        }
        if run.is_tentative() {
            let place = Place {
                frame: run.frame.id,
                at: self.at as u32,
                sort: term.ctor().map_or(ANY, |ctor| self.grammar.production(ctor).sort),
                leaf: if term.ctor().is_none() { term.digest() } else { 0 },
                unchained: run.frame.unchained,
                is_declined: run.declined.is_some_and(|(at, _)| at == self.at),
            };
            if !run.tried.insert(place) {
                // The first reading that came here got at least as far, so this failure is never reported.
                return Err(run.stop(0));
            }
        }
        let operand = Operand { term, first: run.frame.first, end: self.at, role: Role::Child };
        self.take(run, operand, Table::continuation(run.frame.family));
        Ok(())
    }

    fn descend(&mut self, run: &mut Run, hole: Hole) -> Parsed<()> {
        if run.frames.len() >= self.limits.nesting {
            return Err(SyntaxError::past(Limit::Nesting(self.limits.nesting), self.peek().span));
        }
        let (outer, after) = (Frame { state: hole.next, ..run.frame }, &self.table.states[hole.next]);
        // Brackets hold what was wanted in their place.
        let is_group = self.table.entry_at(hole.next).holes == [ANY];
        let sort = if is_group && self.mode == Mode::Program { outer.sort } else { hole.sort };
        // The last item of a sequence may be the end of the form around it.
        let ends_sequence = !after.ends.is_empty() && self.grammar.sort(outer.sort).sequence().is_some();
        let family = self.family(sort);
        let only_ends = after.only_ends() && family == outer.family;
        run.frames_made += 1;
        run.frame = Frame {
            id: run.frames_made,
            sort,
            family,
            level: if ends_sequence { hole.level.max(outer.level) } else { hole.level },
            state: Table::start(family),
            base: run.operands.len(),
            first: self.at,
            unchained: None,
            waiting: if only_ends || self.is_waiting_already(run, &outer) {
                outer.waiting
            } else {
                Some(run.frames.len())
            },
        };
        run.frames.push(outer);
        Ok(())
    }

    /// Whether a frame further out waits in the state of `outer`, and all up to that one can end.
    fn is_waiting_already(&self, run: &Run, outer: &Frame) -> bool {
        let can_end = |frame: &Frame| !self.table.states[frame.state].ends.is_empty();
        can_end(outer)
            && run.waiting_for(outer).take_while(|frame| can_end(frame)).any(|frame| frame.state == outer.state)
    }

    /// Hands the frame's term to the frame around it, or else gives it as the whole term.
    fn ascend(&mut self, run: &mut Run) -> Parsed<Option<Term>> {
        let Some(&outer) = run.frames.last() else {
            let Operand { term, first, end, .. } = run.held();
            self.check_sort(run.held(), run.wanted, None)?;
            if self.mode == Mode::Program
                && term.has_hole()
                && run.wanted != ANY
                && !self.grammar.is_context(run.wanted)
            {
                return Err(SyntaxError::new("only a context can have a hole", self.span(*first, *end)));
            }
            self.check_follower(run.until)?;
            return Ok(Some(self.grammar.in_space_of(run.wanted, term.clone())));
        };
        if run.is_tentative() && !self.fits_hole(run) {
            let entry = self.table.entry_at(outer.state);
            let sort = entry.holes[self.table.states[outer.state].children - 1];
            return Err(self.wrong_sort(run.held(), sort, Some(&entry.form).filter(|form| form.items.len() > 1)));
        }
        run.frames.pop();
        run.frame = outer;
        Ok(None)
    }

    pub(super) fn check_follower(&self, until: Until) -> Parsed<()> {
        match until {
            Until::End => self.finish(),
            Until::Key(key) if !self.is_at(key) => Err(self.unexpected(&format!("`{key}`"))),
            Until::Key(_) | Until::Anything => Ok(()),
        }
    }
}
