//! Walks a term with its binders in view: free variables, renaming apart, and equality up to bound names.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Children, Grammar, Symbol, Term};

/// A node whose children are being rebuilt.
struct Visit<'t> {
    node: &'t Term,
    /// The new name of each of its binders.
    names: Vec<Symbol>,
    children: Children,
}

impl Grammar {
    /// The free variables, in no particular order.
    #[inline]
    pub fn free_variables(&self, term: &Term) -> Vec<Symbol> {
        match term.free().exact() {
            Some(names) => names.to_vec(),
            None => self.free_occurrences(term).iter().filter_map(Term::as_symbol).collect(),
        }
    }

    /// Whether `name` is free in the term.
    pub fn mentions(&self, term: &Term, name: Symbol) -> bool {
        term.may_mention(name) && (term.free().exact().is_some() || self.free_variables(term).contains(&name))
    }

    /// The first occurrence of each free variable, from left to right.
    pub fn free_occurrences(&self, term: &Term) -> Vec<Term> {
        enum Task<'t> {
            Look(&'t Term),
            Count(Symbol, isize),
        }
        let (mut found, mut bound) = (Vec::new(), FxHashMap::<Symbol, isize>::default());
        let mut seen = FxHashSet::default();
        let mut tasks = vec![Task::Look(term)];
        while let Some(task) = tasks.pop() {
            let is_new = |name: &Symbol| bound.get(name).is_none_or(|&count| count == 0) && !seen.contains(name);
            match task {
                Task::Count(name, change) => *bound.entry(name).or_default() += change,
                Task::Look(term @ Term::Variable(name, _)) if is_new(name) => {
                    seen.insert(*name);
                    found.push(term.clone());
                }
                Task::Look(Term::Node(ctor, node, _))
                    if node.free.exact().is_none_or(|free| free.iter().any(is_new)) =>
                {
                    let production = self.production(*ctor);
                    for position in (0..node.children.len()).rev().filter(|&position| !production.is_binder(position)) {
                        let names =
                            || production.binders_over(position).filter_map(|b| node.children[b.name].as_symbol());
                        tasks.extend(names().map(|name| Task::Count(name, -1)));
                        tasks.push(Task::Look(&node.children[position]));
                        tasks.extend(names().map(|name| Task::Count(name, 1)));
                    }
                }
                Task::Look(_) => {}
            }
        }
        found
    }

    /// The term with no name bound twice, or both bound and free. The first use of a name keeps it.
    pub fn rename_apart(&self, term: &Term) -> Term {
        let mut taken: FxHashSet<Symbol> = term.shared_subterms().filter_map(Term::as_symbol).collect();
        let mut tried: FxHashMap<Symbol, usize> = self.free_variables(term).into_iter().map(|name| (name, 0)).collect();
        self.rename_all(term, &mut |name| {
            let Some(count) = tried.get_mut(&name) else {
                tried.insert(name, 0);
                return name;
            };
            loop {
                let variant = name.variant(*count);
                *count += 1;
                if taken.insert(variant) {
                    return variant;
                }
            }
        })
    }

    /// Whether two terms differ at most in the names of their bound variables.
    pub fn alpha_equal(&self, left: &Term, right: &Term) -> bool {
        left == right || left.size() == right.size() && self.nameless(left) == self.nameless(right)
    }

    /// The term with its binders numbered from left to right, by names that no program can write.
    pub fn nameless(&self, term: &Term) -> Term {
        if let Term::Map(map) = term {
            return Term::Map(
                map.entries().into_iter().map(|(key, value)| (key.clone(), self.nameless(value))).collect(),
            );
        }
        let mut count = 0;
        self.rename_all(term, &mut |_| {
            count += 1;
            Symbol::new(&format!("#{count}"))
        })
    }

    /// Gives each binder the name that `choose` picks, which must capture nothing.
    fn rename_all(&self, term: &Term, choose: &mut dyn FnMut(Symbol) -> Symbol) -> Term {
        let mut scopes: FxHashMap<Symbol, Vec<Symbol>> = FxHashMap::default();
        let mut visits: Vec<Visit> = Vec::new();
        let mut next = term;
        loop {
            let mut finished = match next {
                Term::Node(ctor, node, _) => {
                    let old = self
                        .production(*ctor)
                        .binders
                        .iter()
                        .filter_map(|binder| node.children[binder.name].as_symbol());
                    visits.push(Visit {
                        node: next,
                        names: old.map(&mut *choose).collect(),
                        children: Children::new(),
                    });
                    None
                }
                Term::Variable(name, origin) => {
                    Some(Term::Variable(*scopes.get(name).and_then(|names| names.last()).unwrap_or(name), *origin))
                }
                _ => Some(next.clone()),
            };
            next = loop {
                let Some(visit) = visits.last_mut() else { return finished.unwrap_or_else(|| term.clone()) };
                let Term::Node(ctor, node, origin) = visit.node else { return term.clone() };
                let binders = || self.production(*ctor).binders.iter().zip(&visit.names);
                let over = |position: usize| {
                    (binders().filter(move |(binder, _)| binder.scope.contains(&position)))
                        .filter_map(|(binder, new)| Some((node.children[binder.name].as_symbol()?, *new)))
                };
                if let Some(child) = finished.take() {
                    for (old, _) in over(visit.children.len()) {
                        scopes.entry(old).or_default().pop();
                    }
                    visit.children.push(child);
                }
                let position = visit.children.len();
                match (node.children.get(position), binders().find(|(binder, _)| binder.name == position)) {
                    (Some(child), Some((_, new))) => visit.children.push(Term::Variable(*new, child.origin())),
                    (Some(child), None) => {
                        over(position).for_each(|(old, new)| scopes.entry(old).or_default().push(new));
                        break child;
                    }
                    (None, _) => {
                        finished = Some(self.node_at(*ctor, std::mem::take(&mut visit.children), *origin));
                        visits.pop();
                    }
                }
            };
        }
    }
}
