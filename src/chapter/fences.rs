//! Finds the title and the fenced blocks of a Markdown text.

use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

/// What a Markdown text holds besides prose.
#[derive(Default)]
pub struct Outline<'a> {
    pub title: String,
    pub fences: Vec<Fence<'a>>,
    /// The line of each fence that Markdown does not read as its author meant, and why.
    pub faults: Vec<(usize, String)>,
}

pub struct Fence<'a> {
    pub info: String,
    /// The line of the opening fence, counted from 1.
    pub line: usize,
    pub range: Range<usize>,
    /// What stands before the closing fence on its line.
    pub indent: &'a str,
    pub body: Vec<Line>,
}

/// A line inside a fence.
pub struct Line {
    /// Its text, without the indentation of the fence's containers.
    pub text: String,
    pub number: usize,
    /// The whole line in the source, with its line break.
    pub range: Range<usize>,
}

struct Lines<'a> {
    text: &'a str,
    line_starts: Vec<usize>,
}

impl Lines<'_> {
    fn line_at(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    fn line_range(&self, number: usize) -> Range<usize> {
        let start = |index: usize| self.line_starts.get(index).copied().unwrap_or(self.text.len());
        start(number - 1)..start(number)
    }
}

/// `mention` words the number of a line for a message.
pub fn scan<'a>(text: &'a str, options: Options, mention: &dyn Fn(usize) -> String) -> Outline<'a> {
    let markdown = text.trim_start_matches('\u{feff}');
    let skipped = text.len() - markdown.len();
    let line_starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
    let source = Lines { text, line_starts };
    let mut events = Parser::new_ext(markdown, options).into_offset_iter();
    let mut outline = Outline::default();
    while let Some((event, range)) = events.next() {
        let Event::Start(tag) = event else { continue };
        let range = range.start + skipped..range.end + skipped;
        let line = source.line_at(range.start);
        let end = tag.to_end();
        let mut content = || text_until(events.by_ref().map(|(event, _)| event), end);
        match tag {
            Tag::Heading { .. } if outline.title.is_empty() => outline.title = content(),
            Tag::CodeBlock(CodeBlockKind::Fenced(info)) => match fence(&source, &info, range, &content(), mention) {
                Ok(fence) => outline.fences.push(fence),
                Err(message) => outline.faults.push((line, message)),
            },
            Tag::CodeBlock(CodeBlockKind::Indented) => {
                outline.faults.extend(swallowed(&content(), line, "is indented too far; indent it less"));
            }
            Tag::HtmlBlock if !text[range].trim_start().starts_with("<!--") => {
                outline.faults.extend(swallowed(&content(), line, "touches the HTML above; put a blank line between"));
            }
            _ => {}
        }
    }
    outline
}

fn text_until<'a>(events: impl Iterator<Item = Event<'a>>, end: TagEnd) -> String {
    let mut content = String::new();
    for event in events.take_while(|event| *event != Event::End(end)) {
        if let Event::Text(text) | Event::Code(text) | Event::Html(text) = event {
            content.push_str(&text);
        }
    }
    content
}

/// The run of backquotes or tildes that starts `line`, and the rest.
fn split_marks(line: &str) -> Option<(&str, &str)> {
    let mark = line.chars().next().filter(|mark| matches!(mark, '`' | '~'))?;
    let length = line.len() - line.trim_start_matches(mark).len();
    (length >= 3).then(|| line.split_at(length))
}

/// Whether `line` would open a named fence with at least these `marks`.
fn opens(line: &str, marks: &str) -> bool {
    split_marks(line.trim_start()).is_some_and(|(found, info)| {
        found.starts_with(marks) && info.trim_start().starts_with(char::is_alphabetic) && !info.contains('`')
    })
}

/// A fence inside a block in which Markdown sees none.
fn swallowed(content: &str, first_line: usize, reason: &str) -> Option<(usize, String)> {
    let index = content.lines().position(|line| opens(line, ""))?;
    Some((first_line + index, format!("Markdown does not see this fence, because it {reason}")))
}

fn fence<'a>(
    source: &Lines<'a>,
    info: &str,
    range: Range<usize>,
    content: &str,
    mention: &dyn Fn(usize) -> String,
) -> Result<Fence<'a>, String> {
    let line = source.line_at(range.start);
    let marks = split_marks(source.text[range.clone()].trim_start()).map_or("```", |(marks, _)| marks);
    let body: Vec<Line> = (content.lines().zip(line + 1..))
        .map(|(text, number)| Line { text: text.to_owned(), number, range: source.line_range(number) })
        .collect();
    if let Some(next) = body.iter().find(|inner| opens(&inner.text, marks)) {
        return Err(format!("this fence is not closed before the next one opens on {}", mention(next.number)));
    }
    // Markdown also ends a fence where its container ends, and then no closing line lies within its range.
    let closing = source.line_range(line + body.len() + 1);
    let indent = source.text.get(closing.start..range.end).and_then(|text| Some(&text[..text.find(marks)?]));
    let indent = indent.ok_or_else(|| format!("this fence is never closed; end it with {marks}"))?;
    Ok(Fence { info: info.to_owned(), line, range, indent, body })
}
