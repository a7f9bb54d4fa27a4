//! Which terms belong to which sort.

use smallvec::{SmallVec, smallvec};

use super::computed::ANY;
use super::{Grammar, Head, Membership, SortId, SortKind, Term};

impl Grammar {
    /// The sort that a subset is cut from, or the sort itself.
    pub fn whole(&self, mut sort: SortId) -> SortId {
        while let SortKind::Subset { parent, .. } = self.sort(sort).kind {
            sort = parent;
        }
        sort
    }

    #[inline]
    pub fn membership(&self, sort: SortId, head: Head) -> &Membership {
        &self.sort(sort).members[head.0]
    }

    /// Whether some term with this head belongs to the sort.
    pub fn admits(&self, sort: SortId, head: Head) -> bool {
        !matches!(self.membership(sort, head), Membership::Never)
    }

    /// Whether the grammar puts every member of `part` in `whole`.
    pub fn is_within(&self, part: SortId, whole: SortId) -> bool {
        let heads_within = || {
            (self.sort(part).space == self.sort(whole).space || !self.admits(part, Head::VARIABLE))
                && (self.sort(part).members.iter().zip(&self.sort(whole).members))
                    .all(|pair| matches!(pair, (Membership::Never, _) | (_, Membership::Always)))
        };
        match self.sort(part).kind {
            _ if part == whole || whole == ANY => true,
            SortKind::Subset { parent, .. } => self.is_within(parent, whole) || heads_within(),
            SortKind::Map(_) => false,
            _ => heads_within(),
        }
    }

    #[inline]
    pub fn contains(&self, sort: SortId, term: &Term) -> bool {
        match self.membership(sort, term.head()) {
            Membership::Never => false,
            Membership::Always => self.shares_space(sort, term),
            Membership::Matching(patterns) => self.matches_any(patterns, term),
        }
    }

    pub(super) fn matches_any(&self, patterns: &[Term], term: &Term) -> bool {
        // Each entry is one way left to match, as the pairs that it still has to compare.
        let mut ways: Vec<SmallVec<[(&Term, &Term); 4]>> =
            patterns.iter().map(|pattern| smallvec![(pattern, term)]).collect();
        'ways: while let Some(mut pending) = ways.pop() {
            while let Some((pattern, term)) = pending.pop() {
                match pattern.as_meta().map(|meta| self.membership(meta.sort, term.head())) {
                    Some(Membership::Always) => {}
                    // An annotation that is left out is of any sort.
                    Some(_) if matches!(term, Term::Blank) => {}
                    Some(Membership::Matching(patterns)) => {
                        for other in &patterns[1..] {
                            ways.push(pending.iter().copied().chain([(other, term)]).collect());
                        }
                        pending.push((&patterns[0], term));
                    }
                    None if pattern.same_root(term) => pending.extend(pattern.children().iter().zip(term.children())),
                    _ => continue 'ways,
                }
            }
            return true;
        }
        false
    }

    /// The first sort that holds the term.
    pub fn sort_of(&self, term: &Term) -> SortId {
        match term {
            Term::Meta(meta, _) => meta.sort,
            Term::Atom(ctor, _) | Term::Node(ctor, ..) => self.production(*ctor).sort,
            _ => self
                .sort_ids()
                .find(|&sort| self.admits(sort, term.head()) && self.shares_space(sort, term))
                .unwrap_or(ANY),
        }
    }
}
