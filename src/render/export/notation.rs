//! Cuts a line of a language's notation into the pieces that a typesetter tells apart.

use super::symbols::{ACCENTS, Accent, SUBSCRIPTS, SUPERSCRIPTS, is_spaced, unscripted};
use crate::report::Sheet;

/// Symbols of several characters, each before those that it starts with.
const LIGATURES: [&str; 3] = ["::=", ":=", "::"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece<'a> {
    Name(Name<'a>),
    Number(&'a str),
    Symbol(&'a str),
    /// The minus of a negative number.
    Sign,
    Space,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name<'a> {
    pub stem: &'a str,
    pub face: Face,
    pub accent: Option<&'static Accent>,
    pub subscript: String,
    pub superscript: String,
    pub primes: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Face {
    Keyword,
    /// A metavariable, or a name in a program.
    Variable,
    /// Any other word of a rule, such as `Dom`.
    Upright,
}

impl Name<'_> {
    /// The stem, if it is a variable of one character.
    pub fn letter(&self) -> Option<char> {
        self.stem.parse().ok().filter(|_| self.face == Face::Variable)
    }
}

/// What the words of a text may be.
#[derive(Clone, Copy)]
pub struct Vocabulary<'a> {
    pub sheet: &'a Sheet,
    pub setting: Setting,
}

/// Where a text stands, which tells whether `e1` is a metavariable with a subscript or a program's name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Setting {
    Program,
    /// Programs and metavariables, mixed.
    Goal,
    Rule,
}

impl Vocabulary<'_> {
    pub fn pieces(self, text: &str) -> Vec<Piece<'_>> {
        let mut pieces = Vec::new();
        let mut rest = text.trim();
        while let Some(first) = rest.chars().next() {
            let piece = if first.is_whitespace() {
                take(&mut rest, char::is_whitespace);
                Piece::Space
            } else if first.is_ascii_digit() {
                Piece::Number(take(&mut rest, |next| next.is_ascii_digit()))
            } else if is_in_word(first) || SUBSCRIPTS.contains(first) || SUPERSCRIPTS.contains(first) {
                Piece::Name(self.name(&mut rest))
            } else {
                let length = LIGATURES.iter().find(|it| rest.starts_with(**it)).map_or(first.len_utf8(), |it| it.len());
                let symbol = take_bytes(&mut rest, length);
                let negates = symbol == "-" && rest.starts_with(|next: char| next.is_ascii_digit());
                if negates { Piece::Sign } else { Piece::Symbol(symbol) }
            };
            let spaced = |piece: &Piece| matches!(piece, Piece::Symbol(it) if it.starts_with(is_spaced));
            if spaced(&piece) {
                pieces.pop_if(|last| *last == Piece::Space);
            }
            if piece != Piece::Space || !pieces.last().is_some_and(|last| spaced(last) || *last == Piece::Symbol(",")) {
                pieces.push(piece);
            }
        }
        pieces
    }

    fn name<'a>(self, rest: &mut &'a str) -> Name<'a> {
        let word = take(rest, is_in_word);
        let accent = ACCENTS.iter().find(|accent| rest.starts_with(accent.mark));
        take_bytes(rest, accent.map_or(0, |accent| accent.mark.len_utf8()));
        let stem = word.trim_end_matches(|last: char| last.is_ascii_digit());
        let is_greek = stem.parse().is_ok_and(|letter: char| ('Α'..='ω').contains(&letter));
        let (stem, face) = if self.sheet.keywords.iter().any(|keyword| keyword == word) {
            (word, Face::Keyword)
        } else if is_greek
            || self.setting != Setting::Program && self.sheet.metavariables.iter().any(|name| name == stem)
        {
            (stem, Face::Variable)
        } else {
            (word, if self.setting == Setting::Rule { Face::Upright } else { Face::Variable })
        };
        let mut script =
            |among: &str| take(rest, |next| among.contains(next)).chars().map(unscripted).collect::<String>();
        let subscript = word[stem.len()..].to_owned() + &script(SUBSCRIPTS);
        let superscript = script(SUPERSCRIPTS);
        let primes = take(rest, |next| matches!(next, '\'' | '′')).chars().count();
        Name { stem, face, accent, subscript, superscript, primes }
    }
}

/// `λ` and `μ` are letters that are written against their variable.
fn is_in_word(character: char) -> bool {
    let is_script = SUBSCRIPTS.contains(character) || SUPERSCRIPTS.contains(character);
    character == '_' || character.is_alphanumeric() && !is_script && !matches!(character, 'λ' | 'μ')
}

/// Removes the longest start of `rest` whose characters all fit.
fn take<'a>(rest: &mut &'a str, fits: impl Fn(char) -> bool) -> &'a str {
    take_bytes(rest, rest.find(|next| !fits(next)).unwrap_or(rest.len()))
}

fn take_bytes<'a>(rest: &mut &'a str, length: usize) -> &'a str {
    let (start, after) = rest.split_at(length);
    *rest = after;
    start
}
