//! Typesets a trace as a table, with each redex and each change to the store marked.

use super::pictures::figure;
use super::{MOST_ROWS, Typesetter, each, element, escape, omitted};
use crate::render::picture;
use crate::report::{Bindings, Formula, Layout, Step};

impl Typesetter<'_> {
    pub(super) fn trace(self, start: &Step, steps: &[Step]) -> String {
        let all: Vec<&Step> = std::iter::once(start).chain(steps).collect();
        let has_store = all.iter().any(|step| step.store.as_ref().is_some_and(|store| !store.0.is_empty()));
        let rows = each(all.iter().enumerate().take(MOST_ROWS), |(index, step)| {
            let before = index.checked_sub(1).map(|previous| all[previous]);
            let term = match all.get(index + 1).and_then(|next| next.redex) {
                Some(redex) => {
                    let [left, redex, right] = self.around(&step.term, redex);
                    format!("{left}<span class=\"rb-redex\">{redex}</span>{right}")
                }
                None => self.program(&step.term),
            };
            let arrow = each(step.label.as_ref().and(step.arrow.as_ref()), |arrow| escape(arrow) + " ");
            let term = arrow + &term;
            let printed = each(&step.output, |text| element("span", "rb-printed", &format!("prints {}", escape(text))));
            let store = each(step.store.as_ref().filter(|_| has_store), |store| {
                element("td", "rb-store", &self.changes(before.and_then(|step| step.store.as_ref()), store))
            });
            let rules: Vec<_> = step.rules.iter().map(|rule| self.rule_name(rule)).collect();
            let rules = element("td", "rb-by", &format!("<span>{}</span>", rules.join(", ")));
            let columns = if has_store { 4 } else { 3 };
            let has_cells = step.store.as_ref().is_some_and(|store| !store.0.is_empty());
            let cells = each(picture::step(step, before).filter(|_| has_cells), |picture| {
                format!("<tr class=\"rb-drawn\"><td colspan=\"{columns}\">{}</td></tr>", figure(&picture))
            });
            let why = each(&step.derivation, |derivation| {
                format!(
                    "<tr class=\"rb-why\"><td colspan=\"{columns}\">{}</td></tr>",
                    self.derivation(derivation, Layout::Tree)
                )
            });
            format!(
                "<tbody><tr><th scope=\"row\">{index}</th><td class=\"rb-term\"><samp>{term}</samp>{printed}</td>{store}{rules}</tr>{cells}{why}</tbody>"
            )
        });
        let store = if has_store { "<th scope=\"col\">store</th>" } else { "" };
        let header = format!("<th scope=\"col\">step</th><th scope=\"col\">term</th>{store}<th scope=\"col\">by</th>");
        let table = format!("<table><thead><tr>{header}</tr></thead>{rows}</table>");
        element("div", "rb-trace", &(table + &omitted(all.len(), "steps")))
    }

    fn changes(self, before: Option<&Bindings>, after: &Bindings) -> String {
        // The braces and commas go with their cells, so that no line holds one alone.
        let cells = each(after.0.iter().enumerate(), |(index, (name, value))| {
            let changed = before.is_some_and(|before| before.get(name) != Some(value));
            let cell = self.program(Formula::join([name, value], " ↦ "));
            let cell = if changed { element("span", "rb-changed", &cell) } else { cell };
            let (opener, closer) =
                (if index == 0 { "{" } else { "" }, if index + 1 == after.0.len() { "}" } else { "," });
            element("span", "rb-cell", &format!("{opener}{cell}{closer}")) + " "
        });
        format!("<samp>{}</samp>", if cells.is_empty() { "{}" } else { cells.trim_end() })
    }
}
