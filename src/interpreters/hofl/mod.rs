//! HOFL, lazy and eager, and its lazy denotation.

mod denotation;
mod evaluate;
mod syntax;

pub use denotation::{Meaning, Probe, Shape};
pub use evaluate::{Semantics, Strategy};
