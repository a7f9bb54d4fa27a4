//! What came of each proof.

use unicode_width::UnicodeWidthStr;

use super::fault::printable;
use super::{indented, padded};
use crate::report::{Fault, Proof};

pub fn proofs(proofs: &[Proof]) -> String {
    let column = proofs.iter().map(|proof| proof.name.width()).max().unwrap_or_default();
    let mut text = String::new();
    for proof in proofs {
        text += &format!("{}  {}\n", padded(&proof.name, column), proof.standing());
        text.extend(proof.flaws.iter().map(flaw));
        text.extend(proof.notes.iter().map(|note| indented(note, 2)));
        for routine in &proof.routine {
            text += &indented(
                &if routine.case.is_empty() { "routine".to_owned() } else { format!("case {}", routine.case) },
                2,
            );
            text.extend(routine.lines.iter().map(|(depth, line)| indented(line, 4 + 2 * depth)));
        }
    }
    text
}

/// A line is quoted without its number, which an edit to the prose above it would change.
fn flaw(Fault { message, place, notes, .. }: &Fault) -> String {
    let mut text = indented(&printable(message), 2);
    if let Some(place) = place {
        text += &indented(&format!("| {}", printable(&place.excerpt)), 4);
    }
    text.extend(notes.iter().map(|note| indented(&printable(note), 4)));
    text
}
