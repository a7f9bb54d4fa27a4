//! Names a construct that a program has and its language lacks, and asks the other languages which of them has it.

use super::advice::Standing;
use super::session::Session;
use crate::chapter::DefinitionKind;
use crate::sorting::Sorting;
use crate::syntax::{Span, Stranger, normalise};

/// What is said of a construct that the language lacks.
pub struct Lack {
    /// Whether the grammar declares it. Otherwise it is a guess from another language's keywords.
    pub is_declared: bool,
    /// That the language lacks it.
    pub what: String,
    /// Which language has it.
    pub elsewhere: Option<String>,
}

impl Lack {
    pub fn said(self) -> String {
        self.elsewhere.map_or(self.what.clone(), |elsewhere| format!("{}; {elsewhere}", self.what))
    }
}

/// How many characters two languages' names share at the start, as `l2` and `l2ref` do.
pub fn likeness(one: &str, other: &str) -> usize {
    one.chars().zip(other.chars()).take_while(|(one, other)| one == other).count()
}

impl Session<'_> {
    /// The leftmost construct that could explain a fault.
    pub(super) fn lack(&self, text: &str, fault: Span, is_unbound: bool) -> Option<Lack> {
        let strangers = self.language.grammar.strangers(text, fault, is_unbound);
        strangers.into_iter().find_map(|Stranger { text: construct, is_declared, advice }| {
            // Some language or other has each letter as a token.
            let is_letter = construct.len() == 1 && construct.starts_with(char::is_alphabetic);
            let elsewhere = if is_letter { None } else { self.language_with(&construct, text) };
            let mut what = format!("`{}` has no `{construct}`", self.language.name);
            what.extend(advice.map(|advice| format!(": {advice}")));
            (is_declared || elsewhere.is_some()).then_some(Lack { is_declared, what, elsewhere })
        })
    }

    /// Says which language has a token. One that takes the whole program is best, and then one with a like name.
    fn language_with(&self, token: &str, program: &str) -> Option<String> {
        let (own, lower) = (&self.language.name, token.to_lowercase());
        // Only a language whose own blocks spell the token is loaded, so one that merely inherits it is never named.
        let mut names = self.library.languages();
        names.retain(|name| {
            self.library.blocks().any(|(_, block, _)| {
                block.language == *name && block.kind == DefinitionKind::Syntax && declares(&block.text, &lower)
            })
        });
        // A name with a hyphen is a variant, and comes after the languages that the book teaches.
        names.order_by_key(|name| (name.contains('-'), std::cmp::Reverse(likeness(name, own))));
        let mut first = None;
        for other in names.iter().filter(|name| *name != own).filter_map(|name| self.library.language(name).ok()) {
            if first.is_some() && other.name.contains('-') && likeness(&other.name, own) == 0 {
                break;
            }
            let Some(form) = other.grammar.form_with(token, &self.language.grammar) else { continue };
            let said = match form.items.len() {
                1 => format!("`{}` has it", other.name),
                _ => format!("`{}` has `{form}`", other.name),
            };
            if other.grammar.program.is_some_and(|sort| self.standing(&other, program, sort) == Standing::Fine) {
                return Some(said);
            }
            first = first.or(Some(said));
        }
        first
    }
}

/// Whether a `syntax` block may give its language a token. A sign may be declared in another of its spellings.
fn declares(block: &str, token: &str) -> bool {
    let is_advice = |line: &&str| ["lacks ", "slip ", "says "].iter().any(|word| line.trim_start().starts_with(word));
    let spellings = crate::syntax::spellings_of(token);
    block.lines().filter(|line| !is_advice(line)).any(|line| spellings.iter().any(|own| normalise(line).contains(own)))
}
