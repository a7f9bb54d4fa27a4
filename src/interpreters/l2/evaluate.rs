//! How a well-typed expression is evaluated: left to right, and by value.
//!
//! An arm names its rules as L2 does, then as L2 with references does. Where a rule substitutes a
//! value for a variable, the variable is bound to the register that holds the value.

use super::syntax::{Expression, Function, lower};
use crate::interpreters::machine::{
    Assembler, Binding, Instruction, Kind, Operand, Program, Register, Stop, Target, Value,
};
use crate::interpreters::store::Locations;
use crate::interpreters::tree::{Id, Tree};
use crate::limits::Budget;
use crate::syntax::{Grammar, Term};

type Code = Assembler<Id>;

const ARGUMENT: Binding = Binding::Value(Register::ARGUMENT);

pub fn compile(grammar: &Grammar, program: &Term, locations: &mut Locations, budget: &Budget) -> Result<Program, Stop> {
    let tree = lower(grammar, program, locations).ok_or(Stop::Unsupported)?;
    Code::assemble(Id::ROOT, locations.count(), budget, |code, id, target| evaluate(code, &tree, id, target))
}

fn evaluate(code: &mut Code, tree: &Tree<Expression>, id: Id, target: Target) -> Result<(), Stop> {
    match tree[id] {
        // A value does not step.
        Expression::Literal(ref value) => code.constant(value.clone(), target),
        Expression::Function(Function { parameter, body, ref source }) => {
            code.function(Kind::Closure, &[(parameter, ARGUMENT)], body, source.clone(), target);
        }
        Expression::Variable(x) => {
            let value = code.variable(x)?;
            code.deliver(value, target);
        }
        // OP1, OP2, then OP+, OP≥, OPARITH, OPCMP, OPBOOL or OPZERO; E-BinOp 1, E-BinOp 2, E-BinOp, E-DivZero
        Expression::Binary(e1, operator, e2, origin) => {
            // A location can be read in place only if the right side cannot assign to it.
            let is_leaf = matches!(tree[e2], Expression::Literal(_) | Expression::Variable(_) | Expression::Get(_));
            let (left, right) = (operand(code, tree, e1, is_leaf)?, operand(code, tree, e2, true)?);
            code.binary(operator, left, right, origin, target);
        }
        // NOT2, NOT1; E-Not Step, E-Not
        Expression::Not(e) => code.negate(e, target),
        // IF3, then IF1 or IF2; E-IfStep, E-IfTrue, E-IfFalse
        Expression::If(e1, e2, e3) => code.branch(e1, [e2, e3], target)?,
        // APP2, APP1, β; E-App 1, E-App 2, E-App
        Expression::Apply(e1, e2) => {
            let function = register(code, tree, e1)?;
            code.call(function, e2, target);
        }
        // LET2, LET1; E-Let-Step, E-Let
        Expression::Let(x, e1, e2) => {
            let value = register(code, tree, e1)?;
            code.evaluate_with(&[(x, Binding::Value(value))], e2, target);
        }
        // LETREC; E-LetRec
        Expression::LetRec(f, Function { parameter, body, ref source }, e2) => {
            let function = code.temporary();
            let bindings = [(f, Binding::Value(Register::ITSELF)), (parameter, ARGUMENT)];
            code.function(Kind::Closure, &bindings, body, source.clone(), Target::To(function));
            code.evaluate_with(&[(f, Binding::Value(function))], e2, target);
        }
        // SEQ2, SEQ1; E-Seq Step, E-Seq
        Expression::Sequence(e1, e2) => {
            code.evaluate(e1, Target::Discard);
            code.evaluate(e2, target);
        }
        // WHILE; E-While
        Expression::While(e1, e2) => {
            code.repeat(e1, e2);
            code.constant(Value::Unit, target);
        }
        // DEREF
        Expression::Get(location) if code.is_outermost() => code.deliver(location, target),
        Expression::Get(location) => code.produce(target, |to| Instruction::GetOuter { to, location }),
        // ATR2, ATR1
        Expression::Set(location, e) => {
            if code.is_outermost() {
                code.evaluate(e, Target::To(location));
            } else {
                let from = register(code, tree, e)?;
                code.emit(Instruction::SetOuter { location, from });
            }
            code.constant(Value::Unit, target);
        }
        // E-New Step, E-New 1
        Expression::New(e) => {
            let from = register(code, tree, e)?;
            code.produce(target, |to| Instruction::New { to, from });
        }
        // E-Deref Step, E-Deref 1
        Expression::Dereference(e) => {
            let address = register(code, tree, e)?;
            code.produce(target, |to| Instruction::Dereference { to, address });
        }
        // E-Attr 1, E-Attr 2, E-Attr
        Expression::Assign(e1, e2) => {
            let (address, from) = (register(code, tree, e1)?, register(code, tree, e2)?);
            code.emit(Instruction::Assign { address, from });
            code.constant(Value::Unit, target);
        }
        // E-Read, E-Read End
        Expression::Read(origin) => code.produce_at(origin, target, |to| Instruction::Read { to }),
        // E-Print Step, E-Print
        Expression::Print(e) => {
            let from = register(code, tree, e)?;
            code.emit(Instruction::Print { from });
            code.constant(Value::Unit, target);
        }
    }
    Ok(())
}

/// A register with the value of a subterm. A variable never changes, so its own register serves.
fn register(code: &mut Code, tree: &Tree<Expression>, id: Id) -> Result<Register, Stop> {
    if let Expression::Variable(x) = tree[id] { code.variable(x) } else { Ok(code.value_of(id)) }
}

fn operand(code: &mut Code, tree: &Tree<Expression>, id: Id, store_stays: bool) -> Result<Operand, Stop> {
    Ok(match tree[id] {
        Expression::Literal(ref value) if let Some(small) = Operand::small(value) => small,
        Expression::Get(location) if store_stays && code.is_outermost() => Operand::Register(location),
        _ => Operand::Register(register(code, tree, id)?),
    })
}
