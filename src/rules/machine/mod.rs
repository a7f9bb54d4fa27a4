//! Runs rules that were compiled to instructions, when no derivation is asked for.
//!
//! It finds the answer that the solver's first pass would. Whatever it cannot decide, it leaves to the solver, which
//! also explains every failure. So it needs no backtracking, and a last premise can replace its parent.

mod big_steps;
mod code;
mod compile;
mod congruence;
mod delay;
mod execute;
mod known;
mod layout;
mod registers;
mod small_steps;
mod zipper;

pub use big_steps::Finish;
pub use small_steps::Pause;

use self::code::Code;
use super::judgement::{Goal, Terms};
use super::language::Language;
use crate::limits::{Budget, Limit};
use crate::syntax::{Grammar, Meter, Term};

pub struct Machine<'a> {
    language: &'a Language,
    grammar: &'a Grammar,
    code: &'a Code,
    meter: Meter,
    /// How many rules were applied.
    ticks: u64,
}

/// A language's compiled rules.
#[derive(Debug)]
pub struct Compiled(Code);

/// How many rules are applied between two looks at the memory.
const BEAT: u64 = 64;
const LARGE: u32 = 1000;

impl<'a> Machine<'a> {
    pub fn new(language: &'a Language) -> Self {
        let Compiled(code) = &**language.compiled.get_or_init(|| Compiled(layout::lay_out(language, false)).into());
        Machine::with(language, code)
    }

    /// The outputs of a typing goal about a large term, if the rules find them without unknowns.
    ///
    /// Only then is it worth compiling those rules.
    pub fn type_large(language: &Language, goal: &Goal, budget: &mut Budget) -> Option<Terms> {
        let subject = language.subject(goal);
        let is_whole =
            |term: &Term| term.is_ground() && term.shared_subterms().all(|part| !matches!(part, Term::Blank));
        let mut parts = goal.inputs.iter().flat_map(|input| input.parts().into_iter().chain([input]));
        if subject.size() < LARGE || !parts.all(is_whole) {
            return None;
        }
        let code = layout::lay_out(language, true);
        let mut budget = budget.spare(0).at_least(16 * u64::from(subject.size()));
        match Machine::with(language, &code).big_steps(goal.clone(), &mut budget) {
            Ok(Finish::Outputs(outputs)) => Some(outputs),
            _ => None,
        }
    }

    fn with(language: &'a Language, code: &'a Code) -> Self {
        Machine { language, grammar: &language.grammar, code, meter: Meter::start(), ticks: 0 }
    }

    /// Whether no two big-step rules can apply to one goal of this judgement, or of any that it leads to.
    pub fn is_exclusive(&self, judgement: super::JudgementId) -> bool {
        self.language.facts[judgement.0].reached.iter().all(|&own| !self.code.overlapping.contains(&own))
    }

    /// Pays for one rule. `stack` gives the bytes that the caller holds besides terms.
    #[inline(always)]
    fn tick(&mut self, budget: &mut Budget, stack: impl FnOnce() -> usize) -> Result<(), Limit> {
        self.ticks += 1;
        if self.ticks.is_multiple_of(BEAT) {
            self.meter.charge(budget, stack())?;
        }
        budget.spend(1)
    }
}

/// A loop's term comes back at each turn, so the store's digest is asked before that term is walked.
#[inline(always)]
fn are_equal(these: &[Term], those: &[Term]) -> bool {
    these.iter().zip(those).all(|(one, other)| one.digest() == other.digest()) && these == those
}
