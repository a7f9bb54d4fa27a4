//! Typesets a formula's tokens: keywords in bold, and names in italics with their subscripts.

use std::ops::Range;

use super::{Typesetter, each, element, escape, unless_empty};
use crate::render::pieces::{Face, Name, Piece, pieces};
use crate::report::{Formula, Kind, Token};

/// The length past which a term is abbreviated, and how much of its two ends is then kept.
const LONG_TERM: usize = 44;
const HEAD: usize = 20;
const TAIL: usize = 12;
/// The least that is worth hiding.
const SHORTEST_HIDDEN: usize = 8;
/// The length past which an environment shows only its newest binding.
const LONG_ENVIRONMENT: usize = 22;
/// The number of tokens past which a formula is not worth marking word by word.
const PLAIN: usize = 8000;

fn length(tokens: &[Token]) -> usize {
    tokens.iter().map(|token| token.text.chars().count()).sum()
}

/// How many tokens come before the first space that is at least `least` characters in.
fn first_space<'t>(tokens: impl Iterator<Item = &'t Token<'t>>, least: usize) -> Option<usize> {
    let mut passed = 0;
    for (index, token) in tokens.enumerate() {
        if passed >= least && token.kind == Kind::Space {
            return Some(index);
        }
        passed += token.text.chars().count();
    }
    None
}

/// The tokens to hide in the middle of a long term. They lie between two spaces.
fn middle(term: &[Token]) -> Option<Range<usize>> {
    let start = first_space(term.iter(), HEAD)? + 1;
    let end = term.len() - 1 - first_space(term.iter().rev(), TAIL)?;
    (length(term) > LONG_TERM && length(term.get(start..end)?) >= SHORTEST_HIDDEN).then_some(start..end)
}

/// The bindings to hide in a long environment.
fn older(environment: &[Token]) -> Option<Range<usize>> {
    let end = environment.iter().rposition(|token| token.text == ",")?;
    (length(environment) > LONG_ENVIRONMENT).then_some(0..end)
}

/// A name whose primes stand above its subscript. By custom a Greek capital stays upright.
fn name(Name { stem, face, accents, subscript, superscript, primes }: &Name) -> String {
    let class = if *primes == 0 { "" } else { " class=\"rb-primed\"" };
    let html = escape(stem)
        + accents
        + &"′".repeat(*primes)
        + &unless_empty(&escape(subscript), |index| format!("<sub{class}>{}</sub>", index.replace('-', "−")))
        + &unless_empty(&escape(superscript), |power| format!("<sup>{power}</sup>"));
    match face {
        Face::Keyword => format!("<b>{html}</b>"),
        Face::Variable if !stem.starts_with(|first| ('Α'..='Ω').contains(&first)) => format!("<var>{html}</var>"),
        _ => html,
    }
}

/// Tokens as mathematics.
pub(super) fn math(tokens: &[Token]) -> String {
    if tokens.len() > PLAIN {
        return typed(tokens);
    }
    each(pieces(tokens), |piece| match piece {
        Piece::Name(word) => name(&word),
        Piece::Symbol("-") => "−".to_owned(),
        Piece::Sign => "-".to_owned(),
        Piece::Number(text) | Piece::Symbol(text) | Piece::Space(text) | Piece::Text(text) => escape(text),
    })
}

/// Tokens as they are typed, with the keywords marked.
fn typed(tokens: &[Token]) -> String {
    each(tokens, |token| match token.kind {
        Kind::Keyword if tokens.len() <= PLAIN => format!("<b>{}</b>", escape(token.text)),
        _ => escape(token.text),
    })
}

fn hiding(tokens: &[Token], hidden: Option<Range<usize>>) -> String {
    let Some(Range { start, end }) = hidden else { return math(tokens) };
    math(&tokens[..start]) + &element("span", "rb-long", &math(&tokens[start..end])) + &math(&tokens[end..])
}

impl Typesetter<'_> {
    /// A part of a program, with its keywords marked.
    pub fn program<'f>(self, program: impl Into<Formula<'f>>) -> String {
        typed(&self.tokens.of(program))
    }

    /// The same in three parts: before, in and after a range that counts characters.
    pub(super) fn around(self, program: &str, (start, end): (usize, usize)) -> [String; 3] {
        let byte = |index: usize| program.char_indices().nth(index).map_or(program.len(), |(at, _)| at);
        let (start, end, tokens) = (byte(start), byte(end.max(start)), self.tokens.of(program));
        [0..start, start..end, end..program.len()].map(|range| {
            let (mut inside, mut at) = (Vec::new(), 0);
            for token in &tokens {
                let common = at.max(range.start)..range.end.min(at + token.text.len());
                if !common.is_empty() {
                    inside.push(Token { text: &program[common], ..*token });
                }
                at += token.text.len();
            }
            typed(&inside)
        })
    }

    pub(super) fn code<'f>(self, program: impl Into<Formula<'f>>) -> String {
        format!("<samp>{}</samp>", self.program(program))
    }

    /// A judgement, an equation, or a part of a rule or of a production.
    pub fn formula<'f>(self, formula: impl Into<Formula<'f>>) -> String {
        math(&self.tokens.of(formula))
    }

    /// A judgement whose long parts are marked, so that the page can hide them until they are asked for.
    pub(super) fn abbreviated<'f>(self, judgement: impl Into<Formula<'f>>) -> String {
        let tokens = self.tokens.of(judgement);
        let parts = tokens.split_inclusive(|token| matches!(token.kind, Kind::Division | Kind::EnvironmentEnd));
        each(parts, |part| {
            let is_environment = part.last().is_some_and(|last| last.kind == Kind::EnvironmentEnd);
            hiding(part, if is_environment { older(part) } else { middle(part) })
        })
    }
}
