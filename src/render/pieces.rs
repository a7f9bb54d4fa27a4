//! Gathers each name of a formula with its decorations, since every typesetter draws them as one.

use crate::report::{Kind, Token};
use crate::unicode::unscripted;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece<'a> {
    Name(Name<'a>),
    Number(&'a str),
    Symbol(&'a str),
    /// The minus of a negative number.
    Sign,
    Space(&'a str),
    Text(&'a str),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Name<'a> {
    pub stem: &'a str,
    pub face: Face,
    /// The combining marks over it.
    pub accents: String,
    pub subscript: String,
    pub superscript: String,
    pub primes: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Face {
    Keyword,
    /// A metavariable, or a name in a program.
    Variable,
    #[default]
    Upright,
}

impl Name<'_> {
    /// The stem, if it is a variable of one character.
    pub fn letter(&self) -> Option<char> {
        self.stem.parse().ok().filter(|_| self.face == Face::Variable)
    }

    fn decorate(&mut self, Token { kind, text }: Token) {
        match kind {
            Kind::Accent => self.accents += &text.replace('^', "\u{302}"),
            Kind::Subscript => self.subscript.extend(text.chars().map(unscripted)),
            Kind::Superscript => self.superscript.extend(text.chars().map(unscripted)),
            _ => self.primes += text.chars().count(),
        }
    }
}

pub fn pieces<'a>(tokens: &[Token<'a>]) -> Vec<Piece<'a>> {
    let mut pieces = Vec::new();
    for &token in tokens {
        let name = |face| Piece::Name(Name { stem: token.text, face, ..Name::default() });
        match token.kind {
            Kind::Keyword => pieces.push(name(Face::Keyword)),
            Kind::Name => pieces.push(name(Face::Variable)),
            Kind::Word => pieces.push(name(Face::Upright)),
            Kind::Number => pieces.push(Piece::Number(token.text)),
            Kind::Sign => pieces.push(Piece::Sign),
            Kind::Symbol => pieces.push(Piece::Symbol(token.text)),
            Kind::Space => pieces.push(Piece::Space(token.text)),
            Kind::Text => pieces.push(Piece::Text(token.text)),
            Kind::Grouping | Kind::Division | Kind::EnvironmentEnd => {}
            Kind::Accent | Kind::Subscript | Kind::Superscript | Kind::Primes => {
                if !matches!(pieces.last(), Some(Piece::Name(_))) {
                    pieces.push(Piece::Name(Name::default()));
                }
                if let Some(Piece::Name(name)) = pieces.last_mut() {
                    name.decorate(token);
                }
            }
        }
    }
    pieces
}
