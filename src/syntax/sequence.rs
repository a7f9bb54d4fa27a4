//! Sequences, as in `{l1 = e1, …, ln = en}`: each is a sort of lists, with one production for the end and one for an item.

use super::form::Item;
use super::{Ctor, Grammar, Sort, SortId, SortKind, Symbol, Term};

/// A sort of lists.
#[derive(Clone, Debug, PartialEq)]
pub struct Sequence {
    pub empty: Ctor,
    /// Its children are the holes of one item, and then the rest of the list.
    pub link: Ctor,
    /// The child of `link` that no two items of a program may share.
    pub distinct: Option<usize>,
    /// How the first production that has it writes it. A hole for a sequence that is written out has such a name.
    pub text: Symbol,
    /// How one item is written.
    pub item: Vec<(Item, bool)>,
    /// The tokens between two items, if there are any.
    pub separator: Vec<(Item, bool)>,
    /// Whether a space follows the separator.
    pub spaced: bool,
    /// The brackets that belong to the sort itself, as in `C ::= {S1 = T1, …, Sn = Tn}`.
    pub brackets: Option<(Symbol, Symbol)>,
    /// The loosest level that may stand at the end of an item, so that it stops at the separator.
    pub level: u16,
}

impl Sort {
    pub fn sequence(&self) -> Option<&Sequence> {
        if let SortKind::Sequence(sequence) = &self.kind { Some(sequence) } else { None }
    }
}

impl Sequence {
    /// The first token between two items.
    pub fn separator_token(&self) -> Option<Symbol> {
        if let Some((Item::Token(token), _)) = self.separator.first() { Some(*token) } else { None }
    }

    /// The items of a list, each as the terms in its holes. It stops at the first rest that is no link.
    pub fn items<'t>(&self, mut list: &'t Term) -> impl Iterator<Item = &'t [Term]> + use<'t> {
        let link = self.link;
        std::iter::from_fn(move || {
            let (rest, item) = list.children().split_last().filter(|_| list.ctor() == Some(link))?;
            list = rest;
            Some(item)
        })
    }
}

impl Grammar {
    /// Whether a term of the sort can be written with no token at all.
    pub(super) fn may_be_empty(&self, sort: SortId) -> bool {
        self.sort(self.sort(sort).family).sequence().is_some_and(|sequence| sequence.brackets.is_none())
    }

    /// The sort after the stroke, if a production has a sequence like `b1/a1, …, bk/ak` after this opener.
    pub(super) fn listed_stroke(&self, opener: &str) -> Option<SortId> {
        let mut pairs = self.productions.iter().flat_map(|production| production.form.items.windows(2));
        pairs.find_map(|pair| match (pair[0].0, pair[1].0) {
            (Item::Token(token), Item::Hole(_, sort)) if token.as_str() == opener => {
                match self.sort(sort).sequence()?.item[..] {
                    [_, (Item::Token(stroke), _), (Item::Hole(_, after), _)] if stroke.as_str() == "/" => Some(after),
                    _ => None,
                }
            }
            _ => None,
        })
    }

    /// Whether no sequence in the term has a label twice where the grammar says `distinct`.
    pub fn has_distinct_labels(&self, term: &Term) -> bool {
        let is_repeated = |link: &Term| {
            let sequence = self.sequence_of(link.ctor()?)?;
            let (at, mut items) = (sequence.distinct?, sequence.items(link));
            let first = items.next()?;
            Some(items.any(|item| item[at] == first[at]))
        };
        let whole = term.as_map().map_or(vec![term], |_| term.parts().into_vec());
        !whole.into_iter().flat_map(Term::shared_subterms).any(|part| is_repeated(part) == Some(true))
    }

    /// The sequence that `ctor` is the end or the link of.
    pub fn sequence_of(&self, ctor: Ctor) -> Option<&Sequence> {
        self.sort(self.production(ctor).sort).sequence()
    }
}
