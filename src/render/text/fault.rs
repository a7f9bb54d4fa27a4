//! A failure: its status and message, the text at fault underlined, and its notes.

use annotate_snippets::renderer::{AnsiColor, Style as Paint};
use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Style, WIDTH, indented};
use crate::report::{Fault, Place, Status};
use crate::sorting::Sorting;

pub fn render(status: Status, fault: &Fault, style: Style) -> String {
    let mut text = heading(status, &fault.message, style);
    if let Some(place) = &fault.place {
        text += &location(place, style);
        text += &excerpts(place, fault.related.as_ref(), style);
    }
    text.extend(fault.notes.iter().map(|note| indented(&printable(note), 2)));
    text
}

/// `status: message`.
pub fn heading(status: Status, message: &str, style: Style) -> String {
    let colour = match status.exit_code() {
        0 => AnsiColor::Green,
        3 => AnsiColor::Yellow,
        _ => AnsiColor::BrightRed,
    };
    let paint = if style.colour { colour.on_default().bold() } else { Paint::new() };
    let separator = if message.is_empty() { "" } else { ": " };
    format!("{paint}{}{paint:#}{separator}{}\n", status.name(), printable(message))
}

/// A message quotes the program, whose control characters must not reach a terminal.
pub fn printable(text: &str) -> String {
    text.replace(|character: char| character.is_control() && character != '\n', "\u{fffd}")
}

/// The excerpt shows the line's number, and shows the column too unless the line was cut.
fn location(Place { file, line, column, underline, .. }: &Place, style: Style) -> String {
    match file.as_deref().or(style.file) {
        Some(file) => format!(" --> {}:{line}:{column}\n", printable(file)),
        None if *column != underline.0 + 1 => format!(" --> line {line}, column {column}\n"),
        None => String::new(),
    }
}

fn excerpts(place: &Place, related: Option<&Place>, style: Style) -> String {
    let mut marks = vec![(place, AnnotationKind::Primary)];
    marks.extend(related.map(|related| (related, AnnotationKind::Context)));
    marks.retain(|(place, _)| !place.excerpt.trim().is_empty());
    marks.order_by_key(|(place, _)| (place.line, place.column));
    if marks.is_empty() {
        return String::new();
    }
    let lines = marks.chunk_by(|(left, _), (right, _)| left.line == right.line && left.excerpt == right.excerpt);
    let snippets = lines.map(|marks| {
        let Place { excerpt, line, .. } = marks[0].0;
        Snippet::source(excerpt).line_start(*line).annotations(marks.iter().map(|&(at, kind)| underline(at, kind)))
    });
    let renderer = if style.colour { Renderer::styled() } else { Renderer::plain() };
    let text = renderer.term_width(WIDTH).render(&[Group::with_level(Level::ERROR).elements(snippets)]);
    // A second excerpt gets a `:::` line for its file's name, and both are from one file.
    text.lines().filter(|line| line.contains('|')).flat_map(|line| [line, "\n"]).collect()
}

fn underline(Place { excerpt, underline: (start, end), label, .. }: &Place, kind: AnnotationKind) -> Annotation<'_> {
    let byte = |character: usize| excerpt.char_indices().nth(character).map_or(excerpt.len(), |(at, _)| at);
    kind.span(byte(*start)..byte(*end.max(start))).label(label.as_deref())
}
