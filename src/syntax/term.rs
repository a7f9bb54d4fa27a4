//! Terms: shared, immutable trees that may be too deep to walk by recursion.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use dashu_int::IBig;
use rustc_hash::{FxHashSet, FxHasher};
use smallvec::SmallVec;

use super::meter::Counted;
use super::{Free, Map, Symbol};

/// A production of a grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Ctor(pub u16);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SortId(pub u16);

/// Where a term was written: an entry in the spans of its `Source`. Equality ignores it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Origin(pub u32);

impl Origin {
    pub const NONE: Origin = Origin(0);
}

/// A metavariable of a rule. `slot` is its position in the rule's bindings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Meta {
    pub name: Symbol,
    pub sort: SortId,
    pub slot: u16,
}

/// What stands at the root of a term, as an index for tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Head(pub usize);

impl Head {
    pub const INTEGER: Head = Head(0);
    pub const VARIABLE: Head = Head(1);
    pub const NAME: Head = Head(2);
    pub const ADDRESS: Head = Head(3);
    pub const MAP: Head = Head(4);
    pub const UNKNOWN: Head = Head(5);
    pub const META: Head = Head(6);

    #[inline]
    pub fn of(ctor: Ctor) -> Head {
        Head(7 + ctor.0 as usize)
    }

    pub fn ctor(self) -> Option<Ctor> {
        self.0.checked_sub(7).map(|number| Ctor(number as u16))
    }
}

pub type Children = SmallVec<[Term; 3]>;

/// A program, a type, a store, or a pattern of a rule.
#[derive(Clone, Debug)]
pub enum Term {
    Int(i64, Origin),
    /// An integer that does not fit `Int`.
    Big(Rc<IBig>, Origin),
    /// A name that a binder can bind.
    Variable(Symbol, Origin),
    /// A name that nothing binds, such as a named location.
    Name(Symbol, Origin),
    /// A location that a run allocates, written `@0`.
    Address(u32, Origin),
    /// A production with no holes.
    Atom(Ctor, Origin),
    /// A production with holes. `Grammar::node` builds one.
    Node(Ctor, Rc<Node>, Origin),
    Map(Map),
    /// A unification variable, which takes only terms of its sort.
    Unknown(u32, SortId),
    /// An annotation that the program left out. It counts as ground, since nothing ever binds it.
    Blank,
    Meta(Meta, Origin),
}

/// The children of a term, with facts about them that would otherwise take a walk.
#[derive(Debug)]
pub struct Node {
    pub children: Children,
    pub free: Free,
    pub(super) hash: u32,
    /// The number of nodes when written out, which stops growing at the maximum.
    pub(super) size: u32,
    /// Part of the hash. Without it, the hashes of a term that keeps doubling would soon repeat.
    height: u32,
    /// Whether it holds no unknown and no metavariable.
    ground: bool,
    /// Whether it is a context, or the part of one that holds the hole.
    has_hole: bool,
    _counted: Counted,
}

impl Term {
    pub fn integer(value: IBig) -> Term {
        match i64::try_from(&value) {
            Ok(small) => Term::Int(small, Origin::NONE),
            Err(_) => Term::Big(Rc::new(value), Origin::NONE),
        }
    }

    pub fn variable(name: Symbol) -> Term {
        Term::Variable(name, Origin::NONE)
    }

    #[inline]
    pub(super) fn node(ctor: Ctor, children: Children, free: Free, has_hole: bool, origin: Origin) -> Term {
        let (mut hash, mut size, mut height, mut ground) = (u32::from(ctor.0), 1u32, 0u32, true);
        for child in &children {
            hash = mix(hash, child.digest());
            size = size.saturating_add(child.size());
            ground &= child.is_ground();
            if let Term::Node(_, node, _) = child {
                height = height.max(node.height.saturating_add(1));
            }
        }
        let hash = mix(hash, height);
        Term::Node(
            ctor,
            Rc::new(Node { children, free, hash, size, height, ground, has_hole, _counted: Counted::default() }),
            origin,
        )
    }

    /// It is a sum so that it compiles to a table and a test, where one `match` would be a jump.
    #[inline(always)]
    pub fn head(&self) -> Head {
        let first = match self {
            Term::Atom(..) | Term::Node(..) => Head::of(Ctor(0)),
            Term::Int(..) | Term::Big(..) => Head::INTEGER,
            Term::Variable(..) => Head::VARIABLE,
            Term::Name(..) => Head::NAME,
            Term::Address(..) => Head::ADDRESS,
            Term::Map(_) => Head::MAP,
            Term::Unknown(..) | Term::Blank => Head::UNKNOWN,
            Term::Meta(..) => Head::META,
        };
        Head(first.0 + usize::from(self.ctor().map_or(0, |ctor| ctor.0)))
    }

    #[inline]
    pub fn ctor(&self) -> Option<Ctor> {
        match self {
            Term::Atom(ctor, _) | Term::Node(ctor, ..) => Some(*ctor),
            _ => None,
        }
    }

    #[inline]
    pub fn children(&self) -> &[Term] {
        match self {
            Term::Node(_, node, _) => &node.children,
            _ => &[],
        }
    }

    /// The children of a node, or the values of a map.
    pub fn parts(&self) -> SmallVec<[&Term; 4]> {
        match self {
            Term::Map(map) => map.entries().into_iter().map(|(_, value)| value).collect(),
            _ => self.children().iter().collect(),
        }
    }

    /// Where a node or a map lies in memory, by which a walk knows one that is shared.
    #[inline]
    pub fn identity(&self) -> Option<usize> {
        match self {
            Term::Node(_, node, _) => Some(Rc::as_ptr(node).addr()),
            Term::Map(map) => Some(map.identity()),
            _ => None,
        }
    }

    pub fn as_integer(&self) -> Option<IBig> {
        match self {
            Term::Int(small, _) => Some(IBig::from(*small)),
            Term::Big(big, _) => Some((**big).clone()),
            _ => None,
        }
    }

    pub fn as_symbol(&self) -> Option<Symbol> {
        match self {
            Term::Variable(name, _) | Term::Name(name, _) => Some(*name),
            _ => None,
        }
    }

    pub fn as_map(&self) -> Option<&Map> {
        if let Term::Map(map) = self { Some(map) } else { None }
    }

    pub fn as_meta(&self) -> Option<Meta> {
        if let Term::Meta(meta, _) = self { Some(*meta) } else { None }
    }

    pub fn origin(&self) -> Origin {
        match self {
            Term::Int(_, origin)
            | Term::Big(_, origin)
            | Term::Variable(_, origin)
            | Term::Name(_, origin)
            | Term::Address(_, origin)
            | Term::Atom(_, origin)
            | Term::Node(_, _, origin)
            | Term::Meta(_, origin) => *origin,
            Term::Map(_) | Term::Unknown(..) | Term::Blank => Origin::NONE,
        }
    }

    #[must_use]
    pub fn at(mut self, place: Origin) -> Term {
        match &mut self {
            Term::Int(_, origin)
            | Term::Big(_, origin)
            | Term::Variable(_, origin)
            | Term::Name(_, origin)
            | Term::Address(_, origin)
            | Term::Atom(_, origin)
            | Term::Node(_, _, origin)
            | Term::Meta(_, origin) => *origin = place,
            Term::Map(_) | Term::Unknown(..) | Term::Blank => {}
        }
        self
    }

    /// The number of nodes when written out, up to `u32::MAX`.
    #[inline]
    pub fn size(&self) -> u32 {
        if let Term::Node(_, node, _) = self { node.size } else { 1 }
    }

    /// Whether it holds no unknown and no metavariable.
    #[inline]
    pub fn is_ground(&self) -> bool {
        match self {
            Term::Node(_, node, _) => node.ground,
            Term::Map(map) => map.is_ground(),
            Term::Unknown(..) | Term::Meta(..) => false,
            _ => true,
        }
    }

    #[inline]
    pub fn free(&self) -> Free {
        match self {
            Term::Variable(name, _) => Free::One(*name),
            Term::Node(_, node, _) => node.free.clone(),
            // Keeping the set would make each update of a map walk it.
            Term::Map(map) if !map.is_closed() => Free::Unknown,
            _ => Free::Closed,
        }
    }

    /// False if it may have a free variable.
    #[inline]
    pub(super) fn is_closed(&self) -> bool {
        match self {
            Term::Variable(..) => false,
            Term::Node(_, node, _) => matches!(node.free, Free::Closed),
            Term::Map(map) => map.is_closed(),
            _ => true,
        }
    }

    /// Whether it is a context: the hole, or a node on the way to it.
    #[inline]
    pub fn has_hole(&self) -> bool {
        match self {
            Term::Atom(ctor, _) => *ctor == super::computed::HOLE,
            Term::Node(_, node, _) => node.has_hole,
            _ => false,
        }
    }

    /// Whether the node has more owners than its parent and a walk that is visiting it.
    #[inline]
    pub fn is_shared(&self) -> bool {
        matches!(self, Term::Node(_, node, _) if Rc::strong_count(node) > 2)
    }

    /// False only when `name` is certainly not free here.
    #[inline]
    pub fn may_mention(&self, name: Symbol) -> bool {
        match self {
            Term::Variable(own, _) => *own == name,
            Term::Node(_, node, _) => node.free.may_contain(name),
            Term::Map(map) => !map.is_closed(),
            _ => false,
        }
    }

    /// A hash that takes constant time. Equal terms have equal digests.
    #[inline]
    pub fn digest(&self) -> u32 {
        match self {
            Term::Node(_, node, _) => node.hash,
            Term::Int(value, _) => mix(mix(1, (*value >> 32) as u32), *value as u32),
            Term::Variable(name, _) => mix(2, name.index()),
            Term::Name(name, _) => mix(3, name.index()),
            Term::Address(address, _) => mix(4, *address),
            Term::Atom(ctor, _) => mix(5, u32::from(ctor.0)),
            Term::Map(map) => map.digest(),
            Term::Unknown(id, _) => mix(6, *id),
            Term::Blank => 6,
            Term::Meta(meta, _) => mix(7, u32::from(meta.slot)),
            Term::Big(value, _) => big_digest(value),
        }
    }

    /// Every subterm, parents first and left to right. A shared subterm comes once for each occurrence.
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            pending.extend(term.children().iter().rev());
            Some(term)
        })
    }

    /// Every distinct node and every leaf under one, in time linear in the memory that the term takes.
    pub fn shared_subterms(&self) -> impl Iterator<Item = &Term> {
        let mut seen = FxHashSet::default();
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            if let Term::Node(_, node, _) = term
                && (node.size < 16 || seen.insert(Rc::as_ptr(node)))
            {
                pending.extend(node.children.iter().rev());
            }
            Some(term)
        })
    }

    /// The metavariables of a pattern, with repeats.
    pub fn metas(&self) -> impl Iterator<Item = Meta> {
        self.subterms().filter_map(Term::as_meta)
    }

    /// Whether the roots agree, whatever the children are.
    #[inline]
    pub fn same_root(&self, other: &Term) -> bool {
        match (self, other) {
            (Term::Int(a, _), Term::Int(b, _)) => a == b,
            (Term::Atom(a, _), Term::Atom(b, _)) | (Term::Node(a, ..), Term::Node(b, ..)) => a == b,
            (Term::Variable(a, _), Term::Variable(b, _)) | (Term::Name(a, _), Term::Name(b, _)) => a == b,
            (Term::Address(a, _), Term::Address(b, _)) => a == b,
            (Term::Unknown(a, this), Term::Unknown(b, that)) => a == b && this == that,
            (Term::Blank, Term::Blank) => true,
            (Term::Big(a, _), Term::Big(b, _)) => a == b,
            (Term::Map(a), Term::Map(b)) => a == b,
            (Term::Meta(a, _), Term::Meta(b, _)) => a.slot == b.slot,
            _ => false,
        }
    }
}

#[inline]
pub fn mix(hash: u32, word: u32) -> u32 {
    let mixed = (hash.rotate_left(13) ^ word).wrapping_mul(0x9E37_79B1);
    mixed ^ (mixed >> 15)
}

#[cold]
fn big_digest(value: &IBig) -> u32 {
    let words = value.as_sign_words().1;
    let mut hasher = FxHasher::default();
    (words.len(), words.first(), words.last()).hash(&mut hasher);
    hasher.finish() as u32
}

impl Drop for Node {
    #[inline]
    fn drop(&mut self) {
        // A small node is shallow, so the ordinary recursive drop is safe.
        if self.size > 256 {
            self.dismantle();
        }
    }
}

impl Node {
    fn dismantle(&mut self) {
        let mut pending: SmallVec<[Term; 8]> = self.children.drain(..).collect();
        while let Some(term) = pending.pop() {
            if let Term::Node(_, node, _) = term
                && let Some(mut node) = Rc::into_inner(node)
                && node.size > 256
            {
                pending.extend(node.children.drain(..));
            }
        }
    }
}
