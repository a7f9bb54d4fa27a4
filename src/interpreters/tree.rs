//! Syntax trees that are stored flat, because a program can be too deep to build or drop by recursion.

use std::ops::Index;

use crate::syntax::{Grammar, Term};

/// A node's position in its tree. A child comes after its parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Id(u32);

impl Id {
    pub const ROOT: Id = Id(0);
}

pub struct Tree<Node>(Vec<Node>);

/// Gives a subterm its place in the tree that is being built.
pub type Child<'a, 't> = &'a mut dyn FnMut(&'t Term) -> Id;

impl<Node> Tree<Node> {
    /// Abbreviations can make a term exponentially larger than its text. The rules keep it shared.
    const LARGEST: u32 = 5_000_000;

    /// Builds a node from the root and from each subterm that `node` names as a child, unless it refuses one.
    pub fn build<'t>(root: &'t Term, mut node: impl FnMut(&'t Term, Child<'_, 't>) -> Option<Node>) -> Option<Self> {
        if root.size() > Self::LARGEST {
            return None;
        }
        let (mut terms, mut nodes) = (vec![root], Vec::new());
        while let Some(&term) = terms.get(nodes.len()) {
            nodes.push(node(term, &mut |child| {
                terms.push(child);
                Id(terms.len() as u32 - 1)
            })?);
        }
        nodes.shrink_to_fit();
        Some(Tree(nodes))
    }

    pub fn size(&self) -> usize {
        self.0.len()
    }

    /// Gives each node a meaning from those of its children, and returns the root's. `scratch` is reused room.
    pub fn fold<Meaning: Default, Error>(
        &self,
        scratch: &mut Meanings<Meaning>,
        mut meaning: impl FnMut(&Node, &Meanings<Meaning>) -> Result<Meaning, Error>,
    ) -> Result<Meaning, Error> {
        if scratch.0.len() < self.0.len() {
            scratch.0.resize_with(self.0.len(), Meaning::default);
        }
        for (position, node) in self.0.iter().enumerate().skip(1).rev() {
            scratch.0[position] = meaning(node, scratch)?;
        }
        meaning(&self[Id::ROOT], scratch)
    }
}

/// What the nodes of a tree mean, in the nodes' positions.
pub type Meanings<Meaning> = Tree<Meaning>;

impl<Node> Default for Tree<Node> {
    fn default() -> Self {
        Tree(Vec::new())
    }
}

impl<Node> Index<Id> for Tree<Node> {
    type Output = Node;

    #[inline]
    fn index(&self, id: Id) -> &Node {
        &self.0[id.0 as usize]
    }
}

/// The production at the root of `term`, such as `if _ then _ else _`, and its children. A leaf has an empty shape.
pub fn split<'g, 't>(grammar: &'g Grammar, term: &'t Term) -> (&'g str, &'t [Term]) {
    (term.ctor().map_or("", |ctor| grammar.shape(ctor)), term.children())
}
