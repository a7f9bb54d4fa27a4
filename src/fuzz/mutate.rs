//! Changes a text by its tokens, bracketed groups and lines, and with phrases that a grammar generates.

use std::ops::Range;

use fastrand::Rng;

use crate::syntax::{Form, Grammar, Item, SortId, SortKind};

/// What is known to trouble readers of text.
const ODD: [&str; 62] = [
    "(",
    ")",
    "{",
    "}",
    "[",
    "]",
    "⟨",
    "⟩",
    "<",
    ">",
    "⟦",
    "⟧",
    ",",
    ";",
    ";;",
    ":",
    "=",
    ":=",
    "→",
    "/",
    "|",
    "?",
    "\"",
    "'",
    "(*",
    "*)",
    "//",
    "-- ",
    "-",
    "@0",
    "@4294967295",
    "0",
    "-1",
    "9223372036854775807",
    "-9223372036854775808",
    "99999999999999999999999",
    "\n",
    "\r",
    "\r\n",
    "\n\n",
    "\t",
    "  ",
    "\u{feff}",
    "\u{200b}",
    "\u{a0}",
    "\u{301}",
    "\u{302}",
    "\u{2028}",
    "\0",
    "𝑥₁",
    "ﬁ",
    "²",
    "…",
    "İ",
    "```",
    "~~~",
    "--- ",
    "> ",
    "]+",
    "]?",
    " where ",
    "::=",
];

pub struct Mutator<'a> {
    pub random: &'a mut Rng,
    /// The texts that pieces are borrowed from.
    pub donors: &'a [String],
    pub grammar: Option<&'a Grammar>,
}

/// The words of a text, and each other character.
fn tokens(text: &str) -> Vec<Range<usize>> {
    let mut found: Vec<Range<usize>> = Vec::new();
    for (at, character) in text.char_indices().filter(|(_, character)| *character != ' ') {
        match found.last_mut() {
            Some(last)
                if last.end == at && character.is_alphanumeric() && text[..at].ends_with(char::is_alphanumeric) =>
            {
                last.end += character.len_utf8();
            }
            _ => found.push(at..at + character.len_utf8()),
        }
    }
    found
}

impl<'a> Mutator<'a> {
    /// A token, a few of them, a bracketed group or a line.
    fn stretch(&mut self, text: &str) -> Range<usize> {
        let tokens = tokens(text);
        let rest = &tokens[self.random.usize(..tokens.len().max(1))..];
        let Some(first) = rest.first() else { return 0..0 };
        let mut depth = 0;
        let mut is_closed = |token: &&Range<usize>| {
            let token = &text[(*token).clone()];
            depth += i32::from("([{⟨".contains(token)) - i32::from(")]}⟩".contains(token));
            depth <= 0
        };
        match self.random.u8(..6) {
            0 => first.start..rest[self.random.usize(..rest.len().min(6))].end,
            1 => {
                let start = text[..first.start].rfind('\n').map_or(0, |at| at + 1);
                start..text[start..].find('\n').map_or(text.len(), |length| start + length + 1)
            }
            _ => first.start..rest.iter().find(&mut is_closed).unwrap_or(first).end,
        }
    }

    /// A phrase of a sort, in any of its spellings.
    pub fn phrase(&mut self, grammar: &Grammar, sort: SortId, depth: u8) -> String {
        let (sort, own) = (grammar.whole(sort), grammar.sort(grammar.whole(sort)));
        let spelt =
            grammar.spellings.forms.iter().filter(|spelling| spelling.sort == sort && spelling.form.items.len() < 14);
        let mut forms: Vec<&Form> = own.productions.iter().map(|&ctor| &grammar.production(ctor).form).collect();
        forms.extend(self.random.choice(spelt.map(|spelling| &spelling.form).collect::<Vec<_>>()));
        forms.retain(|form| depth > 0 || form.holes().next().is_none());
        let chosen = self.random.usize(..(forms.len() + own.includes.len()).max(1));
        let text = match (&own.kind, forms.get(chosen), own.includes.get(chosen.wrapping_sub(forms.len()))) {
            (SortKind::Integer, ..) => self.random.i8(-1..4).to_string(),
            (SortKind::Address, ..) => "@0".to_owned(),
            (_, Some(form), _) => {
                let item = |(item, _): &(Item, bool)| match *item {
                    Item::Token(token) => token.to_string(),
                    Item::Hole(_, sort) => self.phrase(grammar, sort, depth - 1),
                };
                form.items.iter().map(item).collect::<Vec<_>>().join(" ")
            }
            (_, _, Some(&part)) => self.phrase(grammar, part, depth),
            _ => ["x", "y", "f", "l", "x'"][self.random.usize(..5)].to_owned(),
        };
        if own.kind == SortKind::Phrase && text.contains(' ') && self.random.bool() {
            format!("({text})")
        } else {
            text
        }
    }

    fn piece(&mut self, text: &str) -> String {
        let donor = self.donors[self.random.usize(..self.donors.len())].as_str();
        match (self.random.u8(..8), self.grammar) {
            (0 | 1, _) => ODD[self.random.usize(..ODD.len())].to_owned(),
            (2 | 3, Some(grammar)) => {
                let sort = self.random.choice(grammar.sort_ids().chain(grammar.program).collect::<Vec<_>>());
                sort.map(|sort| self.phrase(grammar, sort, 2)).unwrap_or_default()
            }
            (4 | 5, _) => text[self.stretch(text)].to_owned(),
            _ => donor[self.stretch(donor)].to_owned(),
        }
    }

    /// The text after one to four changes.
    pub fn mutate(&mut self, text: &str) -> String {
        let mut text = text.to_owned();
        for _ in 0..[1, 1, 1, 2, 2, 4][self.random.usize(..6)] {
            let at = self.stretch(&text);
            let old = text[at.clone()].to_owned();
            let new = match self.random.u8(..40) {
                0..6 => String::new(),
                6..14 => format!("{} {old}", self.piece(&text)),
                14..16 => old.to_uppercase(),
                16 => old.trim_start().to_owned(),
                17..19 => old.repeat(2),
                19 if self.random.u8(..4) == 0 => {
                    format!("{old} ").repeat(self.random.usize(..8000 / (old.len() + 4) + 1))
                }
                20 if self.random.u8(..8) == 0 => format!("{}{old}{}", "(".repeat(3000), ")".repeat(3000)),
                21 => {
                    text.truncate(at.end);
                    continue;
                }
                _ => self.piece(&text),
            };
            text.replace_range(at, &new);
        }
        text
    }
}
