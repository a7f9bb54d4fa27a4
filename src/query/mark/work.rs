//! Answers that are a trace or a derivation, which `check` judges once they are known to be about the exercise.

use super::types::is_instance;
use super::{Marked, Marker, is_unread, unfinished, wrong};
use crate::chapter::Kind;
use crate::query::Command;
use crate::query::check::Paper;
use crate::query::session::Session;
use crate::query::stop::{Asked, Stop};
use crate::report::{Fault, Report, Status};
use crate::rules::{Display, Goal, Goals, Script, Shape, Situation, Stops, Terms};
use crate::syntax::Term;

impl Marker<'_> {
    fn takes_work(&self, kind: &Kind) -> bool {
        let (command, is_result) = (self.request.command, Some(kind) == self.kind_of_result().as_ref());
        let has_rules = matches!(
            command,
            Command::Type | Command::Run | Command::Steps | Command::Derive | Command::Canonical | Command::Check
        );
        has_rules && (kind.is_work() || is_result)
    }

    /// Whether a trace or a derivation can be written. Otherwise saying how the program fails is all the answer.
    pub(super) fn has_working(&self, kind: &Kind) -> bool {
        self.takes_work(kind)
            && match self.truth.status {
                Status::Ok | Status::RuntimeError => true,
                Status::Stuck => *kind == Kind::Trace,
                Status::Diverges => matches!(kind, Kind::Trace | Kind::Goals),
                Status::Refuted | Status::Unfinished => self.request.command == Command::Check,
                _ => false,
            }
    }

    /// The mark, if the answer is a trace or a derivation. The working also answers the question of its result.
    pub(super) fn as_work(&self, kind: &Kind, answer: &str, warnings: &mut Vec<String>) -> Option<Marked> {
        let mut session = self.session().ok().filter(|_| self.takes_work(kind))?;
        let marked = match session.mark_work(kind, &self.truth, answer) {
            None if *kind == Kind::Trace => {
                let marked = session.mark_work(kind, &self.truth, &format!("{}\n{answer}", self.start()?))?;
                // The positions in the warnings count the line that was put in.
                session.report.warnings.clear();
                marked.map_err(without_first_line)
            }
            marked => marked?,
        };
        *warnings = session.report.warnings;
        Some(marked)
    }

    /// The first line of the exercise's trace.
    fn start(&self) -> Option<String> {
        let start = self.working(self.request.limits.source.min(self.request.limits.output)).start?;
        Some(match start.store {
            Some(store) => format!("⟨{}, {}⟩", start.term, store.as_store()),
            None => start.term,
        })
    }

    /// Marks an answer that gives at most the result, where the working is asked.
    pub(super) fn short_of_work(&self, kind: &Kind, answer: &str) -> Marked {
        let result = self.kind_of_result().ok_or_else(|| Stop::usage("this exercise has no working to mark"))?;
        match self.in_any_words(&result, answer) {
            Ok(said) if self.has_working(kind) => Err(unfinished(format!("{said}; now show how the rules give it"))),
            marked if is_unread(&marked) => {
                let session = self.session()?;
                session.script(answer)?.subject().map_err(|error| Stop::syntax(*error, answer, None))?;
                marked
            }
            marked => marked,
        }
    }

    /// Marks the result in a judgement that stands alone, as the type does in `λx. x : a → a`.
    pub(super) fn as_judgement(&self, kind: &Kind, answer: &str) -> Option<Marked> {
        let mut session = self.session().ok().filter(|_| matches!(kind, Kind::Type | Kind::Value | Kind::Store))?;
        let script = session.script(answer).ok().filter(Script::is_judgement)?;
        let marked = session.result_of(answer, &script).and_then(|result| self.result(kind, &result));
        Some(marked.map_err(|Stop(status, fault)| Stop::new(status, Fault::new(fault.message))))
    }
}

fn without_first_line(Stop(status, mut fault): Stop) -> Stop {
    for place in [&mut fault.place, &mut fault.related] {
        *place = place.take().filter(|place| place.line > 1);
        if let Some(place) = place {
            place.line -= 1;
            place.end_line -= 1;
        }
    }
    Stop(status, fault)
}

impl Session<'_> {
    /// The result and the store that an answer's first line concludes.
    fn result_of(&mut self, answer: &str, script: &Script) -> Asked<String> {
        let (language, (goal, outputs, _)) = (self.language, self.first_line(answer, script)?);
        let store = language.store_after(goal.judgement, &outputs).map(|store| Term::Map(store.clone()));
        self.display.printer.anonymous = true;
        let parts =
            language.result(goal.judgement, &outputs).into_iter().chain(&store).map(|part| self.display.term(part));
        Ok(parts.collect::<Result<Vec<_>, _>>()?.join(", "))
    }

    /// What the answer's first line says, provided that it is about the exercise.
    fn first_line(&mut self, answer: &str, script: &Script) -> Asked<(Goal, Terms, Situation)> {
        let (goal, situation) = self.set_goal()?;
        let (own, outputs) = script.claim(&situation).map_err(|error| Stop::syntax(*error, answer, None))?;
        self.is_about(&own, &goal)?;
        Ok((goal, outputs, situation))
    }

    fn is_about(&self, own: &Goal, goal: &Goal) -> Asked<()> {
        if self.language.same_goal(own, goal) {
            return Ok(());
        }
        let asked = Display { brief: true, ..Display::new(self.language, usize::MAX) }.goal(goal)?;
        let message = format!("the exercise is about `{asked}`, and the first line is about something else");
        Err(if own.judgement == goal.judgement { wrong(message) } else { Stop::usage(message) })
    }

    /// The goal that the exercise sets, and what it holds besides its term.
    pub(in crate::query) fn set_goal(&mut self) -> Asked<(Goal, Situation)> {
        let (language, request) = (self.language, self.request);
        let text = request.programs.first().map_or("", String::as_str);
        let unreadable = |error: Box<_>| Stop::syntax(*error, text, Some("the exercise"));
        if request.command == Command::Check {
            if let Some(goals) = self.goal_oriented(Paper::new(text).work) {
                return self.first_goal(&goals, text, Some("the exercise"));
            }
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

    /// Nothing, if the answer is no trace and no derivation.
    fn mark_work(&mut self, kind: &Kind, truth: &Report, answer: &str) -> Option<Marked> {
        let paper = Paper::new(answer);
        if let Some(goals) = self.goal_oriented(paper.work) {
            let goals = self.with_definitions(goals);
            return Some(self.mark_goals(kind, truth, answer, &paper, &goals));
        }
        let script = self.script(paper.work).ok().filter(|script| script.subject().is_ok() && script.has_work())?;
        Some(self.mark_script(kind, truth, answer, &paper, &script))
    }

    fn mark_goals(&mut self, kind: &Kind, truth: &Report, answer: &str, paper: &Paper, goals: &Goals) -> Marked {
        let (goal, situation) = self.set_goal()?;
        self.is_about(&goals.goal(&situation).map_err(|error| Stop::syntax(*error, answer, None))?, &goal)?;
        let shape = self.judge_goals(answer, paper, goals, &situation)?;
        self.mark_shape(kind, truth, &goal, shape)
    }

    fn mark_script(&mut self, kind: &Kind, truth: &Report, answer: &str, paper: &Paper, script: &Script) -> Marked {
        let (goal, _, situation) = self.first_line(answer, script)?;
        let shape = self.judge(answer, paper, script, &situation)?;
        if *kind == Kind::Goals {
            return Err(unfinished(
                "that follows the rules; now write it goal by goal, with a line `↖ …` for each step",
            ));
        }
        self.mark_shape(kind, truth, &goal, shape)
    }

    /// Holds a text in which nothing is wrong to what the exercise asks.
    fn mark_shape(&mut self, kind: &Kind, truth: &Report, goal: &Goal, shape: Shape) -> Marked {
        let (language, summary) = (self.language, self.report.summary.take().unwrap_or_default());
        let (Shape::Derivation { outputs, .. } | Shape::Goals { outputs, stops: Stops::AtValue, .. }) = shape else {
            return Ok(summary);
        };
        let is_step = language.asks.steps.is_some_and(|(step, _)| step == goal.judgement);
        match (self.request.command, language.result(goal.judgement, &outputs)) {
            (Command::Type, Some(found)) => self.mark_derived_type(kind, truth, found).map(|()| summary),
            (Command::Steps | Command::Run, Some(next)) if is_step && !language.is_value(next) => {
                Err(unfinished("that derives the first step; go on with a line `→ …` for each of the others"))
            }
            _ => Ok(summary),
        }
    }

    /// Holds the type that a correct derivation concludes to the exercise.
    fn mark_derived_type(&mut self, kind: &Kind, truth: &Report, found: &Term) -> Asked<()> {
        match &self.request.is {
            Some(asked)
                if !is_instance(&self.language.grammar, &[self.typing(asked)?.0], std::slice::from_ref(found)) =>
            {
                Err(wrong(format!("the derivation is correct, but the exercise asks for the type {asked}")))
            }
            None if *kind == Kind::Type => {
                let found = self.display.term(found)?;
                self.mark_type(truth, &found).map(drop)
            }
            _ => Ok(()),
        }
    }
}
