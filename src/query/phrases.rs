//! Finds the parts of a term among which a reader looks for the redex.

use super::Library;
use crate::syntax::{Grammar, Mode, Parser, Printer, Term};

/// Each part is found by printing the whole, so a larger term would take too long.
const LARGEST: u32 = 600;

impl Library {
    /// The characters that each compound phrase takes in a term, as a trace prints it. Types are left out.
    pub(crate) fn phrases(&self, language: &str, text: &str) -> Vec<(usize, usize)> {
        let Ok(language) = self.language(language) else { return Vec::new() };
        let grammar = &language.grammar;
        let mut printer = Printer::new(grammar, usize::MAX);
        let Some(term) = read(grammar, text) else { return Vec::new() };
        if term.size() > LARGEST || !printer.term(&term).is_ok_and(|printed| printed == text) {
            return Vec::new();
        }
        let is_phrase = |part: &&Term| !part.children().is_empty() && Some(grammar.sort_of(part)) != grammar.types;
        term.subterms().filter(is_phrase).filter_map(|part| printer.marked(&term, part)).collect()
    }
}

/// A term may hold what no program does, such as an address.
fn read(grammar: &Grammar, text: &str) -> Option<Term> {
    let tokens = grammar.tokens(text, Mode::Notation).ok()?;
    let mut parser = Parser::new(grammar, text, &tokens, Mode::Notation);
    let term = parser.any_term().ok()?;
    parser.is_done().then_some(term)
}
