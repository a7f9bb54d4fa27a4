//! Rules as data, proof search, and the explanation of failures. Knows no language.

mod arithmetic;
mod conditions;
mod display;
mod explain;
mod judgement;
mod language;
mod load;
mod matcher;
mod proof;
mod rule;
mod solver;
mod stepper;
mod unifier;

pub use display::Display;
pub use explain::{Explanation, Explainer};
pub use judgement::{Goal, JudgementId, Terms};
pub use language::{Language, Situation};
pub use load::Block;
pub use proof::{Answer, FailureId, Outcome, ProofId, Reason};
pub use rule::{Premise, RuleId, same_name};
pub use solver::Solver;
pub use stepper::{Ending, Stepper};
