//! Unification up to bound names, in which an unknown takes only terms of its sort.

use smallvec::SmallVec;

use super::matcher::Matcher;
use super::unifier::{Met, Miss, address};
use crate::syntax::{Head, Membership, SortId, Term};

impl Matcher<'_> {
    /// Makes two terms equal. On a miss, some unknowns may have been bound.
    pub fn unify(&mut self, left: &Term, right: &Term) -> Result<(), Miss> {
        if left.is_ground() && right.is_ground() {
            return self.equate(left, right);
        }
        let Some(roots) = self.unify_leaves(left, right)? else { return Ok(()) };
        self.unify_parts(roots)
    }

    /// Unifies two terms unless that takes a look at their parts, and otherwise gives what they are known to be.
    fn unify_leaves(&mut self, left: &Term, right: &Term) -> Result<Option<(Term, Term)>, Miss> {
        self.budget.spend(1)?;
        match (self.unifier.walk(left).clone(), self.unifier.walk(right).clone()) {
            (Term::Blank, _) | (_, Term::Blank) => {}
            (left @ Term::Unknown(..), right @ Term::Unknown(..)) => self.join(left, right)?,
            (unknown @ Term::Unknown(_, sort), term) | (term, unknown @ Term::Unknown(_, sort)) => {
                self.refuse_cycle(&unknown, &term)?;
                self.restrict(sort, &term)?;
                self.unifier.insert(unknown, term);
            }
            (left, right) if left.is_ground() && right.is_ground() => self.equate(&left, &right)?,
            roots => return Ok(Some(roots)),
        }
        Ok(None)
    }

    fn unify_parts(&mut self, mut roots: (Term, Term)) -> Result<(), Miss> {
        let (mut pending, mut met) = (SmallVec::<[(Term, Term); 8]>::new(), Met::new());
        // The nodes in `met` are kept alive here.
        let mut visited = SmallVec::<[(Term, Term); 4]>::new();
        loop {
            match roots {
                (Term::Map(left), Term::Map(right)) if left.len() == right.len() => {
                    for (key, value) in left.entries() {
                        pending.push((value.clone(), right.get(key).ok_or(Miss::No)?.clone()));
                    }
                }
                (left, right) if !left.same_root(&right) => return Err(Miss::No),
                (left, right) if met.insert((address(&left), address(&right))) => {
                    let (one, other) = self.with_the_same_binders(&left, &right)?;
                    pending.extend(one.children().iter().cloned().zip(other.children().iter().cloned()).rev());
                    visited.push((left, right));
                }
                _ => {}
            }
            roots = loop {
                let Some((left, right)) = pending.pop() else { return Ok(()) };
                if let Some(roots) = self.unify_leaves(&left, &right)? {
                    break roots;
                }
            };
        }
    }

    /// Makes two terms of a sort equal. In a total map, a key that is absent has the default value.
    pub fn unify_as(&mut self, sort: SortId, left: &Term, right: &Term) -> Result<(), Miss> {
        if let Some(default) = self.grammar.sort(sort).map().and_then(|map| map.default.as_ref())
            && let (Term::Map(one), Term::Map(other)) =
                (self.unifier.walk(left).clone(), self.unifier.walk(right).clone())
            && one != other
        {
            for (key, _) in one.entries().into_iter().chain(other.entries()) {
                self.unify(one.get(key).unwrap_or(default), other.get(key).unwrap_or(default))?;
            }
            return Ok(());
        }
        self.unify(left, right)
    }

    fn equate(&self, left: &Term, right: &Term) -> Result<(), Miss> {
        if self.grammar.alpha_equal(left, right) { Ok(()) } else { Err(Miss::No) }
    }

    /// Makes two unknowns one. The narrower sort wins, and otherwise the older unknown.
    fn join(&mut self, left: Term, right: Term) -> Result<(), Miss> {
        let (&Term::Unknown(one, this), &Term::Unknown(other, that)) = (&left, &right) else { return Ok(()) };
        if one == other {
            return Ok(());
        }
        let (left_fits, right_fits) = (self.grammar.is_within(this, that), self.grammar.is_within(that, this));
        if left_fits && (!right_fits || one < other) {
            self.unifier.insert(right, left);
        } else if right_fits {
            self.unifier.insert(left, right);
        } else {
            return Err(self.overlap(left, this, that));
        }
        Ok(())
    }

    /// The miss for an unknown that must be of two sorts, neither of which holds the other.
    fn overlap(&self, unknown: Term, one: SortId, other: SortId) -> Miss {
        let is_shared = |head: Head| self.grammar.admits(one, head) && self.grammar.admits(other, head);
        if (0..self.grammar.head_count()).map(Head).any(is_shared) { Miss::Blocked(unknown) } else { Miss::No }
    }

    /// Makes the term a member of the sort.
    #[inline]
    pub fn restrict(&mut self, sort: SortId, term: &Term) -> Result<(), Miss> {
        if self.grammar.contains(sort, term) { Ok(()) } else { self.restrict_unknowns(sort, term) }
    }

    fn restrict_unknowns(&mut self, sort: SortId, term: &Term) -> Result<(), Miss> {
        let grammar = self.grammar;
        match term {
            Term::Blank => return Ok(()),
            // A name among the types is a type variable.
            Term::Name(..) if grammar.types == Some(sort) => return Ok(()),
            _ if term.is_ground() => return Err(Miss::No),
            Term::Unknown(_, own) if grammar.is_within(*own, sort) => return Ok(()),
            Term::Unknown(..) => {
                let narrower = self.fresh(sort);
                return self.unify(term, &narrower);
            }
            _ => {}
        }
        let Membership::Matching(patterns) = grammar.membership(sort, term.head()) else { return Err(Miss::No) };
        let term = self.unifier.resolve(grammar, term);
        if grammar.contains(sort, &term) {
            return Ok(());
        }
        match (&patterns[..], self.unifier.first_unknown([&term]).cloned()) {
            (_, None) => Err(Miss::No),
            // This recurses, so it is kept to small terms.
            ([pattern], _) if term.size() < 64 => {
                let instance = self.instance(pattern);
                self.unify(&instance, &term)
            }
            (_, Some(unknown)) => Err(Miss::Blocked(unknown)),
        }
    }

    /// A pattern of the grammar with a new unknown for each metavariable.
    pub fn instance(&mut self, pattern: &Term) -> Term {
        let grammar = self.grammar;
        grammar.fill(pattern, &mut |meta| self.fresh(meta.sort))
    }

    /// Two nodes of one production, renamed so that their children can be compared.
    fn with_the_same_binders(&mut self, left: &Term, right: &Term) -> Result<(Term, Term), Miss> {
        let (grammar, mut left, mut right) = (self.grammar, left.clone(), right.clone());
        let binders = grammar.binders_of(&left);
        for (index, binder) in binders.iter().enumerate() {
            let name = |node: &Term| self.unifier.walk(&node.children()[binder.name]).as_symbol();
            let (Some(this), Some(that)) = (name(&left), name(&right)) else { continue };
            if this == that {
                continue;
            }
            (left, right) = (self.unifier.resolve(grammar, &left), self.unifier.resolve(grammar, &right));
            let (renamed, name) = match (self.may_mention(&left, this), self.may_mention(&right, that)) {
                (_, None) => (&mut right, this),
                (None, _) => (&mut left, that),
                (Some(unknown), _) => return Err(Miss::Blocked(unknown)),
            };
            if grammar.mentions(renamed, name) {
                return Err(Miss::No);
            }
            *renamed = grammar.rename_binder(renamed, index, name);
        }
        Ok((left, right))
    }

    /// An unknown in the term that could come to hold the variable.
    pub fn may_mention(&self, term: &Term, name: crate::syntax::Symbol) -> Option<Term> {
        let may_hold = |unknown: &Term| matches!(unknown, Term::Unknown(_, sort) if self.grammar.may_hold(*sort, name));
        self.unifier.unknowns([term]).into_iter().find(may_hold)
    }

    /// The occur check.
    fn refuse_cycle(&mut self, unknown: &Term, term: &Term) -> Result<(), Miss> {
        if term.is_ground() {
            return Ok(());
        }
        let (mut pending, mut met) = (SmallVec::<[&Term; 16]>::new(), Met::new());
        pending.push(term);
        while let Some(term) = pending.pop() {
            match self.unifier.walk(term) {
                term if term.is_ground() => {}
                other @ Term::Unknown(..) if other == unknown => return Err(Miss::Occurs),
                Term::Map(map) => pending.extend(map.entries().into_iter().map(|(_, value)| value)),
                term @ Term::Node(..) if met.insert(address(term)) => {
                    self.budget.spend(1)?;
                    pending.extend(term.children());
                }
                _ => {}
            }
        }
        Ok(())
    }
}
