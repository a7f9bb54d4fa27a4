//! Rules as data, proof search, and the explanation of failures. Knows no language.

mod arithmetic;
mod check;
mod conditions;
mod display;
mod explain;
mod judgement;
mod language;
mod load;
mod machine;
mod matcher;
mod names;
mod proof;
mod rule;
mod run;
mod solver;
mod stepper;
mod unifier;

pub use check::{Checked, Halt, Mistake, Script, Shape, Stops};
pub use display::Display;
pub use explain::{Explainer, Explanation};
pub use judgement::{Goal, JudgementId, Part, Terms, Written};
pub use language::{Language, Situation};
pub use load::{Block, Stated};
pub use matcher::{Matcher, Slots};
pub use proof::{Answer, Attempt, Failure, FailureId, Outcome, Proof, ProofId, Raised, Reason};
pub use rule::{Claim, Condition, Premise, Rule, RuleId, Test, same_name};
pub use run::{End, Run};
pub use solver::{Solver, Verdict};
pub use stepper::{Ending, Stepper};
pub use unifier::{Miss, Unifier};
