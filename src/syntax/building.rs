//! Builds nodes, with what each keeps about its children.

use smallvec::smallvec;

use super::{Children, Ctor, Free, Grammar, Origin, Term};

impl Grammar {
    pub fn node(&self, ctor: Ctor, children: impl IntoIterator<Item = Term>) -> Term {
        self.node_at(ctor, children.into_iter().collect(), Origin::NONE)
    }

    /// The node with another child at `position`.
    #[inline]
    pub fn with_child(&self, whole: &Term, position: usize, child: Term) -> Term {
        let &Term::Node(ctor, ref node, origin) = whole else { return child };
        let children = match (&node.children[..], position) {
            ([_, second], 0) => smallvec![child, second.clone()],
            ([first, _], 1) => smallvec![first.clone(), child],
            ([_, second, third], 0) => Children::from_buf([child, second.clone(), third.clone()]),
            ([first, second, _], 2) => Children::from_buf([first.clone(), second.clone(), child]),
            (old, _) => {
                let mut children = Children::from(old);
                children[position] = child;
                children
            }
        };
        self.node_at(ctor, children, origin)
    }

    #[inline]
    pub fn node_at(&self, ctor: Ctor, children: Children, origin: Origin) -> Term {
        if children.is_empty() {
            return Term::Atom(ctor, origin);
        }
        let production = self.production(ctor);
        let mut free = Free::Closed;
        for (position, child) in children.iter().enumerate() {
            if child.is_closed() || production.is_binder(position) {
                continue;
            }
            let mut own = child.free();
            for name in production.binders_over(position).filter_map(|binder| children[binder.name].as_symbol()) {
                own = own.without(name);
            }
            free = free.union(own);
        }
        let has_hole = !self.contexts.is_empty() && self.child_with_hole(&production.holes, &children).is_some();
        Term::node(ctor, children, free, has_hole, origin)
    }

    /// The node with other children, or the map with other values.
    pub fn with_parts(&self, whole: &Term, parts: Children) -> Term {
        match whole {
            Term::Node(ctor, _, origin) => self.node_at(*ctor, parts, *origin),
            Term::Map(map) => Term::Map(map.entries().into_iter().map(|(key, _)| key.clone()).zip(parts).collect()),
            _ => whole.clone(),
        }
    }

    /// A pattern of the grammar with each metavariable replaced. Patterns are shallow.
    pub fn fill(&self, pattern: &Term, value: &mut impl FnMut(super::Meta) -> Term) -> Term {
        match pattern {
            Term::Meta(meta, _) => value(*meta),
            Term::Node(ctor, node, _) => {
                let children = node.children.iter().map(|child| self.fill(child, value)).collect();
                self.node_at(*ctor, children, Origin::NONE)
            }
            _ => pattern.clone(),
        }
    }
}
