//! Hand-written interpreters and algorithms. They use nothing of the rule engine's search.

pub mod unify;
