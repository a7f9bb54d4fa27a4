//! Looks for a counterexample to what a proof could not show.

use super::follow::State;
use super::search::is_hypothesis;
use super::show::Writer;
use super::trusted::{Alternative, Expr, Fact, Relation, Symbolic, Var};
use crate::rules::Language;
use crate::syntax::Statement;
use crate::theorems::{self, Options, Standing, Theorem};

const CASES: u64 = 100;

/// A counterexample, and then why it is one.
pub fn counterexample(language: &Language, theorem: &Theorem, cases: u64) -> Option<Vec<String>> {
    let finding = theorems::search(language, theorem, &Options { cases: Some(cases), ..Options::default() }).ok()?;
    let Standing::Refuted(found) = finding.standing else { return None };
    Some([found].into_iter().chain(finding.notes).collect())
}

/// The fact as a theorem states it. A statement cannot speak of the name or the address that the engine chooses.
fn stated(writer: &mut Writer, fact: &Fact, number: u32) -> Option<String> {
    let is_chosen = |term: &Expr| matches!(term.root(), Some(Symbolic::Lowest(_) | Symbolic::Fresh(..)));
    if fact.atoms().into_iter().flat_map(|atom| &atom.terms).any(|term| term.any(&is_chosen)) {
        return None;
    }
    match fact.atom() {
        Some(atom) if let Relation::Is(sort) = atom.relation => {
            let other = Expr::Bound(Var { id: u32::MAX - number, sort, name: crate::syntax::Symbol::new("_") });
            Some(format!(
                "{} {} {}",
                writer.term(&atom.terms[0]),
                if atom.holds { "=" } else { "≠" },
                writer.term(&other)
            ))
        }
        _ => writer.plain(fact),
    }
}

/// States that the known facts imply the claim, and tests that as a theorem.
pub fn of_a_claim(state: &State, claim: &[Alternative]) -> Option<Vec<String>> {
    let (goal, mut writer, mut text) = (&state.goal, state.writer(), String::from("theorem"));
    for known in goal.laws().known.iter().filter(|own| !matches!(&own.fact, Fact::Formula(own) if is_hypothesis(own))) {
        text += &format!("\n  and {}", stated(&mut writer, &known.fact, known.id)?);
    }
    for (at, alternative) in claim.iter().enumerate() {
        let facts = alternative.map(&|term| goal.normal(term)).facts;
        let facts: Option<Vec<String>> = facts.iter().map(|fact| stated(&mut writer, fact, goal.count())).collect();
        text += &format!("\n  {} {}", if at == 0 { "then" } else { "or" }, facts?.join("    "));
    }
    if claim.is_empty() {
        text += "\n  then 0 > 0";
    }
    let language = goal.theory.sorts.language;
    let theorem = theorems::read_statement(language, &Statement { file: "".into(), line: 0, text }).ok()?;
    counterexample(language, &theorem, CASES)
}
