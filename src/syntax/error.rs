//! Positions in a text, and the errors that point at them.

use crate::limits::Limit;

/// Bytes of a text as it was typed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    pub fn of(self, text: &str) -> &str {
        text.get(self.start as usize..self.end as usize).unwrap_or("")
    }
}

/// Why a text cannot be read.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SyntaxError {
    pub message: String,
    pub span: Span,
    /// Another place that matters, with what to say about it.
    pub related: Option<(Span, String)>,
    pub notes: Vec<String>,
    /// Set when the text is not wrong but too large.
    pub limit: Option<Limit>,
    /// How far the reading got. Of several failed readings, the furthest is reported.
    pub reached: u32,
}

pub type Parsed<T> = Result<T, Box<SyntaxError>>;

impl SyntaxError {
    pub fn new(message: impl Into<String>, span: Span) -> Box<Self> {
        Box::new(SyntaxError { message: message.into(), span, reached: span.start, ..SyntaxError::default() })
    }

    pub fn past(limit: Limit, span: Span) -> Box<Self> {
        let mut error = SyntaxError::new(limit.to_string(), span);
        error.limit = Some(limit);
        error
    }

    /// The one that got further. The earlier reading wins a tie.
    pub fn furthest(earlier: Option<Box<Self>>, later: Box<Self>) -> Box<Self> {
        earlier.filter(|earlier| earlier.reached >= later.reached).unwrap_or(later)
    }
}

/// The line and column of a byte, counted in characters from 1, and the byte at which that line starts.
pub fn position(text: &str, offset: u32) -> (usize, usize, usize) {
    let before = &text[..text.floor_char_boundary(offset as usize)];
    let breaks = before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
    let start = before.rfind(['\n', '\r']).map_or(0, |at| at + 1);
    (breaks + 1, before[start..].trim_start_matches('\u{feff}').chars().count() + 1, start)
}

/// The byte at a line and a column, as [`position`] counts them.
pub fn offset(text: &str, line: usize, column: usize) -> u32 {
    let ends = text.match_indices(['\n', '\r']).filter(|&(at, _)| !text[at..].starts_with("\r\n"));
    let start = ends.take(line.saturating_sub(1)).last().map_or(0, |(at, _)| at + 1);
    let rest = text[start..].trim_start_matches('\u{feff}');
    let within = rest.char_indices().nth(column.saturating_sub(1)).map_or(rest.len(), |(at, _)| at);
    (text.len() - rest.len() + within) as u32
}
