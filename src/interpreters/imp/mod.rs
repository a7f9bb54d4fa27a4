//! IMP: its big steps, and its denotation.

mod denotation;
mod evaluate;
mod syntax;

pub use denotation::{Denotation, Denoter};
pub use evaluate::compile;
pub use syntax::{Phrase, lower};
