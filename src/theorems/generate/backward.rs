//! Makes up well-typed terms by running the typing rules backwards: from a type, through a rule, to its premises.
//!
//! A type that is still free is an unknown. The search checks each case by the rules afterwards, so a term that comes
//! out ill typed costs time and nothing else.

use super::catalogue::hole;
use super::{Generator, LARGEST};
use crate::limits::Budget;
use crate::rules::{Claim, Condition, Goal, Language, Premise, Rule, Situation, Slots, Solver, Test, computes};
use crate::syntax::computed::is_computed;
use crate::syntax::{Map, MapKind, Meta, Origin, SortKind, Term};

/// How a metavariable in the subject of a rule's conclusion gets its value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Binder,
    /// It is in the subject of a premise.
    Derived,
    Type,
    /// A variable or a location, which the rule will look up.
    Reference,
    Other,
}

struct Hole {
    meta: Meta,
    role: Role,
    /// The binders whose scope it is in.
    binders: Vec<Meta>,
}

pub struct Plan {
    holes: Vec<Hole>,
    derived: usize,
    refers: bool,
}

impl Plan {
    pub fn of(language: &Language, rule: &Rule) -> Plan {
        let (grammar, subject) = (&language.grammar, |claim: &Claim| language.judgement(claim.judgement).subject);
        let subjects = rule.checked().iter().filter_map(Premise::claim).map(|claim| &claim.inputs[subject(claim)]);
        let derived: Vec<Meta> = subjects.filter(|own| !computes(own)).flat_map(Term::metas).collect();
        let (mut holes, mut pending) =
            (Vec::new(), vec![(&rule.conclusion.inputs[subject(&rule.conclusion)], false, vec![])]);
        while let Some((pattern, is_binder, binders)) = pending.pop() {
            if let Some(meta) = pattern.as_meta() {
                let role = match grammar.sort(meta.sort).kind {
                    _ if is_binder => Role::Binder,
                    SortKind::Variable | SortKind::Name | SortKind::Address => Role::Reference,
                    _ if grammar.types == Some(meta.sort) => Role::Type,
                    SortKind::Phrase | SortKind::Sequence(_) | SortKind::Subset { .. } if derived.contains(&meta) => {
                        Role::Derived
                    }
                    _ => Role::Other,
                };
                holes.push(Hole { meta, role, binders });
            } else if let Some(production) = pattern.ctor().map(|ctor| grammar.production(ctor)) {
                for (position, child) in pattern.children().iter().enumerate().rev() {
                    let over =
                        production.binders_over(position).filter_map(|own| pattern.children()[own.name].as_meta());
                    pending.push((
                        child,
                        production.is_binder(position),
                        binders.iter().copied().chain(over).collect(),
                    ));
                }
            }
        }
        let count = |role| holes.iter().filter(|hole| hole.role == role).count();
        Plan { derived: count(Role::Derived), refers: count(Role::Reference) > 0, holes }
    }
}

fn has_metas(pattern: &Term) -> bool {
    pattern.as_meta().is_some() || !pattern.is_ground() && pattern.children().iter().any(has_metas)
}

/// The making of one case.
pub struct Typist<'c, 'a> {
    pub generator: &'c mut Generator<'a>,
    pub solver: Solver<'c>,
    /// The variables that may be used.
    scope: Vec<Term>,
    /// How many goals in a row have had no size left.
    overdraft: u32,
}

/// A rule on its way to a term.
struct Use {
    slots: Slots,
    /// For a metavariable with no value yet, the pattern that the value must match.
    shapes: Slots,
}

impl<'c, 'a> Typist<'c, 'a> {
    pub const FUEL: u64 = 5_000;
    const MOST_OVERDRAFT: u32 = 6;

    pub(super) fn new(generator: &'c mut Generator<'a>, budget: &'c mut Budget) -> Self {
        let solver = Solver::new(generator.language, budget, false);
        Typist { generator, solver, scope: Vec::new(), overdraft: 0 }
    }

    /// A store, and the types of its locations.
    pub fn store(&mut self) -> Option<(Map, Map)> {
        let grammar = self.generator.grammar();
        let Some((sort, store)) = grammar.map_sort(MapKind::Store) else { return Some(Default::default()) };
        let mut keys = self.generator.catalogue.small_terms(store.key);
        if grammar.sort(store.key).kind == SortKind::Address {
            keys.truncate(if self.generator.has_addresses { self.generator.below(keys.len() + 1) } else { 0 });
        }
        let typing = grammar.map_sort(MapKind::Typing).map(|(_, typing)| typing.initially.as_ref());
        let mut type_of =
            |key: &Term| (key.clone(), typing.flatten().cloned().unwrap_or(self.solver.matcher.fresh_type()));
        let types: Map = keys.iter().map(&mut type_of).collect();
        if typing != Some(None) {
            return Some((self.generator.term(sort, 0)?.as_map()?.clone(), types));
        }
        let mut cells = Map::default();
        for (key, ty) in types.entries() {
            let size = 1 + self.generator.below(4) as u32;
            cells.insert(key.clone(), self.of_type(&hole(store.value), ty.clone(), &types, size)?);
        }
        Some((cells, types))
    }

    /// A term that matches `shape`, and has some type if the language has types for it.
    pub fn typed(&mut self, shape: &Term, typing: &Map, size: u32) -> Option<Term> {
        let ty = self.solver.matcher.fresh_type();
        self.of_type(shape, ty, typing, size)
    }

    fn of_type(&mut self, shape: &Term, ty: Term, typing: &Map, size: u32) -> Option<Term> {
        let (language, size) = (self.generator.language, size.min(LARGEST));
        let fits = |&id: &_| language.grammar.is_within(language.grammar.sort_of(shape), language.subject_sort(id));
        let Some(id) = language.asks.typing.filter(fits) else {
            return self.generator.instance(shape, size, &mut Vec::new());
        };
        let goal = language.goal(id, shape, &Situation { typing: Some(typing.clone()), ..Situation::default() });
        let expected = language.judgement(id).outputs.iter().map(|part| {
            if language.grammar.types == Some(part.sort) { ty.clone() } else { self.solver.matcher.fresh_type() }
        });
        let expected: Vec<Term> = expected.collect();
        self.derive(&goal, &expected, size)
    }

    /// The term with a small type in place of each annotation that is still unknown.
    pub fn ground(&mut self, term: &Term) -> Term {
        let grammar = self.generator.grammar();
        let resolved = self.solver.matcher.unifier.resolve(grammar, term);
        if resolved.is_ground() {
            return resolved;
        }
        let parts = resolved.as_map().map_or(vec![&resolved], |map| map.entries().iter().map(|own| own.1).collect());
        for unknown in parts.into_iter().flat_map(Term::subterms).filter(|part| matches!(part, Term::Unknown(..))) {
            let size = 1 + 2 * u32::from(self.generator.below(4) == 0);
            if let Some(ty) = grammar.types.and_then(|types| self.generator.term(types, size)) {
                // It fails for an unknown that an earlier occurrence has settled.
                self.solver.matcher.unify(unknown, &ty).ok();
            }
        }
        self.solver.matcher.unifier.resolve(grammar, term)
    }

    /// Gives values to the metavariables in the subject of `claim`, so that it is derivable. `aim` is a shape for one.
    pub fn satisfy(&mut self, claim: &Claim, slots: &mut Slots, aim: Option<(Meta, Term)>, size: u32) -> Option<()> {
        let mut state = Use { shapes: vec![None; slots.len()], slots: std::mem::take(slots) };
        if let Some((meta, shape)) = aim {
            state.shapes[usize::from(meta.slot)] = Some(shape);
        }
        let parts = &self.generator.language.judgement(claim.judgement).inputs;
        for (part, input) in parts.iter().zip(&claim.inputs) {
            if self.generator.grammar().sort(part.sort).map().is_some_and(|map| map.kind == MapKind::Environment) {
                let environment = self.build(input, &mut state.slots)?;
                self.scope.extend(environment.as_map()?.entries().into_iter().map(|(name, _)| name.clone()));
            }
        }
        self.premise(claim, &mut state, size.min(LARGEST))?;
        self.scope.clear();
        *slots = state.slots;
        Some(())
    }

    /// A subject for `goal`, which holds a pattern in its place.
    fn derive(&mut self, goal: &Goal, expected: &[Term], size: u32) -> Option<Term> {
        let (language, plans) = (self.generator.language, self.generator.plans.clone());
        let mut order = Vec::new();
        for (number, (rule, plan)) in language.rules.iter().zip(plans.iter()).enumerate() {
            let Some(plan) = plan.as_ref().filter(|_| rule.conclusion.judgement == goal.judgement) else { continue };
            let clashes = |(pattern, ty): (&Term, &Term)| {
                let ctors = pattern.ctor().zip(self.solver.matcher.unifier.walk(ty).ctor());
                ctors.is_some_and(|(own, other)| own != other && !is_computed(own))
            };
            if rule.error.is_some() || rule.conclusion.outputs.iter().zip(expected).any(clashes) {
                continue;
            }
            // With no size left, a rule that builds the type takes it apart, and so comes to an end.
            let tier = match (plan.derived, size) {
                (0, 0..=2) | (1.., 2..) => 0,
                _ if rule.conclusion.outputs.iter().all(|output| output.as_meta().is_none()) => 1,
                _ => 2,
            };
            // A name may have the wrong type, so a rule that looks one up gets several draws.
            for _ in 0..if plan.refers && plan.derived == 0 { 3 } else { 1 } {
                order.push((tier, self.generator.random.u32(..1 << 16) / self.generator.favour(number), rule, plan));
            }
        }
        order.sort_by_key(|&(tier, draw, ..)| (tier, draw));
        let (known, overdraft) = (self.solver.matcher.unifier.clone(), self.overdraft);
        self.overdraft = if size <= 1 { overdraft + 1 } else { 0 };
        let mut found = None;
        for (.., rule, plan) in order {
            if found.is_some() || overdraft >= Self::MOST_OVERDRAFT || self.solver.matcher.budget.spend(1).is_err() {
                break;
            }
            self.solver.matcher.unifier.clone_from(&known);
            let hats = self.solver.matcher.hats.clone();
            found = self.apply(rule, plan, goal, expected, size);
            self.solver.matcher.hats = hats;
        }
        self.overdraft = overdraft;
        found
    }

    fn apply(&mut self, rule: &Rule, plan: &Plan, goal: &Goal, expected: &[Term], size: u32) -> Option<Term> {
        let (language, conclusion) = (self.generator.language, &rule.conclusion);
        let judgement = language.judgement(goal.judgement);
        let mut state = Use { slots: vec![None; rule.metas.len()], shapes: vec![None; rule.metas.len()] };
        for (pattern, input) in conclusion.inputs.iter().zip(&goal.inputs) {
            self.align(pattern, input, &mut state)?;
        }
        self.choose_leaves(rule, plan, &mut state)?;
        for ((part, pattern), ty) in judgement.outputs.iter().zip(&conclusion.outputs).zip(expected) {
            if language.grammar.types == Some(part.sort) {
                self.solver.agree(std::slice::from_ref(pattern), std::slice::from_ref(ty), &mut state.slots).ok()?;
            }
        }
        let (mut left, mut waiting) = (size.saturating_sub(1), Vec::new());
        for premise in rule.checked() {
            let is_open =
                |hole: &&Hole| hole.role == Role::Derived && state.slots[usize::from(hole.meta.slot)].is_none();
            let is_in = |hole: &&Hole| premise.terms().any(|term| term.metas().any(|meta| meta == hole.meta));
            let (ways, open) =
                (plan.holes.iter().filter(is_open).count(), plan.holes.iter().filter(is_open).find(is_in));
            match premise {
                Premise::Derive(claim) => {
                    let (outer, binders) = (self.scope.len(), open.iter().flat_map(|hole| &hole.binders));
                    self.scope.extend(binders.filter_map(|binder| state.slots[usize::from(binder.slot)].clone()));
                    let size = if open.is_some() { self.generator.share(&mut left, ways) } else { 0 };
                    let met = self.premise(claim, &mut state, size);
                    self.scope.truncate(outer);
                    met?;
                }
                _ if open.is_some() => waiting.push(premise),
                _ => self.solver.meet(premise, &mut state.slots).ok()?,
            }
        }
        waiting.into_iter().try_for_each(|premise| self.solver.meet(premise, &mut state.slots)).ok()?;
        self.solver.agree(&conclusion.outputs, expected, &mut state.slots).ok()?;
        self.build(&conclusion.inputs[judgement.subject], &mut state.slots)
    }

    fn build(&mut self, pattern: &Term, slots: &mut Slots) -> Option<Term> {
        self.solver.evaluate(std::slice::from_ref(pattern), slots).ok()?.pop()
    }

    /// Gives values to the metavariables of the subject that no premise will.
    fn choose_leaves(&mut self, rule: &Rule, plan: &Plan, state: &mut Use) -> Option<()> {
        for &Hole { meta, role, .. } in
            plan.holes.iter().filter(|hole| !matches!(hole.role, Role::Derived | Role::Type))
        {
            let slot = usize::from(meta.slot);
            let choices = rule.premises.iter().find_map(|premise| match premise {
                Premise::Check(Condition { test: Test::Among(true), terms }) if terms[0].as_meta() == Some(meta) => {
                    Some(&terms[1..]).filter(|choices| choices.iter().all(Term::is_ground))
                }
                _ => None,
            });
            let is_variable = self.generator.grammar().sort(meta.sort).kind == SortKind::Variable;
            let value = match (state.slots[slot].take(), role, choices) {
                (Some(value), ..) => value,
                (_, _, Some(choices)) => self.generator.pick(choices)?.clone(),
                (_, Role::Binder, _) => self.generator.name(meta.sort)?,
                _ if is_variable && !self.generator.is_open => self.generator.pick(&self.scope)?.clone(),
                _ => {
                    let shape = state.shapes[slot].take().unwrap_or(Term::Meta(meta, Origin::NONE));
                    let size = 1 + self.generator.below(4) as u32;
                    self.generator.instance(&shape, size, &mut self.scope)?
                }
            };
            // The solver renames binders apart. Here an inner binder hides the `x̂` of an outer one.
            if let Some(name) = value.as_symbol().filter(|_| role == Role::Binder) {
                let hat = self.solver.matcher.fresh_type();
                self.solver.matcher.hats.insert(name, hat);
            }
            state.slots[slot] = Some(value);
        }
        Some(())
    }

    fn premise(&mut self, claim: &Claim, state: &mut Use, size: u32) -> Option<()> {
        let (language, matcher) = (self.generator.language, &mut self.solver.matcher);
        let subject = language.judgement(claim.judgement).subject;
        let shape = language.grammar.fill(&claim.inputs[subject], &mut |meta| {
            let slot = usize::from(meta.slot);
            state.slots[slot].clone().or_else(|| state.shapes[slot].clone()).unwrap_or(Term::Meta(meta, Origin::NONE))
        });
        // A shape may be a whole term, such as the `skip` of a rule, and then it is the value.
        if !has_metas(&shape) && !computes(&shape) {
            matcher.bind(&claim.inputs[subject], &shape, &mut state.slots).ok()?;
        }
        let is_open = has_metas(&shape) && !computes(&shape);
        let input = |(at, pattern)| {
            if is_open && at == subject { Some(shape.clone()) } else { self.build(pattern, &mut state.slots) }
        };
        let inputs = claim.inputs.iter().enumerate().map(input).collect::<Option<_>>()?;
        let goal = Goal { judgement: claim.judgement, inputs };
        if !is_open {
            let hats = self.solver.matcher.hats.clone();
            let answer = self.solver.solve(&goal).ok()?.ok()?;
            let matcher = &mut self.solver.matcher;
            (matcher.hats, matcher.unifier) = (hats, answer.unifier);
            return self.solver.agree(&claim.outputs, answer.outcome.values()?, &mut state.slots).ok();
        }
        let output =
            |pattern| self.build(pattern, &mut state.slots).unwrap_or_else(|| self.solver.matcher.fresh_type());
        let expected: Vec<Term> = claim.outputs.iter().map(output).collect();
        let term = self.derive(&goal, &expected, size)?;
        self.solver.matcher.bind(&claim.inputs[subject], &term, &mut state.slots).ok()?;
        self.solver.agree(&claim.outputs, &expected, &mut state.slots).ok()
    }

    /// Lays a rule's pattern over the shape that is asked for, and notes what each metavariable falls on.
    fn align(&mut self, pattern: &Term, shape: &Term, state: &mut Use) -> Option<()> {
        let grammar = self.generator.grammar();
        match (pattern, shape) {
            _ if !has_metas(shape) => self.solver.matcher.bind(pattern, shape, &mut state.slots).ok(),
            (Term::Meta(own, _), Term::Meta(asked, _)) if grammar.is_within(own.sort, asked.sort) => Some(()),
            (Term::Meta(own, _), _) => {
                let fits = (shape.as_meta()).map_or_else(
                    || grammar.admits(own.sort, shape.head()),
                    |asked| grammar.is_within(asked.sort, own.sort),
                );
                fits.then(|| state.shapes[usize::from(own.slot)] = Some(shape.clone()))
            }
            (_, Term::Meta(asked, _)) => match &grammar.sort(asked.sort).kind {
                _ if !grammar.admits(asked.sort, pattern.head()) => None,
                SortKind::Subset { patterns, .. } => {
                    let fits = |own: &&Term| {
                        own.same_root(pattern)
                            || own.as_meta().is_some_and(|own| grammar.admits(own.sort, pattern.head()))
                    };
                    let fitting: Vec<&Term> = patterns.iter().filter(fits).collect();
                    let chosen = *self.generator.pick(&fitting)?;
                    self.align(pattern, chosen, state)
                }
                _ => Some(()),
            },
            _ if pattern.same_root(shape) => {
                pattern.children().iter().zip(shape.children()).try_for_each(|(own, part)| self.align(own, part, state))
            }
            _ => None,
        }
    }
}
