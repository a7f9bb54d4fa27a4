//! The tokens of a set of equations, in a text that is already in plain characters.

use super::Infix;
use crate::syntax::{Parsed, Span, SyntaxError};
use crate::unicode::is_combining_mark;

/// The constructors of types, which group as they do in a type.
pub const INFIXES: [Infix; 3] = [
    Infix { symbol: "→", precedence: 1, groups_right: true },
    Infix { symbol: "+", precedence: 2, groups_right: false },
    Infix { symbol: "*", precedence: 3, groups_right: false },
];

/// Each spelling of one of the [`INFIXES`], with its place there.
const SPELLINGS: [(&str, usize); 6] = [("→", 0), ("->", 0), ("-->", 0), ("+", 1), ("*", 2), ("×", 2)];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Equals,
    /// The `?` of `?=` and `=?`.
    Question,
    /// A symbol between its two arguments, by its place in [`INFIXES`].
    Infix(usize),
    Comma,
    /// `;` or `.`
    Stop,
    Open,
    Close,
    OpenBrace,
    CloseBrace,
    Other,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
    pub starts_line: bool,
}

#[derive(Clone)]
pub struct Tokens<'a> {
    text: &'a str,
    at: usize,
}

pub fn is_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || matches!(letter, '_' | '\'') || is_combining_mark(letter)
}

fn span(start: usize, end: usize) -> Span {
    Span { start: start as u32, end: end as u32 }
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        Tokens { text, at: 0 }
    }

    pub fn next(&mut self) -> Parsed<Token> {
        let previous = self.at;
        self.skip_space()?;
        let (start, rest) = (self.at, &self.text[self.at..]);
        let Some(first) = rest.chars().next() else {
            return Ok(Token { kind: Kind::End, span: span(previous, previous), starts_line: true });
        };
        let after = &rest[first.len_utf8()..];
        let infix = SPELLINGS.iter().find(|(spelling, _)| rest.starts_with(spelling));
        let kind = match first {
            '=' | '≟' => Kind::Equals,
            '?' => Kind::Question,
            ',' => Kind::Comma,
            ';' | '.' => Kind::Stop,
            '(' => Kind::Open,
            ')' => Kind::Close,
            '{' => Kind::OpenBrace,
            '}' => Kind::CloseBrace,
            '-' if after.starts_with(|next: char| next.is_ascii_digit()) => Kind::Name,
            _ if is_in_name(first) => Kind::Name,
            _ => infix.map_or(Kind::Other, |&(_, place)| Kind::Infix(place)),
        };
        self.at += infix.map_or(first.len_utf8(), |(spelling, _)| spelling.len());
        match kind {
            Kind::Name => self.at += after.find(|next| !is_in_name(next)).unwrap_or(after.len()),
            Kind::Equals => self.at += usize::from(after.starts_with('=')),
            _ => {}
        }
        Ok(Token { kind, span: span(start, self.at), starts_line: self.text[previous..start].contains(is_line_break) })
    }

    fn skip_space(&mut self) -> Parsed<()> {
        loop {
            let rest = self.text[self.at..].trim_start();
            self.at = self.text.len() - rest.len();
            let dashes =
                rest.strip_prefix("--").is_some_and(|after| after.chars().next().is_none_or(char::is_whitespace));
            if dashes || rest.starts_with("//") || rest.starts_with('#') {
                self.at += rest.find(is_line_break).unwrap_or(rest.len());
            } else if rest.starts_with("(*") {
                self.skip_comment()?;
            } else {
                return Ok(());
            }
        }
    }

    fn skip_comment(&mut self) -> Parsed<()> {
        let (start, mut depth) = (self.at, 0);
        loop {
            match self.text.as_bytes()[self.at..] {
                [] => return Err(SyntaxError::new("this comment is never closed by `*)`", span(start, start + 2))),
                [b'(', b'*', ..] => (depth, self.at) = (depth + 1, self.at + 2),
                [b'*', b')', ..] => (depth, self.at) = (depth - 1, self.at + 2),
                _ => self.at += 1,
            }
            if depth == 0 {
                return Ok(());
            }
        }
    }
}

fn is_line_break(letter: char) -> bool {
    matches!(letter, '\n' | '\r')
}
