//! Name spaces, which keep a term's variable `a` apart from a type's variable `a`.
//!
//! Two sorts of variables share a space if they stand for the same sort. One that stands for none takes the space of
//! the variables in its scope, or else the first. The first is that of the variables of programs.

use super::computed::ANY;
use super::{Grammar, Head, Origin, SortId, SortKind, Symbol, Term};

impl Grammar {
    /// The variable of this name, for a sort of variables or a sort that they stand for.
    pub fn variable(&self, sort: SortId, name: &str) -> Term {
        Term::Variable(Symbol::new(name).in_space(self.sort(sort).space), Origin::NONE)
    }

    /// The term as a hole of `sort` holds it. A variable is read before its place is known, and gets its space here.
    pub(super) fn in_space_of(&self, sort: SortId, term: Term) -> Term {
        match term {
            Term::Variable(name, origin) if sort != ANY && self.admits(sort, Head::VARIABLE) => {
                Term::Variable(name.in_space(self.sort(sort).space), origin)
            }
            _ => term,
        }
    }

    /// False only for a variable of another space than the sort's.
    #[inline]
    pub(super) fn shares_space(&self, sort: SortId, term: &Term) -> bool {
        !matches!(term, Term::Variable(name, _) if name.space() != self.sort(sort).space && sort != ANY)
    }

    /// Whether some term of the sort has this variable free.
    pub fn may_hold(&self, sort: SortId, name: Symbol) -> bool {
        sort == ANY || self.sort(self.whole(sort)).free_spaces & 1 << name.space() != 0
    }

    /// Whether a term of the sort can hold any variable at all.
    pub fn may_hold_variables(&self, sort: SortId) -> bool {
        sort == ANY || self.sort(self.whole(sort)).free_spaces != 0
    }

    /// Gives each sort its space, once the members of the sorts are listed.
    pub(super) fn find_spaces(&mut self) {
        let variables: Vec<SortId> = self.sort_ids().filter(|&id| self.sort(id).kind == SortKind::Variable).collect();
        // Sorts with one leader share a space.
        let mut leaders: Vec<usize> = (0..self.sorts.len()).collect();
        let mut join = |one: SortId, other: SortId| {
            let (one, other) = (leaders[usize::from(one.0)], leaders[usize::from(other.0)]);
            leaders.iter_mut().filter(|leader| **leader == one).for_each(|leader| *leader = other);
        };
        let has_variables = |sort: &SortId| self.admits(*sort, Head::VARIABLE);
        let phrases: Vec<SortId> = self.sort_ids().filter(|id| has_variables(id) && !variables.contains(id)).collect();
        for &id in &phrases {
            join(id, self.whole(id));
            self.sort(id).includes.iter().filter(|part| has_variables(part)).for_each(|&part| join(id, part));
        }
        let first = self.program.filter(has_variables).or_else(|| self.variables_of_programs()).unwrap_or(ANY);
        for &id in variables.iter().filter(|id| phrases.iter().all(|&own| !self.sort(own).includes.contains(id))) {
            let mut scopes = self.productions.iter().flat_map(|production| {
                let binders = production.binders.iter().filter(move |binder| production.holes[binder.name] == id);
                binders.flat_map(|binder| &binder.scope).map(|&hole| production.holes[hole])
            });
            join(id, scopes.find(has_variables).unwrap_or(first));
        }
        let mut order = vec![leaders[usize::from(first.0)]];
        for id in variables.into_iter().chain(phrases) {
            let leader = leaders[usize::from(id.0)];
            if !order.contains(&leader) {
                order.push(leader);
            }
            let space = order.iter().position(|&own| own == leader).unwrap_or(0);
            self.sorts[usize::from(id.0)].space = space.min(Symbol::SPACES - 1) as u8;
        }
        self.find_free_spaces();
    }

    /// The sort with variables that is nearest to that of programs.
    fn variables_of_programs(&self) -> Option<SortId> {
        let (mut reached, mut next): (Vec<SortId>, _) = (self.program.into_iter().collect(), 0);
        while let Some(&sort) = reached.get(next) {
            for part in self.sorts_within(sort) {
                if !reached.contains(&part) {
                    reached.push(part);
                }
            }
            next += 1;
        }
        reached.into_iter().chain(self.sort_ids()).find(|&sort| sort != ANY && self.admits(sort, Head::VARIABLE))
    }

    fn find_free_spaces(&mut self) {
        let within: Vec<(SortId, Vec<SortId>)> = self.sort_ids().map(|id| (id, self.sorts_within(id))).collect();
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (id, parts) in &within {
                let sort = self.sort(*id);
                let own = if sort.kind == SortKind::Variable { 1 << sort.space } else { 0 };
                let all = parts.iter().fold(own, |all, &part| all | self.sort(part).free_spaces);
                has_grown |= all != sort.free_spaces;
                self.sorts[usize::from(id.0)].free_spaces = all;
            }
        }
    }

    /// The sorts of what can stand directly in a term of `id`, other than as a binder.
    fn sorts_within(&self, id: SortId) -> Vec<SortId> {
        let sort = self.sort(id);
        let mut parts = sort.includes.clone();
        for production in sort.productions.iter().map(|&ctor| self.production(ctor)) {
            let holes = production.holes.iter().enumerate();
            parts.extend(holes.filter(|(position, _)| !production.is_binder(*position)).map(|(_, &hole)| hole));
        }
        parts.extend(sort.map().into_iter().flat_map(|map| map.value_sorts()));
        parts.into_iter().map(|part| self.whole(part)).collect()
    }
}
