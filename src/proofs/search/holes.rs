//! Matching with holes: the terms that a rule, a lemma or the target is still to be used with.

use crate::proofs::trusted::{Atom, Expr, Fact, Goal, Relation, Step, Symbolic, Var, zero};
use crate::syntax::{Origin, SortId, SortKind, Term};

/// Holes are quantified variables with numbers from here on.
const FIRST: u32 = 1 << 30;

/// A way to meet some facts, as far as it has come.
#[derive(Clone, Default)]
pub struct Plan {
    values: Vec<Option<Expr>>,
    /// The facts that were proved on their own, and the steps that did it.
    pub proved: Vec<Fact>,
    pub proofs: Vec<Step>,
    /// The uses of rules and lemmas, each before those that give its premises.
    pub uses: Vec<Step>,
    /// The greatest age among the facts that it matched.
    pub age: u8,
}

/// What a match leaves over.
#[derive(Default)]
pub struct Leftovers {
    /// What must hold too, and cannot be told before more holes are filled.
    pub later: Vec<Atom>,
    /// Case distinctions after which a match that failed might succeed.
    pub hints: Vec<Step>,
}

pub fn hole(term: &Expr) -> Option<Var> {
    match term {
        Expr::Bound(var) if (FIRST..u32::MAX).contains(&var.id) => Some(*var),
        _ => None,
    }
}

pub fn has_holes(term: &Expr) -> bool {
    term.any(&|part| hole(part).is_some())
}

pub fn first_hole(term: &Expr) -> Option<Var> {
    hole(term).or_else(|| term.parts().iter().find_map(first_hole))
}

/// If one map is updated at a hole and the other at several keys: that hole, and those keys.
pub fn keys_for(left: &Expr, right: &Expr) -> Option<(Var, Vec<Expr>)> {
    let is_update = |map: &&Expr| map.root() == Some(Symbolic::Update);
    [(left, right), (right, left)].into_iter().find_map(|(one, other)| {
        let key = hole(&Some(one).filter(is_update)?.parts()[1])?;
        let updates = std::iter::successors(Some(other), |map| map.parts().first()).take_while(is_update);
        let keys: Vec<Expr> = updates.map(|map| map.parts()[1].clone()).collect();
        (keys.len() > 1 && !keys.iter().any(has_holes)).then_some((key, keys))
    })
}

pub fn cases_on(var: Var) -> Step {
    Step::Cases(Atom::new(Relation::Is(var.sort), [Expr::Free(var)]))
}

impl Plan {
    pub fn holes(&mut self, variables: &[Var]) -> Vec<Expr> {
        let mut make = |var: &Var| {
            self.values.push(None);
            Expr::Bound(Var { id: FIRST + self.values.len() as u32 - 1, ..*var })
        };
        variables.iter().map(&mut make).collect()
    }

    pub fn set(&mut self, hole: Var, value: Expr) {
        self.values[(hole.id - FIRST) as usize] = Some(value);
    }

    fn filled(&self, term: &Expr) -> Expr {
        term.replace(&|own| Some(self.filled(self.values[(hole(own)?.id - FIRST) as usize].as_ref()?)))
    }

    pub fn resolve(&self, goal: &Goal, term: &Expr) -> Expr {
        goal.normal(&self.filled(term))
    }

    /// The same, with any term at all in each hole that is left.
    pub fn complete(&self, goal: &Goal, term: &Expr) -> Expr {
        goal.normal(&self.filled(term).replace(&|own| any_term(goal, hole(own)?.sort, 4)))
    }

    /// Matches the terms of two atoms. The maps come last, since it takes their keys to match them.
    pub fn unify_all(&mut self, goal: &Goal, these: &[Expr], those: &[Expr], rest: &mut Leftovers) -> bool {
        let is_map =
            |(one, other): &(&Expr, &Expr)| [one, other].iter().all(|own| own.root() == Some(Symbolic::Update));
        let pairs = || these.iter().zip(those);
        pairs()
            .filter(|pair| !is_map(pair))
            .chain(pairs().filter(is_map))
            .all(|(one, other)| self.unify(goal, one, other, rest))
    }

    pub fn unify(&mut self, goal: &Goal, left: &Expr, right: &Expr, rest: &mut Leftovers) -> bool {
        let (left, right, laws) = (self.resolve(goal, left), self.resolve(goal, right), goal.laws());
        if laws.are_same(&left, &right) {
            return true;
        }
        match (hole(&left), hole(&right)) {
            (Some(one), Some(other)) if laws.sorts.is_within(one.sort, other.sort) => {
                return self.bind(goal, other, left, rest);
            }
            (Some(one), _) => return self.bind(goal, one, right, rest),
            (_, Some(other)) => return self.bind(goal, other, left, rest),
            _ => {}
        }
        if keys_for(&left, &right).is_some() {
            rest.later.push(Atom::pair(Relation::Equal, &left, &right));
            return true;
        }
        for (one, other) in [(&left, &right), (&right, &left)] {
            match (one, other.parts()) {
                (Expr::Apply(Symbolic::Update, parts), [_, key, _]) if other.root() == one.root() => {
                    if let Some((below, value)) = laws.take_out(other, &parts[1]) {
                        return self.unify(goal, &parts[2], &value, rest) && self.unify(goal, &parts[0], &below, rest);
                    } else if !has_holes(key) && !has_holes(&parts[1]) {
                        rest.hints.push(Step::Decide(Atom::pair(Relation::Equal, key, &parts[1])));
                    }
                }
                (Expr::Free(_), _) if matches!(other, Expr::Leaf(_)) => {
                    rest.hints.push(Step::Decide(Atom::pair(Relation::Equal, one, other)));
                }
                (Expr::Free(var), _) if other.is_rigid() => rest.hints.push(cases_on(*var)),
                _ => {}
            }
        }
        if left.root().is_some() && left.root() == right.root() && left.parts().len() == right.parts().len() {
            return self.unify_all(goal, left.parts(), right.parts(), rest);
        }
        let may_change = |term: &Expr| term.is_function() && term.root() != Some(Symbolic::Update) && has_holes(term);
        let is_open = may_change(&left) || may_change(&right);
        rest.later.extend(is_open.then(|| Atom::pair(Relation::Equal, &left, &right)));
        is_open
    }

    fn bind(&mut self, goal: &Goal, var: Var, value: Expr, rest: &mut Leftovers) -> bool {
        let member = Atom::new(Relation::Is(var.sort), [value.clone()]);
        match goal.laws().truth(&member) {
            Some(false) => return false,
            _ if value.any(&|part| *part == Expr::Bound(var)) => return false,
            Some(true) => {}
            None if has_holes(&value) => rest.later.push(member),
            None => {
                rest.hints.extend(what_decides(goal, &value));
                return false;
            }
        }
        self.set(var, value);
        true
    }
}

/// The case distinction that may tell which sort a term is of, or whether it is defined.
pub fn what_decides(goal: &Goal, term: &Expr) -> Option<Step> {
    match (term, term.parts()) {
        (Expr::Free(var), _) | (Expr::Apply(Symbolic::Calculate, _), [Expr::Free(var), ..]) => Some(cases_on(*var)),
        (Expr::Apply(Symbolic::Calculate, _), [_, _, by]) if !goal.laws().are_apart(by, &zero()) => {
            Some(Step::Decide(Atom::pair(Relation::Equal, by, &zero())))
        }
        _ => None,
    }
}

/// The terms of a sort that the goal speaks of, those of its target first.
pub fn candidates(goal: &Goal, sort: SortId) -> Vec<Expr> {
    let wanted = goal.target().iter().flat_map(|alternative| &alternative.facts).flat_map(Fact::atoms);
    let mut pending: Vec<&Expr> = wanted.chain(goal.laws().atoms()).flat_map(|atom| &atom.terms).collect();
    let mut found = Vec::new();
    pending.reverse();
    while let Some(term) = pending.pop() {
        pending.extend(term.parts().iter().rev());
        if !term.any(&|part| matches!(part, Expr::Bound(_))) && goal.laws().fits(term, sort) && !found.contains(term) {
            found.push(term.clone());
        }
    }
    found
}

/// Some member of the sort, no deeper than `depth`.
pub fn any_term(goal: &Goal, sort: SortId, depth: u32) -> Option<Expr> {
    let grammar = goal.theory.sorts.grammar;
    let mut free = goal.variables().iter().filter(|(_, value)| value.is_none()).map(|(var, _)| Expr::Free(*var));
    if let Some(found) = free.find(|term| goal.laws().fits(term, sort)) {
        return Some(found);
    }
    let leaf = match grammar.sort(sort).kind {
        _ if goal.laws().fits(&zero(), sort) => return Some(zero()),
        SortKind::Map(_) => return Some(Expr::apply(Symbolic::Empty, [])),
        SortKind::Variable => grammar.variable(sort, goal.theory.sorts.letter(sort).as_str()),
        SortKind::Name => Term::Name(goal.theory.sorts.letter(sort), Origin::NONE),
        SortKind::Address => Term::Address(0, Origin::NONE),
        _ => {
            let stand_in = Expr::Bound(Var { id: FIRST, sort, name: goal.theory.sorts.letter(sort) });
            let ways = goal.theory.ways(goal.laws(), &Atom::new(Relation::Is(sort), [stand_in]))?;
            let way = ways.iter().min_by_key(|way| way.body.some.len()).filter(|_| depth > 0)?;
            let parts: Option<Vec<Expr>> =
                way.body.some.iter().map(|var| any_term(goal, var.sort, depth - 1)).collect();
            return Some(way.body.facts[0].atom()?.terms[1].fill(&way.body.some, &parts?));
        }
    };
    Some(Expr::Leaf(leaf))
}
