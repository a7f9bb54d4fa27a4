//! Makes up terms from the grammar alone, with no regard for types.

use super::catalogue::Alternative;
use super::{Generator, LARGEST};
use crate::syntax::{Map, MapKind, Origin, SortId, SortKind, Symbol, Term};

/// Small numbers, so that two of them are often equal, and a divisor or a condition is often 0.
const USUAL: [i64; 12] = [0, 0, 0, 1, 1, 1, 2, 2, 3, -1, -1, -2];
const MOST_NESTED_MAPS: u32 = 2;
const EXTREME: [i64; 4] = [i64::MAX, i64::MIN, 1 << 32, -(1 << 31)];

/// Whether the variable is in the same name space.
fn is_beside(variable: &Term, name: Symbol) -> bool {
    variable.as_symbol().is_some_and(|own| own.space() == name.space())
}

impl Generator<'_> {
    /// A term of the sort, with about `size` nodes. `None` if the sort has no terms.
    pub fn term(&mut self, sort: SortId, size: u32) -> Option<Term> {
        self.phrase(sort, size.min(LARGEST), &mut Vec::new())
    }

    pub(super) fn phrase(&mut self, sort: SortId, size: u32, scope: &mut Vec<Term>) -> Option<Term> {
        match &self.grammar().sort(sort).kind {
            SortKind::Integer => Some(Term::Int(self.integer(), Origin::NONE)),
            SortKind::Variable if !self.is_open && !self.in_scope(sort, scope).is_empty() => {
                self.pick(&self.in_scope(sort, scope)).cloned()
            }
            SortKind::Variable | SortKind::Name | SortKind::Address => self.name(sort),
            // A value may hold a map, as a closure does, so the nesting has to end somewhere.
            SortKind::Map(_) if self.open_maps == MOST_NESTED_MAPS => Some(Term::Map(Map::default())),
            SortKind::Map(map) => {
                let mut entries = Map::default();
                for key in self.catalogue.small_terms(map.key) {
                    if map.kind == MapKind::Store && map.default.is_none() || self.random.u32(..3) > 0 {
                        self.open_maps += 1;
                        let value = self.phrase(map.value, 4, &mut Vec::new());
                        self.open_maps -= 1;
                        entries.insert(key, value?);
                    }
                }
                Some(Term::Map(entries))
            }
            _ => self.compound(sort, size.max(1), scope),
        }
    }

    /// The term with a new small term in one place, or the map with one new entry.
    pub fn vary(&mut self, sort: SortId, term: &Term, scope: &mut Vec<Term>) -> Option<Term> {
        let grammar = self.grammar();
        if let Some((mut map, shape)) = term.as_map().cloned().zip(grammar.sort(sort).map()) {
            map.insert(self.name(shape.key)?, self.phrase(shape.value, 1, scope)?);
            return Some(Term::Map(map));
        }
        // Every node is as likely as any other, the root being the last.
        let mut drawn = self.below(term.size() as usize) as u32;
        let mut children = term.children().to_vec();
        let at = children.iter().position(|child| drawn.checked_sub(child.size()).map(|left| drawn = left).is_none());
        let Some((at, ctor)) = at.zip(term.ctor()) else {
            let size = 1 + self.below(5) as u32;
            return self.phrase(sort, size, scope);
        };
        let production = grammar.production(ctor);
        scope.extend(production.binders_over(at).map(|binder| children[binder.name].clone()));
        children[at] = self.vary(production.holes[at], &children[at], scope)?;
        Some(grammar.node(ctor, children))
            .filter(|varied| grammar.contains(sort, varied) && grammar.has_distinct_labels(varied))
    }

    pub(super) fn in_scope(&self, sort: SortId, scope: &[Term]) -> Vec<Term> {
        scope.iter().filter(|variable| self.grammar().contains(sort, variable)).cloned().collect()
    }

    /// One of the few names of a sort.
    pub fn name(&mut self, sort: SortId) -> Option<Term> {
        let catalogue = self.catalogue.clone();
        Some(self.pick(catalogue.alternatives(sort))?.smallest.clone())
    }

    /// A name that is none of these.
    pub(super) fn label(&mut self, sort: SortId, taken: &[Term]) -> Option<Term> {
        let drawn = [self.name(sort)?, self.name(sort)?, self.name(sort)?];
        if let Some(free) = drawn.iter().find(|name| !taken.contains(name)) {
            return Some(free.clone());
        }
        let name = drawn[0].as_symbol()?.fresh(|name| taken.iter().any(|own| own.as_symbol() == Some(name)));
        Some(if let Term::Name(..) = drawn[0] { Term::Name(name, Origin::NONE) } else { Term::variable(name) })
    }

    fn integer(&mut self) -> i64 {
        match self.random.u32(..100) {
            0 => EXTREME[self.below(EXTREME.len())],
            1..12 => i64::from(self.random.i32(-12..=12)),
            _ => USUAL[self.below(USUAL.len())],
        }
    }

    fn compound(&mut self, sort: SortId, size: u32, scope: &mut Vec<Term>) -> Option<Term> {
        let catalogue = self.catalogue.clone();
        let alternatives = catalogue.alternatives(sort);
        let weights: Vec<u32> = alternatives.iter().map(|own| self.weight(own, size, scope)).collect();
        let mut drawn = self.below(weights.iter().sum::<u32>() as usize) as u32;
        for (alternative, weight) in alternatives.iter().zip(weights) {
            if drawn < weight {
                return self.instance(&alternative.pattern, size, scope);
            }
            drawn -= weight;
        }
        alternatives.iter().map(|own| &own.smallest).min_by_key(|term| term.size()).cloned()
    }

    fn weight(&self, Alternative { pattern, smallest }: &Alternative, size: u32, scope: &[Term]) -> u32 {
        let grows = pattern.as_meta().map_or(smallest.size() > 1, |meta| self.catalogue.grows(meta.sort));
        match smallest {
            _ if smallest.size() > size => 0,
            _ if grows => 4 * self.favour(pattern.head().0),
            Term::Variable(name, _) if !self.is_open && !scope.iter().any(|own| is_beside(own, *name)) => 0,
            Term::Address(..) if !self.has_addresses => 0,
            Term::Variable(..) => 3,
            _ => 2,
        }
    }

    /// A term that matches the pattern, unless that has a metavariable twice.
    pub(super) fn instance(&mut self, pattern: &Term, size: u32, scope: &mut Vec<Term>) -> Option<Term> {
        let grammar = self.grammar();
        let ctor = match pattern {
            Term::Meta(meta, _) => return self.phrase(meta.sort, size, scope),
            Term::Node(ctor, ..) => *ctor,
            _ => return Some(pattern.clone()),
        };
        let (production, mut children) = (grammar.production(ctor), pattern.children().to_vec());
        for binder in &production.binders {
            if let Some(meta) = children[binder.name].as_meta() {
                children[binder.name] = self.name(meta.sort)?;
            }
        }
        // An annotation stays small, so that the size goes to the program.
        let is_annotation = |sort| Some(sort) == grammar.types && Some(production.sort) != grammar.types;
        let catalogue = self.catalogue.clone();
        let grows = |sort: SortId| catalogue.grows(sort) && !is_annotation(sort);
        let (mut ways, mut left) =
            (production.holes.iter().filter(|&&sort| grows(sort)).count(), size.saturating_sub(1));
        for (position, &sort) in production.holes.iter().enumerate() {
            let size = if grows(sort) { self.share(&mut left, ways) } else { self.random.u32(1..=3) };
            ways -= usize::from(grows(sort));
            let outer = scope.len();
            scope.extend(production.binders_over(position).map(|binder| children[binder.name].clone()));
            let child = self.instance(&children[position], size, scope);
            scope.truncate(outer);
            children[position] = child?;
        }
        if let Some(sequence) = grammar.sequence_of(ctor)
            && let (Some(at), Some(rest)) = (sequence.distinct, children.last())
        {
            let taken: Vec<Term> = sequence.items(rest).map(|item| item[at].clone()).collect();
            if taken.contains(&children[at]) {
                children[at] = self.label(production.holes[at], &taken)?;
            }
        }
        Some(grammar.node(ctor, children))
    }
}
