//! Runs a program, a slice of instructions at a time.

use std::ops::{Index, IndexMut};
use std::rc::Rc;

use super::code::{Function, Home};
use super::value::Closure;
use super::world::World;
use super::{Instruction, Kind, Operator, Program, Register, Stop, Value, heap_bytes};
use crate::limits::Budget;
use crate::syntax::Origin;

pub struct Machine<'a> {
    program: &'a Program,
    /// Every frame. The outermost starts with the named locations.
    pub registers: Vec<Value>,
    callers: Vec<Caller>,
    /// The next instruction.
    next: usize,
    /// Where the running function's frame starts.
    base: usize,
    pub world: World,
}

/// A function that waits for the value of a call.
struct Caller {
    next: u32,
    to: Register,
    base: usize,
}

/// The registers of the running function.
struct Frame<'a>(&'a mut [Value]);

impl<'a> Machine<'a> {
    /// The instructions between two looks at the fuel and the memory.
    const SLICE: u32 = 1 << 13;

    pub fn new(program: &'a Program, mut locations: Vec<Value>) -> Self {
        locations.resize(program.frame_size, Value::Int(0));
        let next = program.entry as usize;
        Machine { program, registers: locations, callers: Vec::new(), next, base: 0, world: World::default() }
    }

    /// The subterm whose instruction stopped the run, with the values of its operands if it has two.
    pub fn failure(&self) -> (Origin, Option<[&Value; 2]>) {
        let operands = match self.program.code[self.next - 1] {
            Instruction::Binary { left, right, .. } => Some([left, right]),
            _ => None,
        };
        let value = |register: Register| &self.registers[self.base + register.0 as usize];
        (self.program.origins[self.next - 1], operands.map(|registers| registers.map(value)))
    }

    /// Frees the frames, and gives what outlasts them.
    pub fn into_world(self) -> World {
        self.world
    }

    /// Runs for a short while. Returns the program's value, or nothing if there is more to do.
    pub fn advance(&mut self, budget: &mut Budget) -> Result<Option<Value>, Stop> {
        let (mut next, mut left) = (self.next, Self::SLICE);
        let outcome = self.execute(&mut next, &mut left, budget);
        self.next = next;
        budget.spend(u64::from(Self::SLICE - left))?;
        let stack = size_of_val(&self.registers[..]) + size_of_val(&self.callers[..]);
        budget.hold(stack + self.world.bytes() + heap_bytes())?;
        outcome
    }

    #[inline(always)]
    fn execute(&mut self, next: &mut usize, left: &mut u32, budget: &mut Budget) -> Result<Option<Value>, Stop> {
        let Machine { program, registers, callers, base, world, .. } = self;
        let code = &program.code[..];
        let mut frame = Frame(&mut registers[*base..]);
        while *left > 0 {
            *left -= 1;
            *next += 1;
            match code[*next - 1] {
                Instruction::Constant { to, index } => copy(&program.constants[index as usize], &mut frame[to]),
                Instruction::Move { to, from } => frame.copy(from, to),
                Instruction::Binary { operator, to, left, right } => {
                    match operator.apply(&frame[left], &frame[right], budget)? {
                        Value::Int(number) => frame[to].set_int(number),
                        value => frame[to].set(value),
                    }
                }
                Instruction::Add { to, left, right } => match (&frame[left], &frame[right]) {
                    (Value::Int(a), Value::Int(b)) if let Some(sum) = a.checked_add(*b) => frame[to].set_int(sum),
                    (a, b) => frame[to] = slowly(Operator::Add, a, b, budget)?,
                },
                Instruction::AddSmall { to, left, right } => match &frame[left] {
                    Value::Int(a) if let Some(sum) = a.checked_add(right.into()) => frame[to].set_int(sum),
                    a => frame[to] = slowly(Operator::Add, a, &Value::Int(right.into()), budget)?,
                },

                Instruction::Jump { label } => *next = label.0 as usize,
                Instruction::JumpIf { truth, from, label } => {
                    if frame[from].is_true() == truth {
                        *next = label.0 as usize;
                    }
                }
                Instruction::JumpIfHolds { comparison, left, right, label } => {
                    let holds = match (&frame[left], &frame[right]) {
                        (Value::Int(a), Value::Int(b)) => comparison.holds(a.cmp(b)),
                        (a, b) => slowly(Operator::Compare(comparison), a, b, budget)?.is_true(),
                    };
                    jump_if(holds, next, label.0);
                }
                Instruction::JumpIfHoldsSmall { comparison, left, right, label } => {
                    let holds = match &frame[left] {
                        Value::Int(a) => comparison.holds(a.cmp(&right.into())),
                        a => slowly(Operator::Compare(comparison), a, &Value::Int(right.into()), budget)?.is_true(),
                    };
                    jump_if(holds, next, label.0);
                }

                Instruction::Close { to, function } => {
                    let closure = close(function, &program.functions[function as usize], frame.0, budget)?;
                    frame[to].set(closure);
                }
                Instruction::Field { to, from, index } => match field(&frame[from], index)? {
                    Value::Int(number) => frame[to].set_int(number),
                    value => frame[to].set(value),
                },
                Instruction::Call { to, function: from, base: start }
                | Instruction::Force { to, from, base: start } => {
                    let entry = match (&frame[from], code[*next - 1]) {
                        (Value::Closure(closure), Instruction::Call { .. }) => closure.entry,
                        (Value::Thunk(thunk), _) => match thunk.result.get() {
                            None => thunk.entry,
                            Some(result) => {
                                frame[to] = result.clone();
                                continue;
                            }
                        },
                        _ => {
                            frame.copy(from, to);
                            continue;
                        }
                    };
                    frame.copy(from, start);
                    callers.push(Caller { next: *next as u32, to, base: *base });
                    (*next, *base) = (entry as usize, *base + start.0 as usize);
                    if registers.len() < *base + program.frame_size {
                        grow(registers, *base + program.frame_size, budget)?;
                    }
                    frame = Frame(&mut registers[*base..]);
                }
                Instruction::TailCall { function, argument } => {
                    let Value::Closure(closure) = &frame[function] else { return Err(Stop::Unsupported) };
                    *next = closure.entry as usize;
                    frame.copy(function, Register::ITSELF);
                    frame.copy(argument, Register::ARGUMENT);
                }
                Instruction::Return { from } => {
                    let caller = callers.pop().ok_or(Stop::Unsupported)?;
                    let from = Register(from.0 + (*base - caller.base) as u32);
                    (*next, *base) = (caller.next as usize, caller.base);
                    frame = Frame(&mut registers[*base..]);
                    frame.copy(from, caller.to);
                }
                Instruction::Remember { from, release } => remember(&frame[Register::ITSELF], &frame[from], release),
                Instruction::JumpUnlessSmall { from, label } => match &frame[from] {
                    Value::Int(_) => {}
                    Value::Thunk(thunk) if matches!(thunk.result.get(), Some(Value::Int(_))) => {}
                    _ => *next = label.0 as usize,
                },

                Instruction::GetOuter { to, location } => {
                    Frame(registers).copy(location, Register(*base as u32 + to.0));
                    frame = Frame(&mut registers[*base..]);
                }
                Instruction::SetOuter { location, from } => {
                    Frame(registers).copy(Register(*base as u32 + from.0), location);
                    frame = Frame(&mut registers[*base..]);
                }
                Instruction::New { to, from } => frame[to] = world.allocate(frame[from].clone()),
                Instruction::Dereference { to, address } => copy(world.cell(&frame[address])?, &mut frame[to]),
                Instruction::Assign { address, from } => copy(&frame[from], world.cell(&frame[address])?),
                Instruction::Read { to } => frame[to].set(world.input.next().ok_or(Stop::EndOfInput)?),
                Instruction::Print { from } => world.print(frame[from].clone(), budget)?,
                Instruction::Halt { from } => return Ok(Some(frame[from].clone())),
            }
        }
        Ok(None)
    }
}

impl Frame<'_> {
    #[inline(always)]
    fn copy(&mut self, from: Register, to: Register) {
        match (&self[from], &self[to]) {
            (&Value::Int(number), _) => self[to].set_int(number),
            // A recursive call usually finds its closure left there by the call before.
            (Value::Closure(new), Value::Closure(old)) if Rc::ptr_eq(new, old) => {}
            (value, _) => {
                let value = value.clone();
                self[to].set(value);
            }
        }
    }
}

impl Index<Register> for Frame<'_> {
    type Output = Value;

    #[inline(always)]
    fn index(&self, register: Register) -> &Value {
        &self.0[register.0 as usize]
    }
}

impl IndexMut<Register> for Frame<'_> {
    #[inline(always)]
    fn index_mut(&mut self, register: Register) -> &mut Value {
        &mut self.0[register.0 as usize]
    }
}

#[inline(always)]
fn copy(from: &Value, to: &mut Value) {
    match from {
        Value::Int(number) => to.set_int(*number),
        value => to.set(value.clone()),
    }
}

/// The hint keeps this a branch. As a conditional move, the next instruction would wait for the comparison.
#[inline(always)]
fn jump_if(holds: bool, next: &mut usize, label: u32) {
    if holds {
        *next = label as usize;
    } else {
        std::hint::cold_path();
    }
}

/// Keeps the rare cases out of the loop's code.
#[cold]
#[inline(never)]
fn slowly(operator: Operator, left: &Value, right: &Value, budget: &mut Budget) -> Result<Value, Stop> {
    operator.apply(left, right, budget)
}

#[cold]
fn grow(registers: &mut Vec<Value>, length: usize, budget: &Budget) -> Result<(), Stop> {
    const AHEAD: usize = 1024;
    budget.hold(length * size_of::<Value>())?;
    registers.resize(length + AHEAD, Value::Int(0));
    Ok(())
}

#[inline(always)]
fn field(closure: &Value, index: u32) -> Result<Value, Stop> {
    let (Value::Closure(closure) | Value::Thunk(closure)) = closure else { return Err(Stop::Unsupported) };
    closure.captured.borrow().get(index as usize).cloned().ok_or(Stop::Unsupported)
}

#[inline(never)]
fn close(index: u32, function: &Function, frame: &[Value], budget: &mut Budget) -> Result<Value, Stop> {
    /// Making and freeing a closure takes about as long as this many instructions.
    const COST: u64 = 20;
    budget.spend(COST + 2 * function.captures.len() as u64)?;
    budget.hold(heap_bytes())?;
    let mut captured = super::value::Captured::with_capacity(function.captures.len());
    for &(_, home) in &function.captures {
        captured.push(match home {
            Home::Register(register) => frame[register.0 as usize].clone(),
            Home::Captured(index) => field(&frame[Register::ITSELF.0 as usize], index)?,
        });
    }
    let closure = Closure::new(index, function.entry, captured);
    Ok(if function.kind == Kind::Thunk { Value::Thunk(closure) } else { Value::Closure(closure) })
}

#[inline(never)]
fn remember(thunk: &Value, result: &Value, release: bool) {
    if let Value::Thunk(thunk) = thunk {
        thunk.result.get_or_init(|| result.clone());
        if release {
            thunk.release();
        }
    }
}
