//! Matches the core's patterns against terms, and builds terms from them.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{Array, SmallVec};

use super::language::Language;
use super::unifier::{Miss, Unifier};
use crate::limits::Budget;
use crate::syntax::computed::{self, ANY};
use crate::syntax::{Children, Grammar, Map, Meta, Origin, SortId, Symbol, Term};

/// The value of each metavariable of a rule, if it has one yet. A family's value is a map from its indices.
pub type Slots = Vec<Option<Term>>;

pub struct Matcher<'a> {
    pub language: &'a Language,
    pub grammar: &'a Grammar,
    pub budget: &'a mut Budget,
    pub unifier: Unifier,
    /// The highest unknown handed out.
    pub unknowns: u32,
    /// The value of `x̂` for each `x`.
    pub hats: FxHashMap<Symbol, Term>,
    /// Whether an annotation that was left blank is taken as an unknown. A rule that only moves it keeps it blank.
    pub infers: bool,
    /// How often one use of a rule may guess at an unknown that blocks it.
    pub guesses: u32,
    /// Set when a guess leaves some values untried.
    pub has_skipped: bool,
    /// Set when a fresh location or name is chosen, for which another would have done.
    pub has_chosen: bool,
    /// Set when a variable is taken to be new to a map whose unknowns could still come to hold it.
    pub has_presumed: bool,
    /// The names that `X new` must avoid.
    pub taken: FxHashSet<Symbol>,
    /// Present while a written derivation is checked, whose author may choose any fresh location or name.
    pub choices: Option<Choices>,
}

/// What the author of a derivation was free to choose.
#[derive(Default)]
pub struct Choices {
    /// The outputs that are written. A new key in one of their maps is taken as the fresh location.
    pub written: Vec<Term>,
    /// An unknown for each `X new` that was met.
    pub new_names: Vec<Term>,
}

pub fn slot(meta: Meta) -> usize {
    usize::from(meta.slot)
}

/// The value of an index such as `j - 1`.
pub fn index(pattern: &Term, slots: &[Option<Term>]) -> Option<i64> {
    match (pattern, pattern.children()) {
        (Term::Int(value, _), _) => Some(*value),
        (Term::Meta(meta, _), _) => index(slots.get(slot(*meta))?.as_ref()?, slots),
        (Term::Node(computed::BINARY, ..), [left, sign, right]) if is_minus(sign) => {
            index(left, slots)?.checked_sub(index(right, slots)?)
        }
        (Term::Node(computed::BINARY, ..), [left, _, right]) => index(left, slots)?.checked_add(index(right, slots)?),
        _ => None,
    }
}

pub fn is_minus(sign: &Term) -> bool {
    sign.as_symbol().is_some_and(|sign| sign.as_str() == "-")
}

/// Where the value of a metavariable, or of an element of a family, is kept.
#[derive(Clone, Copy)]
struct Place {
    meta: Meta,
    index: Option<i64>,
}

impl Place {
    #[inline]
    fn of(pattern: &Term, slots: &[Option<Term>]) -> Result<Option<Place>, Miss> {
        match pattern {
            Term::Meta(meta, _) => Ok(Some(Place { meta: *meta, index: None })),
            Term::Node(computed::ELEMENT, node, _) => {
                let meta = node.children[0].as_meta().ok_or(Miss::Undefined)?;
                Ok(Some(Place { meta, index: Some(index(&node.children[1], slots).ok_or(Miss::Undecided)?) }))
            }
            _ => Ok(None),
        }
    }

    #[inline]
    fn get(self, slots: &[Option<Term>]) -> Option<&Term> {
        let value = slots.get(slot(self.meta))?.as_ref()?;
        match self.index {
            None => Some(value),
            Some(index) => value.as_map()?.get(&Term::Int(index, Origin::NONE)),
        }
    }

    #[inline]
    fn set(self, slots: &mut Slots, value: Term) {
        let own = &mut slots[slot(self.meta)];
        let Some(index) = self.index else { return *own = Some(value) };
        if let Term::Map(family) = own.get_or_insert_with(|| Term::Map(Map::default())) {
            family.insert(Term::Int(index, Origin::NONE), value);
        }
    }
}

/// The value of a metavariable or of an element, if it has one.
pub fn value_of<'s>(pattern: &Term, slots: &'s [Option<Term>]) -> Option<&'s Term> {
    Place::of(pattern, slots).ok()??.get(slots)
}

impl<'a> Matcher<'a> {
    pub fn new(language: &'a Language, budget: &'a mut Budget) -> Self {
        Matcher {
            language,
            grammar: &language.grammar,
            budget,
            unifier: Unifier::default(),
            unknowns: 0,
            hats: FxHashMap::default(),
            infers: false,
            guesses: 0,
            has_skipped: false,
            has_chosen: false,
            has_presumed: false,
            taken: FxHashSet::default(),
            choices: None,
        }
    }

    /// Takes the types that an environment gives to variables as their `x̂`.
    pub fn assume(&mut self, environment: &Map) {
        let given = environment.entries().into_iter();
        self.hats = given.filter_map(|(name, own)| Some((name.as_symbol()?, own.clone()))).collect();
    }

    pub fn fresh(&mut self, sort: SortId) -> Term {
        self.unknowns += 1;
        Term::Unknown(self.unknowns, sort)
    }

    pub fn fresh_type(&mut self) -> Term {
        self.fresh(self.grammar.types.unwrap_or(ANY))
    }

    /// Matches a pattern, giving values to its metavariables and to the term's unknowns.
    pub fn bind(&mut self, pattern: &Term, term: &Term, slots: &mut Slots) -> Result<(), Miss> {
        let walked;
        let term = match term {
            Term::Blank if self.infers => {
                walked = self.fresh_type();
                &walked
            }
            Term::Unknown(..) => {
                walked = self.unifier.walk(term).clone();
                &walked
            }
            _ => term,
        };
        if let Some(place) = Place::of(pattern, slots)? {
            if let Some(value) = place.get(slots) {
                return self.unify_as(place.meta.sort, value, term);
            }
            match self.restrict(place.meta.sort, term) {
                // A `?` in a written derivation is taken to be of the right sort.
                Err(Miss::Blocked(_)) if self.choices.is_some() => {}
                verdict => verdict?,
            }
            place.set(slots, term.clone());
            return Ok(());
        }
        match term {
            Term::Unknown(..) | Term::Blank => {
                let built = self.build(pattern, slots)?;
                self.unify(&built, term)
            }
            _ if pattern.same_root(term) => self.bind_all(pattern.children(), term.children(), slots),
            _ => Err(Miss::No),
        }
    }

    pub fn bind_all(&mut self, patterns: &[Term], terms: &[Term], slots: &mut Slots) -> Result<(), Miss> {
        for (pattern, term) in patterns.iter().zip(terms) {
            // Most patterns are a new metavariable, and most terms are of its sort.
            if let Term::Meta(meta, _) = pattern
                && let Some(empty @ None) = slots.get_mut(slot(*meta))
                && !matches!(term, Term::Unknown(..) | Term::Blank)
                && self.grammar.contains(meta.sort, term)
            {
                *empty = Some(term.clone());
            } else {
                self.bind(pattern, term, slots)?;
            }
        }
        Ok(())
    }

    /// The term that a pattern stands for. A metavariable that has no value yet becomes an unknown.
    pub fn build(&mut self, pattern: &Term, slots: &mut Slots) -> Result<Term, Miss> {
        if let Some(place) = Place::of(pattern, slots)? {
            if let Some(value) = place.get(slots) {
                return Ok(value.clone());
            }
            let unknown = self.fresh(place.meta.sort);
            place.set(slots, unknown.clone());
            return Ok(unknown);
        }
        match pattern {
            Term::Node(ctor, node, _) => {
                let children: Children = self.build_all(&node.children, slots)?;
                Ok(self.grammar.node_at(*ctor, children, Origin::NONE))
            }
            _ => Ok(pattern.clone()),
        }
    }

    #[inline]
    pub fn build_all<A>(&mut self, patterns: &[Term], slots: &mut Slots) -> Result<SmallVec<A>, Miss>
    where
        A: Array<Item = Term>,
    {
        let mut terms = SmallVec::new();
        for pattern in patterns {
            match pattern.as_meta().and_then(|meta| slots.get(slot(meta))?.as_ref()) {
                Some(value) => terms.push(value.clone()),
                None => terms.push(self.build(pattern, slots)?),
            }
        }
        Ok(terms)
    }

    pub fn resolve(&self, term: &Term) -> Term {
        self.unifier.resolve(self.grammar, term)
    }

    /// The term, which must hold no unknown.
    pub fn ground(&self, term: &Term) -> Result<Term, Miss> {
        let term = self.resolve(term);
        match self.unifier.first_unknown([&term]) {
            Some(unknown) => Err(Miss::Blocked(unknown.clone())),
            None => Ok(term),
        }
    }

    /// Whether the pattern matches, whatever becomes of the unknowns. It gives nothing a value.
    pub fn would_match(&mut self, patterns: &[Term], terms: &[Term], slots: &Slots) -> Result<bool, Miss> {
        let known = patterns.iter().flat_map(Term::metas).filter_map(|meta| slots[slot(meta)].as_ref());
        let unknowns = self.unifier.unknowns(terms.iter().chain(known));
        let before = self.unifier.clone();
        let verdict = self.bind_all(patterns, terms, &mut slots.clone());
        let bound = unknowns.into_iter().find(|unknown| self.unifier.walk(unknown) != unknown);
        self.unifier = before;
        match (verdict, bound) {
            (Ok(()), None) => Ok(true),
            (Err(miss), _) if miss.is_certain() => Ok(false),
            (Ok(()) | Err(Miss::Blocked(_)), Some(unknown)) => Err(Miss::Blocked(unknown)),
            (Err(miss), _) => Err(miss),
        }
    }
}
