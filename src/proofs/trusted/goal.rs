//! A goal, and the six steps that turn one into others. If the others hold, it does.

use std::rc::Rc;

use super::Lemma;
use super::logic::{Alternative, Atom, Expr, Fact, Formula, Height, Relation, Var};
use super::terms::{Known, LARGEST, Laws};
use super::theory::Theory;
use crate::sorting::Sorting;
use crate::syntax::{SortId, Symbol};

/// For all values of its variables that meet the facts, one alternative of the target holds.
#[derive(Clone)]
pub struct Goal<'t> {
    pub theory: &'t Theory<'t>,
    /// By number. One that an equation has solved has its value, and stands nowhere else.
    variables: Vec<(Var, Option<Expr>)>,
    facts: Vec<Known>,
    target: Vec<Alternative>,
    /// How many facts it has been given.
    count: u32,
    /// Whether a new fact may simplify the others.
    is_stale: bool,
}

#[derive(Clone)]
pub enum Step {
    /// Proves a formula in a first goal, and goes on with it. One with no condition is taken apart at once.
    Have(Rc<Formula>),
    /// A goal for each way in which a known atom can hold.
    Cases(Atom),
    /// A goal in which the atom holds, and one in which it does not.
    Decide(Atom),
    /// The atom holds in this one of its ways, with these terms for the way's variables.
    Rule(Atom, usize, Vec<Expr>),
    /// A goal for each alternative that a formula concludes of these terms.
    Use(Source, Vec<Expr>),
    /// This alternative of the target holds, with these terms for its variables.
    Finish(usize, Vec<Expr>),
}

#[derive(Clone)]
pub enum Source {
    Known(Rc<Formula>),
    /// A part of a lemma.
    Lemma(Rc<Lemma>, usize),
}

/// A goal that a step leaves. One whose facts contradict each other is not left.
#[derive(Clone)]
pub struct Branch<'t> {
    /// Which way or alternative it is for. The goal that proves a `Have` has none.
    pub choice: Option<usize>,
    /// What stands for the variables that it brought.
    pub values: Vec<Expr>,
    pub goal: Goal<'t>,
}

/// Why a step cannot be taken.
pub type Checked<T> = Result<T, &'static str>;

const MOST_FACTS: usize = 300;
const MOST_PASSES: usize = 40;
const TOO_LARGE: &str = "the facts grow too large";
const SENSELESS: &str = "a term may be of the wrong sort for its place";

impl<'t> Goal<'t> {
    pub(super) fn new(theory: &'t Theory<'t>) -> Self {
        Goal { theory, variables: Vec::new(), facts: Vec::new(), target: Vec::new(), count: 0, is_stale: false }
    }

    pub fn laws(&self) -> Laws<'_> {
        Laws { sorts: &self.theory.sorts, known: &self.facts }
    }

    pub fn variables(&self) -> &[(Var, Option<Expr>)] {
        &self.variables
    }

    pub fn target(&self) -> &[Alternative] {
        &self.target
    }

    /// The number that the next fact will get.
    pub fn count(&self) -> u32 {
        self.count
    }

    pub fn normal(&self, term: &Expr) -> Expr {
        let value =
            |own: &Expr| if let Expr::Free(var) = own { self.variables.get(var.id as usize)?.1.clone() } else { None };
        self.laws().normal(&term.replace(&value))
    }

    /// Whether the fact is known, or follows by the laws alone.
    pub fn is_evident(&self, fact: &Fact) -> bool {
        let normal = |fact: &Fact| fact.map(&|term| self.normal(term));
        match normal(fact) {
            Fact::Atom(atom) => self.laws().follows(&atom),
            formula => self.facts.iter().any(|own| own.fact.atom().is_none() && normal(&own.fact) == formula),
        }
    }

    pub fn take(&self, step: &Step) -> Checked<Vec<Branch<'t>>> {
        let require = |holds: bool, reason| if holds { Ok(()) } else { Err(reason) };
        let all_evident =
            |facts: &[Fact]| require(facts.iter().all(|fact| self.is_evident(fact)), "a premise is not known");
        let sensible = |fact: Fact| require(self.laws().is_sensible(&fact, &[], &|var| self.has(var)), SENSELESS);
        let plain = |atom: &Atom| Atom { height: Height::Any, ..atom.clone() };
        let ways = |atom: &Atom| self.theory.ways(self.laws(), atom).ok_or("the checker has no laws for this fact");
        match step {
            Step::Have(formula) => {
                sensible(Fact::Formula(formula.clone()))?;
                let (mut inner, values) = self.with_variables(&formula.all);
                let proof =
                    inner.aim(formula.instance(&values))?.then_some(Branch { choice: None, values, goal: inner });
                let rest = match (&formula.all[..], &formula.given[..], &formula.alternatives[..]) {
                    ([], [], alternatives) => self.branches(alternatives)?,
                    ([], [Fact::Atom(atom)], []) => self.branches(&[Alternative::of([atom.opposite()])])?,
                    _ => {
                        self.branches(&[Alternative { some: Vec::new(), facts: vec![Fact::Formula(formula.clone())] }])?
                    }
                };
                Ok(proof.into_iter().chain(rest).collect())
            }
            Step::Cases(atom) => {
                sensible(plain(atom).into())?;
                all_evident(&[atom.clone().into()])?;
                let (atom, mut found) = (atom.map(&|term| self.normal(term)), Vec::new());
                for (choice, way) in ways(&atom)?.iter().enumerate() {
                    let pairs = || atom.terms.iter().zip(&way.terms);
                    if pairs().any(|(own, other)| self.laws().are_apart(own, other)) {
                        continue;
                    }
                    let mut facts: Vec<Fact> =
                        pairs().map(|(own, other)| Atom::pair(Relation::Equal, own, other).into()).collect();
                    facts.extend(way.body.facts.iter().map(|fact| premise(fact, atom.height)));
                    found.extend(self.branch(choice, &Alternative { some: way.body.some.clone(), facts })?);
                }
                Ok(found)
            }
            Step::Decide(atom) => {
                sensible(atom.clone().into())?;
                self.branches(&[Alternative::of([atom.clone()]), Alternative::of([atom.opposite()])])
            }
            Step::Rule(atom, choice, values) => {
                sensible(atom.clone().into())?;
                let atom = atom.map(&|term| self.normal(term));
                let ways = ways(&atom)?;
                let way = ways.get(*choice).ok_or("there is no such rule")?;
                self.admit(&way.body.some, values)?;
                let fill = |term: &Expr| term.fill(&way.body.some, values);
                let concludes = |(own, other): (&Expr, &Expr)| self.laws().are_same(own, &self.normal(&fill(other)));
                require(atom.terms.iter().zip(&way.terms).all(concludes), "the rule concludes something else")?;
                all_evident(&way.body.map(&fill).facts)?;
                self.branches(&[Alternative::of([atom])])
            }
            Step::Use(source, values) => {
                let formula = match source {
                    Source::Known(formula) => all_evident(&[Fact::Formula(formula.clone())]).map(|()| formula)?,
                    Source::Lemma(lemma, part) => lemma.part(self.theory, *part).ok_or("there is no such lemma")?,
                };
                self.admit(&formula.all, values)?;
                let instance = formula.instance(values);
                all_evident(&instance.given)?;
                self.branches(&instance.alternatives)
            }
            Step::Finish(choice, values) => {
                let alternative = self.target.get(*choice).ok_or("there is no such alternative")?;
                self.admit(&alternative.some, values)?;
                all_evident(&alternative.map(&|term| term.fill(&alternative.some, values)).facts).map(|()| Vec::new())
            }
        }
    }

    fn has(&self, var: Var) -> bool {
        self.variables.get(var.id as usize).is_some_and(|(own, _)| *own == var)
    }

    /// Each value must be a term of this goal, and of its variable's sort.
    fn admit(&self, variables: &[Var], values: &[Expr]) -> Checked<()> {
        let scope = |term: &Expr| matches!(term, Expr::Free(var) if self.has(*var));
        let fits = |(var, value): (&Var, &Expr)| {
            value.size() <= LARGEST
                && self.laws().is_formed(value, &scope)
                && self.laws().fits(&self.normal(value), var.sort)
        };
        if variables.len() == values.len() && variables.iter().zip(values).all(fits) { Ok(()) } else { Err(SENSELESS) }
    }

    fn variable(&mut self, name: Symbol, sort: SortId) -> Expr {
        let var = Var { id: self.variables.len() as u32, sort, name };
        self.variables.push((var, None));
        Expr::Free(var)
    }

    /// The same goal, with a new variable for each of these.
    pub(super) fn with_variables(&self, variables: &[Var]) -> (Goal<'t>, Vec<Expr>) {
        let mut goal = self.clone();
        let values = variables.iter().map(|var| goal.variable(var.name, var.sort)).collect();
        (goal, values)
    }

    /// Sets out to prove a formula that quantifies nothing more. False if its conditions cannot be met.
    pub(super) fn aim(&mut self, Formula { given, alternatives, .. }: Formula) -> Checked<bool> {
        self.target = alternatives;
        self.assume(given)
    }

    fn branches(&self, alternatives: &[Alternative]) -> Checked<Vec<Branch<'t>>> {
        alternatives.iter().enumerate().filter_map(|(choice, own)| self.branch(choice, own).transpose()).collect()
    }

    fn branch(&self, choice: usize, alternative: &Alternative) -> Checked<Option<Branch<'t>>> {
        let (mut goal, values) = self.with_variables(&alternative.some);
        let is_possible = goal.assume(alternative.map(&|term| term.fill(&alternative.some, &values)).facts)?;
        Ok(is_possible.then_some(Branch { choice: Some(choice), values, goal }))
    }

    /// Adds the facts, and simplifies each fact by the others. False if they contradict each other.
    fn assume(&mut self, facts: Vec<Fact>) -> Checked<bool> {
        for fact in facts {
            self.count += 1;
            if !self.add(self.count - 1, fact, true)? {
                return Ok(false);
            }
        }
        for _ in 0..MOST_PASSES {
            if !std::mem::take(&mut self.is_stale) {
                return Ok(true);
            }
            for _ in 0..self.facts.len() {
                let Known { id, fact } = self.facts.remove(0);
                if !self.add(id, fact, false)? {
                    return Ok(false);
                }
            }
        }
        Err(TOO_LARGE)
    }

    fn add(&mut self, id: u32, fact: Fact, is_new: bool) -> Checked<bool> {
        let Fact::Atom(given) = fact else {
            let fact = if is_new { fact.map(&|term| self.normal(term)) } else { fact };
            self.facts.push(Known { id, fact });
            return Ok(true);
        };
        let mut atom = given.map(&|term| self.normal(term));
        if self.facts.len() > MOST_FACTS || atom.terms.iter().any(|term| term.size() > LARGEST) {
            return Err(TOO_LARGE);
        } else if let Some(truth) = self.laws().truth(&atom) {
            return Ok(truth == atom.holds);
        }
        let rest = match self.laws().parts(&atom) {
            Some(parts) => parts,
            None if let Some(rest) = self.solve(&mut atom)? => vec![rest],
            None => {
                let consequence = self.laws().consequence(&atom);
                self.is_stale |= (is_new || atom != given) && !matches!(atom.relation, Relation::Derives(_));
                self.facts.push(Known { id, fact: atom.into() });
                Vec::from_iter(consequence)
            }
        };
        for atom in rest {
            if !self.add(id, atom.into(), true)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Gets rid of an atom by giving a variable a value, or a value a variable, and says what is left of it.
    /// An equation that has to stay gets its function on the left, which is the side that is rewritten.
    fn solve(&mut self, atom: &mut Atom) -> Checked<Option<Atom>> {
        let sorts = &self.theory.sorts;
        match (atom.relation, atom.holds, &atom.terms[..]) {
            (Relation::Is(sort), true, [term @ Expr::Free(var)])
                if sort != var.sort && sorts.is_within(sort, var.sort) =>
            {
                Ok(Some(Atom::pair(Relation::Equal, term, &self.variable(sorts.letter(sort), sort))))
            }
            (Relation::Equal, false, [call, other]) if call.is_function() && *other == Expr::undefined() => {
                let sort = self.laws().range(call);
                Ok(Some(Atom::pair(Relation::Equal, call, &self.variable(sorts.letter(sort), sort))))
            }
            (Relation::Equal, true, [left, right]) => {
                let solution = |side: &Expr, other: &Expr| match side {
                    Expr::Free(var) if !other.is_partial() && !other.any(&|part| part == side) => {
                        Some((*var, other.clone()))
                    }
                    _ => None,
                };
                let mut solutions: Vec<_> =
                    [solution(left, right), solution(right, left)].into_iter().flatten().collect();
                solutions.order_by_key(|(var, value)| (self.laws().fits(value, var.sort), var.id));
                let Some((var, value)) = solutions.pop() else {
                    if !left.is_function() && right.is_function() {
                        atom.terms.swap(0, 1);
                    }
                    return Ok(None);
                };
                self.replace(var, &value)?;
                Ok(Some(Atom::new(Relation::Is(var.sort), [value])))
            }
            _ => Ok(None),
        }
    }

    fn replace(&mut self, var: Var, value: &Expr) -> Checked<()> {
        let (old, is_too_large) = (Expr::Free(var), std::cell::Cell::new(false));
        let change = |term: &Expr| {
            if !term.any(&|part| *part == old) {
                return term.clone();
            }
            let changed = term.replace(&|part| (*part == old).then(|| value.clone()));
            is_too_large.set(is_too_large.get() || changed.size() > LARGEST);
            changed
        };
        self.facts.iter_mut().for_each(|known| known.fact = known.fact.map(&change));
        self.target.iter_mut().for_each(|alternative| *alternative = alternative.map(&change));
        self.variables.iter_mut().filter_map(|(_, own)| own.as_mut()).for_each(|own| *own = change(own));
        self.variables[var.id as usize].1 = Some(value.clone());
        self.is_stale = true;
        if is_too_large.get() { Err(TOO_LARGE) } else { Ok(()) }
    }
}

/// The derivation of a premise is lower than that of its conclusion.
fn premise(fact: &Fact, conclusion: Height) -> Fact {
    match fact {
        Fact::Atom(atom)
            if conclusion != Height::Any && atom.holds && matches!(atom.relation, Relation::Derives(_)) =>
        {
            Atom { height: Height::Lower, ..atom.clone() }.into()
        }
        _ => fact.clone(),
    }
}
