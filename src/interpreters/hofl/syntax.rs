//! The abstract syntax of HOFL.

use crate::interpreters::machine::{Operator, Value};
use crate::interpreters::tree::{Id, Tree, split};
use crate::syntax::{Grammar, Symbol, Term};

pub enum Form {
    Number(Value),
    Variable(Symbol),
    Binary(Id, Operator, Id),
    If(Id, Id, Id),
    Pair(Id, Id),
    /// `fst` is 0 and `snd` is 1.
    Project(u32, Id),
    Lambda(Symbol, Id),
    Apply(Id, Id),
    Rec(Symbol, Id),
}

/// A canonical form can hold any subterm unevaluated, so each keeps its source.
pub struct Node<'t> {
    pub form: Form,
    pub source: &'t Term,
}

/// The tree of `program`, unless it has a construct that the interpreter lacks.
pub fn lower<'t>(grammar: &Grammar, program: &'t Term) -> Option<Tree<Node<'t>>> {
    Tree::build(program, |source, child| {
        let form = match split(grammar, source) {
            ("_ _ _", [t0, operator, t1]) => {
                Form::Binary(child(t0), Operator::written(split(grammar, operator).0)?, child(t1))
            }
            ("if _ then _ else _", [t, t0, t1]) => Form::If(child(t), child(t0), child(t1)),
            ("( _ , _ )", [t0, t1]) => Form::Pair(child(t0), child(t1)),
            ("fst ( _ )", [t]) => Form::Project(0, child(t)),
            ("snd ( _ )", [t]) => Form::Project(1, child(t)),
            ("λ _ . _", [x, t]) => Form::Lambda(x.as_symbol()?, child(t)),
            ("_ _", [t1, t0]) => Form::Apply(child(t1), child(t0)),
            ("rec _ . _", [x, t]) => Form::Rec(x.as_symbol()?, child(t)),
            _ if let Term::Variable(x, _) = source => Form::Variable(*x),
            _ => Form::Number(Value::literal(grammar, source)?),
        };
        Some(Node { form, source })
    })
}
