//! Tests the theorems that chapters state: reads them, generates cases, judges each, and shrinks a counterexample.
//!
//! Only `denotation` and `unification`, which call hand-written code, know a language.

mod ask;
mod cases;
mod corpus;
mod denotation;
mod describe;
mod foreign;
mod generate;
mod instance;
#[cfg(feature = "cli")]
pub mod mutation;
mod quantify;
mod read;
mod search;
mod shrink;
mod statement;
#[cfg(test)]
mod tests;
mod trial;
pub mod unification;

pub use generate::Generator;
pub use instance::try_on;
pub use read::{read, read_assertion, read_statement};
pub use search::{Finding, Options, Standing, search};
pub use statement::{Assertion, Clause, Derivable, Property, Theorem};
