//! Rewrites a chapter's Markdown: blocks, formulas, references to rules and directives become HTML.

use std::ops::Range;

use math_core::{LatexToMathML, MathDisplay};
use pulldown_cmark::{CodeBlockKind, Event, OffsetIter, Options, Parser, Tag, TagEnd};

use super::delimiters::formula_at;
use super::edition::{Edition, Page};
use crate::chapter::Source;
use crate::render::html::{each, element, escape};

/// A paragraph that stands for generated content.
pub enum Directive<'a> {
    Sheet(&'a str),
    RuleIndex,
    Playground,
    /// The place to propose one to the theorems of this language.
    Counterexample(&'a str),
    /// A slip.
    Unknown(&'a str),
}

/// The directive that a paragraph holds.
fn directive<'a>(source: &'a Source, paragraph: &Range<usize>) -> Option<Directive<'a>> {
    let inside = source.text[paragraph.clone()].trim().strip_prefix("{{#")?.strip_suffix("}}")?.trim();
    if source.escaped.contains(&(source.text[..paragraph.start].matches('\n').count() + 1)) {
        return None;
    }
    match inside.split_once(' ').unwrap_or((inside, "")) {
        ("sheet", language) => Some(Directive::Sheet(language.trim())),
        ("counterexample", language) => Some(Directive::Counterexample(language.trim())),
        ("rule-index", "") => Some(Directive::RuleIndex),
        ("playground", "") => Some(Directive::Playground),
        _ => Some(Directive::Unknown(inside)),
    }
}

fn events(source: &Source) -> OffsetIter<'_> {
    Parser::new_ext(&source.text, source.options | Options::ENABLE_MATH).into_offset_iter()
}

pub fn directives(source: &Source) -> impl Iterator<Item = Directive<'_>> {
    let paragraphs = events(source).filter(|(event, _)| *event == Event::Start(Tag::Paragraph));
    paragraphs.filter_map(|(_, range)| directive(source, &range))
}

/// The page's Markdown with HTML in place of what mdbook does not know. Adds to `faults` what cannot be typeset.
pub fn typeset(edition: &Edition, page: &Page, faults: &mut Vec<String>) -> String {
    let text = page.source.text.as_str();
    let formulas = LatexToMathML::default();
    let (mut result, mut copied) = (String::new(), 0);
    let mut events = events(&page.source);
    let mut end_of_code = 0;
    while let Some((event, mut range)) = events.next() {
        let start = range.start;
        let line = || text[..start].matches('\n').count() + 1;
        if let Event::Start(Tag::CodeBlock(_)) = event {
            end_of_code = range.end;
        }
        let html = match event {
            // Markdown found this inside a formula that it did not know for one.
            _ if start < copied => continue,
            Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(_))) => {
                let line = line();
                let definition = page.chapter.definitions.iter().position(|block| block.line == line);
                let example = page.chapter.examples.iter().position(|example| example.line == line);
                let html = match (definition, example) {
                    (Some(index), _) => edition.definition(page, index),
                    (_, Some(index)) => edition.example(page, index),
                    _ => continue,
                };
                Ok(as_block(html, text, &range))
            }
            Event::Start(Tag::Paragraph) => {
                let Some(directive) = directive(&page.source, &range) else { continue };
                text_until(&mut events, TagEnd::Paragraph);
                edition.generated(page, &directive).map(|html| html + "\n")
            }
            Event::Start(Tag::Link { dest_url, .. }) => {
                let Some(target) = dest_url.strip_prefix("rule:") else { continue };
                edition.reference(page, target, &text_until(&mut events, TagEnd::Link)).map(|html| inert(&html))
            }
            Event::InlineMath(latex) => formula(&formulas, &latex, MathDisplay::Inline),
            Event::DisplayMath(latex) => formula(&formulas, &latex, MathDisplay::Block),
            Event::Text(_) if start >= end_of_code => {
                let Some(found) = formula_at(text, start).filter(|found| found.range.start >= copied) else { continue };
                range = found.range;
                match found.latex.and_then(|latex| formula(&formulas, &latex, found.display)) {
                    Err(_) if found.is_for_mathjax => continue,
                    html => html,
                }
            }
            Event::Html(html) if html.contains("](rule:") => {
                Err("Markdown does not see this reference, because it touches the HTML above".to_owned())
            }
            _ => continue,
        };
        match html {
            Ok(html) => {
                result += &text[copied..range.start];
                result += &html;
                copied = range.end;
            }
            Err(message) => faults.push(page.chapter.error(line(), message).to_string()),
        }
    }
    result + &text[copied..]
}

fn text_until(events: &mut OffsetIter, end: TagEnd) -> String {
    each(events.take_while(|(event, _)| *event != Event::End(end)), |(event, _)| match event {
        Event::Text(text) | Event::Code(text) => text.into_string(),
        Event::SoftBreak => " ".to_owned(),
        _ => String::new(),
    })
}

/// Markdown reads HTML up to a blank line, which in a list or quotation starts as the closing fence's line does.
fn as_block(html: String, text: &str, fence: &Range<usize>) -> String {
    let last = text[fence.clone()].trim_end().rsplit('\n').next().unwrap_or_default();
    html + "\n" + last.trim_end_matches(['`', '~']).trim_end()
}

/// HTML to stand inside a paragraph, where Markdown would find emphasis, links and table cells in its text.
fn inert(html: &str) -> String {
    let mut in_tag = false;
    each(html.chars(), |character| {
        in_tag = character == '<' || (in_tag && character != '>');
        match character {
            '\n' => " ".to_owned(),
            _ if !in_tag && "*_[]\\`|~'\"-.!".contains(character) => format!("&#{};", u32::from(character)),
            _ => character.to_string(),
        }
    })
}

fn formula(formulas: &LatexToMathML, latex: &str, display: MathDisplay) -> Result<String, String> {
    let converted = formulas.convert_with_local_state(latex, display);
    let converted = converted.map_err(|error| format!("the formula `{latex}` is wrong: {}", error.error_message()))?;
    let class = if display == MathDisplay::Block { "rb-formula rb-display" } else { "rb-formula" };
    // The site's font has no variants, and `\emptyset` asks for one.
    Ok(element("span", class, &inert(&converted.mathml.replace('\u{fe00}', ""))))
}

impl Edition {
    /// A link to a rule. `target` is `LANGUAGE/RULE`, or `LANGUAGE` when `words` are the rule's name.
    fn reference(&self, page: &Page, target: &str, words: &str) -> Result<String, String> {
        let (language, name) = target.split_once('/').unwrap_or((target, words));
        let rules = &self.sheet(language)?.rules;
        let rule = rules.iter().find(|rule| rule.name == name).ok_or_else(|| {
            let names: Vec<_> = rules.iter().map(|rule| rule.name.as_str()).collect();
            format!("unknown rule: {language} has no rule `{name}`; its rules are {}", names.join(", "))
        })?;
        Ok(match self.catalogue.address(&page.root, rule) {
            _ if words == name => self.typeset(page, language, |typesetter| typesetter.rule_name(name)),
            Some(address) => format!("<a href=\"{}\">{}</a>", escape(&address), escape(words)),
            None => escape(words),
        })
    }
}
