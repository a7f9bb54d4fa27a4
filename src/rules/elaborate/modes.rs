//! Elaborates a whole rule, and refuses one in which a metavariable that nothing determines is most likely a slip.

use std::rc::Rc;

use super::{Elaborator, Invention};
use crate::rules::core::{Action, Clause};
use crate::rules::language::Language;
use crate::rules::rule::{Premise, Rule, Test};
use crate::syntax::{Defined, Term};

/// The clause of a rule, with these of its premises.
pub fn elaborate(language: &Language, rule: &Rule, premises: &[Premise]) -> Defined<Rc<Clause>> {
    let mut elaborator = Elaborator::new(language, vec![false; rule.metas.len()]);
    elaborator.concluded = rule.conclusion.outputs.iter().flat_map(Term::metas).collect();
    elaborator.open(&rule.conclusion.inputs, premises);
    elaborator.source.part = Some(rule.premises.len());
    if language.is_function(rule.conclusion.judgement) {
        elaborator.emit(Action::Commit);
    }
    let outputs = elaborator.close(&rule.conclusion.outputs);
    let clause = elaborator.finish(rule.error.clone().map_or(Action::Return(outputs), Action::Raise));
    let slip = elaborator.inventions.iter().find_map(|own| Some((own.source.part, slip(language, rule, own)?)));
    match elaborator.refusal.or(slip) {
        Some((part, message)) => {
            let line = rule.written.get(part.unwrap_or(rule.premises.len())).unwrap_or(&rule.bar);
            Err(line.error(format!("in the rule `{}`, {message}", rule.name)))
        }
        None if clause.slots > usize::from(u16::MAX) => Err(rule.bar.error("this rule is too long")),
        None => Ok(Rc::new(clause)),
    }
}

impl Language {
    /// The clause that meets premises which belong to no rule, and builds `outputs`. `known` is by slot.
    pub fn fragment(&self, premises: &[Premise], outputs: &[Term], known: Vec<bool>) -> Result<Clause, String> {
        let mut elaborator = Elaborator::new(self, known);
        elaborator.open(&[], premises);
        let outputs = elaborator.close(outputs);
        let clause = elaborator.finish(Action::Return(outputs));
        elaborator.refusal.map_or(Ok(clause), |(_, message)| Err(message))
    }
}

/// A rule may invent a term for a premise to find. One that runs programs must not leave any to chance.
fn slip(language: &Language, rule: &Rule, Invention { meta, source }: &Invention) -> Option<String> {
    let has_it = |pattern: &&Term| pattern.metas().any(|own| own == *meta);
    let conclusion = rule.conclusion.inputs.iter().chain(&rule.conclusion.outputs);
    let is_lone = rule.premises.iter().flat_map(Premise::terms).chain(conclusion).filter(has_it).count() == 1;
    let is_given_later =
        rule.premises.iter().filter_map(Premise::claim).flat_map(|own| &own.outputs).any(|own| has_it(&own));
    let runs = language.runs(rule.conclusion.judgement);
    let advice = match (source.part, source.premise.as_deref()) {
        _ if language.grammar.types == Some(meta.sort) => return None,
        (_, Some(Premise::Check(condition))) if condition.test == Test::Any => return None,
        (None, _) if runs || is_lone => "an input of the conclusion is matched, and cannot compute",
        (Some(_), None) if runs => "an output must come from the conclusion's inputs or from a premise",
        (_, Some(premise)) if runs && (is_lone || is_given_later) || is_lone && premise.claim().is_none() => {
            "it must stand in an input of the conclusion, or be given by an earlier premise"
        }
        _ => return None,
    };
    Some(format!("nothing determines `{}`: {advice}", meta.name.as_str().replace("[]", "1")))
}
