//! Report to text, JSON, HTML, LaTeX and Typst.

mod export;
mod graph;
pub mod html;
pub mod json;
mod picture;
mod pieces;
#[cfg(test)]
mod tests;
pub mod text;

use crate::limits::Limit;
use crate::query::{Command, Layout, Library, Request};
use crate::report::{Report, Sheet, Status, limit_fault};

impl Report {
    /// The report as the command line prints it, with no colour.
    pub fn to_text(&self) -> String {
        text::plain(self)
    }

    /// The report as `--format json` prints it.
    ///
    /// ```
    /// use rulebook::{Command, Library, Request};
    ///
    /// let report = Library::builtin().answer(&Request::new(Command::Derive, "hofl", "1 + 2"));
    /// let json: serde_json::Value = serde_json::from_str(&report.to_json())?;
    /// assert_eq!(json["value"], "3");
    /// assert_eq!(json["derivation"]["premises"][1]["conclusion"], "2 → 2");
    /// # Ok::<(), serde_json::Error>(())
    /// ```
    pub fn to_json(&self) -> String {
        json::render(self)
    }
}

/// Drops a derivation whose outline would be longer than `limit` bytes, and says so.
pub fn fit_outline(report: &mut Report, limit: usize) {
    let indented = report.layout != Some(Layout::List) && report.goals.is_none() && report.unification.is_none();
    if indented && report.derivation.take_if(|derivation| derivation.indentation() > limit).is_some() {
        match &mut report.error {
            Some(error) => error.notes.push(format!("the derivation is left out: {}", Limit::Output(limit))),
            None => (report.status, report.error) = (Status::Limit, Some(limit_fault(Limit::Output(limit)))),
        }
    }
}

/// How a report is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    #[default]
    Text,
    Json,
    Latex,
    Typst,
    Html,
    Dot,
    Svg,
}

impl Format {
    /// Whether it needs the report's tokens.
    pub fn is_typeset(self) -> bool {
        matches!(self, Format::Html | Format::Latex | Format::Typst)
    }

    /// The report in this format, ending in a line break. `standalone` asks for a whole document.
    pub fn render(self, report: &Report, standalone: bool) -> String {
        self.export(report, standalone).unwrap_or_else(|| text::plain(report))
    }

    /// What the reader should know about a `document` in this format: each character that will not be drawn.
    pub fn warnings(self, document: &str) -> Vec<String> {
        let markup: &dyn export::Markup = match self {
            Format::Latex => &export::Latex,
            Format::Typst => &export::Typst,
            _ => return Vec::new(),
        };
        markup.lacks(document).into_iter().map(|character| markup.warning(character)).collect()
    }

    /// The report in any format but text, which the browser's engine is smaller without.
    pub fn export(self, report: &Report, standalone: bool) -> Option<String> {
        Some(match self {
            Format::Json => json::render(report) + "\n",
            Format::Text => return None,
            Format::Dot => report.graph.as_ref().map(graph::dot).unwrap_or_default(),
            Format::Svg => {
                let svg = report.graph.as_ref().map(graph::svg).or_else(|| Some(picture::all(report)?.svg()));
                svg.map(|svg| svg + "\n").unwrap_or_default()
            }
            Format::Html => html::render(report, standalone),
            Format::Latex => export::render(&export::Latex, report, standalone),
            Format::Typst => export::render(&export::Typst, report, standalone),
        })
    }
}

/// The sheet of a language, ready to be typeset.
pub fn sheet_of(language: Option<&str>, library: &Library) -> Sheet {
    let request = Request { command: Command::Rules, language: language.map(str::to_owned), ..Request::default() };
    let mut report = library.answer(&request);
    library.tokenise(&mut report);
    report.sheet.unwrap_or_default()
}
