//! The `check` command.

#[cfg(all(test, feature = "publish"))]
pub mod tests;

use super::session::Session;
use super::stop::{Asked, Stop, place};
use crate::report::{Fault, Place, Status};
use crate::rules::{Checked, Halt, Mistake, Script, Shape, Situation, Solver, Stops};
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

    /// Checks a text, and sums it up in the report if it is right and finished.
    pub(super) fn judge(&mut self, text: &str, paper: &Paper, script: &Script, situation: &Situation) -> Asked<Shape> {
        let checked = script.check(situation, self.request.unchecked, &mut self.budget(Solver::DEFAULT_FUEL));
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
        self.report.summary = Some(match &shape {
            Shape::Derivation { lines, .. } => format!("a correct derivation of {}", counted(*lines, "line")),
            Shape::Trace { steps, stops, printed } => {
                let (status, ending) = match stops {
                    Stops::AtValue | Stops::Early => (Status::Ok, "ends in a value"),
                    Stops::Stuck => (Status::Stuck, "gets stuck"),
                    Stops::AtError => (Status::RuntimeError, "ends in an error"),
                    Stops::InCycle => (Status::Diverges, "comes back to where it has been"),
                };
                let wrong = |span, message| refuted(text, Mistake { span, message, ..Mistake::default() });
                if let Some((span, stated)) =
                    paper.status.filter(|(_, stated)| ![status, Status::Limit].contains(stated))
                {
                    return Err(wrong(span, format!("the trace {ending}, but `{}` is written", stated.name())));
                }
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
