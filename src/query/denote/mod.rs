//! The `denote` command: a denotation, or a table of its approximants.

mod elements;
mod stores;
mod table;

use super::session::Session;
use super::stop::Asked;
use crate::interpreters::{hofl, imp};

impl Session<'_> {
    pub(super) fn denote(&mut self) -> Asked<()> {
        let language = self.language;
        if !language.asks.denote.is_empty() || imp::Meaning::suits(&language.grammar) {
            self.denote_at_store()
        } else if hofl::Meaning::suits(language) {
            self.denote_element()
        } else {
            Err(self.lacks("denotational semantics; `denote` is for `imp`, `hofl`, and a language with `denote asks`"))
        }
    }
}

fn approximant(n: u64) -> String {
    format!("Γ{}(⊥)", raised(n))
}

/// A number as an exponent.
pub fn raised(n: u64) -> String {
    n.to_string().bytes().filter_map(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(usize::from(digit - b'0'))).collect()
}
