//! A `proof` block is a test too: it fails unless each of its proofs is accepted.

use crate::chapter::{Chapter, ChapterError, Definition, DefinitionKind};
use crate::render::text;
use crate::report::{Report, Status};

/// The `proof` blocks of some chapters, language by language.
pub fn proof_blocks<'c>(chapters: impl IntoIterator<Item = &'c Chapter>) -> Vec<Vec<(&'c Chapter, &'c Definition)>> {
    let mut groups: Vec<Vec<(&Chapter, &Definition)>> = Vec::new();
    for chapter in chapters {
        for block in chapter.definitions.iter().filter(|own| own.kind == DefinitionKind::Proof) {
            match groups.iter_mut().find(|group| group[0].1.language == block.language) {
                Some(group) => group.push((chapter, block)),
                None => groups.push(vec![(chapter, block)]),
            }
        }
    }
    groups
}

/// The failure, if the report on these blocks does not accept them.
pub fn unproved(blocks: &[(&Chapter, &Definition)], report: &Report) -> Option<ChapterError> {
    if report.status == Status::Proved {
        return None;
    }
    let mut report = report.clone();
    report.proofs.iter_mut().for_each(|proofs| proofs.retain(|proof| proof.status != Status::Proved));
    report.proofs.iter_mut().flatten().for_each(|proof| proof.routine.clear());
    let is_named =
        |block: &Definition| report.proofs.iter().flatten().any(|own| block.text.lines().any(|line| line == own.name));
    let (chapter, block) = blocks.iter().find(|(_, block)| is_named(block)).or(blocks.first())?;
    let said = text::plain(&report);
    Some(chapter.error(block.line, format!("a proof of `{}` is not accepted\n{}", block.language, said.trim_end())))
}
