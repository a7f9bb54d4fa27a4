//! Finds the small-step rules that only pass a step on from a child, and when the next step must be in the same child.

use crate::rules::core::{Action, Step};
use crate::rules::language::Language;
use crate::rules::rule::{Claim, Rule, RuleId};
use crate::sorting::Sorting;
use crate::syntax::{Head, Meta, Term};

/// The child that steps, if the rule does nothing but put it back, and hands all else to its one premise.
pub fn child(language: &Language, rule: &Rule) -> Option<usize> {
    let (id, clause) = (rule.conclusion.judgement, &rule.clause);
    let [_, Step { action: Action::Call { judgement: callee, inputs }, .. }, _, _] = &clause.steps[..] else {
        return None;
    };
    let conclusion = Claim { judgement: id, inputs: clause.inputs().into(), outputs: clause.outputs().into() };
    let premise = Claim { judgement: *callee, inputs: inputs.clone(), outputs: clause.received(1).into() };
    let judgement = language.judgement(id);
    // A last step leaves no term to put back.
    let result = (0..conclusion.outputs.len())
        .find(|&output| language.replaced(id, output) == Some(judgement.subject) && !language.has_last_steps())?;
    let (before, after) = (&conclusion.inputs[judgement.subject], &conclusion.outputs[result]);
    if premise.judgement != conclusion.judgement || !before.same_root(after) {
        return None;
    }
    let child = before.children().iter().position(|child| *child == premise.inputs[judgement.subject])?;
    let hole = language.grammar.whole(language.grammar.production(before.ctor()?).holes[child]);
    let is_any = |term: &Term, sort| term.as_meta().is_some_and(|meta| language.grammar.is_within(sort, meta.sort));
    let expected = (before.children().iter().enumerate())
        .map(|(at, old)| if at == child { &premise.outputs[result] } else { old });
    let passes_inputs = (judgement.inputs.iter().enumerate().filter(|(at, _)| *at != judgement.subject))
        .all(|(at, part)| is_any(&premise.inputs[at], part.sort) && premise.inputs[at] == conclusion.inputs[at]);
    let passes_outputs = (judgement.outputs.iter().enumerate().filter(|(at, _)| *at != result))
        .all(|(at, part)| is_any(&premise.outputs[at], part.sort) && premise.outputs[at] == conclusion.outputs[at]);
    let mut metas: Vec<Meta> = conclusion.inputs.iter().chain(&premise.outputs).flat_map(Term::metas).collect();
    metas.order_by_key(|meta| meta.slot);
    let is_congruence = passes_inputs
        && !conclusion.inputs.iter().chain(&premise.outputs).any(crate::rules::computes)
        && passes_outputs
        && is_any(&before.children()[child], hole)
        && is_any(&premise.outputs[result], hole)
        && expected.eq(after.children())
        && metas.windows(2).all(|pair| pair[0] != pair[1]);
    is_congruence.then_some(child)
}

/// Whether no earlier rule can come to apply while `child` has rules of its own, whatever becomes of it and the store.
pub fn is_stable(language: &Language, id: RuleId, child: usize) -> bool {
    let (grammar, judgement) = (&language.grammar, language.rule(id).conclusion.judgement);
    let subject = |rule: &Rule| rule.clause.inputs()[language.judgement(judgement).subject].clone();
    let steps = |head: &Head| *head != Head::UNKNOWN && !language.candidates(judgement, *head).is_empty();
    let own = subject(language.rule(id));
    language.candidates(judgement, own.head()).iter().take_while(|earlier| **earlier != id).all(|&earlier| {
        let rule = language.rule(earlier);
        let Some(part) = subject(rule).children().get(child).cloned() else { return false };
        let fits = |head: Head| part.as_meta().map_or(part.head() == head, |meta| grammar.admits(meta.sort, head));
        let takes_any = part
            .as_meta()
            .zip(own.children()[child].as_meta())
            .is_some_and(|(its, own)| grammar.is_within(own.sort, its.sort));
        !(0..grammar.head_count()).map(Head).filter(steps).any(fits)
            || takes_any && self::child(language, rule).is_some_and(|other| other != child)
    })
}
