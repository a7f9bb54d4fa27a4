//! Answers a page's messages. The WebAssembly worker and `rulebook serve` both call [`Session::reply`].

pub mod catalogue;
pub mod exercise;
#[cfg(feature = "web")]
mod exports;

use std::collections::BTreeMap;

use catalogue::{Block, Catalogue, as_chapters};
use serde::{Deserialize, Serialize};

use crate::chapter::{Chapter, Definition, DefinitionKind};
use crate::limits::{Limits, Watch};
use crate::query::{Building, Construction, Layout, Library, Request, Setting};
use crate::render::html::Typesetter;
use crate::render::{self, Format, sheet_of};
use crate::report::{Fault, Place, Report, RuleText, Sheet, SortText, Status};
use crate::rules::Choice;
use crate::sorting::Sorting;

/// The engine's version, as it stands in the bytes of a WebAssembly module.
pub const STAMP: &str = concat!("rulebook-engine(", env!("RULEBOOK_ENGINE"), ")");

/// What a page asks.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Message {
    request: Request,
    want: Want,
    /// The question that an answer is marked for, as its exercise declares it. By default, the usual one.
    question: Option<String>,
    /// Blocks that take the place of all those of their languages.
    edits: Vec<Block>,
    /// The way from the page to the site's top.
    root: String,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Want {
    /// The typeset report.
    #[default]
    Report,
    /// The report as the command line writes it.
    Export(Format),
    /// The typeset derivation of this step, counted from 1.
    Step(usize),
    /// The questions that come before this step, counted from 1.
    Predict(usize),
    /// The verdict on a reader's answer.
    Mark(String),
    /// A new exercise of the kind that the request asks, from this seed.
    Another(u64),
    /// This block of the request's language, counted from 1, typeset.
    Block(usize),
    /// The derivation builder, after a deed of the reader's.
    Build(Building),
}

#[derive(Serialize)]
struct Reply {
    status: Status,
    /// HTML, or for an export its text.
    content: String,
    /// The text at fault.
    place: Option<Place>,
    #[serde(skip_serializing_if = "Option::is_none")]
    draft: Option<Draft>,
}

/// What a page keeps of the builder, and sends again.
#[derive(Serialize)]
struct Draft {
    choices: Vec<Choice>,
    /// The selected goal, if any is open.
    goal: Option<usize>,
    /// The derivation as `check` reads it.
    text: String,
    /// Whether the deed made a choice.
    chosen: bool,
    finished: bool,
}

/// A set of definitions, ready to answer.
struct Loaded {
    chapters: Vec<Chapter>,
    library: Library,
    sheets: BTreeMap<String, Sheet>,
}

impl Loaded {
    fn new(blocks: &[Block]) -> Self {
        let (mut library, chapters) = (Library::default(), as_chapters(blocks));
        for builtin in [true, false] {
            let layer = chapters.iter().zip(blocks).filter(|(_, block)| block.builtin == builtin);
            library.add_book(layer.map(|(chapter, _)| chapter.clone()).collect());
        }
        Loaded { chapters, library, sheets: BTreeMap::new() }
    }
}

/// The engine behind one book.
pub struct Session {
    catalogue: Catalogue,
    original: Loaded,
    /// The last edits, which the next message is likely to repeat.
    edited: Option<(Vec<Block>, Loaded)>,
}

/// Bounds that a message cannot lift.
pub struct Allowance {
    pub limits: Limits,
    pub watch: Watch,
}

impl Session {
    pub fn new(catalogue: Catalogue) -> Self {
        Session { original: Loaded::new(&catalogue.blocks), catalogue, edited: None }
    }

    /// The JSON reply to a JSON message.
    pub fn reply(&mut self, message: &[u8], allowance: Option<Allowance>) -> String {
        let reply = match serde_json::from_slice(message) {
            Ok(message) => self.answer(message, allowance),
            Err(error) => {
                let fault = Fault::new(format!("the request cannot be read: {error}"));
                let content = render::html::render(&Report::failure(Status::SyntaxError, fault), false);
                Reply { status: Status::SyntaxError, content, place: None, draft: None }
            }
        };
        serde_json::to_string(&reply).unwrap_or_default()
    }

    fn answer(
        &mut self,
        Message { mut request, want, question, edits, root }: Message,
        allowance: Option<Allowance>,
    ) -> Reply {
        let watch = allowance.map(|Allowance { limits, watch }| {
            request.limits = within(request.limits, limits);
            watch
        });
        let Loaded { chapters, library, sheets } = if edits.is_empty() {
            &mut self.original
        } else {
            self.edited.take_if(|(known, _)| *known != edits);
            let load = || {
                let kept =
                    self.catalogue.blocks.iter().filter(|old| edits.iter().all(|new| new.language != old.language));
                (edits.clone(), Loaded::new(&kept.chain(&edits).cloned().collect::<Vec<_>>()))
            };
            &mut self.edited.get_or_insert_with(load).1
        };
        if matches!(want, Want::Step(_)) {
            request.show = Some(Layout::Tree);
        }
        let language = request.language.clone().unwrap_or_default();
        let is_language = library.languages().contains(&language);
        let (mut posed, mut built, mut draft) = (None, None, None);
        let mut report = match &want {
            // A base such as `common` can only be judged in the languages that extend it.
            Want::Block(_) if !is_language => {
                library.faults().pop().map(|fault| Report::failure(Status::SyntaxError, fault)).unwrap_or_default()
            }
            Want::Mark(answer) => library.mark(&request, question.as_deref(), answer, watch),
            Want::Another(seed) => {
                let report;
                (report, posed) = library.another(&request, *seed, watch);
                report
            }
            Want::Build(building) => {
                let Construction { report, built: own, choices, written } =
                    library.build(&request, building.clone(), watch);
                if report.error.is_none() {
                    let goal = own.goal.as_ref().map(|(position, _)| *position);
                    draft = Some(Draft {
                        choices,
                        goal,
                        text: render::text::work(&written),
                        chosen: own.has_chosen,
                        finished: own.is_finished,
                    });
                    built = Some(own);
                }
                report
            }
            _ => library.answer_live(&request, watch, None),
        };
        let unknown = Sheet::default();
        let sheet = match is_language {
            true => sheets.entry(language.clone()).or_insert_with(|| sheet_of(Some(&language), library)),
            false => &unknown,
        };
        match &built {
            Some(built) => library.tokenise_built(&mut report, built),
            None => library.tokenise(&mut report),
        }
        let address = |rule: &RuleText| self.catalogue.address(&root, rule);
        let typesetter = Typesetter::new(sheet, &address);
        let part = match want {
            Want::Report => None,
            Want::Build(_) => built.map(|built| typesetter.with(&report.tokens).builder(&report, &built)),
            Want::Mark(_) => Some(typesetter.mark(&report)),
            Want::Another(_) => (posed.zip(report.problems.iter().flatten().next()))
                .map(|(request, problem)| exercise::fresh(library, typesetter, &request, problem)),
            Want::Export(format) => {
                render::fit_outline(&mut report, request.limits.output);
                format.export(&report, false)
            }
            Want::Step(number) => (report.steps.as_ref())
                .and_then(|steps| steps.get(number.checked_sub(1)?)?.derivation.as_ref())
                .map(|derivation| typesetter.with(&report.tokens).derivation(derivation, Layout::Tree)),
            Want::Predict(number) => prediction(library, typesetter.with(&report.tokens), &report, number),
            Want::Block(number) => (chapters.iter().filter(|_| report.status == Status::Ok))
                .filter(|chapter| chapter.definitions[0].language == language)
                .nth(number.saturating_sub(1))
                .map(|chapter| block(library, typesetter, chapter, 0, None)),
        };
        let content = part.unwrap_or_else(|| typesetter.report(&report));
        Reply { status: report.status, content, place: report.error.and_then(|fault| fault.place), draft }
    }
}

fn prediction(library: &Library, typesetter: Typesetter, report: &Report, number: usize) -> Option<String> {
    let mut rows = report.start.iter().chain(report.steps.as_ref()?).skip(number.checked_sub(1)?);
    let (before, step) = (rows.next()?, rows.next()?);
    Some(typesetter.prediction(&before.term, library.phrases(report.language.as_ref()?, &before.term), step))
}

/// The sizes that were asked for, as far as `most` allows. The watch bounds the work.
fn within(asked: Limits, most: Limits) -> Limits {
    Limits {
        source: asked.source.min(most.source),
        nesting: asked.nesting.min(most.nesting),
        integer: asked.integer.min(most.integer),
        output: asked.output.min(most.output),
        memory: asked.memory.min(most.memory),
        ..asked
    }
}

/// The rules of `sheet` that a chapter's definition at `index` states, in the order of the text.
pub fn stated<'a>(sheet: &'a Sheet, chapter: &Chapter, index: usize) -> Vec<&'a RuleText> {
    let definition = &chapter.definitions[index];
    let line = |rule: &RuleText| definition.line_from(&chapter.path, &rule.file, rule.line);
    let mut rules: Vec<_> = sheet.rules.iter().filter(|rule| line(rule).is_some()).collect();
    rules.order_by_key(|rule| line(rule));
    rules
}

/// The names of the rules that a definition drops.
pub fn removed(definition: &Definition) -> impl Iterator<Item = &str> {
    definition.text.lines().filter_map(|line| line.trim().strip_prefix("remove "))
}

/// Typesets the productions, theorems, rules or proofs of a chapter's definition at `index`, if it has any.
///
/// If the language's proofs have been `checked`, each theorem is marked as proved or as tested.
pub fn block(
    library: &Library,
    typesetter: Typesetter,
    chapter: &Chapter,
    index: usize,
    checked: Option<&[crate::report::Proof]>,
) -> String {
    let definition = &chapter.definitions[index];
    match definition.kind {
        DefinitionKind::Syntax => {
            let sorts = library.productions(chapter, definition);
            let productions = sorts.iter().flat_map(SortText::formulas).map(String::as_str);
            let texts = productions.chain(definition.text.lines().map(str::trim)).map(|text| (text, Setting::Rule));
            let tokens = library.tokens(Some(&definition.language), texts);
            let typesetter = typesetter.with(&tokens);
            typesetter.grammar(&sorts) + &typesetter.statements(&definition.text, checked)
        }
        DefinitionKind::Proof => {
            let proofs = library.written(chapter, definition).unwrap_or_default();
            let parts = proofs.iter().flat_map(|own| &own.lines).flat_map(|line| crate::report::quotations(&line.text));
            let tokens =
                library.tokens(Some(&definition.language), parts.filter(|own| own.1).map(|own| (own.0, Setting::Rule)));
            let entry = |name: &str| checked?.iter().find(|own| own.name == name);
            proofs.iter().map(|own| typesetter.with(&tokens).proof(own, entry(&own.name))).collect()
        }
        DefinitionKind::Rules => {
            let anchor = |rule: &RuleText| Some(catalogue::anchor(&rule.language, &rule.name));
            typesetter.removals(removed(definition))
                + &typesetter.rules(stated(typesetter.sheet, chapter, index), anchor)
        }
    }
}
