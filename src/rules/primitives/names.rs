//! The primitives on variables: substitution, free variables and freshness.

use super::{Primitive, Results, holds, items_of, one};
use crate::rules::matcher::Matcher;
use crate::rules::unifier::Miss;
use crate::syntax::{SortId, SortKind, Symbol, Term};

fn name(term: &Term) -> Result<Symbol, Miss> {
    term.as_symbol().ok_or(Miss::Undefined)
}

impl Matcher<'_> {
    /// The term, in which no unknown may come to hold the variable.
    fn settled_for(&self, term: &Term, name: Symbol) -> Result<Term, Miss> {
        if term.is_ground() {
            return Ok(term.clone());
        }
        self.may_mention(term, name).map_or_else(|| Ok(self.resolve(term)), |unknown| Err(Miss::Blocked(unknown)))
    }

    /// The term to put in `body`. An unknown in it could later be captured, if the body binds such a variable.
    fn replacement(&self, replacement: &Term, body: &Term) -> Result<Term, Miss> {
        let replacement = self.resolve(replacement);
        if replacement.is_ground() {
            return Ok(replacement);
        }
        for node in body.shared_subterms() {
            for binder in node.ctor().iter().flat_map(|&ctor| &self.grammar.production(ctor).binders) {
                if let Some(bound) = node.children()[binder.name].as_symbol() {
                    self.settled_for(&replacement, bound)?;
                }
            }
        }
        Ok(replacement)
    }

    fn is_free(&self, name: Symbol, term: &Term) -> Result<bool, Miss> {
        Ok(self.grammar.mentions(&self.resolve(term), name) || self.settled_for(term, name).map(|_| false)?)
    }

    /// Keeps the names in a term from being taken as new ones.
    pub fn avoid(&mut self, term: &Term) {
        let mut pending = vec![self.resolve(term)];
        while let Some(term) = pending.pop() {
            for part in term.shared_subterms() {
                self.taken.extend(part.as_symbol());
                let entries = part.as_map().map(|map| map.entries()).unwrap_or_default();
                pending.extend(entries.into_iter().flat_map(|(key, value)| [key.clone(), value.clone()]));
            }
        }
    }

    /// A variable that neither the question nor the derivation so far has used.
    pub(super) fn new_variable(&mut self, sort: SortId) -> Term {
        let letter = self.grammar.sort(sort).names[0];
        self.has_chosen = true;
        self.unifier.renew();
        loop {
            self.unifier.names += 1;
            let variable = self.grammar.variable(sort, &format!("{letter}{}", self.unifier.names));
            if variable.as_symbol().is_none_or(|name| !self.taken.contains(&name)) {
                return variable;
            }
        }
    }
}

pub fn substitute(matcher: &mut Matcher, _: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    let name = name(&inputs[1])?;
    let body = matcher.settled_for(&inputs[0], name)?;
    one(Some(matcher.grammar.substitute(&body, name, &matcher.replacement(&inputs[2], &body)?)))
}

pub fn substitute_all(matcher: &mut Matcher, _: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    let mut body = inputs[0].clone();
    for (key, _) in inputs[1].as_map().ok_or(Miss::Undefined)?.entries() {
        body = matcher.settled_for(&body, name(key)?)?;
    }
    let map = matcher.replacement(&inputs[1], &body)?;
    one(map.as_map().map(|map| matcher.grammar.substitute_all(&body, map)))
}

pub fn free(matcher: &mut Matcher, primitive: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    holds(primitive == Primitive::Free(matcher.is_free(name(&inputs[0])?, &inputs[1])?))
}

pub fn closed(matcher: &mut Matcher, _: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    let grammar = matcher.grammar;
    for term in items_of(&inputs[0]) {
        holds(grammar.free_variables(&matcher.resolve(term)).is_empty())?;
    }
    for sort in
        grammar.sort_ids().filter(|&sort| !inputs[0].is_ground() && grammar.sort(sort).kind == SortKind::Variable)
    {
        matcher.settled_for(&inputs[0], name(&grammar.variable(sort, "x"))?)?;
    }
    holds(true)
}

/// An unknown in the environment was made before the variable came into scope, so it does not count. The search
/// sees to it that no answer says otherwise.
pub fn unused(matcher: &mut Matcher, primitive: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    let is_key = inputs[1].as_map().is_some_and(|map| map.get(&inputs[0]).is_some());
    matcher.has_presumed |= matcher.may_mention(&inputs[1], name(&inputs[0])?).is_some();
    let is_used = is_key || matcher.grammar.mentions(&matcher.resolve(&inputs[1]), name(&inputs[0])?);
    if is_used && primitive == Primitive::Unused(false) { Err(Miss::Undecided) } else { holds(!is_used) }
}

/// A term that has no such binder stays as it is, for the pattern that follows to refuse or to fill in.
pub fn call_binder(matcher: &mut Matcher, primitive: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    let (grammar, Primitive::CallBinder(index)) = (matcher.grammar, primitive) else { return Err(Miss::Undefined) };
    let node = matcher.resolve(&inputs[0]);
    let binder = node.ctor().and_then(|ctor| grammar.production(ctor).binders.get(index));
    let old = binder.and_then(|binder| node.children()[binder.name].as_symbol());
    match old.zip(inputs[1].as_symbol()) {
        Some((old, new)) if old != new => {
            holds(!grammar.mentions(&node, new))?;
            one(Some(grammar.rename_binder(&matcher.settled_for(&node, old)?, index, new)))
        }
        _ => one(Some(node)),
    }
}

pub fn hat(matcher: &mut Matcher, _: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    let name = name(&inputs[0])?;
    let hat = matcher.hats.get(&name).cloned().unwrap_or_else(|| matcher.fresh_type());
    matcher.hats.insert(name, hat.clone());
    one(Some(hat))
}

pub fn new(matcher: &mut Matcher, primitive: Primitive, _: &[Term]) -> Result<Results, Miss> {
    let Primitive::New(sort) = primitive else { return Err(Miss::Undefined) };
    if matcher.choices.is_none() {
        return one(Some(matcher.new_variable(sort)));
    }
    let chosen = matcher.fresh(sort);
    matcher.choices.iter_mut().for_each(|choices| choices.new_names.push(chosen.clone()));
    one(Some(chosen))
}
