//! Words what following a proof came to: what is wrong, what is open, what is known there and what is left to show.

use super::follow::{Flaw, Follower};
use super::script::{self, Fate, Kind, Script};
use super::search::is_hypothesis;
use super::trusted::Fact;
use super::{Options, advice, refute, unfold};
use crate::report::{Fault, Place, Proof, RoutineCase, Status, limit_fault};
use crate::sorting::Sorting;
use crate::syntax::Statement;
use crate::theorems::Theorem;

/// So many flaws of a proof are explained in full. The others are only named.
const MOST_EXPLAINED: usize = 3;
const THEOREM_CASES: u64 = 150;

pub fn fault(at: &Statement, message: String) -> Fault {
    let (file, width) = ((!at.file.is_empty()).then(|| at.file.to_string()), at.text.chars().count());
    let (line, excerpt) = (at.line, at.text.clone());
    let place = Place {
        file,
        line,
        column: 1,
        end_line: line,
        end_column: width + 1,
        excerpt,
        underline: (0, width),
        label: None,
    };
    Fault { place: Some(place), ..Fault::new(message) }
}

pub fn counterexample(label: &str, lines: Vec<String>) -> Vec<String> {
    let line = |(at, text)| if at == 0 { format!("{label}: {text}") } else { format!("  {text}") };
    lines.into_iter().enumerate().map(line).collect()
}

fn explain(flaw: &Flaw) -> Vec<String> {
    let Some((state, claim)) = &flaw.gap else { return flaw.advice.clone() };
    let (mut writer, mut notes) = (state.writer(), Vec::new());
    let laws = state.goal.laws();
    for known in laws.known.iter().filter(|own| !matches!(&own.fact, Fact::Formula(own) if is_hypothesis(own))) {
        let is_premise = known.fact.atom().is_some_and(|own| advice::has_the_form(state, own) == Some(true));
        let remark = if is_premise { ", with its induction hypothesis" } else { "" };
        notes.push(format!("known: {}{remark}", writer.fact(&known.fact)));
    }
    notes.push(format!("to show: {}", writer.alternatives(claim)));
    notes.extend(flaw.advice.iter().cloned());
    notes
}

/// Fills in all of the entry that does not need the checker's verdict.
pub fn describe(follower: &Follower, script: &Script, theorem: &Theorem, options: Options, entry: &mut Proof) {
    let mut flaws: Vec<&Flaw> = follower.flaws.iter().collect();
    flaws.order_by_key(|flaw| !flaw.is_wrong);
    let mut is_refuted = false;
    entry.is_given = script.name.file.is_empty();
    entry.borrowed.clone_from(&follower.borrowed);
    for flaw in flaws {
        let case = flaw.path.join(", ");
        let message = match (flaw.is_wrong, case.is_empty()) {
            (true, true) => flaw.message.clone(),
            (true, false) => format!("in case {case}, {}", flaw.message),
            (false, true) => format!("the proof is open: {}", flaw.message),
            (false, false) => format!("case {case} is open: {}", flaw.message),
        };
        if flaw.is_wrong {
            entry.status = Status::Refuted;
        } else if let name = flaw.path.first().unwrap_or(&theorem.name)
            && !entry.open.contains(name)
        {
            entry.open.push(name.clone());
        }
        let mut fault = fault(&flaw.at, message);
        if !flaw.is_about_its_line {
            fault.place = None;
        }
        // A line that is followed in several cases may be unreadable in each.
        if flaw.gap.is_none()
            && entry.flaws.iter().any(|own| own.place == fault.place && own.message.ends_with(&flaw.message))
        {
            continue;
        }
        if entry.flaws.len() < MOST_EXPLAINED {
            fault.notes = explain(flaw);
            let gap = flaw.gap.as_ref().filter(|_| options.refutes && !is_refuted);
            if let Some(found) = gap.and_then(|(state, claim)| refute::of_a_claim(state, claim)) {
                is_refuted = true;
                fault.notes.extend(counterexample("it is false", found));
            }
        }
        entry.flaws.push(fault);
    }
    for line in script::all(&script.lines).into_iter().filter(|line| !line.is_inherited) {
        match (&line.kind, line.fate.get()) {
            (Kind::Case(label), Fate::Unreadable) => {
                entry.status = Status::Refuted;
                entry.flaws.insert(
                    0,
                    fault(&line.at, format!("`{label}` is no rule of this judgement, and no form or fact of a case")),
                );
            }
            (Kind::Case(label), Fate::Unmatched) => {
                entry.notes.push(format!("case {label} does not arise, so its lines were not read"))
            }
            _ => {}
        }
    }
    entry.flaws.extend(follower.limit.map(limit_fault));
    if let Some(first) = entry.flaws.first_mut().filter(|_| options.refutes && !is_refuted && follower.limit.is_none())
        && let Some(found) = refute::counterexample(follower.phrases.language, theorem, THEOREM_CASES)
    {
        first.notes.extend(counterexample("the theorem is false", found));
    }
    for routine in follower.routines.iter().filter(|_| options.unfolds) {
        let lines = unfold::unfold(&routine.state, &follower.steps[routine.steps.clone()]);
        entry.routine.push(RoutineCase { case: routine.state.path.join(", "), lines, line: routine.line });
    }
}
