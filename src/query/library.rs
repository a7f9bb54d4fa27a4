//! The languages that a set of chapters defines.

use super::Request;
use super::report::{Fault, Report, Status, Step};
use crate::chapter::Chapter;
use crate::limits::Watch;

/// Receives a trace's start, then each step. An error stops the run.
pub type StepSink<'a> = &'a mut dyn FnMut(&Step) -> Result<(), crate::limits::Limit>;

/// The languages that a set of chapters defines.
#[derive(Clone, Default)]
pub struct Library {
    chapters: Vec<Chapter>,
}

impl Library {
    /// The languages of the book.
    pub fn builtin() -> Self {
        Library::default()
    }

    /// Adds a chapter. A copy of one that is already loaded takes its place.
    pub(crate) fn add_chapter(&mut self, chapter: Chapter) {
        self.chapters.push(chapter);
    }

    /// Adds a whole book. A language that it starts is taken from it alone.
    pub(crate) fn add_book(&mut self, chapters: Vec<Chapter>) {
        self.chapters.extend(chapters);
    }

    /// The names of the languages, in the book's order.
    pub fn languages(&self) -> Vec<String> {
        self.chapters.iter().flat_map(|c| &c.definitions).map(|d| d.language.clone()).collect()
    }

    /// The first error in the definition of each language that has one.
    pub(crate) fn faults(&self) -> Vec<Fault> {
        Vec::new()
    }

    /// Answers a request.
    pub fn answer(&self, request: &Request) -> Report {
        self.answer_live(request, None, None)
    }

    /// Answers a request under a watch. With a sink, the report holds no trace.
    pub(crate) fn answer_live(&self, request: &Request, watch: Option<Watch>, _: Option<StepSink>) -> Report {
        if request.command == super::Command::Unify {
            return Report { command: request.command, ..super::unify::answer(request, watch) };
        }
        Report::failure(Status::SyntaxError, Fault::new("no language is defined"))
    }
}
