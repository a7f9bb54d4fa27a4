//! Whether what a rule does depends on the name of a binder that it matched.

use super::{Elaborator, term_of};
use crate::rules::core::{Action, Binder, Step};
use crate::rules::primitives::Primitive;
use crate::syntax::Term;

fn asks_freshness(step: &Step) -> bool {
    matches!(step.action, Action::Apply { primitive: Primitive::Free(false), .. })
}

impl Elaborator<'_> {
    /// A rule may bind the name again, substitute for it and make it a key, and is then the same under any other name.
    pub(super) fn leaks_a_binder(&self) -> bool {
        self.swaps_binders() || self.binders.iter().any(|binder| self.lets_out(binder))
    }

    /// Whether it asks that names differ, which it cannot bring about by renaming, or takes that for granted.
    pub(super) fn needs_names_apart(&self) -> bool {
        self.swaps_binders() || self.steps.iter().any(|step| asks_freshness(step) && step.renames.is_empty())
    }

    /// Whether it binds both of two nested binders again, though they may have one name.
    fn swaps_binders(&self) -> bool {
        let is_nested = |outer: &Binder, inner: &Binder| {
            let mut below = outer.patterns.iter().flat_map(|(node, _)| node.subterms().skip(1));
            below.any(|part| inner.patterns.iter().any(|(node, _)| node == part))
        };
        let keeps_apart = || self.steps.iter().any(|step| matches!(step.action, Action::Differ { .. }));
        self.binders.iter().any(|binder| {
            let may_swap = |inner: &Binder| {
                is_nested(binder, inner) && self.binds_again(binder) && self.binds_again(inner) && !keeps_apart()
            };
            self.binders.iter().any(may_swap)
        })
    }

    /// Whether the name is passed on as a term, and the rule does not ask it to be fresh.
    fn lets_out(&self, binder: &Binder) -> bool {
        let name = term_of(binder.name);
        let mut passed = self.steps.iter().flat_map(|step| match &step.action {
            Action::Call { inputs, .. } | Action::Return(inputs) => &inputs[..],
            _ => &[],
        });
        let is_free_in = |term: &Term| {
            let binders = self.grammar.binders_of(term);
            (term.children().iter().enumerate())
                .any(|(position, child)| *child == name && binders.iter().all(|own| own.name != position))
        };
        let is_asked_fresh =
            |step: &Step| asks_freshness(step) && step.renames.iter().any(|own| own.name == binder.name);
        passed.any(|term| *term == name || term.subterms().any(is_free_in)) && !self.steps.iter().any(is_asked_fresh)
    }

    fn binds_again(&self, binder: &Binder) -> bool {
        let name = term_of(binder.name);
        let binds_it = |node: &Term| self.grammar.binders_of(node).iter().any(|own| node.children()[own.name] == name);
        binder.patterns.len() > 1 || self.steps.iter().flat_map(Step::built).flat_map(Term::subterms).any(binds_it)
    }
}
