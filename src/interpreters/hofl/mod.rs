//! HOFL, lazy and eager.

mod evaluate;
mod syntax;

pub use evaluate::{Semantics, Strategy};
