//! What a register holds, and the count of the memory behind it.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell, RefCell};
use std::mem::ManuallyDrop;
use std::rc::Rc;

use dashu_int::IBig;
use smallvec::SmallVec;

use super::Stop;

/// Every payload is one word, so that a value travels in two of the processor's registers.
#[derive(Clone, Debug, Default)]
pub enum Value {
    Int(i64),
    False,
    True,
    Unit,
    Address(u64),
    /// An IMP variable that was never assigned. It counts as 0, but the store does not list it.
    #[default]
    Unset,
    /// An integer that does not fit `Int`.
    Big(Rc<Big>),
    /// A function or a pair.
    Closure(Rc<Closure>),
    /// A term that is evaluated when it is needed.
    Thunk(Rc<Closure>),
}

#[derive(Debug)]
pub struct Big(IBig);

pub type Captured = SmallVec<[Value; 2]>;

/// Code with the values of its free variables.
///
/// No closure can reach itself: a recursive one finds itself in a register, a recursive thunk keeps
/// no result, and a reference is a position in the store. So counting references frees everything.
#[derive(Debug)]
pub struct Closure {
    /// Its position among the program's functions.
    pub function: u32,
    /// Where its code starts.
    pub entry: u32,
    pub captured: RefCell<Captured>,
    /// A thunk's value, once it is known.
    pub result: OnceCell<Value>,
}

thread_local!(static HEAP: Cell<usize> = const { Cell::new(0) });

/// The bytes that this thread's big integers and closures take.
pub fn heap_bytes() -> usize {
    HEAP.get()
}

/// The counts of an `Rc`, and the allocator's own word.
const OVERHEAD: usize = 32;

impl Value {
    pub fn integer(number: IBig) -> Value {
        i64::try_from(&number).map(Value::Int).unwrap_or_else(|_| {
            let big = Big(number);
            HEAP.set(HEAP.get() + big.bytes());
            Value::Big(Rc::new(big))
        })
    }

    #[inline(always)]
    pub fn boolean(truth: bool) -> Value {
        if truth { Value::True } else { Value::False }
    }

    pub fn as_integer(&self) -> Result<Cow<'_, IBig>, Stop> {
        match self {
            Value::Int(small) => Ok(Cow::Owned(IBig::from(*small))),
            Value::Unset => Ok(Cow::Owned(IBig::ZERO)),
            Value::Big(big) => Ok(Cow::Borrowed(&big.0)),
            _ => Err(Stop::Unsupported),
        }
    }

    #[inline(always)]
    pub fn is_true(&self) -> bool {
        matches!(self, Value::True)
    }

    /// Overwrites `self`. There is usually nothing to drop, and then no call is made.
    #[inline(always)]
    pub fn set(&mut self, value: Value) {
        #[cold]
        #[inline(never)]
        fn let_go(value: &mut Value) {
            *value = Value::Unit;
        }
        // Otherwise the value would be written to the stack first, in case `let_go` unwinds.
        let value = ManuallyDrop::new(value);
        if matches!(self, Value::Big(_) | Value::Closure(_) | Value::Thunk(_)) {
            let_go(self);
        }
        std::mem::forget(std::mem::replace(self, ManuallyDrop::into_inner(value)));
    }
}

impl Big {
    fn bytes(&self) -> usize {
        OVERHEAD + size_of::<Big>() + size_of_val(self.0.as_sign_words().1) * 9 / 8
    }
}

impl Drop for Big {
    fn drop(&mut self) {
        HEAP.set(HEAP.get() - self.bytes());
    }
}

impl Closure {
    const BYTES: usize = OVERHEAD + size_of::<Closure>();

    pub fn new(function: u32, entry: u32, captured: Captured) -> Rc<Closure> {
        HEAP.set(HEAP.get() + Closure::BYTES + size_of_val(&captured[..]));
        Rc::new(Closure { function, entry, captured: RefCell::new(captured), result: OnceCell::new() })
    }

    /// Takes the captured values away.
    pub fn release(&self) -> Captured {
        let captured = self.captured.take();
        HEAP.set(HEAP.get() - size_of_val(&captured[..]));
        captured
    }

    /// Empties the closure, and adds to `orphans` each closure that only this one held.
    fn disown(&mut self, orphans: &mut Vec<Closure>) {
        for value in self.release().into_iter().chain(self.result.take()) {
            if let Value::Closure(child) | Value::Thunk(child) = value {
                orphans.extend(Rc::into_inner(child));
            }
        }
    }
}

impl Drop for Closure {
    /// A chain of closures can be millions long, so it is taken apart by a loop.
    fn drop(&mut self) {
        HEAP.set(HEAP.get() - Closure::BYTES);
        let mut orphans = Vec::new();
        self.disown(&mut orphans);
        while let Some(mut orphan) = orphans.pop() {
            orphan.disown(&mut orphans);
        }
    }
}
