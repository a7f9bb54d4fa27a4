//! Rewrites stale expectations in the files that hold them, and makes sure that nothing else changes.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use super::{Outcome, Verdict, tidied};
use crate::chapter::{Chapter, Example, File, Origin, Section, Source};
use crate::disk::{Loader, lines_with_endings};

/// What makes a section the same in each chapter that includes it: its place, language and program.
type Question<'a> = (Origin, &'a str, &'a str);

fn question<'a>(chapter: &Chapter, example: &'a Example, section: &Section) -> Question<'a> {
    (chapter.place(section.line), &example.language, &example.program)
}

/// A fresh answer for some lines of a file.
struct Edit<'a> {
    question: Question<'a>,
    answer: &'a str,
    indent: &'a str,
    file: Arc<str>,
    /// The lines that go, and the lines that the answer then has, counted from 1.
    old: Range<usize>,
    new: Range<usize>,
}

/// Each file that holds a stale expectation of `chapter`, with its new text. Every other byte stays as it is.
///
/// `chapters` are all that may include these files, `chapter` among them.
pub fn blessed(
    loader: &mut Loader,
    chapters: &[PathBuf],
    chapter: &Chapter,
    results: &[(&Example, Vec<Outcome>)],
) -> Result<Vec<(File, String)>, String> {
    let mut edits = Vec::new();
    for (example, outcomes) in results {
        for outcome in outcomes.iter().filter(|outcome| outcome.verdict == Verdict::Stale) {
            edits.push(edit(loader, chapter, example, outcome)?);
        }
    }
    edits.sort_by_key(|edit| (edit.file.clone(), edit.old.start));
    let (mut changes, mut trial) = (Vec::new(), loader.clone());
    for edits in edits.chunk_by_mut(|one, other| one.file == other.file) {
        let file = loader.named(&edits[0].file).ok_or("a file was never read")?;
        let text = rewritten(&file.text, edits)?;
        trial.substitute(File { text: text.as_str().into(), ..file.clone() });
        changes.push((file.clone(), text));
    }
    for path in chapters {
        let Ok(before) = loader.source(path) else { continue };
        if !edits.iter().any(|edit| before.draws_on(&edit.file)) {
            continue;
        }
        if !trial.source(path).is_ok_and(|after| differ_only_by(&before, &after, &edits)) {
            let reason = if before.origins.lines.is_empty() {
                "an answer would not read back from inside its fence"
            } else {
                "with the new answers it would include something else (an anchor, unlike a range of lines, grows with them)"
            };
            return Err(format!("{}: {reason}, so nothing was written", before.path));
        }
    }
    Ok(changes)
}

/// An answer goes where the old one is written, or else below its command.
fn edit<'a>(
    loader: &Loader,
    chapter: &Chapter,
    example: &'a Example,
    outcome: &'a Outcome,
) -> Result<Edit<'a>, String> {
    let Section { line, expected, .. } = outcome.section;
    let command = chapter.place(*line);
    let Origin { file, line: start } = if expected.is_empty() {
        Origin { line: command.line + 1, ..command.clone() }
    } else {
        chapter.place(line + 1)
    };
    let written = loader.named(&file).map(|file| lines_with_endings(&file.text)).unwrap_or_default();
    let is_written_there = |(offset, text): (usize, &str)| {
        let there = written.get(start + offset - 1).map(|there| there.trim_end());
        chapter.place(line + 1 + offset) == Origin { file: file.clone(), line: start + offset }
            && there.is_some_and(|there| there.ends_with(text.trim()) && !there.contains("{{#"))
    };
    if !expected.lines().enumerate().all(is_written_there) {
        return Err(format!("{command}: this answer is pieced together by directives, so nothing was written"));
    }
    Ok(Edit {
        question: question(chapter, example, outcome.section),
        answer: &outcome.actual,
        indent: &example.indent,
        file,
        old: start..start + expected.lines().count(),
        new: 0..0,
    })
}

/// A file's `text` after its `edits`, each of which learns its new lines.
fn rewritten(text: &str, edits: &mut [Edit]) -> Result<String, String> {
    let ending_of = |line: &str| line[line.trim_end_matches(['\r', '\n']).len()..].to_owned();
    let mut old: Vec<String> = lines_with_endings(text).into_iter().map(str::to_owned).collect();
    // An included file may end within an example, and without a line break. It is lent one.
    let usual = old.iter().map(|line| ending_of(line)).find(|ending| !ending.is_empty()).unwrap_or("\n".to_owned());
    let lent = if text.ends_with(['\r', '\n']) { "" } else { &usual };
    if let Some(last) = old.last_mut() {
        last.push_str(lent);
    }
    let (mut new, mut copied): (Vec<String>, _) = (Vec::new(), 0);
    for edit in edits {
        let kept = old.get(copied..edit.old.start - 1);
        let kept =
            kept.ok_or_else(|| format!("{}: two examples share this answer, so nothing was written", edit.question.0))?;
        new.extend_from_slice(kept);
        let ending = new.last().map_or(usual.clone(), |above| ending_of(above));
        let start = new.len() + 1;
        new.extend(edit.answer.lines().map(|line| format!("{}{line}", edit.indent).trim_end().to_owned() + &ending));
        edit.new = start..new.len() + 1;
        copied = edit.old.end - 1;
    }
    new.extend_from_slice(&old[copied..]);
    let text = new.concat();
    Ok(text.strip_suffix(lent).unwrap_or(&text).to_owned())
}

/// Whether the answers of `edits` are all that changed in a chapter.
///
/// An answer may have a line that looks like a fence or a section, and may move what a range of lines includes.
fn differ_only_by(before: &Source, after: &Source, edits: &[Edit]) -> bool {
    let rest = |source: &Source, lines: fn(&Edit) -> Range<usize>| -> Vec<String> {
        let is_edited = |at: Origin| edits.iter().any(|edit| edit.file == at.file && lines(edit).contains(&at.line));
        let kept = source.text.lines().zip(1..).filter(|&(_, line)| !is_edited(source.place(line)));
        kept.map(|(text, _)| text.to_owned()).collect()
    };
    let expectations = |source: &Source, edits: &[Edit]| -> Option<Vec<String>> {
        let (chapter, mut all) = (Chapter::read(source).ok()?, Vec::new());
        for example in &chapter.examples {
            for section in &example.sections {
                let edit = edits.iter().find(|edit| edit.question == question(&chapter, example, section));
                all.push(edit.map_or_else(|| tidied(&section.expected), |edit| edit.answer.to_owned()));
            }
        }
        Some(all)
    };
    rest(before, |edit| edit.old.clone()) == rest(after, |edit| edit.new.clone())
        && expectations(before, edits) == expectations(after, &[])
}
