//! A program's denotation as a function on the rules' stores.

use super::denotation::{Denoter, Image};
use super::syntax::{Phrase, lower};
use crate::interpreters::machine::{Stop, Value};
use crate::interpreters::store::Locations;
use crate::limits::{Budget, Limit};
use crate::rules::{Bottom, Cause, Denotation};
use crate::syntax::{Grammar, Map, MapKind, SortKind, Term};

/// 𝒜⟦a⟧, ℬ⟦b⟧ or 𝒞⟦c⟧.
pub struct Meaning<'a> {
    grammar: &'a Grammar,
    phrase: Phrase,
    variables: Locations,
}

impl<'a> Meaning<'a> {
    /// Whether a language's stores are IMP's: total maps from variables to integers.
    pub fn suits(grammar: &Grammar) -> bool {
        grammar.map_sort(MapKind::Store).is_some_and(|(_, store)| {
            let kinds = [store.key, store.value].map(|sort| &grammar.sort(sort).kind);
            kinds == [&SortKind::Variable, &SortKind::Integer] && matches!(store.default, Some(Term::Int(0, _)))
        })
    }

    /// Nothing, if the program has a construct that IMP's equations do not cover.
    pub fn of(grammar: &'a Grammar, program: &Term) -> Option<Self> {
        let mut variables = Locations::of_variables();
        let phrase = lower(grammar, program, &mut variables).filter(|_| Meaning::suits(grammar))?;
        Some(Meaning { grammar, phrase, variables })
    }

    /// Applies it to `store`. With `approximant` N, each outermost loop is read as Γᴺ(⊥).
    pub fn at(&self, store: &Map, approximant: Option<u64>, budget: &mut Budget) -> Result<Denotation, Limit> {
        let saved = |values: Vec<Value>| self.variables.save(self.grammar, &values, store.clone());
        let bottom = |cause, origin, values| Denotation::Bottom(Bottom { cause, origin, store: Some(saved(values)) });
        match Denoter::apply(&self.phrase, self.variables.load(self.grammar, store), approximant, budget) {
            Ok(Image::Value(value)) if let Some(term) = value.as_literal(self.grammar) => Ok(Denotation::Value(term)),
            Ok(Image::Store(values)) => Ok(Denotation::Store(saved(values))),
            Ok(Image::Exhausted(origin, values)) => Ok(bottom(Cause::Exhausted, origin, values)),
            Ok(Image::Circular(origin, values)) => Ok(bottom(Cause::Circular, origin, values)),
            Err(Stop::Limit(limit)) => Err(limit),
            _ => unreachable!("a store that suits IMP holds integers, and its operators are total on them"),
        }
    }
}
