//! Makes up derivations by running the rules on unknown terms: from a type, through a rule, to its premises.
//!
//! Where a step cannot go on without knowing an unknown, a term is drawn for it. A rule's subterms are derived last, when
//! its other premises have said what types they need. The search checks each case by the rules afterwards, so a term
//! that comes out ill typed costs time and nothing else.

use smallvec::SmallVec;

use super::catalogue::hole;
use super::{Generator, LARGEST};
use crate::limits::Budget;
use crate::rules::{
    Action, Claim, Goal, JudgementId, Language, Miss, Primitive, Request, Rule, RuleId, Situation, Slots, Solver,
    Terms, Unifier, Use,
};
use crate::syntax::computed::{ELEMENT, is_computed};
use crate::syntax::{Ctor, Head, Map, MapKind, Meta, SortKind, Term};

/// What decides whether a rule is tried and how soon, and what is done for it first.
pub struct Plan {
    /// How many premises are about subterms.
    derived: usize,
    /// How often it is tried. A name, a length or an equation that is drawn for it may well be the wrong one.
    draws: usize,
    /// Whether it takes a sequence apart, which may be empty.
    has_range: bool,
    /// Whether it gives each output a form.
    builds_outputs: bool,
    /// The productions that its conclusion asks for, each with its position among the inputs and then the outputs.
    roots: Vec<(usize, Ctor)>,
    /// The variables that its subject binds.
    pub(super) binders: Vec<Meta>,
    /// For each output, whether it holds an element of a family.
    pub(super) has_elements: Vec<bool>,
}

impl Plan {
    pub fn of(language: &Language, rule: &Rule) -> Plan {
        let calls =
            rule.clause.calls().filter(|(callee, _)| is_about_subterm(language, rule.conclusion.judgement, *callee));
        let refers =
            rule.clause.applies(|own| matches!(own, Primitive::Lookup | Primitive::Hat | Primitive::InDomain(true)));
        let has_range = rule.clause.steps.iter().any(|step| matches!(step.action, Action::Unpack { .. }));
        let derived = calls.count();
        let has_function = rule.clause.calls().any(|(callee, _)| language.is_function(callee));
        let (inputs, outputs) = (rule.clause.inputs(), rule.clause.outputs());
        let parts = (0..).zip(inputs).chain((rule.conclusion.inputs.len()..).zip(outputs));
        let bound = |node: &Term| -> Vec<Meta> {
            language.grammar.binders_of(node).iter().filter_map(|own| node.children()[own.name].as_meta()).collect()
        };
        Plan {
            derived,
            draws: if refers && derived == 0 || has_range || has_function { 3 } else { 1 },
            has_range,
            builds_outputs: outputs.iter().all(|output| output.as_meta().is_none()),
            roots: parts.filter_map(|(at, part)| Some((at, part.ctor().filter(|&own| !is_computed(own))?))).collect(),
            binders: inputs.iter().flat_map(Term::subterms).flat_map(bound).collect(),
            has_elements: outputs.iter().map(|own| own.subterms().any(|part| part.ctor() == Some(ELEMENT))).collect(),
        }
    }
}

/// A premise about types, or a function's value, is met at once. Any other waits.
fn is_about_subterm(language: &Language, caller: JudgementId, callee: JudgementId) -> bool {
    let grammar = &language.grammar;
    let is_about_types = grammar.types.is_some_and(|types| grammar.is_within(language.subject_sort(callee), types));
    callee == caller && !language.is_function(callee)
        || language.asks.typing == Some(callee)
        || !is_about_types
            && !language.is_function(callee)
            && grammar.sort(language.subject_sort(callee)).sequence().is_none()
}

/// The making of one case.
pub struct Typist<'c, 'a> {
    pub generator: &'c mut Generator<'a>,
    pub solver: Solver<'c>,
    /// The variables that may be used.
    pub(super) scope: Vec<Term>,
    /// How many goals in a row have had no size left.
    overdraft: u32,
    /// The fuel spent at which the rule that is being tried is given up. A type may have no term, and only this tells.
    deadline: u64,
    /// Empty, with their memory kept for the next copies of a rule's slots.
    spare: Vec<Slots>,
}

/// A rule on its way to a term.
struct Attempt<'a> {
    using: Use<'a>,
    subject: Term,
    /// The premises about subterms that are still to be derived, each with the outputs that it must give.
    agenda: Vec<(Goal, Terms)>,
    /// The size that is left for them.
    left: u32,
}

impl<'c, 'a> Typist<'c, 'a> {
    pub const FUEL: u64 = 8_000;
    const FUEL_BY_SIZE: u64 = 40;
    const MOST_OVERDRAFT: u32 = 6;
    /// How often terms are drawn for one step before the rule is given up.
    const MOST_DRAWS: u32 = 3;
    /// One premise about two types in so many is derived by its rules.
    const UNEQUAL: usize = 4;
    /// How many ranks a tier of rules has.
    const TIER: u32 = 1 << 16;

    pub(super) fn new(generator: &'c mut Generator<'a>, budget: &'c mut Budget) -> Self {
        let solver = Solver::new(generator.language, budget, false);
        Typist { generator, solver, scope: Vec::new(), overdraft: 0, deadline: u64::MAX, spare: Vec::new() }
    }

    pub(super) fn copy(&mut self, slots: &Slots) -> Slots {
        let mut copy = self.spare.pop().unwrap_or_default();
        copy.extend_from_slice(slots);
        copy
    }

    pub(super) fn discard(&mut self, mut copy: Slots) {
        copy.clear();
        self.spare.push(copy);
    }

    /// Goes back to what was known before a step.
    fn restore(&mut self, using: &mut Use, (known, slots): (Unifier, Slots)) {
        self.solver.matcher.unifier = known;
        self.discard(std::mem::replace(&mut using.state.slots, slots));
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
        let (language, grammar, size) = (self.generator.language, self.generator.grammar(), size.min(LARGEST));
        let fits = |&id: &_| {
            grammar.is_within(grammar.sort_of(shape), language.subject_sort(id)) && !language.has_several_terms(id)
        };
        let Some(id) = language.asks.typing.filter(fits) else {
            return self.generator.instance(shape, size, &mut Vec::new());
        };
        let subject = self.solver.matcher.instance(shape);
        let goal =
            language.usual_goal(id, &subject, &Situation { typing: Some(typing.clone()), ..Situation::default() });
        let output = |part: &crate::rules::Part| {
            if grammar.types == Some(part.sort) { ty.clone() } else { self.solver.matcher.fresh(part.sort) }
        };
        let expected: Terms = language.judgement(id).outputs.iter().map(output).collect();
        self.derive(&goal, &expected, size).map(|()| subject)
    }

    /// Gives values to the metavariables of `claim`, so that it is derivable. `aim` is a shape for one.
    pub fn satisfy(&mut self, claim: &Claim, slots: &mut Slots, aim: Option<(Meta, Term)>, size: u32) -> Option<()> {
        if let Some((meta, shape)) = aim {
            slots[usize::from(meta.slot)] = Some(self.solver.matcher.instance(&shape));
        }
        let goal = Goal { judgement: claim.judgement, inputs: self.solver.evaluate(&claim.inputs, slots).ok()? };
        let (grammar, judgement) = (self.generator.grammar(), self.generator.language.judgement(claim.judgement));
        for (part, input) in judgement.inputs.iter().zip(&goal.inputs) {
            if grammar.sort(part.sort).map().is_some_and(|map| map.kind == MapKind::Environment) {
                self.scope.extend(input.as_map()?.entries().into_iter().map(|(name, _)| name.clone()));
            }
        }
        let expected = self.solver.evaluate(&claim.outputs, slots).ok().unwrap_or_else(|| self.any_outputs(&goal));
        let derived = self.derive(&goal, &expected, size.min(LARGEST));
        self.scope.clear();
        derived
    }

    fn any_outputs(&mut self, goal: &Goal) -> Terms {
        let (grammar, parts) = (self.generator.grammar(), &self.generator.language.judgement(goal.judgement).outputs);
        parts.iter().map(|part| self.solver.matcher.fresh(grammar.whole(part.sort))).collect()
    }

    /// Gives the goal's unknowns values, so that it has a derivation with these outputs.
    fn derive(&mut self, goal: &Goal, expected: &[Term], size: u32) -> Option<()> {
        let (language, matcher) = (self.generator.language, &self.solver.matcher);
        let terms = goal.inputs.iter().zip(&language.judgement(goal.judgement).inputs);
        let terms = terms.filter(|(_, part)| language.is_term(part.sort)).map(|(input, _)| input);
        if matcher.unifier.first_unknown(terms).is_none() {
            return self.search(goal, expected);
        }
        let (known, overdraft) = (matcher.unifier.clone(), self.overdraft);
        self.overdraft = if size <= 1 { overdraft + 1 } else { 0 };
        let (mut found, deadline) = (None, self.deadline);
        let mut ranked = self.rank(goal, expected, size);
        while found.is_none()
            && let Some(best) = (0..ranked.len()).min_by_key(|&at| ranked[at].0)
        {
            let (_, rule) = ranked.remove(best);
            let budget = &mut self.solver.matcher.budget;
            if overdraft >= Self::MOST_OVERDRAFT || budget.spend(1).is_err() || budget.spent() > deadline {
                break;
            }
            self.deadline = deadline.min(budget.spent() + Self::FUEL_BY_SIZE * u64::from(size + 3));
            self.solver.matcher.unifier.clone_from(&known);
            let hats = self.solver.matcher.hats.clone();
            found = self.apply(rule, goal, expected, size);
            self.solver.matcher.hats = hats;
        }
        self.overdraft = overdraft;
        self.deadline = deadline;
        found
    }

    /// Meets a goal whose terms are known.
    fn search(&mut self, goal: &Goal, expected: &[Term]) -> Option<()> {
        let hats = self.solver.matcher.hats.clone();
        let inputs = goal.inputs.iter().map(|input| self.solver.matcher.resolve(input)).collect();
        let answers = self.solver.answers(&Goal { judgement: goal.judgement, inputs }, Some(expected), 1);
        self.solver.matcher.hats = hats;
        self.solver.matcher.unifier = answers.found.into_iter().next()?.unifier;
        Some(())
    }

    /// The rules that may fit, each with a random rank. Those that suit the size have the lowest.
    fn rank(&mut self, goal: &Goal, expected: &[Term], size: u32) -> SmallVec<[(u32, RuleId); 64]> {
        let (language, plans, unifier) =
            (self.generator.language, self.generator.plans.clone(), &self.solver.matcher.unifier);
        let parts: SmallVec<[&Term; 8]> = goal.inputs.iter().chain(expected).map(|part| unifier.walk(part)).collect();
        let clashes = |&(at, root): &(usize, Ctor)| match parts.get(at) {
            Some(Term::Unknown(_, sort)) => !language.grammar.admits(*sort, Head::of(root)),
            part => part.and_then(|part| part.ctor()).is_some_and(|own| own != root),
        };
        let mut ranked = SmallVec::new();
        for &id in language.candidates(goal.judgement, parts[language.judgement(goal.judgement).subject].head()) {
            let Some(plan) = &plans[id.0] else { continue };
            if plan.roots.iter().any(clashes) || language.rule(id).error.is_some() {
                continue;
            }
            // With no size left, a rule that builds the type takes it apart, and so comes to an end.
            let tier = match (plan.derived, size) {
                (0, 0..=2) | (1.., 2..) => 0,
                _ if plan.has_range || plan.builds_outputs => 1,
                _ => 2,
            };
            for _ in 0..plan.draws {
                let draw = self.generator.random.u32(..Self::TIER) / self.generator.favour(id.0);
                ranked.push((tier * Self::TIER + draw, id));
            }
        }
        ranked
    }

    fn apply(&mut self, rule: RuleId, goal: &Goal, expected: &[Term], size: u32) -> Option<()> {
        let (language, plans) = (self.generator.language, self.generator.plans.clone());
        let (plan, using) = (plans[rule.0].as_ref()?, Use::start(&language.rule(rule).clause, &goal.inputs));
        let subject = language.subject(goal).clone();
        let mut attempt = Attempt { using, subject, agenda: Vec::new(), left: size.saturating_sub(1) };
        self.take_step(&mut attempt)?;
        self.aim(plan, &mut attempt.using, expected)?;
        self.name_binders(plan, &attempt.using)?;
        loop {
            match self.take_step(&mut attempt)? {
                Some(Request::Call(premise)) => {
                    let outputs = self.any_outputs(&premise);
                    attempt.using.state.resume(outputs.clone());
                    self.take_step(&mut attempt)?;
                    if is_about_subterm(self.generator.language, goal.judgement, premise.judgement) {
                        attempt.agenda.push((premise, outputs));
                    } else if !self.equates(&premise, &outputs) {
                        let size = 1 + self.generator.below(size.min(4) as usize) as u32;
                        self.derive(&premise, &outputs, size)?;
                    }
                }
                Some(Request::Gather(_)) => attempt.using.state.at += 1,
                Some(Request::Return(outputs)) => {
                    self.solver.matcher.unify_outputs(goal.judgement, &outputs, expected).ok()?;
                    return self.derive_subterms(&mut attempt);
                }
                Some(Request::Raise(_)) => return None,
                Some(Request::Commit) | None => {}
            }
        }
    }

    /// Mostly meets a premise that only relates types, such as `S <: T`, by making them one. Types that are drawn apart
    /// often have no small term.
    fn equates(&mut self, premise: &Goal, outputs: &[Term]) -> bool {
        let (types, judgement) = (self.generator.grammar().types, self.generator.language.judgement(premise.judgement));
        let relates_types = judgement.inputs.iter().chain(&judgement.outputs).all(|part| Some(part.sort) == types);
        if !relates_types || premise.inputs.len() < 2 || self.generator.below(Self::UNEQUAL) == 0 {
            return false;
        }
        let (matcher, first) = (&mut self.solver.matcher, &premise.inputs[0]);
        let known = matcher.unifier.clone();
        let are_one = premise.inputs.iter().chain(outputs).all(|other| matcher.unify(first, other).is_ok());
        if !are_one {
            matcher.unifier = known;
        }
        are_one
    }

    fn derive_subterms(&mut self, attempt: &mut Attempt) -> Option<()> {
        let (language, agenda) = (self.generator.language, std::mem::take(&mut attempt.agenda));
        for (at, (goal, expected)) in agenda.iter().enumerate() {
            let (outer, size) = (self.scope.len(), self.generator.share(&mut attempt.left, agenda.len() - at));
            let subject = self.solver.matcher.unifier.walk(language.subject(goal)).clone();
            self.open_binders(&subject, [&attempt.subject]);
            let derived = self.derive(goal, expected, size);
            self.scope.truncate(outer);
            derived?;
        }
        Some(())
    }

    /// Takes one step, with a random one of its ways on. Terms are drawn for the unknowns that hold it up.
    fn take_step(&mut self, attempt: &mut Attempt<'a>) -> Option<Option<Request>> {
        let step = &attempt.using.clause.steps[attempt.using.state.at];
        if let Action::Apply { primitive: Primitive::Generalise(_) | Primitive::Mgu, .. } = step.action {
            self.derive_subterms(attempt)?;
        }
        if self.run_backwards(&mut attempt.using) {
            return Some(None);
        }
        let (mut before, mut draws) = (None, 0);
        loop {
            self.solver.matcher.budget.spend(u64::from(before.is_some())).ok()?;
            let (using, known) = (&mut attempt.using, self.solver.matcher.unifier.clone());
            let slots = self.copy(&using.state.slots);
            match self.solver.matcher.step(using.clause, &mut using.state, &mut using.others) {
                Ok(request) => {
                    let ways = using.others.len();
                    using.others.truncate(self.generator.below(ways + 1));
                    self.solver.backtrack(using);
                    using.others.clear();
                    self.discard(slots);
                    return Some(request);
                }
                Err(Miss::Blocked(unknown)) if self.is_awaited(&attempt.using, &attempt.agenda, &unknown) => {
                    self.restore(&mut attempt.using, (known, slots));
                    self.derive_subterms(attempt)?;
                    before = None;
                }
                Err(Miss::Blocked(unknown)) => {
                    before.get_or_insert((known, slots));
                    self.draw(&unknown, &attempt.using)?;
                }
                Err(miss) if miss.is_certain() && draws < Self::MOST_DRAWS => {
                    self.restore(&mut attempt.using, before.take()?);
                    self.discard(slots);
                    draws += 1;
                }
                Err(_) => return None,
            }
        }
    }

    /// Whether a premise that waits will find the unknown: it is a subterm, or the conclusion only computes with it.
    fn is_awaited(&self, using: &Use, agenda: &[(Goal, Terms)], unknown: &Term) -> bool {
        let (language, unifier) = (self.generator.language, &self.solver.matcher.unifier);
        let step = &using.clause.steps[using.state.at];
        let is_last = step.source.part.is_some() && step.source.premise.is_none();
        let is_test = matches!(step.action, Action::Differ { .. } | Action::Gather { .. });
        agenda.iter().any(|(goal, outputs)| {
            let subject = unifier.walk(language.subject(goal));
            subject == unknown || (is_last || is_test) && unifier.unknowns(outputs).contains(unknown)
        })
    }
}
