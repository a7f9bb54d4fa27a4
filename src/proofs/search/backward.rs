//! Meets facts from the conclusion up: by what is known, by a rule, or by a lemma.

use std::rc::Rc;

use super::holes::{Leftovers, Plan, any_term, candidates, first_hole, has_holes, hole, keys_for, what_decides};
use super::{Node, Search, have};
use crate::proofs::trusted::{Atom, Expr, Fact, Formula, Goal, Height, Relation, Step, Symbolic, Var};

/// How much a derivation may cost on its longest path. A rule costs 1.
pub const DEPTH: u8 = 10;
const LEMMA_COST: u8 = 2;
/// A rule such as subsumption applies to every term, and so to its own premise.
const GENERAL_RULE_COST: u8 = 3;
const MOST_GUESSES: usize = 6;

#[derive(Clone)]
pub struct Want {
    pub fact: Fact,
    /// At 0, only what is known will do.
    pub depth: u8,
    /// Whether it is a lemma's hypothesis, which is derived only once its inputs are known.
    pub is_hypothesis: bool,
}

/// Takes a plan that meets all that was wanted, and says whether to stop.
pub type Found<'f, 'a, 't> = &'f mut dyn FnMut(&mut Search<'a, 't>, &Plan) -> bool;

pub fn wants(facts: &[Fact], depth: u8) -> Vec<Want> {
    facts.iter().map(|fact| Want { fact: fact.clone(), depth, is_hypothesis: false }).collect()
}

fn open_hole(fact: &Fact) -> Option<Var> {
    fact.atoms().into_iter().flat_map(|atom| &atom.terms).find_map(first_hole)
}

pub fn subject<'e>(goal: &Goal, atom: &'e Atom) -> Option<&'e Expr> {
    let Relation::Derives(judged) = atom.relation else { return None };
    atom.terms.get(goal.theory.sorts.language.judgement(judged.judgement).subject)
}

pub fn inputs<'e>(goal: &Goal, atom: &'e Atom) -> &'e [Expr] {
    let Relation::Derives(judged) = atom.relation else { return &[] };
    &atom.terms[..goal.theory.sorts.language.judgement(judged.judgement).inputs.len()]
}

/// Whether an equation can be solved by matching its sides.
fn is_solvable(sides: &[Expr]) -> bool {
    let is_waiting = |term: &Expr| term.is_function() && term.root() != Some(Symbolic::Update) && has_holes(term);
    let takes = |one: &Expr, other: &Expr| hole(one).is_some() && !other.is_partial();
    !sides.iter().any(is_waiting) || takes(&sides[0], &sides[1]) || takes(&sides[1], &sides[0])
}

/// What is cheap and fills holes comes first.
fn rank(goal: &Goal, fact: &Fact) -> u8 {
    let is_open = open_hole(fact).is_some();
    let Some(atom) = fact.atom() else { return if is_open { 6 } else { 4 } };
    match (atom.relation, atom.holds) {
        (Relation::Derives(_), true) if atom.height == Height::Lower => 1,
        (Relation::Derives(_), true) if subject(goal, atom).and_then(hole).is_none() => 2,
        (Relation::Equal | Relation::Alike, true) if is_solvable(&atom.terms) => 0,
        (Relation::Equal | Relation::Less | Relation::Among | Relation::Is(_) | Relation::Smaller, _) if !is_open => 0,
        (Relation::Is(_), _) | (_, false) if is_open => 6,
        (Relation::Equal, _) if !atom.terms[0].is_partial() => 5,
        _ if is_open => 3,
        _ => 4,
    }
}

/// Whether a lemma can be used by matching its conclusion.
pub fn goes_backward(formula: &Formula) -> bool {
    let is_matchable = |fact: &Fact| fact.atom().is_some_and(|atom| atom.holds && atom.relation != Relation::Equal);
    matches!(&formula.alternatives[..], [only] if only.some.is_empty() && only.facts.iter().any(is_matchable))
}

impl<'a, 't> Search<'a, 't> {
    /// Calls `found` with each way to meet the wants, until it says to stop.
    pub(super) fn solve(&mut self, node: &Node<'t>, wants: &[Want], plan: &Plan, found: Found<'_, 'a, 't>) -> bool {
        let goal = &node.goal;
        if !self.spend(1) {
            return false;
        }
        let resolved = |want: &Want| Want { fact: want.fact.map(&|term| plan.resolve(goal, term)), ..*want };
        let mut rest: Vec<Want> = wants.iter().map(resolved).collect();
        let Some(at) = (0..rest.len()).min_by_key(|&at| rank(goal, &rest[at].fact)) else { return found(self, plan) };
        let want = rest.remove(at);
        if open_hole(&want.fact).is_some() {
            return self.meet(node, &want, &rest, plan, found);
        } else if goal.is_evident(&want.fact) || plan.proved.contains(&want.fact) {
            return self.solve(node, &rest, plan, found);
        }
        // With no hole to fill, one way is as good as another.
        let mut first = None;
        self.meet(node, &want, &[], plan, &mut |_, plan| first.replace(plan.clone()).is_none());
        first.is_some_and(|plan| self.solve(node, &rest, &plan, found))
    }

    /// Goes on if the two lists match.
    fn matching(
        &mut self,
        node: &Node<'t>,
        lists: [&[Expr]; 2],
        mut wants: Vec<Want>,
        mut plan: Plan,
        found: Found<'_, 'a, 't>,
    ) -> bool {
        let mut rest = Leftovers::default();
        let is_matched = plan.unify_all(&node.goal, lists[0], lists[1], &mut rest);
        self.hints.append(&mut rest.hints);
        wants.extend(rest.later.into_iter().map(|atom| Want { fact: atom.into(), depth: 0, is_hypothesis: false }));
        is_matched && self.solve(node, &wants, &plan, found)
    }

    fn meet(&mut self, node: &Node<'t>, want: &Want, rest: &[Want], plan: &Plan, found: Found<'_, 'a, 't>) -> bool {
        let (goal, open) = (&node.goal, open_hole(&want.fact));
        match want.fact.atom() {
            Some(atom)
                if let (Relation::Equal, [left, right]) = (atom.relation, &atom.terms[..])
                    && let Some((hole, keys)) = keys_for(left, right) =>
            {
                return self.guess(node, hole, keys, &[rest, std::slice::from_ref(want)].concat(), plan, found);
            }
            Some(atom)
                if atom.holds
                    && matches!(atom.relation, Relation::Equal | Relation::Alike)
                    && is_solvable(&atom.terms) =>
            {
                if open.is_none() && atom.terms.contains(&Expr::undefined()) {
                    self.hints.push(Step::Decide(atom.clone()));
                }
                return self.matching(node, [&atom.terms[..1], &atom.terms[1..]], rest.to_vec(), plan.clone(), found);
            }
            Some(atom) if open.is_none() && matches!(atom.relation, Relation::Equal | Relation::Less) => {
                self.hints.push(Step::Decide(Atom { holds: true, ..atom.clone() }));
                return false;
            }
            Some(atom) => {
                if open.is_some() && self.by_known(node, atom, rest, plan, found) {
                    return true;
                }
                let is_ready = !want.is_hypothesis || !inputs(goal, atom).iter().any(has_holes);
                let is_derived = open.is_none() || matches!(atom.relation, Relation::Derives(_) | Relation::Among);
                if want.depth > 0 && atom.holds && atom.height == Height::Any && is_ready && is_derived {
                    let is_defined = !matches!(atom.relation, Relation::Derives(_));
                    if is_defined && self.by_lemma(node, atom, want.depth, rest, plan, found)
                        || self.by_rule(node, atom, want.depth, rest, plan, found)
                        || !is_defined && self.by_lemma(node, atom, want.depth, rest, plan, found)
                    {
                        return true;
                    }
                }
                if open.is_none() && matches!(atom.relation, Relation::Is(_) | Relation::Among) {
                    self.hints.extend(what_decides(goal, &atom.terms[0]));
                }
                let is_guessed = open.is_some()
                    && !matches!(atom.relation, Relation::Derives(_) | Relation::Equal | Relation::Smaller);
                if atom.holds && !is_guessed {
                    return false;
                }
            }
            None => {}
        }
        let Some(hole) = open else { return want.depth > 0 && self.on_its_own(node, &want.fact, rest, plan, found) };
        let wants = [rest, std::slice::from_ref(want)].concat();
        let mut guesses = candidates(goal, hole.sort);
        guesses.truncate(MOST_GUESSES);
        guesses.extend(any_term(goal, hole.sort, 4).filter(|_| guesses.is_empty()));
        self.guess(node, hole, guesses, &wants, plan, found)
    }

    fn guess(
        &mut self,
        node: &Node<'t>,
        hole: Var,
        guesses: Vec<Expr>,
        wants: &[Want],
        plan: &Plan,
        found: Found<'_, 'a, 't>,
    ) -> bool {
        guesses.into_iter().any(|guess| {
            let mut plan = plan.clone();
            plan.set(hole, guess);
            self.solve(node, wants, &plan, found)
        })
    }

    fn by_known(&mut self, node: &Node<'t>, atom: &Atom, rest: &[Want], plan: &Plan, found: Found<'_, 'a, 't>) -> bool {
        if atom.relation == Relation::Smaller {
            let mut parts: Vec<&Expr> = vec![&atom.terms[1]];
            let mut next = 0;
            while let Some(&whole) = parts.get(next) {
                next += 1;
                parts.extend(whole.parts().iter().filter(|_| whole.ctor().is_some()));
            }
            let mut is_part = |part: &&Expr| {
                self.matching(node, [&atom.terms[..1], std::slice::from_ref(part)], rest.to_vec(), plan.clone(), found)
            };
            return parts[1..].iter().any(&mut is_part);
        }
        let laws = node.goal.laws();
        laws.known.iter().any(|known| {
            let is_like =
                |own: &&Atom| own.relation == atom.relation && own.holds == atom.holds && own.height <= atom.height;
            let Some(own) = known.fact.atom().filter(is_like) else { return false };
            // The left side of a known equation would be rewritten to its right side, so it is matched by its parts.
            let is_equation = atom.relation == Relation::Equal && atom.holds;
            let spread = |atom: &Atom| {
                if is_equation { [atom.terms[0].parts(), &atom.terms[1..]].concat() } else { atom.terms.clone() }
            };
            let (these, those) = (spread(atom), spread(own));
            if these.len() != those.len()
                || is_equation && atom.terms[0].root() != own.terms[0].root()
                || these.iter().zip(&those).any(|(one, other)| laws.are_apart(one, other))
            {
                return false;
            }
            let mut plan = plan.clone();
            plan.age = plan.age.max(node.age(known.id));
            let hints = self.hints.len();
            let is_met = self.matching(node, [&these, &those], rest.to_vec(), plan, found);
            if !is_met && atom.height == Height::Lower {
                self.hints.truncate(hints.min(self.hints.len()));
            }
            is_met
        })
    }

    fn by_rule(
        &mut self,
        node: &Node<'t>,
        atom: &Atom,
        depth: u8,
        rest: &[Want],
        plan: &Plan,
        found: Found<'_, 'a, 't>,
    ) -> bool {
        let (goal, laws) = (&node.goal, node.goal.laws());
        let Some(ways) = goal.theory.ways(laws, atom) else { return false };
        ways.iter().enumerate().any(|(choice, way)| {
            let premises = || {
                way.body.facts.iter().filter_map(Fact::atom).filter_map(|own| match own.relation {
                    Relation::Derives(judged) => Some(judged.judgement),
                    _ => None,
                })
            };
            let language = goal.theory.sorts.language;
            let is_equation = matches!(atom.relation, Relation::Derives(own) if language.is_function(own.judgement));
            let is_free = is_equation || premises().all(|own| language.is_function(own));
            if !is_free && !self.means.allows(&way.rule)
                || atom.terms.iter().zip(&way.terms).any(|(one, other)| laws.are_apart(one, other))
            {
                return false;
            }
            let concluded = Atom { terms: way.terms.clone(), ..*atom };
            let is_general = !is_free && !inputs(goal, &concluded).iter().any(Expr::is_rigid);
            let mut plan = plan.clone();
            let holes = plan.holes(&way.body.some);
            let fill = |term: &Expr| term.fill(&way.body.some, &holes);
            let cost = if is_general { GENERAL_RULE_COST } else { 1 };
            let wants = [&wants(&way.body.map(&fill).facts, depth.saturating_sub(cost)), rest].concat();
            plan.uses.push(Step::Rule(atom.clone(), choice, holes.clone()));
            self.matching(node, [&concluded.map(&fill).terms, &atom.terms], wants, plan, found)
        })
    }

    fn by_lemma(
        &mut self,
        node: &Node<'t>,
        atom: &Atom,
        depth: u8,
        rest: &[Want],
        plan: &Plan,
        found: Found<'_, 'a, 't>,
    ) -> bool {
        for (_, source, formula) in self.sources(&node.goal).into_iter().filter(|(.., formula)| goes_backward(formula))
        {
            for conclusion in formula.alternatives[0].facts.iter().filter_map(Fact::atom) {
                if conclusion.relation != atom.relation || !conclusion.holds {
                    continue;
                }
                let mut plan = plan.clone();
                let holes = plan.holes(&formula.all);
                let fill = |term: &Expr| term.fill(&formula.all, &holes);
                let depth = depth.saturating_sub(LEMMA_COST);
                let given = formula.given.iter().map(|fact| Want { fact: fact.map(&fill), depth, is_hypothesis: true });
                let wants = given.chain(rest.iter().cloned()).collect();
                plan.uses.push(Step::Use(source.clone(), holes.clone()));
                if self.matching(node, [&conclusion.map(&fill).terms, &atom.terms], wants, plan, found) {
                    return true;
                }
            }
        }
        false
    }

    /// Proves a formula or a denial by a search of its own.
    fn on_its_own(
        &mut self,
        node: &Node<'t>,
        fact: &Fact,
        rest: &[Want],
        plan: &Plan,
        found: Found<'_, 'a, 't>,
    ) -> bool {
        self.wants_more = true;
        if !self.may_nest || self.failed.contains(fact) {
            return false;
        }
        let formula: Rc<Formula> = have(fact);
        let Some(steps) = self.nested(node, &formula) else {
            self.failed.push(fact.clone());
            return false;
        };
        let mut plan = plan.clone();
        plan.proved.push(fact.clone());
        plan.proofs.extend(steps);
        self.solve(node, rest, &plan, found)
    }
}
