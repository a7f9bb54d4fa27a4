//! Lays out problems on one page, and their key from the next.

use super::{Document, Row};
use crate::report::Problem;

impl<'a> Document<'a> {
    pub(super) fn worksheet(&mut self, problems: &'a [Problem]) {
        if problems.is_empty() {
            return;
        }
        self.blocks.push(self.markup.heading(&self.markup.text("Problems")));
        for (problem, number) in problems.iter().zip(1..) {
            self.say(&format!("Problem {number}. {}", problem.task));
            let is_numbered = problem.program.contains('\n');
            let rows = problem.program.lines().zip(1..).map(|(line, number)| {
                // The lines of a derivation to check end in their rules.
                let (formula, rule) = line.trim_start().rsplit_once("  ").unwrap_or((line, ""));
                let lead = if is_numbered { number.to_string() } else { String::new() };
                Row { indent: line.len() - line.trim_start().len(), ..self.row(&lead, formula, rule) }
            });
            self.lines(&rows.collect::<Vec<_>>());
        }
        self.blocks.push(self.markup.new_page().to_owned());
        self.blocks.push(self.markup.heading(&self.markup.text("Key")));
        for (problem, number) in problems.iter().zip(1..) {
            self.say(&format!("Solution {number}."));
            if let Some(place) = problem.answer.error.as_ref().and_then(|fault| fault.place.as_ref())
                && problem.program.contains('\n')
            {
                self.say(&format!("Line {}.", place.line));
            }
            problem.key().for_each(|report| self.report(report));
        }
    }
}
