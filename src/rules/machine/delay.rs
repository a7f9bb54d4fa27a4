//! Puts off substitutions into a term with very many free variables, until a step reaches each part of it.
//!
//! A substitution skips the subterms that are known to lack its variable, but a node keeps only a small set of them.
//! So N nested binders whose variables all occur at the very end would each walk the whole term.
//!
//! A delayed term is a node that holds a map and a body. The map's values are closed, so no binder needs renaming. A
//! variable that a binder hides maps to itself.

use super::code::{Exit, Op, Source};
use super::compile::Line;
use crate::syntax::computed::SUBSTITUTE_ALL;
use crate::syntax::{Free, Grammar, Map, Symbol, Term};

/// Whether the term does not know its free variables. A delayed term does not.
#[inline]
fn is_wide(term: &Term) -> bool {
    matches!(term, Term::Node(_, node, _) if matches!(node.free, Free::Unknown))
}

/// The map and the body of a delayed term.
#[inline(always)]
pub fn parts(term: &Term) -> Option<(&Map, &Term)> {
    let Term::Node(SUBSTITUTE_ALL, node, _) = term else { return None };
    Some((node.children[0].as_map()?, &node.children[1]))
}

fn delayed(grammar: &Grammar, map: Map, body: &Term) -> Term {
    grammar.node(SUBSTITUTE_ALL, [Term::Map(map), body.clone()])
}

/// The term that a delayed one stands for. Any other stands for itself.
#[inline]
pub fn force(grammar: &Grammar, term: &Term) -> Term {
    parts(term).map_or_else(|| term.clone(), |(map, body)| grammar.substitute_all(body, map))
}

#[inline]
pub fn substitute(grammar: &Grammar, term: &Term, name: Symbol, replacement: &Term, may_wait: bool) -> Term {
    if !is_wide(term) {
        return grammar.substitute(term, name, replacement);
    }
    if !may_wait || !grammar.free_variables(replacement).is_empty() {
        return grammar.substitute(&force(grammar, term), name, replacement);
    }
    let (mut map, body) = parts(term).map_or((Map::default(), term), |(map, body)| (map.clone(), body));
    let variable = Term::variable(name);
    if map.get(&variable).is_none_or(|earlier| *earlier == variable) {
        map.insert(variable, replacement.clone());
    }
    delayed(grammar, map, body)
}

/// The child at `position` of `node` under the map, which is delayed again if it `may_wait`.
pub fn child(grammar: &Grammar, map: &Map, node: &Term, position: usize, may_wait: bool) -> Term {
    let (child, mut map) = (&node.children()[position], map.clone());
    for binder in grammar.binders_of(node) {
        if binder.name == position {
            return child.clone();
        }
        let variable = &node.children()[binder.name];
        if binder.scope.contains(&position) && map.get(variable).is_some() {
            map.insert(variable.clone(), variable.clone());
        }
    }
    if may_wait && is_wide(child) { delayed(grammar, map, child) } else { grammar.substitute_all(child, &map) }
}

/// Lets the substitution wait that gives a small step's next subject.
pub fn allow(lines: &mut [Line], subject: usize) {
    let Some(Op::Leave(Exit::Return(inputs))) = lines.last().map(|line| &line.op) else { return };
    let Source::Register(result) = inputs[subject] else { return };
    if !lines.iter().all(|line| is_unseen(&line.op, result, subject)) {
        return;
    }
    for line in lines.iter_mut().filter(|line| line.height == result) {
        if let Op::Substitute { may_wait, .. } = &mut line.op {
            *may_wait = true;
        }
    }
}

/// Whether the register may hold a delayed term: the operation at most substitutes into it, or makes it the next subject.
pub fn is_unseen(op: &Op, register: u8, subject: usize) -> bool {
    let is_other = |source: &Source| source.register() != Some(register);
    match op {
        Op::Substitute { name, replacement, .. } => is_other(name) && is_other(replacement),
        Op::Leave(Exit::Return(inputs)) => {
            let is_next = inputs[subject] == Source::Register(register);
            inputs.iter().enumerate().all(|(at, source)| is_other(source) || at == subject && is_next)
        }
        _ => op.operands().iter().all(is_other),
    }
}
