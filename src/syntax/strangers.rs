//! The words and signs of other languages that stand near a fault, and what a grammar that has them makes of them.

use super::form::{Form, Item};
use super::slips::{Suspect, said};
use super::vocabulary::Scope;
use super::{Grammar, Kind, Mode, Parser, SortKind, Span, Symbol, Token};

/// Something in a program that its language does not have.
pub struct Stranger {
    pub text: String,
    /// Whether a `lacks` statement names it. Otherwise it counts only if another language has it.
    pub is_declared: bool,
    pub advice: Option<String>,
}

/// How many tokens before a fault are looked at, and the most strangers that are given.
const REACH: usize = 200;
const MOST_STRANGERS: usize = 12;
/// The most tokens that a sign of another language is taken to be cut into.
const LONGEST_SIGN: usize = 3;

impl Grammar {
    /// The strangers that could explain a fault, from left to right.
    ///
    /// A word such as `for` may be read as a function with arguments, so that the fault shows only later. Where the
    /// fault is a name that nothing binds, `is_unbound` is set, and no other token is suspected.
    pub fn strangers(&self, text: &str, fault: Span, is_unbound: bool) -> Vec<Stranger> {
        let Some(suspect) = Suspect::new(self, text) else { return Vec::new() };
        let (first, last) = suspect.tokens_of(fault);
        let mut found: Vec<Stranger> = Vec::new();
        for at in if is_unbound { first } else { first.saturating_sub(REACH) }..=last {
            let mut here = suspect.declared_at(at, first);
            if suspect.is_suspicious(at, first) {
                let signs = suspect.signs_at(at).into_iter().filter(|sign| !self.has_token(sign));
                here.extend(signs.map(|text| Stranger { text, is_declared: false, advice: None }));
            }
            here.retain(|new| found.iter().all(|old| old.text != new.text));
            found.extend(here);
            if found.len() >= MOST_STRANGERS {
                break;
            }
        }
        found
    }

    /// The token that programs read `text` as, if it is a keyword or a symbol of theirs.
    fn token_spelt(&self, text: &str) -> Option<Symbol> {
        let word = self.vocabulary.word(&text.to_lowercase()).filter(|(_, scope)| *scope >= Scope::Soft);
        let symbol = || self.vocabulary.symbol(text, Scope::Soft).filter(|(length, _)| *length == text.len());
        word.map(|(key, _)| key).or_else(|| symbol().map(|(_, key)| key))
    }

    pub fn has_token(&self, text: &str) -> bool {
        self.token_spelt(text).is_some()
    }

    /// The form of this grammar in which `text` is the first token that the grammar `lacking` does not have.
    pub fn form_with(&self, text: &str, lacking: &Grammar) -> Option<&Form> {
        let key = self.token_spelt(text)?;
        let productions = self.ctors().map(|ctor| &self.production(ctor).form);
        productions.chain(self.spellings.forms.iter().map(|spelling| &spelling.form)).find(|form| {
            let is_shared = |token: &Symbol| token.as_str() == "(" || lacking.has_token(token.as_str());
            let mut keys = form.tokens().filter(|token| self.vocabulary.key(*token) == key || !is_shared(token));
            keys.next().is_some_and(|token| self.vocabulary.key(token) == key)
        })
    }
}

impl Suspect<'_> {
    /// What the `lacks` statements name at a token, the latest declaration first.
    fn declared_at(&self, at: usize, fault: usize) -> Vec<Stranger> {
        let mut found = Vec::new();
        for lack in self.grammar.spellings.lacks.iter().rev() {
            let Some((end, holes)) = self.matches(&lack.wrong.items, at) else { continue };
            let text = match lack.wrong.items[..] {
                [(Item::Token(token), _)] => token.as_str(),
                _ => self.tokens[at].span.to(self.tokens[end].span).of(self.text),
            };
            let is_near = if end > at { end + 1 >= fault } else { self.is_suspicious(at, fault) };
            if is_near && !self.grammar.has_token(text) {
                let advice = Some(said(&lack.says, &holes)).filter(|advice| !advice.is_empty());
                found.push(Stranger { text: text.to_owned(), is_declared: true, advice });
            }
        }
        found
    }

    /// Whether a token may be the cause of a fault: a sign that touches it, or a word that is not used as a name.
    fn is_suspicious(&self, at: usize, fault: usize) -> bool {
        match self.tokens[at].kind {
            Kind::Word(word) => (at + 1 >= fault || self.starts_term(at + 1)) && !self.is_name(word),
            Kind::Key(_) => at >= fault || at + 1 == fault && self.is_glued(at),
            _ => false,
        }
    }

    fn starts_term(&self, at: usize) -> bool {
        let parser = Parser::new(self.grammar, self.text, &self.tokens[at..], Mode::Program);
        self.grammar.program.is_some_and(|sort| parser.can_start(sort))
    }

    fn is_glued(&self, at: usize) -> bool {
        self.tokens
            .get(at + 1)
            .is_some_and(|next| next.kind != Kind::End && next.span.start == self.tokens[at].span.end)
    }

    /// The ways to read what starts at a token: `::` is two tokens in a language that has only `:`.
    fn signs_at(&self, at: usize) -> Vec<String> {
        let (Kind::Key(own) | Kind::Word(own)) = self.tokens[at].kind else { return Vec::new() };
        let is_mark = |token: &Token| token.span.of(self.text).bytes().all(|byte| byte.is_ascii_punctuation());
        let mut signs = vec![own.to_string()];
        for last in at + 1..(at + LONGEST_SIGN).min(self.tokens.len()) {
            if !(self.is_glued(last - 1) && is_mark(&self.tokens[last - 1]) && is_mark(&self.tokens[last])) {
                break;
            }
            signs.insert(0, self.tokens[at].span.to(self.tokens[last].span).of(self.text).to_owned());
        }
        signs
    }

    /// Whether a word stands anywhere as only a name can: where it is bound, assigned or defined.
    fn is_name(&self, word: Symbol) -> bool {
        let grammar = self.grammar;
        let productions = grammar.ctors().map(|ctor| &grammar.production(ctor).form);
        let forms: Vec<&Form> = productions.chain(grammar.spellings.forms.iter().map(|own| &own.form)).collect();
        (0..self.tokens.len() - 1).filter(|&at| self.tokens[at].kind == Kind::Word(word)).any(|at| {
            let is_defined = self.tokens[at + 1].key().is_some_and(|key| grammar.spellings.definitions.contains(&key));
            is_defined || forms.iter().any(|form| (0..form.items.len()).any(|hole| self.fills(form, hole, at)))
        })
    }

    /// Whether the word at `at` has the neighbours of a form's hole for a name.
    fn fills(&self, form: &Form, hole: usize, at: usize) -> bool {
        let is_for_name = |sort| matches!(self.grammar.sort(sort).kind, SortKind::Variable | SortKind::Name);
        if !form.sort_at(hole).is_some_and(is_for_name) {
            return false;
        }
        let neighbour = |item: usize, token: usize| match (form.items.get(item), self.tokens.get(token)) {
            (Some(&(own @ Item::Token(_), _)), token) => Some(token.is_some_and(|token| self.fits(own, token))),
            _ => None,
        };
        let (before, after) = (neighbour(hole.wrapping_sub(1), at.wrapping_sub(1)), neighbour(hole + 1, at + 1));
        let follows_keyword =
            hole == 1 && form.tokens().next().is_some_and(|own| own.as_str().starts_with(char::is_alphabetic));
        match (before, after) {
            (Some(true), Some(false)) => follows_keyword,
            (Some(false), _) | (_, Some(false)) | (None, None) => false,
            _ => true,
        }
    }
}
