//! Evaluation contexts. A context is a term with one hole in it, and a sort of contexts is a subset whose patterns lead
//! to that hole.

use smallvec::{SmallVec, smallvec};

use super::computed::{HOLE, NO_ITEMS, PAIR};
use super::{Children, Free, Grammar, Head, Membership, Meta, Origin, SortId, SortKind, Symbol, Term};

/// The patterns that a subterm may still match on the way to a hole.
type Ways<'g> = SmallVec<[&'g Term; 4]>;

impl Grammar {
    #[inline]
    pub fn is_context(&self, sort: SortId) -> bool {
        self.contexts.contains(&sort)
    }

    /// The child of a node in which its hole is. A context that the node only keeps, as `cont E` does, has a hole of
    /// its own.
    #[inline]
    pub(super) fn child_with_hole(&self, holes: &[SortId], children: &[Term]) -> Option<usize> {
        children.iter().zip(holes).position(|(child, &sort)| child.has_hole() && !self.is_context(sort))
    }

    /// The child of a pattern that leads to the hole.
    fn way_down(&self, pattern: &Term) -> Option<usize> {
        let mut children = pattern.children().iter().zip(&self.production(pattern.ctor()?).holes);
        children.position(|(child, &sort)| !self.is_context(sort) && self.leads_to_hole(child))
    }

    fn leads_to_hole(&self, pattern: &Term) -> bool {
        match pattern {
            Term::Meta(meta, _) => self.is_context(meta.sort),
            _ => pattern.has_hole() || self.way_down(pattern).is_some(),
        }
    }

    /// A range in a context is a subset of lists with no name. Those that lead to the hole are contexts too.
    pub(super) fn find_inner_contexts(&mut self) {
        let is_inner = |grammar: &Grammar, id: SortId| match &grammar.sort(id).kind {
            SortKind::Subset { parent, patterns } if grammar.sort(grammar.whole(*parent)).sequence().is_some() => {
                !grammar.is_context(id) && patterns.iter().any(|pattern| grammar.leads_to_hole(pattern))
            }
            _ => false,
        };
        while let Some(id) = self.sort_ids().find(|&id| is_inner(self, id)) {
            self.contexts.push(id);
        }
    }

    /// Each way to see `term` as a context of `sort` around a subterm, outermost first and from left to right. A place
    /// is the path for [`Grammar::context_at`], and the subterm.
    pub fn places(&self, sort: SortId, term: &Term) -> Vec<(Term, Term)> {
        let any_context = Term::Meta(Meta { name: Symbol::new("_"), sort, slot: 0 }, Origin::NONE);
        let mut found = Vec::new();
        let mut pending: Vec<(Term, &Term, Ways)> = vec![(self.node(NO_ITEMS, []), term, smallvec![&any_context])];
        while let Some((path, term, ways)) = pending.pop() {
            let (mut is_place, mut patterns) = (false, Ways::new());
            for way in ways {
                match way.as_meta() {
                    Some(meta) => {
                        is_place |= self.admits(meta.sort, Head::of(HOLE));
                        if let Membership::Matching(own) = self.membership(meta.sort, term.head()) {
                            patterns.extend(own);
                        }
                    }
                    None if way.ctor() == Some(HOLE) => is_place = true,
                    None => patterns.push(way),
                }
            }
            for position in (0..term.children().len()).rev() {
                let below = self.ways_into(&patterns, term, position);
                if !below.is_empty() {
                    let step = [term.clone(), Term::Int(position as i64, Origin::NONE), path.clone()];
                    let path = Term::node(PAIR, Children::from_buf(step), Free::Unknown, false, Origin::NONE);
                    pending.push((path, &term.children()[position], below));
                }
            }
            if is_place {
                found.push((path, term.clone()));
            }
        }
        found
    }

    /// What is left of the patterns that go on in one child of `term`, and that match its other children.
    fn ways_into<'g>(&self, patterns: &[&'g Term], term: &Term, position: usize) -> Ways<'g> {
        let mut ways = Ways::new();
        for pattern in patterns.iter().filter(|own| own.same_root(term) && self.way_down(own) == Some(position)) {
            let way = &pattern.children()[position];
            let is_known = ways.iter().any(|own| match (own.as_meta(), way.as_meta()) {
                (Some(own), Some(meta)) => own.sort == meta.sort,
                _ => std::ptr::eq(*own, way),
            });
            let mut others = pattern.children().iter().zip(term.children()).enumerate();
            let fits = |own: &Term, child: &Term| match own.as_meta() {
                Some(meta) if *child != Term::Blank => self.contains(meta.sort, child),
                _ => self.matches_any(std::slice::from_ref(own), child),
            };
            if !is_known && others.all(|(at, (own, child))| at == position || fits(own, child)) {
                ways.push(way);
            }
        }
        ways
    }

    /// The context round one of the [`Grammar::places`].
    pub fn context_at(&self, mut path: &Term) -> Term {
        let mut context = self.node(HOLE, []);
        while let [node, Term::Int(position, _), rest] = path.children() {
            context = self.with_child(node, *position as usize, context);
            path = rest;
        }
        context
    }

    /// The context with `term` in its hole, where binders may capture it. `None` if it has no hole.
    pub fn plug(&self, mut context: &Term, term: &Term) -> Option<Term> {
        let mut path = Vec::new();
        while context.ctor()? != HOLE {
            let position = self.child_with_hole(&self.production(context.ctor()?).holes, context.children())?;
            path.push((context, position));
            context = &context.children()[position];
        }
        Some(
            path.into_iter().rev().fold(term.clone(), |inner, (node, position)| self.with_child(node, position, inner)),
        )
    }
}
