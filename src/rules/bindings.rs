//! The values of unknowns, as a persistent table.
//!
//! A search keeps a copy before nearly every binding, so a trie would copy a path each time. Here the latest bindings
//! are a list, and go into the trie together.

use std::rc::Rc;

use crate::syntax::{Counted, Map, SortId, Term};

#[derive(Clone, Debug, Default)]
pub struct Bindings(Option<Rc<Link>>);

#[derive(Debug)]
struct Link {
    unknown: (u32, SortId),
    value: Term,
    earlier: Option<Rc<Link>>,
    /// How long the list is from here, and a bit for each of its unknowns.
    length: u32,
    bits: u64,
    /// What was bound before the list began.
    settled: Option<Map>,
    _counted: Counted,
}

const LONGEST: u32 = 64;

fn bit(number: u32) -> u64 {
    1 << (number % u64::BITS)
}

impl Link {
    fn list(&self) -> impl Iterator<Item = &Link> {
        std::iter::successors(Some(self), |link| link.earlier.as_deref())
    }

    #[cold]
    fn settle(&self) -> Map {
        let mut map = self.settled.clone().unwrap_or_default();
        for Link { unknown: (number, sort), value, .. } in self.list() {
            map.insert(Term::Unknown(*number, *sort), value.clone());
        }
        map
    }
}

impl Bindings {
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    #[inline]
    pub fn get(&self, number: u32, sort: SortId) -> Option<&Term> {
        let last = self.0.as_deref()?;
        if last.bits & bit(number) != 0
            && let Some(link) = last.list().find(|link| link.unknown == (number, sort))
        {
            return Some(&link.value);
        }
        last.settled.as_ref()?.get(&Term::Unknown(number, sort))
    }

    /// Binds an unknown that has no value.
    pub fn insert(&mut self, number: u32, sort: SortId, value: Term) {
        let (length, bits, settled, earlier) = match self.0.take() {
            None => (0, 0, None, None),
            Some(last) if last.length == LONGEST => (0, 0, Some(last.settle()), None),
            Some(last) => (last.length, last.bits, last.settled.clone(), Some(last)),
        };
        let (unknown, length, bits) = ((number, sort), length + 1, bits | bit(number));
        self.0 = Some(Rc::new(Link { unknown, value, earlier, length, bits, settled, _counted: Counted::default() }));
    }
}
