//! Forms that are matched. A temporary takes the whole term, and later steps take it apart or compare it.

use super::values::is_plain_item;
use super::{Elaborator, Waiting, computes, term_of};
use crate::rules::core::{Action, Binder, Range, Step};
use crate::rules::judgement::Terms;
use crate::rules::primitives::Primitive;
use crate::syntax::computed::{self, ANY};
use crate::syntax::{Ctor, Meta, SortId, Term};

/// What one step will have matched.
#[derive(Default)]
pub struct Matched {
    metas: Vec<Meta>,
    binders: Vec<Binder>,
}

impl Elaborator<'_> {
    /// Emits the step that matches the goal's inputs.
    pub(super) fn receive(&mut self, patterns: &[Term]) {
        let mut matched = Matched::default();
        let patterns = self.patterns(patterns, &mut matched);
        self.emit(Action::Receive(patterns));
        self.take(matched);
    }

    pub(super) fn matches(&mut self, value: Term, pattern: &Term) {
        let mut matched = Matched::default();
        let pattern = self.pattern(pattern, &mut matched);
        self.emit(Action::Match { value, pattern });
        self.take(matched);
    }

    /// Emits a primitive, each of whose results is matched.
    pub(super) fn matches_result<const N: usize>(&mut self, primitive: Primitive, inputs: [Term; N], pattern: &Term) {
        let mut matched = Matched::default();
        let output = Some(self.pattern(pattern, &mut matched));
        self.emit(Action::Apply { primitive, inputs: inputs.into_iter().collect(), output });
        self.note(matched);
    }

    /// Goes on after a step that matched.
    pub(super) fn take(&mut self, matched: Matched) {
        self.note(matched);
        self.settle();
    }

    fn note(&mut self, matched: Matched) {
        for meta in matched.metas {
            self.learn(meta);
        }
        for binder in matched.binders {
            match self.binders.iter_mut().find(|earlier| earlier.name == binder.name) {
                Some(earlier) => earlier.patterns.extend(binder.patterns),
                None => self.binders.push(binder),
            }
        }
    }

    pub(super) fn patterns(&mut self, patterns: &[Term], matched: &mut Matched) -> Terms {
        patterns.iter().map(|pattern| self.pattern(pattern, matched)).collect()
    }

    /// Patterns that are only tested, so that what they match gets no value.
    pub(super) fn tested(&mut self, patterns: &[Term]) -> Terms {
        let before = self.waiting.len();
        let mut tested = Terms::new();
        for pattern in patterns {
            let is_known = self.is_known(pattern);
            tested.push(if is_known { self.whole(pattern) } else { self.pattern(pattern, &mut Matched::default()) });
        }
        if let Some(waiting) = self.waiting.split_off(before).first() {
            let form = self.grammar.print(&waiting.form);
            self.refuse(format!(
                "`{form}` cannot be taken apart here: define a judgement for it, and deny that with `no`"
            ));
        }
        tested
    }

    /// A known term to compare with. One that has a binder is built first, so that bound names do not count.
    fn whole(&mut self, pattern: &Term) -> Term {
        let value = self.value(pattern);
        if value.subterms().all(|part| self.grammar.binders_of(part).is_empty()) {
            return value;
        }
        let built = self.temporary(ANY);
        self.emit(Action::Match { value, pattern: built.clone() });
        built
    }

    fn pattern(&mut self, pattern: &Term, matched: &mut Matched) -> Term {
        let is_at_hand = |own: &Self, part: &Term| own.lacks(part).iter().all(|meta| matched.metas.contains(meta));
        match pattern {
            Term::Meta(meta, _) => {
                self.build_context(*meta);
                matched.metas.push(*meta);
                pattern.clone()
            }
            Term::Node(computed::ELEMENT, node, _) if is_at_hand(self, &node.children[1]) => {
                matched.metas.extend(node.children[0].as_meta());
                pattern.clone()
            }
            Term::Node(ctor, ..) if computed::is_computed(*ctor) => {
                // Nothing may come before the step that receives the goal.
                let is_built = *ctor != computed::RANGE && !self.steps.is_empty() && self.is_known(pattern);
                if is_built { self.value(pattern) } else { self.postpone(pattern) }
            }
            Term::Node(..) if self.bound_again(pattern, &matched.binders).is_some() => self.postpone(pattern),
            Term::Node(..)
                if !self.grammar.binders_of(pattern).is_empty() && !self.steps.is_empty() && self.is_known(pattern) =>
            {
                self.whole(pattern)
            }
            Term::Node(ctor, ..) => self.node(*ctor, pattern, matched),
            _ => pattern.clone(),
        }
    }

    fn node(&mut self, ctor: Ctor, pattern: &Term, matched: &mut Matched) -> Term {
        for (index, binder) in self.grammar.production(ctor).binders.iter().enumerate() {
            let name = &pattern.children()[binder.name];
            if let Some(meta) = name.as_meta()
                && !computes(pattern)
                && (self.is_binder(meta, &matched.binders) || !self.is_known(name) && !matched.metas.contains(&meta))
            {
                matched.binders.push(Binder { name: meta, patterns: vec![(pattern.clone(), index)] });
            }
        }
        self.grammar.node(ctor, self.patterns(pattern.children(), matched))
    }

    pub(super) fn is_binder(&self, meta: Meta, matching: &[Binder]) -> bool {
        self.binders.iter().chain(matching).any(|binder| binder.name == meta)
    }

    /// Which binder of the node was matched before, as the second `X` is in `∀X. S <: ∀X. T`.
    fn bound_again(&self, node: &Term, matching: &[Binder]) -> Option<usize> {
        let binders = &self.grammar.production(node.ctor()?).binders;
        let is_again = |name: usize| node.children()[name].as_meta().is_some_and(|meta| self.is_binder(meta, matching));
        binders.iter().position(|binder| is_again(binder.name))
    }

    fn postpone(&mut self, form: &Term) -> Term {
        let value = self.temporary(match (form.ctor(), form.children()) {
            (Some(computed::RANGE | computed::ELEMENT), [first, ..]) => self.grammar.whole(self.grammar.sort_of(first)),
            _ => self.total_map_of(form),
        });
        self.waiting.push(Waiting { value: value.clone(), form: form.clone(), source: self.source.clone() });
        value
    }

    pub(super) fn can_take_apart(&self, form: &Term) -> bool {
        match (form.ctor(), form.children()) {
            (Some(computed::RANGE), [_, _, from, to, _]) => self.is_known(from) && self.lacks(to).len() <= 1,
            (Some(computed::ELEMENT), [family, index]) => {
                self.is_known(index) || self.is_known(family) && index.as_meta().is_some()
            }
            (Some(computed::PLUG | computed::APPEND), _) => true,
            (Some(computed::EXTEND | computed::DECLARE), [map, ..]) if !self.is_known(map) => true,
            (Some(ctor), _) if computed::is_computed(ctor) => self.is_known(form),
            _ => true,
        }
    }

    pub(super) fn take_apart(&mut self, Waiting { value, form, source }: Waiting) {
        self.source = source;
        self.source.form = Some(form.clone());
        let is_open = self.can_take_apart(&form) && !self.is_known(&form);
        match (form.ctor(), form.children()) {
            (Some(computed::RANGE), _) if self.can_take_apart(&form) => self.unpack(value, &form),
            (Some(computed::ELEMENT), [family, index]) if self.can_take_apart(&form) => {
                if !self.is_known(index) {
                    self.matches_result(Primitive::Find, [family.clone(), value.clone()], index);
                }
                self.matches(value, &form);
            }
            (Some(computed::PLUG), [context, inner]) if is_open => self.decompose(value, context, inner),
            (Some(computed::APPEND), parts) if is_open => {
                self.matches_result(Primitive::Splits, [value], &self.pair(&parts[0], &parts[1]));
            }
            (Some(computed::EXTEND | computed::DECLARE), [map, key, entry @ ..]) if is_open => {
                if !self.is_known(key) {
                    self.matches_result(Primitive::Keys, [value.clone()], key);
                }
                let (key, declared) = (self.value(key), self.grammar.node(computed::DECLARED, []));
                self.matches_result(
                    Primitive::Lookup,
                    [value.clone(), key.clone()],
                    entry.first().unwrap_or(&declared),
                );
                self.matches_result(Primitive::Remove, [value, key], map);
            }
            (Some(ctor), children) if let Some(index) = self.bound_again(&form, &[]) => {
                let name = children[self.grammar.production(ctor).binders[index].name].clone();
                let (renames, mut matched) = (self.renamable(std::slice::from_ref(&name)), Matched::default());
                let (inputs, output) = (Terms::from_iter([value, name]), Some(self.node(ctor, &form, &mut matched)));
                self.emit(Action::Apply { primitive: Primitive::CallBinder(index), inputs, output });
                self.may_rename(renames);
                self.note(matched);
            }
            _ => {
                let pattern = self.value(&form);
                self.emit(Action::Match { value, pattern });
            }
        }
    }

    fn pair(&self, first: &Term, second: &Term) -> Term {
        crate::rules::primitives::list_of(self.grammar, vec![first.clone(), second.clone()])
    }

    /// Most places fail, so the context around one is built only when it is used.
    fn decompose(&mut self, value: Term, context: &Term, inner: &Term) {
        let sort = context.as_meta().map_or(ANY, |meta| meta.sort);
        if sort == ANY {
            return self.refuse("only a metavariable can stand for a context that is matched".to_owned());
        }
        let place = self.temporary(ANY);
        self.matches_result(Primitive::Places(sort), [value], &self.pair(&place, inner));
        match context.as_meta().filter(|_| !self.is_known(context)) {
            Some(meta) => {
                self.learn(meta);
                self.contexts.push((meta, place));
            }
            None => self.matches_result(Primitive::Context, [place], context),
        }
    }

    fn unpack(&mut self, sequence: Term, form: &Term) {
        let [cell, counter, from, to, rest] = form.children() else { return };
        let (Some(link), Some(counter)) = (cell.ctor(), counter.as_meta()) else { return };
        let mut range = Range { cell: cell.clone(), counter, from: from.clone(), to: to.clone() };
        let (mut parts, mut computing) = (cell.children().to_vec(), Vec::new());
        let mut matched = Matched { metas: self.lacks(to), ..Matched::default() };
        for part in &mut parts[..range.item().len()] {
            if is_plain_item(part) {
                matched.metas.extend(self.lacks(part).into_iter().filter(|meta| *meta != counter));
            } else {
                let element = self.temporary_element(counter);
                computing.push((element.clone(), std::mem::replace(part, element)));
            }
        }
        range.cell = self.grammar.node(link, parts);
        let rest = self.pattern(rest, &mut matched);
        self.emit(Action::Unpack { sequence, range: range.clone(), rest });
        self.note(matched);
        for (element, item) in computing {
            self.for_range(&range, |own| own.matches(element.clone(), &item));
        }
    }

    /// Takes the end of `v1, …, ej, …, en` apart after the premise about `ej`, which fails for most `j`.
    pub(super) fn unpack_late(&mut self) {
        for at in 2..self.steps.len().saturating_sub(2) {
            // The premise's input is an element, which is first asked to exist.
            let is_test =
                |step: &&Step| matches!(step.action, Action::Apply { primitive: Primitive::InDomain(true), .. });
            let end = at + 3 + self.steps[at + 1..].iter().take_while(is_test).count();
            let Some([before, unpack, tests @ .., call, receive]) = self.steps.get(at - 1..end) else { continue };
            let (Action::Unpack { range: first, .. }, Action::Unpack { range, rest, .. }, Action::Call { .. }) =
                (&before.action, &unpack.action, &call.action)
            else {
                continue;
            };
            let (Some(link), Some(last)) = (range.cell.ctor(), range.to.as_meta()) else { continue };
            let holes = range.item().iter().zip(&self.grammar.production(link).holes);
            let is_any = |(item, &hole): (&Term, &SortId)| {
                let is_own = item.ctor() == Some(computed::ELEMENT) && item.children()[1] == term_of(range.counter);
                is_own && item.pattern_meta().is_some_and(|family| self.grammar.is_within(hole, family.sort))
            };
            let is_earlier = |meta: Meta| {
                self.steps[..at].iter().flat_map(Step::matched).flat_map(Term::metas).any(|own| own == meta)
            };
            let cannot_fail =
                holes.clone().all(is_any) && range.cell.children().last() == Some(rest) && !is_earlier(last);
            let middle = first.to.metas().next().map(term_of);
            let is_at_hand = |part: &Term| match (part.ctor(), part.children()) {
                (Some(computed::ELEMENT), [_, index]) => Some(index) == middle.as_ref(),
                _ => part.as_meta() != Some(last),
            };
            let is_alone =
                self.steps[..at].iter().filter(|step| matches!(step.action, Action::Unpack { .. })).count() == 1;
            if cannot_fail
                && is_alone
                && tests.iter().all(|test| test.built().last().copied() == middle.as_ref())
                && Some(&range.from) != middle.as_ref()
                && call.patterns().chain(receive.patterns()).flat_map(Term::subterms).all(is_at_hand)
            {
                return self.steps[at..end].rotate_left(1);
            }
        }
    }

    /// The binders among these patterns that can still be renamed: nothing has been computed from what they bind.
    pub(super) fn renamable(&self, patterns: &[Term]) -> Vec<Binder> {
        // What is only given the binder's name is renamed with it.
        let is_naming = |step: &&Step| matches!(step.action, Action::Apply { primitive: Primitive::CallBinder(_), .. });
        let read: Vec<Meta> = self.steps.iter().filter(|step| !is_naming(step)).flat_map(Step::passes_on).collect();
        let is_unread = |binder: &&Binder| {
            binder.patterns.iter().all(|(node, index)| {
                let own = &self.grammar.binders_of(node)[*index];
                let mut reached = own.scope.iter().chain([&own.name]).flat_map(|&at| node.children()[at].metas());
                reached.all(|meta| !read.contains(&meta))
            })
        };
        let binders = patterns.iter().filter_map(|own| self.binders.iter().find(|binder| *own == term_of(binder.name)));
        binders.filter(is_unread).cloned().collect()
    }

    /// Lets the last step rename these binders if it fails.
    pub(super) fn may_rename(&mut self, binders: Vec<Binder>) {
        if let Some(step) = self.steps.last_mut() {
            step.renames = binders;
        }
    }
}
