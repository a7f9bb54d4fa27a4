//! First-order terms. Each is stored once, so a term of exponential size takes little memory.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::limits::{Budget, Limit};

/// A term of some [`Terms`]. Equal terms have equal identifiers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TermId(u32);

/// The root of a term. A constant is a symbol with no arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Variable(Rc<str>),
    Apply(Rc<str>, Rc<[TermId]>),
}

/// A binary symbol that is printed between its arguments.
#[derive(Clone, Copy, Debug)]
pub struct Infix {
    pub symbol: &'static str,
    /// A higher one binds tighter.
    pub precedence: u8,
    /// Otherwise a nested use is in parentheses on either side.
    pub groups_right: bool,
}

/// The symbols of a list, which is printed as `[a, b]` or `[a | rest]`.
pub const EMPTY_LIST: &str = "[]";
pub const LINK: &str = "[|]";

struct Entry {
    shape: Shape,
    /// One bit for each variable inside. Variables share bits, so only a clear bit is certain.
    variables: u64,
    /// The bytes of its names when written out, which stops growing at the maximum.
    length: usize,
}

/// A set of terms.
#[derive(Default)]
pub struct Terms {
    entries: Vec<Entry>,
    index: FxHashMap<Shape, TermId>,
    infixes: Vec<Infix>,
}

impl Terms {
    pub fn with_infixes(infixes: &[Infix]) -> Self {
        Terms { infixes: infixes.to_vec(), ..Terms::default() }
    }

    pub fn variable(&mut self, name: &str) -> TermId {
        self.intern(Shape::Variable(name.into()))
    }

    pub fn apply(&mut self, symbol: &str, arguments: &[TermId]) -> TermId {
        self.intern(Shape::Apply(symbol.into(), arguments.into()))
    }

    fn intern(&mut self, shape: Shape) -> TermId {
        if let Some(&term) = self.index.get(&shape) {
            return term;
        }
        let term = TermId(self.entries.len() as u32);
        let (variables, length) = match &shape {
            Shape::Variable(name) => (1 << (term.0 % u64::BITS), name.len()),
            Shape::Apply(symbol, arguments) => arguments.iter().fold((0, symbol.len()), |(bits, length), &part| {
                (bits | self.entry(part).variables, length.saturating_add(self.entry(part).length).saturating_add(2))
            }),
        };
        self.entries.push(Entry { shape: shape.clone(), variables, length });
        self.index.insert(shape, term);
        term
    }

    fn entry(&self, term: TermId) -> &Entry {
        &self.entries[term.0 as usize]
    }

    pub fn shape(&self, term: TermId) -> &Shape {
        &self.entry(term).shape
    }

    pub fn arguments(&self, term: TermId) -> &[TermId] {
        if let Shape::Apply(_, arguments) = self.shape(term) { arguments } else { &[] }
    }

    /// The name of each variable and symbol.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|Entry { shape: Shape::Variable(name) | Shape::Apply(name, _), .. }| &**name)
    }

    /// Whether two terms with one root have different symbols just below it, and so have no unifier.
    pub fn clash_at_once(&self, left: TermId, right: TermId) -> bool {
        let differ = |(&left, &right)| match (self.shape(left), self.shape(right)) {
            (Shape::Apply(f, _), Shape::Apply(g, _)) => f != g,
            _ => false,
        };
        self.arguments(left).iter().zip(self.arguments(right)).any(differ)
    }

    /// About how many bytes the set takes.
    pub fn bytes(&self) -> usize {
        self.entries.len() * 4 * size_of::<Entry>()
    }

    /// About how many bytes `term` takes when printed, found without a walk.
    pub fn length(&self, term: TermId) -> usize {
        self.entry(term).length
    }

    /// The variables of `roots`, in order of first appearance.
    pub fn variables(&self, roots: impl IntoIterator<Item = TermId>) -> Vec<TermId> {
        let mut pending: Vec<_> = roots.into_iter().collect();
        pending.reverse();
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        while let Some(term) = pending.pop() {
            if self.entry(term).variables != 0 && seen.insert(term) {
                match self.shape(term) {
                    Shape::Variable(_) => found.push(term),
                    Shape::Apply(_, arguments) => pending.extend(arguments.iter().rev()),
                }
            }
        }
        found
    }

    /// Replaces variables in each of `roots`, all at once.
    pub fn substitute<'a>(
        &mut self,
        roots: impl IntoIterator<Item = &'a mut TermId>,
        substitution: &[(TermId, TermId)],
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let replaced = substitution.iter().fold(0, |bits, &(variable, _)| bits | self.entry(variable).variables);
        let mut images: FxHashMap<_, _> = substitution.iter().copied().collect();
        let mut pending = Vec::new();
        for root in roots {
            let waits = |terms: &Terms, images: &FxHashMap<_, _>, term| {
                terms.entry(term).variables & replaced != 0 && !images.contains_key(&term)
            };
            pending.extend(Some(*root).filter(|&term| waits(self, &images, term)));
            while let Some(&term) = pending.last() {
                let height = pending.len();
                budget.spend(1 + self.arguments(term).len() as u64)?;
                pending.extend(self.arguments(term).iter().filter(|&&part| waits(self, &images, part)));
                if pending.len() == height {
                    pending.pop();
                    let image = self.rebuild(term, &images);
                    images.insert(term, image);
                }
            }
            *root = images.get(root).copied().unwrap_or(*root);
        }
        budget.hold(self.bytes())
    }

    fn rebuild(&mut self, term: TermId, images: &FxHashMap<TermId, TermId>) -> TermId {
        let Shape::Apply(symbol, arguments) = self.shape(term) else { return term };
        let arguments = arguments.iter().map(|part| *images.get(part).unwrap_or(part)).collect();
        self.intern(Shape::Apply(symbol.clone(), arguments))
    }

    /// Writes `term` out. Look at its [`length`](Self::length) first.
    pub fn print(&self, term: TermId) -> String {
        enum Piece<'a> {
            Text(&'a str),
            /// A term, and the lowest precedence that needs no parentheses there.
            Term(TermId, u8),
            /// What follows an element of a list.
            Tail(TermId),
        }
        let mut text = String::new();
        let mut pending = vec![Piece::Term(term, 0)];
        while let Some(piece) = pending.pop() {
            let (term, lowest) = match piece {
                Piece::Text(part) => {
                    text.push_str(part);
                    continue;
                }
                Piece::Tail(rest) => {
                    match (self.shape(rest), self.arguments(rest)) {
                        (Shape::Apply(name, _), []) if &**name == EMPTY_LIST => text.push(']'),
                        (Shape::Apply(name, _), &[first, rest]) if &**name == LINK => {
                            pending.extend([Piece::Tail(rest), Piece::Term(first, 0), Piece::Text(", ")]);
                        }
                        _ => pending.extend([Piece::Text("]"), Piece::Term(rest, 0), Piece::Text(" | ")]),
                    }
                    continue;
                }
                Piece::Term(term, lowest) => (term, lowest),
            };
            let (Shape::Variable(name) | Shape::Apply(name, _)) = self.shape(term);
            match (self.arguments(term), self.infixes.iter().find(|infix| infix.symbol == &**name)) {
                (&[left, right], Some(infix)) => {
                    if infix.precedence < lowest {
                        text.push('(');
                        pending.push(Piece::Text(")"));
                    }
                    pending.push(Piece::Term(right, infix.precedence + u8::from(!infix.groups_right)));
                    pending.extend([" ", infix.symbol, " "].map(Piece::Text));
                    pending.push(Piece::Term(left, infix.precedence + 1));
                }
                (&[first, rest], _) if &**name == LINK => {
                    pending.extend([Piece::Tail(rest), Piece::Term(first, 0), Piece::Text("[")]);
                }
                ([], _) => text.push_str(name),
                ([first, rest @ ..], _) => {
                    pending.push(Piece::Text(")"));
                    pending.extend(rest.iter().rev().flat_map(|&part| [Piece::Term(part, 0), Piece::Text(", ")]));
                    pending.push(Piece::Term(*first, 0));
                    text.push_str(name);
                    text.push('(');
                }
            }
        }
        text
    }
}
