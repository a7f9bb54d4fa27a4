//! Checks that a rule can run: from the conclusion's inputs, through the premises in order, to its outputs.

use crate::rules::language::Language;
use crate::rules::rule::{Condition, Premise, Rule, Test};
use crate::syntax::computed::{Primitive, is_computed};
use crate::syntax::{Defined, Meta, SortKind, Term};

/// The metavariables that have values so far.
struct Known<'a> {
    language: &'a Language,
    slots: Vec<bool>,
}

pub fn check(language: &Language, rule: &Rule) -> Defined<()> {
    let mut known = Known { language, slots: vec![false; rule.metas.len()] };
    let at = |part: usize, advice: &'static str| {
        let line = rule.written.get(part).unwrap_or(&rule.bar);
        move |meta: Meta| {
            line.error(format!("in the rule `{}`, nothing determines `{}`: {advice}", rule.name, meta.name))
        }
    };
    let conclusion = rule.written.len().saturating_sub(1);
    for input in &rule.conclusion.inputs {
        known.matches(input).map_err(at(conclusion, "an input of the conclusion is matched, and cannot compute"))?;
    }
    for (index, premise) in rule.premises.iter().enumerate() {
        let checked = match premise {
            Premise::Derive(claim) => (claim.inputs.iter().try_for_each(|input| known.builds(input)))
                .and_then(|()| claim.outputs.iter().try_for_each(|output| known.matches(output))),
            Premise::Check(condition) => known.condition(condition),
        };
        checked.map_err(at(index, "it must stand in an input of the conclusion, or be given by an earlier premise"))?;
    }
    let advice = "an output must come from the conclusion's inputs or from a premise";
    rule.conclusion.outputs.iter().try_for_each(|output| known.builds(output)).map_err(at(conclusion, advice))
}

impl Known<'_> {
    fn lacks(&self, pattern: &Term) -> Option<Meta> {
        pattern.metas().find(|meta| !self.slots[usize::from(meta.slot)])
    }

    /// A type may be left open: it becomes an unknown.
    fn builds(&mut self, pattern: &Term) -> Result<(), Meta> {
        let grammar = &self.language.grammar;
        for meta in pattern.metas() {
            if !std::mem::replace(&mut self.slots[usize::from(meta.slot)], true) && grammar.types != Some(meta.sort) {
                return Err(meta);
            }
        }
        Ok(())
    }

    fn matches(&mut self, pattern: &Term) -> Result<(), Meta> {
        match pattern {
            Term::Meta(meta, _) => self.slots[usize::from(meta.slot)] = true,
            Term::Node(ctor, ..) if is_computed(*ctor) => self.builds(pattern)?,
            _ => pattern.children().iter().try_for_each(|child| self.matches(child))?,
        }
        Ok(())
    }

    fn condition(&mut self, Condition { test, terms }: &Condition) -> Result<(), Meta> {
        let is_address = |term: &Term| {
            term.as_meta().is_some_and(|meta| self.language.grammar.sort(meta.sort).kind == SortKind::Address)
        };
        match (test, &terms[..]) {
            (Test::Compare(own @ (Primitive::Equal | Primitive::Unequal)), [left, right]) => {
                let (given, pattern) = if self.lacks(right).is_none() { (right, left) } else { (left, right) };
                self.builds(given)?;
                // After `≠`, a metavariable that has no value stands for anything, and gets none.
                let before = (*own == Primitive::Unequal).then(|| self.slots.clone());
                self.matches(pattern)?;
                self.slots = before.unwrap_or_else(|| std::mem::take(&mut self.slots));
                Ok(())
            }
            (Test::InDomain(false), [key, map]) if is_address(key) => self.builds(map).and_then(|()| self.matches(key)),
            (Test::Entry, [key, value, map]) => {
                self.builds(key).and(self.builds(map)).and_then(|()| self.matches(value))
            }
            _ => terms.iter().try_for_each(|term| self.builds(term)),
        }
    }
}
