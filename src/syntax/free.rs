//! The free variables that a node remembers, so that substitution can skip it.

use std::rc::Rc;

use super::Symbol;
use crate::sorting::Sorting;

/// A set of variables, exact while it is small.
#[derive(Clone, Debug, Default)]
pub enum Free {
    #[default]
    Closed,
    One(Symbol),
    /// Sorted, with at least two members. Shared with a child that has the same set.
    Several(Rc<Vec<Symbol>>),
    /// Too many to keep, or inside a map: any variable may be free.
    Unknown,
}

impl Free {
    const MOST: usize = 64;

    /// The members, if they are known.
    pub fn exact(&self) -> Option<&[Symbol]> {
        match self {
            Free::Closed => Some(&[]),
            Free::One(name) => Some(std::slice::from_ref(name)),
            Free::Several(names) => Some(names),
            Free::Unknown => None,
        }
    }

    #[inline]
    pub fn may_contain(&self, name: Symbol) -> bool {
        self.exact().is_none_or(|names| names.contains(&name))
    }

    fn of(names: Vec<Symbol>) -> Free {
        match names[..] {
            [] => Free::Closed,
            [name] => Free::One(name),
            _ if names.len() > Free::MOST => Free::Unknown,
            _ => Free::Several(Rc::new(names)),
        }
    }

    #[inline]
    pub fn union(self, other: Free) -> Free {
        match (self, other) {
            (free, Free::Closed) | (Free::Closed, free) => free,
            (one, other) => one.merge(other),
        }
    }

    fn merge(self, other: Free) -> Free {
        let (Some(left), Some(right)) = (self.exact(), other.exact()) else { return Free::Unknown };
        let within = |part: &[Symbol], whole: &[Symbol]| part.iter().all(|name| whole.binary_search(name).is_ok());
        if within(right, left) {
            return self;
        }
        if within(left, right) {
            return other;
        }
        let mut names = [left, right].concat();
        names.order();
        names.dedup();
        Free::of(names)
    }

    pub fn without(self, name: Symbol) -> Free {
        match self.exact() {
            Some([only]) if *only == name => Free::Closed,
            Some([first, second]) if *first == name => Free::One(*second),
            Some([first, second]) if *second == name => Free::One(*first),
            Some(names) if names.contains(&name) => Free::of(names.iter().copied().filter(|&n| n != name).collect()),
            _ => self,
        }
    }
}
