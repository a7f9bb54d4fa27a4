//! The tokens of a report's formulas. A typesetter knows no language, so this is all that it learns about a term.

use std::fmt;

use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Keyword,
    /// A name in a program, or the stem of a metavariable.
    Name,
    /// Any other word, such as `Dom` in a rule.
    Word,
    Number,
    /// The minus of a negative number.
    Sign,
    Symbol,
    Space,
    /// A comment, a quotation, or a text whose tokens are not known.
    Text,
    /// This and the next three decorate the name before them.
    Accent,
    Subscript,
    Superscript,
    Primes,
    /// What only tells where a subscript is, as in `e_{j-1}`.
    Grouping,
    /// An empty token between two parts of a judgement.
    Division,
    /// The same, after an environment.
    EnvironmentEnd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
}

/// For each text, the kind and the length in bytes of its tokens, which together spell it.
///
/// They stand beside the texts because those are public strings, and because a trace repeats most of them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tokens(FxHashMap<String, Vec<(Kind, u32)>>);

impl Tokens {
    /// Notes the tokens of a text, unless they are known.
    pub fn note<'t>(&mut self, text: &'t str, cut: impl FnOnce(&'t str) -> Vec<Token<'t>>) {
        if !self.0.contains_key(text) {
            let lengths = cut(text).iter().map(|token| (token.kind, token.text.len() as u32)).collect();
            self.0.insert(text.to_owned(), lengths);
        }
    }

    pub fn of<'f>(&self, formula: impl Into<Formula<'f>>) -> Vec<Token<'f>> {
        let mut tokens = Vec::new();
        for part in formula.into().0 {
            match part {
                Part::Own(token) => tokens.push(token),
                Part::Printed("") => {}
                Part::Printed(mut rest) => {
                    let whole = [(Kind::Text, rest.len() as u32)];
                    for &(kind, length) in self.0.get(rest).map_or(&whole[..], Vec::as_slice) {
                        let (text, after) = rest.split_at(length as usize);
                        tokens.push(Token { kind, text });
                        rest = after;
                    }
                }
            }
        }
        tokens
    }
}

/// Some texts of a report, joined by a renderer's own marks.
#[derive(Clone, Debug, Default)]
pub(crate) struct Formula<'a>(Vec<Part<'a>>);

#[derive(Clone, Copy, Debug)]
enum Part<'a> {
    Printed(&'a str),
    Own(Token<'a>),
}

impl<'a> Formula<'a> {
    /// Words and symbols of the renderer's own, between single spaces.
    pub fn marks(marks: &'a str) -> Self {
        let mut formula = Formula::default();
        formula.push_marks(marks);
        formula
    }

    fn push_marks(&mut self, marks: &'a str) {
        let parts = &mut self.0;
        for (index, text) in marks.split(' ').enumerate() {
            if index > 0 {
                parts.push(Part::Own(Token { kind: Kind::Space, text: " " }));
            }
            if !text.is_empty() {
                let kind = if text.starts_with(char::is_alphabetic) { Kind::Word } else { Kind::Symbol };
                parts.push(Part::Own(Token { kind, text }));
            }
        }
    }

    /// A shape such as `⟨_, _⟩`, with a formula in each hole.
    pub fn fill(shape: &'static str, holes: impl IntoIterator<Item = Formula<'a>>) -> Self {
        let (mut formula, mut holes) = (Formula(Vec::with_capacity(24)), holes.into_iter());
        for marks in shape.split('_') {
            formula.push_marks(marks);
            formula.0.extend(holes.next().unwrap_or_default().0);
        }
        formula
    }

    pub fn join(items: impl IntoIterator<Item = impl Into<Formula<'a>>>, separator: &'static str) -> Self {
        let mut formula = Formula(Vec::with_capacity(12));
        for (index, item) in items.into_iter().enumerate() {
            if index > 0 {
                formula.push_marks(separator);
            }
            formula.0.extend(item.into().0);
        }
        formula
    }

    /// `{a, b}`.
    pub fn set(members: impl IntoIterator<Item = impl Into<Formula<'a>>>) -> Self {
        Formula::fill("{_}", [Formula::join(members, ", ")])
    }

    pub fn is_empty(&self) -> bool {
        self.texts().all(str::is_empty)
    }

    fn texts(&self) -> impl Iterator<Item = &'a str> {
        self.0.iter().map(|&(Part::Printed(text) | Part::Own(Token { text, .. }))| text)
    }
}

impl<'a> From<&'a str> for Formula<'a> {
    fn from(printed: &'a str) -> Self {
        Formula(vec![Part::Printed(printed)])
    }
}

impl<'a> From<&'a String> for Formula<'a> {
    fn from(printed: &'a String) -> Self {
        printed.as_str().into()
    }
}

impl fmt::Display for Formula<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.texts().try_for_each(|text| formatter.write_str(text))
    }
}

/// The parts of a sentence, each with whether it is a term. Terms stand between backquotes.
pub(crate) fn quotations(sentence: &str) -> Vec<(&str, bool)> {
    if sentence.matches('`').count() % 2 == 1 {
        return vec![(sentence, false)];
    }
    sentence.split('`').enumerate().map(|(index, part)| (part, index % 2 == 1)).collect()
}
