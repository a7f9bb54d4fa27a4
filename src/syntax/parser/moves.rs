//! What the next token lets a frame do, the likeliest move first.
//!
//! Precedence decides only between groupings that the sorts allow. Any other grouping is left as a later move.

use smallvec::SmallVec;

use super::Parser;
use super::run::{Run, Until};
use crate::syntax::form::Fixity;
use crate::syntax::index::DOTS;
use crate::syntax::table::{Hole, Leaf, State, Table};
use crate::syntax::vocabulary::stands_for;
use crate::syntax::{Kind, Mode, SortId, Symbol};

/// Most moves name the state that they lead to.
#[derive(Clone, Copy)]
pub enum Move {
    /// Reads a whole term that no production lists.
    Special,
    Shift(usize),
    /// Reads a token that is a term by itself.
    Take(usize),
    /// Reads a computed form of this sort in place of such a token.
    Compute(SortId, usize),
    Descend(Hole),
    /// Takes a term that an earlier reading found at this bracket.
    Recall(usize),
    /// Reads a whole list in place of an item.
    Splice(usize),
    Dots(usize),
    /// Ends the form, as this entry or else as the first that its children fit.
    Finish(Option<usize>),
    /// Hands the finished term to the frame around it.
    Return,
    /// The same, and leaves the next token to a form that waits for it.
    Decline,
    // The rest fail.
    Stop,
    /// An earlier reading failed here in the same way.
    Repeat,
    /// An operator follows one of its own level, and neither groups.
    Chained,
    /// The finished term cannot be the left operand of the operator that leads to this state.
    Misfit(usize),
}

pub type Moves = SmallVec<[Move; 4]>;

#[inline]
fn offer<A: smallvec::Array>(list: &mut SmallVec<A>, item: Option<A::Item>) {
    if let Some(item) = item {
        list.push(item);
    }
}

impl Parser<'_> {
    /// The move, where it is plain that there is no other. Most moves are of this kind.
    #[inline(always)]
    pub(super) fn only_move(&self, run: &Run) -> Option<Move> {
        let (frame, state) = (&run.frame, &self.table.states[run.frame.state]);
        if frame.state == Table::continuation(frame.family) {
            let is_over = self.key_edge(state).is_none() && state.holes.is_empty() && self.leaf_edge(state).is_none();
            return is_over.then_some(Move::Return);
        }
        if frame.state == Table::start(frame.family)
            || !state.leaves.is_empty()
            || state.splice.or(state.dots).is_some()
        {
            return None;
        }
        match (&state.holes[..], state.ends.len()) {
            ([], 0) => self.key_edge(state).map(Move::Shift),
            ([], 1) if self.key_edge(state).is_none() => Some(Move::Finish(None)),
            ([hole], 0) if state.keys.is_empty() => Some(Move::Descend(*hole)),
            _ => None,
        }
    }

    /// For a frame at the start of a term, or inside a form.
    pub(super) fn moves_in_form(&mut self, run: &Run, moves: &mut Moves) {
        let (table, frame) = (self.table, &run.frame);
        let state = &table.states[frame.state];
        let is_fresh = frame.state == Table::start(frame.family);
        let is_special = (is_fresh || state.splice.is_some()) && self.starts_special(frame.sort);
        let splice = state.splice.filter(|_| is_special).map(Move::Splice);
        if is_special && is_fresh && state.splice.is_none() {
            let token = self.computed_token(frame.sort);
            let edge = |sort| Some(Move::Compute(sort, state.leaf(Leaf::of(self.grammar, sort)?)?));
            offer(moves, token.and_then(edge));
        }
        if is_special && self.grammar.sort(frame.family).sequence().is_none_or(|own| own.brackets.is_some()) {
            offer(moves, is_fresh.then_some(Move::Special));
        } else if is_fresh && self.peek().is("?") {
            offer(moves, splice);
        }
        let is_tight = |next: &usize| state.ends.is_empty() || table.states[*next].level >= frame.level;
        let (shift, leaf) = (self.key_edge(state).filter(is_tight), self.leaf_edge(state));
        // The parentheses at the start of a sequence are its first item's, if they can be.
        let groups_sequence = state.splice.is_some() && self.peek().is("(");
        if !(groups_sequence || leaf.is_some() && self.is_negative_number()) {
            offer(moves, shift.map(Move::Shift));
        }
        offer(moves, leaf.map(Move::Take));
        offer(moves, state.dots.filter(|_| self.is_at_dots()).map(Move::Dots));
        let mut empty: SmallVec<[Hole; 1]> = SmallVec::new();
        for &hole in &state.holes {
            if self.can_start(hole.sort) {
                moves.push(Move::Descend(hole));
            } else if self.grammar.may_be_empty(hole.sort) {
                empty.push(hole);
            }
        }
        for &hole in &empty {
            moves.push(Move::Descend(hole));
        }
        offer(moves, splice);
        offer(moves, shift.filter(|_| groups_sequence).map(Move::Shift));
        if let Some((&first, others)) = state.ends.split_first() {
            if moves.is_empty() || self.may_follow(run) {
                moves.push(Move::Finish(None));
                for &end in others.iter().filter(|&&end| table.entries[end].sort != table.entries[first].sort) {
                    moves.push(Move::Finish(Some(end)));
                }
            }
        } else if moves.is_empty() && state.keys.is_empty() {
            // The hole's own frame says best what is missing.
            offer(moves, state.holes.first().copied().map(Move::Descend));
        }
    }

    /// For a frame that holds a finished term.
    pub(super) fn moves_after_term(&mut self, run: &Run, moves: &mut Moves) {
        let (table, frame) = (self.table, &run.frame);
        let operators = self.operators(run);
        let Some(&(_, likeliest)) = operators.first() else { return moves.push(Move::Return) };
        let is_tight = |next: usize| table.states[next].level >= frame.level;
        if !is_tight(likeliest) {
            moves.push(Move::Return);
        }
        for &(operator, next) in &operators {
            let precedence = table.entry_at(next).form.precedence;
            if !is_tight(next) && self.groups_left(run, next) {
                continue;
            } else if precedence.fixity == Fixity::Nonassoc && frame.unchained == Some(precedence.level) {
                moves.push(Move::Chained);
            } else if self.fits_operator(run, next) || moves.is_empty() && !run.is_tentative() {
                moves.push(operator);
            } else if moves.is_empty() {
                moves.push(Move::Misfit(next));
            }
        }
        if is_tight(likeliest) {
            if !self.groups_right(run, likeliest) && self.fits_hole(run) {
                moves.push(Move::Return);
            } else if self.is_awaited(run) && self.fits_hole(run) {
                moves.push(Move::Decline);
            }
        }
    }

    /// The ways in which the next token can continue the frame's term, each with the state that it leads to.
    fn operators(&mut self, run: &Run) -> SmallVec<[(Move, usize); 2]> {
        let state = &self.table.states[run.frame.state];
        let key = self.key_edge(state);
        let mut found = SmallVec::new();
        if run.declined == Some((self.at, run.frame.family))
            || key.is_some() && self.mode == Mode::Notation && self.closes_angle(run.frame.sort)
        {
            return found;
        }
        offer(&mut found, key.map(|next| (Move::Shift(next), next)));
        offer(&mut found, self.leaf_edge(state).map(|next| (Move::Take(next), next)));
        for &hole in &state.holes {
            if !self.is_negative_number() && self.can_start(hole.sort) {
                found.push((Move::Descend(hole), hole.next));
            }
        }
        found
    }

    /// Whether the frame's term can be the left operand of the operator that leads to `next`.
    fn fits_operator(&self, run: &Run, next: usize) -> bool {
        self.table.entries_at(next).any(|operator| self.fits(&run.held().term, operator.holes[0]))
    }

    /// Whether the frame's term can fill the hole that it was started for.
    pub(super) fn fits_hole(&self, run: &Run) -> bool {
        let term = &run.held().term;
        match run.frames.last() {
            Some(outer) => self.table.last_holes(outer.state).any(|sort| self.fits(term, sort)),
            None => self.fits(term, run.wanted),
        }
    }

    /// Whether the sorts let the form around the frame end here, and be the operator's left operand.
    fn groups_left(&self, run: &Run, next: usize) -> bool {
        let Some(outer) = run.frames.last() else { return true };
        if outer.family != run.frame.family {
            return self.fits_hole(run);
        }
        let is_operand = |sort| self.table.entries_at(next).any(|operator| self.can_hold(operator.holes[0], sort));
        self.table.entries_at(outer.state).any(|form| is_operand(form.sort)) && self.fits_hole(run)
    }

    /// Whether the sorts let the operator's term be the last part of the form around the frame, if that could end.
    fn groups_right(&self, run: &Run, next: usize) -> bool {
        let Some(outer) = run.frames.last() else { return true };
        let is_part = |sort| self.table.last_holes(outer.state).any(|hole| self.can_hold(hole, sort));
        self.table.states[outer.state].ends.is_empty()
            || self.table.entries_at(next).any(|operator| is_part(operator.sort)) && self.fits_operator(run, next)
    }

    fn can_hold(&self, hole: SortId, sort: SortId) -> bool {
        sort == hole || self.grammar.is_within(sort, self.grammar.whole(hole))
    }

    /// Whether the next token could come after the frame's form.
    fn may_follow(&self, run: &Run) -> bool {
        let family = run.frame.family;
        self.can_enter(&self.table.states[Table::continuation(family)])
            || self.is_awaited(run)
            || run.frames.is_empty() && run.until == Until::Anything && self.grammar.may_be_empty(family)
    }

    /// Whether a form around the frame, or an operator of another family, can take the next token.
    fn is_awaited(&self, run: &Run) -> bool {
        let (table, family) = (self.table, run.frame.family);
        for outer in run.waiting_for(&run.frame) {
            let (state, own) = (&table.states[outer.state], outer.family);
            if self.can_enter(state) || state.dots.is_some() && self.is_at_dots() {
                return true;
            }
            if state.ends.is_empty() {
                return false;
            }
            if own != family && self.can_enter(&table.states[Table::continuation(own)]) {
                return true;
            }
        }
        matches!(run.until, Until::Key(key) if self.is_at(key))
    }

    /// Whether a term of the family of `sort` can start at the next token.
    pub fn can_start(&self, sort: SortId) -> bool {
        self.can_enter(&self.table.states[Table::start(self.family(sort))]) || self.starts_special(sort)
    }

    /// Whether the next token leads on from a state. This ends, since no sort starts with a sequence of itself.
    fn can_enter(&self, state: &State) -> bool {
        let enters = |hole: &Hole| {
            self.can_start(hole.sort)
                || self.grammar.may_be_empty(hole.sort) && self.can_enter(&self.table.states[hole.next])
        };
        self.key_edge(state).is_some() || self.leaf_edge(state).is_some() || state.holes.iter().any(enters)
    }

    pub(super) fn is_at_dots(&self) -> bool {
        self.mode == Mode::Rule && self.peek().is(DOTS)
    }

    /// Whether the next token is a spelling of `token`.
    pub(super) fn is_at(&self, token: Symbol) -> bool {
        let key = self.grammar.vocabulary.key(token);
        let is_numeral = || self.peek().kind == Kind::Integer && self.peek().span.of(self.text) == token.as_str();
        self.own_key().is_some_and(|own| own == key || self.stood_for(own) == Some(key)) || is_numeral()
    }

    /// The key that the next token is, if it can be taken as one.
    fn own_key(&self) -> Option<Symbol> {
        match *self.kind() {
            Kind::Key(key) => Some(key),
            Kind::Word(word) if self.has_all_keywords => Some(self.grammar.vocabulary.key(word)),
            _ => None,
        }
    }

    /// The other key that this one can be taken as.
    fn stood_for(&self, key: Symbol) -> Option<Symbol> {
        if self.mode == Mode::Program { None } else { stands_for(key) }
    }

    #[inline(always)]
    pub(super) fn key_edge(&self, state: &State) -> Option<usize> {
        match *self.kind() {
            Kind::Key(key) if self.mode == Mode::Program => state.key(key),
            Kind::Word(_) if !self.has_all_keywords => None,
            Kind::Integer if !self.table.has_numerals => None,
            Kind::Key(_) | Kind::Word(_) | Kind::Integer if !state.keys.is_empty() => self.other_key_edge(state),
            _ => None,
        }
    }

    fn other_key_edge(&self, state: &State) -> Option<usize> {
        match self.peek() {
            // A production may have a numeral as a token, as in `t ::= 0 | succ t`.
            token if token.kind == Kind::Integer => {
                let text = token.span.of(self.text);
                state.keys.iter().find(|(key, _)| key.as_str() == text).map(|(_, next)| *next)
            }
            _ => self.own_key().and_then(|key| state.key(key).or_else(|| state.key(self.stood_for(key)?))),
        }
    }

    #[inline]
    pub(super) fn is_negative_number(&self) -> bool {
        self.peek().is("-") && matches!(self.look(1).kind, Kind::Integer)
    }

    /// Whether a word stands for a symbol, as `in` does before the `C` of a judgement `t ∈ C(τ)`.
    fn is_sign(&self, word: Symbol) -> bool {
        let is_reserved = |next: Symbol| self.grammar.vocabulary.word(next.as_str()).is_some();
        stands_for(word).is_some() && matches!(self.look(1).kind, Kind::Word(next) if is_reserved(next))
    }

    #[inline(always)]
    pub(super) fn leaf_edge(&self, state: &State) -> Option<usize> {
        if state.leaves.is_empty() { None } else { state.leaf(self.leaf_here()?) }
    }

    /// The kind of term that the next token is by itself.
    #[inline]
    fn leaf_here(&self) -> Option<Leaf> {
        Some(match *self.kind() {
            Kind::Integer => Leaf::Integer,
            Kind::Word(word) if self.mode == Mode::Notation && self.is_sign(word) => return None,
            Kind::Word(word) if self.mode != Mode::Rule || self.grammar.is_constant(word) => Leaf::Word,
            Kind::Address(_) => Leaf::Address,
            Kind::Meta(_, sort) => Leaf::of(self.grammar, sort)?,
            _ if self.is_negative_number() => Leaf::Integer,
            _ => return None,
        })
    }

    /// Whether the next token is a `>` that no operand follows, and so stands for `⟩`.
    fn closes_angle(&mut self, sort: SortId) -> bool {
        let is_angle = self.peek().is(">");
        self.at += 1;
        let closes = is_angle && !self.can_start(sort);
        self.at -= 1;
        closes
    }
}
