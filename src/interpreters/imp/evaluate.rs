//! IMP's big steps. The store is the outermost frame, with a register for each variable.

use super::syntax::{Arithmetic, Boolean, Command, Phrase, lower};
use crate::interpreters::machine::{Assembler, Operand, Operator, Program, Stop, Target, Value};
use crate::interpreters::store::Locations;
use crate::interpreters::tree::{Id, Tree};
use crate::limits::Budget;
use crate::syntax::{Grammar, Origin, Term};

/// The three judgements.
enum Goal<'a> {
    Arithmetic(&'a Tree<Arithmetic>, Id),
    Boolean(&'a Tree<Boolean>, Id),
    Command(&'a Tree<Command>, Id),
}

type Code<'a> = Assembler<Goal<'a>>;

/// The program of a command ends with the unit, and that of an expression with its value.
pub fn compile(grammar: &Grammar, program: &Term, variables: &mut Locations, budget: &Budget) -> Result<Program, Stop> {
    let phrase = lower(grammar, program, variables).ok_or(Stop::Unsupported)?;
    let root = match &phrase {
        Phrase::Arithmetic(tree) => Goal::Arithmetic(tree, Id::ROOT),
        Phrase::Boolean(tree) => Goal::Boolean(tree, Id::ROOT),
        Phrase::Command(tree) => Goal::Command(tree, Id::ROOT),
    };
    Code::assemble(root, variables.count(), budget, |code, goal, target| {
        match goal {
            Goal::Arithmetic(tree, id) => arithmetic(code, tree, id, target),
            Goal::Boolean(tree, id) => boolean(code, tree, id, target),
            Goal::Command(tree, id) => {
                command(code, tree, id)?;
                code.constant(Value::Unit, target);
            }
        }
        Ok(())
    })
}

/// ⟨a, σ⟩ → n
fn arithmetic<'a>(code: &mut Code<'a>, tree: &'a Tree<Arithmetic>, id: Id, target: Target) {
    match tree[id] {
        // num
        Arithmetic::Number(ref n) => code.constant(n.clone(), target),
        // ide. Adding 0 makes a number of a variable that was never set.
        Arithmetic::Variable(x) => {
            code.binary(Operator::Add, Operand::Register(x), Operand::Small(0), Origin::NONE, target)
        }
        // sum, dif, prod
        Arithmetic::Binary(a0, operator, a1) => {
            let (n0, n1) = (operand(code, tree, a0), operand(code, tree, a1));
            code.binary(operator, n0, n1, Origin::NONE, target);
        }
    }
}

/// ⟨b, σ⟩ → v
fn boolean<'a>(code: &mut Code<'a>, tree: &'a Tree<Boolean>, id: Id, target: Target) {
    match tree[id] {
        // bool
        Boolean::Truth(v) => code.constant(Value::boolean(v), target),
        // equ, leq
        Boolean::Compare(ref a0, comparison, ref a1) => {
            let (n0, n1) = (operand(code, a0, Id::ROOT), operand(code, a1, Id::ROOT));
            code.binary(Operator::Compare(comparison), n0, n1, Origin::NONE, target);
        }
        // not
        Boolean::Not(b) => code.negate(Goal::Boolean(tree, b), target),
        // or, and
        Boolean::Binary(b0, operator, b1) => {
            let [v0, v1] = [b0, b1].map(|b| Operand::Register(code.value_of(Goal::Boolean(tree, b))));
            code.binary(operator, v0, v1, Origin::NONE, target);
        }
    }
}

/// ⟨c, σ⟩ → σ'
fn command<'a>(code: &mut Code<'a>, tree: &'a Tree<Command>, id: Id) -> Result<(), Stop> {
    let part = |c| Goal::Command(tree, c);
    match tree[id] {
        // skip
        Command::Skip => {}
        // assign
        Command::Assign(x, ref a) => code.evaluate(Goal::Arithmetic(a, Id::ROOT), Target::To(x)),
        // seq
        Command::Sequence(c0, c1) => {
            code.evaluate(part(c0), Target::Discard);
            code.evaluate(part(c1), Target::Discard);
        }
        // iftt, ifff
        Command::If(ref b, c0, c1) => code.branch(Goal::Boolean(b, Id::ROOT), [part(c0), part(c1)], Target::Discard)?,
        // whtt, whff
        Command::While(ref b, c, _) => code.repeat(Goal::Boolean(b, Id::ROOT), part(c)),
    }
    Ok(())
}

/// An expression cannot change the store, so a variable is read in place.
fn operand<'a>(code: &mut Code<'a>, tree: &'a Tree<Arithmetic>, id: Id) -> Operand {
    match tree[id] {
        Arithmetic::Number(ref n) if let Some(small) = Operand::small(n) => small,
        Arithmetic::Variable(x) => Operand::Register(x),
        _ => Operand::Register(code.value_of(Goal::Arithmetic(tree, id))),
    }
}
