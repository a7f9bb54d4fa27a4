//! The commands that need only a grammar: `parse`, `subst` and `fv`.

use super::session::Session;
use super::stop::{Asked, Stop};
use crate::sorting::Sorting;
use crate::syntax::{Head, SortKind};

impl Session<'_> {
    pub(super) fn parse(&mut self) -> Asked<()> {
        let subject = self.subject()?;
        self.display.printer.parens = self.request.parens;
        self.report.term = Some(self.display.term(subject.term())?);
        Ok(self.draw_tree(subject.term())?)
    }

    pub(super) fn substitute(&mut self) -> Asked<()> {
        let (grammar, request) = (&self.language.grammar, self.request);
        let (name, text) = request
            .var
            .as_ref()
            .zip(request.with.as_ref())
            .ok_or_else(|| Stop::usage("`subst` needs --var and --with"))?;
        let variables = grammar.sort_ids().find(|&sort| grammar.sort(sort).kind == SortKind::Variable);
        let variables = variables
            .filter(|_| grammar.has_binders())
            .ok_or_else(|| self.lacks("binders, so it has no substitution"))?;
        let subject = self.subject()?;
        let variable = self.flag("--var", name, |parser| parser.term(variables))?;
        let replacement = self.read(text, Some("--with"))?;
        let name = variable.as_symbol().filter(|_| grammar.admits(replacement.sort, Head::VARIABLE));
        let name = name.ok_or_else(|| {
            Stop::usage(format!("{} cannot stand for a variable", grammar.sort(replacement.sort).a_noun()))
        })?;
        self.display.printer.parens = request.parens;
        let result = grammar.substitute(subject.term(), name, replacement.term());
        self.report.term = Some(self.display.term(&result)?);
        self.draw_tree(subject.term())?;
        Ok(self.draw_tree(&result)?)
    }

    pub(super) fn free_variables(&mut self) -> Asked<()> {
        let subject = self.subject()?;
        let mut names: Vec<String> =
            self.language.grammar.free_variables(subject.term()).iter().map(ToString::to_string).collect();
        names.order();
        self.report.free = Some(names);
        Ok(self.draw_tree(subject.term())?)
    }
}
