//! Forms that are built: each becomes a step that puts its result in a temporary.

use super::{Elaborator, Invention, Waiting, computes, is_index, term_of};
use crate::rules::core::{Action, Range};
use crate::rules::judgement::Terms;
use crate::rules::matcher::slot;
use crate::rules::primitives::Primitive;
use crate::rules::rule::Test;
use crate::syntax::computed::{self, ANY};
use crate::syntax::{Ctor, MapKind, Meta, Origin, SortKind, Symbol, Term};

impl Elaborator<'_> {
    pub(super) fn values(&mut self, patterns: &[Term]) -> Terms {
        patterns.iter().map(|pattern| self.value(pattern)).collect()
    }

    /// Emits what it takes to build the pattern, and gives the pattern of the core that is left.
    pub(super) fn value(&mut self, pattern: &Term) -> Term {
        let (ctor, children) = match pattern {
            Term::Meta(meta, _) => return self.need(*meta),
            Term::Node(ctor, node, _) => (*ctor, &node.children[..]),
            _ => return pattern.clone(),
        };
        let (primitive, inputs): (Primitive, Vec<&Term>) = match (ctor, children) {
            (computed::CALCULATE, [inner]) => return self.value(inner),
            (computed::ELEMENT, [family, index]) => return self.element(pattern, family, index),
            (computed::RANGE, _) => return self.pack(pattern),
            (computed::CALL, [call]) => return self.call(pattern, call),
            (computed::LOOKUP, [map, key]) => {
                let total = map.metas().next().and_then(|meta| self.grammar.sort(meta.sort).map());
                let default = total.and_then(|map| map.default.as_ref());
                (Primitive::Lookup, [map, key].into_iter().chain(default).collect())
            }
            (computed::EXTEND | computed::DECLARE, [map, key, value @ ..]) => {
                return self.extend(pattern, map, key, value.first());
            }
            (computed::UPDATE, [map, key, value]) | (computed::UPDATE_OVER, [map, value, key]) => {
                (Primitive::Update, vec![map, key, value])
            }
            (computed::SUBSTITUTE_BEFORE, [replacement, variable, body])
            | (computed::SUBSTITUTE_AFTER, [body, replacement, variable])
            | (computed::SUBSTITUTE_ARROW, [variable, replacement, body]) => {
                (Primitive::Substitute, vec![body, variable, replacement])
            }
            (computed::SUBSTITUTE_ALL, [map, body]) => (Primitive::SubstituteAll, vec![body, map]),
            _ => match self.primitive_of(ctor) {
                Some(primitive) => (primitive, children.iter().collect()),
                None => return self.grammar.node(ctor, self.values(children)),
            },
        };
        let inputs: Terms = inputs.into_iter().map(|input| self.value(input)).collect();
        self.compute(pattern, primitive, inputs)
    }

    /// The primitive of a form whose children are its inputs as they stand.
    fn primitive_of(&mut self, ctor: Ctor) -> Option<Primitive> {
        Some(match ctor {
            computed::BINARY => Primitive::Binary,
            computed::UNARY => Primitive::Unary,
            computed::HAT => Primitive::Hat,
            computed::UPDATE_EACH => Primitive::UpdateEach,
            computed::PLUG => Primitive::Plug,
            computed::APPEND => Primitive::Append,
            computed::UNION => Primitive::Union,
            computed::LENGTH => Primitive::Length,
            computed::MGU => Primitive::Mgu,
            computed::GENERALISE => Primitive::Generalise(self.quantifier()),
            computed::INSTANTIATE => Primitive::Instantiate,
            _ => return None,
        })
    }

    /// The production of a type scheme: it binds a type variable in its one other child.
    fn quantifier(&mut self) -> Ctor {
        let grammar = self.grammar;
        let is_scheme = |&ctor: &Ctor| {
            let production = grammar.production(ctor);
            let ([binder], [_, _]) = (&production.binders[..], &production.holes[..]) else { return false };
            let (variable, body) = (production.holes[binder.name], production.holes[1 - binder.name]);
            let types = grammar.types.unwrap_or(body);
            grammar.is_within(variable, types) && grammar.is_within(types, body)
        };
        let is_universal = |&ctor: &Ctor| ["∀", "forall"].iter().any(|sign| grammar.shape(ctor).starts_with(sign));
        let found = grammar.ctors().filter(is_scheme).min_by_key(|ctor| !is_universal(ctor));
        if found.is_none() {
            self.refuse("`gen` needs a production for schemes, such as `∀X. S    binds X in S`".to_owned());
        }
        found.unwrap_or(computed::ITEM)
    }

    /// Makes sure that a metavariable has a value.
    pub(super) fn need(&mut self, meta: Meta) -> Term {
        self.build_context(meta);
        if self.known[slot(meta)] {
            return term_of(meta);
        }
        self.learn(meta);
        if self.is_only_asked_to_be_fresh(meta) {
            let output = Some(term_of(meta));
            self.emit(Action::Apply { primitive: Primitive::New(meta.sort), inputs: Terms::new(), output });
        } else if is_index(meta) {
            self.refuse(format!("nothing determines the index `{}`", &meta.name.as_str()[1..]));
        } else {
            self.inventions.push(Invention { meta, source: self.source.clone() });
        }
        term_of(meta)
    }

    /// Any variable outside `fv(e)` is as good as another, so a new one is taken.
    fn is_only_asked_to_be_fresh(&self, meta: Meta) -> bool {
        let mut conditions = self.deferred.iter().map(|(condition, _)| condition);
        self.grammar.sort(meta.sort).kind == SortKind::Variable
            && conditions.any(|own| own.test == Test::Free(false) && own.terms[0].as_meta() == Some(meta))
    }

    pub(super) fn build_context(&mut self, meta: Meta) {
        if let Some(at) = self.contexts.iter().position(|(context, _)| *context == meta) {
            let (_, place) = self.contexts.remove(at);
            let inputs = Terms::from_iter([place]);
            self.emit(Action::Apply { primitive: Primitive::Context, inputs, output: Some(term_of(meta)) });
        }
    }

    /// A type variable that comes into scope must not be one that the environment speaks of.
    fn extend(&mut self, form: &Term, map: &Term, key: &Term, value: Option<&Term>) -> Term {
        let (map, key) = (self.value(map), self.value(key));
        if value.is_none() || self.is_type_variable(&key) {
            let renames = self.renamable(std::slice::from_ref(&key));
            if key.as_meta().is_some_and(|meta| self.is_binder(meta, &[])) {
                let (primitive, inputs) =
                    (Primitive::Unused(!renames.is_empty()), Terms::from_iter([key.clone(), map.clone()]));
                self.emit_for(form, Action::Apply { primitive, inputs, output: None });
                self.may_rename(renames);
            }
        }
        let value = value.map_or_else(|| self.grammar.node(computed::DECLARED, []), |value| self.value(value));
        self.compute(form, Primitive::Update, [map, key, value])
    }

    /// Whether it is a variable that is a type by itself: of the typing judgement, or of an entry such as `X <: T`.
    pub(super) fn is_type_variable(&self, pattern: &Term) -> bool {
        let grammar = self.grammar;
        let mut types = Vec::from_iter(grammar.types);
        for map in grammar.sorts.iter().filter_map(|sort| sort.map()).filter(|map| map.kind == MapKind::Environment) {
            let entries = map.other_entries.iter().filter_map(|entry| entry.value);
            types.extend(entries.filter(|(sign, _)| !["↦", "="].contains(&sign.as_str())).map(|(_, value)| value));
        }
        pattern.as_meta().is_some_and(|meta| {
            grammar.sort(meta.sort).kind == SortKind::Variable
                && types.iter().any(|&sort| grammar.sort(sort).includes.contains(&meta.sort))
        })
    }

    /// A function is a judgement that derivations hide.
    fn call(&mut self, form: &Term, call: &Term) -> Term {
        let Some(judgement) = call.ctor().and_then(|ctor| self.language.function(ctor)) else { return call.clone() };
        let inputs = self.values(&self.language.arguments(call));
        let result = self.temporary(ANY);
        self.emit_for(form, Action::Call { judgement, inputs });
        self.emit_for(form, Action::Receive(Terms::from_iter([result.clone()])));
        result
    }

    /// `ej` stands for an element only if the family has one there. An index with no value is each that it has.
    fn element(&mut self, form: &Term, family: &Term, index: &Term) -> Term {
        if !self.is_known(family) {
            self.value(family);
            self.lacks(index).into_iter().for_each(|meta| drop(self.need(meta)));
        } else if index.as_meta().is_some() && !self.is_known(index) {
            let indices = self.compute(form, Primitive::Indices, [family.clone()]);
            self.matches_result(Primitive::Items, [indices], index);
        } else if !self.inventions.iter().any(|invention| family.as_meta() == Some(invention.meta)) {
            let inputs = Terms::from_iter([family.clone(), self.value(index)]);
            self.emit_for(form, Action::Apply { primitive: Primitive::InDomain(true), inputs, output: None });
        }
        form.clone()
    }

    /// A sequence whose length nothing gives is an unknown, and is taken apart once a premise has found it.
    fn pack(&mut self, form: &Term) -> Term {
        let [cell, counter, from, to, rest] = form.children() else { return form.clone() };
        let (Some(link), Some(counter)) = (cell.ctor(), counter.as_meta()) else { return form.clone() };
        if !self.is_known(from) || !self.is_known(to) {
            let sequence = self.temporary(self.grammar.production(link).sort);
            let invented = self.lacks(cell).into_iter().find(|meta| *meta != counter);
            match invented.filter(|_| !computed::is_built_in(link) && self.can_take_apart(form)) {
                Some(meta) => self.inventions.push(Invention { meta, source: self.source.clone() }),
                None => return self.values(&[from.clone(), to.clone()]).remove(0),
            }
            self.waiting.push(Waiting { value: sequence.clone(), form: form.clone(), source: self.source.clone() });
            return sequence;
        }
        let mut range = Range { cell: cell.clone(), counter, from: from.clone(), to: to.clone() };
        let mut parts = cell.children().to_vec();
        for part in &mut parts[..range.item().len()] {
            if is_plain_item(part) {
                self.lacks(part).into_iter().filter(|meta| *meta != counter).for_each(|meta| drop(self.need(meta)));
                continue;
            }
            let (item, element) = (part.clone(), self.temporary_element(counter));
            self.for_range(&range, |own| {
                let value = own.value(&item);
                own.emit(Action::Match { value, pattern: element.clone() });
            });
            *part = element;
        }
        range.cell = self.grammar.node(link, parts);
        let (rest, output) = (self.value(rest), self.temporary(ANY));
        self.emit_for(form, Action::Pack { range, rest, output: output.clone() });
        output
    }

    /// An element of a new family, which holds what is computed for each item of a range.
    pub(super) fn temporary_element(&mut self, counter: Meta) -> Term {
        let family = Meta { name: Symbol::new("_[]"), sort: ANY, slot: self.known.len() as u16 };
        self.known.push(true);
        self.learn(family);
        self.grammar.node(computed::ELEMENT, [Term::Meta(family, Origin::NONE), term_of(counter)])
    }
}

/// Whether a part of a range's item computes nothing but its elements.
pub fn is_plain_item(part: &Term) -> bool {
    match part.ctor() {
        Some(computed::ELEMENT) => true,
        Some(ctor) if computed::is_computed(ctor) => false,
        _ => !computes(part) || part.children().iter().all(is_plain_item),
    }
}
