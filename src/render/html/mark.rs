//! Typesets the mark of a reader's answer, in a teacher's words and not in those of the statuses.

use super::{Typesetter, each, element, notes, sentence};
use crate::report::{Report, Status};

impl Typesetter<'_> {
    pub fn mark(self, report: &Report) -> String {
        let words = match report.status {
            Status::Ok => "right",
            Status::Unfinished => "unfinished",
            Status::SyntaxError => "not understood",
            Status::Limit => "unknown",
            _ => "wrong",
        };
        let status = report.status.name();
        let badge = format!("<span class=\"rb-badge\" data-status=\"{status}\">{words}</span>");
        let verdict = match &report.error {
            Some(fault) => {
                let places = each(fault.place.iter().chain(&fault.related), |place| self.excerpt(place));
                let message = sentence(&fault.message);
                element("div", "rb-fault", &format!("<p>{badge} {message}</p>{places}{}", notes(&fault.notes)))
            }
            None => element("p", "rb-summary", &format!("{badge} {}", each(&report.summary, |said| sentence(said)))),
        };
        let warnings = each(&report.warnings, |warning| element("p", "rb-caution", &sentence(warning)));
        format!("<div class=\"rb-report\" data-status=\"{status}\">{verdict}{warnings}</div>")
    }
}
