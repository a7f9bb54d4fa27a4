//! Functions, as in `function C(e)  gives c`. Each is a production that belongs to no sort.

use super::{Ctor, Grammar, SortId, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Function {
    pub name: Symbol,
    /// Its form, whose holes are the arguments.
    pub ctor: Ctor,
    pub result: SortId,
}

impl Grammar {
    /// The function whose form is `ctor`.
    pub fn function(&self, ctor: Ctor) -> Option<&Function> {
        self.functions.iter().find(|function| function.ctor == ctor)
    }
}
