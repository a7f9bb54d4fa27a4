//! Walks and rewrites the patterns of a rule. They are shallow, so recursion is safe.

use crate::rules::Rule;
use crate::syntax::{Grammar, Meta, Origin, SortId, Term};

pub fn term_of(meta: Meta) -> Term {
    Term::Meta(meta, Origin::NONE)
}

pub fn rename(grammar: &Grammar, patterns: Vec<&mut Term>, mut new: impl FnMut(Meta) -> Meta) {
    for pattern in patterns {
        *pattern = grammar.fill(pattern, &mut |meta| term_of(new(meta)));
    }
}

/// A part of a pattern that has no children.
pub struct Leaf<'a> {
    pub term: &'a Term,
    /// The sort of the hole that it fills.
    pub hole: SortId,
    /// The child taken at each level, from the root.
    pub path: Vec<usize>,
}

pub fn leaves<'a>(grammar: &Grammar, term: &'a Term, hole: SortId) -> Vec<Leaf<'a>> {
    if term.ctor().is_some_and(crate::syntax::computed::is_computed) {
        return Vec::new();
    }
    let Term::Node(ctor, ..) = term else { return vec![Leaf { term, hole, path: Vec::new() }] };
    let mut found = Vec::new();
    for (position, (child, &hole)) in term.children().iter().zip(&grammar.production(*ctor).holes).enumerate() {
        for mut leaf in leaves(grammar, child, hole) {
            leaf.path.insert(0, position);
            found.push(leaf);
        }
    }
    found
}

pub fn replace_at(grammar: &Grammar, pattern: &Term, path: &[usize], new: Term) -> Term {
    let (Some(ctor), Some((&position, below))) = (pattern.ctor(), path.split_first()) else { return new };
    let mut children = pattern.children().to_vec();
    children[position] = replace_at(grammar, &children[position], below, new);
    grammar.node(ctor, children)
}

/// Whether two rules differ at most in the names of their metavariables and the order of their premises.
pub fn is_same_rule(grammar: &Grammar, one: &Rule, other: &Rule) -> bool {
    let numbered = |rule: &Rule| {
        let (mut rule, mut met) = (rule.clone(), Vec::<Meta>::new());
        rename(grammar, rule.terms_mut(), |meta| {
            if !met.contains(&meta) {
                met.push(meta);
            }
            Meta { slot: met.iter().take_while(|own| **own != meta).count() as u16, ..meta }
        });
        (rule, met.into_iter().map(|meta| meta.sort).collect::<Vec<_>>())
    };
    let ((one, sorts), (other, other_sorts)) = (numbered(one), numbered(other));
    let covers = |one: &Rule, other: &Rule| other.premises.iter().all(|premise| one.premises.contains(premise));
    sorts == other_sorts && one.conclusion == other.conclusion && covers(&one, &other) && covers(&other, &one)
}
