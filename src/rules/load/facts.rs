//! Works out what the search needs to know about the rules: an index, and where it may spare itself a check.

use super::descent::{Descent, descents};
use crate::rules::core::Action;
use crate::rules::judgement::JudgementId;
use crate::rules::language::{Facts, Language};
use crate::rules::primitives::Primitive;
use crate::rules::rule::{Claim, Premise, Rule, RuleId};
use crate::syntax::{Defined, Grammar, Head, Term, computed};

/// Whether an axiom's premises only repeat the requirement of its judgement, and determine nothing.
pub fn is_assumed(language: &Language, rule: &Rule) -> bool {
    let same_judgement = |requirement: &&Rule| requirement.conclusion.judgement == rule.conclusion.judgement;
    let Some(requirement) = language.requirements.iter().find(same_judgement) else { return false };
    let is_required = |premise: &Premise| {
        requirement.premises.iter().any(|required| match (required, premise) {
            (Premise::Derive(required), Premise::Derive(own)) => required.judgement == own.judgement,
            (Premise::Check(required), Premise::Check(own)) => required.test == own.test,
            _ => false,
        })
    };
    let given: Vec<_> = rule.conclusion.inputs.iter().flat_map(Term::metas).collect();
    // `t : int`, `t : τ0 → τ1` and two premises that share a `τ` all ask for more than that there is a derivation.
    let mut met = given.clone();
    let asks_no_more = |claim: &Claim| {
        let has_form = claim.inputs[language.judgement(claim.judgement).subject].as_meta().is_none();
        claim.outputs.iter().flat_map(Term::subterms).all(|part| match part.as_meta() {
            Some(meta) => {
                let is_new = !met.contains(&meta);
                met.push(meta);
                is_new
            }
            None => has_form && !part.children().is_empty(),
        })
    };
    !rule.premises.is_empty()
        && rule.premises.iter().filter_map(Premise::claim).all(asks_no_more)
        && rule.premises.iter().all(is_required)
        && rule.conclusion.outputs.iter().flat_map(Term::metas).all(|meta| given.contains(&meta))
}

pub fn gather(language: &Language) -> Defined<Vec<Facts>> {
    let grammar = &language.grammar;
    let mut facts: Vec<Facts> = (language.judgements.iter())
        .map(|judgement| Facts {
            candidates: vec![Vec::new(); grammar.head_count()],
            shrinks_subject: true,
            shrinks_inputs: true,
            later: (0..judgement.outputs.len()).map(|output| judgement.replaces(output, grammar)).collect(),
            ..Facts::default()
        })
        .collect();
    let reaches = reaches(language);
    for (own, row) in facts.iter_mut().zip(&reaches) {
        own.reached = (0..row.len()).filter(|&other| row[other]).map(JudgementId).collect();
    }
    for (index, rule) in language.rules.iter().enumerate() {
        let (id, clause) = (rule.conclusion.judgement, &rule.clause);
        let subject = &clause.inputs()[language.judgement(id).subject];
        for (head, candidates) in facts[id.0].candidates.iter_mut().enumerate() {
            if may_match(grammar, subject, Head(head)) {
                candidates.push(RuleId(index));
            }
        }
        let overlaps = |earlier: &Rule| {
            earlier.conclusion.judgement == id && all_overlap(grammar, earlier.clause.inputs(), clause.inputs())
        };
        if language.is_function(id) && language.rules[..index].iter().any(overlaps) {
            facts[id.0].shadowed.push(RuleId(index));
        }
        facts[id.0].has_hats |= clause.applies(|own| own == Primitive::Hat);
        let mut is_open_ended = clause
            .calls()
            .flat_map(|(_, inputs)| inputs)
            .flat_map(Term::metas)
            .any(|meta| clause.invented.contains(&meta));
        for Descent { step, callee, of_subject, of_inputs, stays } in descents(language, rule) {
            if !reaches[callee.0][id.0] {
                continue;
            }
            if matches!(clause.steps[step].action, Action::Gather { .. }) && !of_subject && !of_inputs {
                return Err(rule.bar.error(format!(
                    "the rule `{}` needs every answer of `{}`, which depends on this rule; \
                     `no` and `for all` may ask that only of a part of the conclusion's term",
                    rule.name,
                    language.judgement(callee).name
                )));
            }
            is_open_ended |= stays;
            for (member, own) in facts.iter_mut().enumerate() {
                if reaches[id.0][member] && reaches[member][id.0] {
                    own.shrinks_subject &= of_subject;
                    own.shrinks_inputs &= of_inputs;
                }
            }
        }
        let is_impure =
            clause.applies(|own| matches!(own, Primitive::Hat | Primitive::New(_) | Primitive::Generalise(_)));
        for (_, own) in facts.iter_mut().enumerate().filter(|(caller, _)| reaches[*caller][id.0]) {
            own.is_impure |= is_impure;
            own.is_open_ended |= is_open_ended;
            own.leaks |= clause.leaks;
            own.needs_names_apart |= clause.needs_names_apart;
            own.raises |= rule.error.is_some();
        }
    }
    Ok(facts)
}

/// For each two judgements, whether a derivation of the first may hold one of the second.
fn reaches(language: &Language) -> Vec<Vec<bool>> {
    let count = language.judgements.len();
    let mut reaches: Vec<Vec<bool>> = (0..count).map(|own| (0..count).map(|other| own == other).collect()).collect();
    for rule in &language.rules {
        for (callee, _) in rule.clause.calls() {
            reaches[rule.conclusion.judgement.0][callee.0] = true;
        }
    }
    for middle in 0..count {
        let onward = reaches[middle].clone();
        for row in reaches.iter_mut().filter(|row| row[middle]) {
            row.iter_mut().zip(&onward).for_each(|(own, onward)| *own |= onward);
        }
    }
    reaches
}

fn may_match(grammar: &Grammar, pattern: &Term, head: Head) -> bool {
    match pattern {
        _ if head == Head::UNKNOWN || pattern.ctor() == Some(computed::ELEMENT) => true,
        Term::Meta(meta, _) => {
            grammar.admits(meta.sort, head) || head == Head::NAME && grammar.types == Some(meta.sort)
        }
        _ => pattern.head() == head,
    }
}

/// False only if no terms match both lists of patterns.
fn all_overlap(grammar: &Grammar, these: &[Term], those: &[Term]) -> bool {
    these.iter().zip(those).all(|(one, other)| {
        let mut heads = (0..grammar.head_count()).map(Head).filter(|head| *head != Head::UNKNOWN);
        if one.same_root(other) && one.ctor() != Some(computed::ELEMENT) {
            all_overlap(grammar, one.children(), other.children())
        } else {
            heads.any(|head| may_match(grammar, one, head) && may_match(grammar, other, head))
        }
    })
}
