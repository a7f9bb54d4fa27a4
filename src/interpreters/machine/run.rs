//! Runs a program, a slice of instructions at a time.

use std::ops::{Index, IndexMut};
use std::rc::Rc;

use super::code::{Function, Home};
use super::value::Closure;
use super::world::World;
use super::{Comparison, Instruction, Kind, Operand, Operator, Program, Register, Stop, Value, heap_bytes};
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
    /// From the start of its frame to the start of the callee's.
    distance: u32,
}

/// The registers of the running function.
struct Frame<'a>(&'a mut [Value]);

/// The next instruction, and the count of those that were run.
struct Cursor {
    next: usize,
    /// Where the slice would end if no jump were taken. So only a jump has to count.
    horizon: isize,
}

impl Cursor {
    /// The instructions that are left of the slice. Straight code can overrun it.
    #[inline(always)]
    fn left(&self) -> isize {
        self.horizon - self.next as isize
    }

    /// Tells whether the slice is over.
    #[inline(always)]
    fn jump(&mut self, to: u32) -> bool {
        let left = self.left();
        (self.next, self.horizon) = (to as usize, to as isize + left);
        left < 0
    }
}

impl<'a> Machine<'a> {
    /// The instructions between two looks at the fuel and the memory.
    const SLICE: isize = 1 << 13;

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
        let mut cursor = Cursor { next: self.next, horizon: self.next as isize + Self::SLICE };
        let outcome = self.execute(&mut cursor, budget);
        self.next = cursor.next;
        budget.spend((Self::SLICE - cursor.left()) as u64)?;
        let stack = size_of_val(&self.registers[..]) + size_of_val(&self.callers[..]);
        budget.hold(stack + self.world.bytes() + heap_bytes())?;
        outcome
    }

    #[inline(always)]
    fn execute(&mut self, cursor: &mut Cursor, budget: &mut Budget) -> Result<Option<Value>, Stop> {
        let code = &self.program.code[..];
        let mut frame = Frame(&mut self.registers[self.base..]);
        loop {
            let instruction = &code[cursor.next];
            cursor.next += 1;
            let destination = match *instruction {
                Instruction::Add { to, left, right } => {
                    match (&frame[left], &frame[right]) {
                        (Value::Int(a), Value::Int(b)) if let Some(sum) = a.checked_add(*b) => {
                            frame[to].set(Value::Int(sum))
                        }
                        _ => add(frame.0, to, left, Operand::Register(right), budget)?,
                    }
                    continue;
                }
                Instruction::AddSmall { to, left, right } => {
                    match &frame[left] {
                        Value::Int(a) if let Some(sum) = a.checked_add(right.into()) => frame[to].set(Value::Int(sum)),
                        _ => add(frame.0, to, left, Operand::Small(right), budget)?,
                    }
                    continue;
                }
                Instruction::Jump { label } => label.0,
                Instruction::JumpIf { truth, from, label } if frame[from].is_true() == truth => label.0,
                Instruction::JumpIf { .. } => continue,
                Instruction::JumpIfHolds { comparison, left, right, label } => {
                    let holds = match (&frame[left], &frame[right]) {
                        (Value::Int(a), Value::Int(b)) => comparison.holds_between(*a, *b),
                        (a, b) => compare(comparison, a, b, budget)?,
                    };
                    if holds { label.0 } else { continue }
                }
                Instruction::JumpIfHoldsSmall { comparison, left, right, label } => {
                    let holds = match &frame[left] {
                        Value::Int(a) => comparison.holds_between(*a, right.into()),
                        a => compare(comparison, a, &Value::Int(right.into()), budget)?,
                    };
                    if holds { label.0 } else { continue }
                }
                Instruction::JumpUnlessSmall { from, label } => match &frame[from] {
                    Value::Int(_) => continue,
                    Value::Thunk(thunk) if matches!(thunk.result.get(), Some(Value::Int(_))) => continue,
                    _ => label.0,
                },
                Instruction::Call { to, function, base } => {
                    let Value::Closure(closure) = &frame[function] else { return Err(Stop::Unsupported) };
                    let entry = closure.entry;
                    frame.copy(function, base);
                    frame = self.enter(Caller { next: cursor.next as u32, to, distance: base.0 }, budget)?;
                    entry
                }
                Instruction::Force { to, from, base } => match &frame[from] {
                    Value::Thunk(thunk) if thunk.result.get().is_none() => {
                        let entry = thunk.entry;
                        frame.copy(from, base);
                        frame = self.enter(Caller { next: cursor.next as u32, to, distance: base.0 }, budget)?;
                        entry
                    }
                    Value::Thunk(thunk) if let Some(result) = thunk.result.get().cloned() => {
                        frame[to].set(result);
                        continue;
                    }
                    _ => {
                        frame.copy(from, to);
                        continue;
                    }
                },
                Instruction::TailCall { function, argument } => {
                    let Value::Closure(closure) = &frame[function] else { return Err(Stop::Unsupported) };
                    let entry = closure.entry;
                    frame.copy(function, Register::ITSELF);
                    frame.copy(argument, Register::ARGUMENT);
                    entry
                }
                Instruction::Return { from } => {
                    let Caller { next, to, distance } = self.callers.pop().ok_or(Stop::Unsupported)?;
                    self.base -= distance as usize;
                    frame = Frame(&mut self.registers[self.base..]);
                    frame.copy(Register(distance + from.0), to);
                    next
                }
                Instruction::Halt { from } => return Ok(Some(frame[from].clone())),
                _ => {
                    self.compute(instruction, budget)?;
                    frame = Frame(&mut self.registers[self.base..]);
                    continue;
                }
            };
            if cursor.jump(destination) {
                return Ok(None);
            }
        }
    }

    /// Starts the frame of a call.
    #[inline(always)]
    fn enter(&mut self, caller: Caller, budget: &Budget) -> Result<Frame<'_>, Stop> {
        self.base += caller.distance as usize;
        self.callers.push(caller);
        if self.registers.len() < self.base + self.program.frame_size {
            grow(&mut self.registers, self.base + self.program.frame_size, budget)?;
        }
        Ok(Frame(&mut self.registers[self.base..]))
    }

    /// Runs an instruction that does not jump. Kept apart, it leaves the loop above small enough to be fast.
    #[inline(never)]
    fn compute(&mut self, instruction: &Instruction, budget: &mut Budget) -> Result<(), Stop> {
        let Machine { program, registers, base, world, .. } = self;
        let in_outermost = |register: Register| Register(*base as u32 + register.0);
        let mut frame = Frame(&mut registers[*base..]);
        match *instruction {
            Instruction::Constant { to, index } => copy(&program.constants[index as usize], &mut frame[to]),
            Instruction::Move { to, from } => frame.copy(from, to),
            Instruction::Binary { operator, to, left, right } => {
                let value = operator.apply(&frame[left], &frame[right], budget)?;
                frame[to].set(value);
            }
            Instruction::Close { to, function } => {
                let closure = close(function, &program.functions[function as usize], frame.0, budget)?;
                frame[to].set(closure);
            }
            Instruction::Field { to, from, index } => {
                let value = field(&frame[from], index)?;
                frame[to].set(value);
            }
            Instruction::Remember { from, release } => remember(&frame[Register::ITSELF], &frame[from], release),
            Instruction::GetOuter { to, location } => Frame(registers).copy(location, in_outermost(to)),
            Instruction::SetOuter { location, from } => Frame(registers).copy(in_outermost(from), location),
            Instruction::New { to, from } => frame[to] = world.allocate(frame[from].clone()),
            Instruction::Dereference { to, address } => copy(world.cell(&frame[address])?, &mut frame[to]),
            Instruction::Assign { address, from } => copy(&frame[from], world.cell(&frame[address])?),
            Instruction::Read { to } => frame[to].set(world.input.next().ok_or(Stop::EndOfInput)?),
            Instruction::Print { from } => world.print(frame[from].clone(), budget)?,
            _ => return Err(Stop::Unsupported),
        }
        Ok(())
    }
}

impl Frame<'_> {
    #[inline(always)]
    fn copy(&mut self, from: Register, to: Register) {
        match (&self[from], &self[to]) {
            (&Value::Int(number), _) => self[to].set(Value::Int(number)),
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
        Value::Int(number) => to.set(Value::Int(*number)),
        value => to.set(value.clone()),
    }
}

/// The rare cases of a sum stay out of the loop's code, and so do those of a comparison.
#[cold]
#[inline(never)]
fn add(frame: &mut [Value], to: Register, left: Register, right: Operand, budget: &mut Budget) -> Result<(), Stop> {
    let mut frame = Frame(frame);
    frame[to] = match right {
        Operand::Register(right) => Operator::Add.apply(&frame[left], &frame[right], budget),
        Operand::Small(right) => Operator::Add.apply(&frame[left], &Value::Int(right.into()), budget),
    }?;
    Ok(())
}

#[cold]
#[inline(never)]
fn compare(comparison: Comparison, left: &Value, right: &Value, budget: &mut Budget) -> Result<bool, Stop> {
    Operator::Compare(comparison).apply(left, right, budget).map(|holds| holds.is_true())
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

fn remember(thunk: &Value, result: &Value, release: bool) {
    if let Value::Thunk(thunk) = thunk {
        thunk.result.get_or_init(|| result.clone());
        if release {
            thunk.release();
        }
    }
}
