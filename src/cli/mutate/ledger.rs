//! Reads the tables in which chapters count the mutants and explain the equivalent ones.

use pulldown_cmark::{Event, Parser, Tag, TagEnd};

use crate::chapter::Source;

const COUNTS: [&str; 4] = ["Language", "Rules", "Mutants", "Equivalent"];
const REASONS: [&str; 4] = ["Language", "Rule", "Mutant", "Why it is equivalent"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MutantName {
    pub language: String,
    pub rule: String,
    pub change: String,
}

/// A row of the table of counts.
pub struct Count {
    pub place: String,
    pub language: String,
    pub figures: Vec<String>,
}

#[derive(Default)]
pub struct Ledger {
    pub counts: Vec<Count>,
    /// Each mutant that is said to be equivalent, after the file and line that say so.
    pub equivalents: Vec<(String, MutantName)>,
    /// The place of each row that was read, since a table may be included twice.
    rows: Vec<String>,
}

#[derive(Default)]
struct Cell {
    text: String,
    /// What stands in backquotes.
    codes: Vec<String>,
}

impl Cell {
    fn items(&self) -> &[String] {
        if self.codes.is_empty() { std::slice::from_ref(&self.text) } else { &self.codes }
    }
}

impl Ledger {
    /// Adds the tables of a chapter, which it knows by their headers.
    pub fn read(&mut self, source: &Source) -> Result<(), String> {
        let text = &source.text;
        let (mut header, mut row): (Vec<String>, Vec<Cell>) = Default::default();
        let mut in_cell = false;
        for (event, range) in Parser::new_ext(text, source.options).into_offset_iter() {
            match (event, row.last_mut().filter(|_| in_cell)) {
                (Event::Start(Tag::TableCell), _) => {
                    row.push(Cell::default());
                    in_cell = true;
                }
                (Event::End(TagEnd::TableCell), _) => in_cell = false,
                (Event::Text(words), Some(cell)) => cell.text += &words,
                (Event::Code(code), Some(cell)) => {
                    cell.text += &code;
                    cell.codes.push(code.into_string());
                }
                (Event::End(TagEnd::TableHead), _) => header = row.drain(..).map(|cell| cell.text).collect(),
                (Event::End(TagEnd::TableRow), _) => {
                    let place = source.place(text[..range.start].matches('\n').count() + 1).to_string();
                    let row = std::mem::take(&mut row);
                    if !self.rows.contains(&place) {
                        self.rows.push(place.clone());
                        self.add(place, &header, &row)?;
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn add(&mut self, place: String, header: &[String], row: &[Cell]) -> Result<(), String> {
        match row {
            [language, figures @ ..] if header == COUNTS => {
                let figures = figures.iter().map(|cell| cell.text.replace(',', "")).collect();
                self.counts.push(Count { place, language: language.text.clone(), figures });
            }
            [.., reason] if header == REASONS && reason.text.is_empty() => {
                return Err(format!("{place}: this row does not say why its mutant is equivalent"));
            }
            [languages, rules, changes, _] if header == REASONS => {
                for language in languages.items() {
                    for rule in rules.items() {
                        self.equivalents.extend(changes.items().iter().map(|change| {
                            let (language, rule, change) = (language.clone(), rule.clone(), change.clone());
                            (place.clone(), MutantName { language, rule, change })
                        }));
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }
}
