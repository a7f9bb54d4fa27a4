//! Remembers the answers for a few subterms, so that one which substitution has shared is seldom evaluated twice.
//!
//! Under call by name, a recursion N deep builds an argument N deep, and evaluates it at each level.

use crate::rules::judgement::JudgementId;
use crate::syntax::Term;

const SIZE: usize = 256;

#[derive(Default)]
pub struct Known {
    /// By the subject's digest: a judgement, the subject, and the output.
    answers: Vec<Option<(JudgementId, Term, Term)>>,
    /// The goals whose answers will be kept, each with the number of rules that wait above it.
    expected: Vec<(JudgementId, Term, usize)>,
}

impl Known {
    #[inline(always)]
    pub fn output(&self, judgement: JudgementId, subject: &Term) -> Option<&Term> {
        let (own, term, output) = self.answers.get(subject.digest() as usize % SIZE)?.as_ref()?;
        (*own == judgement && term.identity() == subject.identity() && subject.identity().is_some()).then_some(output)
    }

    /// Notes a goal of one input that has just been set. It is worth keeping if that has other owners.
    #[inline(always)]
    pub fn expect(&mut self, judgement: JudgementId, subject: &Term, depth: usize) {
        if subject.is_shared() {
            self.expected.push((judgement, subject.clone(), depth));
        }
    }

    /// Takes the outputs of the goal that `depth` rules wait above.
    #[inline(always)]
    pub fn learn(&mut self, outputs: &[Term], depth: usize) {
        if let Some((judgement, subject, _)) = self.expected.pop_if(|(.., own)| *own == depth)
            && let [output] = outputs
        {
            self.answers.resize(SIZE, None);
            let at = subject.digest() as usize % SIZE;
            self.answers[at] = Some((judgement, subject, output.clone()));
        }
    }
}
