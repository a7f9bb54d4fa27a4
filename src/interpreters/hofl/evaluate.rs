//! How a closed, typable term reaches its canonical form.
//!
//! Where a rule substitutes an unevaluated term, the variable is bound to a thunk, which is evaluated
//! at most once. HOFL has no effects, so that changes no result.

use super::syntax::{Form, Node, lower};
use crate::interpreters::machine::{
    Assembler, Binding, Comparison, Instruction, Kind, Operand, Operator, Program, Register, Stop, Target,
};
use crate::interpreters::tree::{Id, Tree};
use crate::limits::Budget;
use crate::syntax::{Grammar, Origin, Symbol, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    Lazy,
    Eager,
}

#[derive(Clone, Copy, Debug)]
pub struct Semantics {
    pub strategy: Strategy,
    /// Whether the program has type int. Its result then shows no subterm, so a term may give way to its
    /// value. Otherwise `1 + 2` must stay `1 + 2`, even after it has been evaluated.
    pub gives_integer: bool,
}

enum Goal {
    /// The canonical form of a subterm.
    Evaluate(Id),
    /// The subterm itself, to be evaluated if it is needed.
    Delay(Id),
    /// The same, always as a thunk.
    Suspend(Id),
}

type Code = Assembler<Goal>;

struct Evaluator<'a> {
    grammar: &'a Grammar,
    tree: Tree<Node<'a>>,
    semantics: Semantics,
}

impl Semantics {
    pub fn compile(self, grammar: &Grammar, program: &Term, budget: &Budget) -> Result<Program, Stop> {
        let evaluator = Evaluator { grammar, tree: lower(grammar, program).ok_or(Stop::Unsupported)?, semantics: self };
        Code::assemble(Goal::Evaluate(Id::ROOT), 0, budget, |code, goal, target| match goal {
            Goal::Evaluate(id) => evaluator.evaluate(code, id, target),
            Goal::Delay(id) => evaluator.delay(code, id, target),
            Goal::Suspend(id) => evaluator.suspend(code, id, target),
        })
    }
}

impl Evaluator<'_> {
    /// t → c
    fn evaluate(&self, code: &mut Code, id: Id, target: Target) -> Result<(), Stop> {
        let (Node { form, source }, is_lazy) = (&self.tree[id], self.semantics.strategy == Strategy::Lazy);
        let argument = if is_lazy { Binding::Term(Register::ARGUMENT) } else { Binding::Value(Register::ARGUMENT) };
        match *form {
            // int
            Form::Number(ref n) => code.constant(n.clone(), target),
            // pair
            Form::Pair(t0, t1) => {
                let fields =
                    [("t0", t0), ("t1", t1)].map(|(name, t)| (Symbol::new(name), code.value_of(Goal::Delay(t))));
                let names = fields.map(|(name, _)| Term::variable(name));
                code.record(&fields, self.grammar.node(source.ctor().ok_or(Stop::Unsupported)?, names), target);
            }
            // abs
            Form::Lambda(x, t) => {
                code.function(Kind::Closure, &[(x, argument)], Goal::Evaluate(t), Some((*source).clone()), target)
            }
            // op
            Form::Binary(t0, operator, t1) => {
                let (n0, n1) = (self.operand(code, t0)?, self.operand(code, t1)?);
                code.binary(operator, n0, n1, Origin::NONE, target);
            }
            // The condition needs these variables, so the branches may take them as evaluated.
            Form::If(t, ..) if let Some(needed) = self.unknowns(code, t, false).filter(|needed| !needed.is_empty()) => {
                let evaluated = needed.into_iter().map(|x| Ok((x, Binding::Value(self.variable(code, x)?))));
                let bindings = evaluated.collect::<Result<Vec<_>, Stop>>()?;
                code.evaluate_with(&bindings, Goal::Evaluate(id), target);
            }
            // if-zero, if-nonzero
            Form::If(t, t0, t1) => {
                let is_zero = |code: &mut Code, nonzero| {
                    let (n, equal) = (self.operand(code, t)?, Operator::Compare(Comparison::EQUAL));
                    code.binary(equal, n, Operand::Small(0), Origin::NONE, Target::JumpIf(false, nonzero));
                    Ok(())
                };
                code.choose(is_zero, [Goal::Evaluate(t0), Goal::Evaluate(t1)], target)?;
            }
            // fst, snd
            Form::Project(index, t) => {
                let (from, to) = (self.register(code, t)?, code.temporary());
                code.emit(Instruction::Field { to, from, index });
                force(code, to, target);
            }
            // rec, for a function that nobody will see unfolded
            Form::Rec(f, t)
                if self.semantics.gives_integer
                    && let Form::Lambda(x, body) = self.tree[t].form =>
            {
                code.function(
                    Kind::Closure,
                    &[(f, Binding::Value(Register::ITSELF)), (x, argument)],
                    Goal::Evaluate(body),
                    None,
                    target,
                );
            }
            // rec
            Form::Rec(..) => {
                let unfolding = code.value_of(Goal::Delay(id));
                force(code, unfolding, target);
            }
            // lazy, eager
            Form::Apply(t1, t0) => {
                let function = self.register(code, t1)?;
                code.call(function, if is_lazy { Goal::Delay(t0) } else { Goal::Evaluate(t0) }, target);
            }
            // The term that lazy, eager or rec substituted here.
            Form::Variable(x) => {
                let value = self.variable(code, x)?;
                code.deliver(value, target);
            }
        }
        Ok(())
    }

    fn delay(&self, code: &mut Code, id: Id, target: Target) -> Result<(), Stop> {
        let Node { form, source } = &self.tree[id];
        let (source, gives_integer) = (Some((*source).clone()), self.semantics.gives_integer);
        match *form {
            // A canonical form is its own value.
            Form::Number(_) | Form::Pair(..) | Form::Lambda(..) => code.evaluate(Goal::Evaluate(id), target),
            Form::Rec(_, t) if gives_integer && matches!(self.tree[t].form, Form::Lambda(..)) => {
                code.evaluate(Goal::Evaluate(id), target);
            }
            Form::Variable(x) => {
                let term = code.variable(x)?;
                code.deliver(term, target);
            }
            // In t[rec x. t/x], x is this very thunk.
            Form::Rec(x, t) => {
                code.function(Kind::Thunk, &[(x, Binding::Term(Register::ITSELF))], Goal::Evaluate(t), source, target)
            }
            // A little arithmetic on known numbers always ends, and costs less than a thunk.
            _ if let Some(doubtful) = self.unknowns(code, id, true) => {
                if doubtful.is_empty() {
                    return self.evaluate(code, id, target);
                }
                let are_small = |code: &mut Code, label| {
                    doubtful.into_iter().try_for_each(|x| {
                        code.variable(x).map(|from| code.emit(Instruction::JumpUnlessSmall { from, label }))
                    })
                };
                code.choose(are_small, [Goal::Evaluate(id), Goal::Suspend(id)], target)?;
            }
            _ => code.evaluate(Goal::Suspend(id), target),
        }
        Ok(())
    }

    /// Makes a thunk that remembers its value.
    fn suspend(&self, code: &mut Code, id: Id, target: Target) -> Result<(), Stop> {
        code.close(Kind::Thunk, Some(self.tree[id].source.clone()), target, |code| {
            let from = code.value_of(Goal::Evaluate(id));
            code.emit(Instruction::Remember { from, release: self.semantics.gives_integer });
            code.deliver(from, Target::Return);
        });
        Ok(())
    }

    /// For a short term of operators, numbers and variables that may give way to its value: the variables
    /// that may be thunks. Products can grow fast, so with `in_products` every variable of a product counts too.
    fn unknowns(&self, code: &Code, id: Id, in_products: bool) -> Option<Vec<Symbol>> {
        const SHORT: u32 = 16;
        (self.semantics.gives_integer && self.tree[id].source.size() <= SHORT).then_some(())?;
        let (mut pending, mut variables) = (vec![(id, false)], Vec::new());
        while let Some((id, counts)) = pending.pop() {
            match self.tree[id].form {
                Form::Number(_) => {}
                Form::Variable(x) => variables.extend((counts || !code.is_value(x)).then_some(x)),
                Form::Binary(t0, operator, t1) => {
                    let counts = counts || in_products && operator == Operator::Multiply;
                    pending.extend([(t1, counts), (t0, counts)]);
                }
                _ => return None,
            }
        }
        Some(variables)
    }

    /// A register with the canonical form of the term that `x` stands for.
    fn variable(&self, code: &mut Code, x: Symbol) -> Result<Register, Stop> {
        let term = code.variable(x)?;
        if code.is_value(x) {
            return Ok(term);
        }
        let value = if self.semantics.gives_integer && term != Register::ITSELF { term } else { code.temporary() };
        force(code, term, Target::To(value));
        Ok(value)
    }

    /// A register with the canonical form of a subterm.
    fn register(&self, code: &mut Code, id: Id) -> Result<Register, Stop> {
        if let Form::Variable(x) = self.tree[id].form {
            self.variable(code, x)
        } else {
            Ok(code.value_of(Goal::Evaluate(id)))
        }
    }

    fn operand(&self, code: &mut Code, id: Id) -> Result<Operand, Stop> {
        Ok(match self.tree[id].form {
            Form::Number(ref n) if let Some(small) = Operand::small(n) => small,
            _ => Operand::Register(self.register(code, id)?),
        })
    }
}

/// Evaluates the term in `from`, which may be a thunk.
fn force(code: &mut Code, from: Register, target: Target) {
    let base = code.free();
    code.produce(target, |to| Instruction::Force { to, from, base });
}
