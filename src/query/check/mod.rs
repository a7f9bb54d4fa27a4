//! The `check` command.

#[cfg(all(test, feature = "publish"))]
pub mod tests;

use super::session::Session;
use super::stop::{Asked, Stop, place};
use crate::report::{Fault, Place, Status};
use crate::rules::{Checked, Goal, Goals, Halt, Mistake, Script, Shape, Situation, Solver, Stops};
use crate::syntax::{Span, Term, normalise, position};

/// A text cut where its derivation or trace ends.
pub struct Paper<'t> {
    pub work: &'t str,
    /// The items of an `output:` line.
    output: Option<(Span, &'t str)>,
    /// The status that a last line states.
    status: Option<(Span, Status)>,
}

/// The statuses that a command may print below its work.
const ENDINGS: [Status; 6] =
    [Status::Stuck, Status::RuntimeError, Status::Diverges, Status::TypeError, Status::Refuted, Status::Limit];

/// How the other lines below the work start.
const REMARKS: [&str; 3] = ["warning: ", "answer: ", "a canonical form"];

/// The most warnings that are given. More would only bury the first.
const MOST_WARNINGS: usize = 20;

impl<'t> Paper<'t> {
    pub fn new(text: &'t str) -> Self {
        let (mut paper, mut start) = (Paper { work: text, output: None, status: None }, 0);
        for line in text.split('\n') {
            let span = Span { start: start as u32, end: (start + line.trim_end().len()) as u32 };
            let (label, rest) = line.split_once(": ").unwrap_or((line.trim_end(), ""));
            let status = ENDINGS.into_iter().find(|status| status.name() == label);
            // A variable may be called `output`, and only a typing judgement goes on with a type.
            let is_output = label == "output" && !rest.contains(char::is_alphabetic);
            if start > 0 && (status.is_some() || is_output || REMARKS.iter().any(|remark| line.starts_with(remark))) {
                paper.work = &paper.work[..start.min(paper.work.len())];
                paper.output = paper.output.or(is_output.then_some((span, rest)));
                paper.status = paper.status.or(status.map(|status| (span, status)));
            }
            start += line.len() + 1;
        }
        paper
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl<'a> Session<'a> {
    pub(super) fn check(&mut self) -> Asked<()> {
        let [text] = &self.request.programs[..] else {
            return Err(Stop::usage("`check` reads one derivation or trace"));
        };
        let paper = Paper::new(text);
        if let Some(goals) = self.goal_oriented(paper.work) {
            let (_, situation) = self.first_goal(&goals, text, None)?;
            return self.judge_goals(text, &paper, &goals, &situation).map(drop);
        }
        let script = self.script(paper.work)?;
        let subject = script.subject().map_err(|error| Stop::syntax(*error, text, None))?;
        let situation = self.setting(&subject)?;
        self.judge(text, &paper, &script, &situation).map(drop)
    }

    /// All that the flags give a judgement about `subject`.
    pub(super) fn setting(&self, subject: &Term) -> Asked<Situation> {
        Ok(Situation { environment: self.environment()?, ..self.situation(subject)? })
    }

    pub(super) fn script<'t>(&self, work: &'t str) -> Asked<Script<'t>>
    where
        'a: 't,
    {
        Script::new(self.language, work, self.request.limits).map_err(|error| Stop::syntax(*error, work, None))
    }

    pub(super) fn goal_oriented<'t>(&self, work: &'t str) -> Option<Goals<'t>>
    where
        'a: 't,
    {
        Goals::new(self.language, work, self.request.limits)
    }

    /// Lets a goal-oriented derivation about the request's program use the names that the program defines.
    pub(super) fn with_definitions<'t>(&mut self, mut goals: Goals<'t>) -> Goals<'t> {
        let warnings = self.report.warnings.len();
        let defined = self.subject().map(|subject| super::goals::abbreviations(&subject.program)).unwrap_or_default();
        self.report.warnings.truncate(warnings);
        let texts = defined.iter().filter_map(|(term, name)| Some((name.to_string(), self.display.term(term).ok()?)));
        goals.abbreviations.splice(..0, texts);
        goals
    }

    /// The first line of a goal-oriented derivation, and what the flags give it. `file` names a text that is not the program.
    pub(super) fn first_goal(&self, goals: &Goals, text: &str, file: Option<&str>) -> Asked<(Goal, Situation)> {
        let goal = |situation: &Situation| goals.goal(situation).map_err(|error| Stop::syntax(*error, text, file));
        let situation = self.setting(self.language.subject(&goal(&Situation::default())?))?;
        Ok((goal(&situation)?, situation))
    }

    pub(super) fn judge_goals(
        &mut self,
        text: &str,
        paper: &Paper,
        goals: &Goals,
        situation: &Situation,
    ) -> Asked<Shape> {
        let checked =
            goals.check(situation, self.request.unchecked, &mut self.budget(Solver::DEFAULT_FUEL), &mut Vec::new());
        self.sum_up(text, paper, checked)
    }

    /// Checks a text, and sums it up in the report if it is right and finished.
    pub(super) fn judge(&mut self, text: &str, paper: &Paper, script: &Script, situation: &Situation) -> Asked<Shape> {
        let checked = script.check(situation, self.request.unchecked, &mut self.budget(Solver::DEFAULT_FUEL));
        self.sum_up(text, paper, checked)
    }

    fn sum_up(&mut self, text: &str, paper: &Paper, checked: Result<Checked, Halt>) -> Asked<Shape> {
        let Checked { shape, gaps, warnings } = checked.map_err(|halt| match halt {
            Halt::Unreadable(error) => Stop::syntax(*error, text, None),
            Halt::Wrong(mistake) => refuted(text, *mistake),
            Halt::Limit(limit) => limit.into(),
        })?;
        for (span, message) in warnings.into_iter().take(MOST_WARNINGS) {
            let (line, column, _) = position(text, span.start);
            self.report.warnings.push(format!("{line}:{column}: {message}"));
        }
        if let Some((span, lack)) = gaps.first() {
            let later = (gaps.len() > 1).then(|| format!("{} in all are left to finish", counted(gaps.len(), "line")));
            let message = format!("right so far, but {lack}");
            let fault = Fault { place: Some(place(text, *span)), notes: Vec::from_iter(later), ..Fault::new(message) };
            return Err(Stop::new(Status::Unfinished, fault));
        }
        let wrong = |span, message| refuted(text, Mistake { span, message, ..Mistake::default() });
        let ending = |noun: &str, stops: Stops, ending: &'static str| {
            let status = match stops {
                Stops::AtValue | Stops::Early => Status::Ok,
                Stops::Stuck => Status::Stuck,
                Stops::AtError => Status::RuntimeError,
                Stops::InCycle => Status::Diverges,
            };
            match paper.status.filter(|(_, stated)| ![status, Status::Limit].contains(stated)) {
                Some((span, stated)) => {
                    Err(wrong(span, format!("the {noun} {ending}, but `{}` is written", stated.name())))
                }
                None => Ok(ending),
            }
        };
        self.report.summary = Some(match &shape {
            Shape::Derivation { lines, .. } => format!("a correct derivation of {}", counted(*lines, "line")),
            Shape::Goals { steps, stops, .. } => {
                let words = match stops {
                    Stops::AtValue | Stops::Early => "leaves no goal",
                    Stops::Stuck => "comes to a goal that cannot be met",
                    Stops::AtError => "ends in an error",
                    Stops::InCycle => "comes back to a goal",
                };
                let ending = ending("derivation", *stops, words)?;
                format!("a correct goal-oriented derivation of {}, which {ending}", counted(*steps, "step"))
            }
            Shape::Trace { steps, stops, printed } => {
                let words = match stops {
                    Stops::AtValue | Stops::Early => "ends in a value",
                    Stops::Stuck => "gets stuck",
                    Stops::AtError => "ends in an error",
                    Stops::InCycle => "comes back to where it has been",
                };
                let ending = ending("trace", *stops, words)?;
                let printed =
                    printed.iter().rev().map(|item| self.display.term(item)).collect::<Result<Vec<_>, _>>()?;
                if let Some((span, _)) = paper.output.filter(|(_, items)| items_of(items) != printed) {
                    return Err(wrong(span, format!("the steps print `{}`", printed.join(" "))));
                }
                format!("a correct trace of {}, which {ending}", counted(*steps, "step"))
            }
        });
        Ok(shape)
    }
}

/// The items of a list that spaces or commas keep apart.
pub fn items_of(text: &str) -> Vec<String> {
    let is_gap = |character: char| character.is_whitespace() || ",;{}[]".contains(character);
    normalise(text).split(is_gap).filter(|item| !item.is_empty()).map(str::to_owned).collect()
}

fn refuted(text: &str, Mistake { span, message, rule, related, notes }: Mistake) -> Stop {
    let related = related.map(|span| Place { label: Some("this premise".to_owned()), ..place(text, span) });
    Stop::new(Status::Refuted, Fault { rule, place: Some(place(text, span)), related, notes, ..Fault::new(message) })
}
