//! Writes out an SLD derivation, given the clause that each step uses.

use rustc_hash::{FxHashMap, FxHashSet};

use super::variants::mgu;
use super::{Clause, Goal};
use crate::interpreters::unify::{Equation, TermId, Terms};
use crate::limits::{Budget, Limit};

/// One step, from a goal to the next.
pub struct Resolution<'a> {
    pub clause: &'a Clause,
    /// The atom that was picked, as it is once the whole derivation is done.
    pub conclusion: TermId,
    /// The earlier step whose clause had that atom as a premise.
    pub parent: Option<usize>,
    /// The most general unifier, on the variables of the atom.
    pub unifier: Vec<Equation>,
    pub goal: Vec<TermId>,
}

/// Resolves the leftmost atom with each of `clauses` in turn.
pub fn resolve<'a>(
    terms: &mut Terms,
    goal: &Goal,
    clauses: &[&'a Clause],
    budget: &mut Budget,
) -> Result<Vec<Resolution<'a>>, Limit> {
    let mut names: FxHashSet<String> = terms.names().map(str::to_owned).collect();
    let (mut atoms, mut parents) = (goal.atoms.clone(), vec![None; goal.atoms.len()]);
    let (mut steps, mut bytes) = (Vec::<Resolution>::new(), 0);
    for &clause in clauses {
        let renamed = renamed(terms, clause, steps.len() + 1, &mut names, budget)?;
        let picked = atoms[0];
        let mut unifier = mgu(terms, renamed[0], picked, budget)?.expect("the search has unified these atoms");
        atoms.splice(..1, renamed[1..].iter().copied());
        terms.substitute(&mut atoms, &unifier, budget)?;
        let own: FxHashSet<_> = terms.variables([picked]).into_iter().collect();
        unifier.retain(|(variable, _)| own.contains(variable));
        let parent = parents.pop().flatten();
        parents.extend(clause.body.iter().map(|_| Some(steps.len())));
        steps.push(Resolution { clause, conclusion: picked, parent, unifier, goal: atoms.clone() });
        bytes += size_of::<Resolution>() + size_of_val(&atoms[..]);
        budget.spend(atoms.len() as u64)?;
        budget.hold(bytes)?;
    }
    // A step's atom is changed by its own unifier and by the later ones, so they are composed from the last.
    let mut later = FxHashMap::default();
    for step in steps.iter_mut().rev() {
        for &(variable, image) in &step.unifier {
            let image = instance(terms, image, &later, budget)?;
            later.insert(variable, image);
        }
        step.conclusion = instance(terms, step.conclusion, &later, budget)?;
    }
    Ok(steps)
}

/// The clause, head first, with the step's `number` after each variable, and primes where that name is taken.
fn renamed(
    terms: &mut Terms,
    clause: &Clause,
    number: usize,
    names: &mut FxHashSet<String>,
    budget: &mut Budget,
) -> Result<Vec<TermId>, Limit> {
    let mut atoms = [&[clause.head], &clause.body[..]].concat();
    let mut renaming = Vec::new();
    for variable in terms.variables(atoms.iter().copied()) {
        let old = terms.print(variable);
        let stem = old.trim_end_matches(|last: char| last.is_ascii_digit() || last == '\'');
        let mut name = format!("{stem}{number}");
        while !names.insert(name.clone()) {
            budget.spend(1)?;
            name.push('\'');
        }
        renaming.push((variable, terms.variable(&name)));
    }
    terms.substitute(&mut atoms, &renaming, budget)?;
    Ok(atoms)
}

fn instance(
    terms: &mut Terms,
    mut term: TermId,
    images: &FxHashMap<TermId, TermId>,
    budget: &mut Budget,
) -> Result<TermId, Limit> {
    let variables = terms.variables([term]).into_iter();
    let substitution: Vec<_> = variables.filter_map(|variable| Some((variable, *images.get(&variable)?))).collect();
    terms.substitute([&mut term], &substitution, budget)?;
    Ok(term)
}
