//! HOFL's denotation: an element of a domain, shown as far as it is finite, or a function's table.

use super::approximant;
use super::table::{self, Layout, UNKNOWN, tuple};
use crate::interpreters::hofl::{Meaning, Probe, Shape};
use crate::limits::{Budget, Fuel, Limit};
use crate::query::session::{Session, Subject};
use crate::query::stop::{Asked, Stop, place};
use crate::report::{Fault, Status};
use crate::rules::{Bottom, Cause};

/// The work that takes a few seconds.
const DEFAULT_FUEL: u64 = 40_000_000;

impl Session<'_> {
    pub(super) fn denote_element(&mut self) -> Asked<()> {
        let (language, subject) = (self.language, self.subject()?);
        self.admit(&subject, &self.situation(subject.term())?, language.evaluation(subject.sort))?;
        let meaning = Meaning::of(&language.grammar, subject.term()).ok_or_else(|| {
            Stop::usage("`denote` has equations for HOFL's own constructs only, and this program has another")
        })?;
        let mut budget = self.budget(DEFAULT_FUEL);
        if let Some(text) = &self.request.table {
            return self.tabulate_function(&meaning, text, &mut budget);
        }
        let value = match meaning.look(&[], self.request.approx, &mut budget)? {
            Shape::Bottom(bottom) => return Err(self.undefined(&subject, bottom)),
            Shape::Meaningless => None,
            shape => self.element(&meaning, Vec::new(), shape, self.request.approx, &mut budget)?,
        };
        let lack = || Stop::new(Status::TypeError, Fault::new("only a closed term that has a type has a denotation"));
        let value = value.ok_or_else(lack)?;
        if value.contains(UNKNOWN) {
            self.explain_unknown("a part");
        }
        self.report.value = Some(value);
        Ok(())
    }

    /// The element that `probes` lead to, whose outermost layer is `shape`. `None` if a part of it is ill typed.
    fn element(
        &mut self,
        meaning: &Meaning,
        mut probes: Vec<Probe>,
        shape: Shape,
        n: Option<u64>,
        budget: &mut Budget,
    ) -> Result<Option<String>, Limit> {
        let (root, mut text, mut shape) = (probes.len(), String::new(), Some(shape));
        loop {
            self.display.printer.charge(8)?;
            match shape {
                None => text += UNKNOWN,
                Some(Shape::Meaningless) => return Ok(None),
                Some(Shape::Bottom(_)) => text += "⊥",
                Some(Shape::Integer(n)) if probes.len() == root => text += &self.display.term(&n)?,
                Some(Shape::Integer(n)) => text += &format!("⌊{}⌋", self.display.term(&n)?),
                Some(Shape::Function) => text += "⌊λd. …⌋",
                Some(Shape::Pair) => {
                    text += "⌊(";
                    probes.push(Probe::Project(0));
                    shape = self.part(meaning, &probes, n, budget)?;
                    continue;
                }
            }
            while probes.len() > root && matches!(probes.last(), Some(Probe::Project(1))) {
                probes.pop();
                text += ")⌋";
            }
            if probes.len() == root {
                return Ok(Some(text));
            }
            text += ", ";
            probes.pop();
            probes.push(Probe::Project(1));
            shape = self.part(meaning, &probes, n, budget)?;
        }
    }

    /// Looks at a part of a pair with half of the fuel that is left, so that an endless one leaves some for the others.
    fn part(
        &self,
        meaning: &Meaning,
        probes: &[Probe],
        n: Option<u64>,
        budget: &mut Budget,
    ) -> Result<Option<Shape>, Limit> {
        let mut limits = budget.limits;
        limits.fuel = Fuel::Units(budget.left() / 2);
        let mut half = Budget::new(limits, 0, self.watch.clone());
        let shape = meaning.look(probes, n, &mut half);
        budget.spend(half.spent())?;
        match shape {
            Err(Limit::Interrupted) => Err(Limit::Interrupted),
            shape => Ok(shape.ok()),
        }
    }

    fn undefined(&self, subject: &Subject, Bottom { cause, origin, .. }: Bottom) -> Stop {
        let message = match (cause, self.request.approx) {
            (Cause::Exhausted, Some(0)) => "this `rec` is read as Γ⁰(⊥), which is ⊥".to_owned(),
            (Cause::Exhausted, Some(n)) => {
                let times = if n == 1 { "once".to_owned() } else { format!("{n} times") };
                format!("{} unfolds this `rec` {times}, and the result needs more", approximant(n))
            }
            _ => "the denotation of this term is needed to find itself, so it is ⊥".to_owned(),
        };
        let place = subject.program.span(origin).map(|span| place(subject.text, span));
        Stop::new(Status::Bottom, Fault { place, ..Fault::new(message) })
    }

    /// Each range is that of one argument, and its name only heads the column.
    fn tabulate_function(&mut self, meaning: &Meaning, text: &str, budget: &mut Budget) -> Asked<()> {
        let ranges = table::ranges(text)?;
        let rows = table::combinations(&ranges, true, budget)?;
        let print = |value: &Option<i64>| value.map_or_else(|| "⊥".to_owned(), |n| n.to_string());
        let layout = Layout {
            arguments: rows.iter().map(|row| tuple(row.iter().map(print).collect())).collect(),
            corner: tuple(ranges.into_iter().map(|range| range.name).collect()),
            noun: "an argument",
            has_approximants: meaning.has_recursion(),
            fuel: DEFAULT_FUEL / 20,
        };
        let mut fits = true;
        self.tabulate(layout, budget, &mut |session, row, n, budget| {
            let probes: Vec<Probe> = rows[row].iter().copied().map(Probe::Apply).collect();
            let shape = meaning.look(&probes, n, budget)?;
            let text = session.element(meaning, probes, shape, n, budget)?;
            fits &= text.is_some();
            Ok(text.unwrap_or_default())
        })?;
        if !fits {
            (self.report.table, self.report.summary) = (None, None);
            return Err(Stop::usage("--table needs a function that takes an integer for each range"));
        }
        Ok(())
    }
}
