//! Walks a term with its binders in view: free variables, and equality up to bound names.
//!
//! The values of a map are parts of a term like any other. Its keys are not: they are neither free nor bound.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::{Grammar, Symbol, Term};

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
            Enter(Symbol),
            Leave(Symbol),
        }
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        // How many open binders have each name, and how many there are in all.
        let (mut bound, mut depth) = (FxHashMap::<Symbol, usize>::default(), 0);
        // What was looked at under no binder has nothing more to give.
        let mut exhausted = FxHashSet::default();
        let mut tasks = vec![Task::Look(term)];
        while let Some(task) = tasks.pop() {
            let term = match task {
                Task::Look(term) => term,
                Task::Enter(name) => {
                    *bound.entry(name).or_default() += 1;
                    depth += 1;
                    continue;
                }
                Task::Leave(name) => {
                    *bound.entry(name).or_default() -= 1;
                    depth -= 1;
                    continue;
                }
            };
            let is_new = |name: &Symbol| bound.get(name).is_none_or(|&count| count == 0) && !seen.contains(name);
            match term.free().exact() {
                Some(free) if !free.iter().any(is_new) => continue,
                None if exhausted.contains(&term.identity()) => continue,
                None if depth == 0 => drop(exhausted.insert(term.identity())),
                _ => {}
            }
            match term {
                Term::Variable(name, _) => {
                    seen.insert(*name);
                    found.push(term.clone());
                }
                Term::Node(ctor, node, _) => {
                    let production = self.production(*ctor);
                    for position in (0..node.children.len()).rev().filter(|&position| !production.is_binder(position)) {
                        let names =
                            || production.binders_over(position).filter_map(|b| node.children[b.name].as_symbol());
                        tasks.extend(names().map(Task::Leave));
                        tasks.push(Task::Look(&node.children[position]));
                        tasks.extend(names().map(Task::Enter));
                    }
                }
                _ => tasks.extend(term.parts().into_iter().rev().map(Task::Look)),
            }
        }
        found
    }

    /// Whether two terms differ at most in the names of their bound variables.
    #[inline]
    pub fn alpha_equal(&self, left: &Term, right: &Term) -> bool {
        left == right || left.size() == right.size() && left.head() == right.head() && self.are_variants(left, right)
    }

    /// Walks both terms at once, and stops at the first difference.
    fn are_variants(&self, left: &Term, right: &Term) -> bool {
        enum Task<'t> {
            Compare(&'t Term, &'t Term),
            Enter(Symbol, Symbol),
            Leave(Symbol, Symbol),
        }
        let mut binders = PairedBinders::default();
        // Terms that share subterms can be exponentially larger than their memory.
        let mut compared = FxHashSet::default();
        let mut tasks: SmallVec<[Task; 8]> = smallvec![Task::Compare(left, right)];
        while let Some(task) = tasks.pop() {
            let (left, right) = match task {
                Task::Compare(left, right) => (left, right),
                Task::Enter(left, right) => {
                    binders.enter(left, right);
                    continue;
                }
                Task::Leave(left, right) => {
                    binders.leave(left, right);
                    continue;
                }
            };
            if left.identity().is_some()
                && (binders.differing == 0 || left.is_closed() && right.is_closed())
                && (left.identity() == right.identity() || !compared.insert((left.identity(), right.identity())))
            {
                continue;
            }
            match (left, right) {
                (Term::Variable(left, _), Term::Variable(right, _)) if binders.agree(*left, *right) => {}
                (Term::Variable(..), _) => return false,
                (Term::Map(left), Term::Map(right)) if left.len() == right.len() && !left.is_flat() => {
                    for (key, value) in left.entries() {
                        let Some(other) = right.get(key) else { return false };
                        tasks.push(Task::Compare(value, other));
                    }
                }
                (Term::Node(ctor, ..), Term::Node(other, ..)) if ctor == other && left.size() == right.size() => {
                    let (production, left, right) = (self.production(*ctor), left.children(), right.children());
                    let names = |at: usize| left[at].as_symbol().zip(right[at].as_symbol());
                    for position in (0..left.len()).rev() {
                        if production.is_binder(position) && names(position).is_some() {
                            continue;
                        }
                        let over: Vec<_> = production.binders_over(position).filter_map(|b| names(b.name)).collect();
                        tasks.extend(over.iter().map(|&(left, right)| Task::Leave(left, right)));
                        tasks.push(Task::Compare(&left[position], &right[position]));
                        tasks.extend(over.iter().rev().map(|&(left, right)| Task::Enter(left, right)));
                    }
                }
                _ if left == right => {}
                _ => return false,
            }
        }
        true
    }
}

/// The binders that are open in two terms which are walked together.
#[derive(Default)]
struct PairedBinders {
    /// For each name, the depths of the binders that have it.
    left: FxHashMap<Symbol, Vec<usize>>,
    right: FxHashMap<Symbol, Vec<usize>>,
    depth: usize,
    /// How many pairs have two different names.
    differing: usize,
}

impl PairedBinders {
    fn enter(&mut self, left: Symbol, right: Symbol) {
        self.left.entry(left).or_default().push(self.depth);
        self.right.entry(right).or_default().push(self.depth);
        self.depth += 1;
        self.differing += usize::from(left != right);
    }

    fn leave(&mut self, left: Symbol, right: Symbol) {
        self.left.entry(left).or_default().pop();
        self.right.entry(right).or_default().pop();
        self.depth -= 1;
        self.differing -= usize::from(left != right);
    }

    /// Whether one pair of binders binds both variables, or they are the same free one.
    fn agree(&self, left: Symbol, right: Symbol) -> bool {
        let left_binder = self.left.get(&left).and_then(|depths| depths.last());
        let right_binder = self.right.get(&right).and_then(|depths| depths.last());
        left_binder == right_binder && (left_binder.is_some() || left == right)
    }
}
