//! The parts of a page that come from the definitions: blocks, sheets and the index of rules.

use super::edition::{Edition, Page};
use super::markdown::Directive;
use crate::render::html::{each, element, escape, table, unless_empty};
use crate::report::{RuleText, Sheet};
use crate::web::{self, catalogue::anchor};

/// How many of the examples that use a rule are linked beside it.
const MOST_USES: usize = 12;
/// The most lines of declarations that are shown unfolded.
const SHORT: usize = 8;
/// The line by which a chapter about the notation asks for every block's source to be unfolded.
const SHOW_SOURCES: &str = "<!-- show sources -->";

impl Edition {
    pub fn sheet(&self, language: &str) -> Result<&Sheet, String> {
        self.sheets.get(language).ok_or_else(|| format!("no chapter defines a language `{language}`"))
    }

    /// The attribute that tells a page's script where the playground is.
    pub fn playground_attribute(&self, page: &Page) -> String {
        each(&self.playground, |address| format!(" data-playground=\"{}{}\"", page.root, escape(address)))
    }

    /// The `syntax` or `rules` block at `index`: typeset, then its source, then the examples that use its rules.
    pub fn definition(&self, page: &Page, index: usize) -> String {
        let definition = &page.chapter.definitions[index];
        let language = &definition.language;
        let (typeset, uses) = self.typeset(page, language, |typesetter| {
            let uses = each(web::stated(typesetter.sheet, &page.chapter, index), |rule| {
                unless_empty(&self.uses(page, rule), |links| {
                    let (name, id) = (element("dt", "rb-rule-name", &escape(&rule.name)), anchor(language, &rule.name));
                    format!("<div data-rule=\"{id}\">{name}<dd>{links}</dd></div>")
                })
            });
            let proofs = self.proofs.get(language).map_or(&[][..], Vec::as_slice);
            (web::block(&self.library, typesetter, &page.chapter, index, Some(proofs)), uses)
        });
        let uses = unless_empty(&uses, |uses| {
            element("details", "rb-uses", &format!("<summary>Examples that use it</summary><dl>{uses}</dl>"))
        });
        let kind = definition.kind.keyword();
        let parent = each(&definition.extends, |parent| format!(" extends {parent}"));
        let lines = definition.text.lines().filter(|line| !line.starts_with("language ")).count();
        let is_wanted = page.source.text.lines().any(|line| line == SHOW_SOURCES);
        let open = if is_wanted || (typeset.is_empty() && (1..=SHORT).contains(&lines)) { " open" } else { "" };
        let source = format!(
            "<details class=\"rb-source\"{open}><summary>Source: <samp>{kind} {language}{parent}</samp></summary>\
             <pre class=\"rb-program\">{}</pre></details>",
            escape(definition.text.trim_end()),
        );
        let block = web::catalogue::Block::new(definition, false);
        let blocks = self.catalogue.blocks.iter().filter(|other| other.language == *language);
        let number = blocks.take_while(|other| **other != block).count() + 1;
        format!(
            "<div class=\"rb-definition\" data-language=\"{language}\" data-block=\"{number}\"{}>{}{}</div>",
            self.playground_attribute(page),
            self.beside_originals(page, index, element("div", "rb-typeset", &typeset)),
            element("div", "rb-apparatus", &(source + &uses)),
        )
    }

    /// Links to the examples that use `rule`, from its own chapter on.
    fn uses(&self, page: &Page, rule: &RuleText) -> String {
        let id = anchor(&rule.language, &rule.name);
        let mut uses = self.uses.get(&id).cloned().unwrap_or_default();
        let home = self.pages.iter().position(|page| Some(&page.address) == self.catalogue.pages.get(&id));
        uses.sort_by_key(|&(number, _)| Some(number) < home);
        let links = each(uses.iter().take(MOST_USES), |&(number, index)| {
            let there = &self.pages[number];
            let address = escape(&format!("{}{}#{}", page.root, there.address, there.example_anchor(index)));
            format!("<a href=\"{address}\" title=\"{}\">{}{}</a> ", escape(&there.title), there.number, index + 1)
        });
        let more = uses.len().checked_sub(MOST_USES).filter(|&more| more > 0);
        links + &each(more, |more| element("span", "rb-muted", &format!("and {more} more")))
    }

    pub fn generated(&self, page: &Page, directive: &Directive) -> Result<String, String> {
        Ok(match directive {
            Directive::Sheet(language) => {
                let sheet = self.sheet(language)?;
                let stated_here = |rule: &RuleText| page.chapter.defines_at(&rule.file, rule.line);
                let home = |rule: &RuleText| {
                    let id = anchor(&rule.language, &rule.name);
                    (self.catalogue.pages.get(&id) == Some(&page.address) && !stated_here(rule)).then_some(id)
                };
                self.typeset(page, language, |typesetter| typesetter.sheet(sheet, home))
            }
            Directive::RuleIndex => self.rule_index(page),
            Directive::Counterexample(language) => self.challenge(language)?,
            Directive::Playground => self.playground(),
            Directive::Unknown(words) => {
                return Err(format!(
                    "`{words}` is not `sheet LANGUAGE`, `counterexample LANGUAGE`, `rule-index`, `playground` or a sound include"
                ));
            }
        })
    }

    /// A heading and a table for each language that states rules of its own.
    fn rule_index(&self, page: &Page) -> String {
        let (principal, variants) = self.languages();
        each(principal.into_iter().chain(variants), |language| {
            let rows = self.typeset(page, &language, |typesetter| {
                let mut rules: Vec<_> = typesetter.sheet.rules.iter().filter(|it| it.language == language).collect();
                rules.sort_by_key(|rule| rule.name.to_lowercase());
                each(rules, |rule| {
                    let home = self.catalogue.pages.get(&anchor(&language, &rule.name));
                    each(self.pages.iter().find(|page| Some(&page.address) == home), |home| {
                        format!(
                            "<tr><th scope=\"row\">{}</th><td class=\"rb-math\">{}</td><td>{} {}</td><td>{}</td></tr>",
                            typesetter.rule_name(&rule.name),
                            typesetter.formula(&rule.conclusion),
                            home.number,
                            escape(&home.title),
                            self.uses(page, rule),
                        )
                    })
                })
            });
            unless_empty(&rows, |rows| {
                let table = table("rb-rule-index", &["rule", "concludes", "chapter", "examples"], rows);
                format!("\n\n## `{language}`\n\n{table}")
            })
        })
    }
}
