//! Finds the calls of a rule that are about smaller terms than its conclusion. If all are, no goal can come back.

use crate::rules::core::Action;
use crate::rules::judgement::JudgementId;
use crate::rules::language::Language;
use crate::rules::rule::Rule;
use crate::syntax::{Term, computed};

pub struct Descent {
    pub step: usize,
    pub callee: JudgementId,
    /// Whether its subject is a proper part of the conclusion's.
    pub of_subject: bool,
    /// Whether each of its terms is a part of another of the conclusion's, and one is a proper part.
    pub of_inputs: bool,
    /// Whether its subject is the conclusion's own.
    pub stays: bool,
}

/// A pattern that stands for a part of one of the conclusion's inputs.
struct Part<'r> {
    pattern: &'r Term,
    input: usize,
    is_proper: bool,
}

fn add<'r>(parts: &mut Vec<Part<'r>>, whole: &'r Term, input: usize, is_proper: bool) {
    let whole = family_or_self(whole);
    parts.push(Part { pattern: whole, input, is_proper });
    whole.children().iter().for_each(|child| add(parts, child, input, true));
}

fn family_or_self(pattern: &Term) -> &Term {
    if pattern.ctor() == Some(computed::ELEMENT) { &pattern.children()[0] } else { pattern }
}

/// The input that the pattern is a part of, and whether it is a proper one.
fn find(parts: &[Part], pattern: &Term) -> Option<(usize, bool)> {
    let part = parts.iter().find(|part| part.pattern == family_or_self(pattern))?;
    Some((part.input, part.is_proper))
}

pub fn descents(language: &Language, rule: &Rule) -> Vec<Descent> {
    let (mut parts, mut descents) = (Vec::new(), Vec::new());
    for (input, pattern) in rule.clause.inputs().iter().enumerate() {
        add(&mut parts, pattern, input, false);
    }
    let own = language.judgement(rule.conclusion.judgement);
    for (step, action) in rule.clause.steps.iter().map(|step| &step.action).enumerate() {
        let (callee, inputs) = match action {
            Action::Call { judgement, inputs } => (*judgement, inputs),
            Action::Gather { claim, .. } => (claim.judgement, &claim.inputs),
            Action::Unpack { sequence, range, rest } if let Some((input, is_proper)) = find(&parts, sequence) => {
                range.item().iter().for_each(|item| add(&mut parts, item, input, true));
                add(&mut parts, rest, input, is_proper);
                continue;
            }
            Action::Match { value, pattern } if let Some((input, is_proper)) = find(&parts, value) => {
                add(&mut parts, pattern, input, is_proper);
                continue;
            }
            _ => continue,
        };
        let judgement = language.judgement(callee);
        let terms = inputs.iter().zip(&judgement.inputs).filter(|(_, part)| language.is_term(part.sort));
        let sources: Option<Vec<(usize, bool)>> = terms.map(|(input, _)| find(&parts, input)).collect();
        let of_inputs = sources.is_some_and(|sources| {
            let is_first = |at: usize| sources[..at].iter().all(|(input, _)| *input != sources[at].0);
            sources.iter().any(|(_, is_proper)| *is_proper)
                && sources.iter().all(|(input, _)| language.is_term(own.inputs[*input].sort))
                && (0..sources.len()).all(is_first)
        });
        let subject = find(&parts, &inputs[judgement.subject]);
        let (of_subject, stays) = (subject == Some((own.subject, true)), subject == Some((own.subject, false)));
        descents.push(Descent { step, callee, of_subject, of_inputs, stays: stays && !of_inputs });
    }
    descents
}
