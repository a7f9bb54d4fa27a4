//! Reads the inside of `⟦ ⟧`.

use super::Parser;
use crate::syntax::computed::{self, Primitive};
use crate::syntax::{Kind, Origin, Parsed, SortKind, Symbol, Term};

impl Parser<'_> {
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
    pub(super) fn calculation(&mut self, level: u8) -> Parsed<Term> {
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
        let calls = self.calls_here(|function| grammar.sort(function.result).map().is_none());
        match self.call_among(&calls) {
            Ok(call) => return Ok(call),
            Err(error) if !calls.is_empty() && matches!(self.peek().kind, Kind::Key(_)) && !self.peek().is("(") => {
                return Err(error);
            }
            Err(_) => {}
        }
        match self.peek().kind {
            _ if self.peek().is("|") => return self.length(),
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
