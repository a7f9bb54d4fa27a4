//! Follows every way that a program can go: its graph of configurations, and the set of its outcomes.
//!
//! Only `successors.rs` asks the rules. States are numbered in breadth-first order and expanded in that order, so a
//! graph that met a limit is still exact near its start.

mod graph;
mod outcomes;
mod sharing;
mod successors;
mod system;

pub use graph::Graph;
pub use outcomes::{Outcomes, outcomes};
