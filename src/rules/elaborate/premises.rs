//! Premises: a judgement is a call, `no` and `for all` gather answers, and `for each` is a loop.

use std::rc::Rc;

use super::patterns::Matched;
use super::{Elaborator, computes, is_family, is_index, is_temporary, term_of};
use crate::rules::core::{Action, Range, Source};
use crate::rules::judgement::Terms;
use crate::rules::matcher::slot;
use crate::rules::primitives::{Primitive, list_of};
use crate::rules::rule::{Claim, Condition, Premise, Test};
use crate::syntax::computed::{self, ANY};
use crate::syntax::{Meta, Term};

fn is_inequality(premise: &Premise) -> bool {
    matches!(premise, Premise::Check(own) if own.test == Test::Compare(computed::Primitive::Unequal))
}

impl Elaborator<'_> {
    /// `are_parts` says that they are the rule's own, and not the body of one of those.
    pub(super) fn premises(&mut self, premises: &[Premise], are_parts: bool) {
        let outer = self.source.part;
        let source = |at: usize| Source {
            part: if are_parts { Some(at) } else { outer },
            premise: Some(Rc::new(premises[at].clone())),
            form: None,
        };
        let mut is_met = vec![false; premises.len()];
        for at in 0..premises.len() {
            // A binder is made fresh, a new name is made and an input is defined before any premise speaks of it.
            for later in at..premises.len() {
                let Premise::Check(condition) = &premises[later] else { continue };
                let is_new = condition.test == Test::New && self.is_made_up(&condition.terms[0], &premises[..later]);
                let freshens = self.can_decide(condition)
                    && !self.freshens(condition).is_empty()
                    && !self.waits(&premises[later], &premises[at..]);
                if !is_met[later] && (is_new || freshens || self.supplies(condition, &premises[at])) {
                    is_met[later] = true;
                    self.source = source(later);
                    self.condition(condition);
                } else if at == 0
                    && let Some(part) = self.known_freshness(condition)
                {
                    self.source = source(later);
                    self.condition(&part);
                }
            }
            for own in [at].into_iter().chain(0..at) {
                if !is_met[own] && !self.waits(&premises[own], &premises[at + 1..]) {
                    is_met[own] = true;
                    self.source = source(own);
                    self.premise(&premises[own]);
                }
            }
        }
    }

    /// What `x ∉ fv(Γ, T)` says of the terms that are known, if the binder can still be renamed to meet that.
    fn known_freshness(&self, condition: &Condition) -> Option<Condition> {
        if condition.test != Test::Free(false) || self.can_decide(condition) || self.freshens(condition).is_empty() {
            return None;
        }
        let mut part = condition.clone();
        part.terms.retain(|term| self.is_known(term));
        (part.terms.len() > 1).then_some(part)
    }

    /// Whether the condition can now define an input of the judgement, as `where S = env(p)` does.
    fn supplies(&self, condition: &Condition, premise: &Premise) -> bool {
        let Premise::Derive(claim) = premise else { return false };
        let defines = matches!(condition.test, Test::Compare(computed::Primitive::Equal) | Test::Entry);
        let is_input = |meta: Meta| claim.inputs.iter().any(|input| self.lacks(input).contains(&meta));
        defines && self.can_decide(condition) && condition.terms.iter().flat_map(|own| self.lacks(own)).any(is_input)
    }

    /// Whether a premise before its `new` uses a name that has no value yet.
    fn is_made_up(&self, variable: &Term, earlier: &[Premise]) -> bool {
        let mut used = earlier.iter().flat_map(Premise::terms).flat_map(Term::subterms);
        variable.as_meta().is_some() && !self.is_known(variable) && used.any(|part| part == variable)
    }

    fn premise(&mut self, premise: &Premise) {
        match premise {
            Premise::Derive(claim) => {
                let (inputs, mut matched) = (self.values(&claim.inputs), Matched::default());
                let outputs = self.patterns(&claim.outputs, &mut matched);
                self.emit(Action::Call { judgement: claim.judgement, inputs });
                self.emit(Action::Receive(outputs));
                self.take(matched);
            }
            Premise::Check(condition) => {
                self.deferred.push((condition.clone(), self.source.clone()));
                self.settle();
            }
            Premise::No(claim) => drop(self.gather(claim, None)),
            Premise::ForAll(claim, body) => {
                let answers = self.temporary(ANY);
                let open = self.gather(claim, answers.as_meta());
                let item = claim.outputs.iter().cloned().chain(open.into_iter().map(term_of)).collect();
                let answer = self.temporary(ANY);
                self.repeat(&answers, &answer, true, |own| {
                    own.matches(answer.clone(), &list_of(own.grammar, item));
                    own.premises(body, false);
                });
            }
            Premise::ForEach { counter, bounds, body } => {
                let indices = if bounds.is_empty() {
                    let family = self.counted_family(counter, body);
                    self.compute(counter, Primitive::Indices, [family])
                } else {
                    let bounds = self.values(bounds);
                    self.compute(counter, Primitive::Interval, bounds)
                };
                self.repeat(&indices, counter, false, |own| own.premises(body, false));
            }
        }
    }

    /// Gives the metavariables of the inputs that stand for anything.
    fn gather(&mut self, claim: &Claim, list: Option<Meta>) -> Vec<Meta> {
        // One that the conclusion gives is the whole rule's, and so is invented.
        for meta in self.lacking_in(claim) {
            if self.concluded.contains(&meta) && !is_family(meta) && !is_index(meta) {
                let (value, pattern) = (self.need(meta), self.temporary(ANY));
                self.emit(Action::Match { value, pattern });
            }
        }
        let mut open = Vec::new();
        let mut inputs = Terms::new();
        for input in &claim.inputs {
            let lacking = self.lacks(input);
            if !lacking.is_empty() && computes(input) {
                self.refuse(format!(
                    "nothing determines `{}`, so nothing can be computed from it here",
                    lacking[0].name
                ));
            }
            inputs.push(if lacking.is_empty() { self.value(input) } else { input.clone() });
            for meta in lacking {
                if !open.contains(&meta) {
                    open.push(meta);
                }
            }
        }
        let claim = Claim { judgement: claim.judgement, inputs, outputs: self.tested(&claim.outputs) };
        self.emit(Action::Gather { claim, open: open.clone(), list });
        open
    }

    fn lacking_in(&self, claim: &Claim) -> Vec<Meta> {
        claim.inputs.iter().chain(&claim.outputs).flat_map(|part| self.lacks(part)).collect()
    }

    /// Whether `no J`, `≠` or an input of `for all J`, speaks of something that one of the `later` premises is to give.
    fn waits(&self, premise: &Premise, later: &[Premise]) -> bool {
        let lacking = match premise {
            Premise::No(claim) => self.lacking_in(claim),
            Premise::ForAll(claim, _) => claim.inputs.iter().flat_map(|input| self.lacks(input)).collect(),
            _ if is_inequality(premise) => premise.terms().flat_map(|term| self.lacks(term)).collect(),
            _ => return false,
        };
        let givers =
            later.iter().filter(|own| matches!(own, Premise::Derive(_) | Premise::Check(_)) && !is_inequality(own));
        givers.flat_map(Premise::terms).flat_map(Term::metas).any(|meta| lacking.contains(&meta))
    }

    /// The family whose indices `for each i` goes through: the first known one that the body writes with `i`.
    fn counted_family(&mut self, counter: &Term, body: &[Premise]) -> Term {
        let parts = body.iter().flat_map(Premise::terms).flat_map(Term::subterms);
        let elements = parts.filter(|part| part.ctor() == Some(computed::ELEMENT) && part.children()[1] == *counter);
        let known = elements.map(|element| element.children()[0].clone()).find(|family| self.is_known(family));
        let family = known.or_else(|| self.families.first().copied().map(term_of));
        if family.is_none() {
            self.refuse("no sequence is known here, so write the bounds, as in `for each i ∈ 1..n:`".to_owned());
        }
        family.unwrap_or(Term::Blank)
    }

    pub(super) fn for_range(&mut self, range: &Range, body: impl FnOnce(&mut Self)) {
        let bounds = self.values(&[range.from.clone(), range.to.clone()]);
        let indices = self.compute(&range.cell, Primitive::Interval, bounds);
        self.repeat(&indices, &term_of(range.counter), false, body);
    }

    /// Emits the body once for each item of the list. Its families outlast a turn, and unless `is_local`, so do its
    /// other metavariables: `for each i: ei : T` gives them all one type.
    fn repeat(&mut self, list: &Term, item: &Term, is_local: bool, body: impl FnOnce(&mut Self)) {
        let (Some(list), Some(own)) = (list.as_meta(), item.as_meta()) else { return };
        while let Some(&(context, _)) = self.contexts.first() {
            self.build_context(context);
        }
        let (start, before, source) = (self.steps.len(), self.known.clone(), self.source.clone());
        if !is_temporary(own) && before[slot(own)] {
            self.refuse(format!("the index `{}` is in use already", own.name.as_str().trim_start_matches('#')));
        }
        let outer = (std::mem::take(&mut self.waiting), std::mem::take(&mut self.deferred));
        self.emit(Action::Repeat(start));
        self.learn(own);
        body(self);
        self.force();
        self.contexts.clear();
        (self.waiting, self.deferred) = outer;
        self.source = source;
        self.emit(Action::Repeat(start));
        let mut locals = vec![own];
        for meta in self.steps[start..].iter().flat_map(|step| step.patterns()).flat_map(Term::metas) {
            let is_new = before.get(slot(meta)) != Some(&true) && !locals.contains(&meta);
            if is_new && !is_family(meta) && (is_local || is_index(meta) || is_temporary(meta)) {
                locals.push(meta);
            }
        }
        for &local in &locals {
            self.known[slot(local)] = false;
        }
        self.steps[start].action = Action::Each { list, item: item.clone(), locals, end: self.steps.len() };
        self.settle();
    }
}
