//! Keeps one copy of each subterm. Neighbouring states differ in little, so a state then costs a few nodes.

use rustc_hash::FxHashMap;

use crate::syntax::{Children, Grammar, Term};

/// About what a node takes, with its place in the table.
const NODE_BYTES: usize = 180;
/// About what an entry of a map takes.
const ENTRY_BYTES: usize = 48;
/// A new version of a large map copies about this many entries, and shares the rest.
const COPIED_ENTRIES: usize = 16;

#[derive(Default)]
pub struct Sharing {
    /// Each node and map, and whether it may hold a binder.
    terms: FxHashMap<Term, bool>,
    pub bytes: usize,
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
                    Term::Node(ctor, _, origin) => grammar.node_at(*ctor, std::mem::take(children), *origin),
                    _ => (*node).clone(),
                };
                self.keep(grammar, &built);
                finished = Some(built);
                open.pop();
            };
        }
    }

    /// False only if the term, which must have been shared, has no binder.
    pub fn may_bind(&self, term: &Term) -> bool {
        term.identity().is_some() && self.terms.get(term).is_none_or(|binds| *binds)
    }

    /// The copy that is kept, if there is one. A leaf is its own copy.
    fn kept(&self, term: &Term) -> Option<Term> {
        match term {
            Term::Node(..) | Term::Map(_) => self.terms.get_key_value(term).map(|(kept, _)| kept.clone()),
            _ => Some(term.clone()),
        }
    }

    fn keep(&mut self, grammar: &Grammar, term: &Term) {
        let is_binder = |term: &Term| !grammar.binders_of(term).is_empty();
        let binds = match term.as_map() {
            // Too large to look through, for each new version.
            Some(map) if map.len() > 8 * COPIED_ENTRIES => true,
            Some(_) => term.parts().into_iter().any(|value| {
                value.size() > 1000 || value.subterms().any(|part| is_binder(part) || part.as_map().is_some())
            }),
            None => is_binder(term) || term.children().iter().any(|child| self.may_bind(child)),
        };
        self.bytes += NODE_BYTES + term.as_map().map_or(0, |map| map.len().min(COPIED_ENTRIES) * ENTRY_BYTES);
        self.terms.insert(term.clone(), binds);
    }
}
