//! Answers that are a proof, which `prove` judges once they are known to keep the exercise's skeleton.

use super::{Marked, Marker, unfinished};
use crate::proofs::Options;
use crate::query::Request;
use crate::query::stop::Stop;
use crate::report::{Fault, Status};

impl Marker<'_> {
    pub(super) fn mark_proof(&self, answer: &str) -> Marked {
        let skeleton = self.request.programs.first().map_or("", String::as_str);
        let count = |text: &str| text.to_lowercase().matches("routine").count();
        if count(answer) > count(skeleton) {
            return Err(unfinished("here each case is to be written out, and not called routine"));
        }
        let only: Vec<String> = self.truth.proofs.iter().flatten().map(|proof| proof.name.clone()).collect();
        let request = Request { programs: vec![answer.to_owned()], only, ..self.request.clone() };
        let language = request.language.as_deref().unwrap_or_default();
        let options = Options { unfolds: false, refutes: true };
        for proof in self.library.proofs(&request, language, options, self.watch.clone())? {
            // An answer that has only cases is added to the book's proof, so it must not leave the exercise's to that.
            let mut asked =
                self.truth.proofs.iter().flatten().filter(|own| own.name == proof.name).flat_map(|own| &own.open);
            match (proof.status, proof.flaws.first()) {
                (Status::Proved, _) if !proof.is_given || !proof.assumes.is_empty() => {
                    return Err(unfinished(format!(
                        "write a proof of {}, with that name on its first line",
                        proof.name
                    )));
                }
                (Status::Proved, _) if let Some(case) = asked.find(|case| proof.borrowed.contains(case)) => {
                    return Err(unfinished(format!("case {case} is still to do")));
                }
                (Status::Proved, _) => {}
                (Status::Refuted, Some(flaw)) => return Err(Stop::new(Status::Refuted, placed_in(answer, flaw))),
                (_, flaw) => {
                    return Err(Stop::new(
                        Status::Unfinished,
                        flaw.map_or_else(|| Fault::new("this is no proof"), |flaw| placed_in(answer, flaw)),
                    ));
                }
            }
        }
        Ok("every step is checked".to_owned())
    }
}

/// A flaw knows only its line. The answer's field also needs the columns of that line's text.
fn placed_in(answer: &str, flaw: &Fault) -> Fault {
    let mut flaw = flaw.clone();
    if let Some(place) = flaw.place.as_mut().filter(|place| place.file.is_none())
        && let Some(line) = answer.lines().nth(place.line.saturating_sub(1))
    {
        place.column = 1 + line.chars().take_while(|own| own.is_whitespace()).count();
        place.end_column = 1 + line.trim_end().chars().count();
    }
    flaw
}
