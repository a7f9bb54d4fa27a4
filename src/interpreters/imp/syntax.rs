//! The abstract syntax of IMP.

use crate::interpreters::machine::{Comparison, Operator, Register, Value};
use crate::interpreters::store::Locations;
use crate::interpreters::tree::{Id, Tree, split};
use crate::syntax::{Grammar, Origin, Term};

pub enum Arithmetic {
    Number(Value),
    Variable(Register),
    /// `+`, `-` or `×`.
    Binary(Id, Operator, Id),
}

pub enum Boolean {
    Truth(bool),
    /// `=` or `≤`.
    Compare(Tree<Arithmetic>, Comparison, Tree<Arithmetic>),
    Not(Id),
    /// `∨` or `∧`.
    Binary(Id, Operator, Id),
}

pub enum Command {
    Skip,
    Assign(Register, Tree<Arithmetic>),
    Sequence(Id, Id),
    If(Tree<Boolean>, Id, Id),
    While(Tree<Boolean>, Id, Origin),
}

/// A program of any of the three sorts.
pub enum Phrase {
    Arithmetic(Tree<Arithmetic>),
    Boolean(Tree<Boolean>),
    Command(Tree<Command>),
}

/// The tree of `program`, unless it has a construct that the interpreter lacks.
pub fn lower(grammar: &Grammar, program: &Term, variables: &mut Locations) -> Option<Phrase> {
    (command(grammar, program, variables).map(Phrase::Command))
        .or_else(|| boolean(grammar, program, variables).map(Phrase::Boolean))
        .or_else(|| arithmetic(grammar, program, variables).map(Phrase::Arithmetic))
}

fn arithmetic(grammar: &Grammar, root: &Term, variables: &mut Locations) -> Option<Tree<Arithmetic>> {
    Tree::build(root, |term, child| {
        Some(match (term, split(grammar, term)) {
            (Term::Int(..) | Term::Big(..), _) => Arithmetic::Number(Value::literal(grammar, term)?),
            (Term::Variable(x, _), _) => Arithmetic::Variable(variables.register(*x)),
            (_, ("_ + _", [a0, a1])) => Arithmetic::Binary(child(a0), Operator::Add, child(a1)),
            (_, ("_ - _", [a0, a1])) => Arithmetic::Binary(child(a0), Operator::Subtract, child(a1)),
            (_, ("_ × _", [a0, a1])) => Arithmetic::Binary(child(a0), Operator::Multiply, child(a1)),
            _ => return None,
        })
    })
}

fn boolean(grammar: &Grammar, root: &Term, variables: &mut Locations) -> Option<Tree<Boolean>> {
    Tree::build(root, |term, child| {
        let mut side = |a| arithmetic(grammar, a, variables);
        Some(match split(grammar, term) {
            ("true", []) => Boolean::Truth(true),
            ("false", []) => Boolean::Truth(false),
            ("_ = _", [a0, a1]) => Boolean::Compare(side(a0)?, Comparison::EQUAL, side(a1)?),
            ("_ ≤ _", [a0, a1]) => Boolean::Compare(side(a0)?, Comparison::AT_MOST, side(a1)?),
            ("¬ _", [b]) => Boolean::Not(child(b)),
            ("_ ∨ _", [b0, b1]) => Boolean::Binary(child(b0), Operator::Or, child(b1)),
            ("_ ∧ _", [b0, b1]) => Boolean::Binary(child(b0), Operator::And, child(b1)),
            _ => return None,
        })
    })
}

fn command(grammar: &Grammar, root: &Term, variables: &mut Locations) -> Option<Tree<Command>> {
    Tree::build(root, |term, child| {
        Some(match split(grammar, term) {
            ("skip", []) => Command::Skip,
            ("_ := _", [x, a]) => {
                Command::Assign(variables.register(x.as_symbol()?), arithmetic(grammar, a, variables)?)
            }
            ("_ ; _", [c0, c1]) => Command::Sequence(child(c0), child(c1)),
            ("if _ then _ else _", [b, c0, c1]) => Command::If(boolean(grammar, b, variables)?, child(c0), child(c1)),
            ("while _ do _", [b, c]) => Command::While(boolean(grammar, b, variables)?, child(c), term.origin()),
            _ => return None,
        })
    })
}
