//! The keywords and symbols of a grammar, each under all of its spellings.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::Symbol;
use super::form::{is_word_part, is_word_start};
use crate::sorting::Sorting;

/// Symbols that are one token in every language. The first stands for the rest.
const SAME: [&[&str]; 18] = [
    &["→", "->"],
    &["⇒", "=>"],
    &["≥", ">="],
    &["≤", "<="],
    &["≠", "<>"],
    &["×", "*", "·", "•"],
    &["λ", "\\"],
    &["¬", "~"],
    &["∧", "/\\"],
    &["∨", "\\/"],
    &["⊢", "|-"],
    &["↦", "|->"],
    &["⇓", "==>"],
    &["⟦", "[["],
    &["⟧", "]]"],
    &[":=", "≔"],
    &["∉", "notin"],
    &["ε", "eps"],
];

/// Tokens that may stand for a symbol where it is expected, and keep their own meaning elsewhere.
const STAND_INS: [(&str, &str); 4] = [("<", "⟨"), (">", "⟩"), ("in", "∈"), ("-", "─")];

/// Where a spelling is reserved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scope {
    /// Only rules and judgements use it.
    Notation,
    /// Another spelling uses it, so a program may still take the word for a name.
    Soft,
    /// A production of programs uses it.
    Program,
}

#[derive(Debug, Default)]
pub struct Vocabulary {
    /// Each declared other spelling, with what it stands for.
    aliases: FxHashMap<Symbol, Symbol>,
    words: FxHashMap<&'static str, (Symbol, Scope)>,
    /// By their first byte, and then the longest first.
    symbols: FxHashMap<u8, Vec<(&'static str, Symbol, Scope)>>,
    /// The spellings that stand for themselves, since two productions differ in nothing else.
    apart: Vec<Symbol>,
    /// Whether a symbol starts as a word or a number does, as `call/cc` and `1st` do.
    pub has_worded_symbols: bool,
}

/// The spelling that stands for a token in every language.
fn usual(token: Symbol) -> Symbol {
    static FIRST: LazyLock<FxHashMap<Symbol, Symbol>> = LazyLock::new(|| {
        SAME.iter().flat_map(|same| same[1..].iter().map(|other| (Symbol::new(other), Symbol::new(same[0])))).collect()
    });
    FIRST.get(&token).copied().unwrap_or(token)
}

/// The spellings that a symbol has in every language.
pub fn spellings_of(text: &str) -> Vec<&str> {
    SAME.iter().find(|same| same.contains(&text)).map_or(vec![text], |same| same.to_vec())
}

/// The symbol that `token` may stand for.
pub fn stands_for(token: Symbol) -> Option<Symbol> {
    static MEANT: LazyLock<[(Symbol, Symbol); 4]> =
        LazyLock::new(|| STAND_INS.map(|(plain, symbol)| (Symbol::new(plain), Symbol::new(symbol))));
    MEANT.iter().find(|(plain, _)| *plain == token.in_space(0)).map(|(_, symbol)| *symbol)
}

impl Vocabulary {
    /// Makes two spellings of one symbol two tokens.
    pub fn keep_apart(&mut self, one: Symbol, other: Symbol) {
        self.apart.push(if usual(other) == other { one } else { other });
    }

    pub fn alias(&mut self, other: Symbol, main: Symbol) {
        self.aliases.insert(usual(other), self.key(main));
    }

    /// Drops each other spelling that is among `own`, the productions' tokens, beside the token that it stood for.
    pub fn release(&mut self, own: impl Iterator<Item = Symbol>) {
        let own: Vec<Symbol> = own.map(usual).collect();
        self.aliases.retain(|other, main| !(own.contains(other) && own.contains(main)));
    }

    /// The one token that all spellings of `token` are read as.
    pub fn key(&self, token: Symbol) -> Symbol {
        let token = token.in_space(0);
        let main = if self.apart.contains(&token) { token } else { usual(token) };
        self.aliases.get(&main).copied().unwrap_or(main)
    }

    /// Reserves a token with all of its spellings. Aliases must be declared first.
    pub fn reserve(&mut self, token: Symbol, scope: Scope) {
        let (key, text) = (self.key(token), token.as_str());
        let reserved = self.words.get(text).map(|entry| entry.1);
        if reserved.or_else(|| self.starting_as(text).iter().find(|entry| entry.0 == text).map(|entry| entry.2))
            >= Some(scope)
        {
            return;
        }
        let aliases = self.aliases.iter().filter(|(_, to)| **to == key).map(|(from, _)| *from);
        let mut spellings: Vec<&str> = aliases.chain([key]).map(Symbol::as_str).collect();
        let same = SAME.iter().filter(|same| spellings.contains(&same[0])).flat_map(|same| &same[1..]);
        spellings.extend(same.filter(|spelling| !self.apart.contains(&Symbol::new(spelling))).collect::<Vec<_>>());
        for spelling in spellings {
            let scope = if spelling == text { scope } else { scope.min(Scope::Soft) };
            // A lone Greek letter, as in `λx`, needs no space after it.
            let is_letter = spelling.chars().count() == 1 && !spelling.is_ascii() && scope > Scope::Notation;
            let is_word = spelling.starts_with(is_word_start) && spelling.chars().all(is_word_part);
            let is_numeral = spelling.chars().all(|digit| digit.is_ascii_digit());
            self.has_worded_symbols |= spelling.starts_with(char::is_alphanumeric) && !is_word && !is_numeral;
            if is_word && !is_letter {
                let entry = self.words.entry(spelling).or_insert((key, scope));
                entry.1 = entry.1.max(scope);
                continue;
            }
            let symbols = self.symbols.entry(spelling.bytes().next().unwrap_or(0)).or_default();
            if let Some(entry) = symbols.iter_mut().find(|entry| entry.0 == spelling) {
                entry.2 = entry.2.max(scope);
            } else {
                symbols
                    .insert(symbols.partition_point(|entry| entry.0.len() >= spelling.len()), (spelling, key, scope));
            }
        }
    }

    /// Reserves the symbols that side conditions and computed forms use.
    pub fn reserve_notation(&mut self) {
        for text in ["→", "↦", "≠", "≤", "≥", "×", "¬", "∧", "∨", "⟦", "⟧", ":=", "∉", "="] {
            self.reserve(Symbol::new(text), Scope::Notation);
        }
    }

    pub fn word(&self, word: &str) -> Option<(Symbol, Scope)> {
        self.words.get(word).copied()
    }

    /// The length and key of the longest symbol that `text` starts with, among those reserved in `scope`.
    pub fn symbol(&self, text: &str, scope: Scope) -> Option<(usize, Symbol)> {
        (self.starting_as(text).iter())
            .find(|entry| entry.2 >= scope && (entry.0.len() == 1 || text.starts_with(entry.0)))
            .map(|entry| (entry.0.len(), entry.1))
    }

    /// The symbols whose first byte is that of `text`.
    #[inline]
    fn starting_as(&self, text: &str) -> &[(&'static str, Symbol, Scope)] {
        text.as_bytes().first().and_then(|first| self.symbols.get(first)).map_or(&[], Vec::as_slice)
    }

    /// The reserved words, sorted.
    pub fn keywords(&self) -> Vec<String> {
        let mut words: Vec<String> = self.words.keys().map(|word| (*word).to_owned()).collect();
        words.order();
        words
    }
}
