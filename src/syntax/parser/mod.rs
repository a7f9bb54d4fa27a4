//! A Pratt parser driven by a grammar's table. Its stack is explicit, so nesting cannot overflow the machine's.

mod calculation;
mod calls;
mod computed;
mod indentation;
mod maps;
mod messages;
mod reduce;
mod substitutions;

use dashu_int::IBig;
pub use maps::MapNames;

use super::computed::ANY;
use super::form::Fixity;
use super::table::{Leaf, State, Table};
use super::vocabulary::stands_for;
use super::{Grammar, Kind, Meta, Mode, Origin, Parsed, SortId, Span, Symbol, SyntaxError, Term, Token};
use crate::limits::{Limit, Limits};

/// A cursor over tokens.
pub struct Parser<'a> {
    pub grammar: &'a Grammar,
    table: &'a Table,
    text: &'a str,
    /// The last token is never consumed: it stands for the end.
    tokens: &'a [Token],
    /// The position of the next token.
    pub at: usize,
    mode: Mode,
    pub limits: Limits,
    /// The span of each [`Origin`] handed out. Only a program has origins.
    pub spans: Vec<Span>,
    /// The metavariables met, by slot.
    pub metas: Vec<Meta>,
    pub warnings: Vec<(Span, String)>,
    /// How many `?` were met. Each is an unknown of its own, numbered from 1.
    pub unknowns: u32,
    /// If a `?` may have a name, as in `?T`: the name of each unknown, which is empty if it has none.
    pub unknown_names: Option<Vec<String>>,
    /// What the names of stores and environments stand for. Without it, only a map's own letter is a name.
    pub maps: Option<MapNames>,
    /// How many calls of `nested` are open.
    depth: usize,
    /// How many readings `first_of` has tried.
    attempts: usize,
    /// Whether `E[e]` fills a context. In a grammar's own patterns the brackets are a production's.
    pub(super) plugs: bool,
}

/// A term that is being read.
struct Frame {
    sort: SortId,
    /// The loosest operator that it may take in.
    level: u16,
    state: usize,
    /// Where its children start among the operands.
    base: usize,
    /// Its first token.
    first: usize,
    /// The level of the form just finished, if that form does not chain.
    unchained: Option<u16>,
}

/// A finished term, with the tokens that it covers, brackets included.
struct Operand {
    term: Term,
    first: usize,
    end: usize,
}

/// What the next token lets a frame do.
enum Move {
    Shift(usize),
    Take(Term, usize),
    Descend(super::table::Hole),
    Finish,
}

/// How deeply a rule's patterns, and maps within maps, may nest. Only these are read by recursion.
const SHALLOW: usize = 48;

impl<'a> Parser<'a> {
    pub fn new(grammar: &'a Grammar, text: &'a str, tokens: &'a [Token], mode: Mode) -> Self {
        let (limits, metas, warnings) = Default::default();
        let (table, spans) = (grammar.table(0), vec![Span::default()]);
        Parser {
            grammar,
            table,
            text,
            tokens,
            at: 0,
            mode,
            limits,
            spans,
            metas,
            warnings,
            unknowns: 0,
            unknown_names: None,
            maps: None,
            depth: 0,
            attempts: 0,
            plugs: true,
        }
    }

    /// Requires a closer on the forms of the first `closers` declarations.
    pub(super) fn with_closers(mut self, closers: usize) -> Self {
        self.table = self.grammar.table(closers);
        self
    }

    /// Goes on with another stretch of the same text's tokens. Its last token only marks its end.
    pub fn resume(&mut self, tokens: &'a [Token]) {
        (self.tokens, self.at) = (tokens, 0);
    }

    pub fn tokens(&self) -> &'a [Token] {
        self.tokens
    }

    /// The token `ahead` places after the cursor.
    pub fn look(&self, ahead: usize) -> Token {
        let last = self.tokens.len() - 1;
        if self.at + ahead < last {
            self.tokens[self.at + ahead]
        } else {
            Token { kind: Kind::End, ..self.tokens[last] }
        }
    }

    pub fn peek(&self) -> Token {
        self.look(0)
    }

    pub fn is_done(&self) -> bool {
        self.at + 1 >= self.tokens.len()
    }

    /// Consumes the next token if it is a spelling of `text`.
    pub fn eat(&mut self, text: &str) -> bool {
        let key = self.grammar.vocabulary.key(Symbol::new(text));
        let found = self.keys().any(|own| own == key);
        self.at += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    pub fn finish(&self) -> Parsed<()> {
        if self.is_done() { Ok(()) } else { Err(self.leftover()) }
    }

    /// Consumes a message in double quotes.
    pub fn quotation(&mut self) -> Option<String> {
        let token = self.peek();
        let mut inner = (token.kind == Kind::Quotation).then(|| token.span.of(self.text).chars())?;
        inner.next();
        inner.next_back();
        self.at += 1;
        Some(inner.as_str().to_owned())
    }

    /// The metavariable of this name, which gets the next slot if it is new.
    pub fn meta(&mut self, name: Symbol, sort: SortId) -> Meta {
        self.metas.iter().find(|meta| meta.name == name).copied().unwrap_or_else(|| {
            let meta = Meta { name, sort, slot: self.metas.len() as u16 };
            self.metas.push(meta);
            meta
        })
    }

    /// Reads all that is left as a term of whichever sort fits, trying that of programs first.
    pub fn any_term(&mut self) -> Parsed<Term> {
        let grammar = self.grammar;
        let families = grammar.sort_ids().filter(|&sort| grammar.sort(sort).family == sort);
        let (start, mut furthest) = (self.at, None);
        for sort in grammar.program.into_iter().chain(families) {
            self.at = start;
            match self.phrase(sort, 0).and_then(|term| self.finish().map(|()| term)) {
                Ok(term) => return Ok(term),
                Err(error) => furthest = Some(SyntaxError::furthest(furthest, error)),
            }
        }
        Err(furthest.unwrap_or_else(|| self.unexpected("a term")))
    }

    /// Reads as much as makes a term of `sort`.
    pub fn term(&mut self, sort: SortId) -> Parsed<Term> {
        let first = self.at;
        let operand = Operand { term: self.grammar.in_space_of(sort, self.phrase(sort, 0)?), first, end: self.at };
        self.check_sort(&operand, sort, None)?;
        if self.mode == Mode::Program && operand.term.has_hole() && !self.grammar.is_context(sort) {
            return Err(SyntaxError::new("only a context can have a hole", self.span(first, self.at)));
        }
        Ok(operand.term)
    }

    /// Runs `read` one call deeper, or refuses.
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= SHALLOW {
            return Err(SyntaxError::new("this is nested too deeply", self.peek().span));
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    /// Reads a term of the family of `sort`, with no operator looser than `level`.
    fn phrase(&mut self, sort: SortId, level: u16) -> Parsed<Term> {
        self.nested(
            |parser| if parser.grammar.sort(sort).map().is_some() { parser.map(sort) } else { parser.run(sort, level) },
        )
    }

    fn run(&mut self, sort: SortId, level: u16) -> Parsed<Term> {
        let (mut frames, mut operands) = (Vec::new(), Vec::<Operand>::new());
        let mut frame = self.frame(sort, level, 0);
        loop {
            let first = self.at;
            let is_fresh = frame.state == Table::start(self.family(frame.sort));
            let whole = if is_fresh { self.special(frame.sort)? } else { None };
            let mut term = match whole {
                Some(term) => term,
                None => match self.next_move(&frame)? {
                    Some(Move::Shift(next)) => {
                        (frame.state, self.at) = (next, first + 1);
                        continue;
                    }
                    Some(Move::Take(term, next)) => {
                        operands.push(Operand { term, first, end: self.at });
                        frame.state = next;
                        continue;
                    }
                    Some(Move::Descend(hole)) if self.grammar.sort(hole.sort).map().is_some() => {
                        operands.push(Operand { term: self.phrase(hole.sort, 0)?, first, end: self.at });
                        frame.state = hole.next;
                        continue;
                    }
                    Some(Move::Descend(hole)) => {
                        if frames.len() >= self.limits.nesting {
                            return Err(SyntaxError::past(Limit::Nesting(self.limits.nesting), self.peek().span));
                        }
                        // Brackets hold what was wanted in their place.
                        let is_group = self.table.entries[self.table.states[hole.next].entry].holes == [ANY];
                        let sort = if is_group && self.mode == Mode::Program { frame.sort } else { hole.sort };
                        frame.state = hole.next;
                        frames.push(std::mem::replace(&mut frame, self.frame(sort, hole.level, operands.len())));
                        continue;
                    }
                    Some(Move::Finish) => self.reduce(&mut frame, &mut operands)?,
                    None => return Err(self.stopped(&frame, frames.last())),
                },
            };
            if self.mode == Mode::Rule {
                term = self.substitutions_after(term)?;
            }
            operands.push(Operand { term, first: frame.first, end: self.at });
            if self.continues(&mut frame)? {
                self.note_separator(frames.last());
            } else if let Some(parent) = frames.pop() {
                frame = parent;
            } else {
                return Ok(operands.swap_remove(0).term);
            }
        }
    }

    fn family(&self, sort: SortId) -> SortId {
        self.grammar.sort(sort).family
    }

    fn frame(&self, sort: SortId, level: u16, base: usize) -> Frame {
        Frame { sort, level, state: Table::start(self.family(sort)), base, first: self.at, unchained: None }
    }

    /// The keys that the next token can be taken as.
    fn keys(&self) -> impl Iterator<Item = Symbol> + use<> {
        let own = match self.peek().kind {
            Kind::Key(key) => Some(key),
            Kind::Word(word) if self.mode != Mode::Program => Some(self.grammar.vocabulary.key(word)),
            _ => None,
        };
        own.into_iter().chain(own.filter(|_| self.mode != Mode::Program).and_then(stands_for))
    }

    fn key_edge(&self, state: &State) -> Option<usize> {
        match self.peek() {
            _ if state.keys.is_empty() => None,
            // A production may have a numeral as a token, as in `t ::= 0 | succ t`.
            Token { kind: Kind::Integer, span, .. } => {
                state.keys.iter().find(|(key, _)| key.as_str() == span.of(self.text)).map(|(_, next)| *next)
            }
            _ => self.keys().find_map(|key| state.key(key)),
        }
    }

    fn is_negative_number(&self) -> bool {
        self.look(1).kind == Kind::Integer && self.peek().is("-")
    }

    /// Whether a word stands for a symbol, as `in` does before the `C` of a judgement `t ∈ C(τ)`.
    fn is_sign(&self, word: Symbol) -> bool {
        let is_reserved = |next: Symbol| self.grammar.vocabulary.word(next.as_str()).is_some();
        stands_for(word).is_some() && matches!(self.look(1).kind, Kind::Word(next) if is_reserved(next))
    }

    fn leaf_edge(&self, state: &State) -> Option<usize> {
        let leaf = match self.peek().kind {
            _ if state.leaves.is_empty() => return None,
            Kind::Integer => Leaf::Integer,
            Kind::Word(word) if self.mode == Mode::Notation && self.is_sign(word) => return None,
            Kind::Word(word) if self.mode != Mode::Rule || self.grammar.constants.contains(&word) => Leaf::Word,
            Kind::Address(_) => Leaf::Address,
            Kind::Meta(_, sort) => Leaf::of(self.grammar, sort)?,
            _ if self.is_negative_number() => Leaf::Integer,
            _ => return None,
        };
        state.leaf(leaf)
    }

    /// Whether a term of the family of `sort` can start at the next token.
    pub fn can_start(&self, sort: SortId) -> bool {
        let root = &self.table.states[Table::start(self.family(sort))];
        self.key_edge(root).or_else(|| self.leaf_edge(root)).is_some() || self.starts_special(sort)
    }

    fn next_move(&mut self, frame: &Frame) -> Parsed<Option<Move>> {
        let table = self.table;
        let state = &table.states[frame.state];
        let fits = |next: &usize| state.ends.is_empty() || table.states[*next].level >= frame.level;
        let shift = self.key_edge(state).filter(fits);
        if let Some(next) = self.leaf_edge(state).filter(|_| shift.is_none() || self.is_negative_number()) {
            return Ok(Some(Move::Take(self.leaf()?, next)));
        }
        let forced = || state.holes.first().filter(|_| state.ends.is_empty() && state.keys.is_empty());
        let hole = || state.holes.iter().find(|hole| self.can_start(hole.sort)).or_else(forced);
        Ok((shift.map(Move::Shift))
            .or_else(|| hole().copied().map(Move::Descend))
            .or((!state.ends.is_empty()).then_some(Move::Finish)))
    }

    /// Consumes a token that is a term by itself.
    fn leaf(&mut self) -> Parsed<Term> {
        let (first, negative) = (self.at, self.is_negative_number());
        self.at += usize::from(negative);
        let token = self.peek();
        self.at += 1;
        let term = match token.kind {
            Kind::Word(name) => Term::variable(name),
            Kind::Address(address) => Term::Address(address, Origin::NONE),
            Kind::Meta(name, sort) => Term::Meta(self.meta(name, sort), Origin::NONE),
            _ => {
                let digits = super::normalise::Normal::new(token.span.of(self.text)).text;
                if digits.len() > 20 && digits.len() * 3 > self.limits.integer {
                    return Err(SyntaxError::past(Limit::Integer(self.limits.integer), token.span));
                }
                let value: IBig = digits.parse().map_err(|_| SyntaxError::new("this is not a number", token.span))?;
                Term::integer(if negative { -value } else { value })
            }
        };
        Ok(term.at(self.origin(first)))
    }

    /// Moves a frame that holds a finished term into the operator that follows, if it may take one.
    fn continues(&mut self, frame: &mut Frame) -> Parsed<bool> {
        let (table, root) = (self.table, Table::continuation(self.family(frame.sort)));
        let state = &table.states[root];
        let key = self.key_edge(state);
        if key.is_some() && self.mode == Mode::Notation && self.closes_angle(frame.sort) {
            return Ok(false);
        }
        let beside = || state.holes.iter().find(|hole| !self.is_negative_number() && self.can_start(hole.sort));
        let next = key.or_else(|| self.leaf_edge(state)).or_else(|| beside().map(|hole| hole.next));
        let Some(next) = next.filter(|&next| table.states[next].level >= frame.level) else { return Ok(false) };
        let precedence = table.entries[table.states[next].entry].form.precedence;
        if precedence.fixity == Fixity::Nonassoc && frame.unchained == Some(precedence.level) {
            return Err(self.chained());
        }
        (frame.state, self.at) = if key.is_some() { (next, self.at + 1) } else { (root, self.at) };
        Ok(true)
    }

    /// Whether the next token is a `>` that no operand follows, and so stands for `⟩`.
    fn closes_angle(&mut self, sort: SortId) -> bool {
        let is_angle = self.peek().is(">");
        self.at += 1;
        let closes = is_angle && !self.can_start(sort);
        self.at -= 1;
        closes
    }

    fn span(&self, first: usize, end: usize) -> Span {
        self.tokens[first].span.to(self.tokens[end.saturating_sub(1).max(first)].span)
    }

    /// Records the text from token `first` up to the cursor.
    fn origin(&mut self, first: usize) -> Origin {
        if self.mode != Mode::Program {
            return Origin::NONE;
        }
        self.spans.push(self.span(first, self.at));
        Origin(self.spans.len() as u32 - 1)
    }
}
