//! The tests that drive the binary or the public interface. They share one target, because each target is linked apart.

pub mod support;
mod unify;
