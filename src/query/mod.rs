//! Request to report.

mod library;
pub mod report;
mod request;
pub mod unify;

pub use library::Library;
pub use request::{Command, Engine, Layout, Request};
