//! Tables, the results of a search for counterexamples, and a language's sheet.

use unicode_width::UnicodeWidthStr;

use super::{filled, indented, padded};
use crate::report::{RuleText, Sheet, SortText, Status, Table, Theorem};

pub fn table(Table { header, rows }: &Table) -> String {
    let all = || std::iter::once(header).chain(rows);
    let width = |column: usize| all().filter_map(|row| row.get(column)).map(|cell| cell.width()).max();
    let widths: Vec<usize> = (0..).map_while(width).collect();
    let line = |row: &Vec<String>| {
        let cells: Vec<String> = row.iter().zip(&widths).map(|(cell, &width)| padded(cell, width)).collect();
        cells.join("  ").trim_end().to_owned() + "\n"
    };
    let bars = widths.iter().map(|&width| "─".repeat(width)).collect();
    [header, &bars].into_iter().chain(rows).map(line).collect()
}

pub fn theorems(theorems: &[Theorem]) -> String {
    let names: Vec<&str> = theorems.iter().map(|theorem| theorem.name.as_str()).collect();
    theorems.iter().map(|each| theorem(each, &names)).collect()
}

/// One theorem's result, which lines up with those of the other `names`.
pub fn theorem(theorem: &Theorem, names: &[&str]) -> String {
    let column = names.iter().map(|name| name.width()).max().unwrap_or_default();
    let mut text = format!("{}  {}\n", padded(&theorem.name, column), finding(theorem));
    text.extend(theorem.counterexample.as_ref().map(|found| indented(&format!("counterexample: {found}"), 2)));
    text.extend(theorem.notes.iter().map(|note| indented(note, 2)));
    text
}

/// How the search for a counterexample ended.
pub fn finding(Theorem { status, claimed, tested, .. }: &Theorem) -> String {
    let cases = if *tested == 1 { "case" } else { "cases" };
    let mark = match (claimed, status) {
        (true, _) => "",
        (false, Status::Refuted) => ", as the chapter says",
        (false, _) => ", though the chapter says that it is false",
    };
    format!("{} after {tested} {cases}{mark}", status.name())
}

pub fn sheet(sheet: &Sheet) -> String {
    let mut parts = Vec::new();
    if !sheet.grammar.is_empty() {
        parts.push(format!("{}\n", sheet.title));
        parts.push(sheet.grammar.iter().map(sort).collect());
    }
    parts.extend(sheet.rules.iter().map(rule));
    parts.join("\n")
}

fn sort(SortText { names, noun, productions }: &SortText) -> String {
    let head = if noun.is_empty() { names.join(", ") } else { format!("{} ({noun})", names.join(", ")) };
    if productions.is_empty() { head + "\n" } else { filled(&(head + " ::= "), productions, " | ", "    | ") + "\n" }
}

/// A rule as a `rules` block would state it.
fn rule(RuleText { name, premises, conclusion, .. }: &RuleText) -> String {
    let above = filled("", premises, "    ", "");
    let bar = "-".repeat(above.lines().chain([conclusion.as_str()]).map(str::width).fold(4, usize::max));
    format!("{}{bar} ({name})\n{conclusion}\n", indented(&above, 0))
}
