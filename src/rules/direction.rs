//! Passes what a rule needs of a premise's outputs down to that premise. It only spares work, and decides nothing.

use super::core::{Action, Clause};
use super::interpreter::State;
use super::judgement::{JudgementId, Terms};
use super::matcher::{Matcher, Slots, value_of};
use super::unifier::Miss;
use crate::syntax::Term;
use crate::syntax::computed::{self, ANY};

impl Matcher<'_> {
    /// What is known of the outputs that the call at `state` has to give. `None` if any will do.
    pub fn wanted(&mut self, clause: &Clause, state: &State) -> Option<Terms> {
        let (first, mut slots) = (self.unknowns, state.slots.clone());
        let wanted: Terms = clause.received(state.at).iter().map(|own| self.outline(own, &mut slots)).collect();
        let is_any = |(at, term): (usize, &Term)| {
            matches!(term, Term::Unknown(id, _) if *id > first) && !wanted[..at].contains(term)
        };
        (!wanted.iter().enumerate().all(is_any)).then_some(wanted)
    }

    /// A term of which every match of the pattern is an instance.
    fn outline(&mut self, pattern: &Term, slots: &mut Slots) -> Term {
        match pattern {
            _ if let Some(value) = value_of(pattern, slots) => value.clone(),
            Term::Meta(meta, _) => {
                let sort = self.grammar.whole(meta.sort);
                slots[super::matcher::slot(*meta)].insert(self.fresh(sort)).clone()
            }
            Term::Node(..) if self.is_opaque(pattern) => self.fresh(ANY),
            Term::Node(ctor, node, _) => {
                self.grammar.node(*ctor, node.children.iter().map(|own| self.outline(own, slots)))
            }
            _ => pattern.clone(),
        }
    }

    /// A binder may have any name, and an element any index.
    fn is_opaque(&self, pattern: &Term) -> bool {
        pattern
            .ctor()
            .is_some_and(|ctor| ctor == computed::ELEMENT || !self.grammar.production(ctor).binders.is_empty())
    }

    /// Matches a rule's outputs with those that are wanted, before its premises are met.
    pub fn aim(&mut self, clause: &Clause, state: &mut State, wanted: &[Term]) -> Result<(), Miss> {
        if wanted.is_empty() || state.at == 0 {
            return Ok(());
        }
        self.rename_apart_from(wanted, clause, &mut state.slots);
        // To these steps, a metavariable with no value yet means something of its own.
        let minds = |step: &super::core::Step| {
            let asks = matches!(step.action, Action::Apply { primitive: super::primitives::Primitive::Unknown(_), .. });
            asks || !step.renames.is_empty() || matches!(step.action, Action::Gather { .. } | Action::Each { .. })
        };
        if clause.steps.iter().any(minds) {
            return Ok(());
        }
        let is_tested = |part: &Term| {
            let mut steps = clause.steps.iter();
            part.as_meta().is_some_and(|meta| {
                value_of(part, &state.slots).is_none()
                    && steps.any(|step| match &step.action {
                        Action::Differ { pattern, .. } => pattern.metas().any(|own| own == meta),
                        Action::Unpack { range, .. } => range.to.metas().any(|own| own == meta),
                        _ => false,
                    })
            })
        };
        let is_plain = |pattern: &&Term| !pattern.subterms().any(|part| self.is_opaque(part) || is_tested(part));
        let plain: Vec<(&Term, &Term)> = clause.outputs().iter().zip(wanted).filter(|(own, _)| is_plain(own)).collect();
        for (pattern, term) in plain {
            // A total map has several spellings, of which the rule computes one.
            if self.unifier.walk(term).as_map().is_some() {
                continue;
            }
            let before = (self.unifier.clone(), state.slots.clone());
            match self.bind(pattern, term, &mut state.slots) {
                Err(Miss::Blocked(_) | Miss::Undecided) => (self.unifier, state.slots) = before,
                verdict => verdict?,
            }
        }
        Ok(())
    }

    /// A binder that must turn out fresh is given a name that the wanted outputs lack.
    fn rename_apart_from(&mut self, wanted: &[Term], clause: &Clause, slots: &mut Slots) {
        for binder in &clause.late {
            let name = slots[super::matcher::slot(binder.name)].as_ref().and_then(Term::as_symbol);
            if name.is_some_and(|name| wanted.iter().any(|term| self.grammar.mentions(&self.resolve(term), name))) {
                slots.extend(wanted.iter().cloned().map(Some));
                self.rename(binder, slots);
                slots.truncate(slots.len() - wanted.len());
            }
        }
    }

    pub fn unify_outputs(&mut self, judgement: JudgementId, these: &[Term], those: &[Term]) -> Result<(), Miss> {
        let parts = &self.language.judgement(judgement).outputs;
        parts
            .iter()
            .zip(these.iter().zip(those))
            .try_for_each(|(part, (one, other))| self.unify_as(part.sort, one, other))
    }
}
