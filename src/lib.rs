//! An executable textbook of programming-language semantics.

mod chapter;
mod embedded;
mod limits;
mod query;
mod syntax;

pub use limits::{Fuel, Limits};
pub use query::{Command, Engine, Layout, Library, Request, report, report::Report, report::Status};
