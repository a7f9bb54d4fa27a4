//! Finds mdbook's `{{#include}}` and its kin in a text, and picks the lines that each asks for.
//!
//! mdbook's own expander tells neither where a line came from nor that it failed, and is too heavy for `build.rs`.
//! A test holds this one to the same results.

use std::ops::Range;

pub enum Directive<'a> {
    /// `\{{#…}}`, which loses its backslash.
    Escaped,
    Title(&'a str),
    Include(&'a str, Form<'a>),
}

pub enum Form<'a> {
    /// `{{#include FILE:PART}}`
    Only(Part<'a>),
    /// `{{#rustdoc_include FILE:PART}}`, which keeps the other lines behind a `#`.
    Hiding(Part<'a>),
    /// `{{#playground FILE ATTRIBUTES}}`, which makes a fence of Rust.
    Fenced(Vec<&'a str>),
}

pub enum Part<'a> {
    /// Counted from 0.
    Lines(Range<usize>),
    Anchor(&'a str),
}

/// The first directive at or after the byte `from`, with its bytes.
pub fn next(text: &str, mut from: usize) -> Option<(Range<usize>, Directive<'_>)> {
    loop {
        let start = from + text[from..].find("{{")?;
        let inside = &text[start + 2..];
        if text[..start].ends_with('\\')
            && inside.starts_with('#')
            && let Some(length) = inside.lines().next()?.rfind("}}")
        {
            return Some((start - 1..start + length + 4, Directive::Escaped));
        }
        from = start + 1;
        let Some(named) = inside.trim_start().strip_prefix('#') else { continue };
        let rest = named.trim_start_matches(|letter: char| letter.is_ascii_alphanumeric() || letter == '_');
        let name = &named[..named.len() - rest.len()];
        let (words, after) = rest.split_at(rest.find('}')?);
        if !name.is_empty() && words.starts_with(char::is_whitespace) && after.starts_with("}}") {
            from = text.len() - after.len() + 2;
            if let Some(directive) = directive(name, words.trim_start()) {
                return Some((start..from, directive));
            }
        }
    }
}

fn directive<'a>(name: &str, text: &'a str) -> Option<Directive<'a>> {
    let mut words = text.split_whitespace();
    let target = words.next()?;
    let (file, wanted) = target.split_once(':').unwrap_or((target, ""));
    match name {
        "title" => Some(Directive::Title(text)),
        "include" => Some(Directive::Include(file, Form::Only(part(wanted)))),
        "rustdoc_include" => Some(Directive::Include(file, Form::Hiding(part(wanted)))),
        "playground" | "playpen" => Some(Directive::Include(target, Form::Fenced(words.collect()))),
        _ => None,
    }
}

/// Reads `2`, `2:`, `:9`, `2:9`, an anchor's name or nothing.
fn part(text: &str) -> Part<'_> {
    let mut words = text.split(':');
    let first = words.next().unwrap_or_default();
    let last = words.next().map(|last| last.parse().unwrap_or(usize::MAX));
    match first.parse::<usize>() {
        Ok(line) => Part::Lines(line.saturating_sub(1)..last.unwrap_or(line.max(1))),
        Err(_) if first.is_empty() => Part::Lines(0..last.unwrap_or(usize::MAX)),
        Err(_) => Part::Anchor(first),
    }
}

/// The name after `label` on a line such as `// ANCHOR: name`.
fn anchor<'a>(line: &'a str, label: &str) -> Option<&'a str> {
    line.split(label).skip(1).find_map(|rest| {
        let mut words = rest.trim_start().split(|letter: char| !letter.is_alphanumeric() && !"_-".contains(letter));
        words.next().filter(|name| !name.is_empty())
    })
}

/// A line with its number in its file.
pub type Numbered = (usize, String);

/// The lines that stand for a file's `text`, or what the file lacks.
pub fn select(text: &str, form: &Form) -> Result<Vec<Numbered>, String> {
    let (part, hides) = match form {
        Form::Only(part) => (part, false),
        Form::Hiding(part) => (part, true),
        Form::Fenced(attributes) => return Ok(fenced(text, attributes)),
    };
    let marked = match part {
        Part::Lines(range) => in_range(text, range)?,
        Part::Anchor(name) => in_anchor(text, name, hides)?,
    };
    let kept = marked.into_iter().filter(|&(.., wanted)| wanted || hides);
    Ok(kept
        .map(|(number, line, wanted)| (number, if wanted { line.to_owned() } else { format!("# {line}") }))
        .collect())
}

/// A line after its number, and whether it is asked for.
type Marked<'a> = (usize, &'a str, bool);

fn in_range<'a>(text: &'a str, range: &Range<usize>) -> Result<Vec<Marked<'a>>, String> {
    let lines: Vec<_> = text.lines().enumerate().map(|(at, line)| (at + 1, line, range.contains(&at))).collect();
    if range.start > 0 && range.start >= lines.len() {
        return Err(format!("has no line {}", range.start + 1));
    }
    if range.is_empty() {
        return Err(format!("has no lines from {} to {}", range.start + 1, range.end));
    }
    Ok(lines)
}

/// The anchors' own lines are left out. An anchor that opens twice counts again only if it `reopens`.
fn in_anchor<'a>(text: &'a str, name: &str, reopens: bool) -> Result<Vec<Marked<'a>>, String> {
    let (mut lines, mut inside, mut found) = (Vec::new(), false, false);
    for (line, number) in text.lines().zip(1..) {
        match (anchor(line, "ANCHOR:"), anchor(line, "ANCHOR_END:")) {
            (None, None) => lines.push((number, line, inside)),
            (_, Some(end)) if inside => inside = end != name,
            (Some(start), _) if start == name && (reopens || !found) => {
                inside = true;
                found = true;
            }
            _ => {}
        }
    }
    if found { Ok(lines) } else { Err(format!("has no line with `ANCHOR: {name}`")) }
}

fn fenced(text: &str, attributes: &[&str]) -> Vec<Numbered> {
    let mut lines = vec![(1, [&["```rust"], attributes].concat().join(","))];
    lines.extend((1..).zip(text.strip_suffix('\n').unwrap_or(text).split('\n').map(str::to_owned)));
    let last = lines.len() - 1;
    lines.extend([(last, "```".to_owned()), (last, String::new())]);
    lines
}
