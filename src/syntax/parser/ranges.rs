//! Reads indices, and finds the range that `…` stands for from the items on its two sides.

use super::Parser;
use crate::syntax::computed::{ANY, APPEND, BINARY, ELEMENT, RANGE};
use crate::syntax::index::{offset, split_name};
use crate::syntax::{Ctor, Kind, Meta, Origin, Parsed, SortId, Symbol, SyntaxError, Term};

pub enum Piece {
    /// The terms in the holes of one item.
    Item(Vec<Term>),
    /// A whole list.
    Splice(Term),
    Dots,
}

/// A piece, and the token that it starts at.
pub struct Written {
    pub piece: Piece,
    pub first: usize,
}

/// One member of a family: `ej`, or `e1` at the end of a range.
struct Member {
    family: Symbol,
    sort: SortId,
    index: Term,
}

struct Range {
    item: Vec<Term>,
    counter: Term,
    from: Term,
    to: Term,
}

/// The most letters and numbers that an index may add up.
const LONGEST_INDEX: usize = 8;

fn is_index_atom(text: &str) -> bool {
    let is_letter = text.len() == 1 && text.starts_with(|letter: char| letter.is_ascii_lowercase());
    is_letter || text.parse::<u16>().is_ok()
}

impl Parser<'_> {
    /// Reads an index: letters and numbers, added or subtracted.
    pub fn index(&mut self) -> Parsed<Term> {
        let is_atom = |parser: &Self, ahead| {
            let token = parser.look(ahead);
            token.kind != Kind::End && is_index_atom(token.span.of(parser.text))
        };
        let first = self.at;
        if !is_atom(self, 0) {
            return Err(SyntaxError::new("expected an index, such as `1`, `n` or `j-1`", self.peek().span));
        }
        self.at += 1;
        while (self.peek().is("+") || self.peek().is("-")) && is_atom(self, 1) {
            self.at += 2;
        }
        self.index_written(self.span(first, self.at).of(self.text), first)
    }

    fn index_written(&mut self, text: &str, token: usize) -> Parsed<Term> {
        let atoms: Vec<&str> = text.split(['+', '-']).map(str::trim).collect();
        if atoms.len() > LONGEST_INDEX || !atoms.iter().all(|atom| is_index_atom(atom)) {
            let message = format!("`{text}` is no index: add or subtract letters and numbers, as in `j-1`");
            return Err(SyntaxError::new(message, self.tokens[token].span));
        }
        let mut index = self.index_atom(atoms[0]);
        for (sign, atom) in text.matches(['+', '-']).zip(&atoms[1..]) {
            let (sign, atom) = (Term::Name(Symbol::new(sign), Origin::NONE), self.index_atom(atom));
            index = self.grammar.node(BINARY, [index, sign, atom]);
        }
        Ok(index)
    }

    fn index_atom(&mut self, text: &str) -> Term {
        match text.parse() {
            Ok(number) => Term::Int(number, Origin::NONE),
            Err(_) => Term::Meta(self.meta(Symbol::new(&format!("#{text}")), ANY), Origin::NONE),
        }
    }

    /// An index that the rule does not name.
    fn new_index(&mut self) -> Term {
        Term::Meta(self.meta(Symbol::new(&format!("#{}", self.metas.len())), ANY), Origin::NONE)
    }

    /// The pattern for the metavariable that was just consumed, which may have an index.
    pub(super) fn metavariable(&mut self, name: Symbol, sort: SortId) -> Parsed<Term> {
        let Some((family, index)) = split_name(name) else {
            return Ok(Term::Meta(self.meta(name, sort), Origin::NONE));
        };
        let index = self.index_written(index, self.at - 1)?;
        Ok(self.element(Symbol::new(&format!("{family}[]")), sort, index))
    }

    fn element(&mut self, family: Symbol, sort: SortId, index: Term) -> Term {
        self.grammar.node(ELEMENT, [Term::Meta(self.meta(family, sort), Origin::NONE), index])
    }

    fn member(&self, pattern: &Term) -> Option<Member> {
        let Meta { name, sort, .. } = pattern.pattern_meta()?;
        if let [_, index] = pattern.children() {
            return Some(Member { family: name, sort, index: index.clone() });
        }
        let word = self.grammar.numbered(name.as_str())?;
        let index = Term::Int(word.index.parse().ok()?, Origin::NONE);
        Some(Member { family: Symbol::new(&format!("{}[]", word.family)), sort, index })
    }

    /// The list of these pieces.
    pub(super) fn chain(&mut self, pieces: Vec<Written>, link: Ctor, empty: Ctor) -> Parsed<Term> {
        let grammar = self.grammar;
        let is_dots: Vec<bool> = pieces.iter().map(|own| matches!(own.piece, Piece::Dots)).collect();
        let dots_beside = |at: usize| {
            usize::from(at > 0 && is_dots[at - 1]) + usize::from(is_dots.get(at + 1).is_some_and(|&dots| dots))
        };
        // An item between two ranges is a link of its own, and each of them stops one short of its index.
        let mut middles = Vec::new();
        for (at, own) in pieces.iter().enumerate() {
            let Piece::Item(item) = &own.piece else { continue };
            let element = item.iter().flat_map(Term::subterms).find(|part| part.ctor() == Some(ELEMENT));
            match (element, dots_beside(at)) {
                (None, 2) => middles.push((at, self.new_index())),
                (Some(element), sides) if sides == 2 || sides == 1 && self.stands_out(&pieces, at) => {
                    middles.push((at, element.children()[1].clone()));
                }
                _ => {}
            }
        }
        let middle = |at: usize| middles.iter().find(|(own, _)| *own == at).map(|(_, index)| index);
        let end = grammar.node(empty, []);
        let mut list = end.clone();
        for (at, own) in pieces.iter().enumerate().rev() {
            list = match &own.piece {
                Piece::Item(_) if dots_beside(at) == 1 && middle(at).is_none() => continue,
                Piece::Item(item) => grammar.node(link, item.iter().cloned().chain([list])).at(self.origin(own.first)),
                Piece::Splice(whole) if list == end => whole.clone(),
                Piece::Splice(whole) => grammar.node(APPEND, [whole.clone(), list]),
                Piece::Dots => {
                    let sides = at.checked_sub(1).map(|before| &pieces[before]).zip(pieces.get(at + 1));
                    let range = match sides.map(|(left, right)| (&left.piece, &right.piece)) {
                        Some((Piece::Item(left), Piece::Item(right))) => {
                            self.range((left, middle(at - 1)), (right, middle(at + 1)))
                        }
                        _ => None,
                    };
                    let Range { item, counter, from, to } = range.ok_or_else(|| self.no_range(own.first))?;
                    let cell = grammar.node(link, item.into_iter().chain([end.clone()]));
                    grammar.node(RANGE, [cell, counter, from, to, list])
                }
            };
        }
        Ok(list)
    }

    /// Whether an inner item is unlike the one across its `…`, as `ej'` is in `v1, …, v_{j-1}, ej', …, en`.
    fn stands_out(&mut self, pieces: &[Written], at: usize) -> bool {
        let item = |at: usize| match pieces.get(at).map(|own| &own.piece) {
            Some(Piece::Item(item)) => Some(&item[..]),
            _ => None,
        };
        let sides = match (item(at.wrapping_sub(1)), item(at + 1)) {
            (Some(_), None) if at + 1 < pieces.len() => item(at).zip(item(at + 2)),
            (None, Some(_)) if at > 1 => item(at - 2).zip(item(at)),
            _ => None,
        };
        sides.is_some_and(|(left, right)| self.range((left, None), (right, None)).is_none())
    }

    fn no_range(&self, dots: usize) -> Box<SyntaxError> {
        let message = "the items on the two sides of `…` must differ in their indices alone, as in `e1, …, en`";
        let mut error = SyntaxError::new(message, self.tokens[dots].span);
        error.reached = self.peek().span.start;
        error
    }

    /// Each side is an item, with its index if it stands between two ranges.
    fn range(&mut self, left: (&[Term], Option<&Term>), right: (&[Term], Option<&Term>)) -> Option<Range> {
        let (grammar, counter) = (self.grammar, self.new_index());
        // The range's items are like `model`. What that shares with the other side is the same in all of them.
        let (model, other) = if left.1.is_some() && right.1.is_none() { (right.0, left.0) } else { (left.0, right.0) };
        let is_shared = |part: &Term| other.iter().flat_map(Term::subterms).any(|own| own == part);
        let varies = |part: &&Term| part.pattern_meta().is_some() && !is_shared(part);
        let own = model.iter().flat_map(Term::subterms).filter(varies).find_map(|part| self.member(part))?.index;
        let item: Vec<Term> = model.iter().map(|part| self.generalised(part, &own, &counter, &is_shared)).collect();
        let (from, to) = match (left.1, right.1) {
            (None, None) => {
                let to = self.last_index(&item, right.0, &counter)?;
                (own, to)
            }
            (None, Some(after)) => (own, grammar.shifted(after, -1)),
            (Some(before), None) => (grammar.shifted(before, 1), own),
            (Some(before), Some(after)) => (grammar.shifted(before, 1), grammar.shifted(after, -1)),
        };
        Some(Range { item, counter, from, to })
    }

    /// The pattern with `counter` in place of the index `own`, and of those that differ from it by a number.
    fn generalised(&mut self, pattern: &Term, own: &Term, counter: &Term, is_shared: &dyn Fn(&Term) -> bool) -> Term {
        if let Some(member) = self.member(pattern) {
            let ((base, number), (own_base, own_number)) = (offset(&member.index), offset(own));
            if base != own_base || is_shared(pattern) {
                return pattern.clone();
            }
            let index = self.grammar.shifted(counter, number - own_number);
            return self.element(member.family, member.sort, index);
        }
        let Some(ctor) = pattern.ctor() else { return pattern.clone() };
        let children =
            pattern.children().iter().map(|child| self.generalised(child, own, counter, is_shared)).collect();
        self.grammar.node_at(ctor, children, Origin::NONE)
    }

    /// The value of `counter` that makes `item` the item `last`, if there is one.
    fn last_index(&self, item: &[Term], last: &[Term], counter: &Term) -> Option<Term> {
        let mut pending: Vec<(&Term, &Term)> = item.iter().zip(last).collect();
        let mut found: Option<Term> = None;
        while let Some((general, written)) = pending.pop() {
            match self.member(general).filter(|member| offset(&member.index).0 == Some(counter)) {
                Some(member) => {
                    let own = self.member(written).filter(|own| own.family == member.family)?;
                    let index = self.grammar.shifted(&own.index, -offset(&member.index).1);
                    if *found.get_or_insert_with(|| index.clone()) != index {
                        return None;
                    }
                }
                None if general.same_root(written) => pending.extend(general.children().iter().zip(written.children())),
                None => return None,
            }
        }
        found
    }
}
