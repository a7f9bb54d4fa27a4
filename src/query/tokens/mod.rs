//! Gives a report the tokens of its formulas. Only a typesetter needs them, so a plain answer does not pay for them.

mod cutter;
#[cfg(test)]
mod tests;

use self::cutter::Cutter;
pub use self::cutter::Setting;
use super::Library;
use crate::report::{Bindings, Built, Derivation, Report, Sheet, SortText, Tokens, quotations};

/// The texts of a report that are formulas, each with where it stands.
#[derive(Default)]
struct Texts<'r>(Vec<(&'r str, Setting)>);

impl<'r> Texts<'r> {
    fn add(&mut self, setting: Setting, texts: impl IntoIterator<Item = &'r String>) {
        self.0.extend(texts.into_iter().map(|text| (text.as_str(), setting)));
    }

    fn bindings(&mut self, setting: Setting, all: impl IntoIterator<Item = &'r Bindings>) {
        self.add(setting, all.into_iter().flat_map(|it| &it.0).flat_map(|(name, value)| [name, value]));
    }

    fn sentences(&mut self, setting: Setting, sentences: impl IntoIterator<Item = &'r String>) {
        let terms = sentences.into_iter().flat_map(|it| quotations(it)).filter(|(_, is_term)| *is_term);
        self.0.extend(terms.map(|(term, _)| (term, setting)));
    }

    fn derivation(&mut self, derivation: Option<&'r Derivation>) {
        for node in derivation.iter().flat_map(|it| &it.nodes) {
            self.add(Setting::Judgement, node.conditions.iter().chain([&node.conclusion]));
        }
    }

    fn work(&mut self, report: &'r Report) {
        self.derivation(report.derivation.as_ref());
        for line in report.goals.iter().flatten() {
            self.add(Setting::Goal, &line.goals);
            self.bindings(Setting::Goal, [&line.unifier]);
            self.sentences(Setting::Goal, &line.note);
        }
        for step in report.start.iter().chain(report.steps.iter().flatten()) {
            self.derivation(step.derivation.as_ref());
            self.add(Setting::Term, [&step.term]);
            self.bindings(Setting::Term, &step.store);
        }
        if let Some(unification) = &report.unification {
            self.add(Setting::Term, unification.equations.iter().flat_map(|it| it.from.iter().chain([&it.equation])));
            for step in &unification.steps {
                self.add(Setting::Term, step.equations.iter().flatten().chain([&step.on]));
            }
            self.bindings(Setting::Term, &unification.mgu);
        }
        for state in report.graph.iter().flat_map(|graph| graph.states.iter().flatten()) {
            self.add(Setting::Term, state.output.iter().chain([&state.term]));
            self.bindings(Setting::Term, &state.store);
        }
        if let Some(table) = &report.table {
            self.add(Setting::Term, table.header.iter().chain(table.rows.iter().flatten()));
        }
    }

    fn results(&mut self, report: &'r Report) {
        self.add(Setting::Term, [&report.term, &report.ty, &report.value].into_iter().flatten());
        self.add(Setting::Term, report.output.iter().chain(report.free.iter().flatten()));
        self.bindings(Setting::Term, [&report.environment, &report.store, &report.witness].into_iter().flatten());
        self.bindings(Setting::Term, report.answers.iter().flatten());
        for outcome in report.outcomes.iter().flatten() {
            self.add(Setting::Term, outcome.value.iter().chain(&outcome.term).chain(&outcome.output));
            self.bindings(Setting::Term, &outcome.store);
        }
        self.sentences(Setting::Term, &report.summary);
        for theorem in report.theorems.iter().flatten() {
            self.add(Setting::Term, &theorem.counterexample);
            self.sentences(Setting::Term, &theorem.notes);
        }
        if let Some(error) = &report.error {
            self.sentences(Setting::Term, error.notes.iter().chain([&error.message]));
            self.add(Setting::Source, error.place.iter().chain(&error.related).map(|place| &place.excerpt));
        }
    }

    fn problems(&mut self, report: &'r Report) {
        for problem in report.problems.iter().flatten() {
            self.sentences(Setting::Term, [&problem.task]);
            self.add(Setting::Source, [&problem.program]);
            let lines = problem.program.lines().filter_map(|line| line.trim_start().rsplit_once("  "));
            self.0.extend(lines.map(|(judgement, _)| (judgement, Setting::Judgement)));
        }
    }

    fn sheet(&mut self, sheet: &'r Sheet) {
        self.add(Setting::Rule, sheet.grammar.iter().flat_map(SortText::formulas));
        self.add(Setting::Rule, sheet.rules.iter().flat_map(|rule| rule.premises.iter().chain([&rule.conclusion])));
    }
}

impl Library {
    /// Makes a report ready to be typeset.
    pub(crate) fn tokenise(&self, report: &mut Report) {
        for problem in report.problems.iter_mut().flatten() {
            problem.working.iter_mut().chain([&mut problem.answer]).for_each(|key| self.tokenise(key));
        }
        let mut texts = Texts::default();
        texts.problems(report);
        texts.work(report);
        texts.results(report);
        report.tokens = self.tokens(report.language.as_deref(), texts.0);
        if let Some(sheet) = &mut report.sheet {
            let mut texts = Texts::default();
            texts.sheet(sheet);
            sheet.tokens = self.tokens(report.language.as_deref(), texts.0);
        }
    }

    /// The same for the builder, in whose judgements `n1` may be an unknown.
    pub(crate) fn tokenise_built(&self, report: &mut Report, built: &Built) {
        let mut texts = Texts::default();
        texts.work(report);
        texts.add(
            Setting::Goal,
            built.ways.iter().flat_map(|(_, premises)| premises).chain(built.goal.iter().map(|(_, goal)| goal)),
        );
        report.tokens =
            self.tokens(report.language.as_deref(), texts.0.into_iter().map(|(text, _)| (text, Setting::Goal)));
    }

    /// The tokens of some texts of a language. With no language, no word is a keyword.
    pub(crate) fn tokens<'t>(
        &self,
        language: Option<&str>,
        texts: impl IntoIterator<Item = (&'t str, Setting)>,
    ) -> Tokens {
        let language = language.and_then(|name| self.language(name).ok());
        let (cutter, mut tokens) = (Cutter::new(language.as_deref()), Tokens::default());
        for (text, setting) in texts {
            tokens.note(text, |text| cutter.cut(text, setting));
        }
        tokens
    }
}
