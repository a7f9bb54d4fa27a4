//! What a wrong answer is told besides that it is wrong: the author's hint, or else where to start.

use super::facts::{number, plain};
use super::words::{Word, bare};
use super::{Marker, unifier, unknowns};
use crate::chapter::{Kind, Question};
use crate::query::Command;
use crate::query::check::items_of;
use crate::query::stop::{Asked, Stop};
use crate::report::Fault;
use crate::sorting::Sorting;

/// How much of the working is made to find its first rules.
const FIRST_BYTES: usize = 50_000;

impl Marker<'_> {
    pub(super) fn explain(&self, question: &Question, answer: &str, fault: &mut Fault) {
        match self.hint(question, answer, false) {
            Some(hint) if question.kind.is_work() => fault.notes.insert(0, hint.to_owned()),
            Some(hint) => fault.message = hint.to_owned(),
            None if matches!(question.kind, Kind::Value | Kind::Store | Kind::Outcome | Kind::Type) => {
                fault.notes.extend(self.first_rules(&question.kind));
            }
            None => {}
        }
    }

    fn first_rules(&self, kind: &Kind) -> Option<String> {
        // The working of a run says nothing of its type.
        if *kind == Kind::Type && self.truth.command != Command::Type {
            return None;
        }
        let working = self.working(FIRST_BYTES);
        if let Some(step) = working.steps.iter().flatten().next() {
            return Some(format!("Follow the rules from the start: the first step is by {}.", step.rules.join(", ")));
        }
        let root = working.derivation?.nodes.into_iter().next().filter(|root| !root.rule.is_empty())?;
        Some(format!("Start from the rule for the whole program, {}, and take its premises in turn.", root.rule))
    }

    /// The hint of the listed answer that means the same as this one.
    pub(super) fn hint<'q>(&self, question: &'q Question, answer: &str, is_right: bool) -> Option<&'q str> {
        let mut hinted = question.replies.iter().filter(|reply| reply.is_right == is_right && reply.hint.is_some());
        let means = |listed: &str, answer: &str| self.is_same(question, listed, answer).unwrap_or(false);
        let reply =
            hinted.find(|reply| means(&reply.text, answer) || means(&reply.text, &bare(&question.kind, answer)))?;
        reply.hint.as_deref()
    }

    fn is_same(&self, question: &Question, one: &str, other: &str) -> Asked<bool> {
        let kind = &question.kind;
        if one.trim() == other.trim() {
            return Ok(true);
        }
        if *kind != Kind::Choice
            && let Some((one, other)) = Word::read(one).zip(Word::read(other))
        {
            return Ok(one == other);
        }
        let sorted = |mut items: Vec<String>| {
            items.order();
            items
        };
        Ok(match kind {
            Kind::Value | Kind::Store => self.session()?.is_same_ending(kind, one, other)?,
            Kind::Type => self.session()?.is_same_type(one, other)?,
            Kind::Term | Kind::TidyTerm | Kind::Subterm => {
                let session = self.session()?;
                session.language.grammar.alpha_equal(&session.term(one)?, &session.term(other)?)
            }
            Kind::Output => items_of(one) == items_of(other),
            Kind::Variables => sorted(items_of(one)) == sorted(items_of(other)),
            Kind::Unifier => {
                let read = |text| sorted(unifier::bindings(text).iter().map(|own| own.replace(' ', "")).collect());
                read(one) == read(other)
            }
            Kind::Answers | Kind::Atoms => self.is_same_in_logic(kind, one, other)?,
            Kind::Unknowns => {
                let names = unknowns::names(self.judgement());
                let read = |text| {
                    let values = unknowns::values(&names, text)?.into_iter();
                    Asked::Ok(sorted(
                        values.map(|(name, value)| format!("{name}={}", value.replace(' ', ""))).collect(),
                    ))
                };
                read(one)? == read(other)?
            }
            Kind::Rule => self.rule_named(one)? == self.rule_named(other)?,
            Kind::Line | Kind::Cells | Kind::Steps | Kind::Uses(_) | Kind::Number => number(one)? == number(other)?,
            Kind::Theorem => plain(one) == plain(other),
            // Two texts make the same mistake if the checker says that a rule needs the same of them.
            Kind::Trace | Kind::Derivation | Kind::Goals | Kind::Proof => {
                let need = |stop: Stop| stop.1.message.split(", but ").next().map(str::to_owned);
                let said = |text| self.marked(question, text, &mut Vec::new()).map_err(need);
                said(one) == said(other)
            }
            Kind::Verdict | Kind::Outcome | Kind::Choice => false,
        })
    }
}
