//! Draws terms for the unknowns that a rule leaves, and runs some of its steps from their results.

use super::backward::{Plan, Typist};
use crate::rules::{Action, Matcher, Miss, Primitive, Use, items_of};
use crate::syntax::computed::ANY;
use crate::syntax::{Children, Grammar, Origin, Sequence, SortId, SortKind, Symbol, Term};

/// How long a sequence is drawn.
const LENGTHS: [usize; 8] = [0, 1, 1, 2, 2, 2, 3, 3];
/// A larger term is not searched for binders or parts.
const LARGEST: u32 = 200;

/// The names that are bound above `part`, if the term holds it, and whether it is a binder's name itself.
/// It looks at no more than `left` nodes.
fn binders_above(matcher: &Matcher, term: &Term, part: &Term, left: &mut u32) -> Option<(Vec<Term>, bool)> {
    let term = matcher.unifier.walk(term);
    if term == part {
        return Some((Vec::new(), false));
    }
    *left = left.checked_sub(1)?;
    let production = matcher.grammar.production(term.ctor().filter(|_| !term.is_ground())?);
    for (at, child) in term.children().iter().enumerate() {
        let Some((mut names, is_binder)) = binders_above(matcher, child, part, left) else { continue };
        for binder in production.binders_over(at) {
            names.push(matcher.unifier.walk(&term.children()[binder.name]).clone());
        }
        return Some((names, is_binder || production.is_binder(at)));
    }
    None
}

impl Typist<'_, '_> {
    /// Brings into scope the names that the first of `terms` to hold `part` binds above it. Says if it is a binder.
    pub(super) fn open_binders<'t>(&mut self, part: &Term, terms: impl IntoIterator<Item = &'t Term>) -> bool {
        if matches!(part, Term::Unknown(_, sort) if !self.generator.grammar().may_hold_variables(*sort)) {
            return false;
        }
        let found =
            terms.into_iter().filter_map(|term| binders_above(&self.solver.matcher, term, part, &mut { LARGEST }));
        let (names, is_binder) = found.max_by_key(|(names, is_binder)| (*is_binder, names.len())).unwrap_or_default();
        self.scope.extend(names.into_iter().filter(|name| name.as_symbol().is_some()));
        is_binder
    }

    /// Names the variables that the rule's subject binds. An inner binder hides the `x̂` of an outer one.
    pub(super) fn name_binders(&mut self, plan: &Plan, using: &Use) -> Option<()> {
        for meta in &plan.binders {
            let binder = using.state.slots[usize::from(meta.slot)].as_ref()?;
            if let Term::Unknown(..) = self.solver.matcher.unifier.walk(binder) {
                self.solver.matcher.unify(binder, &self.generator.name(meta.sort)?).ok()?;
            }
            let hat = self.solver.matcher.fresh_type();
            self.solver.matcher.hats.insert(self.solver.matcher.unifier.walk(binder).as_symbol()?, hat);
        }
        Some(())
    }

    /// Matches the rule's outputs with those that are expected, and takes apart each sequence that it is to build.
    pub(super) fn aim(&mut self, plan: &Plan, using: &mut Use, expected: &[Term]) -> Option<()> {
        let (matcher, state) = (&mut self.solver.matcher, &mut using.state);
        for (at, (pattern, term)) in using.clause.outputs().iter().zip(expected).enumerate() {
            if !plan.has_elements[at] {
                matcher.bind(pattern, term, &mut state.slots).ok()?;
            }
        }
        for step in &using.clause.steps {
            let Action::Pack { range, rest, output } = &step.action else { continue };
            let known = output.as_meta().and_then(|meta| state.slots[usize::from(meta.slot)].as_ref());
            if known.is_some_and(|sequence| matcher.unifier.walk(sequence).ctor().is_some()) {
                match matcher.unpack(output, range, rest, state).map(|ways| ways.into_iter().next()) {
                    Ok(Some(way)) => (state.slots, matcher.unifier) = (way.state.slots, way.unifier),
                    Err(Miss::Blocked(_) | Miss::Undecided) => {}
                    _ => return None,
                }
            }
        }
        Some(())
    }

    /// Takes a step whose result is known and whose input is not, if it is of a kind that can be taken so.
    pub(super) fn run_backwards(&mut self, using: &mut Use) -> bool {
        let (Action::Apply { primitive, inputs, output }, state) =
            (&using.clause.steps[using.state.at].action, &mut using.state)
        else {
            return false;
        };
        if !matches!(primitive, Primitive::Substitute | Primitive::Unknown(_)) {
            return false;
        }
        let matcher = &mut self.solver.matcher;
        let inputs: Children = matcher.build_all(inputs, &mut state.slots).unwrap_or_default();
        let Some(open @ &Term::Unknown(_, sort)) = inputs.first().map(|first| matcher.unifier.walk(first)) else {
            return false;
        };
        let open = open.clone();
        let result =
            output.iter().filter_map(Term::as_meta).find_map(|meta| state.slots[usize::from(meta.slot)].clone());
        let is_taken = match (primitive, result.map(|result| matcher.resolve(&result))) {
            (Primitive::Unknown(true), _) => {
                matcher.unifier.insert(open, Term::Blank);
                true
            }
            (Primitive::Unknown(false), _) => self.draw(&open, using).is_some(),
            (_, Some(result)) if result.ctor().is_some() => self.unsubstitute(&inputs, sort, &result).is_some(),
            _ => false,
        };
        using.state.at += usize::from(is_taken);
        is_taken
    }

    /// Finds a body and a replacement that give `result`: some part of it is put back as the variable.
    fn unsubstitute(&mut self, inputs: &[Term], sort: SortId, result: &Term) -> Option<()> {
        let ([body, variable, replacement], grammar) = (inputs, self.generator.grammar()) else { return None };
        if let &Term::Unknown(_, own) = self.solver.matcher.unifier.walk(variable) {
            let name = self.generator.name(own)?.as_symbol()?;
            let is_taken = |name: Symbol| result.subterms().any(|part| part.as_symbol() == Some(name));
            let name = if is_taken(name) { name.fresh(is_taken) } else { name };
            self.solver.matcher.unify(variable, &Term::variable(name)).ok()?;
        }
        let (variable, known) = (self.solver.matcher.resolve(variable), self.solver.matcher.unifier.clone());
        let parts: Vec<&Term> =
            result.subterms().take(LARGEST as usize).filter(|part| grammar.contains(sort, part)).collect();
        for _ in 0..self.generator.below(5) {
            let part = *self.generator.pick(&parts)?;
            let matcher = &mut self.solver.matcher;
            if matcher
                .unify(body, &replaced(grammar, result, part, &variable))
                .and_then(|()| matcher.unify(replacement, part))
                .is_ok()
            {
                return Some(());
            }
            matcher.unifier.clone_from(&known);
        }
        self.solver.matcher.unify(body, result).ok()
    }

    /// Gives a value to an unknown that holds up the rule's next step.
    pub(super) fn draw(&mut self, unknown: &Term, using: &Use) -> Option<()> {
        let (&Term::Unknown(_, sort), grammar) = (unknown, self.generator.grammar()) else { return None };
        let term = match (grammar.sort(sort).sequence(), self.choices(unknown, using)) {
            (_, Some(choices)) => self.generator.pick(&choices).cloned(),
            (Some(sequence), _) => self.spine(sequence),
            _ => {
                let outer = self.scope.len();
                let is_binder =
                    self.open_binders(unknown, using.state.slots.iter().flatten().chain(&using.state.given));
                let term = if is_binder { self.generator.name(sort) } else { self.leaf(sort) };
                self.scope.truncate(outer);
                term
            }
        };
        self.solver.matcher.unify(unknown, &term?).ok()
    }

    /// The only terms that the step can take for the unknown: the keys of its map, or the constants that it lists.
    fn choices(&mut self, unknown: &Term, using: &Use) -> Option<Vec<Term>> {
        let Action::Apply { primitive, inputs, .. } = &using.clause.steps[using.state.at].action else { return None };
        let mut slots = self.copy(&using.state.slots);
        let inputs: Children = self.solver.matcher.build_all(inputs, &mut slots).ok()?;
        self.discard(slots);
        let matcher = &self.solver.matcher;
        let is_it = |input: &Term| matcher.unifier.walk(input) == unknown;
        let choices: Vec<&Term> = match (primitive, &inputs[..]) {
            (Primitive::Lookup | Primitive::InDomain(true), [map, key]) if is_it(key) => {
                matcher.unifier.walk(map).as_map()?.entries().into_iter().map(|(key, _)| key).collect()
            }
            (Primitive::Among(true), [term, list]) if is_it(term) => items_of(list).collect(),
            _ => return None,
        };
        let &Term::Unknown(_, sort) = unknown else { return None };
        let is_allowed = |term: &&Term| self.generator.has_addresses || !matches!(term, Term::Address(..));
        Some(
            choices.into_iter().filter(|own| matcher.grammar.contains(sort, own)).filter(is_allowed).cloned().collect(),
        )
    }

    /// A sequence of unknown items, whose labels differ.
    fn spine(&mut self, sequence: &Sequence) -> Option<Term> {
        let (grammar, length) = (self.generator.grammar(), *self.generator.pick(&LENGTHS)?);
        let (holes, mut list) = (&grammar.production(sequence.link).holes, grammar.node(sequence.empty, []));
        let mut labels = Vec::new();
        for _ in 0..length {
            let mut item: Children =
                holes[..holes.len() - 1].iter().map(|&hole| self.solver.matcher.fresh(hole)).collect();
            for (at, &hole) in holes.iter().enumerate() {
                if sequence.distinct == Some(at)
                    || at == 0 && holes.len() > 2 && grammar.sort(hole).kind == SortKind::Name
                {
                    item[at] = self.generator.label(hole, &labels)?;
                    labels.push(item[at].clone());
                }
            }
            item.push(list);
            list = grammar.node_at(sequence.link, item, Origin::NONE);
        }
        Some(list)
    }

    /// A small term, of which a variable is one that is in scope.
    fn leaf(&mut self, sort: SortId) -> Option<Term> {
        let grammar = self.generator.grammar();
        let is_unbound =
            grammar.sort(sort).kind == SortKind::Variable && self.generator.in_scope(sort, &self.scope).is_empty();
        if sort == ANY || is_unbound && !self.generator.is_open {
            return None;
        }
        let size = if grammar.types == Some(sort) {
            [1, 1, 1, 1, 3, 3, 5][self.generator.below(7)]
        } else {
            1 + self.generator.below(4)
        };
        self.generator.phrase(sort, size as u32, &mut self.scope)
    }

    /// The term with a small term in place of each unknown that is left.
    pub fn ground(&mut self, term: &Term) -> Term {
        let (grammar, mut labels) = (self.generator.grammar(), Vec::new());
        for unknown in self.solver.matcher.unifier.unknowns([term]) {
            let Term::Unknown(_, sort) = unknown else { continue };
            // Labels that are still open may well stand side by side.
            if is_label(grammar, sort)
                && let Some(label) = self.generator.label(sort, &labels)
            {
                self.solver.matcher.unify(&unknown, &label).ok();
                labels.push(label);
                continue;
            }
            let (outer, is_binder) = (self.scope.len(), self.open_binders(&unknown, [term]));
            if let Some(value) = if is_binder { self.generator.name(sort) } else { self.leaf(sort) } {
                // It fails only where a subset's pattern tied the unknown to an earlier one.
                self.solver.matcher.unify(&unknown, &value).ok();
            }
            self.scope.truncate(outer);
        }
        self.solver.matcher.resolve(term)
    }
}

/// The term with `new` in place of each `old`.
fn replaced(grammar: &Grammar, term: &Term, old: &Term, new: &Term) -> Term {
    match term.ctor() {
        _ if term == old => new.clone(),
        Some(ctor) if term.size() < LARGEST => {
            grammar.node(ctor, term.children().iter().map(|own| replaced(grammar, own, old, new)))
        }
        _ => term.clone(),
    }
}

/// Whether the sort is that of the labels of some sequence, which must be distinct.
fn is_label(grammar: &Grammar, sort: SortId) -> bool {
    let mut sequences = grammar.sorts.iter().filter_map(|own| own.sequence());
    sequences.any(|own| own.distinct.is_some_and(|at| grammar.production(own.link).holes[at] == sort))
}
