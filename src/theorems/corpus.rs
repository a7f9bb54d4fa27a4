//! Remembers the cases that did something rare, such as ending a loop after two turns, so that the search varies them.

use rustc_hash::FxHashSet;

use super::generate::Generator;
use super::statement::Clause;
use crate::rules::RuleId;
use crate::sorting::Sorting;
use crate::syntax::Term;

/// Uses of one rule in one case are counted up to this number.
const MOST_USES: usize = 4;
const LARGEST_KEPT: u32 = 60;
const MOST_SEEN: usize = 200_000;

/// A case of the clause with this number.
pub type Case = (usize, Vec<Term>);

/// The latest case of a clause that used a rule so many times, or with no rule, that met the hypotheses.
struct Entry {
    feature: (usize, Option<RuleId>, usize),
    /// How many cases have had the feature.
    count: u64,
    terms: Vec<Term>,
}

#[derive(Default)]
pub struct Corpus {
    entries: Vec<Entry>,
    seen: FxHashSet<Case>,
}

impl Corpus {
    /// Whether the case has not come before. A long search forgets, to keep its memory bounded.
    pub fn is_new(&mut self, case: &Case) -> bool {
        if self.seen.len() == MOST_SEEN {
            self.seen.clear();
        }
        self.seen.insert(case.clone())
    }

    /// Notes a case that met the hypotheses, and the rules that it used.
    pub fn note(&mut self, (clause, terms): &Case, mut used: Vec<RuleId>) {
        if terms.iter().any(|term| term.size() > LARGEST_KEPT) {
            return;
        }
        used.order();
        let uses = used.chunk_by(PartialEq::eq).map(|run| (*clause, Some(run[0]), run.len().min(MOST_USES)));
        for feature in uses.chain([(*clause, None, 0)]) {
            match self.entries.binary_search_by_key(&feature, |entry| entry.feature) {
                Ok(at) => {
                    self.entries[at].count += 1;
                    self.entries[at].terms.clone_from(terms);
                }
                Err(at) => self.entries.insert(at, Entry { feature, count: 1, terms: terms.clone() }),
            }
        }
    }

    /// A case with a rare feature, changed in one place.
    pub fn variation(&self, generator: &mut Generator, clauses: &[Clause]) -> Option<Case> {
        let entry = self.entries.iter().min_by_key(|entry| entry.count * (1 + generator.below(32) as u64))?;
        let (clause, mut terms) = (entry.feature.0, entry.terms.clone());
        let at = (0..terms.len()).max_by_key(|&at| generator.below(4 + terms[at].size() as usize))?;
        terms[at] = generator.vary(clauses[clause].given[at].sort, &terms[at], &mut Vec::new())?;
        Some((clause, terms))
    }
}
