//! Tells a block that is included again, so that it loads or runs once.

use std::collections::HashSet;

use super::{Chapter, Example, Origin};

/// The blocks that have been met.
#[derive(Default)]
pub struct Seen {
    /// Each line of a definition, after its language.
    lines: HashSet<(String, Origin, String)>,
    parents: HashSet<(String, String)>,
    /// An example's language and program, and the place and the expectation of each section.
    examples: HashSet<(String, String, Sections)>,
}

type Sections = Vec<(Origin, String)>;

impl Seen {
    /// `chapter` without the definitions that say nothing but what was met, from the same lines of the same files.
    pub fn without_repeats(&mut self, mut chapter: Chapter) -> Chapter {
        chapter.definitions.retain(|block| {
            let mut is_new = false;
            if let Some(parent) = &block.extends {
                is_new |= self.parents.insert((block.language.clone(), parent.clone()));
            }
            for (text, line) in block.text.lines().zip(block.line + 1..).filter(|(text, _)| !text.trim().is_empty()) {
                let origin = block.origins.place(&chapter.path, line);
                is_new |= self.lines.insert((block.language.clone(), origin, text.to_owned()));
            }
            // An empty block has only its fence to be known by.
            if block.text.trim().is_empty() {
                let fence = block.origins.place(&chapter.path, block.line);
                is_new = self.lines.insert((block.language.clone(), fence, String::new()));
            }
            is_new
        });
        chapter
    }

    /// Whether this is the first time that `example` is met.
    pub fn is_first(&mut self, chapter: &Chapter, example: &Example) -> bool {
        let places =
            example.sections.iter().map(|section| (chapter.place(section.line), section.expected.clone())).collect();
        self.examples.insert((example.language.clone(), example.program.clone(), places))
    }
}
