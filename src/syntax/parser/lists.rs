//! Reads lists: those of a sort of sequences, and those with no sort that side conditions and updates hold.

use rustc_hash::FxHashSet;

use super::Parser;
use super::ranges::{Piece, Written};
use super::run::{Operand, Role};
use crate::syntax::computed::{ITEM, NO_ITEMS};
use crate::syntax::table::Entry;
use crate::syntax::{Ctor, Kind, Parsed, Sequence, SyntaxError, Term};

impl Parser<'_> {
    /// The list that a finished sequence's operands make.
    pub(super) fn sequence(&mut self, sequence: &Sequence, entry: &Entry, mut operands: &[Operand]) -> Parsed<Term> {
        let mut pieces = Vec::new();
        let mut labels = FxHashSet::default();
        while let Some(operand) = operands.first() {
            let (own, rest) = operands.split_at(if operand.role == Role::Child { entry.holes.len() } else { 1 });
            let piece = match operand.role {
                Role::Dots => Piece::Dots,
                // An unknown that more items follow is one item, as it is anywhere else among them.
                Role::Splice if matches!(operand.term, Term::Unknown(..)) && !rest.is_empty() => {
                    if entry.holes.len() > 1 {
                        let message = "an unknown before other items must stand for a part of one item";
                        return Err(self.complaint(message.to_owned(), operand));
                    }
                    Piece::Item(vec![operand.term.clone()])
                }
                Role::Splice => Piece::Splice(operand.term.clone()),
                Role::Child => {
                    let mut item = Vec::new();
                    for (child, &sort) in own.iter().zip(&entry.holes) {
                        self.check_sort(child, sort, Some(&entry.form))?;
                        item.push(self.grammar.in_space_of(sort, child.term.clone()));
                    }
                    let label = sequence.distinct.map(|child| &own[child]);
                    if let Some(label) = label.filter(|label| label.term.is_ground() && !labels.insert(&label.term)) {
                        return Err(self.repeated(label));
                    }
                    Piece::Item(item)
                }
            };
            pieces.push(Written { piece, first: operand.first });
            operands = rest;
        }
        self.chain(pieces, sequence.link, sequence.empty)
    }

    fn repeated(&self, label: &Operand) -> Box<SyntaxError> {
        self.complaint(format!("`{}` is given twice", self.span(label.first, label.end).of(self.text)), label)
    }

    fn complaint(&self, message: String, operand: &Operand) -> Box<SyntaxError> {
        let mut error = SyntaxError::new(message, self.span(operand.first, operand.end));
        error.reached = self.peek().span.start;
        error
    }

    /// Reads items between commas, with ranges, as a chain of `link` that ends in `NO_ITEMS`.
    ///
    /// `item` gives the children of one link. A comma is left alone unless `goes_on` holds after it.
    pub(super) fn list_of(
        &mut self,
        link: Ctor,
        mut item: impl FnMut(&mut Self) -> Parsed<Vec<Term>>,
        goes_on: impl Fn(&Self) -> bool,
    ) -> Parsed<Term> {
        let mut pieces = Vec::new();
        loop {
            let (first, is_dots) = (self.at, self.is_at_dots());
            self.at += usize::from(is_dots);
            pieces.push(Written { piece: if is_dots { Piece::Dots } else { Piece::Item(item(self)?) }, first });
            if !self.eat(",") {
                break;
            }
            if !(is_dots || self.is_at_dots() || goes_on(self)) {
                self.at -= 1;
                break;
            }
        }
        self.chain(pieces, link, NO_ITEMS)
    }

    /// Reads `a, b1, …, bn`, whose terms may be of any sorts. Before a closing bracket, it is empty.
    pub fn listed(&mut self) -> Parsed<Term> {
        if self.peek().is("}") || self.peek().is(")") {
            return Ok(self.grammar.node(NO_ITEMS, []));
        }
        self.list_of(ITEM, |parser| parser.listed_term().map(|term| vec![term]), |_| true)
    }

    /// The longest term of any sort that ends before the next comma.
    fn listed_term(&mut self) -> Parsed<Term> {
        let (grammar, tokens, start) = (self.grammar, self.tokens, self.at);
        let mut depth = 0;
        let length = tokens[start..].iter().position(|token| {
            let is = |brackets: [&str; 5]| i32::from(brackets.iter().any(|bracket| token.is(bracket)));
            depth += is(["(", "[", "{", "⟦", "⟨"]) - is([")", "]", "}", "⟧", "⟩"]);
            depth < 0 || depth == 0 && token.is(",")
        });
        self.tokens = length.map_or(tokens, |length| &tokens[..=start + length]);
        let own = if let Kind::Meta(_, sort) = self.peek().kind { Some(sort) } else { None };
        let sorts: Vec<_> = own.into_iter().chain(grammar.families()).collect();
        let mut longest = None;
        for (position, &sort) in sorts.iter().enumerate() {
            self.at = start;
            let is_read = self.attempt(|parser| parser.phrase(sort, 0)).is_ok();
            if is_read && self.at > longest.map_or(start, |(_, end)| end) {
                longest = Some((position, self.at));
            }
        }
        self.at = start;
        let term = match longest {
            Some((position, _)) => self.phrase(sorts[position], 0),
            None => self.any_term(),
        };
        self.tokens = tokens;
        term
    }
}
