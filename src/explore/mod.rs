//! Follows every way that a program can go: its graph of configurations, its outcomes, and what it is equivalent to.
//!
//! Only `successors.rs` asks the rules. States are numbered in breadth-first order and expanded in that order, so a
//! graph that met a limit is still exact near its start.

mod equivalence;
mod graph;
mod outcomes;
mod sharing;
mod successors;
mod system;

pub use equivalence::{Partition, compare_moves, compare_traces, partition};
pub use graph::{Graph, Size};
pub use outcomes::{Outcomes, outcomes};
