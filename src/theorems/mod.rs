//! Searches for counterexamples to a language's theorems, and mutates its rules.

#[cfg(feature = "cli")]
pub mod mutation;
