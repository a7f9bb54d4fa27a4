//! Reads substitutions: `{v/x}e`, `e[v/x]`, `[x ↦ v]e` and `θT`.

use super::Parser;
use crate::sorting::Sorting;
use crate::syntax::form::Item;
use crate::syntax::table::Table;
use crate::syntax::{Kind, Map, Parsed, SortId, SortKind, Symbol, Term, computed};

impl Parser<'_> {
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

    /// Whether `[x ↦` is at the cursor, and is no part of a production.
    fn encloses_arrow(&self) -> bool {
        let starts_so = |form: &crate::syntax::Form| {
            let is =
                |at: usize, text| matches!(form.items.get(at), Some((Item::Token(own), _)) if own.as_str() == text);
            let is_map = |at: usize| form.sort_at(at).is_some_and(|sort| self.grammar.sort(sort).map().is_some());
            (0..form.items.len()).any(|at| is(at, "[") && (is(at + 2, "↦") || is_map(at + 1)))
        };
        self.peek().is("[")
            && self.variable_sort(1).is_some()
            && self.look(2).is("↦")
            && !self.grammar.ctors().any(|ctor| starts_so(&self.grammar.production(ctor).form))
    }

    /// The sort of the variable `ahead`, if it is one.
    fn variable_sort(&self, ahead: usize) -> Option<SortId> {
        let is_variable = |sort: &SortId| self.grammar.sort(*sort).kind == SortKind::Variable;
        match self.look(ahead).kind {
            Kind::Meta(_, sort) => Some(sort).filter(is_variable),
            Kind::Word(word) if self.grammar.is_constant(word) => self.grammar.sort_ids().find(is_variable),
            _ => None,
        }
    }

    /// Whether a substitution in brackets stands before a term of `sort`. Before no map, the same brackets are a map.
    pub(super) fn starts_substitution(&self, sort: SortId) -> bool {
        let is_bracket = self.peek().is("{") || self.peek().is("[");
        if !(is_bracket && self.encloses_stroke() || self.encloses_arrow()) {
            return false;
        }
        let mut body = self.after_group(0);
        while self.look(body).is("[") || self.look(body).is("{") {
            body = self.after_group(body);
        }
        let is_map =
            |token: crate::syntax::Token| matches!(token.kind, Kind::Meta(_, own) if own == sort) || token.is("(");
        self.grammar.sort(sort).map().is_none() || is_map(self.look(body))
    }

    /// Reads a substitution in brackets, and the term of `sort` after it.
    pub(super) fn substitution_before(&mut self, sort: SortId) -> Parsed<Term> {
        let (grammar, has_stroke) = (self.grammar, self.encloses_stroke());
        let pairs = self.replacements()?;
        let body = self.tight(sort)?;
        Ok(match only_pair(&pairs) {
            Some([name, value]) if has_stroke => grammar.node(computed::SUBSTITUTE_BEFORE, [value, name, body]),
            Some([name, value]) => grammar.node(computed::SUBSTITUTE_ARROW, [name, value, body]),
            None => self.substitute_all(pairs, body),
        })
    }

    /// Reads what may follow a finished term: `[v/x]`, or `++` and `∪` after a sequence.
    pub(super) fn substitutions_after(&mut self, mut body: Term) -> Parsed<Term> {
        for _ in 0..super::SHALLOW {
            if !(self.peek().is("[") && self.encloses_stroke() || self.touches_last(0) && self.encloses_arrow()) {
                break;
            }
            let pairs = self.replacements()?;
            body = match only_pair(&pairs) {
                Some([name, value]) => self.grammar.node(computed::SUBSTITUTE_AFTER, [body, value, name]),
                None => self.substitute_all(pairs, body),
            };
        }
        let sort = self.grammar.whole(self.sort_given(&body));
        if self.grammar.sort(sort).sequence().is_none() {
            return Ok(body);
        }
        for (sign, ctor) in [("++", computed::APPEND), ("∪", computed::UNION)] {
            let is_own = self.table.states[Table::continuation(self.family(sort))].key(Symbol::new(sign)).is_some();
            if !is_own && self.eat(sign) {
                return Ok(self.grammar.node(ctor, [body, self.term(sort)?]));
            }
        }
        Ok(body)
    }

    fn substitute_all(&self, pairs: Term, body: Term) -> Term {
        let map = self.grammar.node(computed::UPDATE_EACH, [Term::Map(Map::default()), pairs]);
        self.grammar.node(computed::SUBSTITUTE_ALL, [map, body])
    }

    /// Reads `[value/variable, …]`, the same in braces, or `[variable ↦ value, …]`, as a list of pairs.
    fn replacements(&mut self) -> Parsed<Term> {
        let (has_stroke, closer) = (self.encloses_stroke(), if self.peek().is("{") { "}" } else { "]" });
        self.at += 1;
        let pair = |parser: &mut Self| if has_stroke { parser.value_over_name() } else { parser.name_to_value() };
        let pairs = self.list_of(computed::PAIR, |parser| pair(parser).map(Vec::from), |_| true)?;
        self.expect(closer)?;
        Ok(pairs)
    }

    fn value_over_name(&mut self) -> Parsed<[Term; 2]> {
        let mut stroke = 0;
        while !matches!(self.look(stroke).kind, Kind::Over | Kind::End) {
            stroke = self.after_group(stroke);
        }
        let variables = self.variable_sort(stroke + 1);
        let value = self.value_for(variables, |parser| parser.peek().kind == Kind::Over)?;
        let Some(variables) = variables else { return Err(self.unexpected("`/` and a variable")) };
        self.at += 1;
        Ok([self.variable_of(variables)?, value])
    }

    fn name_to_value(&mut self) -> Parsed<[Term; 2]> {
        let variables = self.variable_sort(0).ok_or_else(|| self.unexpected("a variable"))?;
        let name = self.variable_of(variables)?;
        self.expect("↦")?;
        Ok([name, self.value_for(Some(variables), |parser| parser.peek().is("]") || parser.peek().is(","))?])
    }

    fn variable_of(&mut self, sort: SortId) -> Parsed<Term> {
        self.leaf().map(|name| self.grammar.in_space_of(sort, name))
    }

    /// Reads what replaces a variable. The sorts that the variable stands for are tried first.
    fn value_for(&mut self, variables: Option<SortId>, is_over: fn(&Self) -> bool) -> Parsed<Term> {
        let grammar = self.grammar;
        let mut sorts: Vec<SortId> =
            grammar.sort_ids().filter(|&sort| grammar.sort(sort).kind == SortKind::Phrase).collect();
        sorts.order_by_key(|&sort| !variables.is_some_and(|own| grammar.is_within(own, sort)));
        // A variable that stands for no phrase is replaced by another.
        if let Some(own) = variables.filter(|&own| sorts.iter().all(|&sort| !grammar.is_within(own, sort))) {
            sorts.insert(0, own);
        }
        self.term_among(sorts, "a term to substitute", is_over)
    }

    /// Whether a substitution that has a name, as `θ`, is applied to what follows it.
    pub(super) fn starts_application(&self, sort: SortId) -> bool {
        let is_substitution = |own: SortId| own != sort && self.grammar.is_substitution(own);
        matches!(self.peek().kind, Kind::Meta(_, own) if is_substitution(own))
            && (matches!(self.look(1).kind, Kind::Meta(..)) || self.look(1).is("("))
    }

    pub(super) fn application(&mut self, sort: SortId) -> Parsed<Term> {
        let substitution = self.leaf()?;
        Ok(self.grammar.node(computed::SUBSTITUTE_ALL, [substitution, self.tight(sort)?]))
    }
}

/// The variable and the value of a list of one pair.
fn only_pair(pairs: &Term) -> Option<[Term; 2]> {
    match (pairs.ctor(), pairs.children()) {
        (Some(computed::PAIR), [name, value, Term::Atom(..)]) => Some([name.clone(), value.clone()]),
        _ => None,
    }
}
