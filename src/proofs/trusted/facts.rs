//! The laws of facts: which make sense, which follow at once, and what each comes to.

use super::logic::{Atom, Expr, Fact, Formula, Height, Relation, Symbolic, Var};
use super::terms::{LARGEST, Laws, head};
use crate::syntax::computed::{ANY, DONE};
use crate::syntax::{Head, Membership, SortId, SortKind};

impl Laws<'_> {
    /// Whether the relation holds of the terms, which are in normal form.
    pub fn truth(self, atom: &Atom) -> Option<bool> {
        let is_it = |own: &&Atom| {
            own.relation == atom.relation
                && (own.height <= atom.height || !own.holds)
                && self.are_all_same(&own.terms, &atom.terms)
        };
        if let Some(known) = self.atoms().find(is_it) {
            return Some(known.holds);
        }
        let states = |relation, terms: &[Expr], holds| {
            self.atoms().any(|own| own.relation == relation && own.holds == holds && own.terms == terms)
        };
        let has_no_variables = |term: &Expr| match term {
            Expr::Leaf(leaf) => leaf.head() != Head::VARIABLE,
            _ => !self.sorts.may_hold(self.range(term), Head::VARIABLE),
        };
        let (yes, no) = match (atom.relation, &atom.terms[..]) {
            (Relation::Equal, [left, right]) => (self.are_same(left, right), self.are_apart(left, right)),
            (Relation::Alike, [left, right]) => (self.are_same(left, right), self.clash(left, right)),
            (Relation::Is(sort), [term]) => (self.fits(term, sort), self.cannot_fit(term, sort)),
            (Relation::Among, [term, choices @ ..]) => {
                (choices.contains(term), choices.iter().all(|choice| self.are_apart(term, choice)))
            }
            (Relation::Less, [Expr::Leaf(left), Expr::Leaf(right)]) => {
                return Some(left.as_integer()? < right.as_integer()?);
            }
            (Relation::Less, [left, right]) => {
                (false, left == right || states(Relation::Less, &[right.clone(), left.clone()], true))
            }
            (Relation::Named, [name, term]) => (false, has_no_variables(term) || self.avoids(name, term)),
            (Relation::Free, [name, term]) => {
                let is_absent = || self.follows(&Atom::pair(Relation::Named, name, term).opposite());
                (false, states(Relation::Closed, &atom.terms[1..], true) || is_absent())
            }
            (Relation::Closed, [term]) => (has_no_variables(term), self.is_variable(term)),
            (Relation::Smaller, [part, whole]) => (whole.encloses(part), false),
            (Relation::Entries(..) | Relation::Keys(..), [part, whole]) => {
                (self.are_same(part, whole) || part.root() == Some(Symbolic::Empty), false)
            }
            _ => (false, false),
        };
        (yes || no).then_some(yes)
    }

    fn cannot_fit(self, term: &Expr, sort: SortId) -> bool {
        match head(term) {
            Some(_) if term.parts().is_empty() => !self.fits(term, sort),
            Some(head) => !self.sorts.grammar.admits(sort, head),
            None => term.is_rigid() || self.sorts.are_disjoint(self.range(term), sort),
        }
    }

    /// Simpler atoms that all hold exactly when this one does.
    pub fn parts(self, atom: &Atom) -> Option<Vec<Atom>> {
        let grammar = self.sorts.grammar;
        let like =
            |relation, left: &Expr, right: &Expr| Atom { holds: atom.holds, ..Atom::pair(relation, left, right) };
        let binds = |term: &Expr| term.ctor().is_none_or(|ctor| !grammar.production(ctor).binders.is_empty());
        Some(match (atom.relation, &atom.terms[..], atom.holds) {
            (Relation::Alike, [left, right], _) if !self.has_binders(left) || !self.has_binders(right) => {
                vec![like(Relation::Equal, left, right)]
            }
            (Relation::Alike, [left, _], _) if binds(left) => return None,
            (relation @ (Relation::Equal | Relation::Alike), [left, right], holds)
                if left.ctor().is_some() && left.ctor() == right.ctor() =>
            {
                let pairs = left.parts().iter().zip(right.parts()).filter(|(one, other)| one != other);
                let pairs: Vec<Atom> = pairs.map(|(one, other)| like(relation, one, other)).collect();
                return (holds || pairs.len() == 1).then_some(pairs);
            }
            (Relation::Is(sort), [term], true) => match grammar.membership(sort, Head::of(term.ctor()?)) {
                Membership::Matching(patterns) if patterns.len() == 1 => self.matching(&patterns[0], term)?,
                _ => return None,
            },
            (Relation::Among, [term, choices @ ..], holds) if !holds || choices.len() == 1 => {
                choices.iter().map(|choice| like(Relation::Equal, term, choice)).collect()
            }
            (Relation::Free | Relation::Named, [name, term], _) if self.is_variable(term) => {
                vec![like(Relation::Equal, name, term)]
            }
            (Relation::Named, [name, term], false) if term.ctor().is_some() => {
                term.parts().iter().map(|part| like(Relation::Named, name, part)).collect()
            }
            (Relation::Free, [name, term], false) => {
                let mut found = Vec::new();
                for (part, binders) in self.scopes(term)?.into_iter().filter(|(_, binders)| !binders.contains(&name)) {
                    if !binders.iter().all(|binder| self.are_apart(binder, name)) {
                        return None;
                    }
                    found.push(like(Relation::Free, name, part));
                }
                found
            }
            (Relation::Closed, [term], true) if !binds(term) => {
                term.parts().iter().map(|part| Atom::new(Relation::Closed, [part.clone()])).collect()
            }
            _ => return None,
        })
    }

    /// Each part of a production that is no binder, with the binders over it.
    pub fn scopes(self, term: &Expr) -> Option<Vec<(&Expr, Vec<&Expr>)>> {
        let (production, parts) = (self.sorts.grammar.production(term.ctor()?), term.parts());
        let scope = |at: usize| (&parts[at], production.binders_over(at).map(|own| &parts[own.name]).collect());
        Some((0..parts.len()).filter(|&at| !production.is_binder(at)).map(scope).collect())
    }

    pub fn follows(self, atom: &Atom) -> bool {
        match self.truth(atom) {
            Some(truth) => truth == atom.holds,
            None => self.parts(atom).is_some_and(|parts| parts.iter().all(|part| self.follows(part))),
        }
    }

    /// What else is true when a lookup or a calculation has a value.
    pub(super) fn consequence(self, atom: &Atom) -> Option<Atom> {
        let (Relation::Equal, true, [call, value]) = (atom.relation, atom.holds, &atom.terms[..]) else { return None };
        if !call.is_partial() || !self.is_defined(value) {
            None
        } else if !self.fits(value, self.range(call)) {
            Some(Atom::new(Relation::Is(self.range(call)), [value.clone()]))
        } else if call.root() == Some(Symbolic::Calculate) && !self.results(&call.parts()[0]).0 && !self.is_truth(value)
        {
            let truths = self.sorts.grammar.truth.iter().flatten().map(Expr::constant);
            Some(Atom::new(Relation::Among, [value.clone()].into_iter().chain(truths).collect::<Vec<_>>()))
        } else {
            None
        }
    }

    /// Whether each part of the term is of the sort that its place asks for, and each variable is in `scope`.
    pub fn is_formed(self, term: &Expr, scope: &dyn Fn(&Expr) -> bool) -> bool {
        let grammar = self.sorts.grammar;
        let (root, parts) = match term {
            Expr::Free(var) | Expr::Bound(var) => return scope(term) && self.has_laws(var.sort),
            Expr::Leaf(leaf) => return leaf.head() < Head::MAP,
            Expr::Apply(root, parts) => (*root, &parts[..]),
        };
        let fit = |sorts: &[SortId]| {
            sorts.len() == parts.len() && parts.iter().zip(sorts).all(|(part, sort)| self.fits(part, *sort))
        };
        parts.iter().all(|part| self.is_formed(part, scope))
            && match (root, parts) {
                (Symbolic::Production(ctor), _) => {
                    let production = grammar.production(ctor);
                    (production.sort != ANY || ctor == DONE) && fit(&production.holes)
                }
                (Symbolic::Undefined | Symbolic::Empty | Symbolic::Sign(_), []) => true,
                (Symbolic::Update, [_, _, _]) => grammar.sort_ids().any(|sort| self.fits(term, sort)),
                (Symbolic::Lookup(sort), _) => grammar.sort(sort).map().is_some_and(|map| fit(&[sort, map.key])),
                (Symbolic::Substitute, [body, name, _]) => {
                    let reached = self.sorts.reached(self.range(body));
                    fit(&[ANY; 3]) && self.is_variable(name) && reached.iter().all(|&sort| self.survives(sort, parts))
                }
                (Symbolic::Calculate, [_, operands @ ..]) => {
                    matches!(operands.len(), 1 | 2) && operands.iter().all(|operand| self.is_defined(operand))
                }
                (Symbolic::Lowest(sort), [map]) => grammar.sort(sort).kind == SortKind::Address && self.is_map(map),
                (Symbolic::Fresh(_, sort), _) => grammar.sort(sort).kind == SortKind::Variable,
                _ => false,
            }
    }

    fn has_laws(self, sort: SortId) -> bool {
        let grammar = self.sorts.grammar;
        !grammar.is_context(sort) && grammar.sort(sort).map().is_none_or(|map| map.other_entries.is_empty())
    }

    fn is_map(self, term: &Expr) -> bool {
        matches!(term.root(), Some(Symbolic::Update | Symbolic::Empty))
            || self.sorts.grammar.sort(self.range(term)).map().is_some()
    }

    /// The sort of each term of a judgement.
    pub fn signature(self, relation: Relation) -> Vec<SortId> {
        let Relation::Derives(judged) = relation else { return Vec::new() };
        let judgement = self.sorts.language.judgement(judged.judgement);
        let parts = judgement.inputs.iter().chain(judgement.outputs.iter().filter(|_| !judged.fails));
        parts.map(|part| self.sorts.grammar.whole(part.sort)).chain(judged.fails.then_some(ANY)).collect()
    }

    fn makes_sense(self, atom: &Atom) -> bool {
        let (grammar, terms) = (self.sorts.grammar, &atom.terms[..]);
        let are_defined = terms.iter().all(|term| self.is_defined(term));
        match (atom.relation, terms) {
            (Relation::Derives(judged), _) => {
                let (sorts, judgement) =
                    (self.signature(atom.relation), self.sorts.language.judgement(judged.judgement));
                let is_end = |at: usize| at >= judgement.inputs.len() && terms[at].ctor() == Some(DONE);
                sorts.len() == terms.len() && (0..terms.len()).all(|at| self.fits(&terms[at], sorts[at]) || is_end(at))
            }
            // The engine takes any map for one of any sort.
            (Relation::Equal | Relation::Alike, [_, _]) => {
                let is_of = |term: &Expr, sort| self.fits(term, sort) || self.range(term) == sort;
                !terms.iter().all(|term| self.is_map(term))
                    || grammar.sort_ids().any(|sort| terms.iter().all(|term| is_of(term, sort)))
            }
            (Relation::Is(sort), [_]) => self.has_laws(sort),
            (Relation::Among, [_, choices @ ..]) => {
                are_defined && !choices.iter().any(|choice| self.has_binders(choice) || self.is_map(choice))
            }
            (Relation::Less, [_, _]) => terms.iter().all(|term| self.has_head(term, &[Head::INTEGER])),
            (Relation::Free | Relation::Named, [name, _]) => are_defined && self.is_variable(name),
            (Relation::Closed, [_]) => are_defined,
            (
                Relation::Entries(one, other) | Relation::Keys(one, other) | Relation::Typed(one, other),
                [left, right],
            ) => {
                let (Some(this), Some(that)) = (grammar.sort(one).map(), grammar.sort(other).map()) else {
                    return false;
                };
                let compares_values = !matches!(atom.relation, Relation::Keys(..));
                this.key == that.key
                    && this.default.is_none()
                    && that.default.is_none()
                    && !(compares_values && self.sorts.has_binders(this.value))
                    && self.fits(left, one)
                    && self.fits(right, other)
            }
            _ => false,
        }
    }

    /// Whether a fact may be stated. `bound` has the variables that are quantified around it.
    pub fn is_sensible(self, fact: &Fact, bound: &[Var], is_free: &dyn Fn(Var) -> bool) -> bool {
        let inside = |outer: &[Var], more: &[Var]| {
            let is_new = |(at, var): (usize, &Var)| !outer.contains(var) && !more[..at].contains(var);
            more.iter().enumerate().all(is_new).then(|| [outer, more].concat())
        };
        let are_sensible =
            |facts: &[Fact], bound: &[Var]| facts.iter().all(|own| self.is_sensible(own, bound, is_free));
        match fact {
            Fact::Atom(atom) => {
                let scope = |term: &Expr| match term {
                    Expr::Free(var) => is_free(*var),
                    _ => bound.iter().any(|var| Expr::Bound(*var) == *term),
                };
                atom.height == Height::Any
                    && atom.terms.iter().all(|term| term.size() <= LARGEST && self.is_formed(term, &scope))
                    && self.makes_sense(atom)
            }
            Fact::Formula(formula) => {
                let Formula { all, given, alternatives } = &**formula;
                inside(bound, all).is_some_and(|bound| {
                    are_sensible(given, &bound)
                        && alternatives
                            .iter()
                            .all(|own| inside(&bound, &own.some).is_some_and(|bound| are_sensible(&own.facts, &bound)))
                })
            }
        }
    }
}
