//! Judges one case of a statement by the rules. What the budget leaves open refutes nothing.

use super::ask::{Asker, Found, Reply, reduced};
use super::statement::{Assertion, Clause, Derivable, Property};
use crate::limits::Budget;
use crate::rules::{Goal, Language, Miss, Outcome, Premise, Situation, Slots, Unifier, Ways, computes};
use crate::sorting::Sorting;
use crate::syntax::{Head, Map, Meta, Origin, Symbol, Term};

/// The most ways of meeting some assertions that are followed.
const MOST_WAYS: usize = 256;

/// One way to meet the assertions so far.
#[derive(Clone)]
pub struct Way {
    pub slots: Slots,
    pub unifier: Unifier,
}

impl Way {
    pub fn value(&self, meta: Meta) -> Option<&Term> {
        self.slots[usize::from(meta.slot)].as_ref()
    }
}

pub enum Verdict {
    /// The hypotheses are not met, or not within the budget.
    Irrelevant,
    /// They are met, and the budget does not decide the conclusion.
    Undecided,
    Holds,
    Fails(Way),
}

pub struct Trial<'a> {
    pub language: &'a Language,
    pub asker: Asker<'a>,
}

impl<'a> Trial<'a> {
    pub fn new(language: &'a Language, budget: &'a mut Budget, fuel: u64) -> Self {
        Trial { language, asker: Asker::new(language, budget, fuel) }
    }

    pub fn judge(&mut self, clause: &Clause, case: &[Term]) -> Verdict {
        if !case.iter().all(|term| self.language.grammar.has_distinct_labels(term)) {
            return Verdict::Irrelevant;
        }
        let mut start = Way { slots: vec![None; clause.metas.len()], unifier: Unifier::default() };
        for (meta, value) in clause.given.iter().zip(case) {
            start.slots[usize::from(meta.slot)] = Some(reduced(self.language, meta.sort, value.clone()));
        }
        let mut verdict = Verdict::Irrelevant;
        for way in self.meet_all(&clause.hypotheses, start).items {
            let (way, mut is_decided) = (self.generalise(way), true);
            let holds = clause.alternatives.iter().any(|alternative| {
                let found = self.meet_all(alternative, way.clone());
                is_decided &= found.is_complete;
                !found.items.is_empty()
            });
            verdict = match (holds, is_decided, verdict) {
                (false, true, _) => return Verdict::Fails(way),
                (false, ..) | (.., Verdict::Undecided) => Verdict::Undecided,
                _ => Verdict::Holds,
            };
        }
        verdict
    }

    /// A type that the hypotheses leave open may be any type, so the conclusion must not choose it. Each becomes a
    /// type variable of its own, and each open number or name becomes one that differs from the others.
    fn generalise(&mut self, mut way: Way) -> Way {
        self.asker.refuel();
        let (grammar, matcher) = (&self.language.grammar, &mut self.asker.solver.matcher);
        let mut hats: Vec<_> = matcher.hats.iter().map(|(name, hat)| (name.as_str(), hat.clone())).collect();
        hats.order_by_key(|(name, _)| *name);
        let free = |name: &str| way.slots.iter().flatten().any(|term| grammar.mentions(term, Symbol::new(name)));
        hats.retain(|(name, _)| free(name));
        let mut numbers = 0..;
        let (mut names, values) = (type_variables(), way.slots.iter().flatten().chain(hats.iter().map(|own| &own.1)));
        matcher.unifier = way.unifier;
        for value in values.filter(|value| !value.is_ground()) {
            let value = matcher.unifier.resolve(grammar, value);
            for unknown in value.shared_subterms().filter(|part| matches!(part, Term::Unknown(..))) {
                if let &Term::Unknown(_, sort) = matcher.unifier.walk(unknown) {
                    let instance = match grammar.sort(sort).lexical() {
                        Some(Head::INTEGER) => numbers.next().map(|number| Term::Int(number, Origin::NONE)),
                        Some(Head::VARIABLE) => numbers.next().map(|own| grammar.variable(sort, &format!("z{own}"))),
                        _ => names.next(),
                    };
                    matcher.unify(unknown, &instance.unwrap_or(Term::Blank)).ok();
                }
            }
        }
        way.unifier = matcher.unifier.clone();
        way.slots.iter_mut().flatten().for_each(|value| *value = way.unifier.resolve(grammar, value));
        way
    }

    fn meet_all(&mut self, assertions: &[Assertion], start: Way) -> Found<Way> {
        let mut found = Found::all([start]);
        for assertion in assertions {
            for way in std::mem::take(&mut found.items) {
                let next = self.meet(assertion, way);
                found.is_complete &= next.is_complete;
                found.items.extend(next.items);
            }
            found.is_complete &= found.items.len() <= MOST_WAYS;
            found.items.truncate(MOST_WAYS);
        }
        found
    }

    /// The ways to meet one more assertion.
    pub fn meet(&mut self, assertion: &Assertion, way: Way) -> Found<Way> {
        self.asker.refuel();
        self.asker.solver.matcher.unifier.clone_from(&way.unifier);
        let found = match self.property(&assertion.property, way.clone()) {
            Ok(found) => found,
            Err(miss) if miss.is_certain() => Found::all([]),
            Err(_) => Found::unknown(),
        };
        match (assertion.is_denied, found.items.is_empty()) {
            (false, _) => found,
            (true, true) if !found.is_complete => found,
            (true, is_unmet) => Found::all(is_unmet.then_some(way)),
        }
    }

    fn property(&mut self, property: &Property, mut way: Way) -> Result<Found<Way>, Miss> {
        let map = |meta: &Meta| way.value(*meta).and_then(Term::as_map).cloned().ok_or(Miss::Undefined);
        match property {
            Property::Derivable(derivable) => return self.derivations(derivable, way),
            Property::Condition(condition) => {
                let premise = [Premise::Check(condition.clone())];
                let ways = self.asker.solver.fragment([&[], &[]], &premise, &[], &way.slots, MOST_WAYS);
                return Ok(self.found(ways));
            }
            Property::StoreTyping { typing, store } => {
                let types = Term::Map(self.type_store(*typing, &map(store)?)?);
                self.asker.solver.matcher.bind(&Term::Meta(*typing, Origin::NONE), &types, &mut way.slots)?;
            }
            Property::Included { part, whole, keys_only } => {
                let (part, whole) = (map(part)?, map(whole)?);
                for (key, value) in part.entries() {
                    let other = whole.get(key).ok_or(Miss::No)?;
                    if !keys_only {
                        self.asker.solver.matcher.unify(value, other)?;
                    }
                }
            }
            Property::Named { variable, term } => {
                let (name, term) = way.value(*variable).zip(way.value(*term)).ok_or(Miss::Undefined)?;
                let mut pending = vec![self.asker.solver.matcher.ground(term)?];
                while pending.last().ok_or(Miss::No)? != name {
                    let whole = pending.pop().ok_or(Miss::No)?;
                    pending.extend(whole.parts().into_iter().cloned());
                }
            }
            Property::Denotes(denotes) => {
                let Some(meaning) = denotes.meaning(&mut self.asker, &mut way.slots) else {
                    return Ok(Found::unknown());
                };
                match (&denotes.result, meaning) {
                    (Some(_), Some(Term::Blank)) => return Err(Miss::No),
                    (Some(pattern), Some(value)) => {
                        self.asker.solver.agree(std::slice::from_ref(pattern), &[value], &mut way.slots)?
                    }
                    (None, None) => {}
                    _ => return Err(Miss::No),
                }
            }
        }
        way.unifier.clone_from(&self.asker.solver.matcher.unifier);
        Ok(Found::all([way]))
    }

    fn derivations(&mut self, derivable: &Derivable, mut way: Way) -> Result<Found<Way>, Miss> {
        let replies = self.replies(derivable, &mut way)?;
        let mut found = self.accept_all(derivable, replies, &way);
        let outputs = &derivable.claim.outputs;
        let is_determined = outputs.iter().flat_map(Term::metas).all(|meta| way.value(meta).is_some());
        let is_plain = !derivable.is_repeated && derivable.under.is_none() && derivable.error.is_none();
        if found.items.is_empty() && !found.is_complete && is_determined && is_plain && !outputs.is_empty() {
            let goal = self.goal(derivable, &mut way)?;
            let wanted = self.asker.solver.evaluate(outputs, &mut way.slots)?;
            let replies = self.asker.ask_for(&goal, &wanted);
            found = self.accept_all(derivable, replies, &way);
        }
        Ok(found)
    }

    fn accept_all(&mut self, derivable: &Derivable, replies: Found<Reply>, way: &Way) -> Found<Way> {
        let mut found = Found { items: Vec::new(), is_complete: replies.is_complete };
        for reply in &replies.items {
            let next = self.accept(derivable, reply, way);
            found.is_complete &= next.is_complete;
            found.items.extend(next.items);
        }
        found
    }

    fn found(&mut self, ways: Ways) -> Found<Way> {
        let mut found = Found { items: Vec::new(), is_complete: ways.is_complete };
        for way in ways.found {
            self.asker.used.extend(way.proofs.iter().flat_map(|&proof| self.asker.solver.rules_of(proof)));
            found.items.push(Way { slots: way.slots, unifier: way.unifier });
        }
        found
    }

    fn goal(&mut self, derivable: &Derivable, way: &mut Way) -> Result<Goal, Miss> {
        let (claim, solver) = (&derivable.claim, &mut self.asker.solver);
        *solver.matcher.budget = super::ask::budget(self.asker.fuel);
        solver.matcher.unifier.clone_from(&way.unifier);
        let inputs = solver.evaluate(&claim.inputs, &mut way.slots)?;
        Ok(Goal {
            judgement: claim.judgement,
            inputs: inputs.iter().map(|input| solver.matcher.resolve(input)).collect(),
        })
    }

    /// What the rules answer to the inputs of a judgement.
    pub fn replies(&mut self, derivable: &Derivable, way: &mut Way) -> Result<Found<Reply>, Miss> {
        let (language, goal) = (self.language, self.goal(derivable, way)?);
        Ok(match &derivable.under {
            Some(other) => super::foreign::ask(language, other, &goal, derivable.is_repeated, self.asker.fuel)
                .unwrap_or_else(Found::unknown),
            None => self.asker.ask(&goal, derivable.is_repeated),
        })
    }

    /// The ways on, if the reply is one that the judgement allows.
    pub fn accept(&mut self, derivable: &Derivable, reply: &Reply, way: &Way) -> Found<Way> {
        self.asker.refuel();
        let (solver, mut slots, patterns) = (&mut self.asker.solver, way.slots.clone(), &derivable.claim.outputs);
        solver.matcher.unifier.clone_from(reply.unifier.as_ref().unwrap_or(&way.unifier));
        let binds = |part: &Term| !self.language.grammar.binders_of(part).is_empty();
        let is_plain = |pattern: &Term| !computes(pattern) && !pattern.subterms().any(binds);
        let verdict = match (&reply.outcome, &derivable.error) {
            (Outcome::Values(outputs), None) if !patterns.iter().all(is_plain) => {
                let ways = solver.fragment([patterns, outputs], &[], &[], &slots, MOST_WAYS);
                return self.found(ways);
            }
            (Outcome::Values(outputs), None) => solver.matcher.bind_all(patterns, outputs, &mut slots),
            (Outcome::Error(raised), Some(message)) if message.is_empty() || **message == *raised.message => Ok(()),
            _ => Err(Miss::No),
        };
        match verdict {
            Ok(()) => Found::all([Way { slots, unifier: solver.matcher.unifier.clone() }]),
            Err(miss) if miss.is_certain() => Found::all([]),
            Err(_) => Found::unknown(),
        }
    }

    /// The most general typing of a store: the type that the grammar gives each location, or that of its value.
    pub fn type_store(&mut self, typing: Meta, store: &Map) -> Result<Map, Miss> {
        let (language, solver, cells) = (self.language, &mut self.asker.solver, store.sorted());
        let fixed = language.grammar.sort(typing.sort).map().and_then(|map| map.initially.as_ref());
        let mut type_of = |key: &Term| (key.clone(), fixed.cloned().unwrap_or_else(|| solver.matcher.fresh_type()));
        let types: Map = cells.iter().map(|(key, _)| type_of(key)).collect();
        let Some(id) = language.asks.typing.filter(|_| fixed.is_none()) else { return Ok(types) };
        let situation = Situation { typing: Some(types.clone()), ..Situation::default() };
        for (key, value) in cells {
            let answer = solver.solve(&language.goal(id, value, &situation))?.map_err(|_| Miss::No)?;
            let found = answer.outcome.values().and_then(|outputs| language.result(id, outputs));
            let (found, own) = found.zip(types.get(key)).ok_or(Miss::No)?;
            solver.matcher.unifier.clone_from(&answer.unifier);
            solver.matcher.unify(found, own)?;
        }
        Ok(types)
    }
}

fn type_variables() -> impl Iterator<Item = Term> {
    let letters = ["α", "β", "γ", "δ"].into_iter().map(String::from).chain((1..).map(|number| format!("α{number}")));
    letters.map(|name| Term::Name(Symbol::new(&name), Origin::NONE))
}
