//! Undoes what a PDF or a word processor does to text, and remembers where each character was typed.

use std::borrow::Cow;
use std::ops::Range;

use unicode_normalization::{IsNormalized, is_nfkc_quick};

use super::Span;
use crate::unicode::{compose, is_combining_mark, nfkc};

/// A text in plain characters.
pub struct Normal<'a> {
    pub text: Cow<'a, str>,
    /// For each byte, and for the end, the byte of the typed text. Empty when nothing moved.
    typed: Vec<u32>,
    /// For each byte, where its typed text ends. Empty when that is where the next byte's starts.
    ends: Vec<u32>,
}

/// The text with italic letters, ligatures, subscripts, dashes, primes and odd spaces made plain.
pub fn normalise(text: &str) -> String {
    Normal::new(text).text.into_owned()
}

impl<'a> Normal<'a> {
    pub fn new(typed_text: &'a str) -> Self {
        if typed_text.is_ascii() || typed_text.chars().all(is_usual) {
            return Normal { text: Cow::Borrowed(typed_text), typed: Vec::new(), ends: Vec::new() };
        }
        let (mut text, mut typed) = (String::with_capacity(typed_text.len()), Vec::with_capacity(typed_text.len() + 1));
        for (offset, character) in typed_text.char_indices() {
            if character.is_ascii() {
                text.push(character);
                typed.push(offset as u32);
                continue;
            }
            let mut push = |character: char| {
                let is_mark = !character.is_ascii() && is_combining_mark(character);
                let joined = is_mark.then(|| compose(text.chars().last()?, character)).flatten();
                let mut from = offset as u32;
                if joined.is_some() {
                    text.pop();
                    from = typed[text.len()];
                    typed.truncate(text.len());
                }
                text.push(joined.unwrap_or(character));
                typed.resize(text.len(), from);
            };
            match plain(character) {
                _ if is_invisible(character) => {}
                Some(plain) => push(plain),
                None if is_nfkc_quick(std::iter::once(character)) == IsNormalized::Yes => push(character),
                None => nfkc(character).for_each(|part| push(plain(part).unwrap_or(part))),
            }
        }
        typed.push(typed_text.len() as u32);
        Normal { text: Cow::Owned(text), typed, ends: Vec::new() }
    }

    /// The typed position of a byte of the plain text.
    fn typed(&self, offset: usize) -> u32 {
        self.typed.get(offset).copied().unwrap_or(offset as u32)
    }

    /// Where a stretch of the plain text was typed.
    #[inline]
    pub fn span(&self, start: usize, end: usize) -> Span {
        let last = end.checked_sub(1).and_then(|last| self.ends.get(last));
        let typed_end = last.copied().unwrap_or_else(|| self.typed(end));
        Span { start: self.typed(start).min(typed_end), end: typed_end }
    }

    /// Another text in place of this one. `sources` has, for each of its bytes, the stretch that it stands for.
    pub(super) fn rewritten(&self, text: String, sources: &[Range<usize>]) -> Normal<'a> {
        let starts = sources.iter().map(|source| source.start).chain([self.text.len()]);
        let typed = starts.map(|start| self.typed(start)).collect();
        let ends = sources.iter().map(|source| self.typed(source.end)).collect();
        Normal { text: Cow::Owned(text), typed, ends }
    }
}

/// Whether it is plain, and common in rules. It spares most lines of a definition the general test.
fn is_usual(character: char) -> bool {
    character.is_ascii()
        || matches!(character, 'Α'..='Ρ' | 'Σ'..='Ω' | 'α'..='ω' | '→' | '⇒' | '↦' | '⊢' | '∈' | '⟦'..='⟩')
        || matches!(character, '≤' | '≥' | '≠' | '∉' | '×' | '¬' | '∧' | '∨' | '⇓' | '∅' | '∪' | '⊆')
}

fn is_invisible(character: char) -> bool {
    matches!(character, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2064}')
        || matches!(character, '\u{fe00}'..='\u{fe0f}' | '\u{feff}')
}

/// Whether it is a raised digit or sign. These are never lowered, since `x²` is not `x2`.
pub fn is_superscript(character: char) -> bool {
    matches!(character, '¹' | '²' | '³' | '\u{2070}'..='\u{207f}')
}

fn plain(character: char) -> Option<char> {
    Some(match character {
        _ if character.is_ascii() || is_superscript(character) => character,
        '\u{2010}'..='\u{2015}' | '−' => '-',
        '∗' | '⋆' | '✱' | '⁎' | '★' => '*',
        '⋅' => '·',
        '∙' => '•',
        '✕' | '⨯' => '×',
        '′' | '’' | '‘' | '´' | 'ʹ' | 'ʼ' => '\'',
        '“' | '”' => '"',
        '⟶' | '➝' | '➔' => '→',
        '⟹' => '⇒',
        '⟼' => '↦',
        '⩾' | '≧' => '≥',
        '⩽' | '≦' => '≤',
        '\u{2329}' | '\u{3008}' => '⟨',
        '\u{232a}' | '\u{3009}' => '⟩',
        '〚' => '⟦',
        '〛' => '⟧',
        '÷' | '∕' => '/',
        '∶' => ':',
        '∼' => '~',
        '∆' => 'Δ',
        '\u{85}' | '\u{2028}' | '\u{2029}' => '\n',
        _ if character.is_whitespace() => ' ',
        _ => return None,
    })
}
