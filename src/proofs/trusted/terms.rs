//! The laws of terms: their sorts, when they are the same or differ, and what maps, substitution and arithmetic give.

use super::logic::{Atom, Expr, Fact, Relation, Symbolic};
use super::sorts::Sorts;
use crate::limits::Budget;
use crate::rules::arithmetic;
use crate::syntax::computed::{ANY, Primitive as Operator};
use crate::syntax::{Head, Membership, Origin, SortId, Term};

/// The most nodes that a term may have, which also bounds the depth of every recursion here.
pub const LARGEST: usize = 400;

/// A fact that is assumed. Its number stays the same while its terms are rewritten.
#[derive(Clone)]
pub struct Known {
    pub id: u32,
    pub fact: Fact,
}

/// Each answer here is certain, given what is known. `false` and `None` only mean that the laws do not tell.
#[derive(Clone, Copy)]
pub struct Laws<'a> {
    pub sorts: &'a Sorts<'a>,
    pub known: &'a [Known],
}

impl<'a> Laws<'a> {
    pub fn atoms(self) -> impl Iterator<Item = &'a Atom> {
        self.known.iter().filter_map(|known| known.fact.atom())
    }

    fn stated(self, relation: Relation, holds: bool) -> impl Iterator<Item = &'a [Expr]> {
        self.atoms().filter(move |atom| atom.relation == relation && atom.holds == holds).map(|atom| &atom.terms[..])
    }

    /// A sort that the term is in if it is defined.
    pub fn range(self, term: &Expr) -> SortId {
        let grammar = self.sorts.grammar;
        match term {
            Expr::Free(var) | Expr::Bound(var) => var.sort,
            Expr::Leaf(Term::Int(..) | Term::Big(..)) => self.sorts.of_results(true, false),
            Expr::Leaf(leaf) => grammar.sort_ids().find(|&sort| grammar.contains(sort, leaf)).unwrap_or(ANY),
            Expr::Apply(Symbolic::Production(ctor), _) => grammar.production(*ctor).sort,
            Expr::Apply(Symbolic::Lowest(sort) | Symbolic::Fresh(_, sort), _) => *sort,
            Expr::Apply(Symbolic::Lookup(map), _) => grammar.sort(*map).map().map_or(ANY, |map| map.value),
            Expr::Apply(Symbolic::Calculate, parts) => {
                let (numbers, truths) = self.results(&parts[0]);
                self.sorts.of_results(numbers, truths)
            }
            Expr::Apply(Symbolic::Substitute, parts) => {
                let own = self.range(&parts[0]);
                let survives = |&sort: &SortId| self.sorts.is_within(own, sort) && self.survives(sort, parts);
                [own].into_iter().chain(grammar.sort_ids()).find(survives).unwrap_or(ANY)
            }
            Expr::Apply(..) => ANY,
        }
    }

    pub(super) fn survives(self, sort: SortId, substitution: &[Expr]) -> bool {
        self.sorts.survives(sort, self.range(&substitution[1]), &|sort| self.fits(&substitution[2], sort))
    }

    /// Whether an operator may give a number, and whether it may give a truth value.
    pub(super) fn results(self, operator: &Expr) -> (bool, bool) {
        let grammar = self.sorts.grammar;
        let signs: Vec<Operator> = match (self.sign(operator), self.range(operator)) {
            (Some(sign), _) => vec![sign],
            (_, sort) if grammar.admits(sort, Head::NAME) || grammar.admits(sort, Head::VARIABLE) => {
                return (true, true);
            }
            (_, sort) => (grammar.ctors().filter(|&ctor| grammar.admits(sort, Head::of(ctor))))
                .filter_map(|ctor| grammar.production(ctor).primitive)
                .collect(),
        };
        let gives_number = |sign: &Operator| sign.level() > Operator::Equal.level();
        (signs.iter().any(gives_number), !signs.iter().all(gives_number))
    }

    pub fn sign(self, operator: &Expr) -> Option<Operator> {
        match operator.root() {
            Some(Symbolic::Sign(sign)) => Some(sign),
            _ => arithmetic::primitive(self.sorts.grammar, &as_constant(operator)?),
        }
    }

    /// Whether every term that it can stand for has one of these heads.
    pub(super) fn has_head(self, term: &Expr, heads: &[Head]) -> bool {
        match head(term) {
            Some(own) => heads.contains(&own),
            None => self.is_defined(term) && self.sorts.heads(self.range(term)).all(|own| heads.contains(&own)),
        }
    }

    pub(super) fn is_truth(self, term: &Expr) -> bool {
        let Some(truth) = &self.sorts.grammar.truth else { return false };
        truth.iter().any(|own| Expr::constant(own) == *term)
            || truth.iter().all(|own| own.ctor().is_some()) && self.has_head(term, &[truth[0].head(), truth[1].head()])
    }

    pub fn is_defined(self, term: &Expr) -> bool {
        match term {
            Expr::Apply(Symbolic::Lookup(map), _) => self.sorts.is_total(*map),
            Expr::Apply(Symbolic::Calculate, parts) => {
                let (Some(sign), operands) = (self.sign(&parts[0]), &parts[1..]) else { return false };
                let numbers = || operands.iter().all(|own| self.has_head(own, &[Head::INTEGER]));
                let truths = || operands.iter().all(|own| self.is_truth(own));
                let compares = || numbers() && self.sorts.grammar.truth.is_some();
                match (sign, operands) {
                    (Operator::Subtract, _) | (Operator::Add | Operator::Multiply, [_, _]) => numbers(),
                    (Operator::Divide | Operator::Remainder, [_, by]) => numbers() && self.are_apart(by, &zero()),
                    (Operator::Not, [_]) | (Operator::And | Operator::Or, [_, _]) => truths(),
                    (Operator::Equal | Operator::Unequal, [_, _]) => compares() || truths(),
                    (_, [_, _]) => sign.is_comparison() && compares(),
                    _ => false,
                }
            }
            _ => !term.is_partial(),
        }
    }

    /// Whether a well-formed term is a member of the sort.
    pub fn fits(self, term: &Expr, sort: SortId) -> bool {
        let grammar = self.sorts.grammar;
        let by_form = match (term, grammar.sort(sort).map()) {
            _ if sort == ANY => self.is_defined(term),
            (Expr::Leaf(leaf), _) => grammar.contains(sort, leaf),
            (Expr::Apply(Symbolic::Production(ctor), _), _) => match grammar.membership(sort, Head::of(*ctor)) {
                Membership::Matching(patterns) => patterns.iter().any(|pattern| {
                    self.matching(pattern, term).is_some_and(|parts| parts.iter().all(|part| self.follows(part)))
                }),
                membership => matches!(membership, Membership::Always),
            },
            (Expr::Apply(Symbolic::Empty, _), Some(_)) => true,
            (Expr::Apply(Symbolic::Update, parts), Some(map)) => {
                self.fits(&parts[0], sort) && self.fits(&parts[1], map.key) && self.fits(&parts[2], map.value)
            }
            _ => self.sorts.is_within(self.range(term), sort) && self.is_defined(term),
        };
        by_form
            || self.atoms().any(|atom| {
                matches!(atom.relation, Relation::Is(own) if self.sorts.is_within(own, sort))
                    && atom.holds
                    && atom.terms[0] == *term
            })
    }

    /// What it takes for a term to match a subset's pattern, if it has all the pattern's productions.
    pub(super) fn matching(self, pattern: &Term, term: &Expr) -> Option<Vec<Atom>> {
        match pattern {
            Term::Meta(meta, _) => Some(vec![Atom::new(Relation::Is(meta.sort), [term.clone()])]),
            _ if pattern.children().is_empty() => {
                Some(vec![Atom::pair(Relation::Equal, term, &Expr::constant(pattern))])
            }
            _ if pattern.ctor() != term.ctor() => None,
            _ => {
                let parts = pattern.children().iter().zip(term.parts()).map(|(own, part)| self.matching(own, part));
                Some(parts.collect::<Option<Vec<_>>>()?.concat())
            }
        }
    }

    pub fn has_binders(self, term: &Expr) -> bool {
        match term {
            Expr::Leaf(_) => false,
            Expr::Apply(Symbolic::Production(ctor), _) if !self.sorts.grammar.production(*ctor).binders.is_empty() => {
                true
            }
            Expr::Apply(Symbolic::Production(_) | Symbolic::Update | Symbolic::Empty | Symbolic::Undefined, parts) => {
                parts.iter().any(|part| self.has_binders(part))
            }
            Expr::Apply(Symbolic::Calculate, _) => false,
            _ => self.sorts.has_binders(self.range(term)),
        }
    }

    /// Whether two terms in normal form are equal. Updates of different keys may come in any order.
    pub fn are_same(self, left: &Expr, right: &Expr) -> bool {
        match (left, right) {
            (Expr::Apply(Symbolic::Update, parts), _) => self
                .take_out(right, &parts[1])
                .is_some_and(|(rest, value)| self.are_same(&parts[2], &value) && self.are_same(&parts[0], &rest)),
            (Expr::Apply(one, these), Expr::Apply(other, those)) => one == other && self.are_all_same(these, those),
            _ => left == right,
        }
    }

    pub fn are_all_same(self, these: &[Expr], those: &[Expr]) -> bool {
        these.len() == those.len() && these.iter().zip(those).all(|(one, other)| self.are_same(one, other))
    }

    /// The map as an update of `key`: what is updated, and the value.
    pub fn take_out(self, map: &Expr, key: &Expr) -> Option<(Expr, Expr)> {
        let (Some(Symbolic::Update), [below, own, value]) = (map.root(), map.parts()) else { return None };
        if own == key {
            return Some((below.clone(), value.clone()));
        }
        let (rest, found) = self.are_apart(own, key).then(|| self.take_out(below, key))??;
        Some((Expr::apply(Symbolic::Update, [rest, own.clone(), value.clone()]), found))
    }

    /// Whether their roots differ, so that they are not equal even up to bound names.
    pub(super) fn clash(self, left: &Expr, right: &Expr) -> bool {
        let cannot_be = |term: &Expr, rigid: &Expr| match head(rigid) {
            Some(head) => !self.sorts.grammar.admits(self.range(term), head),
            None => self.is_defined(term),
        };
        match (left.is_rigid(), right.is_rigid()) {
            (true, true) => left.root() != right.root() || left.root().is_none() && left != right,
            (false, true) => cannot_be(left, right),
            (true, false) => cannot_be(right, left),
            (false, false) => {
                self.sorts.are_disjoint(self.range(left), self.range(right))
                    && (self.is_defined(left) || self.is_defined(right))
            }
        }
    }

    pub fn are_apart(self, left: &Expr, right: &Expr) -> bool {
        let is_stated =
            |terms: &[Expr]| terms[0] == *left && terms[1] == *right || terms[0] == *right && terms[1] == *left;
        let parts = || left.parts().iter().zip(right.parts());
        self.clash(left, right)
            || left.ctor().is_some()
                && left.ctor() == right.ctor()
                && parts().any(|(one, other)| self.are_apart(one, other))
            || left.encloses(right)
            || right.encloses(left)
            || self.avoids(left, right)
            || self.avoids(right, left)
            || self.stated(Relation::Equal, false).any(is_stated)
    }

    /// Whether `name` was chosen so as not to occur in the term.
    pub(super) fn avoids(self, name: &Expr, term: &Expr) -> bool {
        matches!(name.root(), Some(Symbolic::Fresh(..)))
            && name.parts().iter().any(|part| part == term || part.encloses(term))
            && !self.sorts.may_hold(self.range(term), Head::MAP)
    }

    /// An equal term, with all done that the laws and the known equations can do.
    pub fn normal(self, term: &Expr) -> Expr {
        match term {
            Expr::Apply(root, parts) if !parts.is_empty() => {
                self.applied(*root, parts.iter().map(|part| self.normal(part)).collect())
            }
            _ => term.clone(),
        }
    }

    fn applied(self, root: Symbolic, mut parts: Vec<Expr>) -> Expr {
        let result = match root {
            Symbolic::Production(_) => return Expr::apply(root, parts),
            Symbolic::Update => {
                parts[0] = without(&parts[0], &parts[1]);
                None
            }
            Symbolic::Lookup(sort) => self.lookup(sort, &parts[0], &parts[1]),
            Symbolic::Substitute => self.substitute(&parts[0], &parts[1], &parts[2]),
            Symbolic::Calculate => self.sign(&parts[0]).and_then(|sign| {
                parts[0] = Expr::apply(Symbolic::Sign(sign), []);
                self.calculate(sign, &parts[1..])
            }),
            _ => None,
        };
        result.unwrap_or_else(|| {
            let term = Expr::apply(root, parts);
            let is_about = |sides: &&[Expr]| self.are_same(&sides[0], &term) && !sides[1].any(&|part| *part == term);
            self.stated(Relation::Equal, true).find(is_about).map_or_else(|| term.clone(), |sides| sides[1].clone())
        })
    }

    fn lookup(self, sort: SortId, map: &Expr, key: &Expr) -> Option<Expr> {
        match (map.root(), map.parts(), &self.sorts.grammar.sort(sort).map()?.default) {
            (Some(Symbolic::Update), [_, own, value], _) if own == key => Some(value.clone()),
            (Some(Symbolic::Update), [below, own, _], _) if self.are_apart(own, key) => {
                Some(self.applied(Symbolic::Lookup(sort), vec![below.clone(), key.clone()]))
            }
            (Some(Symbolic::Empty), _, Some(default)) => default.children().is_empty().then(|| Expr::constant(default)),
            (Some(Symbolic::Empty), _, None) => Some(Expr::undefined()),
            (.., None) if matches!(key.root(), Some(Symbolic::Lowest(_))) && self.are_same(&key.parts()[0], map) => {
                Some(Expr::undefined())
            }
            _ => None,
        }
    }

    /// A substitution goes into a production only where it is certain to rename nothing.
    fn substitute(self, body: &Expr, name: &Expr, value: &Expr) -> Option<Expr> {
        let grammar = self.sorts.grammar;
        if body == name {
            return Some(value.clone());
        } else if self.follows(&Atom::pair(Relation::Free, name, body).opposite()) {
            return Some(body.clone());
        }
        let ctor = body.ctor().filter(|_| body.size() * value.size() < LARGEST * 8)?;
        let renames_nothing = !self.has_binders(body)
            || self.follows(&Atom::new(Relation::Closed, [value.clone()]))
            || self.is_variable(value) && self.follows(&Atom::pair(Relation::Named, value, body).opposite());
        if !renames_nothing {
            return None;
        }
        let (production, mut parts) = (grammar.production(ctor), body.parts().to_vec());
        for (at, part) in parts.iter_mut().enumerate().filter(|(at, _)| !production.is_binder(*at)) {
            let binders: Vec<&Expr> = production.binders_over(at).map(|binder| &body.parts()[binder.name]).collect();
            if binders.iter().all(|binder| self.are_apart(binder, name)) {
                *part = self.applied(Symbolic::Substitute, vec![part.clone(), name.clone(), value.clone()]);
            } else if !binders.contains(&name) {
                return None;
            }
        }
        Some(Expr::apply(Symbolic::Production(ctor), parts))
    }

    pub(super) fn is_variable(self, term: &Expr) -> bool {
        self.has_head(term, &[Head::VARIABLE])
    }

    fn calculate(self, sign: Operator, operands: &[Expr]) -> Option<Expr> {
        let grammar = self.sorts.grammar;
        let is = |term: &Expr, number| *term == Expr::Leaf(Term::Int(number, Origin::NONE));
        let number = |term: &Expr| self.has_head(term, &[Head::INTEGER]).then(|| term.clone());
        let result = match (sign, operands) {
            (Operator::Divide | Operator::Remainder, [_, by]) if is(by, 0) => None,
            (Operator::Add | Operator::Subtract, [left, right]) if is(right, 0) => return number(left),
            (Operator::Add, [left, right]) if is(left, 0) => return number(right),
            (Operator::Multiply, [left, right]) if is(right, 1) => return number(left),
            (Operator::Multiply, [left, right]) if is(left, 1) => return number(right),
            (_, [left, right]) => {
                arithmetic::binary(grammar, &mut Budget::of(100), sign, &as_constant(left)?, &as_constant(right)?)
                    .ok()?
            }
            _ => arithmetic::unary(grammar, sign, &as_constant(&operands[0])?),
        };
        Some(result.as_ref().map_or_else(Expr::undefined, Expr::constant))
    }
}

/// The map without its updates of a key that is about to be updated again.
fn without(map: &Expr, key: &Expr) -> Expr {
    match (map.root(), map.parts()) {
        (Some(Symbolic::Update), [below, own, _]) if own == key => without(below, key),
        (Some(Symbolic::Update), [below, own, value]) => {
            Expr::apply(Symbolic::Update, [without(below, key), own.clone(), value.clone()])
        }
        _ => map.clone(),
    }
}

pub fn head(term: &Expr) -> Option<Head> {
    if let Expr::Leaf(leaf) = term { Some(leaf.head()) } else { term.ctor().map(Head::of) }
}

pub fn zero() -> Expr {
    Expr::Leaf(Term::Int(0, Origin::NONE))
}

fn as_constant(term: &Expr) -> Option<Term> {
    match term {
        Expr::Leaf(leaf) => Some(leaf.clone()),
        _ => term.ctor().filter(|_| term.parts().is_empty()).map(|ctor| Term::Atom(ctor, Origin::NONE)),
    }
}
