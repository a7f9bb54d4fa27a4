//! Reads stores and environments: `{x ↦ 1}`, `x=1, y=2`, `σ[1/x]`, `Γ, x:int`.

use super::Parser;
use crate::syntax::grammar::{EntryForm, MapSort};
use crate::syntax::index::DOTS;
use crate::syntax::{Kind, Map, MapKind, Mode, Parsed, SortId, Symbol, SyntaxError, Term, computed};

/// What may stand between a key and its value.
const LINKS: [&str; 5] = ["↦", "=", ":", ":=", "→"];

/// The maps that a text may call by a name, such as `σ` or `s1`.
#[derive(Clone, Debug, Default)]
pub struct MapNames {
    /// The map of each sort that a program starts with.
    starts: Vec<(SortId, Term)>,
    defined: Map,
}

impl MapNames {
    pub fn start(&mut self, sort: SortId, term: Term) {
        self.starts.extend(term.as_map().is_some().then_some((sort, term)));
    }

    /// False if the name has a meaning already.
    pub fn define(&mut self, name: Symbol, map: Term) -> bool {
        let is_new = self.defined.get(&Term::variable(name)).is_none();
        self.defined.insert(Term::variable(name), map);
        is_new
    }

    /// A name that is not defined is that of the starting map, unless a prime or a number other than 0 marks it as later.
    fn get(&self, name: Symbol, sort: SortId) -> Option<Term> {
        let is_first = name.as_str().trim_end_matches(['0', '_']).ends_with(char::is_alphabetic);
        let start = self.starts.iter().find(|(own, _)| *own == sort).map(|(_, map)| map.clone());
        let start = is_first.then(|| start.unwrap_or_else(|| Term::Map(Map::default())));
        self.defined.get(&Term::variable(name)).cloned().or(start)
    }
}

impl<'a> Parser<'a> {
    fn map_sort(&self, sort: SortId) -> Parsed<&'a MapSort> {
        self.grammar.sort(sort).map().ok_or_else(|| self.unexpected("a map"))
    }

    pub(super) fn map(&mut self, sort: SortId) -> Parsed<Term> {
        let (shape, token) = (self.map_sort(sort)?, self.peek());
        let mut map = Term::Map(Map::default());
        let computed = if self.mode == Mode::Rule { self.special(sort)? } else { None };
        match token.kind {
            _ if let Some(computed) = computed => map = computed,
            Kind::Meta(_, own) if own == sort => map = self.leaf()?,
            _ if self.mode == Mode::Notation && self.eat("?") => map = self.unknown(),
            _ if self.eat("∅") || self.eat("×") => {}
            _ if self.eat("{") => {
                if !self.eat("}") {
                    map = self.entries(map, shape, true)?;
                    self.expect("}")?;
                }
            }
            _ if self.starts_entry(shape, 0) && !self.names_map(sort) => {
                return self.entries(map, shape, shape.kind == MapKind::Store);
            }
            Kind::Word(word) if self.maps.is_some() => {
                let name = self.grammar.metavariable(word.as_str()).map_or(word, |(name, _)| name);
                map = self.maps.as_ref().and_then(|maps| maps.get(name, sort)).unwrap_or_else(|| self.unknown());
                self.at += 1;
            }
            // The map's own letter, as in `σ[1/x]`, names the empty one.
            Kind::Word(word) if self.grammar.metavariable(word.as_str()).is_some_and(|(_, own)| own == sort) => {
                self.at += 1;
            }
            _ if token.is("[") || self.mode == Mode::Notation && shape.kind != MapKind::Store => {}
            _ => return Err(self.unexpected(&self.grammar.sort(sort).a_noun())),
        }
        map = self.updates(map, sort)?;
        if shape.kind != MapKind::Store && self.starts_entry(shape, 1) && self.eat(",") {
            map = self.entries(map, shape, false)?;
        }
        Ok(map)
    }

    /// Whether the word at the cursor is the name of a map, and so no entry with no value.
    fn names_map(&self, sort: SortId) -> bool {
        let Kind::Word(word) = self.peek().kind else { return false };
        let is_defined = self.maps.as_ref().is_some_and(|maps| maps.defined.get(&Term::variable(word)).is_some());
        let is_letter = self.grammar.metavariable(word.as_str()).is_some_and(|(_, own)| own == sort);
        (is_defined || is_letter) && !self.has_link(0)
    }

    /// Whether one of the usual signs follows the token `ahead`.
    fn has_link(&self, ahead: usize) -> bool {
        LINKS.iter().any(|link| self.look(ahead + 1).is(link))
    }

    pub(super) fn starts_entry(&self, shape: &MapSort, ahead: usize) -> bool {
        matches!(self.look(ahead).kind, Kind::Word(_) | Kind::Meta(..) | Kind::Address(_)) && self.has_link(ahead)
            || self.other_entry(shape, ahead).is_some()
    }

    /// The kind of entry that starts `ahead`, if it is another than `x : T`.
    fn other_entry(&self, shape: &MapSort, ahead: usize) -> Option<EntryForm> {
        let is_key = |form: &&EntryForm| match self.look(ahead).kind {
            Kind::Meta(_, own) => self.grammar.is_within(own, form.key),
            Kind::Word(_) | Kind::Address(_) => self.mode != Mode::Rule,
            _ => false,
        };
        let forms = || shape.other_entries.iter().filter(is_key);
        let signed = forms().find(|form| form.value.is_some_and(|(sign, _)| self.is_token(ahead + 1, sign)));
        signed.or_else(|| forms().find(|form| form.value.is_none() && !self.has_link(ahead))).copied()
    }

    /// Reads the `x : T` or `X <: T` of a side condition, as an entry of any sort of maps.
    pub fn entry(&mut self) -> Parsed<(Term, Term)> {
        let shapes: Vec<&MapSort> = self.grammar.sorts.iter().filter_map(|sort| sort.map()).collect();
        self.first_of(shapes.len(), |parser, index| match parser.entry_of(shapes[index])? {
            (key, Some(value)) => Ok((key, value)),
            (_, None) => Err(parser.unexpected("`:`")),
        })
    }

    /// Reads a key, and its value if the entry has one.
    fn entry_of(&mut self, shape: &MapSort) -> Parsed<(Term, Option<Term>)> {
        let Some(form) = self.other_entry(shape, 0) else { return self.usual_entry(shape) };
        // Two kinds may have one sign, as `x : T` and `X : K` do.
        self.first_of(2, |parser, reading| match (reading, form.value) {
            (0, None) => Ok((parser.term(form.key)?, None)),
            (0, Some((sign, value))) => {
                let key = parser.term(form.key)?;
                parser.expect(sign.as_str())?;
                Ok((key, Some(parser.term(value)?)))
            }
            _ => parser.usual_entry(shape),
        })
    }

    fn usual_entry(&mut self, shape: &MapSort) -> Parsed<(Term, Option<Term>)> {
        let key = self.key(shape)?;
        if shape.value == computed::ANY || !LINKS.iter().any(|link| self.eat(link)) {
            return Err(self.unexpected(if shape.kind == MapKind::Store { "`=` or `↦`" } else { "`:`" }));
        }
        Ok((key, Some(self.term(shape.value)?)))
    }

    /// In a rule, a metavariable's sort says which kind of entry it is the key of.
    fn key(&mut self, shape: &MapSort) -> Parsed<Term> {
        let sorts = [shape.key].into_iter().chain(shape.other_entries.iter().map(|form| form.key));
        let own = match self.peek().kind {
            Kind::Meta(_, own) => sorts.into_iter().find(|&sort| self.grammar.is_within(own, sort)),
            _ => None,
        };
        self.term(own.unwrap_or(shape.key))
    }

    /// Reads `σ(x)`.
    pub(super) fn lookup(&mut self, sort: SortId) -> Parsed<Term> {
        let map = self.leaf().and_then(|map| self.updates(map, sort))?;
        self.expect("(")?;
        let key = self.key(self.map_sort(sort)?)?;
        self.expect(")")?;
        Ok(self.grammar.node(computed::LOOKUP, [map, key]))
    }

    /// Reads `key ↦ value, …` on top of `map`. `distinct` refuses a key that comes twice.
    fn entries(&mut self, mut map: Term, shape: &MapSort, distinct: bool) -> Parsed<Term> {
        let (start, below) = (self.at, map.clone());
        loop {
            let first = self.at;
            let (key, value) = self.entry_of(shape)?;
            if distinct && map.as_map().is_some_and(|map| map.get(&key).is_some()) {
                let span = self.span(first, first + 1);
                return Err(SyntaxError::new(format!("`{}` is given twice", span.of(self.text)), span));
            }
            let ctor = match value {
                None => computed::DECLARE,
                Some(_) if shape.has_braces => computed::UPDATE,
                Some(_) => computed::EXTEND,
            };
            map = self.update(map, ctor, key, value.unwrap_or_else(|| self.grammar.node(computed::DECLARED, [])))?;
            if self.mode == Mode::Rule && self.peek().is(",") && self.look(1).is(DOTS) {
                self.at = start;
                return self.ranged_entries(below, shape);
            }
            let is_store = shape.kind == MapKind::Store;
            let separated = self.peek().is(",") || is_store && self.peek().is(";");
            if separated && (self.starts_entry(shape, 1) || self.look(1).kind == Kind::End || self.look(1).is("}")) {
                self.at += 1;
            }
            if !self.starts_entry(shape, 0) || !separated && !is_store {
                return Ok(map);
            }
        }
    }

    /// Reads entries that have a range among them, as `x1:T1, …, xn:Tn` does, on top of `map`.
    fn ranged_entries(&mut self, map: Term, shape: &MapSort) -> Parsed<Term> {
        let grammar = self.grammar;
        let entry = |parser: &mut Self| {
            let (key, value) = parser.entry_of(shape)?;
            Ok(vec![key, value.unwrap_or_else(|| grammar.node(computed::DECLARED, []))])
        };
        let pairs = self.list_of(computed::PAIR, entry, |parser| parser.starts_entry(shape, 0))?;
        Ok(grammar.node(computed::UPDATE_EACH, [map, pairs]))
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
                map = self.entries(map, &MapSort { has_braces: true, ..shape.clone() }, false)?;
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
            Term::Unknown(..) => Ok(map),
            _ if map.size() as usize > 2 * super::SHALLOW => Err(self.unexpected("fewer updates")),
            _ if ctor == computed::DECLARE => Ok(self.grammar.node(ctor, [map, key])),
            _ if ctor == computed::UPDATE_OVER => Ok(self.grammar.node(ctor, [map, value, key])),
            _ => Ok(self.grammar.node(ctor, [map, key, value])),
        }
    }
}
