//! An executable textbook of programming-language semantics.

// A build without the command line leaves out the callers of some shared code.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod chapter;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "publish")]
mod disk;
mod embedded;
#[cfg(feature = "publish")]
mod examples;
#[cfg(feature = "publish")]
mod flags;
mod interpreters;
mod limits;
#[cfg(feature = "publish")]
mod publish;
mod query;
mod render;
mod rules;
mod syntax;
mod theorems;
#[cfg(any(feature = "publish", feature = "web"))]
mod web;

pub use limits::{Fuel, Limits};
pub use query::{Command, Engine, Layout, Library, Request, report, report::Report, report::Status};

// The binary and the harness of examples are crates of their own. These two are for them, and are no promise.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use {cli::run_command_line, examples::run_golden};
