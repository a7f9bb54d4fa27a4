//! Fresh names for the unknowns of a derivation, made from the letters of metavariables.

use rustc_hash::{FxHashMap, FxHashSet};

use super::judgement::Goal;
use crate::syntax::{Symbol, Term};

/// Where the search for a name starts, in the series `n`, `n'`, `n''`, `n1`, `n2` and so on.
#[derive(Clone, Copy)]
pub enum Style {
    Plain,
    Primed,
    Numbered,
}

#[derive(Clone)]
pub struct Names {
    taken: FxHashSet<String>,
    /// The last number given to each letter.
    numbers: FxHashMap<String, usize>,
}

/// A metavariable's name without its digits and primes.
pub fn letter(name: &str) -> &str {
    name.trim_end_matches(|mark: char| mark == '\'' || mark.is_ascii_digit())
}

impl Style {
    /// A variable gets a prime, so that it is not taken for a program's. Siblings share a letter, and get numbers.
    pub fn of(is_variable: bool, has_sibling: bool) -> Style {
        match (is_variable, has_sibling) {
            (true, _) => Style::Primed,
            (false, true) => Style::Numbered,
            (false, false) => Style::Plain,
        }
    }
}

impl Names {
    /// Names that differ from those of the goal's term and store, and from `others`.
    pub fn apart_from(goal: &Goal, others: impl Iterator<Item = Symbol>) -> Self {
        let keys = goal.inputs.iter().filter_map(Term::as_map).flat_map(|map| map.entries()).map(|(key, _)| key);
        let used = goal.inputs.iter().flat_map(Term::shared_subterms).chain(keys).filter_map(Term::as_symbol);
        Names { taken: used.chain(others).map(|name| name.to_string()).collect(), numbers: FxHashMap::default() }
    }

    /// A fresh name with the letter of `name`. If that has a prime, so has this.
    pub fn like(&mut self, name: &str, style: Style) -> String {
        let (letter, style) = (letter(name), if name.ends_with('\'') { Style::Primed } else { style });
        let primes: &[&str] = match style {
            Style::Plain => &["", "'", "''"],
            Style::Primed => &["'", "''"],
            Style::Numbered => &[],
        };
        let (mut primes, number) = (primes.iter(), self.numbers.entry(letter.to_owned()).or_default());
        loop {
            let name = primes.next().map(|primes| format!("{letter}{primes}")).unwrap_or_else(|| {
                *number += 1;
                format!("{letter}{number}")
            });
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }
}
