//! A language with a rule broken on purpose: the rule that it replaces, and the place to try a program on it.

use super::edition::{Edition, Page};
use super::markdown::{Directive, directives};
use crate::render::html::{element, escape, unless_empty};
use crate::syntax::MapKind;
use crate::web;

impl Edition {
    /// The script fills it, so a static book shows nothing here.
    pub fn challenge(&self, language: &str) -> Result<String, String> {
        self.sheet(language)?;
        let has_store = self.library.language(language).is_ok_and(|it| it.grammar.map_sort(MapKind::Store).is_some());
        let store = if has_store { " data-store" } else { "" };
        Ok(format!("<div class=\"rb-challenge\" data-language=\"{}\"{store}></div>", escape(language)))
    }

    /// The `typeset` block at `index`. If the page asks for a counterexample to it, the rules that it changes go beside.
    pub fn beside_originals(&self, page: &Page, index: usize, typeset: String) -> String {
        let definition = &page.chapter.definitions[index];
        let language = definition.language.as_str();
        let is_broken =
            directives(&page.source).any(|it| matches!(it, Directive::Counterexample(own) if own == language));
        let blocks = self.catalogue.blocks.iter().filter(|block| block.language == language);
        let parent = blocks.filter_map(|block| block.extends.as_deref()).next();
        let Some((parent, sheet)) = parent.zip(self.sheets.get(language)).filter(|_| is_broken) else { return typeset };
        let stated = web::stated(sheet, &page.chapter, index).into_iter().map(|rule| rule.name.as_str());
        let changed: Vec<_> = stated.chain(web::removed(definition)).collect();
        let originals = self.typeset(page, parent, |typesetter| {
            let rules = typesetter.sheet.rules.iter().filter(|rule| changed.contains(&rule.name.as_str()));
            typesetter.rules(rules, |_| None)
        });
        let side = |title: &str, rules: &str| format!("<div>{}{rules}</div>", element("p", "rb-caption", title));
        let both = unless_empty(&originals, |originals| side("The original", originals) + &side("Broken", &typeset));
        if both.is_empty() { typeset } else { element("div", "rb-comparison", &both) }
    }
}
