//! Warns where a program's indentation or its braces say something other than its parse.

use super::{Frame, Operand, Parser};
use crate::syntax::form::{Form, Item};
use crate::syntax::{Mode, Term, Token};

/// More would only bury the first.
const MOST_WARNINGS: usize = 20;

impl Parser<'_> {
    /// The token after the separator at `at`, if it starts a line.
    fn line_after_separator(&self, at: usize) -> Option<Token> {
        let is_separator = self.tokens[at].key().is_some_and(|key| Some(key) == self.grammar.spellings.separator);
        let wanted = is_separator && self.mode == Mode::Program && self.warnings.len() < MOST_WARNINGS;
        self.tokens.get(at + 1).copied().filter(|next| wanted && next.starts_line() && at + 2 < self.tokens.len())
    }

    /// A form such as `while` has just ended at a separator. Is the next line indented as part of its body?
    pub(super) fn note_body(&mut self, form: &Form, first: usize, body: &Operand) {
        self.note_block(form, first, body);
        let Some(next) = self.line_after_separator(self.at) else { return };
        let (opener, keyword, start) = (self.tokens[first], self.tokens[body.first - 1], self.tokens[body.first]);
        let ends = start.key().zip(self.tokens[body.end - 1].key());
        if ends.is_some_and(|(open, close)| self.grammar.spellings.closer_of(open) == Some(close)) {
            return;
        }
        let is_aligned =
            start.starts_line() && next.column >= start.column && start.column > keyword.indent.min(opener.indent);
        let is_inside = next.column > opener.column.max(keyword.indent);
        if (is_aligned || is_inside) && self.warnings.last().is_none_or(|(span, _)| *span != next.span) {
            let (opener, keyword) = (opener.span.of(self.text), keyword.span.of(self.text));
            let separator = self.peek().span.of(self.text);
            let message = format!(
                "this line is indented as part of the `{opener}`, but the body after `{keyword}` ends at the \
                 `{separator}` before it; to include it, write `{keyword} (…{separator} …)`"
            );
            self.warnings.push((next.span, message));
        }
    }

    /// A form such as `let` has just ended. Does its body start with a block that looks like the whole of it?
    fn note_block(&mut self, form: &Form, first: usize, body: &Operand) {
        let (spellings, opener) = (&self.grammar.spellings, self.tokens[body.first]);
        let is_block = spellings.brackets.iter().any(|(own, _)| opener.key() == Some(*own));
        if !is_block || self.mode != Mode::Program || self.warnings.len() >= MOST_WARNINGS {
            return;
        }
        // Brackets that only group are no part of their term. So the body goes on after them if its own text starts
        // with them, unless they belong to a form, as a record's do.
        let starts_there = |term: &&Term| self.spans[term.origin().0 as usize].start == opener.span.start;
        let mut parts =
            std::iter::successors(Some(&body.term), |part| part.children().first()).take_while(starts_there);
        let is_opened_by_token = |part: &Term| {
            part.ctor().is_some_and(|ctor| self.grammar.production(ctor).form.tokens().next() == opener.key())
        };
        if !starts_there(&&body.term) || parts.any(is_opened_by_token) {
            return;
        }
        let mut depth = 0;
        let closer = self.tokens[body.first..body.end].iter().find(|token| {
            depth += spellings.depth_change(token);
            depth == 0
        });
        let Some(closer) = closer else { return };
        let (bracket, name) = (closer.span.of(self.text), self.tokens[first].span.of(self.text));
        let keyword = form.tokens().last().map_or("", |keyword| keyword.as_str());
        let message = format!(
            "this `{bracket}` does not end the `{name}`: the part after `{keyword}` takes in what follows it too; \
             to end it here, write `({name} …)`"
        );
        self.warnings.push((closer.span, message));
    }

    /// A separator has just been taken into the body of a form such as `fn`. Is the next line indented as outside?
    pub(super) fn note_separator(&mut self, parent: Option<&Frame>) {
        let (Some(parent), Some(next)) = (parent, self.line_after_separator(self.at - 1)) else { return };
        let (table, opener) = (self.table, self.tokens[parent.first]);
        let in_body = table.states[parent.state].ends.iter().any(|&entry| has_body(&table.entries[entry].form));
        if in_body && next.column < opener.indent {
            let opener = opener.span.of(self.text);
            let message = format!(
                "this line is indented as if the `{opener}` above had ended, but its body reaches as far as it can; \
                 to end it sooner, write `({opener} …)`"
            );
            self.warnings.push((next.span, message));
        }
    }
}

pub(super) fn has_body(form: &Form) -> bool {
    form.open_right && form.items.len() > 2 && matches!(form.items[0].0, Item::Token(_))
}
