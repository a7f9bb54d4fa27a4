//! IMP: its big steps, and its denotation.

mod denotation;
mod evaluate;
mod meaning;
mod syntax;

pub use evaluate::compile;
pub use meaning::Meaning;
