//! Forms: the sequences of tokens and holes that productions, spellings and judgements are written as.

use std::fmt;

use super::index::DOTS;
use super::{Grammar, SortId, Symbol};

/// The level of a form that never needs parentheses.
pub const ATOM: u16 = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item {
    Token(Symbol),
    Hole(Symbol, SortId),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Fixity {
    Left,
    Right,
    Nonassoc,
    #[default]
    Prefix,
}

/// How tightly a form binds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Precedence {
    pub fixity: Fixity,
    pub level: u16,
    /// Whether grouping that the parser assumes is printed all the same.
    pub shown: bool,
}

impl Precedence {
    pub const fn new(fixity: Fixity, level: u16) -> Self {
        Precedence { fixity, level, shown: false }
    }

    /// The loosest level that may stand in the first hole.
    pub fn left(self) -> u16 {
        self.level + u16::from(self.fixity != Fixity::Left)
    }

    /// The loosest level that may stand in the last hole.
    pub fn right(self) -> u16 {
        self.level + u16::from(matches!(self.fixity, Fixity::Left | Fixity::Nonassoc))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Form {
    /// Each item, and whether a space stands before it.
    pub items: Vec<(Item, bool)>,
    pub precedence: Precedence,
    /// Whether it starts with a hole that the same operators can fill, as `a + b` does.
    pub open_left: bool,
    /// Whether it ends with one, as `while a do b` does.
    pub open_right: bool,
}

impl Form {
    pub fn new(items: Vec<(Item, bool)>) -> Self {
        Form { items, precedence: Precedence::new(Fixity::Prefix, ATOM), open_left: false, open_right: false }
    }

    /// Reads a form. A word that is a metavariable is a hole, and all else is a token.
    pub fn read(text: &str, grammar: &Grammar) -> Self {
        Form::of_pieces(&pieces(text, grammar), grammar)
    }

    pub(super) fn of_pieces(pieces: &[(&str, bool)], grammar: &Grammar) -> Self {
        let item = |&(piece, spaced): &(&str, bool)| match grammar.metavariable(piece) {
            Some((name, sort)) => (Item::Hole(name, sort), spaced),
            None => (Item::Token(Symbol::new(unquoted(piece))), spaced),
        };
        Form::new(pieces.iter().map(item).collect())
    }

    pub fn holes(&self) -> impl Iterator<Item = (Symbol, SortId)> {
        self.items
            .iter()
            .filter_map(|(item, _)| if let Item::Hole(name, sort) = item { Some((*name, *sort)) } else { None })
    }

    pub fn tokens(&self) -> impl Iterator<Item = Symbol> {
        self.items.iter().filter_map(|(item, _)| if let Item::Token(text) = item { Some(*text) } else { None })
    }

    /// The items with `_` for each hole, as in `if _ then _ else _`.
    pub fn shape(&self) -> String {
        let text = |(item, _): &(Item, bool)| if let Item::Token(text) = item { text.as_str() } else { "_" };
        self.items.iter().map(text).collect::<Vec<_>>().join(" ")
    }

    /// The sort of the hole at `position` among the items.
    pub fn sort_at(&self, position: usize) -> Option<SortId> {
        if let Some((Item::Hole(_, sort), _)) = self.items.get(position) { Some(*sort) } else { None }
    }

    pub fn holes_after(&self, position: usize) -> bool {
        (position + 1..self.items.len()).any(|later| self.sort_at(later).is_some())
    }

    /// Whether it is two holes side by side.
    pub fn is_juxtaposition(&self) -> bool {
        self.items.len() == 2 && self.open_left && self.open_right
    }
}

impl fmt::Display for Form {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        for (position, (Item::Token(text) | Item::Hole(text, _), spaced)) in self.items.iter().enumerate() {
            write!(formatter, "{}{text}", if *spaced && position > 0 { " " } else { "" })?;
        }
        Ok(())
    }
}

#[inline]
pub fn is_word_start(character: char) -> bool {
    if character.is_ascii() { character.is_ascii_alphabetic() || character == '_' } else { is_other_letter(character) }
}

fn is_other_letter(character: char) -> bool {
    match character {
        // Rules are full of these, and the general test is slow.
        'Α'..='Ρ' | 'Σ'..='Ω' | 'α'..='ω' => true,
        '←'..='⋿' | '⟦'..='⟫' => false,
        _ => character.is_alphabetic() && !super::normalise::is_superscript(character),
    }
}

#[inline]
pub fn is_word_part(character: char) -> bool {
    is_word_start(character)
        || character.is_ascii_digit()
        || character == '\''
        || !character.is_ascii() && crate::unicode::is_combining_mark(character)
}

/// The length of the characters at the start of `text` that are `part` of something.
#[inline]
pub fn run_of(text: &str, part: impl Fn(char) -> bool) -> usize {
    let mut rest = text.chars();
    loop {
        let length = text.len() - rest.as_str().len();
        if !rest.next().is_some_and(&part) {
            return length;
        }
    }
}

pub fn unquoted(piece: &str) -> &str {
    piece.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).filter(|inner| !inner.is_empty()).unwrap_or(piece)
}

/// Cuts a declaration into words, quoted tokens, brackets and runs of other marks, each with whether it is spaced.
pub fn pieces<'a>(text: &'a str, grammar: &Grammar) -> Vec<(&'a str, bool)> {
    let joins = |character: char| {
        character.is_ascii_punctuation()
            && !matches!(character, '(' | ')' | '[' | ']' | '{' | '}' | ',' | ';' | '"' | '_')
    };
    let (mut found, mut rest) = (Vec::with_capacity(text.len() / 2), text);
    loop {
        let space = run_of(rest, char::is_whitespace);
        rest = &rest[space..];
        let Some(first) = rest.chars().next() else { return found };
        let length = if first == '"' {
            rest[1..].find('"').map_or(1, |end| end + 2)
        } else if is_word_start(first) || first.is_ascii_digit() {
            // In `λx`, the letter is a keyword of its own.
            let (word, letter) = (&rest[..run_of(rest, is_word_part)], first.len_utf8());
            let is_meta = |word| grammar.metavariable(word).is_some() || grammar.lettered(word).is_some();
            if letter > 1 && !is_meta(word) && is_meta(&word[letter..]) { letter } else { word.len() }
        } else if rest.starts_with(DOTS) {
            DOTS.len()
        } else if joins(first) {
            let end = run_of(rest, joins);
            (1..end).find(|&at| rest[at..].starts_with(DOTS)).unwrap_or(end)
        } else {
            first.len_utf8()
        };
        found.push((&rest[..length], space > 0));
        rest = &rest[length..];
    }
}
