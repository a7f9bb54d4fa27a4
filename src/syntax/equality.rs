//! Compares terms as they are written, bound names included.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::Term;
use super::meter::count_work;

impl PartialEq for Term {
    #[inline]
    fn eq(&self, other: &Term) -> bool {
        match (self, other) {
            (Term::Node(_, a, _), Term::Node(_, b, _)) => {
                Rc::ptr_eq(a, b) || (a.hash == b.hash && (shares_children(self, other) || parts_equal(self, other)))
            }
            _ => self.same_root(other),
        }
    }
}

impl Term {
    /// Whether the two are equal leaves, or one node or map in memory.
    #[inline]
    pub fn is_same_copy(&self, other: &Term) -> bool {
        match (self, other) {
            (Term::Node(_, a, _), Term::Node(_, b, _)) => Rc::ptr_eq(a, b),
            (Term::Map(a), Term::Map(b)) => a.is(b),
            _ => self.same_root(other),
        }
    }
}

/// Whether one node is the other built again from the same parts, as most equal nodes are.
fn shares_children(left: &Term, right: &Term) -> bool {
    let (ours, theirs) = (left.children(), right.children());
    left.same_root(right) && ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(a, b)| a.is_same_copy(b))
}

/// Compares two nodes or two maps.
pub(super) fn parts_equal(left: &Term, right: &Term) -> bool {
    let mut pending: SmallVec<[(&Term, &Term); 16]> = smallvec::smallvec![(left, right)];
    // Terms that share subterms can be exponentially larger than their memory.
    let mut compared = FxHashSet::default();
    let mut is_first_meeting = |left: &Term, right: &Term| {
        count_work(4);
        compared.insert((left.identity(), right.identity()))
    };
    while let Some((left, right)) = pending.pop() {
        match (left, right) {
            (Term::Node(one, a, _), Term::Node(other, b, _)) => {
                if one != other || a.hash != b.hash {
                    return false;
                }
                if !Rc::ptr_eq(a, b) && (a.size < 256 || is_first_meeting(left, right)) {
                    pending.extend(a.children.iter().zip(&b.children));
                }
            }
            (Term::Map(a), Term::Map(b)) => {
                if a.digest() != b.digest() || a.len() != b.len() {
                    return false;
                }
                if !a.is(b) && (a.is_flat() || is_first_meeting(left, right)) {
                    for (key, value) in a.entries() {
                        let Some(other) = b.get(key) else { return false };
                        pending.push((value, other));
                    }
                }
            }
            _ if left.same_root(right) => {}
            _ => return false,
        }
    }
    true
}

impl Eq for Term {}

impl Hash for Term {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.digest());
    }
}
