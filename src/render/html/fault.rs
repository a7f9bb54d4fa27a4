//! Typesets the reason for a failure, with the text at fault underlined.

use super::{Typesetter, badge, each, element, escape, notes, sentence};
use crate::report::{Fault, Place, Status};

impl Typesetter<'_> {
    pub(super) fn fault(self, status: Status, fault: &Fault) -> String {
        let mut message = sentence(&fault.message);
        if let Some(rule) = &fault.rule
            && let Some(rest) = fault.message.strip_prefix(&format!("{rule} "))
        {
            message = format!("{} {}", self.rule_name(rule), sentence(rest));
        }
        let places = each(fault.place.iter().chain(&fault.related), |place| self.excerpt(place));
        element("div", "rb-fault", &format!("<p>{} {message}</p>{places}{}", badge(status), notes(&fault.notes)))
    }

    pub(super) fn excerpt(self, place: &Place) -> String {
        let [left, wrong, right] = self.around(&place.excerpt, place.underline);
        let wrong = if wrong.is_empty() { " " } else { &wrong };
        let file = each(&place.file, |file| format!("{}, ", escape(file)));
        let label = each(&place.label, |label| format!(": {}", sentence(label)));
        format!(
            "<p class=\"rb-excerpt\"><samp>{left}<span class=\"rb-wrong\">{wrong}</span>{right}</samp> \
             <span class=\"rb-muted\">{file}line {}, column {}{label}</span></p>",
            place.line, place.column,
        )
    }
}
