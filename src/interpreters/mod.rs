//! Hand-written interpreters and algorithms. They use nothing of the rule engine's search.
//!
//! Each language has the same skeleton. `syntax` is its typed tree. `evaluate` has one arm for each
//! construct, which says in the order of the rules what the [`machine`] is to do.

pub mod hofl;
pub mod imp;
pub mod l2;
pub mod logic;
pub mod machine;
pub mod store;
mod tree;
pub mod unify;
