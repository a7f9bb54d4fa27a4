//! A Pratt parser driven by a grammar's table, which goes back on a choice where the table leaves one.
//!
//! Its stack is explicit, so nesting cannot overflow the machine's.

mod calculation;
mod calls;
mod computed;
mod indentation;
mod lists;
mod maps;
mod messages;
mod moves;
mod ranges;
mod reduce;
mod run;
mod substitutions;
mod trail;

use dashu_int::IBig;
pub use maps::MapNames;

use self::run::{Frame, Operand, Until};
use super::computed::ANY;
use super::table::Table;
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
    /// Whether a word may be a keyword that programs do not reserve.
    pub(super) has_all_keywords: bool,
    /// The moves that going back on choices has cost.
    work: u64,
}

/// The most readings that a rule's text may be given. Calls that start alike and are nested would take for ever.
const MOST_ATTEMPTS: usize = 20_000;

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
            has_all_keywords: mode != Mode::Program,
            work: 0,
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
    #[inline]
    pub fn look(&self, ahead: usize) -> Token {
        let last = self.tokens.len() - 1;
        if self.at + ahead < last {
            self.tokens[self.at + ahead]
        } else {
            Token { kind: Kind::End, ..self.tokens[last] }
        }
    }

    #[inline]
    pub fn peek(&self) -> Token {
        self.look(0)
    }

    /// What the next token is.
    #[inline(always)]
    fn kind(&self) -> &Kind {
        if self.at + 1 < self.tokens.len() { &self.tokens[self.at].kind } else { &Kind::End }
    }

    pub fn is_done(&self) -> bool {
        self.at + 1 >= self.tokens.len()
    }

    /// Consumes the next token if it is a spelling of `text`.
    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.is_at(Symbol::new(text));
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

    /// Runs `read`. If it fails, the metavariables and unknowns that it met are forgotten.
    fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let (tokens, at, metas, unknowns) = (self.tokens, self.at, self.metas.len(), self.unknowns);
        read(self).inspect_err(|_| {
            self.tokens = tokens;
            self.at = at;
            self.metas.truncate(metas);
            self.unknowns = unknowns;
        })
    }

    /// The first of `count` readings that succeeds, or else the error of the one that got furthest.
    pub fn first_of<T>(&mut self, count: usize, mut read: impl FnMut(&mut Self, usize) -> Parsed<T>) -> Parsed<T> {
        let mut furthest = None;
        for reading in 0..count {
            self.attempts += 1;
            if self.attempts > MOST_ATTEMPTS && self.mode == Mode::Rule {
                return Err(SyntaxError::new("this can be read in too many ways", self.peek().span));
            }
            match self.attempt(|parser| read(parser, reading)) {
                Err(error) if error.limit.is_none() => furthest = Some(SyntaxError::furthest(furthest, error)),
                read => return read,
            }
        }
        Err(furthest.unwrap_or_else(|| self.leftover()))
    }

    /// Reads all that is left as a term of whichever sort fits, trying that of programs first.
    pub fn any_term(&mut self) -> Parsed<Term> {
        let sorts: Vec<SortId> = self.grammar.program.into_iter().chain(self.grammar.families()).collect();
        self.first_of(sorts.len(), |parser, at| parser.read(sorts[at], 0, ANY, Until::End))
    }

    /// Reads as much as makes a term of `sort`.
    pub fn term(&mut self, sort: SortId) -> Parsed<Term> {
        self.read(sort, 0, sort, Until::Anything)
    }

    /// Reads all that is left as a term of `sort`.
    pub fn whole_term(&mut self, sort: SortId) -> Parsed<Term> {
        self.read(sort, 0, sort, Until::End)
    }

    /// Reads a term of `sort` that `token` follows, and leaves the token.
    pub fn term_before(&mut self, sort: SortId, token: Symbol) -> Parsed<Term> {
        self.read(sort, 0, sort, Until::Key(token))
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
        self.read(sort, level, ANY, Until::Anything)
    }

    /// The same, of a term that fits `wanted`.
    fn read(&mut self, sort: SortId, level: u16, wanted: SortId, until: Until) -> Parsed<Term> {
        self.nested(|parser| {
            if parser.grammar.sort(sort).map().is_none() {
                return parser.run(sort, level, wanted, until);
            }
            let map = parser.map(sort)?;
            parser.check_follower(until).map(|()| map)
        })
    }

    #[inline]
    fn family(&self, sort: SortId) -> SortId {
        self.grammar.sort(sort).family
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
            Kind::Meta(name, sort) => self.metavariable(name, sort)?,
            _ if let Ok(small) = token.span.of(self.text).parse::<i32>() => {
                Term::Int(if negative { -i64::from(small) } else { i64::from(small) }, Origin::NONE)
            }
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

    fn span(&self, first: usize, end: usize) -> Span {
        self.tokens[first].span.to(self.tokens[end.saturating_sub(1).max(first)].span)
    }

    /// Records the text from token `first` up to the cursor.
    #[inline]
    fn origin(&mut self, first: usize) -> Origin {
        if self.mode != Mode::Program {
            return Origin::NONE;
        }
        self.spans.push(self.span(first, self.at));
        Origin(self.spans.len() as u32 - 1)
    }
}
