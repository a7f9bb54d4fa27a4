//! The tokens of a logic program, in a text that is already in plain characters.

use crate::interpreters::unify::is_in_name;
use crate::syntax::{Parsed, Span, SyntaxError};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    /// `:-`
    If,
    /// `?-`
    Ask,
    Comma,
    Stop,
    Open,
    Close,
    OpenList,
    CloseList,
    Bar,
    Other,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

const SIGNS: [(&str, Kind); 14] = [
    (":-", Kind::If),
    (": -", Kind::If),
    ("<-", Kind::If),
    ("←", Kind::If),
    ("?-", Kind::Ask),
    ("? -", Kind::Ask),
    (",", Kind::Comma),
    ("∧", Kind::Comma),
    (".", Kind::Stop),
    ("(", Kind::Open),
    (")", Kind::Close),
    ("[", Kind::OpenList),
    ("]", Kind::CloseList),
    ("|", Kind::Bar),
];

/// All the tokens. The last is [`Kind::End`].
pub fn tokens(text: &str) -> Parsed<Vec<Token>> {
    let span = |start: usize, end: usize| Span { start: start as u32, end: end as u32 };
    let (mut tokens, mut at) = (Vec::<Token>::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let after = &rest[first.len_utf8()..];
        let (kind, length) = if first.is_whitespace() {
            (None, first.len_utf8())
        } else if rest.starts_with(['%', '#']) || rest.starts_with("//") {
            (None, rest.find(['\n', '\r']).unwrap_or(rest.len()))
        } else if let Some(comment) = rest.strip_prefix("/*") {
            let unclosed = || SyntaxError::new("this comment is never closed by `*/`", span(at, at + 2));
            (None, comment.find("*/").ok_or_else(unclosed)? + "/**/".len())
        } else if let Some(&(sign, kind)) = SIGNS.iter().find(|(sign, _)| rest.starts_with(sign)) {
            (Some(kind), sign.len())
        } else if first == '\'' {
            let end = after.find(['\'', '\n', '\r']).filter(|&end| after[end..].starts_with('\''));
            let unclosed = || SyntaxError::new("this quoted name is not closed on its line", span(at, at + 1));
            (Some(Kind::Name), end.ok_or_else(unclosed)? + "''".len())
        } else if is_in_name(first) || first == '-' && after.starts_with(|next: char| next.is_ascii_digit()) {
            (Some(Kind::Name), first.len_utf8() + after.find(|next| !is_in_name(next)).unwrap_or(after.len()))
        } else {
            (Some(Kind::Other), first.len_utf8())
        };
        if let Some(kind) = kind {
            tokens.push(Token { kind, span: span(at, at + length) });
        }
        at += length;
    }
    let end = tokens.last().map_or(0, |last| last.span.end);
    tokens.push(Token { kind: Kind::End, span: Span { start: end, end } });
    Ok(tokens)
}
