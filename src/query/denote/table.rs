//! `--table`: a row for each argument, and a column for each approximant and for their limit.

use super::approximant;
use crate::limits::{Budget, Fuel, Limit};
use crate::query::session::Session;
use crate::query::stop::{Asked, Stop};
use crate::report::Table;
use crate::syntax::normalise;

/// Without `--approx`, a table ends with the first approximant that has all of the limit's entries, or with this one.
const LAST_APPROXIMANT: u64 = 8;

/// What stands for a meaning that was not found within the limits.
pub const UNKNOWN: &str = "?";

/// A variable, with the least and the greatest value that a table gives it.
pub struct Range {
    pub name: String,
    pub least: i64,
    pub greatest: i64,
}

/// Reads `x=0..4, y=1`.
pub fn ranges(text: &str) -> Asked<Vec<Range>> {
    let mut ranges: Vec<Range> = Vec::new();
    for part in normalise(text).split(',').map(str::trim) {
        let refuse = |reason: &str| Stop::usage(format!("in --table: `{part}` {reason}"));
        let read = part.split_once(['=', '∈']).and_then(|(name, values)| {
            let (least, greatest) = values.split_once("..").unwrap_or((values, values));
            let (least, greatest) = (least.trim().parse().ok()?, greatest.trim_start_matches('.').trim().parse().ok()?);
            Some(Range { name: name.trim().to_owned(), least, greatest })
        });
        let range = read.ok_or_else(|| refuse("is not a range such as `x=0..4`"))?;
        if range.least > range.greatest {
            return Err(refuse("is empty; write its least value first"));
        } else if ranges.iter().any(|earlier| earlier.name == range.name) {
            return Err(refuse("gives its variable a second range"));
        }
        ranges.push(range);
    }
    Ok(ranges)
}

/// Each combination of the ranges' values, the last range running fastest. `None` is ⊥, which comes first if it is wanted.
pub fn combinations(ranges: &[Range], has_bottom: bool, budget: &Budget) -> Result<Vec<Vec<Option<i64>>>, Limit> {
    let mut rows = vec![Vec::new()];
    for range in ranges {
        let count = usize::try_from(range.greatest.abs_diff(range.least)).unwrap_or(usize::MAX).saturating_add(2);
        budget.hold(rows.len().saturating_mul(count).saturating_mul(4096 + 16 * ranges.len()))?;
        let values = has_bottom.then_some(None).into_iter().chain((range.least..=range.greatest).map(Some));
        rows = rows.iter().flat_map(|row| values.clone().map(move |value| [row, &[value][..]].concat())).collect();
    }
    Ok(rows)
}

/// `(1, 2)`, and for one part the part alone.
pub fn tuple(mut parts: Vec<String>) -> String {
    if parts.len() == 1 { parts.remove(0) } else { format!("({})", parts.join(", ")) }
}

/// Finds the cell of a row, in an approximant or else in the limit.
pub type Cell<'c, 'a> = &'c mut dyn FnMut(&mut Session<'a>, usize, Option<u64>, &mut Budget) -> Result<String, Limit>;

pub struct Layout {
    /// The head of the first column, and its cells.
    pub corner: String,
    pub arguments: Vec<String>,
    /// What an argument is called in a message, with its article.
    pub noun: &'static str,
    pub has_approximants: bool,
    /// The fuel that the rows share, unless the request gives it.
    pub fuel: u64,
}

impl<'a> Session<'a> {
    pub(super) fn tabulate(&mut self, layout: Layout, budget: &mut Budget, cell: Cell<'_, 'a>) -> Asked<()> {
        // An endless loop in one row must leave fuel for the others.
        let mut limits = self.request.limits;
        let share =
            if let Fuel::Units(units) = limits.fuel { units } else { layout.fuel } / layout.arguments.len() as u64;
        limits.fuel = if limits.fuel == Fuel::None { Fuel::None } else { Fuel::Units(share.max(1)) };
        let mut cell = |session: &mut Session<'a>, row, approximant| {
            let mut fuel = Budget::new(limits, 0, session.watch.clone());
            match cell(session, row, approximant, &mut fuel) {
                Ok(text) => Ok((text, fuel.spent())),
                Err(limit @ (Limit::Interrupted | Limit::Output(_))) => Err(limit),
                Err(_) => Ok((UNKNOWN.to_owned(), 0)),
            }
        };
        let mut rows: Vec<Vec<String>> = layout.arguments.into_iter().map(|argument| vec![argument]).collect();
        let mut fixed_point = Vec::new();
        for row in 0..rows.len() {
            self.display.printer.charge(2 * size_of::<String>())?;
            fixed_point.push(cell(self, row, None)?.0);
        }
        let mut header = vec![layout.corner];
        for n in (0..=self.request.approx.unwrap_or(LAST_APPROXIMANT)).take_while(|_| layout.has_approximants) {
            header.push(approximant(n));
            for (at, row) in rows.iter_mut().enumerate() {
                self.display.printer.charge(size_of::<String>())?;
                // An approximant repeats the work of the one before it, so it would reach the same limit.
                let is_unknown = row.last().is_some_and(|cell| cell == UNKNOWN);
                let (text, spent) = if is_unknown { (UNKNOWN.to_owned(), 0) } else { cell(self, at, Some(n))? };
                budget.spend(spent)?;
                row.push(text);
            }
            let is_complete =
                rows.iter().zip(&fixed_point).all(|(row, last)| last == UNKNOWN || row.last() == Some(last));
            if self.request.approx.is_none() && is_complete && n > 0 {
                break;
            }
        }
        if fixed_point.iter().any(|cell| cell.contains(UNKNOWN)) {
            self.explain_unknown(layout.noun);
        }
        header.push(if layout.has_approximants { "fix Γ" } else { "result" }.to_owned());
        rows.iter_mut().zip(fixed_point).for_each(|(row, cell)| row.push(cell));
        self.report.table = Some(Table { header, rows });
        Ok(())
    }

    pub(super) fn explain_unknown(&mut self, noun: &str) {
        self.report.summary =
            Some(format!("{UNKNOWN} marks {noun} at which a limit was reached, so the denotation is unknown"));
    }
}
