//! First-order unification by the six rules of the Pisa course.

mod parse;
mod solve;
mod terms;
mod tokens;

pub use parse::{Problem, read};
pub use solve::{Equation, Rule, Solver, Step};
pub use terms::{Infix, Shape, TermId, Terms};
