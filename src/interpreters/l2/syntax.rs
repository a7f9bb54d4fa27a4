//! The abstract syntax of the L family.

use crate::interpreters::machine::{Operator, Register, Value};
use crate::interpreters::store::Locations;
use crate::interpreters::tree::{Id, Tree, split};
use crate::syntax::{Grammar, Origin, Symbol, Term};

pub enum Expression {
    Literal(Value),
    Variable(Symbol),
    Binary(Id, Operator, Id, Origin),
    Not(Id),
    If(Id, Id, Id),
    Function(Function),
    Apply(Id, Id),
    Let(Symbol, Id, Id),
    LetRec(Symbol, Function, Id),
    Sequence(Id, Id),
    While(Id, Id),
    /// `!l`, for a named location.
    Get(Register),
    /// `l := e`, for a named location.
    Set(Register, Id),
    New(Id),
    Dereference(Id),
    Assign(Id, Id),
    Read(Origin),
    Print(Id),
}

pub struct Function {
    pub parameter: Symbol,
    pub body: Id,
    /// How the rules write this function's value.
    pub source: Option<Term>,
}

/// The tree of `program`, unless it has a construct that the interpreter lacks.
pub fn lower(grammar: &Grammar, program: &Term, locations: &mut Locations) -> Option<Tree<Expression>> {
    Tree::build(program, |term, child| {
        Some(match split(grammar, term) {
            ("_ _ _", [e1, operator, e2]) => {
                Expression::Binary(child(e1), Operator::written(split(grammar, operator).0)?, child(e2), term.origin())
            }
            ("not _", [e]) => Expression::Not(child(e)),
            ("if _ then _ else _", [e1, e2, e3]) => Expression::If(child(e1), child(e2), child(e3)),
            ("fn _ : _ ⇒ _", [x, _, e]) => {
                Expression::Function(Function { parameter: x.as_symbol()?, body: child(e), source: Some(term.clone()) })
            }
            ("_ _", [e1, e2]) => Expression::Apply(child(e1), child(e2)),
            ("let _ : _ = _ in _ end" | "let _ : _ = _ in _", [x, _, e1, e2]) => {
                Expression::Let(x.as_symbol()?, child(e1), child(e2))
            }
            ("let rec _ : _ = ( _ ) in _ end" | "let rec _ : _ = ( _ ) in _", [f, _, function, e2]) => {
                let [y, _, e1] = function.children() else { return None };
                let function = Function { parameter: y.as_symbol()?, body: child(e1), source: unfolded(grammar, term) };
                Expression::LetRec(f.as_symbol()?, function, child(e2))
            }
            ("_ ; _", [e1, e2]) => Expression::Sequence(child(e1), child(e2)),
            ("while _ do _", [e1, e2]) => Expression::While(child(e1), child(e2)),
            ("! _", [Term::Name(l, _)]) => Expression::Get(locations.register(*l)),
            ("_ := _", [Term::Name(l, _), e]) => Expression::Set(locations.register(*l), child(e)),
            ("new _", [e]) => Expression::New(child(e)),
            ("! _", [e]) => Expression::Dereference(child(e)),
            ("_ := _", [e1, e2]) => Expression::Assign(child(e1), child(e2)),
            ("read ( )", []) => Expression::Read(term.origin()),
            ("print _", [e]) => Expression::Print(child(e)),
            _ if let Term::Variable(x, _) = term => Expression::Variable(*x),
            _ => Expression::Literal(Value::literal(grammar, term)?),
        })
    })
}

/// What LETREC puts in place of `f`: `fn y:T1 ⇒ let rec f:T = (fn y:T1 ⇒ e1) in e1 end`.
/// When `y` is `f` the rules rename it first, and only they know to what.
fn unfolded(grammar: &Grammar, let_rec: &Term) -> Option<Term> {
    let [f, ty, function, _] = let_rec.children() else { return None };
    let [y, parameter_type, e1] = function.children() else { return None };
    let again = grammar.node(let_rec.ctor()?, [f, ty, function, e1].map(Term::clone));
    (y != f).then_some(grammar.node(function.ctor()?, [y.clone(), parameter_type.clone(), again]))
}
