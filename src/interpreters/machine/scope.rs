//! Resolves each variable once: to a register, or to a value that a closure captures.

use rustc_hash::FxHashMap;

use super::Register;
use super::code::Home;
use crate::syntax::Symbol;

/// What a variable stands for.
#[derive(Clone, Copy, Debug)]
pub enum Binding {
    Value(Register),
    /// A value or a thunk.
    Term(Register),
}

#[derive(Default)]
pub struct Scope {
    /// For each name, its bindings from the outermost, each with the number of functions around it.
    binders: FxHashMap<Symbol, Vec<(usize, Binding)>>,
    /// The functions that enclose the present place.
    functions: Vec<Captures>,
    /// How many captures there are in all, which can be the square of the program's length.
    pub captures: usize,
}

#[derive(Default)]
struct Captures {
    list: Vec<(Symbol, Home)>,
    positions: FxHashMap<Symbol, u32>,
}

impl Scope {
    pub fn bind(&mut self, name: Symbol, binding: Binding) {
        self.binders.entry(name).or_default().push((self.functions.len(), binding));
    }

    pub fn unbind(&mut self, name: Symbol) {
        self.binders.get_mut(&name).and_then(Vec::pop);
    }

    pub fn is_value(&self, name: Symbol) -> bool {
        matches!(self.binders.get(&name).and_then(|bindings| bindings.last()), Some((_, Binding::Value(_))))
    }

    pub fn is_outermost(&self) -> bool {
        self.functions.is_empty()
    }

    pub fn enter_function(&mut self) {
        self.functions.push(Captures::default());
    }

    /// Returns what the function captures.
    pub fn leave_function(&mut self) -> Vec<(Symbol, Home)> {
        self.functions.pop().unwrap_or_default().list
    }

    /// Every function between the binder and here captures the variable.
    pub fn resolve(&mut self, name: Symbol) -> Option<Home> {
        let &(depth, Binding::Value(register) | Binding::Term(register)) = self.binders.get(&name)?.last()?;
        let between = &mut self.functions[depth..];
        let known = between.iter().rposition(|function| function.positions.contains_key(&name));
        let mut home = known.map_or(Home::Register(register), |at| Home::Captured(between[at].positions[&name]));
        for function in &mut between[known.map_or(0, |at| at + 1)..] {
            let position = function.list.len() as u32;
            function.list.push((name, home));
            function.positions.insert(name, position);
            home = Home::Captured(position);
            self.captures += 1;
        }
        Some(home)
    }
}
