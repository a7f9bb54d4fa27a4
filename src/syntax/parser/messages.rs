//! Says why the parser stopped: what it was reading, what it expected, and where that began.

use super::{Frame, Operand, Parser};
use crate::syntax::form::{Form, Item};
use crate::syntax::grammar::Case;
use crate::syntax::table::{Build, Table};
use crate::syntax::{Kind, Mode, SortId, Span, SyntaxError, position};

impl Parser<'_> {
    /// A stretch of the text between backquotes, cut short if it is long.
    fn quote(&self, span: Span) -> String {
        let text = span.of(self.text);
        let shown = text.chars().take_while(|&character| character != '\n' && character != '\r').take(40);
        let line = &text[..shown.map(char::len_utf8).sum()];
        match line.chars().next() {
            Some(first) if first.is_control() => format!("the character U+{:04X}", u32::from(first)),
            _ => ["`", line, if line.len() < text.len() { " …`" } else { "`" }].concat(),
        }
    }

    fn found(&self) -> String {
        let token = self.tokens[self.at.min(self.tokens.len() - 1)];
        match (token.kind, self.mode) {
            (Kind::End, Mode::Program) => "the end of the program".to_owned(),
            (Kind::End, _) => "the end of the text".to_owned(),
            _ => self.quote(token.span),
        }
    }

    pub fn unexpected(&self, expected: &str) -> Box<SyntaxError> {
        let token = self.peek();
        let message = match (token.kind, self.mode) {
            (Kind::Word(word), Mode::Rule) => format!("`{word}` is not a metavariable or a keyword of this language"),
            _ => ["expected ", expected, ", but found ", &self.found()].concat(),
        };
        SyntaxError::new(message, token.span)
    }

    /// For a token after a complete term.
    pub(super) fn leftover(&self) -> Box<SyntaxError> {
        let token = self.peek();
        if matches!((token.kind, self.mode), (Kind::Word(_), Mode::Rule)) {
            return self.unexpected("the end");
        }
        let closes = |entry: &&crate::syntax::table::Entry| {
            let mut later = entry.form.items.iter().skip(1);
            matches!(entry.form.items[0].0, Item::Token(_))
                && later.any(|(item, _)| matches!(item, Item::Token(own) if Some(*own) == token.key()))
        };
        let is_operator =
            self.grammar.sort_ids().any(|sort| self.key_edge(&self.table.states[Table::continuation(sort)]).is_some());
        let opener = self.table.entries.iter().find(closes).and_then(|entry| entry.form.tokens().next());
        let is_word_or_bracket = token.span.of(self.text).starts_with(|c: char| c.is_alphabetic() || ")]}".contains(c));
        let message = match opener.filter(|_| is_word_or_bracket && !is_operator) {
            Some(opener) => format!("this {} has no `{opener}` before it", self.found()),
            None => format!("{} cannot continue what stands before it", self.found()),
        };
        SyntaxError::new(message, token.span)
    }

    pub(super) fn chained(&self) -> Box<SyntaxError> {
        let message = format!(
            "{} follows an operator of the same strength, and neither groups first; add parentheses",
            self.found()
        );
        SyntaxError::new(message, self.peek().span)
    }

    /// For a frame that can neither go on nor finish.
    pub(super) fn stopped(&self, frame: &Frame, parent: Option<&Frame>) -> Box<SyntaxError> {
        let state = &self.table.states[frame.state];
        let is_fresh = frame.state == Table::start(frame.family);
        let mut wanted = Vec::new();
        if is_fresh {
            wanted.push(self.grammar.sort(frame.sort).a_noun());
        } else {
            wanted.extend(state.keys.iter().map(|(key, _)| format!("`{key}`")));
            wanted.extend(state.holes.iter().map(|hole| self.grammar.sort(hole.sort).a_noun()));
        }
        let mut error = self.unexpected(&wanted.join(" or "));
        let is_keyword = self.peek().key().is_some() && self.peek().span.of(self.text).starts_with(char::is_alphabetic);
        if is_fresh && is_keyword && self.grammar.sort(frame.sort).lexical().is_some() {
            error.notes.push(format!("{} is a keyword, so it cannot be a name", self.found()));
        }
        let Some(open) = (if is_fresh { parent } else { Some(frame) }) else { return error };
        let entry = self.table.entry_at(open.state);
        let first = self.tokens[open.first].span;
        if !matches!(entry.build, Build::Same) || entry.form.items.len() == 1 {
            error.message += &format!(", while reading `{}`", entry.form);
            if matches!(entry.form.items[0].0, Item::Token(_)) {
                error.related = Some((first, format!("this {} is not finished", self.quote(first))));
            }
        }
        if let Some(opener) = self.unclosed().filter(|opener| opener.start >= first.start && !is_fresh) {
            let (quoted, (line, column, _)) = (self.quote(opener), position(self.text, opener.start));
            let at = if self.mode == Mode::Program { format!(" at {line}:{column}") } else { String::new() };
            error.message += &format!("; the {quoted}{at} is never closed");
            error.related = Some((opener, format!("this {quoted} is still open")));
        }
        error
    }

    /// The innermost bracket that is open at the cursor, if the text has too few closers of its kind.
    fn unclosed(&self) -> Option<Span> {
        let (spellings, mut depth) = (&self.grammar.spellings, 0);
        let opener = self.tokens[..self.at].iter().rev().find(|token| {
            depth += spellings.depth_change(token);
            depth > 0
        })?;
        let count = |key| self.tokens.iter().filter(|token| token.key() == key).count();
        (count(opener.key()) > count(spellings.closer_of(opener.key()?))).then_some(opener.span)
    }

    pub(super) fn wrong_case(&self, name: &Operand, sort: SortId, case: Case) -> Box<SyntaxError> {
        let span = self.span(name.first, name.end);
        let letter = if case == Case::Capital { "a capital" } else { "a small letter" };
        let (noun, found) = (self.grammar.sort(sort).a_noun(), self.quote(span));
        let mut error = SyntaxError::new(format!("{noun} starts with {letter}, and {found} does not"), span);
        error.reached = self.peek().span.start;
        error
    }

    pub(super) fn wrong_sort(&self, operand: &Operand, sort: SortId, within: Option<&Form>) -> Box<SyntaxError> {
        let (grammar, span) = (self.grammar, self.span(operand.first, operand.end));
        let (wanted, found) = (grammar.sort(sort), grammar.sort(grammar.sort_of(&operand.term)));
        let mut message = format!("expected {}, but {} is ", wanted.a_noun(), self.quote(span));
        message += &if grammar.whole(sort) == sort {
            found.a_noun()
        } else {
            format!("not one of the form `{}`", wanted.written.join("` or `"))
        };
        message.extend(within.map(|form| format!(", while reading `{form}`")));
        let mut error = SyntaxError::new(message, span);
        error.reached = self.peek().span.start;
        error
    }
}
