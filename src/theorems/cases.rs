//! Makes up a case of a statement: a value for each metavariable that the statement is about.

use super::generate::{Generator, Typist};
use super::statement::{Assertion, Clause};
use crate::rules::{Slots, computes};
use crate::syntax::{Map, MapKind, Meta, Origin, SortKind, Term};

/// One case in so many ignores the typing rules. It finds what running them backwards would not.
const UNTYPED: usize = 8;

/// One arbitrary term in so many has the shape that a rule asks for. Left to chance, a rule such as one for
/// `hd (v1 :: v2)` would seldom apply.
const AIMED: usize = 3;

/// The values of `clause.given`, with terms of about `size` constructs.
pub fn case(generator: &mut Generator, clause: &Clause, size: u32) -> Option<Vec<Term>> {
    generator.case(|typist| {
        let mut slots: Slots = vec![None; clause.metas.len()];
        let typing = surroundings(typist, clause, &mut slots)?;
        if typist.generator.below(UNTYPED) > 0 {
            subjects(typist, clause, &typing, &mut slots, size)?;
        }
        let value = |meta: &Meta| match &slots[usize::from(meta.slot)] {
            Some(value) => Some(typist.ground(value)).filter(Term::is_ground),
            None => typist.generator.term(meta.sort, size),
        };
        clause.given.iter().map(value).collect()
    })
}

/// Chooses the stores, environments, streams and names. Gives the types of the first store's locations.
fn surroundings(typist: &mut Typist, clause: &Clause, slots: &mut Slots) -> Option<Map> {
    let (language, mut typing) = (typist.generator.language, None);
    for meta in &clause.given {
        slots[usize::from(meta.slot)] = Some(match &language.grammar.sort(meta.sort).kind {
            SortKind::Map(map) if map.kind == MapKind::Store => {
                let (store, types) = typist.store()?;
                typing.get_or_insert(types);
                Term::Map(store)
            }
            _ if language.asks.output.is_some_and(|stream| stream.sort == meta.sort) => language.empty(meta.sort)?,
            _ if language.asks.input.is_some_and(|stream| stream.sort == meta.sort) => {
                let size = typist.generator.below(6) as u32;
                typist.generator.term(meta.sort, size)?
            }
            SortKind::Phrase | SortKind::Sequence(_) | SortKind::Subset { .. } => continue,
            _ => typist.generator.term(meta.sort, 1)?,
        });
    }
    let typing = typing.unwrap_or_default();
    for meta in &clause.metas {
        if language.grammar.sort(meta.sort).map().is_some_and(|map| map.kind == MapKind::Typing) {
            slots[usize::from(meta.slot)].get_or_insert_with(|| Term::Map(typing.clone()));
        }
    }
    Some(typing)
}

/// Chooses the terms that the judgements are about: as the typing hypotheses ask, and the others of any type.
fn subjects(typist: &mut Typist, clause: &Clause, typing: &Map, slots: &mut Slots, size: u32) -> Option<()> {
    let language = typist.generator.language;
    // Left to chance, two types would seldom be subtypes, so a hypothesis of that kind is mostly derived too.
    let derives_all = typist.generator.below(4) > 0;
    let is_typing = |assertion: &&Assertion| {
        assertion.derivable().is_some_and(|own| {
            let is_plain = own.under.is_none() && own.error.is_none() && !own.is_repeated;
            Some(own.claim.judgement) == language.asks.typing
                || derives_all && is_plain && !language.is_asked(own.claim.judgement)
        })
    };
    let typed = clause.hypotheses.iter().filter(is_typing).map(|assertion| (assertion, true));
    for (assertion, is_typed) in typed.chain(clause.assertions().map(|assertion| (assertion, false))) {
        let Some(claim) = assertion.derivable().filter(|_| !assertion.is_denied).map(|own| &own.claim) else {
            continue;
        };
        let subject = &claim.inputs[language.judgement(claim.judgement).subject];
        let inputs = if is_typed { &claim.inputs[..] } else { std::slice::from_ref(subject) };
        let open: Vec<Meta> =
            inputs.iter().flat_map(Term::metas).filter(|meta| slots[usize::from(meta.slot)].is_none()).collect();
        if open.is_empty() || computes(subject) || !open.iter().all(|meta| clause.given.contains(meta)) {
            continue;
        }
        let aim = subject
            .as_meta()
            .filter(|meta| open.contains(meta))
            .and_then(|meta| Some((meta, aim(typist.generator, clause, meta)?)));
        if is_typed {
            typist.satisfy(claim, slots, aim, size)?;
            continue;
        }
        let value = &mut |meta: Meta| slots[usize::from(meta.slot)].clone().unwrap_or(Term::Meta(meta, Origin::NONE));
        let shape = aim.map_or_else(|| language.grammar.fill(subject, value), |(_, shape)| shape);
        // The terms that are chosen already may have no type together. The rest then come from the grammar.
        let known = typist.solver.matcher.unifier.clone();
        let Some(term) = typist.typed(&shape, typing, size) else {
            typist.solver.matcher.unifier = known;
            return slots.iter().flatten().next().map(drop);
        };
        typist.solver.matcher.bind(subject, &term, slots).ok()?;
    }
    Some(())
}

/// Now and then, the subject of a rule of the judgement, other than typing, that the statement asks of `term`.
fn aim(generator: &mut Generator, clause: &Clause, term: Meta) -> Option<Term> {
    let language = generator.language;
    let mut claims = clause.assertions().filter_map(Assertion::derivable).map(|derivable| &derivable.claim);
    let claim = claims.find(|claim| {
        Some(claim.judgement) != language.asks.typing
            && language.subject_sort(claim.judgement) == term.sort
            && claim.inputs[language.judgement(claim.judgement).subject].as_meta() == Some(term)
    })?;
    (generator.below(AIMED) == 0).then(|| generator.subject_of_a_rule(claim.judgement)).flatten()
}
