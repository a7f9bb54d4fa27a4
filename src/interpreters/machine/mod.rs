//! The register machine that the interpreters share.
//!
//! A name is resolved to a register once, a small integer is never boxed, and calls are kept on the
//! heap, so that neither a deep program nor a deep recursion needs the host's stack.

mod assembler;
mod code;
mod operator;
mod run;
mod scope;
mod terms;
mod value;
mod world;

pub use assembler::{Assembler, Operand, Target};
pub use code::{Instruction, Kind, Program, Register};
pub use operator::{Comparison, Operator};
pub use run::Machine;
pub use scope::Binding;
pub use terms::Quoter;
pub use value::{Value, heap_bytes};

use crate::limits::Limit;

/// Why a run has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    DivisionByZero,
    EndOfInput,
    Limit(Limit),
    /// The program is ill typed, or needs something that the interpreter lacks. The rules must answer.
    Unsupported,
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Stop::Limit(limit)
    }
}
