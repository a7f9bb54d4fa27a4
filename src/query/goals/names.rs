//! The names in a goal-oriented derivation: fresh ones for its unknowns, and the program's own for what it defines.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::rules::Goal;
use crate::syntax::{Program, Symbol, Term};

/// Where the search for a name starts, in the series `n`, `n'`, `n''`, `n1`, `n2` and so on.
#[derive(Clone, Copy)]
pub enum Style {
    Plain,
    Primed,
    Numbered,
}

pub struct Names {
    taken: FxHashSet<String>,
    /// The last number given to each letter.
    numbers: FxHashMap<String, usize>,
}

/// A metavariable's name without its digits and primes.
pub fn letter(name: &str) -> &str {
    name.trim_end_matches(|mark: char| mark == '\'' || mark.is_ascii_digit())
}

/// The program's definitions of compound terms, but for those whose name also means something else.
pub fn abbreviations(program: &Program) -> FxHashMap<Term, Symbol> {
    let mut taken: FxHashSet<Symbol> = program.term.shared_subterms().filter_map(Term::as_symbol).collect();
    let latest = program.definitions.iter().rev().filter(|(name, term)| taken.insert(*name) && term.size() > 1);
    latest.map(|(name, term)| (term.clone(), *name)).collect()
}

impl Names {
    /// Names that differ from those of the goal's term and store, and from `others`.
    pub fn apart_from(goal: &Goal, others: impl Iterator<Item = Symbol>) -> Self {
        let keys = goal.inputs.iter().filter_map(Term::as_map).flat_map(|map| map.entries()).map(|(key, _)| key);
        let used = goal.inputs.iter().flat_map(Term::shared_subterms).chain(keys).filter_map(Term::as_symbol);
        Names { taken: used.chain(others).map(|name| name.to_string()).collect(), numbers: FxHashMap::default() }
    }

    pub fn fresh(&mut self, letter: &str, style: Style) -> String {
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
