//! Works out what the search needs to know about the rules: an index, and where it may spare itself a check.

use crate::rules::judgement::JudgementId;
use crate::rules::language::{Facts, Language};
use crate::rules::rule::{Claim, Premise, Rule, RuleId};
use crate::syntax::{Head, Term, computed};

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

pub fn gather(language: &Language) -> Vec<Facts> {
    let grammar = &language.grammar;
    let subject = |claim: &Claim| claim.inputs[language.judgement(claim.judgement).subject].clone();
    let mut facts: Vec<Facts> = (language.judgements.iter())
        .map(|judgement| Facts {
            candidates: vec![Vec::new(); grammar.head_count()],
            terminates: true,
            has_hats: false,
            earlier: (0..judgement.outputs.len()).map(|output| judgement.earlier(output)).collect(),
        })
        .collect();
    for (index, rule) in language.rules.iter().enumerate() {
        let (own, pattern) = (&mut facts[rule.conclusion.judgement.0], subject(&rule.conclusion));
        for (head, candidates) in own.candidates.iter_mut().enumerate() {
            let applies = match &pattern {
                _ if Head(head) == Head::UNKNOWN => true,
                Term::Meta(meta, _) => grammar.admits(meta.sort, Head(head)),
                _ => pattern.head() == Head(head) || pattern.ctor().is_some_and(computed::is_computed),
            };
            candidates.extend(applies.then_some(RuleId(index)));
        }
        let mut patterns = rule.premises.iter().flat_map(Premise::terms).chain(&rule.conclusion.outputs);
        own.has_hats |= patterns.any(|pattern| pattern.subterms().any(|part| part.ctor() == Some(computed::HAT)));
        own.terminates &= rule.claims().all(|claim| pattern.subterms().skip(1).any(|part| *part == subject(claim)));
    }
    // A judgement terminates only if those that it asks do.
    let calls = || {
        language.rules.iter().flat_map(|rule| rule.claims().map(|claim| (rule.conclusion.judgement, claim.judgement)))
    };
    let is_stale = |facts: &[Facts], (caller, callee): &(JudgementId, JudgementId)| {
        facts[caller.0].terminates && !facts[callee.0].terminates
    };
    while let Some((caller, _)) = calls().find(|call| is_stale(&facts, call)) {
        facts[caller.0].terminates = false;
    }
    facts
}
