//! First-order unification by the six rules of the Pisa course.

mod parse;
mod solve;
mod terms;
mod tokens;

pub use parse::{Problem, read, variables_among};
pub use solve::{Equation, Rule, Solver, Step};
pub use terms::{EMPTY_LIST, Infix, LINK, Shape, TermId, Terms};
pub use tokens::is_in_name;
