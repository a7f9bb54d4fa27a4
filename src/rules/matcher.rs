//! Matches a rule's patterns against terms, and builds terms from them.

use rustc_hash::FxHashMap;

use super::arithmetic;
use super::language::Language;
use super::unifier::{Miss, Unifier};
use crate::limits::Budget;
use crate::syntax::{Children, Grammar, Map, Meta, Origin, Symbol, Term, computed};

/// The value of each metavariable of a rule, if it has one yet.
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
}

impl<'a> Matcher<'a> {
    pub fn new(language: &'a Language, budget: &'a mut Budget) -> Self {
        let (unifier, hats) = Default::default();
        Matcher { language, grammar: &language.grammar, budget, unifier, unknowns: 0, hats, infers: false }
    }

    pub fn fresh(&mut self) -> Term {
        self.unknowns += 1;
        Term::Unknown(self.unknowns)
    }

    pub fn unify(&mut self, left: &Term, right: &Term) -> Result<(), Miss> {
        self.unifier.unify(self.grammar, self.budget, left, right)
    }

    /// Whether a metavariable may stand for the term. A type may be unknown, or a type variable.
    pub fn admits(&self, meta: Meta, term: &Term) -> bool {
        self.grammar.contains(meta.sort, term)
            || matches!(term, Term::Unknown(_))
            || matches!(term, Term::Name(..)) && self.grammar.types == Some(meta.sort)
    }

    /// Matches a pattern, giving values to its metavariables and to the term's unknowns.
    pub fn bind(&mut self, pattern: &Term, term: &Term, slots: &mut Slots) -> Result<(), Miss> {
        let walked;
        let term = if let Term::Unknown(id) = term {
            walked = if *id == 0 && self.infers { self.fresh() } else { self.unifier.walk(term).clone() };
            &walked
        } else {
            term
        };
        match pattern {
            Term::Meta(meta, _) => match &slots[usize::from(meta.slot)] {
                Some(value) => self.unify(value, term),
                None if self.admits(*meta, term) => {
                    slots[usize::from(meta.slot)] = Some(term.clone());
                    Ok(())
                }
                None => Err(Miss::No),
            },
            _ if matches!(term, Term::Unknown(_)) || pattern.ctor().is_some_and(computed::is_computed) => {
                let built = self.build(pattern, slots)?;
                self.unify(&built, term)
            }
            Term::Unknown(_) => Ok(()),
            _ if pattern.same_root(term) => self.bind_all(pattern.children(), term.children(), slots),
            _ => Err(Miss::No),
        }
    }

    pub fn bind_all(&mut self, patterns: &[Term], terms: &[Term], slots: &mut Slots) -> Result<(), Miss> {
        patterns.iter().zip(terms).try_for_each(|(pattern, term)| self.bind(pattern, term, slots))
    }

    /// The term that a pattern stands for. A type that has no value yet becomes an unknown.
    pub fn build(&mut self, pattern: &Term, slots: &mut Slots) -> Result<Term, Miss> {
        match pattern {
            Term::Meta(meta, _) => match &mut slots[usize::from(meta.slot)] {
                Some(value) => Ok(value.clone()),
                slot if self.grammar.types == Some(meta.sort) => Ok(slot.insert(self.fresh()).clone()),
                _ => Err(Miss::Undefined),
            },
            Term::Node(ctor, node, _) => {
                let children: Children = self.build_all(&node.children, slots)?;
                if computed::is_computed(*ctor) {
                    self.compute(pattern, children)?.ok_or(Miss::Undefined)
                } else {
                    Ok(self.grammar.node_at(*ctor, children, Origin::NONE))
                }
            }
            _ => Ok(pattern.clone()),
        }
    }

    pub fn build_all<T: FromIterator<Term>>(&mut self, patterns: &[Term], slots: &mut Slots) -> Result<T, Miss> {
        patterns.iter().map(|pattern| self.build(pattern, slots)).collect()
    }

    fn compute(&mut self, pattern: &Term, children: Children) -> Result<Option<Term>, Miss> {
        let grammar = self.grammar;
        let update = |map: &Map, key: &Term, value: &Term| {
            let mut map = map.clone();
            map.insert(key.clone(), value.clone());
            Some(Term::Map(map))
        };
        Ok(match (pattern.ctor(), &children[..]) {
            (Some(computed::CALCULATE), [value]) => Some(value.clone()),
            (Some(computed::BINARY), [left, operator, right]) => match arithmetic::primitive(grammar, operator) {
                Some(primitive) => arithmetic::binary(grammar, self.budget, primitive, left, right)?,
                None => None,
            },
            (Some(computed::UNARY), [operator, operand]) => arithmetic::primitive(grammar, operator)
                .and_then(|primitive| arithmetic::unary(grammar, primitive, operand)),
            (Some(computed::SUBSTITUTE_BEFORE), [replacement, Term::Variable(name, _), body])
            | (Some(computed::SUBSTITUTE_AFTER), [body, replacement, Term::Variable(name, _)]) => {
                Some(grammar.substitute(body, *name, replacement))
            }
            (Some(computed::LOOKUP), [Term::Map(map), key]) => {
                map.get(key).or_else(|| default_of(grammar, pattern)).cloned()
            }
            (Some(computed::UPDATE_OVER), [Term::Map(map), value, key])
            | (Some(computed::UPDATE | computed::EXTEND), [Term::Map(map), key, value]) => update(map, key, value),
            (Some(computed::HAT), [Term::Variable(name, _)]) => {
                let hat = self.hats.get(name).cloned().unwrap_or_else(|| self.fresh());
                self.hats.insert(*name, hat.clone());
                Some(hat)
            }
            _ => None,
        })
    }
}

/// The value of an absent key, in the map that a pattern starts with.
pub fn default_of<'g>(grammar: &'g Grammar, pattern: &Term) -> Option<&'g Term> {
    grammar.sort(pattern.metas().next()?.sort).map()?.default.as_ref()
}
