//! Reads the calls of declared functions, which may have any shape: `C(e)`, `𝒜⟦a⟧σ`, `S ∨ T`.

use super::Parser;
use crate::syntax::form::{Item, is_word_start};
use crate::syntax::table::Table;
use crate::syntax::{Function, Kind, Parsed, SortId, Symbol, Term, computed};

impl Parser<'_> {
    /// Reads a call of any function.
    pub fn call(&mut self) -> Parsed<Term> {
        self.call_among(&self.calls_here(|_| true))
    }

    /// The functions whose call may start at the cursor, where a term of `sort` is wanted. A keyword that starts a
    /// production is the production's.
    pub(super) fn calls_for(&self, sort: SortId) -> Vec<Function> {
        let grammar = self.grammar;
        let has_key = |root: usize, token: Symbol| self.table.states[root].key(grammar.vocabulary.key(token)).is_some();
        let is_taken = |function: &Function| match grammar.production(function.ctor).form.items[..] {
            [(Item::Token(word), _), ..] => {
                word.as_str().starts_with(is_word_start) && has_key(Table::start(self.family(sort)), word)
            }
            [_, (Item::Token(sign), _), ..] => has_key(Table::continuation(self.family(sort)), sign),
            _ => false,
        };
        self.calls_here(|function| self.may_stand(function.result, sort) && !is_taken(function))
    }

    pub(super) fn calls_here(&self, is_wanted: impl Fn(&Function) -> bool) -> Vec<Function> {
        let functions = self.grammar.functions.iter().copied();
        functions.filter(|function| self.starts_call(function, 0) && is_wanted(function)).collect()
    }

    pub(super) fn starts_call(&self, function: &Function, ahead: usize) -> bool {
        match self.grammar.production(function.ctor).form.items[..] {
            [(Item::Token(first), _), (Item::Token(second), _), ..] => {
                self.is_token(ahead, first) && self.is_token(ahead + 1, second)
            }
            [(Item::Token(first), _), ..] => self.is_token(ahead, first),
            [_, (Item::Token(sign), _), ..] => self.is_token(self.after_operand(ahead), sign),
            _ => false,
        }
    }

    /// Whether the token `ahead` is `wanted`, which a function's name may be though it is a metavariable too.
    pub(super) fn is_token(&self, ahead: usize, wanted: Symbol) -> bool {
        let (vocabulary, token) = (&self.grammar.vocabulary, self.look(ahead));
        match token.kind {
            Kind::Key(own) | Kind::Word(own) => vocabulary.key(own) == vocabulary.key(wanted),
            Kind::Meta(name, _) => name == wanted,
            Kind::Integer => token.span.of(self.text) == wanted.as_str(),
            Kind::Over => wanted.as_str() == "/",
            _ => false,
        }
    }

    /// How far ahead an operand ends that is a token or a group, with the groups that touch it, as `f(x)` is.
    fn after_operand(&self, mut ahead: usize) -> usize {
        ahead = self.after_group(ahead);
        while self.touches_last(ahead) && self.after_group(ahead) > ahead + 1 {
            ahead = self.after_group(ahead);
        }
        ahead
    }

    /// How far ahead the brackets close that open at `ahead`. Any other token is a group by itself.
    pub(super) fn after_group(&self, mut ahead: usize) -> usize {
        let mut depth = 0;
        loop {
            let token = self.look(ahead);
            match token.key().map(Symbol::as_str) {
                Some("(" | "[" | "{" | "⟦" | "⟨") => depth += 1,
                Some(")" | "]" | "}" | "⟧" | "⟩") => depth -= 1,
                _ => {}
            }
            ahead += 1;
            if depth <= 0 || token.kind == Kind::End {
                return ahead;
            }
        }
    }

    /// Whether no space stands before the token `ahead`.
    pub(super) fn touches_last(&self, ahead: usize) -> bool {
        let last = (self.at + ahead).checked_sub(1).and_then(|at| self.tokens.get(at));
        last.is_some_and(|last| last.span.end == self.look(ahead).span.start)
    }

    pub(super) fn call_among(&mut self, functions: &[Function]) -> Parsed<Term> {
        if functions.is_empty() {
            return Err(self.unexpected("a call of a declared function"));
        }
        self.first_of(functions.len(), |parser, index| parser.nested(|parser| parser.call_of(&functions[index])))
    }

    fn call_of(&mut self, function: &Function) -> Parsed<Term> {
        let (grammar, mut arguments) = (self.grammar, Vec::new());
        let items = &grammar.production(function.ctor).form.items;
        for (position, (item, _)) in items.iter().enumerate() {
            match (*item, items.get(position + 1)) {
                (Item::Token(token), _) if self.is_token(0, token) => self.at += 1,
                (Item::Token(token), _) => self.expect(token.as_str())?,
                (Item::Hole(_, sort), _) if position == 0 => arguments.push(self.first_operand(grammar.whole(sort))?),
                (Item::Hole(_, sort), Some((Item::Token(_), _))) => arguments.push(self.term(grammar.whole(sort))?),
                (Item::Hole(_, sort), _) => arguments.push(self.last_operand(grammar.whole(sort))?),
            }
        }
        Ok(grammar.node(computed::CALL, [grammar.node(function.ctor, arguments)]))
    }

    /// The sign after the operand is hidden meanwhile, or the same call would start again.
    fn first_operand(&mut self, sort: SortId) -> Parsed<Term> {
        let (tokens, end) = (self.tokens, self.at + self.after_operand(0));
        self.tokens = &tokens[..tokens.len().min(end + 1)];
        let operand = self.term(sort);
        self.tokens = tokens;
        operand
    }

    fn last_operand(&mut self, sort: SortId) -> Parsed<Term> {
        let first = self.at;
        let operand = super::Operand { term: self.tight(sort)?, first, end: self.at, role: super::run::Role::Child };
        self.check_sort(&operand, sort, None)?;
        Ok(operand.term)
    }
}
