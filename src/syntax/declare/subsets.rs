//! Reads the patterns of subsets, and works out which terms each subset holds.

use super::{Declarations, Defined};
use crate::syntax::computed::{ELEMENT, RANGE};
use crate::syntax::form::Form;
use crate::syntax::grammar::{Membership, Sort};
use crate::syntax::{Grammar, Meta, Origin, SortId, SortKind, Symbol, Term};

impl Declarations<'_> {
    pub(super) fn define_subsets(&mut self) -> Defined<()> {
        let mut read = Vec::new();
        for (id, lines) in &self.subsets {
            let SortKind::Subset { parent, .. } = self.grammar.sort(*id).kind else { continue };
            for line in lines {
                read.push((*id, self.any_pattern(&line.text, Some(parent), &Form::new(Vec::new()), line)?, line));
            }
        }
        for (id, pattern, line) in read {
            let pattern = super::uncomputed(self.grammar.without_ranges(&pattern), line)?;
            if let SortKind::Subset { patterns, .. } = &mut self.grammar.sorts[usize::from(id.0)].kind {
                patterns.push(pattern);
            }
        }
        for id in self.grammar.sort_ids() {
            if matches!(self.grammar.sort(id).kind, SortKind::Subset { .. }) {
                self.grammar.sorts[usize::from(id.0)].members = self.grammar.subset_members(id);
            }
        }
        self.grammar.reset_tables();
        Ok(())
    }
}

impl Grammar {
    /// The pattern with a metavariable in place of each range. Its sort is a new subset, of the lists that match.
    fn without_ranges(&mut self, pattern: &Term) -> Term {
        match (pattern.ctor(), pattern.children()) {
            (Some(ELEMENT), [Term::Meta(family, _), _]) => {
                let name = Symbol::new(family.name.as_str().trim_end_matches("[]"));
                Term::Meta(Meta { name, ..*family }, Origin::NONE)
            }
            (Some(RANGE), [cell, Term::Meta(counter, _), _, _, rest]) => {
                let name = Symbol::new(&self.print(pattern));
                let (cell, rest) = (self.without_ranges(cell), self.without_ranges(rest));
                let sort = self.lists_of(&cell, rest, Meta { name, ..*counter });
                Term::Meta(Meta { name, sort, slot: counter.slot }, Origin::NONE)
            }
            (Some(ctor), children) => {
                let children = children.iter().map(|child| self.without_ranges(child)).collect();
                self.node_at(ctor, children, Origin::NONE)
            }
            (None, _) => pattern.clone(),
        }
    }

    /// The sort of the lists that are some items like that of `cell`, and then `rest`.
    fn lists_of(&mut self, cell: &Term, rest: Term, meta: Meta) -> SortId {
        let parent = self.sort_of(cell);
        let (Some(link), Some((end, item))) = (cell.ctor(), cell.children().split_last()) else { return parent };
        if rest == *end && takes_any(item, &self.production(link).holes) {
            return parent;
        }
        let id = SortId(self.sorts.len() as u16);
        let more = self.node(link, item.iter().cloned().chain([Term::Meta(Meta { sort: id, ..meta }, Origin::NONE)]));
        let kind = SortKind::Subset { parent, patterns: vec![rest, more] };
        self.sorts.push(Sort { family: parent, ..Sort::generated(meta.name, kind, id) });
        id
    }

    /// A subset holds what its patterns match, and all of each sort that stands alone among them.
    fn subset_members(&self, subset: SortId) -> Vec<Membership> {
        let mut members = vec![Membership::Never; self.head_count()];
        let mut add = |head: usize, more: Membership| match (&mut members[head], more) {
            (Membership::Always, _) | (_, Membership::Never) => {}
            (Membership::Matching(patterns), Membership::Matching(more)) => patterns.extend(more),
            (member, more) => *member = more,
        };
        let (mut parts, mut next) = (vec![subset], 0);
        while let Some(sort) = parts.get(next).map(|&part| self.sort(part)) {
            next += 1;
            let SortKind::Subset { patterns, .. } = &sort.kind else {
                sort.members.iter().enumerate().for_each(|(head, more)| add(head, more.clone()));
                continue;
            };
            for pattern in patterns {
                match (pattern.as_meta(), pattern.ctor()) {
                    (Some(meta), _) if parts.contains(&meta.sort) => {}
                    (Some(meta), _) => parts.push(meta.sort),
                    (_, Some(ctor)) if takes_any(pattern.children(), &self.production(ctor).holes) => {
                        add(pattern.head().0, Membership::Always);
                    }
                    _ => add(pattern.head().0, Membership::Matching(vec![pattern.clone()])),
                }
            }
        }
        members
    }
}

/// Whether the patterns match whatever these holes can hold.
fn takes_any(patterns: &[Term], holes: &[SortId]) -> bool {
    patterns.iter().zip(holes).all(|(pattern, hole)| pattern.as_meta().is_some_and(|meta| meta.sort == *hole))
}
