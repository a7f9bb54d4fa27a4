//! Asks a judgement of another language, whose productions are matched to this one's by their shapes.

use super::ask::{Asker, Found, Reply, budget};
use crate::rules::{Goal, JudgementId, Language, Outcome};
use crate::syntax::{Ctor, Grammar, Map, Term};

/// The judgement of `other` with the same name and as many parts.
pub fn counterpart(language: &Language, id: JudgementId, other: &Language) -> Option<JudgementId> {
    let own = language.judgement(id);
    let found = other.judgements.iter().position(|judgement| {
        judgement.name == own.name
            && (judgement.inputs.len(), judgement.outputs.len()) == (own.inputs.len(), own.outputs.len())
    });
    found.map(JudgementId)
}

/// The production of `to` that is written as `ctor` is.
pub fn production(ctor: Ctor, from: &Grammar, to: &Grammar) -> Option<Ctor> {
    if crate::syntax::computed::is_built_in(ctor) {
        return Some(ctor);
    }
    let noun = &from.sort(from.production(ctor).sort).noun;
    to.ctors().find(|&own| to.shape(own) == from.shape(ctor) && to.sort(to.production(own).sort).noun == *noun)
}

/// It recurses, but the asker keeps terms small.
fn translate(term: &Term, from: &Grammar, to: &Grammar) -> Option<Term> {
    match term {
        Term::Unknown(..) => None,
        Term::Map(map) => {
            let entry = |(key, value)| translate(key, from, to).zip(translate(value, from, to));
            map.entries().into_iter().map(entry).collect::<Option<Map>>().map(Term::Map)
        }
        Term::Atom(ctor, _) | Term::Node(ctor, ..) => {
            let children = term.children().iter().map(|child| translate(child, from, to));
            Some(to.node(production(*ctor, from, to)?, children.collect::<Option<Vec<_>>>()?))
        }
        _ => Some(term.clone()),
    }
}

/// What `other` answers to a goal of `language`. `None` if one of them cannot express what the other says.
pub fn ask(language: &Language, other: &Language, goal: &Goal, is_repeated: bool, fuel: u64) -> Option<Found<Reply>> {
    let (own, theirs) = (&language.grammar, &other.grammar);
    let inputs = goal.inputs.iter().map(|input| translate(input, own, theirs)).collect::<Option<_>>()?;
    let goal = Goal { judgement: counterpart(language, goal.judgement, other)?, inputs };
    let mut found = Asker::new(other, &mut budget(fuel), fuel).ask(&goal, is_repeated);
    for reply in &mut found.items {
        (reply.proof, reply.unifier) = (None, None);
        if let Outcome::Values(outputs) = &mut reply.outcome {
            *outputs = outputs.iter().map(|output| translate(output, theirs, own)).collect::<Option<_>>()?;
        }
    }
    Some(found)
}
