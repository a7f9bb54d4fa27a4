//! The primitives on stores and environments.

use super::{Primitive, Results, holds, one};
use crate::rules::matcher::Matcher;
use crate::rules::unifier::Miss;
use crate::syntax::{Map, Origin, Term};

fn map(term: &Term) -> Result<&Map, Miss> {
    term.as_map().ok_or(Miss::Undefined)
}

pub fn lookup(_: &mut Matcher, _: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    one(map(&inputs[0])?.get(&inputs[1]).or(inputs.get(2)).cloned())
}

pub fn update(_: &mut Matcher, _: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    let mut updated = map(&inputs[0])?.clone();
    updated.insert(inputs[1].clone(), inputs[2].clone());
    one(Some(Term::Map(updated)))
}

pub fn remove(_: &mut Matcher, _: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    let others = map(&inputs[0])?.entries().into_iter().filter(|(key, _)| **key != inputs[1]);
    one(Some(Term::Map(others.map(|(key, value)| (key.clone(), value.clone())).collect())))
}

pub fn update_each(matcher: &mut Matcher, _: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    let mut updated = map(&inputs[0])?.clone();
    for pair in matcher.links(&inputs[1])?.0 {
        updated.insert(matcher.ground(&pair.children()[0])?, pair.children()[1].clone());
    }
    one(Some(Term::Map(updated)))
}

pub fn in_domain(_: &mut Matcher, primitive: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    holds(primitive == Primitive::InDomain(map(&inputs[0])?.get(&inputs[1]).is_some()))
}

pub fn keys(_: &mut Matcher, _: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    Ok(map(&inputs[0])?.entries().into_iter().map(|(key, _)| key.clone()).collect())
}

/// The lowest free address. Any would do, so in a written derivation it is the one that the author chose.
pub fn allocate(matcher: &mut Matcher, _: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    let store = map(&inputs[0])?;
    matcher.has_chosen = true;
    let written = matcher.choices.iter().flat_map(|choices| &choices.written).filter_map(Term::as_map);
    let mut keys = written.flat_map(Map::entries).map(|(key, _)| key);
    let chosen = keys.find(|key| matches!(key, Term::Address(..)) && store.get(key).is_none()).cloned();
    one(chosen.or(Some(Term::Address(store.first_free_address(), Origin::NONE))))
}
