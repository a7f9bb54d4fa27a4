//! Keeps one copy of each subterm. Neighbouring states differ in little, so a state then costs a few nodes.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::syntax::{Children, Grammar, Term, mix};

/// About what a node takes, with its place in the table.
const NODE_BYTES: usize = 180;
/// About what an entry of a map takes.
const ENTRY_BYTES: usize = 48;
/// A new version of a large map copies about this many entries, and shares the rest.
const COPIED_ENTRIES: usize = 16;

/// Hashes of a term that do not depend on its bound names.
#[derive(Clone, Copy)]
pub struct Shape {
    /// Whether it may hold a binder.
    pub binds: bool,
    /// It takes all variables for one, as is safe under a binder.
    blind: u32,
    pub hash: u32,
}

#[derive(Default)]
pub struct Sharing {
    terms: IndexMap<Term, Shape, FxBuildHasher>,
    pub bytes: usize,
    /// The nodes of maps that were walked, and are not paid for yet.
    pub work: u64,
}

/// Whether a node is made of these very copies already.
fn has_children(node: &Term, children: &[Term]) -> bool {
    node.children().iter().zip(children).all(|(own, other)| own.is_same_copy(other))
}

impl Sharing {
    /// An equal term, made of the copies that are kept.
    pub fn share(&mut self, grammar: &Grammar, term: &Term) -> Term {
        // Each new node on the way down, with those of its children that are shared already.
        let mut open: Vec<(&Term, Children)> = Vec::new();
        let mut next = term;
        loop {
            let mut finished = self.kept(next);
            if finished.is_none() {
                open.push((next, Children::new()));
            }
            next = loop {
                let Some((node, children)) = open.last_mut() else { return finished.unwrap_or_else(|| term.clone()) };
                children.extend(finished.take());
                if let Some(child) = node.children().get(children.len()) {
                    break child;
                }
                let built = match node {
                    Term::Node(ctor, _, origin) if !has_children(node, children) => {
                        grammar.node_at(*ctor, std::mem::take(children), *origin)
                    }
                    _ => (*node).clone(),
                };
                self.keep(grammar, &built);
                finished = Some(built);
                open.pop();
            };
        }
    }

    /// An equal term that is, or whose children are, the copies that are kept so far. Nothing new is kept.
    pub fn borrow(&self, grammar: &Grammar, term: &Term) -> Term {
        if let Some(kept) = self.kept(term) {
            return kept.at(term.origin());
        }
        let Term::Node(ctor, node, origin) = term else { return term.clone() };
        let children: Children =
            node.children.iter().map(|own| self.kept(own).unwrap_or_else(|| own.clone())).collect();
        if has_children(term, &children) { term.clone() } else { grammar.node_at(*ctor, children, *origin) }
    }

    /// The shape of a term that has been shared.
    pub fn shape(&self, term: &Term) -> Shape {
        match term {
            Term::Node(..) | Term::Map(_) if let Some(shape) = self.terms.get(term) => *shape,
            Term::Variable(..) => Shape { binds: false, blind: 0, hash: term.digest() },
            _ => Shape { binds: false, blind: term.digest(), hash: term.digest() },
        }
    }

    /// The copy that is kept, if there is one. A leaf is its own copy.
    fn kept(&self, term: &Term) -> Option<Term> {
        match term {
            Term::Node(..) | Term::Map(_) => self.terms.get_key_value(term).map(|(kept, _)| kept.clone()),
            _ => Some(term.clone()),
        }
    }

    fn keep(&mut self, grammar: &Grammar, term: &Term) {
        let shape = match term.as_map() {
            Some(map) if map.is_flat() || !grammar.has_binders() => {
                Shape { binds: false, blind: map.len() as u32, hash: map.digest() }
            }
            Some(map) => {
                self.work += term.parts().into_iter().map(|value| 2 + u64::from(value.size())).sum::<u64>();
                let nameless = grammar.nameless(term);
                Shape { binds: nameless != *term, blind: map.len() as u32, hash: nameless.digest() }
            }
            None => self.shape_of_node(grammar, term),
        };
        self.bytes += NODE_BYTES + term.as_map().map_or(0, |map| map.len().min(COPIED_ENTRIES) * ENTRY_BYTES);
        self.terms.insert(term.clone(), shape);
    }

    fn shape_of_node(&self, grammar: &Grammar, node: &Term) -> Shape {
        let head = node.head().0 as u32;
        let mut shape = Shape { binds: false, blind: head, hash: head };
        for child in node.children().iter().map(|child| self.shape(child)) {
            shape = Shape {
                binds: shape.binds || child.binds,
                blind: mix(shape.blind, child.blind),
                hash: mix(shape.hash, child.hash),
            };
        }
        if grammar.binders_of(node).is_empty() { shape } else { Shape { binds: true, hash: shape.blind, ..shape } }
    }
}
