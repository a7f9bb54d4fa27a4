//! Words what a step that failed needs, in terms of what the author wrote.

use super::core::{Action, Clause, Step};
use super::elaborate::is_temporary;
use super::explain::Explainer;
use super::matcher::{Matcher, Slots};
use super::primitives::Primitive;
use super::rule::{Premise, Rule};
use super::unifier::Miss;
use crate::limits::Budget;
use crate::syntax::{Term, computed};

impl Explainer<'_, '_> {
    /// What a rule needs at the step `at` of its clause, and what is the case.
    pub fn need(&mut self, rule: &Rule, clause: &Clause, at: usize, slots: &Slots) -> String {
        let step = &clause.steps[at];
        if let Action::Apply { primitive: Primitive::Find, inputs, .. } = &step.action {
            return self.absent(rule, inputs, slots);
        }
        let form = step.source.form.as_ref().map(|form| self.term(&self.display.fill(form, slots, true)));
        match (step.source.premise.as_deref(), form) {
            (Some(premise @ (Premise::Check(_) | Premise::No(_))), _) => {
                let shown = self.display.premise(premise, slots).unwrap_or_default();
                format!("`{shown}`, {}", self.fact(clause, at, slots))
            }
            (_, Some(form)) => match &step.action {
                Action::Apply { primitive, .. } if primitive.wording().starts_with("but") && !is_lookup(step) => {
                    format!("`{form}`, {}", self.fact(clause, at, slots))
                }
                Action::Match { value, .. } | Action::Unpack { sequence: value, .. } => {
                    format!("`{}` to have the form `{form}`", self.term(&self.display.fill(value, slots, false)))
                }
                _ => format!("a value for `{}`", self.whole_form(rule, step, slots).unwrap_or(form)),
            },
            (Some(premise), None) => format!("`{}`", self.display.premise(premise, slots).unwrap_or_default()),
            (None, None) => "a value for each part of its conclusion".to_owned(),
        }
    }

    /// The outermost computed form around the one that a step computes.
    fn whole_form(&mut self, rule: &Rule, step: &Step, slots: &Slots) -> Option<String> {
        let own = step.source.form.as_ref()?;
        let is_around =
            |part: &&Term| part.ctor().is_some_and(computed::is_computed) && part.subterms().any(|inner| inner == own);
        let whole = rule.terms().flat_map(Term::subterms).find(is_around)?;
        Some(self.term(&self.display.fill(whole, slots, true)))
    }

    /// A label that a sequence lacks is blamed on the term that holds the sequence.
    fn absent(&mut self, rule: &Rule, inputs: &[Term], slots: &Slots) -> String {
        let label = self.term(&self.display.fill(&inputs[1], slots, false));
        let is_its_range = |part: &Term| {
            part.ctor() == Some(computed::RANGE) && part.children()[0].subterms().any(|own| *own == inputs[0])
        };
        let parts: Vec<&Term> = rule.terms().flat_map(Term::subterms).collect();
        let holder = parts
            .iter()
            .find(|part| part.children().iter().any(is_its_range))
            .or(parts.iter().find(|own| is_its_range(own)));
        let holder = holder.map(|holder| self.term(&self.display.fill(holder, slots, false))).unwrap_or_default();
        format!("a field `{label}`, but `{holder}` has no field `{label}`")
    }

    /// What is so, in place of a condition that is false.
    fn fact(&mut self, clause: &Clause, at: usize, slots: &Slots) -> String {
        let failed = &clause.steps[at];
        let mut same_part = clause.steps[..=at].iter().filter(|step| step.source.premise == failed.source.premise);
        let step = same_part.find(|step| is_lookup(step)).unwrap_or(failed);
        let Action::Apply { primitive, inputs, .. } = &step.action else {
            return match &step.action {
                Action::Gather { .. } => "but it has a derivation".to_owned(),
                Action::Call { .. } => "which is undefined".to_owned(),
                _ => "which is false".to_owned(),
            };
        };
        let named = inputs.first().and_then(Term::as_meta).filter(|meta| !is_temporary(*meta));
        let map = named.map_or_else(|| "the map".to_owned(), |meta| meta.name.as_str().replace("[]", ""));
        let values: Vec<Term> = inputs.iter().map(|input| self.display.fill(input, slots, false)).collect();
        let found = self.with_matcher(|matcher| matcher.apply(*primitive, values.iter().cloned().collect()));
        let mut wording = match found {
            Ok(found) if is_lookup(step) => return format!("but {map} gives {}", self.term(&found[0])),
            Ok(_) => "which is false".to_owned(),
            Err(_) => primitive.wording().replace("$map", &map),
        };
        let free = values.first().and_then(|list| self.language.grammar.free_occurrences(list).into_iter().next());
        for (mark, value) in [("$0", values.first()), ("$1", values.get(1)), ("$free", free.as_ref())] {
            if let Some(value) = value.filter(|_| wording.contains(mark)) {
                wording = wording.replace(mark, &self.term(value));
            }
        }
        wording
    }

    pub(super) fn with_matcher<T>(&self, work: impl FnOnce(&mut Matcher) -> Result<T, Miss>) -> Result<T, Miss> {
        let mut budget = Budget::of(1 << 20);
        let mut matcher = Matcher::new(self.language, &mut budget);
        matcher.unifier = self.display.unifier.clone();
        matcher.unknowns = self.solver.matcher.unknowns;
        work(&mut matcher)
    }
}

fn is_lookup(step: &Step) -> bool {
    matches!(step.action, Action::Apply { primitive: Primitive::Lookup, .. })
}
