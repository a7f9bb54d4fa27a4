//! What the laws need to know about a grammar.

use crate::rules::Language;
use crate::sorting::Sorting;
use crate::syntax::computed::ANY;
use crate::syntax::{Grammar, Head, Membership, SortId, SortKind, Symbol};

pub struct Sorts<'l> {
    pub language: &'l Language,
    pub grammar: &'l Grammar,
    /// For each sort, itself and the sorts of all that can stand in one of its terms.
    inside: Vec<Vec<SortId>>,
    /// For each two sorts, whether the second has every member of the first.
    within: Vec<Vec<bool>>,
    has_binders: Vec<bool>,
}

impl<'l> Sorts<'l> {
    pub fn new(language: &'l Language) -> Result<Self, String> {
        let grammar = &*language.grammar;
        let all: Vec<SortId> = [ANY].into_iter().chain(grammar.sort_ids()).collect();
        let mut sorts = Sorts { language, grammar, inside: Vec::new(), within: Vec::new(), has_binders: Vec::new() };
        sorts.within = all.iter().map(|&part| all.iter().map(|&whole| sorts.compare(part, whole)).collect()).collect();
        for &sort in &all {
            let (mut found, mut next) = (vec![sort], 0);
            while let Some(&outer) = found.get(next) {
                next += 1;
                for inner in sorts.holes(outer) {
                    if !sorts.can_stand_inside(inner) {
                        return Err(format!("the checker has no laws for {} in a term", grammar.sort(inner).a_noun()));
                    } else if !found.contains(&inner) {
                        found.push(inner);
                    }
                }
            }
            let binds = |ctor| !grammar.production(ctor).binders.is_empty();
            let has_binders =
                |&own: &SortId| grammar.ctors().any(|ctor| grammar.admits(own, Head::of(ctor)) && binds(ctor));
            sorts.has_binders.push(found.iter().any(has_binders));
            sorts.inside.push(found);
        }
        match grammar.sort_ids().find(|&sort| grammar.admits(sort, Head::MAP) && grammar.sort(sort).map().is_none()) {
            Some(sort) => Err(format!("the checker has no laws for {} that is a map", grammar.sort(sort).a_noun())),
            None => Ok(sorts),
        }
    }

    /// The engine compares a total map by its lookups only where it stands alone.
    fn can_stand_inside(&self, sort: SortId) -> bool {
        !self.grammar.is_context(sort) && !self.is_total(sort)
    }

    fn holes(&self, sort: SortId) -> Vec<SortId> {
        let grammar = self.grammar;
        let own = grammar.ctors().filter(|&ctor| grammar.admits(sort, Head::of(ctor)));
        let entries = grammar.sort(sort).map().into_iter().flat_map(|map| [map.key, map.value]);
        own.flat_map(|ctor| grammar.production(ctor).holes.iter().copied()).chain(entries).collect()
    }

    fn compare(&self, part: SortId, whole: SortId) -> bool {
        let (inner, outer) = (self.grammar.sort(part), self.grammar.sort(whole));
        let is_covered = |pair| matches!(pair, (&Membership::Never, _) | (_, &Membership::Always));
        part == whole
            || whole == ANY
            || !self.grammar.admits(part, Head::MAP)
                && (inner.space == outer.space || !self.grammar.admits(part, Head::VARIABLE))
                && inner.members.iter().zip(&outer.members).all(is_covered)
    }

    pub fn is_within(&self, part: SortId, whole: SortId) -> bool {
        self.within[usize::from(part.0)][usize::from(whole.0)]
    }

    pub fn heads(&self, sort: SortId) -> impl Iterator<Item = Head> {
        (0..self.grammar.head_count()).map(Head).filter(move |&head| self.grammar.admits(sort, head))
    }

    pub fn are_disjoint(&self, one: SortId, other: SortId) -> bool {
        one != other && !self.heads(one).any(|head| self.grammar.admits(other, head))
    }

    /// Whether two of its terms can be equal up to bound names, and yet differ.
    pub fn has_binders(&self, sort: SortId) -> bool {
        self.has_binders[usize::from(sort.0)]
    }

    /// Whether a term of the sort can have one with this head in it.
    pub fn may_hold(&self, sort: SortId, head: Head) -> bool {
        self.inside[usize::from(sort.0)].iter().any(|&own| self.grammar.admits(own, head))
    }

    pub fn is_total(&self, sort: SortId) -> bool {
        self.grammar.sort(sort).map().is_some_and(|map| map.default.is_some())
    }

    /// Whether it holds every term with a given head, or none.
    pub fn goes_by_heads(&self, sort: SortId) -> bool {
        !self.grammar.sort(sort).members.iter().any(|own| matches!(own, Membership::Matching(_)))
    }

    /// Whether its terms stay in it when a term that `fits` is put for a variable of the sort `variable`.
    pub fn survives(&self, sort: SortId, variable: SortId, fits: &dyn Fn(SortId) -> bool) -> bool {
        let has_it = self.grammar.contains(sort, &self.grammar.variable(variable, "x"));
        self.goes_by_heads(sort) && (!has_it || fits(sort))
    }

    /// The sorts of the places in a term of `sort` that a substitution reaches.
    pub fn reached(&self, sort: SortId) -> Vec<SortId> {
        let (grammar, mut found) = (self.grammar, Vec::new());
        for &outer in &self.inside[usize::from(sort.0)] {
            for ctor in grammar.ctors().filter(|&ctor| grammar.admits(outer, Head::of(ctor))) {
                let production = grammar.production(ctor);
                let holes = production.holes.iter().enumerate();
                found.extend(holes.filter(|(at, _)| !production.is_binder(*at)).map(|(_, &hole)| hole));
            }
            found.extend(grammar.sort(outer).map().map(|map| map.value));
        }
        found.order();
        found.dedup();
        found
    }

    /// The narrowest sort that has all integers, both truth values, or both.
    pub fn of_results(&self, numbers: bool, truths: bool) -> SortId {
        let grammar = self.grammar;
        let has_all = |&sort: &SortId| {
            (!numbers || matches!(grammar.membership(sort, Head::INTEGER), Membership::Always))
                && (!truths || grammar.truth.iter().flatten().all(|truth| grammar.contains(sort, truth)))
        };
        grammar.sort_ids().filter(has_all).min_by_key(|&sort| self.heads(sort).count()).unwrap_or(ANY)
    }

    pub fn of_variables(&self) -> impl Iterator<Item = SortId> {
        self.grammar.sort_ids().filter(|&sort| self.grammar.sort(sort).kind == SortKind::Variable)
    }

    pub fn letter(&self, sort: SortId) -> Symbol {
        self.grammar.sort(sort).names.first().copied().unwrap_or_else(|| Symbol::new("_"))
    }
}
