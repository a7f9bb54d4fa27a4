//! Reads what no production lists: metavariables, computed forms, type variables and `?`.

use super::Parser;
use crate::syntax::computed::{self, Primitive};
use crate::syntax::form::ATOM;
use crate::syntax::table::Table;
use crate::syntax::{Kind, Mode, Origin, Parsed, SortId, SortKind, Symbol, SyntaxError, Term};

impl Parser<'_> {
    pub(super) fn starts_special(&self, sort: SortId) -> bool {
        let (grammar, token) = (self.grammar, self.peek());
        let root = &self.table.states[Table::start(self.family(sort))];
        match (self.mode, token.kind) {
            (Mode::Rule, Kind::Meta(_, own)) if grammar.sort(own).map().is_some() => {
                own == sort || self.look(1).is("(") || self.look(1).is("[")
            }
            // One that can lead a longer form, as `x` leads `x := a`, is the table's to read.
            (Mode::Rule, Kind::Meta(_, own)) => {
                self.leaf_edge(root).is_none()
                    && (self.family(own) == self.family(sort) || grammar.is_within(own, sort))
            }
            (Mode::Rule, Kind::Hat(..)) => true,
            (Mode::Rule, _) => token.is("⟦") || token.is("{") && self.encloses_stroke(),
            (_, Kind::Word(_)) => grammar.types == Some(grammar.whole(sort)) && self.key_edge(root).is_none(),
            _ => token.is("?") || grammar.sort(sort).map().is_some(),
        }
    }

    pub(super) fn special(&mut self, sort: SortId) -> Parsed<Option<Term>> {
        if !self.starts_special(sort) {
            return Ok(None);
        }
        let (grammar, token) = (self.grammar, self.peek());
        Ok(Some(match token.kind {
            Kind::Meta(_, own) if grammar.sort(own).map().is_some() => self.lookup(own)?,
            Kind::Meta(..) => self.leaf()?,
            Kind::Hat(name, own) => {
                self.at += 1;
                grammar.node(computed::HAT, [Term::Meta(self.meta(name, own), Origin::NONE)])
            }
            Kind::Word(name) => {
                self.at += 1;
                Term::Name(name, Origin::NONE)
            }
            _ if self.eat("?") => self.unknown(),
            _ if self.eat("⟦") => {
                let inner = self.calculation(0)?;
                self.expect("⟧")?;
                grammar.node(computed::CALCULATE, [inner])
            }
            _ => {
                let (replacement, variable) = self.replacement("}")?;
                grammar.node(computed::SUBSTITUTE_BEFORE, [replacement, variable, self.phrase(sort, ATOM)?])
            }
        }))
    }

    pub(super) fn unknown(&mut self) -> Term {
        let (next, last) = (self.peek().span, self.tokens[self.at.saturating_sub(1)]);
        if let Some(names) = &mut self.unknown_names {
            let word = next.of(self.text);
            let is_name = last.is("?") && last.span.end == next.start && word.starts_with(char::is_alphanumeric);
            // A reading that was given up may have left names behind.
            names.truncate(self.unknowns as usize);
            names.push(if is_name { word.to_owned() } else { String::new() });
            self.at += usize::from(is_name);
        }
        self.unknowns += 1;
        Term::Unknown(self.unknowns)
    }

    /// Whether the bracket at the cursor holds `value/name`.
    pub(super) fn encloses_stroke(&self) -> bool {
        let mut depth = 0;
        for token in &self.tokens[self.at..] {
            depth += i32::from(token.is("{") || token.is("[")) - i32::from(token.is("}") || token.is("]"));
            if depth <= 0 || depth == 1 && token.kind == Kind::Over {
                return depth == 1;
            }
        }
        false
    }

    /// Reads `[value/variable]` or `{value/variable}`.
    fn replacement(&mut self, closer: &str) -> Parsed<(Term, Term)> {
        let (grammar, start) = (self.grammar, self.at + 1);
        let (mut furthest, families) = (None, grammar.sort_ids().filter(|&sort| grammar.sort(sort).family == sort));
        // The family is that of the variable's occurrences.
        for sort in families.filter(|&sort| grammar.sort(sort).kind == SortKind::Phrase) {
            self.at = start;
            if !self.can_start(sort) {
                continue;
            }
            match (self.phrase(sort, 0), self.peek().kind, self.look(1).kind) {
                (Ok(value), Kind::Over, Kind::Meta(_, own)) if grammar.sort(own).kind == SortKind::Variable => {
                    self.at += 1;
                    let variable = self.leaf()?;
                    return self.expect(closer).map(|()| (value, variable));
                }
                (Ok(_), ..) => furthest = Some(SyntaxError::furthest(furthest, self.unexpected("`/` and a variable"))),
                (Err(error), ..) => return Err(SyntaxError::furthest(furthest, error)),
            }
        }
        Err(furthest.unwrap_or_else(|| self.unexpected("a term to substitute")))
    }

    pub(super) fn substitutions_after(&mut self, mut body: Term) -> Parsed<Term> {
        for _ in 0..super::SHALLOW {
            if !(self.peek().is("[") && self.encloses_stroke()) {
                break;
            }
            let (replacement, variable) = self.replacement("]")?;
            body = self.grammar.node(computed::SUBSTITUTE_AFTER, [body, replacement, variable]);
        }
        Ok(body)
    }

    /// Reads `σ(x)`.
    fn lookup(&mut self, sort: SortId) -> Parsed<Term> {
        let key_sort = self.grammar.sort(sort).map().map_or(sort, |map| map.key);
        let map = self.leaf().and_then(|map| self.updates(map, sort))?;
        self.expect("(")?;
        let key = self.term(key_sort)?;
        self.expect(")")?;
        Ok(self.grammar.node(computed::LOOKUP, [map, key]))
    }

    /// The operator at the cursor, as a term, and its level.
    fn primitive(&mut self) -> Option<(Term, Option<Primitive>)> {
        match self.peek().kind {
            Kind::Meta(name, sort) if self.grammar.sort(sort).kind == SortKind::Operator => {
                Some((Term::Meta(self.meta(name, sort), Origin::NONE), None))
            }
            Kind::Key(key) | Kind::Word(key) => {
                let primitive = Primitive::named(key.as_str())?;
                let typed = Symbol::new(self.peek().span.of(self.text));
                let name = if Primitive::named(typed.as_str()) == Some(primitive) { typed } else { key };
                Some((Term::Name(name, Origin::NONE), Some(primitive)))
            }
            _ => None,
        }
    }

    /// Reads arithmetic and logic with no operator below `level`. It is the same in every language.
    fn calculation(&mut self, level: u8) -> Parsed<Term> {
        self.nested(|parser| {
            let mut left = parser.calculation_operand()?;
            while let Some((operator, primitive)) = parser.primitive() {
                let own = primitive.unwrap_or(Primitive::Add).level();
                if own < level || primitive == Some(Primitive::Not) || left.size() as usize > super::SHALLOW {
                    break;
                }
                parser.at += 1;
                left = parser.grammar.node(computed::BINARY, [left, operator, parser.calculation(own + 1)?]);
            }
            Ok(left)
        })
    }

    fn calculation_operand(&mut self) -> Parsed<Term> {
        let grammar = self.grammar;
        match self.peek().kind {
            Kind::Meta(_, sort) if grammar.sort(sort).map().is_some() => return self.lookup(sort),
            Kind::Meta(_, sort) if grammar.sort(sort).kind != SortKind::Operator => return self.leaf(),
            Kind::Integer => return self.leaf(),
            _ if self.is_negative_number() => return self.leaf(),
            _ => {}
        }
        if self.eat("(") {
            let inner = self.calculation(0)?;
            return self.expect(")").map(|()| inner);
        }
        for truth in grammar.truth.iter().flatten() {
            if truth.ctor().is_some_and(|ctor| self.eat(grammar.shape(ctor))) {
                return Ok(truth.clone());
            }
        }
        let (operator, level) = match self.primitive() {
            Some((operator, Some(Primitive::Not))) => (operator, Primitive::Not.level()),
            Some((operator, None | Some(Primitive::Subtract))) => (operator, u8::MAX),
            _ => return Err(self.unexpected("a number, a truth value or a metavariable")),
        };
        self.at += 1;
        Ok(grammar.node(computed::UNARY, [operator, self.calculation(level)?]))
    }
}
