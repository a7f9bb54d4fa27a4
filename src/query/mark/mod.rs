//! Marks a reader's answer to an exercise by its meaning. What is said of a wrong answer does not give the right one away.

mod results;
#[cfg(all(test, feature = "publish"))]
mod tests;
mod unifier;
mod words;

use self::words::Word;
use super::check::{Paper, items_of};
use super::session::Session;
use super::stop::{Asked, Stop};
use super::{Command, Layout, Library, Request};
use crate::report::{Fault, Report, Status};
use crate::rules::{Display, Goal, Script, Shape, Situation, Terms};
use crate::syntax::Term;

/// What is said of a right answer, or else why it is not one.
type Marked = Asked<String>;

fn wrong(message: impl Into<String>) -> Stop {
    Stop::new(Status::Refuted, Fault::new(message))
}

fn unfinished(message: impl Into<String>) -> Stop {
    Stop::new(Status::Unfinished, Fault::new(message))
}

/// Whether the exercise is to write the derivation or the trace, and not only its result.
fn wants_work(request: &Request) -> bool {
    match request.show {
        Some(layout) => matches!(layout, Layout::Tree | Layout::Outline | Layout::List),
        None => matches!(request.command, Command::Steps | Command::Derive),
    }
}

impl Library {
    /// Judges `answer` as a reply to `request`. The status is `ok`, `refuted`, `unfinished` or `syntax-error`, unless
    /// a limit is reached. Positions refer to the answer.
    pub(crate) fn mark(&self, request: &Request, answer: &str) -> Report {
        let mut report = Report { command: Command::Check, language: request.language.clone(), ..Report::default() };
        match self.marked(request, answer, &mut report.warnings) {
            Ok(summary) => Report { summary: Some(summary), ..report },
            Err(stop) => stop.end(report),
        }
    }

    fn marked(&self, request: &Request, answer: &str, warnings: &mut Vec<String>) -> Marked {
        if answer.len() > request.limits.source {
            return Err(crate::limits::Limit::Source(request.limits.source).into());
        }
        if matches!(answer.trim(), "" | "?") {
            return Err(unfinished("there is no answer yet"));
        }
        let command =
            if matches!(request.command, Command::Steps | Command::Derive) { Command::Run } else { request.command };
        let truth = self.answer(&Request { command, show: None, ..request.clone() });
        let word = Word::read(answer).filter(|word| word.applies(request, &truth));
        if let Some(word) = word {
            return word.mark(request, &truth);
        }
        if let Some(fault) = truth.error.as_ref().filter(|_| matches!(truth.status, Status::Limit)) {
            return Err(Stop::new(truth.status, fault.clone()));
        }
        match request.command {
            Command::Unify => return unifier::mark(request, &truth, answer),
            Command::Theorems => return theorems(&truth, answer),
            _ => {}
        }
        let language = self.language(request.language.as_deref().unwrap_or_default())?;
        let mut session = Session::new(self, request, &language, None);
        let marked = session.mark(&truth, answer);
        *warnings = session.report.warnings;
        marked
    }
}

/// The answer names a theorem that fails.
fn theorems(truth: &Report, answer: &str) -> Marked {
    let plain = |name: &str| name.to_lowercase().replace(|character: char| !character.is_alphanumeric(), "");
    let all = truth.theorems.as_deref().unwrap_or_default();
    for name in answer.split([',', '\n']).flat_map(|names| names.split(" and ")).filter(|name| !plain(name).is_empty())
    {
        match all.iter().find(|theorem| plain(&theorem.name) == plain(name)) {
            Some(theorem) if theorem.status == Status::Refuted => {}
            Some(theorem) => return Err(wrong(format!("the search finds no counterexample to {}", theorem.name))),
            None => return Err(wrong(format!("`{}` is not the name of a theorem that fails here", name.trim()))),
        }
    }
    if plain(answer).is_empty() { Err(Stop::usage("name a theorem")) } else { Ok("right: that fails".to_owned()) }
}

impl Session<'_> {
    fn mark(&mut self, truth: &Report, answer: &str) -> Marked {
        let request = self.request;
        if let (Command::Check, [number]) = (request.command, &items_of(&answer.to_lowercase().replace("line", ""))[..])
            && let Ok(line) = number.parse::<usize>()
        {
            let fault = truth.error.iter().flat_map(|fault| fault.place.iter().chain(&fault.related));
            let is_right = fault.into_iter().any(|place| place.line == line);
            return if is_right {
                Ok("right: that is the line".to_owned())
            } else {
                Err(wrong("that is not the first line at fault"))
            };
        }
        let paper = Paper::new(answer);
        let has_work = matches!(
            request.command,
            Command::Type | Command::Run | Command::Steps | Command::Derive | Command::Canonical | Command::Check
        );
        let script = self.script(paper.work).and_then(|script| match script.subject() {
            Ok(_) => Ok(script),
            Err(error) => Err(Stop::syntax(*error, answer, None)),
        });
        let marked = match script {
            Ok(script) if has_work && script.has_work() => return self.mark_work(truth, answer, &paper, &script),
            script => match (self.mark_result(truth, answer), script) {
                (Err(Stop(Status::SyntaxError, _)), Ok(script)) if has_work && script.is_judgement() => {
                    self.mark_claim(truth, answer, &script)
                }
                (Err(Stop(Status::SyntaxError, _)), Err(as_work)) if has_work && answer.trim().contains('\n') => {
                    Err(as_work)
                }
                (marked, _) => marked,
            },
        }?;
        if wants_work(request) {
            Err(unfinished(format!("{marked}; now show how the rules give it")))
        } else {
            Ok(marked)
        }
    }

    /// Marks the result in a judgement that stands alone, as the type does in `λx. x : a → a`.
    fn mark_claim(&mut self, truth: &Report, answer: &str, script: &Script) -> Marked {
        let (language, (goal, outputs, _)) = (self.language, self.first_line(answer, script)?);
        let store = language.store_after(goal.judgement, &outputs).map(|store| Term::Map(store.clone()));
        self.display.printer.anonymous = true;
        let parts =
            language.result(goal.judgement, &outputs).into_iter().chain(&store).map(|part| self.display.term(part));
        let result = parts.collect::<Result<Vec<_>, _>>()?.join(", ");
        self.mark_result(truth, &result).map_err(|Stop(status, fault)| Stop::new(status, Fault::new(fault.message)))
    }

    /// What the answer's first line says, provided that it is about the exercise.
    fn first_line(&mut self, answer: &str, script: &Script) -> Asked<(Goal, Terms, Situation)> {
        let (goal, situation) = self.set_goal()?;
        let (own, outputs) = script.claim(&situation).map_err(|error| Stop::syntax(*error, answer, None))?;
        if !self.language.same_goal(&own, &goal) {
            let asked = Display { brief: true, ..Display::new(self.language, usize::MAX) }.goal(&goal)?;
            return Err(wrong(format!("the exercise is about `{asked}`, and the first line is about something else")));
        }
        Ok((goal, outputs, situation))
    }

    /// The goal that the exercise sets, and what it holds besides its term.
    fn set_goal(&mut self) -> Asked<(Goal, Situation)> {
        let (language, request) = (self.language, self.request);
        let text = request.programs.first().map_or("", String::as_str);
        let unreadable = |error: Box<_>| Stop::syntax(*error, text, Some("the exercise"));
        if request.command == Command::Check {
            let script = self.script(Paper::new(text).work)?;
            let situation = self.setting(&script.subject().map_err(unreadable)?)?;
            return Ok((script.claim(&situation).map_err(unreadable)?.0, situation));
        }
        let subject = self.subject()?;
        let judgement = match request.command {
            Command::Type => language.asks.typing.ok_or_else(|| self.lacks("typing rules"))?,
            Command::Canonical => language.asks.canonical.ok_or_else(|| self.lacks("canonical forms"))?,
            _ => self.evaluation(&subject)?,
        };
        let situation = self.setting(subject.term())?;
        Ok((language.goal(judgement, subject.term(), &situation), situation))
    }

    fn mark_work(&mut self, truth: &Report, answer: &str, paper: &Paper, script: &Script) -> Marked {
        let (language, (goal, _, situation)) = (self.language, self.first_line(answer, script)?);
        let shape = self.judge(answer, paper, script, &situation)?;
        let summary = self.report.summary.take().unwrap_or_default();
        let Shape::Derivation { outputs, .. } = shape else { return Ok(summary) };
        let result = language.result(goal.judgement, &outputs);
        match (self.request.command, result) {
            (Command::Type, Some(found)) => self.mark_derived_type(truth, found).map(|()| summary),
            (Command::Steps | Command::Run, Some(next))
                if language.asks.steps.is_some_and(|(step, _)| step == goal.judgement) && !language.is_value(next) =>
            {
                Err(unfinished("that derives the first step; go on with a line `→ …` for each of the others"))
            }
            _ => Ok(summary),
        }
    }
}
