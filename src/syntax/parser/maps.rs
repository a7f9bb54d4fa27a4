//! Reads stores and environments: `{x ↦ 1}`, `x=1, y=2`, `σ[1/x]`, `Γ, x:int`.

use super::Parser;
use crate::syntax::grammar::MapSort;
use crate::syntax::{Kind, Map, MapKind, Mode, Parsed, SortId, SyntaxError, Term, computed};

/// What may stand between a key and its value.
const LINKS: [&str; 5] = ["↦", "=", ":", ":=", "→"];

impl<'a> Parser<'a> {
    fn map_sort(&self, sort: SortId) -> Parsed<&'a MapSort> {
        self.grammar.sort(sort).map().ok_or_else(|| self.unexpected("a map"))
    }

    pub(super) fn map(&mut self, sort: SortId) -> Parsed<Term> {
        let (shape, token) = (self.map_sort(sort)?, self.peek());
        let mut map = Term::Map(Map::default());
        match token.kind {
            Kind::Meta(_, own) if own == sort => map = self.leaf()?,
            _ if self.mode == Mode::Notation && self.eat("?") => return Ok(self.unknown()),
            _ if self.eat("∅") || self.eat("×") => {}
            _ if self.eat("{") => {
                if !self.eat("}") {
                    map = self.entries(map, shape, true)?;
                    self.expect("}")?;
                }
            }
            _ if self.starts_entry(0) => return self.entries(map, shape, shape.kind == MapKind::Store),
            // The map's own letter, as in `σ[1/x]`, names the empty one.
            Kind::Word(word) if self.grammar.metavariable(word.as_str()).is_some_and(|(_, own)| own == sort) => {
                self.at += 1;
            }
            _ if token.is("[") || self.mode == Mode::Notation && shape.kind != MapKind::Store => {}
            _ => return Err(self.unexpected(&self.grammar.sort(sort).a_noun())),
        }
        map = self.updates(map, sort)?;
        if shape.kind != MapKind::Store && self.starts_entry(1) && self.eat(",") {
            map = self.entries(map, shape, false)?;
        }
        Ok(map)
    }

    fn starts_entry(&self, ahead: usize) -> bool {
        matches!(self.look(ahead).kind, Kind::Word(_) | Kind::Meta(..) | Kind::Address(_))
            && LINKS.iter().any(|link| self.look(ahead + 1).is(link))
    }

    /// Reads `key ↦ value, …` on top of `map`. `distinct` refuses a key that comes twice.
    fn entries(&mut self, mut map: Term, shape: &MapSort, distinct: bool) -> Parsed<Term> {
        loop {
            let first = self.at;
            let key = self.term(shape.key)?;
            if distinct && map.as_map().is_some_and(|map| map.get(&key).is_some()) {
                let span = self.span(first, self.at);
                return Err(SyntaxError::new(format!("`{}` is given twice", span.of(self.text)), span));
            }
            if !LINKS.iter().any(|link| self.eat(link)) {
                return Err(self.unexpected(if shape.kind == MapKind::Store { "`=` or `↦`" } else { "`:`" }));
            }
            let ctor = if shape.kind == MapKind::Store { computed::UPDATE } else { computed::EXTEND };
            let value = self.term(shape.value)?;
            map = self.update(map, ctor, key, value)?;
            let is_store = shape.kind == MapKind::Store;
            let separated = self.peek().is(",") || is_store && self.peek().is(";");
            if separated && (self.starts_entry(1) || self.look(1).kind == Kind::End || self.look(1).is("}")) {
                self.at += 1;
            }
            if !self.starts_entry(0) || !separated && !is_store {
                return Ok(map);
            }
        }
    }

    /// Reads any number of `[value/key]` and `[key ↦ value]`.
    pub(super) fn updates(&mut self, mut map: Term, sort: SortId) -> Parsed<Term> {
        let shape = self.map_sort(sort)?;
        while self.peek().is("[") {
            let over = self.encloses_stroke();
            self.at += 1;
            while over && !self.peek().is("]") {
                let value = self.term(shape.value)?;
                if self.peek().kind != Kind::Over {
                    return Err(self.unexpected("`/`"));
                }
                self.at += 1;
                let key = self.term(shape.key)?;
                map = self.update(map, computed::UPDATE_OVER, key, value)?;
                self.eat(",");
            }
            if !self.peek().is("]") {
                map = self.entries(map, shape, false)?;
            }
            self.expect("]")?;
        }
        Ok(map)
    }

    /// In a rule the update is left to be computed.
    fn update(&self, map: Term, ctor: crate::syntax::Ctor, key: Term, value: Term) -> Parsed<Term> {
        match map {
            Term::Map(mut map) if self.mode != Mode::Rule => {
                map.insert(key, value);
                Ok(Term::Map(map))
            }
            _ if map.size() as usize > 2 * super::SHALLOW => Err(self.unexpected("fewer updates")),
            _ if ctor == computed::UPDATE_OVER => Ok(self.grammar.node(ctor, [map, value, key])),
            _ => Ok(self.grammar.node(ctor, [map, key, value])),
        }
    }
}
