//! Marks a reader's answer to an exercise by its meaning. What is said of a wrong answer does not give the right one away.

mod endings;
mod facts;
mod hints;
mod logic;
mod posing;
mod proof;
mod terms;
#[cfg(all(test, feature = "publish"))]
mod tests;
mod types;
mod unifier;
mod unknowns;
mod words;
mod work;

use std::rc::Rc;

pub use self::posing::Posed;
use self::words::Word;
use super::session::Session;
use super::stop::{Asked, Stop};
use super::{Command, Library, Request};
use crate::chapter::{Kind, Question};
use crate::limits::{Limit, Watch};
use crate::report::{Fault, Report, Status};
use crate::rules::Language;

/// What is said of a right answer, or else why it is not one.
type Marked = Asked<String>;

fn wrong(message: impl Into<String>) -> Stop {
    Stop::new(Status::Refuted, Fault::new(message))
}

fn unfinished(message: impl Into<String>) -> Stop {
    Stop::new(Status::Unfinished, Fault::new(message))
}

fn is_unread<T>(marked: &Asked<T>) -> bool {
    matches!(marked, Err(Stop(Status::SyntaxError, _)))
}

/// Poses and marks the questions about one request.
pub struct Marker<'a> {
    library: &'a Library,
    request: &'a Request,
    watch: Option<Watch>,
    /// Equations to unify have none.
    language: Option<Rc<Language>>,
    /// What the request gives.
    truth: Report,
}

impl<'a> Marker<'a> {
    pub fn new(library: &'a Library, request: &'a Request, watch: Option<Watch>) -> Self {
        let command = match request.command {
            Command::Steps | Command::Derive => Command::Run,
            command => command,
        };
        let truth = library.answer_live(&Request { command, show: None, ..request.clone() }, watch.clone(), None);
        Marker { watch, ..Marker::knowing(library, request, truth) }
    }

    /// For a request that has been answered already.
    pub fn knowing(library: &'a Library, request: &'a Request, truth: Report) -> Self {
        let language = request.language.as_ref().and_then(|name| library.language(name).ok());
        Marker { library, request, watch: None, language, truth }
    }

    fn session(&self) -> Asked<Session<'_>> {
        let language = self.language.as_deref().ok_or_else(|| Stop::usage("this question needs a language"))?;
        Ok(Session::new(self.library, self.request, language, self.watch.clone()))
    }

    fn ask(&self, request: &Request) -> Report {
        self.library.answer_live(request, self.watch.clone(), None)
    }

    /// Judges an answer. The status is `ok`, `refuted`, `unfinished` or, for a text that is neither right nor wrong,
    /// `syntax-error`, unless a limit is reached. Positions refer to the answer.
    pub fn mark(&self, question: &Question, answer: &str) -> Report {
        let mut report =
            Report { command: Command::Check, language: self.request.language.clone(), ..Report::default() };
        match self.marked(question, answer, &mut report.warnings) {
            Ok(summary) => {
                let hint = self.hint(question, answer, true);
                Report { summary: Some(hint.map_or(summary, str::to_owned)), ..report }
            }
            Err(mut stop) => {
                match stop.0 {
                    Status::SyntaxError => stop.1.notes.push(format!("Expected: {}.", posing::expects(&question.kind))),
                    Status::Refuted => self.explain(question, answer, &mut stop.1),
                    _ => {}
                }
                stop.end(report)
            }
        }
    }

    fn marked(&self, question: &Question, answer: &str, warnings: &mut Vec<String>) -> Marked {
        if answer.len() > self.request.limits.source {
            return Err(Limit::Source(self.request.limits.source).into());
        }
        if matches!(answer.trim(), "" | "?") {
            return Err(unfinished("there is no answer yet"));
        }
        let kind = &question.kind;
        if *kind == Kind::Proof {
            return self.mark_proof(answer);
        } else if kind.is_stated() {
            return facts::stated(question, answer);
        }
        if let Some(marked) = self.as_work(kind, answer, warnings) {
            return marked;
        }
        if kind.is_work() { self.short_of_work(kind, answer) } else { self.in_any_words(kind, answer) }
    }

    /// Marks a result as it is written, or else without the words around it, or else as the end of a judgement.
    fn in_any_words(&self, kind: &Kind, answer: &str) -> Marked {
        let marked = self.result(kind, answer);
        let bare = words::bare(kind, answer);
        if marked.is_err() && bare != answer {
            let marked = self.result(kind, &bare);
            if !is_unread(&marked) {
                return marked;
            }
        }
        if is_unread(&marked) { self.as_judgement(kind, answer).unwrap_or(marked) } else { marked }
    }

    fn result(&self, kind: &Kind, answer: &str) -> Marked {
        let (truth, word) = (&self.truth, Word::read(answer));
        let is_named = matches!(word, Some(Word::Failure(statuses)) if statuses.contains(&truth.status));
        match &truth.error {
            Some(fault) if !is_named && truth.status == Status::Limit => {
                return Err(Stop::new(Status::Limit, fault.clone()));
            }
            Some(fault)
                if !is_named && truth.status == Status::SyntaxError && self.request.command != Command::Parse =>
            {
                return Err(Stop::usage(format!("the exercise itself cannot be read: {fault}")));
            }
            _ => {}
        }
        let marked = match kind {
            Kind::Value | Kind::Store => self.session()?.mark_ending(kind, truth, answer),
            Kind::Output => self.session()?.mark_output(truth, answer),
            Kind::Type => self.session()?.mark_type(truth, answer),
            Kind::Term | Kind::TidyTerm => self.session()?.mark_term(kind, truth, answer),
            Kind::Subterm => self.session()?.mark_subterm(truth, answer),
            Kind::Variables => self.session()?.mark_variables(truth, answer),
            Kind::Unifier => unifier::mark(self.request, truth, answer),
            Kind::Answers => self.mark_answers(answer),
            Kind::Atoms => self.mark_atoms(answer),
            Kind::Unknowns => self.mark_unknowns(answer),
            Kind::Rule => self.mark_rule(answer),
            Kind::Line => self.mark_line(answer),
            Kind::Theorem => self.mark_theorems(answer),
            Kind::Cells | Kind::Steps | Kind::Uses(_) => self.mark_count(kind, answer),
            _ => Err(Stop::usage("that is none of the choices")),
        };
        // A word such as `error` may also be a term of the language.
        if marked.is_ok() { marked } else { word.and_then(|word| word.mark(kind, truth)).unwrap_or(marked) }
    }
}

impl Library {
    /// Marks an answer to a question about `request`, or with none to the usual question.
    pub(crate) fn mark(&self, request: &Request, question: Option<&str>, answer: &str, watch: Option<Watch>) -> Report {
        let marker = Marker::new(self, request, watch);
        let question = match question {
            Some(text) => Question::read(text, 0),
            None => marker.usual().ok_or_else(|| "this exercise has no answer that can be marked".to_owned()),
        };
        match question {
            Ok(question) => marker.mark(&question, answer),
            Err(message) => Stop::usage(message).end(Report { command: Command::Check, ..Report::default() }),
        }
    }
}
