//! The L family: L1, L2 and L2 with references. They share one tree, since no construct has two meanings.

mod evaluate;
mod syntax;

pub use evaluate::compile;
