//! Lets an interpreter say what to do for one construct at a time.
//!
//! An arm reads as if it called itself on its subterms, but each call only joins a list of tasks. So
//! the depth of a program never becomes depth of the host's stack.

use super::code::{Function, Home, Label};
use super::scope::{Binding, Scope};
use super::{Instruction, Kind, Operator, Program, Register, Stop, Value};
use crate::limits::Budget;
use crate::syntax::{Origin, Symbol, Term};

/// What becomes of a subterm's value. A register is written last, so the subterm may still read it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    To(Register),
    /// It is the value of the running function.
    Return,
    Discard,
    /// The code goes to the label if it is this boolean, and otherwise goes on.
    JumpIf(bool, Label),
}

#[derive(Clone, Copy, Debug)]
pub enum Operand {
    Register(Register),
    Small(i32),
}

impl Operand {
    /// A literal, if an instruction has room for it.
    pub fn small(value: &Value) -> Option<Operand> {
        if let Value::Int(number) = value { i32::try_from(*number).ok().map(Operand::Small) } else { None }
    }
}

enum Task<Goal> {
    /// A subterm, where its value goes, and the first register that it may use.
    Evaluate(Goal, Target, Register),
    Emit(Instruction, Origin),
    Place(Label),
    Bind(Symbol, Binding),
    Unbind(Symbol),
    EnterFunction,
    LeaveFunction(u32),
}

/// `Goal` is the interpreter's name for a subterm.
pub struct Assembler<Goal> {
    program: Program,
    scope: Scope,
    /// What the present arm has asked for.
    plan: Vec<Task<Goal>>,
    /// The first register that holds nothing of use.
    free: Register,
    /// The code of the function that is being assembled, and of those around it.
    body: Vec<(Instruction, Origin)>,
    outer_bodies: Vec<Vec<(Instruction, Origin)>>,
    /// Each label's position in its function.
    labels: Vec<u32>,
}

impl<Goal> Assembler<Goal> {
    /// Calls `arm` on `root` and on each goal that it leads to. The first `locations` registers are kept apart.
    pub fn assemble(
        root: Goal,
        locations: usize,
        budget: &Budget,
        mut arm: impl FnMut(&mut Self, Goal, Target) -> Result<(), Stop>,
    ) -> Result<Program, Stop> {
        let mut code = Assembler {
            program: Program::default(),
            scope: Scope::default(),
            plan: Vec::new(),
            free: Register(locations as u32),
            body: Vec::new(),
            outer_bodies: Vec::new(),
            labels: Vec::new(),
        };
        let from = code.value_of(root);
        code.emit(Instruction::Halt { from });
        let mut tasks: Vec<_> = code.plan.drain(..).rev().collect();
        while let Some(task) = tasks.pop() {
            match task {
                Task::Evaluate(goal, target, free) => {
                    code.free = free;
                    arm(&mut code, goal, target)?;
                    tasks.extend(code.plan.drain(..).rev());
                    budget.hold(code.scope.captures * 4 * size_of::<(Symbol, Home)>())?;
                }
                Task::Emit(instruction, origin) => code.body.push((instruction, origin)),
                Task::Place(label) => code.labels[label.0 as usize] = code.body.len() as u32,
                Task::Bind(name, binding) => code.scope.bind(name, binding),
                Task::Unbind(name) => code.scope.unbind(name),
                Task::EnterFunction => {
                    code.scope.enter_function();
                    code.outer_bodies.push(std::mem::take(&mut code.body));
                }
                Task::LeaveFunction(index) => {
                    let entry = code.link();
                    let function = &mut code.program.functions[index as usize];
                    (function.entry, function.captures) = (entry, code.scope.leave_function());
                }
            }
        }
        code.program.entry = code.link();
        Ok(code.program)
    }

    /// Moves the finished body into the program, and returns where it starts.
    fn link(&mut self) -> u32 {
        let entry = self.program.code.len() as u32;
        for (mut instruction, origin) in std::mem::replace(&mut self.body, self.outer_bodies.pop().unwrap_or_default())
        {
            if let Some(label) = instruction.label() {
                label.0 = entry + self.labels[label.0 as usize];
            }
            self.program.code.push(instruction);
            self.program.origins.push(origin);
        }
        entry
    }

    pub fn evaluate(&mut self, goal: Goal, target: Target) {
        self.plan.push(Task::Evaluate(goal, target, self.free));
    }

    /// Evaluates `goal` into a register of its own.
    pub fn value_of(&mut self, goal: Goal) -> Register {
        self.evaluate(goal, Target::To(self.free));
        self.temporary()
    }

    /// A register that stays reserved to the end of the present arm.
    pub fn temporary(&mut self) -> Register {
        let register = self.free;
        self.free.0 += 1;
        // A frame that starts here has a closure and an argument before it reserves anything.
        self.program.frame_size = self.program.frame_size.max(self.free.0 as usize + 2);
        register
    }

    /// Where the frame of a call made now would start.
    pub fn free(&self) -> Register {
        self.free
    }

    pub fn emit(&mut self, instruction: Instruction) {
        self.plan.push(Task::Emit(instruction, Origin::NONE));
    }

    pub fn label(&mut self) -> Label {
        self.labels.push(0);
        Label(self.labels.len() as u32 - 1)
    }

    pub fn place(&mut self, label: Label) {
        self.plan.push(Task::Place(label));
    }

    /// Sends the value in `from` to `target`.
    pub fn deliver(&mut self, from: Register, target: Target) {
        match target {
            Target::To(to) if to != from => self.emit(Instruction::Move { to, from }),
            Target::To(_) | Target::Discard => {}
            Target::Return => self.emit(Instruction::Return { from }),
            Target::JumpIf(truth, label) => self.emit(Instruction::JumpIf { truth, from, label }),
        }
    }

    /// Sends the result of an instruction to `target`.
    pub fn produce(&mut self, target: Target, instruction: impl FnOnce(Register) -> Instruction) {
        self.produce_at(Origin::NONE, target, instruction);
    }

    /// The same, for an instruction that can fail. `origin` then takes the blame.
    pub fn produce_at(&mut self, origin: Origin, target: Target, instruction: impl FnOnce(Register) -> Instruction) {
        let to = if let Target::To(to) = target { to } else { self.temporary() };
        self.plan.push(Task::Emit(instruction(to), origin));
        self.deliver(to, target);
    }

    pub fn constant(&mut self, value: Value, target: Target) {
        if target != Target::Discard {
            let index = self.program.constants.len() as u32;
            self.program.constants.push(value);
            self.produce(target, |to| Instruction::Constant { to, index });
        }
    }

    /// A register that holds the variable.
    pub fn variable(&mut self, name: Symbol) -> Result<Register, Stop> {
        Ok(match self.scope.resolve(name).ok_or(Stop::Unsupported)? {
            Home::Register(register) => register,
            Home::Captured(index) => {
                let to = self.temporary();
                self.emit(Instruction::Field { to, from: Register::ITSELF, index });
                to
            }
        })
    }

    /// Whether the named locations are registers of the present frame.
    pub fn is_outermost(&self) -> bool {
        self.scope.is_outermost()
    }

    /// Whether the variable is known not to be a thunk.
    pub fn is_value(&self, name: Symbol) -> bool {
        self.scope.is_value(name)
    }

    /// Evaluates `goal` under more bindings. A later one hides an earlier one of the same name.
    pub fn evaluate_with(&mut self, bindings: &[(Symbol, Binding)], goal: Goal, target: Target) {
        self.plan.extend(bindings.iter().map(|&(name, binding)| Task::Bind(name, binding)));
        self.evaluate(goal, target);
        self.plan.extend(bindings.iter().map(|&(name, _)| Task::Unbind(name)));
    }

    fn register(&mut self, operand: Operand) -> Register {
        match operand {
            Operand::Register(register) => register,
            Operand::Small(number) => {
                let register = self.temporary();
                self.constant(Value::Int(number.into()), Target::To(register));
                register
            }
        }
    }

    /// Applies `operator` by the fewest instructions.
    pub fn binary(&mut self, operator: Operator, left: Operand, right: Operand, origin: Origin, target: Target) {
        use Operand::{Register as In, Small};
        match (operator, left, right, target) {
            (Operator::Compare(comparison), _, _, Target::JumpIf(truth, label)) => {
                let comparison = if truth { comparison } else { comparison.negated() };
                let jump = match (left, right) {
                    (In(left), In(right)) => Instruction::JumpIfHolds { comparison, left, right, label },
                    (_, Small(right)) => {
                        Instruction::JumpIfHoldsSmall { comparison, left: self.register(left), right, label }
                    }
                    (Small(right), In(left)) => {
                        Instruction::JumpIfHoldsSmall { comparison: comparison.mirrored(), left, right, label }
                    }
                };
                self.emit(jump);
            }
            (Operator::Add, In(left), In(right), _) => self.produce(target, |to| Instruction::Add { to, left, right }),
            (Operator::Add, In(left), Small(right), _) | (Operator::Add, Small(right), In(left), _) => {
                self.produce(target, |to| Instruction::AddSmall { to, left, right });
            }
            (Operator::Subtract, In(left), Small(right), _) if right != i32::MIN => {
                self.produce(target, |to| Instruction::AddSmall { to, left, right: -right });
            }
            _ => {
                let (left, right) = (self.register(left), self.register(right));
                self.produce_at(origin, target, |to| Instruction::Binary { operator, to, left, right });
            }
        }
    }

    /// Evaluates the boolean `goal`, and sends its opposite to `target`.
    pub fn negate(&mut self, goal: Goal, target: Target) {
        if let Target::JumpIf(truth, label) = target {
            return self.evaluate(goal, Target::JumpIf(!truth, label));
        }
        let (left, right) = (self.value_of(goal), self.temporary());
        self.constant(Value::False, Target::To(right));
        let operator = Operator::Compare(super::Comparison::EQUAL);
        self.produce(target, |to| Instruction::Binary { operator, to, left, right });
    }

    /// Evaluates `then`, or `otherwise` if the code that `test` asks for jumps to the label that it is given.
    pub fn choose(
        &mut self,
        test: impl FnOnce(&mut Self, Label) -> Result<(), Stop>,
        [then, otherwise]: [Goal; 2],
        target: Target,
    ) -> Result<(), Stop> {
        let (second, end, free) = (self.label(), self.label(), self.free);
        test(self, second)?;
        self.free = free;
        self.evaluate(then, target);
        if target != Target::Return {
            self.emit(Instruction::Jump { label: end });
        }
        self.place(second);
        self.evaluate(otherwise, target);
        self.place(end);
        Ok(())
    }

    /// Evaluates one of two branches, by a boolean `condition`.
    pub fn branch(&mut self, condition: Goal, branches: [Goal; 2], target: Target) -> Result<(), Stop> {
        let test = |code: &mut Self, otherwise| {
            code.evaluate(condition, Target::JumpIf(false, otherwise));
            Ok(())
        };
        self.choose(test, branches, target)
    }

    /// Evaluates `body` for as long as `condition` is true. The test stands last, so a turn takes one jump.
    pub fn repeat(&mut self, condition: Goal, body: Goal) {
        let (turn, test) = (self.label(), self.label());
        self.emit(Instruction::Jump { label: test });
        self.place(turn);
        self.evaluate(body, Target::Discard);
        self.place(test);
        self.evaluate(condition, Target::JumpIf(true, turn));
    }

    /// Makes a closure or a thunk of the code that `body` asks for.
    pub fn close(&mut self, kind: Kind, source: Option<Term>, target: Target, body: impl FnOnce(&mut Self)) {
        let function = self.declare(Function { kind, entry: 0, captures: Vec::new(), source });
        let free = std::mem::replace(&mut self.free, Register(Register::ARGUMENT.0 + 1));
        self.plan.push(Task::EnterFunction);
        body(self);
        self.plan.push(Task::LeaveFunction(function));
        self.free = free;
        self.produce(target, |to| Instruction::Close { to, function });
    }

    /// Makes a closure or a thunk that evaluates `body`. `bindings` name its argument, itself, or both.
    pub fn function(
        &mut self,
        kind: Kind,
        bindings: &[(Symbol, Binding)],
        body: Goal,
        source: Option<Term>,
        to: Target,
    ) {
        self.close(kind, source, to, |code| code.evaluate_with(bindings, body, Target::Return));
    }

    /// Makes a closure with no code, which only holds `fields`. `source` has a variable for each.
    pub fn record(&mut self, fields: &[(Symbol, Register)], source: Term, target: Target) {
        let captures = fields.iter().map(|&(name, register)| (name, Home::Register(register))).collect();
        let function = self.declare(Function { kind: Kind::Closure, entry: 0, captures, source: Some(source) });
        self.produce(target, |to| Instruction::Close { to, function });
    }

    fn declare(&mut self, function: Function) -> u32 {
        self.program.functions.push(function);
        self.program.functions.len() as u32 - 1
    }

    /// Evaluates `argument`, and applies the closure in `function` to it.
    pub fn call(&mut self, function: Register, argument: Goal, target: Target) {
        let (base, argument) = (self.temporary(), self.value_of(argument));
        match target {
            Target::Return => self.emit(Instruction::TailCall { function, argument }),
            _ => self.produce(target, |to| Instruction::Call { to, function, base }),
        }
    }
}
