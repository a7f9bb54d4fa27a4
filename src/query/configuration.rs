//! Takes a configuration `⟨program, store⟩` for a program and its store, so that a trace's line can be run again.

use super::session::{Session, Subject};
use super::stop::{Asked, Stop};
use crate::syntax::{MapKind, MapNames, Parser, SortId, Span, SyntaxError, Term};

impl Session<'_> {
    /// If the subject was written as a configuration, makes its store the one that the run starts with.
    ///
    /// A store's letter, as in `⟨c, σ⟩` or `⟨c, σ[1/x]⟩`, stands for the one that the run would have had anyway.
    pub(super) fn configure(&mut self, subject: &Subject) -> Asked<()> {
        let grammar = &self.language.grammar;
        let Some((rest, (sort, _))) = subject.program.rest_of_configuration.zip(grammar.map_sort(MapKind::Store))
        else {
            return Ok(());
        };
        self.configuration = None;
        let (usual, mut names) = (self.situation(subject.term())?.store, MapNames::default());
        names.start(sort, Term::Map(usual.clone()));
        let read = |parser: &mut Parser| {
            parser.maps = Some(names.clone());
            let start = parser.peek().span;
            let store = parser.term(sort)?;
            parser.expect("⟩")?;
            // An exercise may leave its arrow and a question mark after the configuration.
            if parser.eat("→") {
                parser.eat("?");
            }
            parser.finish()?;
            let known = store.as_map().filter(|_| store.is_ground()).cloned();
            known.ok_or_else(|| SyntaxError::new("a run needs a store that is written out", start))
        };
        let store = grammar.read_loosely(rest.of(subject.text), self.request.limits, &read).map_err(|error| {
            let span = Span { start: rest.start + error.span.start, end: rest.start + error.span.end };
            Stop::syntax(SyntaxError { span, related: None, ..*error }, subject.text, None)
        })?;
        let is_overruled = usual.entries().into_iter().any(|(key, value)| store.get(key) != Some(value));
        if self.request.store.is_some() && is_overruled {
            self.report.warnings.push("the configuration's own store is used where it differs from --store".to_owned());
        }
        self.configuration = Some(store);
        Ok(())
    }

    /// The sort of the term, if the text is a configuration of another sort than that of programs.
    pub(super) fn sort_of_configuration(&self, text: &str) -> Option<SortId> {
        let language = self.language;
        let mut sorts = language.asks.derive.iter().map(|&id| language.subject_sort(id));
        sorts.find(|&sort| {
            let program = language.grammar.read_program(text, sort, self.request.limits);
            program.is_ok_and(|program| program.rest_of_configuration.is_some())
        })
    }
}
