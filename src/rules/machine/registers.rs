//! The values of the rules in progress, on one stack.

use crate::syntax::Term;

/// The registers that one rule can reach, its inputs first. A byte numbers them all, so no access is checked.
pub type Frame = [Term; FRAME];

const FRAME: usize = 1 << u8::BITS;

/// The most registers that a rule may fill, which leaves room above them for the inputs of a premise.
pub const MOST: usize = FRAME / 2;

pub struct Registers(Vec<Term>);

impl Registers {
    pub fn new(inputs: impl IntoIterator<Item = Term>) -> Registers {
        Registers(inputs.into_iter().collect())
    }

    #[inline(always)]
    pub fn frame(&mut self, base: usize) -> &mut Frame {
        if self.0.len().saturating_sub(base) < FRAME {
            self.grow(base + FRAME);
        }
        self.0[base..].first_chunk_mut().expect("there is room for a frame")
    }

    #[cold]
    fn grow(&mut self, count: usize) {
        self.0.resize(count + FRAME, Term::Blank);
    }
}

#[inline(always)]
pub fn take(register: &mut Term) -> Term {
    std::mem::replace(register, Term::Blank)
}

/// Assigns, with no call to drop the old value unless it owns memory.
#[inline(always)]
pub fn put(register: &mut Term, value: Term) {
    match std::mem::replace(register, value) {
        Term::Node(_, node, _) => drop(node),
        Term::Map(map) => drop(map),
        Term::Big(number, _) => drop(number),
        other => std::mem::forget(other),
    }
}
