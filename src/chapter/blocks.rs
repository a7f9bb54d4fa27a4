//! Reads a fence as a definition, an example or a plain listing.

use super::fences::{Fence, Line};
use super::names::is_plain;
use super::{Chapter, Definition, DefinitionKind, Example, Origins, Question, Section};

/// The word after the dashes that starts a question, and not a command.
const QUESTION: &str = "question";

pub fn add(chapter: &mut Chapter, fence: &Fence) -> Result<(), String> {
    let mut words = fence.info.split_whitespace();
    let name = words.next().unwrap_or_default();
    let words: Vec<&str> = words.collect();
    let has_commands = fence.body.iter().any(|line| command(line).is_some());
    match name {
        // A fence called `proof` that names no language is a listing, or an example of a language of that name.
        "syntax" | "rules" | "proof" if name != "proof" || !words.is_empty() && !has_commands => {
            let mut definition = definition(name, &words, fence)?;
            definition.origins = chapter.origins.part(definition.lines());
            chapter.definitions.push(definition);
        }
        _ if is_plain(name) || !has_commands => {
            chapter.listings.push((name.to_owned(), fence.line));
        }
        _ => {
            let example = example(name, &words, fence)?;
            if let Some(name) = &example.name
                && let Some(first) = chapter.examples.iter().find(|other| other.name == example.name)
            {
                return Err(format!("the example on {} is already named `{name}`", chapter.mention(first.line)));
            }
            chapter.examples.push(example);
        }
    }
    Ok(())
}

fn definition(keyword: &str, words: &[&str], fence: &Fence) -> Result<Definition, String> {
    let (language, extends) = match words {
        [language] => (language, None),
        [language, "extends", parent] => (language, Some(checked_name(parent)?)),
        _ => return Err(format!("write `{keyword} LANGUAGE` or `{keyword} LANGUAGE extends LANGUAGE` on this fence")),
    };
    let text = fence.body.iter().flat_map(|line| [line.text.as_str(), "\n"]).collect();
    let kind = match keyword {
        "syntax" => DefinitionKind::Syntax,
        "rules" => DefinitionKind::Rules,
        _ => DefinitionKind::Proof,
    };
    Ok(Definition {
        kind,
        language: checked_name(language)?,
        extends,
        line: fence.line,
        text,
        origins: Origins::default(),
    })
}

fn example(language: &str, words: &[&str], fence: &Fence) -> Result<Example, String> {
    if language.is_empty() {
        return Err("this fence has `---` lines but no language; name one, or `text` if it is not to run".to_owned());
    }
    let (name, exercise) = match words {
        [] => (None, false),
        ["exercise"] => (None, true),
        [name] => (Some(checked_name(name)?), false),
        [name, "exercise"] => (Some(checked_name(name)?), true),
        _ => return Err("an example's fence takes a language, then a one-word name, then `exercise`".to_owned()),
    };
    let (program, mut rest) = until_command(&fence.body);
    let mut sections: Vec<Section> = Vec::new();
    while let Some((marker, below)) = rest.split_first() {
        let (expected, after) = until_command(below);
        let command = command(marker).unwrap_or_default();
        rest = after;
        if command.split_whitespace().next() == Some(QUESTION) {
            let section = sections
                .last_mut()
                .filter(|_| exercise)
                .ok_or("a `--- question` follows a command and its output, in a fence whose last word is `exercise`")?;
            let text = format!("{}\n{}", command[QUESTION.len()..].trim(), joined(expected));
            let question = Question::read(text.trim_end(), marker.number);
            section.questions.push(question.map_err(|reason| format!("in `--- {command}`: {reason}"))?);
            continue;
        }
        sections.push(Section {
            command: command.to_owned(),
            line: marker.number,
            expected: joined(expected),
            range: marker.range.end..expected.last().unwrap_or(marker).range.end,
            questions: Vec::new(),
        });
    }
    Ok(Example {
        language: checked_name(language)?,
        name,
        exercise,
        line: fence.line,
        range: fence.range.clone(),
        indent: fence.indent.to_owned(),
        program: joined(program),
        sections,
    })
}

/// What follows the dashes of a section's first line. A derivation's bar has more dashes, or no word after them.
fn command(line: &Line) -> Option<&str> {
    let rest = line.text.strip_prefix("---")?.trim();
    rest.starts_with(|first: char| first.is_ascii_alphabetic()).then_some(rest)
}

/// The lines before the next section, less the blank ones at their end, and the lines from that section on.
fn until_command(lines: &[Line]) -> (&[Line], &[Line]) {
    let end = lines.iter().position(|line| command(line).is_some()).unwrap_or(lines.len());
    let filled = lines[..end].iter().rposition(|line| !line.text.trim().is_empty()).map_or(0, |last| last + 1);
    (&lines[..filled], &lines[end..])
}

fn joined(lines: &[Line]) -> String {
    lines.iter().map(|line| line.text.as_str()).collect::<Vec<_>>().join("\n")
}

/// Names become file names and anchors, so they keep to what is safe in both.
fn checked_name(name: &str) -> Result<String, String> {
    let fits = name.starts_with(char::is_alphanumeric)
        && name.chars().all(|character| character.is_alphanumeric() || "-_+.".contains(character));
    if fits { Ok(name.to_owned()) } else { Err(format!("`{name}` cannot be a name; use letters, digits and hyphens")) }
}
