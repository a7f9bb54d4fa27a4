//! Applies the immediate consequence operator again and again, starting from the empty set.
//!
//! An atom with variables stands for all its instances, so each set has a finite description.

use rustc_hash::{FxHashMap, FxHashSet};

use super::variants::{apart, discharge, is_instance, standardise};
use super::{Clause, Predicate, predicate};
use crate::interpreters::unify::{TermId, Terms};
use crate::limits::{Budget, Limit};

pub struct Consequences<'a> {
    clauses: &'a [Clause],
    /// The atoms so far, apart, each with the round that added it.
    known: FxHashMap<Predicate, Vec<(TermId, u64)>>,
    /// Every atom that has been concluded, standard.
    concluded: FxHashSet<TermId>,
    /// Those of them that have variables.
    general: Vec<TermId>,
    round: u64,
}

impl<'a> Consequences<'a> {
    pub fn new(clauses: &'a [Clause]) -> Self {
        let (known, concluded, general) = Default::default();
        Consequences { clauses, known, concluded, general, round: 0 }
    }

    /// The atoms that one more application adds. None at all means that the set is a fixed point.
    pub fn next(&mut self, terms: &mut Terms, budget: &mut Budget) -> Result<Vec<TermId>, Limit> {
        let mut fresh = Vec::new();
        for clause in self.clauses {
            for atom in self.conclusions(clause, terms, budget)? {
                if self.concluded.insert(atom) {
                    let variant = apart(terms, atom, budget)?;
                    if variant != atom {
                        self.general.push(atom);
                    }
                    fresh.push((atom, variant));
                }
            }
        }
        self.round += 1;
        let mut added = Vec::new();
        for (atom, variant) in fresh {
            if !self.is_covered(atom, terms, budget)? {
                self.known.entry(predicate(terms, atom)).or_default().push((variant, self.round));
                added.push(atom);
            }
        }
        Ok(added)
    }

    /// What `clause` concludes from known atoms. Unless one of them is of the last round, it has concluded that before.
    fn conclusions(&self, clause: &Clause, terms: &mut Terms, budget: &mut Budget) -> Result<Vec<TermId>, Limit> {
        budget.spend(1)?;
        if clause.body.is_empty() && self.round > 0 {
            return Ok(Vec::new());
        }
        let mut atoms = [&[clause.head], &clause.body[..]].concat();
        standardise(terms, &mut atoms, budget)?;
        // What remains of the clause, and whether it has used an atom of the last round.
        let mut instances = vec![(atoms, false)];
        for (premise, number) in clause.body.iter().zip(1..) {
            let facts = self.known.get(&predicate(terms, *premise)).map_or(&[][..], Vec::as_slice);
            let newest = &facts[facts.partition_point(|&(_, round)| round < self.round)..];
            let (mut next, mut seen) = (Vec::new(), FxHashSet::default());
            for (atoms, is_new) in instances {
                for &(fact, round) in if number == clause.body.len() && !is_new { newest } else { facts } {
                    let Some(rest) = discharge(terms, &atoms, fact, budget)? else { continue };
                    let instance = (rest, is_new || round == self.round);
                    if seen.insert(instance.clone()) {
                        next.push(instance);
                    }
                    budget.hold(next.len() * (128 + 2 * size_of_val(&atoms[..])))?;
                }
            }
            instances = next;
        }
        Ok(instances.into_iter().map(|(atoms, _)| atoms[0]).collect())
    }

    /// Whether `atom` is an instance of another that has been concluded.
    fn is_covered(&self, atom: TermId, terms: &mut Terms, budget: &mut Budget) -> Result<bool, Limit> {
        for &other in &self.general {
            if other != atom && is_instance(terms, atom, other, budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
