//! Typesets written proofs, and what checking them found.

use super::{Typesetter, badge, each, element, escape, notes, sentence, unless_empty};
use crate::report::{Fault, Proof, RoutineCase, Status, WrittenLine, WrittenProof, quotations};

/// How a theorem stands, for its heading. One that has no proof is tested.
pub(super) fn mark(proof: Option<&Proof>) -> String {
    let (status, words) = match proof.filter(|own| own.status == Status::Proved || own.assumed) {
        Some(proof) if proof.assumed => ("tested", "assumed, and tested".to_owned()),
        Some(proof) if proof.assumes.is_empty() => ("proved", "proved".to_owned()),
        Some(proof) => ("unfinished", format!("proved from assumed lemmas: {}", proof.assumes.join(", "))),
        None => ("tested", "tested".to_owned()),
    };
    format!(" <span class=\"rb-badge\" data-status=\"{status}\">{}</span>", escape(&words))
}

fn flaw(Fault { message, place, notes: more, .. }: &Fault) -> String {
    let line = each(place, |place| element("p", "rb-excerpt", &format!("<samp>{}</samp>", escape(&place.excerpt))));
    format!("<p>{}</p>{line}{}", sentence(message), notes(more))
}

/// Each case is folded by itself, and all of them together.
fn routine<'r>(cases: impl Iterator<Item = &'r RoutineCase>) -> String {
    let cases: Vec<&RoutineCase> = cases.collect();
    let lines = |case: &RoutineCase| {
        let text = each(&case.lines, |(depth, text)| format!("{}{}\n", "  ".repeat(*depth), text.replace('`', "")));
        format!("<pre tabindex=\"0\">{}</pre>", escape(text.trim_end()))
    };
    let folded = |title: &str, body: &str| {
        element("details", "rb-routine", &format!("<summary>{}</summary>{body}", escape(title)))
    };
    match cases[..] {
        [] => String::new(),
        [only] => {
            folded(format!("The steps {}", unless_empty(&only.case, |case| format!("of {case}"))).trim(), &lines(only))
        }
        _ => folded(&format!("The {} cases", cases.len()), &each(&cases, |case| folded(&case.case, &lines(case)))),
    }
}

pub(super) fn results(proofs: &[Proof]) -> String {
    let entry = |proof: &Proof| {
        let remark = proof.standing();
        let remark = remark.trim_start_matches(proof.status.name()).trim_start_matches(", ");
        let (name, remark) = (escape(&proof.name), element("span", "rb-muted", &escape(remark)));
        let (flaws, more) = (each(&proof.flaws, flaw), notes(&proof.notes) + &routine(proof.routine.iter()));
        format!("<li><strong>{name}</strong> {} {remark}{flaws}{more}</li>", badge(proof.status))
    };
    element("ul", "rb-theorems", &each(proofs, entry))
}

impl Typesetter<'_> {
    /// It needs the tokens of each formula. `checked` has the routine cases, which go under the line that calls them so.
    pub fn proof(self, written: &WrittenProof, checked: Option<&Proof>) -> String {
        let found = || checked.into_iter().flat_map(|proof| &proof.routine);
        let lines =
            each(&written.lines, |line| self.proof_line(line) + &routine(found().filter(|own| own.line == line.line)));
        let heading =
            format!("<p><i>Proof</i> ({}){}</p>", escape(&written.name), each(checked, |own| mark(Some(own))));
        element("div", "rb-written-proof", &(heading + &lines))
    }

    fn proof_line(self, WrittenLine { depth, is_case, text, .. }: &WrittenLine) -> String {
        let words = |text: &str| {
            each(
                text.split(['‹', '›']).enumerate(),
                |(at, part)| if at % 2 == 1 { self.rule_name(part) } else { escape(part) },
            )
        };
        let html = each(quotations(text), |(part, is_formula)| {
            if is_formula { element("span", "rb-math", &self.formula(part)) } else { words(part) }
        });
        let class = if *is_case { "rb-argument rb-case" } else { "rb-argument" };
        format!("<div class=\"{class}\" style=\"--rb-depth:{depth}\">{html}</div>")
    }
}
