//! The checker. A theorem is proved only if [`check`] says so, and nothing here searches.
//!
//! A variable stands for a well-formed term, bound names and all. A judgement holds if the search could derive it. So
//! `translate` and `theory` follow the interpreter of the core step by step, and decline what they have no laws for.

mod facts;
mod goal;
mod logic;
mod sorts;
mod statement;
mod terms;
mod theory;
mod translate;

use std::rc::Rc;

pub use self::goal::{Branch, Checked, Goal, Source, Step};
pub use self::logic::{Alternative, Atom, Expr, Fact, Formula, Height, Relation, Symbolic, Var};
pub use self::statement::Statement;
pub use self::terms::zero;
pub use self::theory::Theory;
pub use self::translate::Run;
use crate::sorting::Sorting;

/// A statement that is proved or assumed. None exists before its proof has been checked, so no proof can use itself.
pub struct Lemma {
    statement: Statement,
    assumes: Vec<String>,
}

/// What gets smaller in an induction on one part of a statement.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    /// The height of the derivation of this hypothesis.
    Derivation(usize),
    /// The size of the term that this variable stands for.
    Term(usize),
}

impl Lemma {
    pub fn assumed(statement: Statement) -> Lemma {
        Lemma { assumes: vec![statement.name.clone()], statement }
    }

    pub fn statement(&self) -> &Statement {
        &self.statement
    }

    /// The names of the statements that it rests on and that have no proof.
    pub fn assumes(&self) -> &[String] {
        &self.assumes
    }

    fn part(&self, theory: &Theory, part: usize) -> Option<&Rc<Formula>> {
        self.statement.parts.get(part).filter(|_| self.statement.theory == std::ptr::from_ref(theory).addr())
    }
}

/// The goal for one part of a statement, unless its hypotheses contradict each other.
///
/// The parts are proved together. Each may use all that have a measure of its own kind, where that is smaller.
pub fn start<'t>(
    theory: &'t Theory<'t>,
    statement: &Statement,
    measures: &[Option<Measure>],
    part: usize,
) -> Checked<Option<Branch<'t>>> {
    const NO_MEASURE: &str = "an induction is on a derivation or on a term";
    if measures.len() != statement.parts.len() || statement.theory != std::ptr::from_ref(theory).addr() {
        return Err(NO_MEASURE);
    }
    let with_height = |formula: &mut Formula, at: usize, height| match formula.given.get_mut(at) {
        Some(Fact::Atom(atom)) if atom.holds && matches!(atom.relation, Relation::Derives(_)) => {
            atom.height = height;
            Ok(())
        }
        _ => Err(NO_MEASURE),
    };
    let (mut goal, values) = Goal::new(theory).with_variables(&statement.parts[part].all);
    let mut own = statement.parts[part].instance(&values);
    if let Some(Measure::Derivation(at)) = measures[part] {
        with_height(&mut own, at, Height::NoHigher)?;
    }
    for (other, measure) in statement.parts.iter().zip(measures) {
        let mut hypothesis = Formula::clone(other);
        match (measures[part], *measure) {
            (Some(Measure::Derivation(_)), Some(Measure::Derivation(at))) => {
                with_height(&mut hypothesis, at, Height::Lower)?
            }
            (Some(Measure::Term(whole)), Some(Measure::Term(at))) => {
                let (smaller, whole) = other.all.get(at).zip(values.get(whole)).ok_or(NO_MEASURE)?;
                hypothesis.given.insert(0, Atom::pair(Relation::Smaller, &Expr::Bound(*smaller), whole).into());
            }
            _ => continue,
        }
        own.given.push(hypothesis.into());
    }
    Ok(goal.aim(own)?.then_some(Branch { choice: Some(part), values, goal }))
}

/// Takes each step on the first goal that is left, part after part. The statement is proved if none is left at the end.
pub fn check(theory: &Theory, statement: &Statement, measures: &[Option<Measure>], steps: &[Step]) -> Checked<Lemma> {
    let (mut goals, mut assumes) = (Vec::new(), Vec::new());
    for part in (0..statement.parts.len()).rev() {
        goals.extend(start(theory, statement, measures, part)?);
    }
    for step in steps {
        let left = goals.pop().ok_or("a step has no goal")?.goal.take(step)?;
        goals.extend(left.into_iter().rev());
        if let Step::Use(Source::Lemma(lemma, _), _) = step {
            assumes.extend(lemma.assumes.iter().cloned());
        }
    }
    assumes.order();
    assumes.dedup();
    if goals.is_empty() { Ok(Lemma { statement: statement.clone(), assumes }) } else { Err("a goal is left") }
}
