//! The mistakes that a grammar declares to be usual, and the mended texts that would show one was made.

use super::form::{Form, Item};
use super::{Grammar, Kind, Mode, SortKind, Span, Symbol, Token};

/// A run of tokens that is often written by mistake. Each hole is one name or number, and `…` is any tokens.
#[derive(Clone, Debug)]
pub struct Slip {
    pub wrong: Form,
    /// What was meant. With it, the slip is named only if the mended program gets further.
    pub right: Option<Form>,
    pub says: String,
}

/// A slip that may have been made.
pub struct Suspicion {
    pub says: String,
    pub mended: Option<Mended>,
}

pub struct Mended {
    pub text: String,
    /// Where, in this text, a fault may lie for the mending to count as progress.
    pub beyond: u32,
}

pub(super) const ELLIPSIS: &str = "...";

/// The most tokens that `…` stands for.
const LONGEST_RUN: usize = 40;
/// The most places at which one slip is tried.
const MOST_PLACES: usize = 6;

/// The most forms that may end at one place, each with a part left out.
const MOST_OMISSIONS: usize = 3;

/// A slip's match: its last token, and the text of each hole.
pub(super) type Found<'t> = (usize, Vec<(Symbol, &'t str)>);

/// A text in which a mistake is looked for.
pub(super) struct Suspect<'t> {
    pub grammar: &'t Grammar,
    pub text: &'t str,
    pub tokens: Vec<Token>,
}

impl Grammar {
    /// The slips that could explain a fault at `fault`, in the order in which they are declared.
    pub fn suspicions(&self, text: &str, fault: Span) -> Vec<Suspicion> {
        let Some(suspect) = Suspect::new(self, text) else { return Vec::new() };
        let ((first, last), mut found) = (suspect.tokens_of(fault), Vec::new());
        for slip in &self.spellings.slips {
            // In `(f) -4` the fault is `f`, and the slip is the next thing after it.
            let closers = suspect.tokens[last..].iter().skip(1).take_while(|token| token.is(")")).count();
            let reach = if slip.wrong.items.len() > 1 { closers + 1 } else { 0 };
            let starts = first.saturating_sub(LONGEST_RUN)..=last + reach;
            let matches = starts.filter_map(|start| Some((start, suspect.matches(&slip.wrong.items, start)?)));
            let touches = |(_, (end, _)): &(usize, Found)| *end == first || *end > first && slip.right.is_some();
            let suspicion = |(start, (end, holes)): (usize, Found)| {
                let span = suspect.tokens[start].span.to(suspect.tokens[end].span);
                let mended = slip.right.as_ref().map(|right| suspect.mend(span, &filled(right, &holes), end + 1));
                Suspicion { says: said(&slip.says, &holes), mended }
            };
            found.extend(matches.filter(touches).take(MOST_PLACES).map(suspicion));
        }
        found.extend(suspect.omissions(first));
        found.extend(suspect.separators(first, last));
        found
    }

    /// What is said of a name that is a slip wherever it is free.
    pub fn slip_of_name(&self, name: Symbol) -> Option<&str> {
        let is_it = |slip: &&Slip| matches!(slip.wrong.items[..], [(Item::Token(word), _)] if word == name);
        self.spellings.slips.iter().find(is_it).map(|slip| slip.says.as_str())
    }
}

fn value_of<'t>(name: &str, holes: &[(Symbol, &'t str)]) -> Option<&'t str> {
    holes.iter().find(|(own, _)| own.as_str() == name).map(|(_, text)| *text)
}

fn filled(form: &Form, holes: &[(Symbol, &str)]) -> String {
    let piece = |(Item::Token(name) | Item::Hole(name, _), _): &(Item, bool)| {
        value_of(name.as_str(), holes).unwrap_or(name.as_str())
    };
    form.items.iter().map(piece).collect::<Vec<_>>().join(" ")
}

/// The advice, with the program's own names for the holes that stand between backquotes.
pub(super) fn said(advice: &str, holes: &[(Symbol, &str)]) -> String {
    let piece = |piece: &str| {
        let word = piece.trim_end_matches(|last: char| !last.is_alphanumeric());
        value_of(word, holes).unwrap_or(word).to_owned() + &piece[word.len()..]
    };
    let part = |(index, part): (usize, &str)| match index % 2 {
        1 => part.split_inclusive(|own: char| !own.is_alphanumeric()).map(piece).collect(),
        _ => part.to_owned(),
    };
    advice.split('`').enumerate().map(part).collect::<Vec<String>>().join("`")
}

impl<'t> Suspect<'t> {
    pub fn new(grammar: &'t Grammar, text: &'t str) -> Option<Self> {
        Some(Suspect { grammar, text, tokens: grammar.tokens(text, Mode::Program).ok()? })
    }

    /// The first and the last token of a stretch.
    pub fn tokens_of(&self, span: Span) -> (usize, usize) {
        let end = self.tokens.len() - 1;
        let first = self.tokens.partition_point(|token| token.span.start < span.start).min(end);
        (first, self.tokens.partition_point(|token| token.span.end < span.end).clamp(first, end))
    }

    pub fn fits(&self, item: Item, token: &Token) -> bool {
        match (item, token.kind) {
            (Item::Token(own), Kind::Key(key)) => own == key || self.grammar.vocabulary.key(own) == key,
            // A Greek letter that the language lacks is read as the start of a word, as in `λx`.
            (Item::Token(own), Kind::Word(word)) if !own.as_str().is_ascii() => word.as_str().starts_with(own.as_str()),
            (Item::Token(own), _) => token.span.of(self.text).eq_ignore_ascii_case(own.as_str()),
            (Item::Hole(_, sort), Kind::Integer) => self.grammar.sort(sort).kind == SortKind::Integer,
            (Item::Hole(_, sort), Kind::Word(_)) => self.grammar.sort(sort).kind != SortKind::Integer,
            _ => false,
        }
    }

    /// How many tokens spell a sign that the language does not take as one, such as `+=`.
    fn spelling_length(&self, item: Item, tokens: &[Token]) -> Option<usize> {
        let Item::Token(sign) = item else { return None };
        let start = tokens.first()?.span;
        let is_its_end = |token: &Token| token.key().is_some() && start.to(token.span).of(self.text) == sign.as_str();
        tokens.iter().take(sign.as_str().len()).position(is_its_end).map(|last| last + 1)
    }

    pub fn matches(&self, items: &[(Item, bool)], mut at: usize) -> Option<Found<'t>> {
        let mut holes = Vec::new();
        for (position, &(item, _)) in items.iter().enumerate() {
            let rest = self.tokens.get(at..)?;
            let length = match item {
                Item::Token(token) if token.as_str() == ELLIPSIS => {
                    let &(next, _) = items.get(position + 1)?;
                    rest.iter()
                        .take(LONGEST_RUN)
                        .position(|token| self.fits(next, token))
                        .filter(|&length| length > 0)?
                }
                _ if self.fits(item, rest.first()?) => 1,
                _ => self.spelling_length(item, rest)?,
            };
            let (Item::Token(name) | Item::Hole(name, _)) = item;
            if matches!(item, Item::Hole(..)) || name.as_str() == ELLIPSIS {
                holes.push((name, rest[0].span.to(rest[length - 1].span).of(self.text)));
            }
            at += length;
        }
        Some((at.checked_sub(1)?, holes))
    }

    /// The text with `new` in place of `span`. A fault within two tokens of `next` is still the same one.
    fn mend(&self, span: Span, new: &str, next: usize) -> Mended {
        let (before, after) = (&self.text[..span.start as usize], &self.text[span.end as usize..]);
        let text = format!("{before} {new} {after}");
        let beyond = self.tokens[(next + 2).min(self.tokens.len() - 1)].span.start.max(span.end);
        Mended { beyond: (beyond as usize + text.len() - self.text.len()) as u32, text }
    }

    /// Tokens may have been left out at the fault. An extension's advice comes before its parent's.
    fn omissions(&self, at: usize) -> Vec<Suspicion> {
        let gap = Span { start: self.tokens[at].span.start, end: self.tokens[at].span.start };
        let mut found = Vec::new();
        for omission in self.grammar.spellings.omissions.iter().rev() {
            let Some(right) = &omission.right else { continue };
            for count in 1..=MOST_OMISSIONS {
                let mended = self.mend(gap, &format!("{right} ").repeat(count), at);
                found.push(Suspicion { says: omission.says.clone(), mended: Some(mended) });
            }
        }
        found
    }

    /// A separator may be missing at the fault, or at the start of a line shortly before it.
    fn separators(&self, first: usize, last: usize) -> Vec<Suspicion> {
        let Some(separator) = self.grammar.spellings.separator else { return Vec::new() };
        let end = self.tokens.len() - 1;
        let starts_line = |&at: &usize| self.tokens[at].starts_line();
        let near = first.saturating_sub(1).max(1)..(last + 2).min(end);
        let earlier = (first.saturating_sub(LONGEST_RUN).max(1)..near.start.min(end)).rev().filter(starts_line);
        let lines = near.clone().filter(starts_line).take(MOST_PLACES).chain(earlier.take(MOST_PLACES));
        let suspicion = |at: usize| {
            let (previous, token) = (self.tokens[at - 1].span, self.tokens[at].span);
            let (line, word) = (super::position(self.text, token.start).0, token.of(self.text));
            let says = format!("a `{separator}` is missing before the `{word}` on line {line}");
            let gap = Span { start: previous.end, end: previous.end };
            Suspicion { says, mended: Some(self.mend(gap, separator.as_str(), at)) }
        };
        lines.chain(near.filter(|at| !starts_line(at)).take(MOST_PLACES)).map(suspicion).collect()
    }
}
