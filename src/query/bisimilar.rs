//! `equiv` for a language whose steps have labels: compares what two programs can do, step by step.

use super::Equivalence;
use super::session::Session;
use super::stop::{Asked, Stop};
use crate::explore::{self, Graph, Partition};
use crate::limits::Limit;
use crate::report::{Fault, Status, Table};
use crate::rules::Goal;

impl Session<'_> {
    /// `preamble` names the store that both start in.
    pub(super) fn compare_transitions(&mut self, [first, second]: [Goal; 2], preamble: &str) -> Asked<()> {
        let by = self.request.by.unwrap_or(Equivalence::Strong);
        let (mut graph, mut budget) = (Graph::new(self.language), self.budget(Graph::DEFAULT_FUEL));
        let silent = match (by, &self.language.asks.silent) {
            (Equivalence::Weak, Some(silent)) => Some(graph.number_label(Some(silent.clone()))),
            (Equivalence::Weak, None) => return Err(self.lacks("silent label, which `silent LABEL` would declare")),
            _ => None,
        };
        let pair = [graph.state(&first, &mut budget)?, graph.state(&second, &mut budget)?];
        if self.request.rounds {
            if by == Equivalence::Trace {
                return Err(Stop::usage("--rounds goes with bisimilarity, strong or weak"));
            }
            let partition = explore::partition(&mut graph, silent, &mut budget)?;
            self.report.table = Some(self.rounds(&graph, &partition, if silent.is_some() { "≈" } else { "∼" })?);
        }
        let formula = match by {
            _ if pair[0] == pair[1] => None,
            Equivalence::Trace => explore::compare_traces(&mut graph, pair, &mut budget)?,
            _ => explore::compare_moves(&mut graph, pair, silent, &mut budget)?,
        };
        let relation = match by {
            Equivalence::Strong => "strongly bisimilar",
            Equivalence::Weak => "weakly bisimilar",
            Equivalence::Trace => "trace equivalent",
        };
        let Some(formula) = formula else {
            self.report.summary = Some(format!("equivalent: {preamble}they are {relation}"));
            return Ok(());
        };
        let mut label = |label| graph.label(label).map_or(Ok(String::new()), |label| self.display.term(label));
        let mut fault = Fault::new(format!("{preamble}they are not {relation}"));
        match formula.text(&mut label, self.request.limits.output) {
            Ok(text) => {
                fault.message += "; this formula holds of the first and not of the second";
                self.report.formula = Some(text);
            }
            Err(limit) => fault.notes.push(format!("the formula is left out: {limit}")),
        }
        Err(Stop::new(Status::Refuted, fault))
    }

    /// A row for each state, with its class after each round. Classes are lettered afresh in each column.
    fn rounds(&mut self, graph: &Graph, partition: &Partition, sign: &str) -> Result<Table, Limit> {
        let mut table = Table { header: vec!["state".to_owned()], rows: Vec::new() };
        for state in 0..graph.state_count() as u32 {
            table.rows.push(vec![self.listed(graph.configuration(state))?.text()]);
        }
        for round in 0..=partition.rounds {
            self.display.printer.charge(table.rows.len() * size_of::<String>())?;
            table.header.push(format!("{sign}{round}"));
            let mut classes = indexmap::IndexSet::<_, rustc_hash::FxBuildHasher>::default();
            for (state, row) in (0..).zip(&mut table.rows) {
                row.push(letter(classes.insert_full(partition.class_after(round, state)).0));
            }
        }
        Ok(table)
    }
}

/// A to Z, then A1 to Z1, and so on.
fn letter(number: usize) -> String {
    let letter = char::from(b'A' + (number % 26) as u8);
    if number < 26 { letter.to_string() } else { format!("{letter}{}", number / 26) }
}
