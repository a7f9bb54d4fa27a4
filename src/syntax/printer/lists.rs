//! Prints lists, and the ranges in those of a rule.

use super::{Context, Printer, Task};
use crate::syntax::computed::{ANY, ELEMENT, ITEM, NO_ITEMS, PAIR, RANGE, UPDATE_EACH};
use crate::syntax::form::{ATOM, Item};
use crate::syntax::{Ctor, MapKind, Sequence, SortId, Symbol, Term};

/// How the links of a list are written.
struct Style<'s> {
    link: Ctor,
    empty: Ctor,
    item: &'s [(Item, bool)],
    separator: &'s [(Item, bool)],
    spaced: bool,
    level: u16,
}

enum Piece<'t> {
    Item(&'t [Term]),
    /// An end of a range, as it is written.
    End(String),
    Dots,
    /// What ends a list that does not end in a link.
    Rest(&'t Term),
}

/// The production that a list starts with. That of a range is its cell's.
pub fn first_ctor(term: &Term) -> Option<Ctor> {
    if term.ctor() == Some(RANGE) { term.children()[0].ctor() } else { term.ctor() }
}

fn token(text: &str, spaced: bool) -> (Item, bool) {
    (Item::Token(Symbol::new(text)), spaced)
}

fn hole(spaced: bool) -> (Item, bool) {
    (Item::Hole(Symbol::new("_"), ANY), spaced)
}

impl Printer<'_> {
    pub(super) fn push_sequence<'t>(
        &mut self,
        tasks: &mut Vec<Task<'t>>,
        list: &'t Term,
        own: &Sequence,
        outer: Context,
    ) {
        let Sequence { link, empty, spaced, level, .. } = *own;
        let style = Style { link, empty, item: &own.item, separator: &own.separator, spaced, level };
        let is_empty = list.ctor() == Some(empty);
        let is_cut = !outer.inline && !is_empty && own.separator_token().is_some_and(|own| outer.follower == Some(own));
        let brackets = own.brackets.or(is_cut.then(|| (Symbol::new("("), Symbol::new(")"))));
        if let Some((opener, closer)) = brackets {
            tasks.push(Task::Text(closer.as_str()));
            self.push_list(tasks, list, &style, Context::open(ANY));
            tasks.push(Task::Text(opener.as_str()));
        } else if is_empty && !outer.inline {
            tasks.push(Task::Text("ε"));
        } else {
            self.push_list(tasks, list, &style, outer);
        }
    }

    /// A list with no sort. `sign` stands between the two parts of a pair.
    pub(super) fn push_unsorted<'t>(&mut self, tasks: &mut Vec<Task<'t>>, list: &'t Term, sign: &str) {
        let (link, spaced) = (if first_ctor(list) == Some(PAIR) { PAIR } else { ITEM }, sign != ":");
        let item = [hole(false), token(sign, spaced), hole(spaced)];
        let item = if link == PAIR { &item[..] } else { &item[..1] };
        let style = Style { link, empty: NO_ITEMS, item, separator: &[token(",", false)], spaced: true, level: 0 };
        self.push_list(tasks, list, &style, Context::open(ANY));
    }

    /// `Γ, x1:T1, …, xn:Tn` or `σ[x1 ↦ v1, …, xn ↦ vn]`. On the empty map, only the pairs are written.
    pub(super) fn push_updates<'t>(&mut self, tasks: &mut Vec<Task<'t>>, map: &'t Term, pairs: &'t Term, sort: SortId) {
        let own = map.metas().next().map_or(sort, |meta| meta.sort);
        let is_typing =
            self.grammar.sort(own).map().is_some_and(|own| {
                own.kind != MapKind::Store && Some(self.grammar.whole(own.value)) == self.grammar.types
            });
        let is_literal = map.as_map().is_some_and(|map| map.is_empty());
        tasks.extend((!is_typing).then_some(Task::Text("]")));
        self.push_unsorted(tasks, pairs, if is_typing { ":" } else { "↦" });
        if !is_typing {
            tasks.push(Task::Text("["));
        } else if !is_literal {
            tasks.push(Task::Text(", "));
        }
        if !is_literal {
            tasks.push(Task::Print(map, Context::open(sort)));
        }
    }

    /// Prints the term if it is a list, or holds one in a way of its own.
    pub(super) fn push_any_list<'t>(&mut self, tasks: &mut Vec<Task<'t>>, term: &'t Term, context: Context) -> bool {
        let (grammar, Some(ctor)) = (self.grammar, first_ctor(term)) else { return false };
        match (ctor, term.children()) {
            (ITEM | PAIR, _) => self.push_unsorted(tasks, term, "↦"),
            (UPDATE_EACH, [map, pairs]) => self.push_updates(tasks, map, pairs, context.sort),
            _ => match grammar.sequence_of(ctor) {
                Some(sequence) => self.push_sequence(tasks, term, sequence, context),
                None => return false,
            },
        }
        true
    }

    fn push_list<'t>(&mut self, tasks: &mut Vec<Task<'t>>, list: &'t Term, style: &Style, outer: Context) {
        let pieces = self.pieces(list, style);
        let separator = if let Some((Item::Token(token), _)) = style.separator.first() { Some(*token) } else { None };
        let level = style.level.max(outer.level.min(ATOM - 1));
        let mut end = Context { level, inline: false, ..outer };
        for (position, piece) in pieces.into_iter().enumerate().rev() {
            match piece {
                Piece::Item(children) => self.push_item(tasks, style.item, children, end),
                Piece::End(text) => tasks.push(Task::Written(text)),
                Piece::Dots => tasks.push(Task::Text("…")),
                Piece::Rest(rest) => tasks.push(Task::Print(rest, Context::open(outer.sort))),
            }
            if position > 0 {
                tasks.extend(style.spaced.then_some(Task::Text(" ")));
                self.push_item(tasks, style.separator, &[], end);
            }
            end = Context { level, last: false, follower: separator, ..Context::open(ANY) };
        }
    }

    /// `end` is the context of a hole that ends the item.
    fn push_item<'t>(&self, tasks: &mut Vec<Task<'t>>, items: &[(Item, bool)], children: &'t [Term], end: Context) {
        let mut children = children.iter().rev();
        for (position, &(item, spaced)) in items.iter().enumerate().rev() {
            match item {
                Item::Token(token) => tasks.push(Task::Text(token.as_str())),
                Item::Hole(_, sort) => {
                    let mut context = match items.get(position + 1) {
                        Some((Item::Token(token), _)) => Context { follower: Some(*token), ..Context::open(sort) },
                        Some((Item::Hole(..), _)) => Context { level: ATOM, last: false, ..Context::open(sort) },
                        None => Context { sort, ..end },
                    };
                    if self.parens {
                        context.level = ATOM;
                    }
                    tasks.extend(children.next().map(|child| Task::Print(child, context)));
                }
            }
            tasks.extend(spaced.then_some(Task::Text(" ")));
        }
    }

    fn pieces<'t>(&mut self, mut list: &'t Term, style: &Style) -> Vec<Piece<'t>> {
        let mut pieces = Vec::new();
        // Whether the last link stands between two ranges, and so is written as the end of both.
        let mut is_between = false;
        while list.ctor() != Some(style.empty) {
            list = match list.children() {
                [item @ .., rest] if list.ctor() == Some(style.link) => {
                    pieces.push(Piece::Item(item));
                    rest
                }
                [cell, counter, from, to, rest] if list.ctor() == Some(RANGE) => {
                    if !is_between {
                        pieces.push(self.end(cell, counter, from, style));
                    }
                    pieces.push(Piece::Dots);
                    let next = rest.children().last().filter(|next| next.ctor() == Some(RANGE));
                    is_between = rest.ctor() == Some(style.link)
                        && next.is_some_and(|next| next.children()[2] == self.grammar.shifted(to, 2))
                        && self.shows_index(rest, to);
                    if !is_between {
                        pieces.push(self.end(cell, counter, to, style));
                    }
                    rest
                }
                _ => {
                    pieces.push(Piece::Rest(list));
                    break;
                }
            };
        }
        pieces
    }

    /// Whether a reader of this link would know that the range before it ends at `to`.
    fn shows_index(&self, link: &Term, to: &Term) -> bool {
        let own = self.grammar.shifted(to, 1);
        let item = link.children().split_last().map_or(&[][..], |(_, item)| item);
        match item.iter().flat_map(Term::subterms).find(|part| part.ctor() == Some(ELEMENT)) {
            Some(element) => element.children()[1] == own,
            // An index that the rule does not name has a number for its name.
            None => own.as_meta().is_some_and(|meta| meta.name.as_str().ends_with(|last: char| last.is_ascii_digit())),
        }
    }

    /// The item of a range at one index. Only a rule has ranges, and its patterns are shallow.
    fn end<'t>(&mut self, cell: &Term, counter: &Term, index: &Term, style: &Style) -> Piece<'t> {
        let link = self.grammar.instance(cell, counter, index);
        let item = link.children().split_last().map_or(&[][..], |(_, item)| item);
        let mut tasks = Vec::new();
        self.push_item(&mut tasks, style.item, item, Context { level: style.level, ..Context::open(ANY) });
        Piece::End(self.run(tasks, usize::MAX))
    }
}
