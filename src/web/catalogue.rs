//! What a published book tells the engine about itself: its definitions, and the page of each rule.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::chapter::{Chapter, Definition, DefinitionKind};
use crate::report::RuleText;

/// The content of a site's `catalogue.json`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Catalogue {
    /// Every definition that the book's languages need, in order.
    pub blocks: Vec<Block>,
    /// The page that shows each rule, by the rule's [`anchor`].
    pub pages: BTreeMap<String, String>,
}

/// A `syntax` or `rules` block. Shared links hold these, so a key may be added but none may change.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Block {
    pub kind: Kind,
    pub language: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub extends: Option<String>,
    pub text: String,
    /// Whether it comes with Rulebook and not from this book, whose own rules may then replace its rules.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub builtin: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Syntax,
    Rules,
    Proof,
}

impl Block {
    pub fn new(Definition { kind, language, extends, text, .. }: &Definition, builtin: bool) -> Self {
        let kind = match kind {
            DefinitionKind::Syntax => Kind::Syntax,
            DefinitionKind::Rules => Kind::Rules,
            DefinitionKind::Proof => Kind::Proof,
        };
        Block { kind, language: language.clone(), extends: extends.clone(), text: text.to_string(), builtin }
    }
}

/// Makes each block a chapter called `LANGUAGE block N`, so that a fault's line counts from the block's first.
pub fn as_chapters(blocks: &[Block]) -> Vec<Chapter> {
    let chapter = |(index, Block { kind, language, extends, text, .. }): (usize, &Block)| {
        let number = blocks[..=index].iter().filter(|block| block.language == *language).count();
        let kind = match kind {
            Kind::Syntax => DefinitionKind::Syntax,
            Kind::Rules => DefinitionKind::Rules,
            Kind::Proof => DefinitionKind::Proof,
        };
        let (language, extends, text) = (language.clone(), extends.clone(), text.clone().into());
        let path = format!("{language} block {number}");
        let definitions = vec![Definition { kind, language, extends, line: 0, text, origins: Default::default() }];
        Chapter { title: path.clone(), path, definitions, ..Chapter::default() }
    };
    blocks.iter().enumerate().map(chapter).collect()
}

/// The `id` of a rule on its page. No two rules share one.
pub fn anchor(language: &str, rule: &str) -> String {
    let spell = |character: char| match character {
        _ if character.is_alphanumeric() || character == '-' => character.to_string(),
        _ => format!("_{:x}_", u32::from(character)),
    };
    format!("rule-{}.{}", language.chars().map(spell).collect::<String>(), rule.chars().map(spell).collect::<String>())
}

impl Catalogue {
    /// Where `rule` is shown, as seen from a page whose way to the site's top is `root`.
    pub fn address(&self, root: &str, rule: &RuleText) -> Option<String> {
        let anchor = anchor(&rule.language, &rule.name);
        self.pages.get(&anchor).map(|page| format!("{root}{page}#{anchor}"))
    }
}
