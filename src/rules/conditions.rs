//! Decides a rule's side conditions.

use super::arithmetic;
use super::matcher::{Matcher, Slots};
use super::rule::{Condition, Rule, Test};
use super::unifier::Miss;
use crate::syntax::computed::Primitive;
use crate::syntax::{Meta, Origin, Symbol, Term};

fn holds(truth: bool) -> Result<(), Miss> {
    if truth { Ok(()) } else { Err(Miss::No) }
}

fn is_determined(pattern: &Term, slots: &Slots) -> bool {
    match pattern.as_meta() {
        Some(meta) => slots[usize::from(meta.slot)].is_some(),
        None => pattern.children().iter().all(|child| is_determined(child, slots)),
    }
}

impl Matcher<'_> {
    /// Meets a condition of `rule`. One that asks a bound name to be fresh is met by renaming it.
    pub fn check(&mut self, rule: &Rule, condition: &Condition, slots: &mut Slots) -> Result<(), Miss> {
        let verdict = self.decide(condition, slots);
        let binders = match condition.test {
            Test::Compare(Primitive::Unequal) if verdict == Err(Miss::No) => &condition.terms[..],
            Test::Free(false) if verdict == Err(Miss::No) => &condition.terms[..1],
            _ => return verdict,
        };
        let is_renamed =
            binders.iter().filter_map(Term::as_meta).any(|binder| self.rename(rule, binder, slots).is_some());
        if is_renamed { self.decide(condition, slots) } else { verdict }
    }

    /// Meets a condition as it stands.
    pub fn decide(&mut self, Condition { test, terms }: &Condition, slots: &mut Slots) -> Result<(), Miss> {
        let grammar = self.grammar;
        match (*test, &terms[..]) {
            (Test::Compare(primitive @ (Primitive::Equal | Primitive::Unequal)), [left, right]) => {
                let (given, pattern) = if is_determined(right, slots) { (right, left) } else { (left, right) };
                let value = self.build(given, slots)?;
                if primitive == Primitive::Equal {
                    return self.bind(pattern, &value, slots);
                }
                holds(!self.would_match(pattern, &value, slots)?)
            }
            (Test::Compare(primitive), [left, right]) => {
                let (left, right) = (self.build(left, slots)?, self.build(right, slots)?);
                holds(arithmetic::compare(grammar, primitive, &left, &right).ok_or(Miss::Undefined)?)
            }
            (Test::InDomain(present), [key, map]) => {
                let Term::Map(map) = self.build(map, slots)? else { return Err(Miss::Undefined) };
                if !present && !is_determined(key, slots) {
                    return self.bind(key, &Term::Address(map.first_free_address(), Origin::NONE), slots);
                }
                holds(map.get(&self.build(key, slots)?).is_some() == present)
            }
            (Test::Entry, [key, value, map]) => {
                let (key, map) = (self.build(key, slots)?, self.build(map, slots)?);
                self.bind(value, map.as_map().and_then(|map| map.get(&key)).ok_or(Miss::Undefined)?, slots)
            }
            (Test::Among(present), [term, choices @ ..]) => {
                let (term, mut found) = (self.build(term, slots)?, false);
                for choice in choices {
                    found = found || self.build(choice, slots)? == term;
                }
                holds(found == present)
            }
            (Test::Free(present), [variable, terms @ ..]) => {
                let name = self.build(variable, slots)?.as_symbol().ok_or(Miss::Undefined)?;
                let terms: Vec<Term> = self.build_all(terms, slots)?;
                holds(terms.iter().any(|term| grammar.mentions(term, name)) == present)
            }
            _ => holds(
                self.build_all::<Vec<Term>>(terms, slots)?.iter().all(|term| grammar.free_variables(term).is_empty()),
            ),
        }
    }

    fn would_match(&mut self, pattern: &Term, term: &Term, slots: &Slots) -> Result<bool, Miss> {
        let before = self.unifier.clone();
        let verdict = self.bind(pattern, term, &mut slots.clone());
        self.unifier = before;
        match verdict {
            Ok(()) => Ok(true),
            Err(Miss::No | Miss::Occurs) => Ok(false),
            Err(miss) => Err(miss),
        }
    }

    /// Gives a fresh name to a binder that the rule matched, if the rule has its whole scope in hand.
    fn rename(&mut self, rule: &Rule, binder: Meta, slots: &mut Slots) -> Option<()> {
        let grammar = self.grammar;
        let matched = rule.conclusion.inputs.iter().chain(rule.claims().flat_map(|claim| &claim.outputs));
        let (node, index) = matched.flat_map(Term::subterms).find_map(|node| {
            let binders = &grammar.production(node.ctor()?).binders;
            Some((node, binders.iter().position(|own| node.children()[own.name].as_meta() == Some(binder))?))
        })?;
        let old = self.build(node, slots).ok()?;
        let taken: Vec<Symbol> =
            slots.iter().flatten().flat_map(Term::shared_subterms).filter_map(Term::as_symbol).collect();
        let fresh = slots[usize::from(binder.slot)].as_ref()?.as_symbol()?.fresh(|name| taken.contains(&name));
        let mut renamed = slots.clone();
        node.metas().for_each(|meta| renamed[usize::from(meta.slot)] = None);
        self.bind(node, &grammar.rename_binder(&old, index, fresh), &mut renamed).ok()?;
        *slots = renamed;
        Some(())
    }
}
