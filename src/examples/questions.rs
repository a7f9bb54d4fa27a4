//! Tests the questions of an exercise, by marking the solution and each answer that the author lists.

use crate::chapter::{Example, Kind, Question, Section};
use crate::query::{Command, Layout, Library, Marker, Posed, Request};
use crate::render::text;
use crate::report::{Report, Status};

/// What a section asks the reader. `report` answers its `request`.
pub fn posed(
    library: &Library,
    example: &Example,
    section: &Section,
    request: &Request,
    report: &Report,
) -> Vec<Posed> {
    if !example.exercise {
        return Vec::new();
    }
    let marker = Marker::knowing(library, request, report.clone());
    let is_declared = example.sections.iter().any(|section| !section.questions.is_empty());
    let questions = if is_declared { section.questions.clone() } else { Vec::from_iter(marker.usual()) };
    questions.into_iter().filter_map(|question| marker.pose(question).ok()).collect()
}

/// A right answer. A text to mend has none but those that the author lists.
pub fn solution(library: &Library, request: &Request, posed: &Posed) -> Option<String> {
    let (command, show) = match (&posed.solution, &posed.question.kind, request.command) {
        (Some(solution), ..) => return Some(solution.clone()),
        (_, _, Command::Check) => return None,
        (_, Kind::Trace, _) => (Command::Steps, None),
        (_, Kind::Goals, _) => (Command::Derive, Some(Layout::Goals)),
        (_, _, Command::Run) => (Command::Derive, Some(Layout::Outline)),
        (_, _, command) => (command, Some(Layout::Outline)),
    };
    Some(text::answer(&library.answer(&Request { command, show, ..request.clone() }), text::Style::default()))
}

/// What is amiss with the first question of a section that fails its tests.
pub fn fault(library: &Library, section: &Section, request: &Request, report: &Report) -> Option<String> {
    if section.questions.is_empty() {
        return None;
    }
    let marker = Marker::knowing(library, request, report.clone());
    section.questions.iter().find_map(|question| {
        let reason = test(library, request, &marker, question).err()?;
        Some(format!("in its question `{}`, {reason}", question.kind.name()))
    })
}

fn test(library: &Library, request: &Request, marker: &Marker, question: &Question) -> Result<(), String> {
    let posed = marker.pose(question.clone())?;
    let solution = solution(library, request, &posed);
    let listed = question.replies.iter().map(|reply| (&reply.text, reply.is_right, reply.hint.as_deref()));
    for (answer, is_right, hint) in solution.iter().map(|text| (text, true, None)).chain(listed) {
        let mark = marker.mark(question, answer);
        let said = text::plain(&mark);
        if mark.status != if is_right { Status::Ok } else { Status::Refuted } {
            let verdict = if is_right { "right" } else { "wrong" };
            return Err(format!("this answer is not marked {verdict}:\n{answer}\n{}", said.trim_end()));
        }
        if hint.is_some_and(|hint| !said.contains(hint)) {
            return Err(format!("this answer means the same as one above it, and so gets that hint:\n{answer}"));
        }
    }
    Ok(())
}
