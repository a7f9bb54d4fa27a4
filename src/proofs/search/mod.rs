//! Looks for the steps of a routine proof. It is not trusted: whatever it finds is checked.
//!
//! It learns what it can from the facts, tries to derive the target, and otherwise distinguishes cases.

mod backward;
mod forward;
mod holes;

use std::rc::Rc;

pub use self::backward::subject;
use self::backward::{DEPTH, wants};
use self::forward::Move;
use self::holes::Plan;
use super::trusted::{Alternative, Branch, Expr, Fact, Formula, Goal, Height, Lemma, Relation, Step, Var};

/// The work that one attempt to derive the target may take.
const ATTEMPT_FUEL: u64 = 2_500;
const MOST_ROUNDS: usize = 6;
const MOST_MOVES: usize = 80;
const DEEPEST: u8 = 14;
const MOST_NESTED: u8 = 2;

/// What a search may use besides the laws.
#[derive(Clone, Default)]
pub struct Means {
    pub all_rules: bool,
    /// A rule with no judgement among its premises need not be named.
    pub rules: Vec<String>,
    pub inverts: bool,
    pub hypothesis: bool,
    pub lemmas: Vec<Rc<Lemma>>,
}

impl Means {
    fn allows(&self, rule: &str) -> bool {
        self.all_rules || self.rules.iter().any(|own| own == rule)
    }
}

/// A goal, with what has been tried on it.
#[derive(Clone)]
pub struct Node<'t> {
    pub goal: Goal<'t>,
    /// By the number of the fact.
    ages: Vec<u8>,
    /// The facts that have been taken apart.
    opened: Vec<u32>,
    used: Vec<(u32, Vec<Expr>)>,
    depth: u8,
    splits: u8,
}

pub struct Search<'a, 't> {
    means: &'a Means,
    pub steps: Vec<Step>,
    pub fuel: u64,
    /// The fuel that the present attempt must leave.
    reserve: u64,
    /// The goal at which it first had to guess how to go on.
    pub stuck: Option<Node<'t>>,
    hints: Vec<Step>,
    nesting: u8,
    /// Whether an attempt may start searches of its own, whether it asked to, and which of those failed.
    may_nest: bool,
    wants_more: bool,
    failed: Vec<Fact>,
}

pub fn is_hypothesis(formula: &Formula) -> bool {
    formula
        .given
        .iter()
        .filter_map(Fact::atom)
        .any(|atom| atom.height == Height::Lower || atom.relation == Relation::Smaller)
}

/// The formula whose proof makes a fact known.
pub fn have(fact: &Fact) -> Rc<Formula> {
    Rc::new(match fact {
        Fact::Formula(formula) => return formula.clone(),
        Fact::Atom(atom) if atom.holds => {
            Formula { alternatives: vec![Alternative::of([atom.clone()])], ..Formula::default() }
        }
        Fact::Atom(atom) => Formula { given: vec![atom.opposite().into()], ..Formula::default() },
    })
}

impl<'t> Node<'t> {
    /// `opened` has the numbers of the facts that the written proof has taken apart.
    pub fn new(goal: Goal<'t>, opened: &[u32]) -> Self {
        let mut ages = vec![0; goal.count() as usize];
        for known in
            goal.laws().known.iter().filter(|own| own.fact.atom().is_some_and(|atom| atom.height == Height::Lower))
        {
            ages[known.id as usize] = 1;
        }
        Node { goal, ages, opened: opened.to_vec(), used: Vec::new(), depth: 0, splits: 0 }
    }

    fn age(&self, id: u32) -> u8 {
        self.ages.get(id as usize).copied().unwrap_or_default()
    }

    fn has_used(&self, number: u32, values: &[Expr]) -> bool {
        let are_these = |own: &[Expr]| own.iter().zip(values).all(|(own, value)| self.goal.normal(own) == *value);
        self.used.iter().any(|(own, terms)| *own == number && are_these(terms))
    }

    fn note(&mut self, taken: &Move) {
        match (&taken.step, taken.about) {
            (Step::Use(_, values), Some(number)) => self.used.push((number, values.clone())),
            (_, Some(id)) => self.opened.push(id),
            _ => {}
        }
    }

    fn with(&self, goal: Goal<'t>, age: u8) -> Node<'t> {
        let mut ages = self.ages.clone();
        ages.resize(goal.count() as usize, age);
        Node { goal, ages, opened: self.opened.clone(), used: self.used.clone(), ..*self }
    }
}

impl<'a, 't> Search<'a, 't> {
    pub fn new(means: &'a Means, fuel: u64) -> Self {
        Search {
            means,
            steps: Vec::new(),
            fuel,
            reserve: 0,
            stuck: None,
            hints: Vec::new(),
            nesting: 0,
            may_nest: false,
            wants_more: false,
            failed: Vec::new(),
        }
    }

    fn spend(&mut self, units: u64) -> bool {
        let has_enough = self.fuel > self.reserve;
        self.fuel = self.fuel.saturating_sub(if has_enough { units } else { 0 });
        has_enough
    }

    fn take(&mut self, goal: &Goal<'t>, step: &Step) -> Option<Vec<Branch<'t>>> {
        let branches = goal.take(step).ok()?;
        self.fuel = self.fuel.saturating_sub(5 + goal.laws().known.len() as u64 * branches.len() as u64);
        self.steps.push(step.clone());
        Some(branches)
    }

    /// Values of the variables for which the facts hold by what is known alone.
    pub fn first_match(&mut self, node: &Node<'t>, Alternative { some, facts }: &Alternative) -> Option<Vec<Expr>> {
        let (mut plan, mut found) = (Plan::default(), None);
        let holes = plan.holes(some);
        let facts: Vec<Fact> = facts.iter().map(|fact| fact.map(&|term| term.fill(some, &holes))).collect();
        self.solve(node, &wants(&facts, 0), &plan, &mut |_, plan| {
            found = Some(holes.iter().map(|hole| plan.complete(&node.goal, hole)).collect());
            true
        });
        found
    }

    /// Adds steps that prove the goal, if it finds any.
    pub fn close(&mut self, mut node: Node<'t>) -> bool {
        if node.depth > DEEPEST || self.fuel == 0 {
            return false;
        }
        // A denial among the things to show is proved first, by assuming what it denies.
        if let [Alternative { some, facts }] = node.goal.target()
            && let Some(part) = facts.iter().find(|fact| {
                fact.atom().is_none_or(|atom| !atom.holds) && !mentions(fact, some) && !node.goal.is_evident(fact)
            })
        {
            let step = Step::Have(have(&part.map(&|term| node.goal.normal(term))));
            return self.branch(&node, &Move { step, age: 0, about: None });
        }
        let mut branching = Vec::new();
        for round in 0..=MOST_ROUNDS {
            if self.finish(&node, false) {
                return true;
            }
            let (mut moves, mut count) = (Vec::new(), 0);
            if round < MOST_ROUNDS && self.certain_inversion(&node).is_none() {
                (moves, branching) = self.uses(&node);
                moves.reverse();
            }
            while let Some(next) = moves.pop().or_else(|| self.certain_inversion(&node)).filter(|_| count < MOST_MOVES)
            {
                count += 1;
                node.note(&next);
                let Some(mut left) = self.take(&node.goal, &next.step) else { continue };
                let Some(Branch { goal, .. }) = left.pop() else { return true };
                if !left.is_empty() {
                    self.steps.pop();
                    continue;
                }
                node = node.with(goal, next.age);
            }
            if count == 0 || self.fuel == 0 {
                break;
            }
        }
        if self.wants_more && self.nesting < MOST_NESTED && self.finish(&node, true) {
            return true;
        }
        let next = self.distinction(&node, branching);
        let is_guess = next.as_ref().is_none_or(|own| own.age > 1 || own.about.is_none());
        let earlier = self.stuck.clone();
        if is_guess && self.nesting == 0 && self.stuck.is_none() {
            self.stuck = Some(node.clone());
        }
        let is_closed = next.is_some_and(|next| self.branch(&node, &next));
        if is_closed {
            self.stuck = earlier;
        }
        is_closed
    }

    fn branch(&mut self, node: &Node<'t>, taken: &Move) -> bool {
        let Some(branches) = self.take(&node.goal, &taken.step) else { return false };
        let is_endless = taken.about.is_none() && branches.iter().any(|own| !own.values.is_empty());
        let is_split = is_endless && matches!(taken.step, Step::Cases(_));
        branches.into_iter().all(|Branch { goal, .. }| {
            let mut next = node.with(goal, taken.age);
            next.note(taken);
            next.depth += 1;
            next.splits += u8::from(is_split);
            self.close(next)
        })
    }

    /// The steps that prove a formula and make it known.
    fn nested(&mut self, node: &Node<'t>, formula: &Rc<Formula>) -> Option<Vec<Step>> {
        let step = Step::Have(formula.clone());
        let proof = node.goal.take(&step).ok()?.into_iter().find(|branch| branch.choice.is_none());
        let allowed = (self.fuel - self.reserve.min(self.fuel)).min(4 * ATTEMPT_FUEL);
        let mut inner = Search { nesting: self.nesting + 1, steps: vec![step], ..Search::new(self.means, allowed) };
        let is_proved = proof.is_none_or(|own| inner.close(Node { depth: DEEPEST / 2, ..node.with(own.goal, 0) }));
        self.fuel -= allowed - inner.fuel;
        is_proved.then_some(inner.steps)
    }

    /// Tries to derive an alternative of the target, or something that is denied.
    fn finish(&mut self, node: &Node<'t>, may_nest: bool) -> bool {
        self.hints.clear();
        self.failed.clear();
        self.may_nest = may_nest;
        self.wants_more = false;
        let goal = &node.goal;
        let is_done = goal.target().iter().enumerate().any(|(choice, Alternative { some, facts })| {
            self.attempt(node, some, facts, DEPTH, &|values| Some(Step::Finish(choice, values)))
        });
        let hints = self.hints.len();
        let is_done = is_done
            || goal.laws().known.iter().any(|known| match &known.fact {
                Fact::Atom(atom) if !atom.holds && !matches!(atom.relation, Relation::Equal | Relation::Less) => {
                    self.attempt(node, &[], &[atom.opposite().into()], DEPTH / 2, &|_| None)
                }
                Fact::Formula(own) if own.alternatives.is_empty() => {
                    let last = |values| Some(Step::Use(super::trusted::Source::Known(own.clone()), values));
                    self.attempt(node, &own.all, &own.given, DEPTH / 2, &last)
                }
                _ => false,
            });
        self.hints.truncate(hints);
        self.may_nest = false;
        is_done
    }

    /// Derives the facts for some values of the variables, and then takes the step `last`.
    fn attempt(
        &mut self,
        node: &Node<'t>,
        variables: &[Var],
        facts: &[Fact],
        depth: u8,
        last: &dyn Fn(Vec<Expr>) -> Option<Step>,
    ) -> bool {
        let (goal, mut plan) = (&node.goal, Plan::default());
        let holes = plan.holes(variables);
        let facts: Vec<Fact> = facts.iter().map(|fact| fact.map(&|term| term.fill(variables, &holes))).collect();
        self.reserve = self.fuel.saturating_sub(if self.may_nest { 8 * ATTEMPT_FUEL } else { ATTEMPT_FUEL });
        let is_done = self.solve(node, &wants(&facts, depth), &plan, &mut |search, plan| {
            let complete = |terms: &[Expr]| terms.iter().map(|term| plan.complete(goal, term)).collect::<Vec<_>>();
            let uses = plan.uses.iter().rev().map(|step| match step {
                Step::Rule(atom, way, values) => {
                    Step::Rule(atom.map(&|own| plan.complete(goal, own)), *way, complete(values))
                }
                Step::Use(source, values) => Step::Use(source.clone(), complete(values)),
                _ => step.clone(),
            });
            let steps: Vec<Step> = plan.proofs.iter().cloned().chain(uses).chain(last(complete(&holes))).collect();
            search.replay(goal, &steps)
        });
        self.reserve = 0;
        is_done
    }

    /// Keeps the steps if they prove the goal.
    fn replay(&mut self, goal: &Goal<'t>, steps: &[Step]) -> bool {
        let (before, mut goals) = (self.steps.len(), vec![goal.clone()]);
        for step in steps {
            let Some(goal) = goals.pop() else { break };
            let Some(left) = self.take(&goal, step) else {
                goals.push(goal);
                break;
            };
            goals.extend(left.into_iter().rev().map(|branch| branch.goal));
        }
        if !goals.is_empty() {
            self.steps.truncate(before);
        }
        goals.is_empty()
    }
}

fn mentions(fact: &Fact, variables: &[Var]) -> bool {
    let is_one = |part: &Expr| matches!(part, Expr::Bound(var) if variables.contains(var));
    fact.atoms().into_iter().flat_map(|atom| &atom.terms).any(|term| term.any(&is_one))
}
