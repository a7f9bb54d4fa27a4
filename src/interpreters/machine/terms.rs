//! Turns constants into values, and values back into the terms that the rules would give.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::value::Closure;
use super::{Program, Stop, Value};
use crate::interpreters::tree::split;
use crate::limits::Budget;
use crate::syntax::{Grammar, Origin, Term};

/// How the languages write the value of type unit.
const UNIT: [&str; 2] = ["skip", "( )"];

impl Value {
    /// The value of an integer, a boolean, the unit or an address.
    pub fn literal(grammar: &Grammar, term: &Term) -> Option<Value> {
        match (term, split(grammar, term).0) {
            (Term::Int(small, _), _) => Some(Value::Int(*small)),
            (Term::Big(big, _), _) => Some(Value::integer((**big).clone())),
            (Term::Address(address, _), _) => Some(Value::Address((*address).into())),
            (_, "true") => Some(Value::True),
            (_, "false") => Some(Value::False),
            (_, shape) => UNIT.contains(&shape).then_some(Value::Unit),
        }
    }

    /// The term of such a value.
    pub fn as_literal(&self, grammar: &Grammar) -> Option<Term> {
        let atom = |shape| grammar.find(shape).map(|ctor| Term::Atom(ctor, Origin::NONE));
        match self {
            Value::False => atom("false"),
            Value::True => atom("true"),
            Value::Unit => UNIT.into_iter().find_map(atom),
            Value::Address(address) => Some(Term::Address(u32::try_from(*address).ok()?, Origin::NONE)),
            _ => self.as_integer().ok().map(|number| Term::integer(number.into_owned())),
        }
    }
}

/// Makes the substitutions that the machine put off: a closure is its source, with what it captured put in.
pub struct Quoter<'a> {
    program: &'a Program,
    grammar: &'a Grammar,
    /// A closure that is shared gives a term that is shared. Holding it keeps its address from being reused.
    quoted: FxHashMap<*const Closure, (Term, Rc<Closure>)>,
    nodes: usize,
}

impl<'a> Quoter<'a> {
    pub fn new(program: &'a Program, grammar: &'a Grammar) -> Self {
        Quoter { program, grammar, quoted: FxHashMap::default(), nodes: 0 }
    }

    pub fn term(&mut self, value: &Value, budget: &mut Budget) -> Result<Term, Stop> {
        let mut pending: Vec<_> = self.unquoted(value).into_iter().collect();
        while let Some(closure) = pending.last().cloned() {
            let height = pending.len();
            pending.extend(closure.captured.borrow().iter().filter_map(|value| self.unquoted(value)));
            if pending.len() == height {
                pending.pop();
                self.quote(closure, budget)?;
            }
        }
        self.known(value)
    }

    fn unquoted(&self, value: &Value) -> Option<Rc<Closure>> {
        let (Value::Closure(closure) | Value::Thunk(closure)) = value else { return None };
        (!self.quoted.contains_key(&Rc::as_ptr(closure))).then(|| closure.clone())
    }

    fn known(&self, value: &Value) -> Result<Term, Stop> {
        match value {
            Value::Closure(closure) | Value::Thunk(closure) => Ok(self.quoted[&Rc::as_ptr(closure)].0.clone()),
            _ => value.as_literal(self.grammar).ok_or(Stop::Unsupported),
        }
    }

    /// Every captured value is closed, so the order of the substitutions does not matter.
    fn quote(&mut self, closure: Rc<Closure>, budget: &mut Budget) -> Result<(), Stop> {
        /// What a node of a term takes, in bytes and in instructions.
        const NODE: (usize, u64) = (128, 20);
        let function = &self.program.functions[closure.function as usize];
        let mut term = function.source.clone().ok_or(Stop::Unsupported)?;
        let size = term.size();
        self.nodes += size as usize;
        budget.hold(self.nodes.saturating_mul(NODE.0).saturating_add(super::heap_bytes()))?;
        for (&(name, _), value) in function.captures.iter().zip(closure.captured.borrow().iter()) {
            budget.spend(u64::from(size) * NODE.1)?;
            term = self.grammar.substitute(&term, name, &self.known(value)?);
        }
        self.quoted.insert(Rc::as_ptr(&closure), (term, closure));
        Ok(())
    }
}
