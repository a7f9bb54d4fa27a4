//! Makes a counterexample smaller, one change at a time. It recurses, but only on terms that were generated.

use rustc_hash::FxHashSet;

use super::generate::{Catalogue, Generator};
use crate::sorting::Sorting;
use crate::syntax::{Grammar, Map, Origin, SortId, SortKind, Term};

/// The most candidates that are tried for one counterexample.
const MOST_CANDIDATES: usize = 5_000;

/// The number of nodes other than operators, and then how far the leaves are from the simplest.
pub type Measure = (u64, u64);

pub fn measure(grammar: &Grammar, terms: &[Term]) -> Measure {
    let (mut pending, mut nodes, mut oddity): (Vec<&Term>, u64, u64) = (terms.iter().collect(), 0, 0);
    while let Some(term) = pending.pop() {
        let sort = grammar.sort(grammar.sort_of(term));
        nodes += u64::from(sort.kind != SortKind::Operator);
        let rank = |name| sort.names.iter().position(|own| *own == name).unwrap_or(sort.names.len()) as u64;
        oddity = oddity.saturating_add(match term {
            Term::Int(number, _) => number.unsigned_abs().saturating_mul(2).saturating_add(u64::from(*number < 0)),
            Term::Atom(ctor, _) | Term::Node(ctor, ..) => u64::from(ctor.0),
            Term::Address(address, _) => 50 + u64::from(*address),
            _ => 5 + term.as_symbol().map_or(0, rank),
        });
        pending.extend(term.children());
        pending.extend(term.as_map().iter().flat_map(|map| map.entries()).map(|(_, value)| value));
    }
    (nodes, oddity)
}

impl Generator<'_> {
    /// Shrinks terms of these sorts for as long as `fails` holds of them.
    pub fn shrink(&self, sorts: &[SortId], mut terms: Vec<Term>, mut fails: impl FnMut(&[Term]) -> bool) -> Vec<Term> {
        let shrinker = Shrinker { grammar: &self.language.grammar, catalogue: &self.catalogue };
        let mut tried = FxHashSet::default();
        loop {
            let mut candidates = Vec::new();
            for (at, (&sort, term)) in sorts.iter().zip(&terms).enumerate() {
                let with = |variant| [&terms[..at], &[variant], &terms[at + 1..]].concat();
                candidates.extend(shrinker.variants(sort, term).into_iter().map(with));
            }
            candidates.extend(shrinker.wholesale(sorts, &terms));
            let bound = measure(shrinker.grammar, &terms);
            let mut candidates: Vec<_> =
                candidates.into_iter().map(|own| (measure(shrinker.grammar, &own), own)).collect();
            candidates.retain(|(own, _)| *own < bound);
            candidates.order_by_key(|(own, _)| *own);
            let is_next =
                |(_, own): &(_, Vec<Term>)| tried.len() < MOST_CANDIDATES && tried.insert(own.clone()) && fails(own);
            match candidates.into_iter().find(is_next) {
                Some((_, smaller)) => terms = smaller,
                None => return terms,
            }
        }
    }
}

struct Shrinker<'a> {
    grammar: &'a Grammar,
    catalogue: &'a Catalogue,
}

impl Shrinker<'_> {
    /// What may stand in the place of the whole term: a part of it, a small term, or a number nearer to 0.
    fn replacements(&self, sort: SortId, term: &Term) -> Vec<Term> {
        let mut found = self.catalogue.small_terms(sort);
        found.retain(|small| small.size() <= term.size());
        found.extend(term.subterms().skip(1).filter(|part| self.grammar.contains(sort, part)).cloned());
        if let Term::Int(number, _) = *term {
            let nearer = [number / 2, number - number.signum(), number.saturating_abs(), 2, -1];
            found.extend(nearer.map(|number| Term::Int(number, Origin::NONE)));
        }
        found
    }

    /// The terms that differ from this one in one place.
    fn variants(&self, sort: SortId, term: &Term) -> Vec<Term> {
        let mut found = self.replacements(sort, term);
        if let Some((map, shape)) = term.as_map().zip(self.grammar.sort(sort).map()) {
            for (key, value) in map.entries() {
                let others = map.entries().into_iter().filter(|(own, _)| *own != key);
                found.push(Term::Map(others.map(|(key, value)| (key.clone(), value.clone())).collect::<Map>()));
                for variant in self.variants(shape.value, value) {
                    let mut changed = map.clone();
                    changed.insert(key.clone(), variant);
                    found.push(Term::Map(changed));
                }
            }
        }
        if let Term::Node(ctor, node, _) = term {
            let production = self.grammar.production(*ctor);
            for (at, child) in node.children.iter().enumerate().filter(|(at, _)| !production.is_binder(*at)) {
                for variant in self.variants(production.holes[at], child) {
                    let mut children = node.children.clone();
                    children[at] = variant;
                    found.extend(
                        Some(self.grammar.node(*ctor, children)).filter(|own| self.grammar.contains(sort, own)),
                    );
                }
            }
        }
        found
    }

    /// Replaces every occurrence of a name or a repeated part at once, since two annotations must often change together.
    fn wholesale(&self, sorts: &[SortId], terms: &[Term]) -> Vec<Vec<Term>> {
        let parts: Vec<&Term> = terms.iter().flat_map(Term::subterms).filter(|part| part.as_map().is_none()).collect();
        let mut found = Vec::new();
        for (at, part) in parts.iter().enumerate().filter(|(at, part)| !parts[..*at].contains(part)) {
            if parts[at + 1..].contains(part) || part.as_symbol().is_some() {
                for new in self.replacements(self.grammar.sort_of(part), part) {
                    let replaced = sorts.iter().zip(terms).map(|(&sort, term)| self.replace(sort, term, part, &new));
                    found.extend(replaced.collect::<Option<Vec<_>>>());
                }
            }
        }
        found
    }

    /// `None` if the result is not of the sort.
    fn replace(&self, sort: SortId, term: &Term, old: &Term, new: &Term) -> Option<Term> {
        let replaced = match term {
            _ if term == old => new.clone(),
            Term::Node(ctor, node, _) => {
                let holes = self.grammar.production(*ctor).holes.iter().zip(&node.children);
                let children = holes.map(|(&sort, child)| self.replace(sort, child, old, new));
                self.grammar.node(*ctor, children.collect::<Option<Vec<_>>>()?)
            }
            Term::Map(map) => {
                let shape = self.grammar.sort(sort).map()?;
                let entry = |(key, value)| {
                    self.replace(shape.key, key, old, new).zip(self.replace(shape.value, value, old, new))
                };
                return map.entries().into_iter().map(entry).collect::<Option<Map>>().map(Term::Map);
            }
            _ => return Some(term.clone()),
        };
        self.grammar.contains(sort, &replaced).then_some(replaced)
    }
}
