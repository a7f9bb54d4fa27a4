//! The `denote` command: IMP's denotation at a store, or a table of its approximants.

use super::session::{Session, Subject};
use super::stop::{Asked, Stop, place};
use crate::interpreters::imp::{Bottom, Denotation, Meaning};
use crate::limits::{Budget, Fuel, Limit};
use crate::report::{Fault, Status, Table};
use crate::syntax::{Map, MapKind, Term, normalise};

/// The phrases that take a few seconds to visit.
const DEFAULT_FUEL: u64 = 240_000_000;

/// Without `--approx`, a table ends with the first approximant that has all of the limit's entries, or with this one.
const LAST_APPROXIMANT: u64 = 8;

/// The cell of a table whose meaning was not found within the limits.
const UNKNOWN: &str = "?";

/// A variable, with the least and the greatest value that a table gives it.
type Range = (Term, i64, i64);

impl Session<'_> {
    pub(super) fn denote(&mut self) -> Asked<()> {
        let (grammar, request) = (&*self.language.grammar, self.request);
        if !Meaning::suits(grammar) {
            return Err(self.lacks("denotational semantics; `denote` is for `imp`"));
        }
        let subject = self.subject()?;
        let store = self.situation(subject.term())?.store;
        let meaning = Meaning::of(grammar, subject.term()).ok_or_else(|| {
            Stop::usage("`denote` has equations for IMP's own constructs only, and this program has another")
        })?;
        let mut budget = self.budget(DEFAULT_FUEL);
        if let Some(text) = &request.table {
            return self.tabulate(&meaning, &self.ranges(text)?, store, &mut budget);
        }
        match meaning.at(&store, request.approx, &mut budget)? {
            Denotation::Value(value) => self.report.value = Some(self.display.term(&value)?),
            Denotation::Store(store) => self.report.store = Some(self.bindings(&store)?),
            Denotation::Bottom(bottom) => return Err(self.bottom(&subject, bottom)),
        }
        Ok(())
    }

    fn bottom(&self, subject: &Subject, Bottom { is_circular, origin, store }: Bottom) -> Stop {
        let store = self.language.grammar.print(&Term::Map(store));
        let message = match self.request.approx {
            Some(0) => format!("this loop is read as Γ⁰(⊥), which is undefined at {store}, as at every store"),
            Some(n) if !is_circular => {
                let turns = if n == 2 { "1 turn".to_owned() } else { format!("{} turns", n - 1) };
                format!(
                    "{} is defined only where this loop ends within {turns}, and here it needs more: it is tested again at {store}",
                    approximant(n)
                )
            }
            _ => format!("this loop is reached again with the store {store}, so every approximant is undefined"),
        };
        let place = subject.program.span(origin).map(|span| place(subject.text, span));
        Stop::new(Status::Bottom, Fault { place, ..Fault::new(message) })
    }

    /// Reads `x=0..4, y=1`.
    fn ranges(&self, text: &str) -> Asked<Vec<Range>> {
        let (_, store) = self.language.grammar.map_sort(MapKind::Store).ok_or_else(|| self.lacks("store"))?;
        let mut ranges: Vec<Range> = Vec::new();
        for part in normalise(text).split(',').map(str::trim) {
            let refuse = |reason: &str| Stop::usage(format!("in --table: `{part}` {reason}"));
            let read = part.split_once(['=', '∈']).and_then(|(name, values)| {
                let (least, greatest) = values.split_once("..").unwrap_or((values, values));
                Some((name, least.trim().parse().ok()?, greatest.trim_start_matches('.').trim().parse().ok()?))
            });
            let (name, least, greatest) = read.ok_or_else(|| refuse("is not a range such as `x=0..4`"))?;
            let variable = self.flag("--table", name, |parser| parser.term(store.key))?;
            if least > greatest {
                return Err(refuse("is empty; write its least value first"));
            } else if ranges.iter().any(|(earlier, ..)| *earlier == variable) {
                return Err(refuse("gives its variable a second range"));
            }
            ranges.push((variable, least, greatest));
        }
        Ok(ranges)
    }

    /// A row for each store, and a column for each approximant and for their limit.
    fn tabulate(&mut self, meaning: &Meaning, ranges: &[Range], base: Map, budget: &mut Budget) -> Asked<()> {
        let mut variables: Vec<Term> =
            ranges.iter().map(|(variable, ..)| variable.clone()).chain(meaning.variables()).collect();
        variables.sort_by_key(|variable| variable.as_symbol().map(|name| name.as_str()));
        variables.dedup();
        let stores = self.stores(ranges, base, budget)?;
        // An endless loop at one store must leave fuel for the others.
        let mut limits = self.request.limits;
        let share = if let Fuel::Units(units) = limits.fuel { units } else { DEFAULT_FUEL / 100 } / stores.len() as u64;
        limits.fuel = if limits.fuel == Fuel::None { Fuel::None } else { Fuel::Units(share.max(1)) };
        let watch = self.watch.clone();
        let fuel_of_a_cell = || Budget::new(limits, 0, watch.clone());
        let (mut rows, mut fixed_point) = (Vec::new(), Vec::new());
        for store in &stores {
            rows.push(vec![self.cell(&Denotation::Store(store.clone()), &variables)?]);
            fixed_point.push(self.cell_or_unknown(meaning.at(store, None, &mut fuel_of_a_cell()), &variables)?);
        }
        let mut header = vec![self.tuple(variables.iter())?];
        for n in 0..=self.request.approx.unwrap_or(LAST_APPROXIMANT) {
            header.push(approximant(n));
            for (row, store) in rows.iter_mut().zip(&stores) {
                // An approximant repeats the work of the one before it, so it would reach the same limit.
                if row.last().is_some_and(|cell| cell == UNKNOWN) {
                    row.push(self.unknown_cell()?);
                    continue;
                }
                let mut fuel = fuel_of_a_cell();
                let found = meaning.at(store, Some(n), &mut fuel);
                if found.is_ok() {
                    budget.spend(fuel.spent())?;
                }
                row.push(self.cell_or_unknown(found, &variables)?);
            }
            let is_complete =
                rows.iter().zip(&fixed_point).all(|(row, last)| last == UNKNOWN || row.last() == Some(last));
            if self.request.approx.is_none() && is_complete && n > 0 {
                break;
            }
        }
        if fixed_point.iter().any(|cell| cell == UNKNOWN) {
            self.report.summary =
                Some("? marks a store at which a limit was reached, so the denotation is unknown".to_owned());
        }
        header.push("fix Γ".to_owned());
        rows.iter_mut().zip(fixed_point).for_each(|(row, cell)| row.push(cell));
        self.report.table = Some(Table { header, rows });
        Ok(())
    }

    /// `base` with each combination of the ranges' values, the last range running fastest.
    fn stores(&self, ranges: &[Range], base: Map, budget: &Budget) -> Result<Vec<Map>, Limit> {
        let mut stores = vec![base];
        for (variable, least, greatest) in ranges {
            let count = usize::try_from(greatest.abs_diff(*least)).unwrap_or(usize::MAX).saturating_add(1);
            budget.hold(stores.len().saturating_mul(count).saturating_mul(4096))?;
            let with = |store: &Map, value| {
                let mut store = store.clone();
                store.insert(variable.clone(), Term::integer(value));
                store
            };
            stores =
                stores.iter().flat_map(|store| (*least..=*greatest).map(|value| with(store, value.into()))).collect();
        }
        Ok(stores)
    }

    fn cell_or_unknown(&mut self, found: Result<Denotation, Limit>, variables: &[Term]) -> Result<String, Limit> {
        match found {
            Ok(denotation) => self.cell(&denotation, variables),
            Err(Limit::Interrupted) => Err(Limit::Interrupted),
            Err(_) => self.unknown_cell(),
        }
    }

    fn unknown_cell(&mut self) -> Result<String, Limit> {
        self.display.printer.charge(size_of::<String>())?;
        Ok(UNKNOWN.to_owned())
    }

    fn cell(&mut self, denotation: &Denotation, variables: &[Term]) -> Result<String, Limit> {
        self.display.printer.charge(size_of::<String>())?;
        match denotation {
            Denotation::Value(value) => self.display.term(value),
            Denotation::Bottom(_) => Ok("⊥".to_owned()),
            Denotation::Store(store) => {
                let zero = Term::integer(0.into());
                self.tuple(variables.iter().map(|variable| store.get(variable).unwrap_or(&zero)))
            }
        }
    }

    /// `(1, 2)`, and for one term the term alone.
    fn tuple<'t>(&mut self, terms: impl Iterator<Item = &'t Term>) -> Result<String, Limit> {
        let mut parts = terms.map(|term| self.display.term(term)).collect::<Result<Vec<_>, _>>()?;
        Ok(if parts.len() == 1 { parts.remove(0) } else { format!("({})", parts.join(", ")) })
    }
}

fn approximant(n: u64) -> String {
    format!("Γ{}(⊥)", raised(n))
}

/// A number as an exponent.
pub fn raised(n: u64) -> String {
    n.to_string().bytes().filter_map(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(usize::from(digit - b'0'))).collect()
}
