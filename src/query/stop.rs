//! Why a request ends without its answer, and where in a text the reason lies.

use crate::limits::Limit;
use crate::report::{Fault, Place, Report, Status, limit_fault};
use crate::syntax::{DefinitionError, Span, SyntaxError, position};

#[derive(Debug)]
pub struct Stop(pub Status, pub Box<Fault>);

pub type Asked<T> = Result<T, Stop>;

/// How many characters of a long line are shown on each side of a place's start.
const EXCERPT: usize = 100;

impl Stop {
    pub fn new(status: Status, fault: Fault) -> Stop {
        Stop(status, Box::new(fault))
    }

    /// A request that makes no sense.
    pub fn usage(message: impl Into<String>) -> Stop {
        Stop::new(Status::SyntaxError, Fault::new(message))
    }

    /// An unreadable text. `file` names it, unless it is the program.
    pub fn syntax(error: SyntaxError, text: &str, file: Option<&str>) -> Stop {
        if let Some(limit) = error.limit {
            return limit.into();
        }
        let locate = |span, label| Place { file: file.map(str::to_owned), label, ..place(text, span) };
        let (place, related) =
            (Some(locate(error.span, None)), error.related.map(|(span, label)| locate(span, Some(label))));
        Stop::new(Status::SyntaxError, Fault { place, related, notes: error.notes, ..Fault::new(error.message) })
    }

    pub fn into_fault(self) -> Fault {
        *self.1
    }

    /// The report so far, ended this way.
    pub fn end(self, report: Report) -> Report {
        Report { status: self.0, error: Some(*self.1), ..report }
    }
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Stop {
        Stop::new(Status::Limit, limit_fault(limit))
    }
}

impl From<DefinitionError> for Stop {
    fn from(DefinitionError { at, message }: DefinitionError) -> Stop {
        let whole = place(&at.text, Span { start: 0, end: at.text.len() as u32 });
        let place = Place { file: Some(at.file.to_string()), line: at.line, end_line: at.line, ..whole };
        Stop::new(
            Status::SyntaxError,
            Fault { place: Some(place), ..Fault::new(format!("{}:{}: {message}", at.file, at.line)) },
        )
    }
}

pub fn place(text: &str, span: Span) -> Place {
    let ((line, column, start), (end_line, end_column, _)) = (position(text, span.start), position(text, span.end));
    let whole = text[start..].trim_start_matches('\u{feff}').split(['\n', '\r']).next().unwrap_or("");
    let skipped = (column - 1).saturating_sub(EXCERPT);
    let excerpt: String = whole.chars().skip(skipped).take(2 * EXCERPT).collect();
    let length = excerpt.chars().count();
    let end = if line == end_line { (end_column - 1 - skipped).min(length) } else { length };
    Place { line, column, end_line, end_column, excerpt, underline: (column - 1 - skipped, end), ..Place::default() }
}
