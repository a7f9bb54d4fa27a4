//! Numbers the named locations of a program, and carries a store between the rules' form and the interpreters'.

use rustc_hash::FxHashMap;

use super::machine::{Register, Value};
use crate::syntax::{Grammar, Map, Origin, Symbol, Term};

/// L2's locations or IMP's variables.
#[derive(Default)]
pub struct Locations {
    names: Vec<Symbol>,
    registers: FxHashMap<Symbol, Register>,
    /// How the store's keys are made: IMP's are variables, and L2's are names.
    are_variables: bool,
}

impl Locations {
    pub fn of_variables() -> Self {
        Locations { are_variables: true, ..Locations::default() }
    }

    pub fn register(&mut self, name: Symbol) -> Register {
        *self.registers.entry(name).or_insert_with(|| {
            self.names.push(name);
            Register(self.names.len() as u32 - 1)
        })
    }

    pub fn count(&self) -> usize {
        self.names.len()
    }

    pub fn keys(&self) -> impl Iterator<Item = Term> {
        let key = if self.are_variables { Term::Variable } else { Term::Name };
        self.names.iter().map(move |&name| key(name, Origin::NONE))
    }

    /// What each location holds in `store`, in the order of the registers.
    pub fn load(&self, grammar: &Grammar, store: &Map) -> Vec<Value> {
        let value = |key| store.get(&key).and_then(|term| Value::literal(grammar, term));
        self.keys().map(|key| value(key).unwrap_or(Value::Unset)).collect()
    }

    /// `store`, with each location that is set holding its value in `values`.
    pub fn save(&self, grammar: &Grammar, values: &[Value], mut store: Map) -> Map {
        for (key, value) in self.keys().zip(values) {
            if let Some(term) = value.as_literal(grammar).filter(|_| !matches!(value, Value::Unset)) {
                store.insert(key, term);
            }
        }
        store
    }
}
