//! Indexed metavariables, such as `e1`, `ej'` and `e_{j-1}`, and the arithmetic of their indices.

use super::computed::{BINARY, ELEMENT};
use super::{Grammar, Meta, Origin, SortId, Symbol, Term};

/// What stands between the two ends of a range. `…` is normalised to it.
pub const DOTS: &str = "...";

/// The letters that can be an index with no `_` before them.
const LETTERS: &str = "hijklmnpq";

/// A word that names one member of a family.
pub struct Indexed<'w> {
    /// The metavariable with its primes, as `e'` for `ej'`.
    pub family: String,
    pub sort: SortId,
    pub index: &'w str,
}

impl Indexed<'_> {
    /// Its name as a token, which no other word has: `e'[j]`.
    pub fn name(&self) -> Symbol {
        Symbol::new(&format!("{}[{}]", self.family, self.index))
    }
}

/// The family and the index in a name that [`Indexed::name`] made.
pub fn split_name(name: Symbol) -> Option<(&'static str, &'static str)> {
    name.as_str().strip_suffix(']')?.split_once('[')
}

/// An index as a part that is not known, and a number that is added to it.
pub fn offset(index: &Term) -> (Option<&Term>, i64) {
    match (index, index.children()) {
        (Term::Int(number, _), _) => (None, *number),
        (_, [base, sign, Term::Int(number, _)]) if is_minus(sign) => (Some(base), -number),
        (_, [base, _, Term::Int(number, _)]) => (Some(base), *number),
        _ => (Some(index), 0),
    }
}

fn is_minus(sign: &Term) -> bool {
    sign.as_symbol().is_some_and(|sign| sign.as_str() == "-")
}

impl Term {
    /// The metavariable that a pattern is, or the family that it is a member of.
    pub fn pattern_meta(&self) -> Option<Meta> {
        match self {
            Term::Node(ELEMENT, node, _) => node.children[0].as_meta(),
            _ => self.as_meta(),
        }
    }
}

impl Grammar {
    /// Reads a word such as `e1'`.
    pub(super) fn numbered<'w>(&self, word: &'w str) -> Option<Indexed<'w>> {
        let unprimed = word.trim_end_matches('\'');
        let stem = unprimed.trim_end_matches(|last: char| last.is_ascii_digit());
        let index = &unprimed[stem.len()..];
        if index.is_empty() || index.len() > 4 {
            return None;
        }
        self.indexed(stem, index, &word[unprimed.len()..])
    }

    /// Reads a word such as `ej'` or `e_j`.
    pub(super) fn lettered<'w>(&self, word: &'w str) -> Option<Indexed<'w>> {
        let unprimed = word.trim_end_matches('\'');
        let stem = unprimed.strip_suffix(|last: char| last.is_ascii_lowercase())?;
        let index = &unprimed[stem.len()..];
        if !stem.ends_with('_') && !LETTERS.contains(index) {
            return None;
        }
        self.indexed(stem, index, &word[unprimed.len()..])
    }

    /// `stem` may end in primes and in `_`.
    pub(super) fn indexed<'w>(&self, stem: &str, index: &'w str, primes: &str) -> Option<Indexed<'w>> {
        let stem = stem.trim_end_matches('_');
        if stem.contains(|character: char| character.is_ascii_digit()) {
            return None;
        }
        let (name, sort) = self.metavariable(stem)?;
        Some(Indexed { family: format!("{name}{primes}"), sort, index })
    }

    /// The index that is greater by `step`.
    pub(super) fn shifted(&self, index: &Term, step: i64) -> Term {
        let (base, number) = offset(index);
        let number = number.saturating_add(step);
        match base {
            None => Term::Int(number, Origin::NONE),
            Some(base) if number == 0 => base.clone(),
            Some(base) => {
                let sign = Term::Name(Symbol::new(if number < 0 { "-" } else { "+" }), Origin::NONE);
                self.node(BINARY, [base.clone(), sign, Term::Int(number.saturating_abs(), Origin::NONE)])
            }
        }
    }

    /// A pattern of a range's cell, with `index` in place of the range's counter.
    pub(super) fn instance(&self, pattern: &Term, counter: &Term, index: &Term) -> Term {
        match (pattern.ctor(), offset(pattern)) {
            _ if pattern == counter => index.clone(),
            (Some(BINARY), (Some(base), step)) if base == counter => self.shifted(index, step),
            (Some(ctor), _) => {
                self.node(ctor, pattern.children().iter().map(|child| self.instance(child, counter, index)))
            }
            (None, _) => pattern.clone(),
        }
    }
}

/// An index as a rule writes it.
pub fn index_text(index: &Term) -> String {
    match index {
        Term::Int(number, _) => number.to_string(),
        Term::Meta(meta, _) => meta.name.as_str().trim_start_matches('#').to_owned(),
        Term::Name(sign, _) => sign.to_string(),
        Term::Node(_, node, _) => node.children.iter().map(index_text).collect(),
        _ => "?".to_owned(),
    }
}

/// A member of a family as a rule writes it.
pub fn element_text(family: Symbol, index: &Term) -> String {
    let family = family.as_str().trim_end_matches("[]");
    let stem = family.trim_end_matches('\'');
    let (primes, index) = (&family[stem.len()..], index_text(index));
    if index.len() == 1 && LETTERS.contains(&index) || index.chars().all(|digit| digit.is_ascii_digit()) {
        format!("{stem}{index}{primes}")
    } else {
        format!("{stem}_{{{index}}}{primes}")
    }
}
