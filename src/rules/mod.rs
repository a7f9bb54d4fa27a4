//! Rules as data, their core, proof search, and the explanation of failures. Knows no language.
//!
//! `load/` reads a rule as it is written, and `elaborate/` lowers it to the `core`. One `interpreter` runs the core for
//! the `search/`, for `check/`, for a reader's `draft/` and for every other user, and `machine/` compiles it.

mod bindings;
mod check;
mod core;
mod denotation;
mod direction;
mod display;
mod draft;
mod elaborate;
mod ends;
mod explain;
mod guess;
mod interpreter;
mod judgement;
mod language;
mod letters;
mod load;
mod machine;
mod matcher;
mod names;
mod needs;
mod primitives;
mod proof;
mod ranges;
mod rule;
mod run;
mod search;
mod stepper;
mod unifier;
mod unify;
mod using;

pub use self::core::{Action, Step};
pub use check::{Checked, Goals, Halt, Mistake, Script, Shape, Stops};
pub use denotation::{Bottom, Cause, Denotation};
pub use display::Display;
pub use draft::{Choice, Draft, Refusal, Truth};
pub use elaborate::{computes, is_family, is_temporary};
pub use ends::Finished;
pub use explain::{Explainer, Explanation};
pub use interpreter::Request;
pub use judgement::{Goal, JudgementId, Part, Terms, Written};
pub use language::{Language, Situation};
pub use letters::{Names, Style, letter};
pub use load::{Block, Stated};
pub use matcher::{Matcher, Slots};
pub use primitives::{Primitive, arithmetic, items_of};
pub use proof::{Attempt, Failure, FailureId, Outcome, Proof, ProofId, Raised, Reason};
pub use rule::{Claim, Condition, Premise, Rule, RuleId, Test, same_name};
pub use run::{End, Run};
pub use search::{Answers, Copies, GroundTables, Memory, Solver, Verdict};
pub use stepper::{Ending, Stepper};
pub use unifier::{Miss, Unifier};
pub use using::{Use, Ways};
