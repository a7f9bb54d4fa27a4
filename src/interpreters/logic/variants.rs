//! Atoms up to the names of their variables.
//!
//! A *standard* atom numbers its variables by first appearance, so two are equal exactly when they are variants. An
//! atom *apart* numbers them in a second series. No program can write a variable of either series.

use crate::interpreters::unify::{Equation, Solver, TermId, Terms};
use crate::limits::{Budget, Limit};

/// Renames the variables of `atoms` together, to the standard ones.
pub fn standardise(terms: &mut Terms, atoms: &mut [TermId], budget: &mut Budget) -> Result<(), Limit> {
    rename(terms, atoms, '?', budget)
}

/// A variant of `atom` that shares no variable with a standard one, or with a clause.
pub fn apart(terms: &mut Terms, atom: TermId, budget: &mut Budget) -> Result<TermId, Limit> {
    let mut atoms = [atom];
    rename(terms, &mut atoms, '!', budget)?;
    Ok(atoms[0])
}

fn rename(terms: &mut Terms, atoms: &mut [TermId], series: char, budget: &mut Budget) -> Result<(), Limit> {
    let variables = terms.variables(atoms.iter().copied()).into_iter().enumerate();
    let renaming: Vec<_> = variables.map(|(number, old)| (old, terms.variable(&format!("{series}{number}")))).collect();
    budget.spend(atoms.len() as u64)?;
    terms.substitute(atoms, &renaming, budget)
}

/// The most general unifier of two atoms. Where two variables meet, it replaces the one of `left`.
pub fn mgu(
    terms: &mut Terms,
    left: TermId,
    right: TermId,
    budget: &mut Budget,
) -> Result<Option<Vec<Equation>>, Limit> {
    budget.spend(1)?;
    if terms.clash_at_once(left, right) {
        return Ok(None);
    }
    let mut solver = Solver::new(&[(left, right)]);
    while let Some(step) = solver.step(terms, budget)? {
        if step.rule.fails() {
            return Ok(None);
        }
    }
    Ok(Some(solver.equations().collect()))
}

/// What remains of a standard clause, head first, once `fact` has met its first premise. The fact is apart.
pub fn discharge(
    terms: &mut Terms,
    clause: &[TermId],
    fact: TermId,
    budget: &mut Budget,
) -> Result<Option<Vec<TermId>>, Limit> {
    let Some(unifier) = mgu(terms, fact, clause[1], budget)? else { return Ok(None) };
    let mut rest = [&clause[..1], &clause[2..]].concat();
    terms.substitute(&mut rest, &unifier, budget)?;
    standardise(terms, &mut rest, budget)?;
    Ok(Some(rest))
}

/// Whether some substitution turns `general` into `atom`, which is standard.
pub fn is_instance(terms: &mut Terms, atom: TermId, general: TermId, budget: &mut Budget) -> Result<bool, Limit> {
    budget.spend(1)?;
    if terms.clash_at_once(atom, general) {
        return Ok(false);
    }
    let general = apart(terms, general, budget)?;
    Ok(discharge(terms, &[atom, atom], general, budget)?.is_some_and(|common| common == [atom]))
}
