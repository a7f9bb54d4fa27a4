//! Reads a theorem as formulas, which say at least what `theorems` tests.

use std::rc::Rc;

use super::logic::{Alternative, Atom, Expr, Fact, Formula, Judged, Relation};
use super::theory::{Theory, message};
use super::translate::{Run, Translated, received};
use crate::rules::{Action, Premise};
use crate::syntax::computed::ANY;
use crate::syntax::{Meta, Term};
use crate::theorems::{Assertion, Clause, Derivable, Property, Theorem};

/// A theorem holds if all its parts do.
#[derive(Clone)]
pub struct Statement {
    pub(super) name: String,
    pub(super) parts: Vec<Rc<Formula>>,
    /// Where its theory lies in memory, so that it is used in no other.
    pub(super) theory: usize,
}

impl Statement {
    /// What is to be proved concludes that terms are the same, bound names included. What is assumed says only what
    /// is tested.
    pub fn new(theory: &Theory, theorem: &Theorem, is_assumed: bool) -> Translated<Statement> {
        let parts = theorem.clauses.iter().map(|clause| formula(theory, clause, is_assumed).map(Rc::new));
        let parts = parts.collect::<Translated<_>>()?;
        Ok(Statement { name: theorem.name.clone(), parts, theory: std::ptr::from_ref(theory).addr() })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn parts(&self) -> &[Rc<Formula>] {
        &self.parts
    }
}

fn formula(theory: &Theory, clause: &Clause, is_assumed: bool) -> Translated<Formula> {
    // The checker leaves out what a judgement `requires`, which is safe only where that makes the statement stronger.
    let check = |assertion: &Assertion, is_concluded: bool| {
        let requirements = &theory.sorts.language.requirements;
        let has_one = |own: &Derivable| requirements.iter().any(|it| it.conclusion.judgement == own.claim.judgement);
        match assertion.derivable().is_some_and(has_one) && (is_assumed || is_concluded != assertion.is_denied) {
            true => Err(format!("what the judgement `{}` requires", assertion.text)),
            false => Ok(()),
        }
    };
    let mut run = Run::new(theory, vec![None; clause.metas.len()]);
    let is_written = |meta: &Meta| clause.assertions().any(|own| !own.text.is_empty() && own.metas().contains(meta));
    // The tester makes up a store to get a store typing from, and that is no part of the statement.
    let is_meant = |assertion: &&Assertion| assertion.metas().iter().all(is_written);
    let implied = clause.hypotheses.iter().filter(|own| own.text.is_empty()).flat_map(Assertion::metas);
    for meta in clause.given.iter().copied().chain(implied).filter(is_written) {
        run.meta(meta);
    }
    for hypothesis in clause.hypotheses.iter().filter(is_meant) {
        check(hypothesis, false)?;
        run.assertion(hypothesis)?;
    }
    let mut alternatives = Vec::new();
    for assertions in &clause.alternatives {
        let mut own = Run::new(theory, run.slots.clone());
        own.is_strict = !is_assumed;
        for assertion in assertions {
            check(assertion, true)?;
            own.assertion(assertion)?;
        }
        alternatives.push(Alternative { some: own.variables, facts: own.facts });
    }
    let (laws, formula) = (run.laws(), Formula { all: run.variables, given: run.facts, alternatives });
    if !laws.is_sensible(&Fact::from(formula.clone()), &[], &|_| false) {
        return Err("a term that may be of the wrong sort for its place".to_owned());
    }
    Ok(formula)
}

impl Run<'_> {
    pub fn assertion(&mut self, assertion: &Assertion) -> Translated<()> {
        if assertion.is_denied {
            return self.deny(&mut |run| run.property(&assertion.property));
        }
        self.property(&assertion.property)
    }

    fn property(&mut self, property: &Property) -> Translated<()> {
        let (relation, left, right) = match *property {
            Property::Derivable(ref derivable) if derivable.under.is_none() => {
                return self.fragment(&[Premise::Derive(derivable.claim.clone())], &[], Some(derivable)).map(drop);
            }
            Property::Derivable(_) => return Err("the rules of another language".to_owned()),
            Property::Denotes(_) => return Err("the hand-written denotation".to_owned()),
            Property::Condition(ref own) => return self.fragment(&[Premise::Check(own.clone())], &[], None).map(drop),
            Property::StoreTyping { typing, store } => (Relation::Typed(typing.sort, store.sort), typing, store),
            Property::Included { part, whole, keys_only: true } => (Relation::Keys(part.sort, whole.sort), part, whole),
            Property::Included { part, whole, .. } => (Relation::Entries(part.sort, whole.sort), part, whole),
            Property::Named { variable, term } => (Relation::Named, variable, term),
        };
        let terms = [self.meta(left), self.meta(right)];
        self.state(Atom::new(relation, terms));
        Ok(())
    }

    /// Meets premises that belong to no rule, and builds `outputs`. `asked` is the one judgement among them.
    pub fn fragment(
        &mut self,
        premises: &[Premise],
        outputs: &[Term],
        asked: Option<&Derivable>,
    ) -> Translated<Vec<Expr>> {
        let (language, count) = (self.theory.sorts.language, self.slots.len());
        let clause = language.fragment(premises, outputs, self.slots.iter().map(Option::is_some).collect())?;
        self.slots.resize(clause.slots, None);
        for (at, step) in clause.steps.iter().enumerate().take(clause.steps.len() - 1) {
            match (&step.action, asked) {
                _ if !step.renames.is_empty() => return Err("renaming a binder here".to_owned()),
                (Action::Call { judgement, inputs }, Some(asked)) if !language.is_function(*judgement) => {
                    let judged =
                        Judged { judgement: *judgement, fails: asked.error.is_some(), repeats: asked.is_repeated };
                    let mut terms = self.all_built(inputs)?;
                    match asked.error.as_deref() {
                        Some("") => terms.push(self.unnamed(ANY)),
                        text => terms.extend(text.map(message)),
                    }
                    self.derive(judged, terms, received(&clause.steps, at))?;
                }
                _ => self.take(&clause.steps, at)?,
            }
        }
        let outputs = self.all_built(clause.outputs())?;
        self.slots.truncate(count);
        Ok(outputs)
    }
}
