//! What a run changes outside its frames: allocated locations, input and output.

use dashu_int::ops::BitTest;

use super::{Stop, Value};
use crate::limits::{Budget, Limit};

#[derive(Default)]
pub struct World {
    /// The value at each address. Nothing is freed, because the rules free nothing.
    pub cells: Vec<Value>,
    pub input: std::vec::IntoIter<Value>,
    pub output: Vec<Value>,
    /// At least how many bytes the output takes.
    printed: usize,
}

impl World {
    pub fn allocate(&mut self, value: Value) -> Value {
        self.cells.push(value);
        Value::Address(self.cells.len() as u64 - 1)
    }

    #[inline]
    pub fn cell(&mut self, address: &Value) -> Result<&mut Value, Stop> {
        let Value::Address(address) = address else { return Err(Stop::Unsupported) };
        self.cells.get_mut(*address as usize).ok_or(Stop::Unsupported)
    }

    pub fn print(&mut self, value: Value, budget: &Budget) -> Result<(), Stop> {
        /// A digit, and in JSON two quotes and a comma.
        const SHORTEST: usize = 4;
        self.printed += SHORTEST + value.as_integer()?.bit_len() * 3 / 10;
        if self.printed > budget.limits.output {
            return Err(Limit::Output(budget.limits.output).into());
        }
        self.output.push(value);
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.cells[..]) + size_of_val(&self.output[..])
    }
}
