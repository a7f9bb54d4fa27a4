//! An executable textbook of programming-language semantics.
//!
//! A [`Library`] holds languages, each defined by the grammar and inference rules of some Markdown chapters. It takes
//! a [`Request`] and gives a [`Report`], both plain data.
//!
//! ```
//! use rulebook::{Command, Library, Request, Status};
//!
//! let library = Library::builtin();
//! let report = library.answer(&Request::new(Command::Type, "hofl", "λp. (snd(p), fst(p))"));
//! assert_eq!(report.ty.as_deref(), Some("τ0 * τ1 → τ1 * τ0"));
//!
//! let mut request = Request::new(Command::Run, "imp", "while 1 ≤ x do (y := y + x; x := x - 1)");
//! request.store = Some("x=4".to_owned());
//! assert_eq!(library.answer(&request).store.unwrap().get("y"), Some("10"));
//!
//! let report = library.answer(&Request::new(Command::Run, "l1", "10 + false"));
//! assert_eq!(report.status, Status::TypeError);
//! assert_eq!(report.error.unwrap().rule.as_deref(), Some("T+"));
//! ```
//!
//! [`Library::load`] adds a chapter of your own. The default features build the command line; a program that only
//! asks questions can turn them off.

#![warn(missing_docs)]
// A build without the command line leaves out the callers of some shared code.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

#[cfg(all(test, feature = "publish"))]
mod book_tests;
mod chapter;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "publish")]
mod disk;
mod embedded;
#[cfg(feature = "publish")]
mod examples;
mod explore;
#[cfg(feature = "publish")]
mod flags;
#[cfg(all(test, feature = "publish"))]
mod fuzz;
mod interpreters;
mod limits;
mod proofs;
#[cfg(feature = "publish")]
mod publish;
mod query;
mod render;
pub mod report;
mod rules;
mod sorting;
mod syntax;
mod theorems;
mod unicode;
#[cfg(any(feature = "publish", feature = "web"))]
mod web;

pub use limits::{Fuel, Limits};
pub use query::{Engine, Equivalence, Library, Request};
pub use report::{Command, Layout, Report, Status};

// The binary and the harness of examples are crates of their own. These two are for them, and are no promise.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use {cli::run_command_line, examples::run_golden};
