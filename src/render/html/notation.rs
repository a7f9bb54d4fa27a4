//! Typesets a line of a language's notation: keywords in bold, metavariables in italics with their subscripts.

use std::ops::Range;

use super::{Typesetter, each, element, escape, unless_empty};

/// The length past which a term is abbreviated, and how much of its two ends is then kept.
const LONG_TERM: usize = 44;
const HEAD: usize = 20;
const TAIL: usize = 12;
/// The length past which an environment shows only its newest binding.
const LONG_ENVIRONMENT: usize = 22;
/// The length past which a text is not worth marking word by word.
const PLAIN: usize = 20_000;

fn is_word(character: char) -> bool {
    // `λ` is a letter that is written against its variable. The range holds the combining accents, as in `x̂`.
    (character.is_alphanumeric() && character != 'λ') || matches!(character, '_' | '\'' | '\u{300}'..='\u{36f}')
}

/// Cuts a text into words and the stretches between them.
fn pieces(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let word = is_word(text.chars().next()?);
        let (piece, rest) = text.split_at(text.find(|next| is_word(next) != word).unwrap_or(text.len()));
        text = rest;
        Some(piece)
    })
}

/// The first place outside all brackets at which `symbol` stands.
fn outermost(text: &str, symbol: &str) -> Option<usize> {
    let mut depth = 0_usize;
    text.char_indices().find_map(|(at, character)| {
        match character {
            '(' | '⟨' | '[' | '{' => depth += 1,
            ')' | '⟩' | ']' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        (depth == 0 && text[at..].starts_with(symbol)).then_some(at)
    })
}

/// The bytes to hide in the middle of a long term. They start and end at spaces.
fn middle(term: &str) -> Option<Range<usize>> {
    if term.chars().count() <= LONG_TERM {
        return None;
    }
    let (start, _) = term.char_indices().skip(HEAD).find(|&(_, character)| character == ' ')?;
    let (end, _) = term.char_indices().rev().skip(TAIL).find(|&(_, character)| character == ' ')?;
    (start + 8 < end).then_some(start + 1..end)
}

fn with_minus(text: &str) -> String {
    text.replace(" - ", " − ")
}

/// A name in italics. By custom a Greek capital stays upright.
fn variable(html: &str) -> String {
    if html.starts_with(|first| ('Α'..='Ω').contains(&first)) {
        html.to_owned()
    } else {
        format!("<var>{html}</var>")
    }
}

/// A name without its final digits and primes.
fn stem(word: &str) -> &str {
    word.trim_end_matches('\'').trim_end_matches(|last: char| last.is_ascii_digit())
}

/// A name whose digits are a subscript, with its primes above them.
fn indexed(word: &str) -> String {
    let (stem, unprimed) = (stem(word), word.trim_end_matches('\''));
    let (digits, primes) = (&unprimed[stem.len()..], "′".repeat(word.len() - unprimed.len()));
    let class = if primes.is_empty() { "" } else { " class=\"rb-primed\"" };
    variable(&(escape(stem) + &primes + &unless_empty(digits, |digits| format!("<sub{class}>{digits}</sub>"))))
}

impl Typesetter<'_> {
    fn words(self, text: &str, other: impl Fn(&str) -> String) -> String {
        if text.len() > PLAIN {
            return escape(text);
        }
        each(pieces(text), |piece| {
            if !piece.starts_with(|first: char| first.is_alphabetic() && is_word(first)) {
                escape(piece)
            } else if self.sheet.keywords.iter().any(|word| word == piece) {
                format!("<b>{}</b>", escape(piece))
            } else {
                other(piece)
            }
        })
    }

    /// A part of a program, with its keywords marked.
    pub fn program(self, text: &str) -> String {
        self.words(text, escape)
    }

    pub(super) fn code(self, text: &str) -> String {
        format!("<samp>{}</samp>", self.program(text))
    }

    /// A part of a rule or a production.
    pub fn pattern(self, text: &str) -> String {
        self.words(&with_minus(text), |word| {
            let bare = stem(word).trim_end_matches('\u{302}');
            if self.sheet.metavariables.iter().any(|name| name == bare) { indexed(word) } else { escape(word) }
        })
    }

    /// A judgement about a real program.
    pub(super) fn formula(self, text: &str) -> String {
        self.words(&with_minus(text), |word| match stem(word).chars().count() {
            1 => indexed(word),
            _ => variable(&escape(word)),
        })
    }

    /// A judgement whose long parts are marked, so that the page can hide them until they are asked for.
    pub(super) fn abbreviated(self, judgement: &str) -> String {
        let (environment, claim) = judgement.split_at(judgement.find('⊢').unwrap_or(0));
        let older = environment.rfind(", ").filter(|_| environment.chars().count() > LONG_ENVIRONMENT);
        let sign = outermost(claim, " : ").or_else(|| outermost(claim, " → "));
        let (subject, result) = claim.split_at(sign.unwrap_or(claim.len()));
        self.hiding(environment, older.map(|end| 0..end))
            + &self.hiding(subject, middle(subject))
            + &self.hiding(result, middle(result))
    }

    fn hiding(self, text: &str, hidden: Option<Range<usize>>) -> String {
        let Some(Range { start, end }) = hidden else { return self.formula(text) };
        self.formula(&text[..start])
            + &element("span", "rb-long", &self.formula(&text[start..end]))
            + &self.formula(&text[end..])
    }
}

/// Cuts a text before and after a range that counts characters.
pub(super) fn around(text: &str, (start, end): (usize, usize)) -> [&str; 3] {
    let byte = |index: usize| text.char_indices().nth(index).map_or(text.len(), |(at, _)| at);
    let (start, end) = (byte(start), byte(end.max(start)));
    [&text[..start], &text[start..end], &text[end..]]
}
