//! The primitives of type inference: solving equations, generalising and instantiating.

use super::{Primitive, Results, holds, one};
use crate::rules::matcher::Matcher;
use crate::rules::unifier::{Miss, Unifier};
use crate::syntax::computed::ANY;
use crate::syntax::{Map, Symbol, Term};

impl Matcher<'_> {
    /// An unknown of the sort that a variable stands for.
    fn unknown_for(&mut self, name: Symbol) -> Term {
        let grammar = self.grammar;
        let is_for = |sort: &_| grammar.variable(*sort, name.as_str()).as_symbol() == Some(name);
        let stands_for = |&sort: &_| {
            let includes = &grammar.sort(sort).includes;
            includes.iter().filter(|&&part| grammar.sort(part).kind == crate::syntax::SortKind::Variable).any(is_for)
        };
        self.fresh(grammar.types.filter(stands_for).or_else(|| grammar.sort_ids().find(stands_for)).unwrap_or(ANY))
    }
}

/// Solves the equations in their order, with each free variable as an unknown.
pub fn mgu(matcher: &mut Matcher, _: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    let (grammar, variables) = (matcher.grammar, matcher.grammar.free_occurrences(&inputs[0]));
    let mut unknowns = Map::default();
    for variable in &variables {
        unknowns.insert(variable.clone(), matcher.unknown_for(variable.as_symbol().ok_or(Miss::Undefined)?));
    }
    let (equations, _) = matcher.links(&grammar.substitute_all(&inputs[0], &unknowns))?;
    let outer = std::mem::take(&mut matcher.unifier);
    let verdict = equations.iter().try_for_each(|equation| match equation.children() {
        [left, right, _] => matcher.unify(left, right),
        _ => Err(Miss::Undefined),
    });
    let mut solution: Unifier = std::mem::replace(&mut matcher.unifier, outer);
    match verdict {
        Err(Miss::Blocked(_)) => return Err(Miss::Undecided),
        Err(miss) if miss.is_certain() => return Err(Miss::Undefined),
        verdict => verdict?,
    }
    for (variable, unknown) in unknowns.entries() {
        if solution.walk(unknown) == unknown {
            solution.insert(unknown.clone(), variable.clone());
        }
    }
    let images = unknowns.entries().into_iter().map(|(name, own)| (name.clone(), solution.resolve(grammar, own)));
    one(Some(Term::Map(images.filter(|(name, image)| name != image).collect())))
}

/// Binds each unknown and each variable of the type that the environment does not have.
pub fn generalise(matcher: &mut Matcher, primitive: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    let (grammar, Primitive::Generalise(quantifier)) = (matcher.grammar, primitive) else {
        return Err(Miss::Undefined);
    };
    let (production, own) = (grammar.production(quantifier), matcher.unifier.unknowns([&inputs[0]]));
    let binder = production.binders[0].name;
    if own.is_empty() && grammar.free_variables(&matcher.resolve(&inputs[0])).is_empty() {
        return one(Some(inputs[0].clone()));
    }
    matcher.budget.spend(inputs[1].as_map().map_or(0, Map::len) as u64 / 4)?;
    let fixed = matcher.unifier.unknowns([&inputs[1]]);
    for unknown in own.into_iter().filter(|unknown| !fixed.contains(unknown)) {
        // An unknown label or list of fields is no type, and stays as it is.
        if matches!(unknown, Term::Unknown(_, sort) if grammar.is_within(production.holes[binder], sort)) {
            let variable = matcher.new_variable(production.holes[binder]);
            matcher.unifier.insert(unknown, variable);
        }
    }
    let (mut scheme, environment) = (matcher.resolve(&inputs[0]), matcher.resolve(&inputs[1]));
    let declared = |variable: &Term| environment.as_map().is_some_and(|map| map.get(variable).is_some());
    let fixed = grammar.free_variables(&environment);
    for variable in grammar.free_occurrences(&scheme).into_iter().rev() {
        if !declared(&variable) && variable.as_symbol().is_some_and(|name| !fixed.contains(&name)) {
            scheme = grammar.node(quantifier, if binder == 0 { [variable, scheme] } else { [scheme, variable] });
        }
    }
    one(Some(scheme))
}

/// Drops the quantifiers in front, and puts an unknown for each of their variables.
pub fn instantiate(matcher: &mut Matcher, _: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    let (grammar, mut body, mut unknowns) = (matcher.grammar, inputs[0].clone(), Map::default());
    // An unknown of a sort that holds the types, and more besides, may yet turn out to have quantifiers.
    if let Term::Unknown(_, sort) = body
        && grammar.types != Some(sort)
        && grammar.sort(sort).includes.iter().any(|&part| grammar.sort(part).kind == crate::syntax::SortKind::Phrase)
    {
        return Err(Miss::Blocked(body));
    }
    while let Some(ctor) = body.ctor()
        && let ([binder], 2) = (&grammar.production(ctor).binders[..], body.children().len())
        && let Some(name) = body.children()[binder.name].as_symbol()
    {
        unknowns.insert(Term::variable(name), matcher.unknown_for(name));
        body = body.children()[1 - binder.name].clone();
    }
    matcher.budget.spend(if unknowns.is_empty() { 0 } else { u64::from(body.size().min(1 << 20)) / 4 })?;
    one(Some(grammar.substitute_all(&body, &unknowns)))
}

pub fn unknown(matcher: &mut Matcher, primitive: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    // A written derivation has a type variable where the search has an unknown.
    let is_type = |sort| !matcher.grammar.admits(sort, crate::syntax::Head::NAME);
    let is_written =
        matcher.choices.is_some() && matches!(inputs[0], Term::Name(..)) && matcher.grammar.types.is_some_and(is_type);
    holds(primitive == Primitive::Unknown(is_written || matches!(inputs[0], Term::Unknown(..) | Term::Blank)))
}
