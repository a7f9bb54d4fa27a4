//! Finite maps between terms: stores, environments and unifiers.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::Term;
use super::meter::{Counted, count_work};
use super::term::mix;
use crate::sorting::Sorting;

/// A persistent map. An update copies only what another version still shares.
#[derive(Clone, Debug, Default)]
pub struct Map(Rc<Root>);

#[derive(Clone, Debug, Default)]
struct Root {
    tree: Tree,
    len: u32,
    /// The sum of the entries' digests, which does not depend on their order.
    digest: u32,
    /// How many values are not ground.
    open: u32,
    /// How many values may have a free variable.
    unclosed: u32,
    /// How many values are nodes or maps.
    compound: u32,
    /// One more than the highest address among the keys.
    address_bound: u32,
    _counted: Counted,
}

#[derive(Clone, Debug)]
struct Entry {
    key: Term,
    value: Term,
    /// How many keys came before this one.
    rank: u32,
    /// The key's.
    digest: u32,
    _counted: Counted,
}

impl Entry {
    #[inline(always)]
    fn has_key(&self, key: &Term, digest: u32) -> bool {
        self.digest == digest
            && match (&self.key, key) {
                // Most keys are these, which need no call to compare.
                (Term::Variable(own, _), Term::Variable(name, _)) | (Term::Name(own, _), Term::Name(name, _)) => {
                    own == name
                }
                (own, key) => own == key,
            }
    }
}

/// A trie on the keys' digests.
#[derive(Debug)]
enum Tree {
    Leaf(Vec<Entry>),
    Branch([Option<Rc<Tree>>; WIDTH]),
}

const BITS: u32 = 3;
const WIDTH: usize = 1 << BITS;
const LEAF: usize = 4;

impl Default for Tree {
    fn default() -> Self {
        Tree::Leaf(Vec::new())
    }
}

impl Clone for Tree {
    /// A leaf is copied only to be updated, so the copy has room for one more entry.
    fn clone(&self) -> Self {
        match self {
            Tree::Leaf(entries) => {
                let mut copy = Vec::with_capacity(entries.len() + 1);
                copy.extend_from_slice(entries);
                Tree::Leaf(copy)
            }
            Tree::Branch(branches) => Tree::Branch(branches.clone()),
        }
    }
}

fn branch_of(digest: u32, shift: u32) -> usize {
    (digest >> shift) as usize % WIDTH
}

impl Tree {
    /// Returns the value that was replaced.
    fn insert(&mut self, entry: Entry, shift: u32) -> Option<Term> {
        match self {
            Tree::Branch(branches) => {
                let branch = branches[branch_of(entry.digest, shift)].get_or_insert_default();
                Rc::make_mut(branch).insert(entry, shift + BITS)
            }
            Tree::Leaf(entries) => {
                if let Some(old) = entries.iter_mut().find(|old| old.has_key(&entry.key, entry.digest)) {
                    return Some(std::mem::replace(&mut old.value, entry.value));
                }
                entries.reserve_exact(1);
                entries.push(entry);
                if entries.len() > LEAF && shift < u32::BITS {
                    let entries = std::mem::take(entries);
                    *self = Tree::Branch(Default::default());
                    for entry in entries {
                        self.insert(entry, shift);
                    }
                }
                None
            }
        }
    }
}

impl Root {
    /// Counts a value in or out.
    #[inline]
    fn count(&mut self, value: &Term, change: i32) {
        if matches!(value, Term::Int(..) | Term::Atom(..)) {
            return;
        }
        if !value.is_ground() {
            self.open = self.open.wrapping_add_signed(change);
        }
        if !value.is_closed() {
            self.unclosed = self.unclosed.wrapping_add_signed(change);
        }
        if value.identity().is_some() {
            self.compound = self.compound.wrapping_add_signed(change);
        }
    }
}

thread_local! {
    /// How many maps are being dropped, each inside the last.
    static DROPPING: Cell<u32> = const { Cell::new(0) };
    /// The maps that lay too deep in those, and wait for the outermost to drop them.
    static WAITING: RefCell<Vec<Tree>> = const { RefCell::new(Vec::new()) };
}

/// A closure holds an environment of closures, to any depth, so that the ordinary recursive drop is not safe.
impl Drop for Root {
    #[inline]
    fn drop(&mut self) {
        if self.compound > 0 {
            dismantle(std::mem::take(&mut self.tree));
        }
    }
}

fn dismantle(tree: Tree) {
    let depth = DROPPING.get();
    if depth >= 2 {
        // While a thread ends there is no list to wait in, and the tree is dropped here.
        let _ = WAITING.try_with(|waiting| waiting.borrow_mut().push(tree));
        return;
    }
    DROPPING.set(depth + 1);
    drop(tree);
    while depth == 0
        && let Ok(Some(tree)) = WAITING.try_with(|waiting| waiting.borrow_mut().pop())
    {
        drop(tree);
    }
    DROPPING.set(depth);
}

impl Map {
    pub fn len(&self) -> usize {
        self.0.len as usize
    }

    pub fn is_empty(&self) -> bool {
        self.0.len == 0
    }

    #[inline]
    pub fn get(&self, key: &Term) -> Option<&Term> {
        let (mut tree, mut shift) = (&self.0.tree, 0);
        let digest = key.digest();
        loop {
            match tree {
                Tree::Leaf(entries) => {
                    return entries.iter().find(|entry| entry.has_key(key, digest)).map(|entry| &entry.value);
                }
                Tree::Branch(branches) => tree = branches[branch_of(digest, shift)].as_deref()?,
            }
            shift += BITS;
        }
    }

    pub fn insert(&mut self, key: Term, value: Term) {
        let root = Rc::make_mut(&mut self.0);
        let key_digest = key.digest();
        if let Term::Address(address, _) = key {
            root.address_bound = root.address_bound.max(address.saturating_add(1));
        }
        root.digest = root.digest.wrapping_add(mix(key_digest, value.digest()));
        root.count(&value, 1);
        match root
            .tree
            .insert(Entry { key, value, rank: root.len, digest: key_digest, _counted: Counted::default() }, 0)
        {
            Some(old) => {
                root.digest = root.digest.wrapping_sub(mix(key_digest, old.digest()));
                root.count(&old, -1);
            }
            None => {
                root.len += 1;
                // A new key in a large map passes more levels of the trie, and misses the cache at more of them.
                count_work(u64::from(root.len.ilog2().pow(2) / 2));
            }
        }
    }

    /// The entries, in the order in which their keys first came.
    pub fn entries(&self) -> Vec<(&Term, &Term)> {
        if let Tree::Leaf(entries) = &self.0.tree {
            return entries.iter().map(|entry| (&entry.key, &entry.value)).collect();
        }
        let mut found = Vec::with_capacity(self.len());
        let mut pending = vec![&self.0.tree];
        while let Some(tree) = pending.pop() {
            match tree {
                Tree::Leaf(entries) => found.extend(entries),
                Tree::Branch(branches) => pending.extend(branches.iter().flatten().map(|branch| &**branch)),
            }
        }
        found.order_by_key(|entry| entry.rank);
        found.into_iter().map(|entry| (&entry.key, &entry.value)).collect()
    }

    /// The entries in the order of a printed store: addresses by number, names by the alphabet.
    pub fn sorted(&self) -> Vec<(&Term, &Term)> {
        let mut entries = self.entries();
        entries.sort_by_cached_key(|(key, _)| match key {
            Term::Address(address, _) => ("", i64::from(*address)),
            Term::Int(number, _) => ("", *number),
            _ => (key.as_symbol().map_or("", |name| name.as_str()), 0),
        });
        entries
    }

    /// The lowest address that is not a key.
    pub fn first_free_address(&self) -> u32 {
        if self.0.address_bound == self.0.len {
            return self.0.len;
        }
        (0..).find(|&address| self.get(&Term::Address(address, super::Origin::NONE)).is_none()).unwrap_or(0)
    }

    pub fn is_ground(&self) -> bool {
        self.0.open == 0
    }

    /// False if some value may have a free variable.
    #[inline]
    pub fn is_closed(&self) -> bool {
        self.0.unclosed == 0
    }

    /// Whether every value is a constant, as in a store of numbers.
    pub fn is_flat(&self) -> bool {
        self.0.compound == 0 && self.is_closed()
    }

    pub(super) fn identity(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    #[inline]
    pub fn digest(&self) -> u32 {
        self.0.digest
    }

    /// Whether both are the same version, which takes no walk.
    pub fn is(&self, other: &Map) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl PartialEq for Map {
    #[inline]
    fn eq(&self, other: &Map) -> bool {
        self.is(other)
            || (self.0.digest == other.0.digest
                && self.0.len == other.0.len
                && super::equality::parts_equal(&Term::Map(self.clone()), &Term::Map(other.clone())))
    }
}

impl FromIterator<(Term, Term)> for Map {
    fn from_iter<I: IntoIterator<Item = (Term, Term)>>(entries: I) -> Map {
        let mut map = Map::default();
        for (key, value) in entries {
            map.insert(key, value);
        }
        map
    }
}
