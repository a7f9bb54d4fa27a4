//! Cuts a `rules` block into rules, and lets each replace or remove an inherited one.

use super::{Block, equations};
use crate::rules::same_name;
use crate::syntax::{Defined, Statement};

/// A rule that is still text. It is read by the grammar of the language that inherits it.
pub struct Draft {
    pub name: String,
    pub premises: Vec<Statement>,
    pub conclusion: Statement,
    pub bar: Statement,
    pub language: String,
    pub layer: usize,
    pub is_equation: bool,
}

fn is_bar(line: &Statement) -> bool {
    let text = line.text.trim_start();
    text.starts_with("---") || text.starts_with("───")
}

/// The premises of a line, which two spaces or more keep apart.
pub fn premises(line: &Statement) -> impl Iterator<Item = Statement> {
    let texts = line.text.split('\n').flat_map(|text| text.split("  ")).map(str::trim).filter(|text| !text.is_empty());
    texts.map(|text| line.with(text))
}

pub fn read(block: &Block, drafts: &mut Vec<Draft>) -> Defined<()> {
    let lines = Statement::lines(&block.file, block.definition);
    for mut paragraph in lines.split(|line| line.text.is_empty()) {
        while let Some((line, rest)) = paragraph.split_first()
            && let Some(names) = line.text.trim_start().strip_prefix("remove ")
        {
            for name in names.split(',').map(str::trim) {
                let found = drafts.iter().position(|draft| same_name(&draft.name, name));
                drafts.remove(found.ok_or_else(|| line.error(format!("there is no rule `{name}` to remove")))?);
            }
            paragraph = rest;
        }
        if paragraph.is_empty() {
            continue;
        }
        let new = match paragraph.iter().position(is_bar) {
            Some(at) => vec![draft(paragraph, at, block)?],
            None => equations::drafts(paragraph, block)?,
        };
        new.into_iter().try_for_each(|draft| add(draft, drafts))?;
    }
    Ok(())
}

fn add(draft: Draft, drafts: &mut Vec<Draft>) -> Defined<()> {
    match drafts.iter_mut().find(|earlier| same_name(&earlier.name, &draft.name)) {
        Some(earlier) if earlier.language == draft.language && earlier.layer == draft.layer => {
            let Statement { file, line, .. } = &earlier.bar;
            return Err(draft
                .bar
                .error(format!("the rule `{}` is a duplicate of the one at {file}:{line}", draft.name)));
        }
        Some(earlier) => *earlier = draft,
        None => drafts.push(draft),
    }
    Ok(())
}

/// Cuts what follows a bar into the rule's name and the side conditions beside it, as in `(div)  if n1 ≠ 0`.
fn label(text: &str) -> (&str, &str) {
    let mut depth = 0;
    let closes = |character| {
        depth += i32::from(matches!(character, '(' | '[')) - i32::from(matches!(character, ')' | ']'));
        depth == 0
    };
    let Some(end) = text.find(closes).filter(|_| text.starts_with(['(', '['])) else { return (text, "") };
    let rest = text[end + 1..].trim_start();
    (text[1..end].trim(), ["if ", "where "].iter().find_map(|word| rest.strip_prefix(word)).unwrap_or(rest))
}

/// `at` is the line of its bar.
fn draft(paragraph: &[Statement], at: usize, block: &Block) -> Defined<Draft> {
    let (bar, below) = (&paragraph[at], &paragraph[at + 1..]);
    if let Some(second) = below.iter().find(|line| is_bar(line)) {
        return Err(second.error("this is a second bar: leave a blank line between rules"));
    }
    let (name, beside) = label(bar.text.trim_start().trim_start_matches(['-', '─']).trim());
    let beside = Statement { text: beside.to_owned(), ..bar.clone() };
    if name.is_empty() {
        return Err(bar.error("this rule has no name: write it after the bar, as in `--- (NAME)`"));
    }
    let first = below.first().ok_or_else(|| bar.error(format!("the rule `{name}` has no conclusion below its bar")))?;
    let text = below.iter().map(|line| line.text.trim()).collect::<Vec<_>>().join(" ");
    Ok(Draft {
        name: name.to_owned(),
        premises: paragraph[..at].iter().chain([&beside]).flat_map(premises).collect(),
        conclusion: Statement { text, ..first.clone() },
        bar: bar.clone(),
        language: block.definition.language.clone(),
        layer: block.layer,
        is_equation: false,
    })
}
