//! Side conditions: when each can be decided, and by which primitives.

use super::{Elaborator, term_of};
use crate::rules::core::{Action, Binder, Range};
use crate::rules::judgement::Terms;
use crate::rules::matcher::slot;
use crate::rules::primitives::Primitive;
use crate::rules::rule::{Condition, Test};
use crate::syntax::computed::{self, Primitive as Operator};
use crate::syntax::{SortKind, Term};

impl Elaborator<'_> {
    fn is_of_kind(&self, pattern: &Term, kind: &SortKind) -> bool {
        pattern.as_meta().is_some_and(|meta| self.grammar.sort(meta.sort).kind == *kind)
    }

    fn is_map(&self, pattern: &Term) -> bool {
        pattern.as_map().is_some()
            || pattern.metas().next().is_some_and(|own| self.grammar.sort(own.sort).map().is_some())
    }

    /// Whether enough has values. The rest of the condition is then matched, or listed.
    pub(super) fn can_decide(&self, Condition { test, terms }: &Condition) -> bool {
        let are_known = |terms: &[Term]| terms.iter().all(|term| self.is_known(term));
        match test {
            Test::Compare(Operator::Equal | Operator::Unequal) => terms.iter().any(|term| self.is_known(term)),
            Test::InDomain(false) | Test::Member(false) if self.is_of_kind(&terms[0], &SortKind::Address) => {
                are_known(&terms[1..])
            }
            Test::InDomain(true) | Test::Member(true) | Test::Among(true) | Test::Between => are_known(&terms[1..]),
            Test::Entry => are_known(&terms[2..]),
            Test::New | Test::Any => true,
            _ => are_known(terms),
        }
    }

    /// The terms that the condition asks to be fresh, if they are binders.
    fn asked_fresh<'c>(&self, Condition { test, terms }: &'c Condition) -> &'c [Term] {
        match test {
            Test::Compare(Operator::Unequal) => terms,
            Test::Free(false) | Test::Member(false) | Test::New => &terms[..1],
            Test::InDomain(false) if self.is_type_variable(&terms[0]) => &terms[..1],
            _ => &[],
        }
    }

    /// The binders that are renamed if the condition fails.
    pub(super) fn freshens(&self, condition: &Condition) -> Vec<Binder> {
        self.renamable(self.asked_fresh(condition))
    }

    pub(super) fn condition(&mut self, condition: &Condition) {
        let renames = self.freshens(condition);
        if renames.is_empty() {
            let asked = self.asked_fresh(condition);
            self.late.extend(self.binders.iter().filter(|own| asked.contains(&term_of(own.name))).cloned());
        }
        match (condition.test, &condition.terms[..]) {
            (Test::Compare(operator @ (Operator::Equal | Operator::Unequal)), [left, right]) => {
                let (given, pattern) = if self.is_known(right) { (right, left) } else { (left, right) };
                let value = self.value(given);
                if operator == Operator::Equal {
                    return self.matches(value, pattern);
                }
                let pattern = self.tested(std::slice::from_ref(pattern)).remove(0);
                self.emit(Action::Differ { value, pattern });
            }
            (Test::Compare(operator), terms) => {
                let inputs = self.values(terms);
                self.test(Primitive::Compare(operator), inputs);
            }
            (Test::Member(false), [key, map]) if !renames.is_empty() && self.is_map(map) => {
                let inputs = self.values(&[key.clone(), map.clone()]);
                self.test(Primitive::Unused(true), inputs);
            }
            (Test::InDomain(is_in), [key, map]) => self.in_domain(is_in, key, map),
            (Test::Member(is_in), [key, map]) if self.is_map(map) => self.in_domain(is_in, key, map),
            (Test::Member(is_in), [item, sequence]) => self.among(is_in, item, sequence),
            (Test::Among(is_in), [item, choices @ ..]) => self.among(is_in, item, &self.list(choices)),
            (Test::Entry, [key, value, map]) => {
                let map = self.value(map);
                if !self.is_known(key) {
                    self.matches_result(Primitive::Keys, [map.clone()], key);
                }
                let key = self.value(key);
                self.matches_result(Primitive::Lookup, [map, key], value);
            }
            (Test::Between, [index, from, to]) => {
                let bounds = self.values(&[from.clone(), to.clone()]);
                let indices = self.compute(index, Primitive::Interval, bounds);
                self.matches_result(Primitive::Items, [indices], index);
            }
            (Test::Free(is_in), [variable, terms @ ..]) => {
                let inputs = self.values(&[variable.clone(), self.list(terms)]);
                self.test(Primitive::Free(is_in), inputs);
            }
            (Test::Included, lists) => {
                let inputs = self.values(lists);
                self.test(Primitive::Included, inputs);
            }
            (Test::Unknown(is_unknown), terms) => {
                for input in self.values(terms) {
                    self.test(Primitive::Unknown(is_unknown), [input]);
                }
            }
            (Test::New, variables) => variables.iter().for_each(|variable| self.new_names(variable, &renames)),
            (Test::Any, terms) => terms.iter().flat_map(Term::metas).for_each(|meta| drop(self.need(meta))),
            (Test::Distinct, [sequence]) if self.grammar.sort(self.grammar.sort_of(sequence)).sequence().is_some() => {
                let list = self.value(sequence);
                self.test(Primitive::Distinct, [list]);
            }
            (test, terms) => {
                let list = self.value(&self.list(terms));
                self.test(if test == Test::Closed { Primitive::Closed } else { Primitive::Distinct }, [list]);
            }
        }
        if !renames.is_empty() {
            self.may_rename(renames);
        }
    }

    fn in_domain(&mut self, is_in: bool, key: &Term, map: &Term) {
        let map = self.value(map);
        match (self.is_known(key), is_in) {
            (false, true) => self.matches_result(Primitive::Keys, [map], key),
            (false, false) if self.is_of_kind(key, &SortKind::Address) => {
                self.matches_result(Primitive::Allocate, [map], key);
            }
            _ => {
                let key = self.value(key);
                self.test(Primitive::InDomain(is_in), [map, key]);
            }
        }
    }

    /// A choice among constants is a test. Any other may give the item, or its unknowns, a value.
    fn among(&mut self, is_in: bool, item: &Term, list: &Term) {
        let is_test = !is_in || list.is_ground() && self.is_known(item);
        let list = self.value(list);
        if is_test {
            let item = self.value(item);
            self.test(Primitive::Among(is_in), [item, list]);
        } else {
            self.matches_result(Primitive::Items, [list], item);
        }
    }

    /// `X1, …, Xn new` makes a name for each index.
    fn new_names(&mut self, variables: &Term, renames: &[Binder]) {
        match (variables.ctor(), variables.children()) {
            (Some(computed::RANGE), [cell, Term::Meta(counter, _), from, to, rest]) => {
                let range = Range { cell: cell.clone(), counter: *counter, from: from.clone(), to: to.clone() };
                self.for_range(&range, |own| own.new_name(&cell.children()[0], &[]));
                self.new_names(rest, &[]);
            }
            (Some(computed::ITEM), parts) => parts.iter().for_each(|part| self.new_names(part, &[])),
            (Some(computed::NO_ITEMS), _) => {}
            _ => self.new_name(variables, renames),
        }
    }

    /// A binder that the rule matched is new if nothing else in the rule has its name.
    fn new_name(&mut self, variable: &Term, renames: &[Binder]) {
        let grammar = self.grammar;
        if let Some(binder) = renames.first() {
            let is_inside = |meta| binder.patterns.iter().any(|(own, _)| own.metas().any(|own| own == meta));
            let received = self.steps.iter().flat_map(|step| step.matched()).flat_map(Term::metas);
            let others: Vec<Term> = received.filter(|meta| !is_inside(*meta)).map(term_of).collect();
            let inputs = Terms::from_iter([variable.clone(), self.list(&others)]);
            return self.test(Primitive::Free(false), inputs);
        }
        let Some(meta) = variable.metas().next() else { return self.refuse("only a variable can be new".to_owned()) };
        let sorts = [meta.sort].into_iter().chain(grammar.sort(meta.sort).includes.iter().copied());
        match sorts.into_iter().find(|&sort| grammar.sort(sort).kind == SortKind::Variable) {
            Some(_) if variable.as_meta().is_some() && self.known[slot(meta)] => {
                self.refuse(format!("`{}` has a value already, so it cannot be new", meta.name));
            }
            Some(sort) => self.matches_result(Primitive::New(sort), [], variable),
            None => self.refuse(format!("`{}` is no variable, so it cannot be new", meta.name)),
        }
    }
}
