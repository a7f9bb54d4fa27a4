//! Cuts a text into a report's tokens, with the lexer and the judgements of its language.

use crate::report::{Kind, Token};
use crate::rules::Language;
use crate::syntax::{self, Form, Grammar, Item, MapKind, Mode, SortId};
use crate::unicode::{SUBSCRIPTS, SUPERSCRIPTS, is_combining_mark};

/// Where a text stands, which tells whether `e1` is a metavariable with a subscript or a program's name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Setting {
    /// A program as it was typed.
    Source,
    Term,
    Judgement,
    /// A judgement in which programs and metavariables are mixed.
    Goal,
    Rule,
}

/// A token of a judgement's form that stands between two of its parts.
struct Divider {
    text: &'static str,
    is_spaced: bool,
    mark: Kind,
}

pub struct Cutter<'l> {
    language: Option<&'l Language>,
    /// The grammar for a text that has no language.
    blank: Grammar,
    keywords: Vec<String>,
    /// Those of each way to write a judgement.
    dividers: Vec<Vec<Divider>>,
}

/// By how much a token changes the number of open brackets.
fn nesting(token: &str) -> isize {
    isize::from(["(", "[", "{", "⟨", "⟦"].contains(&token)) - isize::from([")", "]", "}", "⟩", "⟧"].contains(&token))
}

fn dividers(form: &Form, grammar: &Grammar) -> Vec<Divider> {
    let (mut found, mut depth) = (Vec::new(), 0);
    for (position, &(item, is_spaced)) in form.items.iter().enumerate() {
        let Item::Token(token) = item else { continue };
        let text = token.as_str();
        depth += nesting(text);
        if depth == 0 && nesting(text) == 0 && position > 0 {
            let map = form.sort_at(position - 1).and_then(|sort| grammar.sort(sort).map());
            let is_environment = map.is_some_and(|map| map.kind == MapKind::Environment);
            found.push(Divider {
                text,
                is_spaced,
                mark: if is_environment { Kind::EnvironmentEnd } else { Kind::Division },
            });
        }
    }
    found
}

/// The position of each divider among the tokens, if all are there, in order and outside all brackets.
fn positions(dividers: &[Divider], tokens: &[Token]) -> Option<Vec<(usize, Kind)>> {
    let (mut found, mut depth) = (Vec::new(), 0);
    for (at, token) in tokens.iter().enumerate().skip(1) {
        depth += nesting(tokens[at - 1].text);
        let Some(next) = dividers.get(found.len()) else { break };
        if depth == 0 && token.text == next.text && next.is_spaced == (tokens[at - 1].kind == Kind::Space) {
            found.push((at, next.mark));
        }
    }
    (found.len() == dividers.len()).then_some(found)
}

/// What a character after a name's stem does to it, when only its shape can tell.
fn decoration(character: char) -> Option<Kind> {
    match character {
        '\'' | '′' => Some(Kind::Primes),
        _ if SUBSCRIPTS.contains(character) => Some(Kind::Subscript),
        _ if SUPERSCRIPTS.contains(character) => Some(Kind::Superscript),
        _ if is_combining_mark(character) => Some(Kind::Accent),
        _ => None,
    }
}

/// Cuts a text into the runs of characters that are of one kind.
fn runs<'t>(text: &'t str, kind_of: impl Fn(char) -> Kind, tokens: &mut Vec<Token<'t>>) {
    let mut rest = text;
    while let Some(kind) = rest.chars().next().map(&kind_of) {
        let (text, after) = rest.split_at(rest.find(|next| kind_of(next) != kind).unwrap_or(rest.len()));
        tokens.push(Token { kind, text });
        rest = after;
    }
}

/// A stem of this many bytes, and then its index, accent and primes.
fn decorated<'t>(word: &'t str, stem: usize, kind: Kind, tokens: &mut Vec<Token<'t>>) {
    tokens.push(Token { kind, text: &word[..stem] });
    let kind_of = |character| match character {
        '_' | '{' | '}' => Kind::Grouping,
        '^' => Kind::Accent,
        _ => decoration(character).unwrap_or(Kind::Subscript),
    };
    runs(&word[stem..], kind_of, tokens);
}

fn undecorated(word: &str) -> &str {
    word.trim_end_matches(|last| decoration(last).is_some())
}

fn unnumbered(word: &str) -> &str {
    word.trim_end_matches(|last: char| last.is_ascii_digit() || decoration(last).is_some())
}

/// What the lexer passes over.
fn gap<'t>(text: &'t str, tokens: &mut Vec<Token<'t>>) {
    runs(text, |character| if character.is_whitespace() { Kind::Space } else { Kind::Text }, tokens);
}

impl<'l> Cutter<'l> {
    pub fn new(language: Option<&'l Language>) -> Self {
        let mut cutter = Cutter { language, blank: Grammar::default(), keywords: Vec::new(), dividers: Vec::new() };
        if let Some(Language { grammar, judgements, .. }) = language {
            let notations = judgements.iter().flat_map(|judgement| &judgement.notations);
            cutter.dividers = notations.map(|notation| dividers(&notation.form, grammar)).collect();
            cutter.keywords = grammar.keywords();
        }
        cutter
    }

    fn grammar(&self) -> &Grammar {
        match self.language {
            Some(language) => &language.grammar,
            None => &self.blank,
        }
    }

    pub fn cut<'t>(&self, text: &'t str, setting: Setting) -> Vec<Token<'t>> {
        let mode = match setting {
            Setting::Source => Mode::Program,
            Setting::Rule => Mode::Rule,
            _ => Mode::Notation,
        };
        let (mut tokens, mut end) = (Vec::new(), 0);
        for token in self.grammar().tokens(text, mode).unwrap_or_default() {
            // One typed character may stand for several tokens, as `…` does.
            let (start, stop) = (end.max(token.span.start as usize), token.span.end as usize);
            let Some(own) = text.get(start..stop).filter(|own| !own.is_empty()) else { continue };
            gap(&text[end..start], &mut tokens);
            let follows_operand = text[..start].ends_with(|last: char| last.is_alphanumeric() || last == ')');
            if own == "-" && !follows_operand && text[stop..].starts_with(|next: char| next.is_ascii_digit()) {
                tokens.push(Token { kind: Kind::Sign, text: own });
            } else {
                self.token(token.kind, own, setting, &mut tokens);
            }
            end = stop;
        }
        gap(&text[end..], &mut tokens);
        if matches!(setting, Setting::Judgement | Setting::Goal) {
            self.divide(&mut tokens);
        }
        tokens
    }

    fn token<'t>(&self, kind: syntax::Kind, text: &'t str, setting: Setting, tokens: &mut Vec<Token<'t>>) {
        let is_judgement = matches!(setting, Setting::Judgement | Setting::Goal);
        let kind = match kind {
            _ if undecorated(text).is_empty() => {
                return runs(text, |character| decoration(character).unwrap_or(Kind::Symbol), tokens);
            }
            syntax::Kind::Meta(_, sort) | syntax::Kind::Hat(_, sort) => {
                return decorated(text, self.stem_of_metavariable(text, sort), Kind::Name, tokens);
            }
            syntax::Kind::Word(_) if is_judgement && self.keywords.iter().any(|word| word == text) => Kind::Keyword,
            syntax::Kind::Word(_) => {
                let stem = if self.has_index(text, setting) { unnumbered(text) } else { undecorated(text) };
                let is_name = setting != Setting::Rule || is_greek(stem);
                return decorated(text, stem.len(), if is_name { Kind::Name } else { Kind::Word }, tokens);
            }
            // A letter such as `λ` is drawn as a symbol.
            syntax::Kind::Key(_) if text.parse().is_ok_and(|only: char| !only.is_ascii()) => Kind::Symbol,
            syntax::Kind::Key(_) if text.starts_with(char::is_alphabetic) => Kind::Keyword,
            syntax::Kind::Integer => Kind::Number,
            syntax::Kind::Address(_) => {
                tokens.push(Token { kind: Kind::Symbol, text: &text[..text.ceil_char_boundary(1)] });
                return tokens.push(Token { kind: Kind::Number, text: &text[text.ceil_char_boundary(1)..] });
            }
            syntax::Kind::Quotation => Kind::Text,
            _ => Kind::Symbol,
        };
        tokens.push(Token { kind, text });
    }

    /// The length of `e` in `e1'`, `ei` or `e_{j-1}`.
    fn stem_of_metavariable(&self, word: &str, sort: SortId) -> usize {
        let names = self.grammar().sort(sort).names.iter().map(|name| name.as_str());
        let declared = names.filter(|name| word.starts_with(name)).map(str::len).max();
        declared.unwrap_or_else(|| unnumbered(word.trim_end_matches('^')).len())
    }

    /// Whether the digits that end a word are a subscript, and not a part of a program's name.
    fn has_index(&self, word: &str, setting: Setting) -> bool {
        let (grammar, stem) = (self.grammar(), unnumbered(word));
        match grammar.metavariable(stem) {
            _ if is_greek(stem) => true,
            Some((_, sort)) => setting == Setting::Goal || grammar.types == Some(sort),
            None => self.language.is_none() && stem.chars().count() == 1,
        }
    }

    /// Marks the parts of a judgement, by the form that has the most dividers in it, and then the earliest.
    fn divide(&self, tokens: &mut Vec<Token>) {
        let fitting = self.dividers.iter().filter_map(|dividers| positions(dividers, tokens));
        let best = fitting.min_by_key(|found| (usize::MAX - found.len(), found.first().map(|(at, _)| *at)));
        for (at, kind) in best.unwrap_or_default().into_iter().rev() {
            tokens.insert(at, Token { kind, text: "" });
        }
    }
}

fn is_greek(stem: &str) -> bool {
    stem.parse().is_ok_and(|letter: char| ('Α'..='ω').contains(&letter))
}
