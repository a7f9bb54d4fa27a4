//! The variable convention, for rules whose answers depend on the names of bound variables.
//!
//! Terms are equal up to those names. So where one name is bound twice, or is both bound and free, the goal is also
//! searched with its binders renamed apart.

use super::table::canonical;
use super::{Answers, Solver};
use crate::rules::judgement::Goal;
use crate::rules::primitives::{items_of, list_of};
use crate::syntax::Term;

/// Renaming visits each occurrence of a shared subterm, so a term that is larger when written out stays as it is.
const LARGEST: u32 = 1 << 20;

impl Solver<'_> {
    /// Up to `most` answers to a goal, under the matcher's unifier. Their outputs are made equal to `wanted`.
    pub fn answers(&mut self, goal: &Goal, wanted: Option<&[Term]>, most: usize) -> Answers {
        let written = self.answers_as_written(goal, wanted, most);
        // A typing rule that lets a name be taken twice could give a type that the program does not have.
        let is_typing = self.language.asks.typing == Some(goal.judgement);
        let is_settled = written.limit.is_some() || written.found.len() >= most && !is_typing;
        if is_settled || !self.language.depends_on_names(goal.judgement) {
            return written;
        }
        let Some(renamed) = self.renamed_apart(goal) else { return written };
        let apart = self.answers_as_written(&renamed, wanted, most);
        let has_more = apart.found.len() > written.found.len() || apart.limit.is_some();
        if has_more || is_typing && !self.agree_on_outputs(&written, &apart) { apart } else { written }
    }

    /// `None` if the goal keeps to the convention already.
    fn renamed_apart(&mut self, goal: &Goal) -> Option<Goal> {
        let grammar = self.matcher.grammar;
        let mut inputs: Vec<Term> = goal.inputs.iter().map(|input| self.matcher.resolve(input)).collect();
        let is_plain = |input: &&mut Term| {
            input.is_ground() && input.size() < LARGEST && input.shared_subterms().all(|part| part.as_map().is_none())
        };
        let free: Vec<Term> = inputs.iter().flat_map(|input| grammar.free_occurrences(input)).collect();
        let plain: Vec<&mut Term> = inputs.iter_mut().filter(is_plain).collect();
        let before = list_of(grammar, plain.iter().map(|input| (**input).clone()).chain(free).collect());
        let after = grammar.rename_apart(&before);
        for (input, renamed) in plain.into_iter().zip(items_of(&after)) {
            input.clone_from(renamed);
        }
        (after != before).then(|| Goal { judgement: goal.judgement, inputs: inputs.into_iter().collect() })
    }

    fn agree_on_outputs(&self, one: &Answers, other: &Answers) -> bool {
        let grammar = self.matcher.grammar;
        let outputs = |answers: &Answers| {
            let each = answers.found.iter().flat_map(|answer| {
                canonical(grammar, &answer.unifier, answer.outcome.values().unwrap_or_default().iter()).0
            });
            list_of(grammar, each.collect())
        };
        one.found.len() == other.found.len() && grammar.alpha_equal(&outputs(one), &outputs(other))
    }
}
