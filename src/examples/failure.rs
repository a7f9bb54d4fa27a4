//! Tells an author why an example failed and what to do next.

use similar::TextDiff;

use super::{Outcome, Verdict, tidied};
use crate::chapter::{Chapter, Example};

/// Each failed section with its diff, then the commands to go on with. Nothing if all passed.
///
/// `program` is how the reader starts Rulebook.
pub fn describe(program: &str, chapter: &Chapter, example: &Example, outcomes: &[Outcome]) -> Option<String> {
    let mut text = String::new();
    for Outcome { section, actual, verdict, .. } in outcomes {
        let problem = match verdict {
            Verdict::Passed => continue,
            Verdict::Broken(reason) => format!("cannot be tested: {reason}\n"),
            Verdict::Stale => format!("prints something else\n{}", diff(&section.expected, actual)),
            Verdict::Contradicted(part) => {
                let diff = diff(&section.expected, actual);
                format!("gives another {part} than the stated one, which --bless never changes\n{diff}")
            }
        };
        text += &format!("{}: `--- {}` {problem}", chapter.place(section.line), section.command);
    }
    if text.is_empty() {
        return None;
    }
    let start = chapter.place(example.line);
    let line = if *start.file == *chapter.path { start.line.to_string() } else { start.to_string() };
    let quoted = |word: &str| shlex::try_quote(word).unwrap_or(word.into()).into_owned();
    let only = example.name.clone().unwrap_or_else(|| quoted(&line));
    let command = format!("{program} test {} --only {only}", quoted(&chapter.path));
    text += &format!("the example starts at {start}\nrerun: {command}\nbless: {command} --bless\n");
    Some(text)
}

fn diff(expected: &str, actual: &str) -> String {
    let terminated = |text: &str| if text.is_empty() { String::new() } else { tidied(text) + "\n" };
    let (expected, actual) = (terminated(expected), terminated(actual));
    TextDiff::from_lines(&expected, &actual).unified_diff().header("expected", "actual").to_string()
}
