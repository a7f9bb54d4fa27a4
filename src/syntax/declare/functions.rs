//! Reads `function` statements.

use super::{Declarations, Defined, Statement};
use crate::syntax::computed::ANY;
use crate::syntax::form::{Form, Item, is_word_part, is_word_start};
use crate::syntax::grammar::Production;
use crate::syntax::{Ctor, Function, Symbol};

const MOST_FUNCTIONS: usize = 200;

impl Declarations<'_> {
    pub(super) fn function(&mut self, statement: &Statement) -> Defined<()> {
        let usage = || statement.error("write this as `function FORM  gives METAVARIABLE`");
        let (text, result) = statement.keyword().1.rsplit_once(" gives ").ok_or_else(usage)?;
        let result = self.sort_named(result.trim(), statement)?;
        let is_name = |name: &str| {
            name.chars().all(|letter| is_word_part(letter) || letter == '-')
                && self.grammar.metavariable(name).is_none()
        };
        let (name, text) = match text.split_once(": ") {
            Some((name, text)) if !name.is_empty() && is_name(name) => (Some(Symbol::new(name)), text),
            _ => (None, text),
        };
        let mut form = Form::read(text.trim(), &self.grammar);
        // In `C(e)` the letter names the function, even if it is a metavariable too.
        if let [(first @ Item::Hole(..), _), (Item::Token(bracket), false), ..] = &mut form.items[..]
            && let Item::Hole(letter, _) = *first
            && ["(", "⟦", "["].contains(&bracket.as_str())
        {
            *first = Item::Token(letter);
        }
        let Some(first) = form.tokens().next().filter(|_| form.sort_at(0).is_none() || form.sort_at(1).is_none())
        else {
            return Err(statement.error("the form of a function needs a token in its first or second place"));
        };
        if form.items.len() > 32 || self.grammar.functions.len() >= MOST_FUNCTIONS {
            return Err(statement.error("this language has too many functions, or this one is too long"));
        }
        form.open_left = form.sort_at(0).is_some();
        form.open_right = form.sort_at(form.items.len() - 1).is_some();
        let word = form.tokens().find(|token| token.as_str().starts_with(is_word_start));
        let name = name.or(word).unwrap_or(first);
        self.add_function(name, Production::new(ANY, form), result);
        Ok(())
    }

    /// A function that is there already keeps its place.
    fn add_function(&mut self, name: Symbol, production: Production, result: crate::syntax::SortId) {
        let grammar = &mut self.grammar;
        let same = grammar.functions.iter().position(|function| {
            let old = grammar.production(function.ctor);
            old.shape == production.shape && old.holes == production.holes
        });
        match same {
            Some(index) => grammar.functions[index] = Function { name, result, ..grammar.functions[index] },
            None => {
                grammar.functions.push(Function { name, ctor: Ctor(grammar.productions.len() as u16), result });
                grammar.productions.push(production);
            }
        }
    }
}
