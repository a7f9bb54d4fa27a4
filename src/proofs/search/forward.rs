//! What can be learnt from the facts: uses of lemmas and of the induction hypothesis, and case distinctions.

use std::rc::Rc;

use super::backward::{goes_backward, inputs, subject, wants};
use super::holes::{Plan, candidates, first_hole};
use super::{Node, Search, is_hypothesis};
use crate::proofs::trusted::{Atom, Expr, Fact, Formula, Goal, Relation, Source, Step, Symbolic, Var};

/// A fact's age is the number of steps that led to it. One that is older than this leads to no other.
const OLDEST: u8 = 4;
const MOST_INSTANCES: usize = 24;
/// How often one branch may take apart a variable of a sort that has endless terms.
const MOST_SPLITS: u8 = 3;

/// A step that adds to what is known.
#[derive(Clone)]
pub struct Move {
    pub step: Step,
    /// That of the facts that it gives.
    pub age: u8,
    /// The number of the fact that it takes apart, or of the formula that it uses.
    pub about: Option<u32>,
}

impl<'t> Search<'_, 't> {
    /// Each formula that may be used, with a number that tells it from the others.
    pub(super) fn sources(&self, goal: &Goal) -> Vec<(u32, Source, Rc<Formula>)> {
        let mut found = Vec::new();
        for known in goal.laws().known {
            if let Fact::Formula(formula) = &known.fact
                && (self.means.hypothesis || !is_hypothesis(formula))
            {
                found.push((known.id, Source::Known(formula.clone()), formula.clone()));
            }
        }
        let mut number = u32::MAX;
        for lemma in &self.means.lemmas {
            for (part, formula) in lemma.statement().parts().iter().enumerate() {
                found.push((number, Source::Lemma(lemma.clone(), part), formula.clone()));
                number -= 1;
            }
        }
        found
    }

    /// The terms of which the formula's hypotheses are known, each with the age of those facts.
    pub fn instances(&mut self, node: &Node<'t>, formula: &Formula) -> Vec<(Vec<Expr>, u8)> {
        let (goal, mut start) = (&node.goal, Plan::default());
        let holes = start.holes(&formula.all);
        let instance = formula.instance(&holes);
        let mut plans = Vec::new();
        self.solve(node, &wants(&instance.given, 0), &start, &mut |_, plan| {
            plans.push(plan.clone());
            plans.len() >= 4 * MOST_INSTANCES
        });
        let denials = instance.alternatives.iter().flat_map(|own| &own.facts).map(super::have);
        let denials: Vec<Rc<Formula>> = denials.filter(|own| own.alternatives.is_empty()).collect();
        let mut found: Vec<(Vec<Expr>, u8)> = Vec::new();
        plans.reverse();
        while let Some(plan) = plans.pop().filter(|_| found.len() < MOST_INSTANCES && self.spend(1)) {
            let values: Vec<Expr> = holes.iter().map(|hole| plan.resolve(goal, hole)).collect();
            let Some(hole) = values.iter().find_map(first_hole) else {
                if !found.iter().any(|(own, _)| *own == values) && !self.is_met(node, &formula.instance(&values)) {
                    found.push((values, plan.age));
                }
                continue;
            };
            // A denial is of use where what it denies is known.
            let before = plans.len();
            for denial in &denials {
                let mut plan = plan.clone();
                let given = denial.instance(&plan.holes(&denial.all)).given;
                self.solve(node, &wants(&given, 0), &plan, &mut |_, plan| {
                    plans.extend(first_hole(&plan.resolve(goal, &Expr::Bound(hole))).is_none().then(|| plan.clone()));
                    false
                });
            }
            if plans.len() == before && (denials.is_empty() || !formula.given.is_empty()) && !goes_backward(formula) {
                for (at, guess) in candidates(goal, hole.sort).into_iter().enumerate().take(MOST_INSTANCES / 2).rev() {
                    let mut plan = plan.clone();
                    // The first guess is the likeliest, so the others count as further off.
                    plan.age = plan.age.max(if at == 0 { 0 } else { 2 });
                    plan.set(hole, guess);
                    plans.push(plan);
                }
            }
        }
        found
    }

    /// Whether what a formula concludes is known already.
    fn is_met(&mut self, node: &Node<'t>, instance: &Formula) -> bool {
        instance.alternatives.iter().any(|alternative| {
            let mut plan = Plan::default();
            let holes = plan.holes(&alternative.some);
            let facts = alternative.map(&|term| term.fill(&alternative.some, &holes)).facts;
            self.solve(node, &wants(&facts, 0), &plan, &mut |_, _| true)
        })
    }

    /// The uses of formulas that give something new: those with one alternative at most, and the others.
    pub(super) fn uses(&mut self, node: &Node<'t>) -> (Vec<Move>, Vec<Move>) {
        let (mut certain, mut branching, hints) = (Vec::new(), Vec::new(), self.hints.len());
        for (number, source, formula) in self.sources(&node.goal) {
            let is_spelt_out = |var: &Var| {
                let matched = formula.given.iter().filter_map(Fact::atom).filter(|atom| atom.holds);
                matched.flat_map(|atom| &atom.terms).any(|term| term.any(&|part| *part == Expr::Bound(*var)))
            };
            if goes_backward(&formula) && !formula.all.iter().all(is_spelt_out) {
                continue;
            }
            for (values, age) in self.instances(node, &formula) {
                if age < OLDEST && !node.has_used(number, &values) {
                    let list = if formula.alternatives.len() > 1 { &mut branching } else { &mut certain };
                    list.push(Move { step: Step::Use(source.clone(), values), age: age + 1, about: Some(number) });
                }
            }
        }
        self.hints.truncate(hints);
        (certain, branching)
    }

    /// Each fact that can be taken apart, with the number of ways that are not ruled out at a glance.
    fn inversions<'n>(&self, node: &'n Node<'t>) -> Vec<(&'n Atom, usize, Move)> {
        let (laws, mut found) = (node.goal.laws(), Vec::new());
        for known in laws.known.iter().filter(|known| !node.opened.contains(&known.id) && node.age(known.id) <= OLDEST)
        {
            let Some(atom) = known.fact.atom().filter(|atom| atom.relation != Relation::Closed) else { continue };
            if matches!(atom.relation, Relation::Derives(own) if !self.means.inverts && !laws.sorts.language.is_function(own.judgement))
            {
                continue;
            }
            let Some(ways) = node.goal.theory.ways(laws, atom) else { continue };
            let count = ways
                .iter()
                .filter(|way| !atom.terms.iter().zip(&way.terms).any(|(one, other)| laws.are_apart(one, other)));
            // The parts of a fact have its number, so only a judgement, which has none, is told by it.
            let is_judgement = !matches!(atom.relation, Relation::Is(_) | Relation::Among);
            let (step, age) = (Step::Cases(atom.clone()), node.age(known.id) + 1);
            found.push((atom, count.count(), Move { step, age, about: is_judgement.then_some(known.id) }));
        }
        found
    }

    /// A fact that can hold in one way at most.
    pub(super) fn certain_inversion(&self, node: &Node<'t>) -> Option<Move> {
        let certain = self.inversions(node).into_iter().filter(|(_, count, _)| *count <= 1);
        certain.min_by_key(|(_, count, own)| (*count, own.age)).map(|(.., own)| own)
    }

    /// The case distinction that is most likely to help. None makes a goal harder to prove, so none is taken back.
    pub(super) fn distinction(&self, node: &Node<'t>, uses: Vec<Move>) -> Option<Move> {
        let (goal, laws) = (&node.goal, node.goal.laws());
        let plain = |step: Step| Move { step, age: 1, about: None };
        let mut options: Vec<((u8, u8, usize), Move)> = Vec::new();
        for (atom, count, own) in self.inversions(node) {
            let has_form = inputs(goal, atom).iter().any(Expr::is_rigid);
            let is_narrow = subject(goal, atom).is_some_and(
                |term| matches!(term, Expr::Free(var) if !laws.signature(atom.relation).contains(&var.sort)),
            );
            let class = match atom.relation {
                Relation::Derives(_) if has_form && own.age <= 1 => 0,
                Relation::Derives(_) if has_form && own.age < OLDEST => 5,
                Relation::Derives(_) if is_narrow && own.age < OLDEST => 6,
                Relation::Derives(_) if own.age <= 1 && subject(goal, atom).is_some_and(|own| !own.is_function()) => 8,
                Relation::Derives(_) => continue,
                Relation::Less => 6,
                _ => 3,
            };
            options.push(((class, own.age, count), own));
        }
        options.extend(undecided_key(goal).map(|atom| ((1, 0, 0), plain(Step::Decide(atom)))));
        options.extend(uses.into_iter().map(|own| ((if own.age > 2 { 6 } else { 2 }, own.age, 0), own)));
        // A calculation on truth values is decided by trying them.
        let calculations =
            laws.atoms().map(|atom| &atom.terms[0]).filter(|own| own.root() == Some(Symbolic::Calculate));
        for operand in calculations.flat_map(Expr::parts) {
            if let Expr::Free(var) = operand
                && laws
                    .sorts
                    .grammar
                    .truth
                    .as_ref()
                    .is_some_and(|truth| laws.sorts.grammar.contains(var.sort, &truth[0]))
                && laws.sorts.heads(var.sort).count() == 2
            {
                options.push(((6, 0, 0), plain(super::holes::cases_on(*var))));
            }
        }
        for hint in &self.hints {
            let class = match hint {
                Step::Decide(atom) if laws.truth(atom).is_none() => 4,
                Step::Cases(atom) => match goal.theory.ways(laws, atom) {
                    Some(ways) if ways.iter().all(|way| way.body.some.is_empty()) => 2,
                    Some(ways) if ways.len() > 1 && node.splits < MOST_SPLITS => 7,
                    _ => continue,
                },
                _ => continue,
            };
            options.push(((class, 0, 0), plain(hint.clone())));
        }
        options.into_iter().min_by_key(|(order, _)| *order).map(|(_, own)| own)
    }
}

/// An equation between two names, for want of which a lookup or a substitution cannot go on.
fn undecided_key(goal: &Goal) -> Option<Atom> {
    let laws = goal.laws();
    let wanted = goal.target().iter().flat_map(|alternative| &alternative.facts).filter_map(Fact::atom);
    let mut pending: Vec<Expr> = laws.atoms().chain(wanted).flat_map(|atom| &atom.terms).cloned().collect();
    let mut pairs: Vec<(Expr, Expr)> = Vec::new();
    for atom in laws.atoms().filter(|atom| atom.relation == Relation::Free && !atom.holds) {
        let binders = laws.scopes(&atom.terms[1]).into_iter().flatten().flat_map(|(_, binders)| binders);
        pairs.extend(binders.map(|binder| (binder.clone(), atom.terms[0].clone())));
    }
    while let Some(term) = pending.pop() {
        let normal = if term.is_function() && !term.is_partial() { goal.normal(&term) } else { term };
        match (normal.root(), normal.parts()) {
            (Some(Symbolic::Lookup(_)), [map, key]) if map.root() == Some(Symbolic::Update) => {
                let stuck = goal.normal(&normal);
                let map = if stuck.root() == normal.root() { &stuck.parts()[0] } else { map };
                pairs.extend(map.parts().get(1).map(|own| (own.clone(), key.clone())));
            }
            (Some(Symbolic::Substitute), [body, name, _]) => {
                let binders = laws.scopes(body).into_iter().flatten().flat_map(|(_, binders)| binders);
                let is_name = laws.range(body) == laws.range(name);
                pairs.extend(binders.chain(is_name.then_some(body)).map(|own| (own.clone(), name.clone())));
            }
            _ => {}
        }
        pending.extend(normal.parts().iter().cloned());
    }
    let atoms = pairs.iter().map(|(one, other)| Atom::pair(Relation::Equal, one, other));
    let is_closed = |atom: &Atom| !atom.terms.iter().any(|term| term.any(&|part| matches!(part, Expr::Bound(_))));
    atoms.into_iter().find(|atom| is_closed(atom) && laws.truth(atom).is_none())
}
