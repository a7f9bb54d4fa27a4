//! The machine's instructions, and a program made of them.

use super::{Comparison, Operator, Value};
use crate::syntax::{Origin, Symbol, Term};

/// A slot of the running function's frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Register(pub u32);

impl Register {
    /// In a function or a thunk, its own closure.
    pub const ITSELF: Register = Register(0);
    pub const ARGUMENT: Register = Register(1);
}

/// A place in the code: a name while it is assembled, then a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(pub u32);

/// An instruction reads all of its operands before it writes `to`.
#[derive(Clone, Copy, Debug)]
#[rustfmt::skip]
pub enum Instruction {
    Constant { to: Register, index: u32 },
    Move { to: Register, from: Register },
    Binary { operator: Operator, to: Register, left: Register, right: Register },
    /// The commonest cases of `Binary`, which then need no second dispatch.
    Add { to: Register, left: Register, right: Register },
    AddSmall { to: Register, left: Register, right: i32 },

    Jump { label: Label },
    JumpIf { truth: bool, from: Register, label: Label },
    JumpIfHolds { comparison: Comparison, left: Register, right: Register, label: Label },
    JumpIfHoldsSmall { comparison: Comparison, left: Register, right: i32, label: Label },

    /// Makes a closure, a pair or a thunk.
    Close { to: Register, function: u32 },
    /// Copies a captured value out of a closure, or a component out of a pair.
    Field { to: Register, from: Register, index: u32 },
    /// The callee's frame starts at `base`, and its argument is already in place there.
    Call { to: Register, function: Register, base: Register },
    TailCall { function: Register, argument: Register },
    Return { from: Register },
    /// Copies the value of `from`. A thunk is first run, in a frame at `base`.
    Force { to: Register, from: Register, base: Register },
    /// Records the running thunk's value, and with `release` lets go of what it captured.
    Remember { from: Register, release: bool },
    /// Jumps unless `from` is known to be a small integer.
    JumpUnlessSmall { from: Register, label: Label },

    /// Reaches a register of the outermost frame, where named locations live.
    GetOuter { to: Register, location: Register },
    SetOuter { location: Register, from: Register },
    New { to: Register, from: Register },
    Dereference { to: Register, address: Register },
    Assign { address: Register, from: Register },
    Read { to: Register },
    Print { from: Register },
    Halt { from: Register },
}

impl Instruction {
    pub(super) fn label(&mut self) -> Option<&mut Label> {
        match self {
            Instruction::Jump { label }
            | Instruction::JumpIf { label, .. }
            | Instruction::JumpIfHolds { label, .. }
            | Instruction::JumpIfHoldsSmall { label, .. }
            | Instruction::JumpUnlessSmall { label, .. } => Some(label),
            _ => None,
        }
    }
}

/// Where the running function finds a variable.
#[derive(Clone, Copy, Debug)]
pub enum Home {
    Register(Register),
    /// Among the values that its closure captured.
    Captured(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Closure,
    Thunk,
}

/// What the closures of one function, pair or thunk have in common.
pub struct Function {
    pub kind: Kind,
    pub entry: u32,
    /// Its free variables, and where each is found when a closure is made.
    pub captures: Vec<(Symbol, Home)>,
    /// The term that the rules have in its place, once the captured values are put in. Absent if unknown.
    pub source: Option<Term>,
}

#[derive(Default)]
pub struct Program {
    pub(super) code: Vec<Instruction>,
    /// The subterm that each instruction comes from, where it can fail.
    pub(super) origins: Vec<Origin>,
    pub(super) constants: Vec<Value>,
    pub(super) functions: Vec<Function>,
    pub(super) entry: u32,
    /// No frame has more registers.
    pub(super) frame_size: usize,
}
