//! The languages that a set of chapters defines.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Request;
use super::layers::{founds, is_set_aside};
use super::stop::{Asked, Stop};
use crate::chapter::{Chapter, ChapterError, Definition, fingerprint};
use crate::limits::{Limit, Watch};
use crate::report::{Fault, Report, Step};
use crate::rules::{Block, Language};
use crate::syntax::{Defined, Statement};

/// Receives a trace's start, then each step. An error stops the run.
pub type StepSink<'a> = &'a mut dyn FnMut(&Step) -> Result<(), Limit>;

/// The languages that a set of chapters defines. Each is loaded when it is first asked about.
#[derive(Clone, Default)]
pub struct Library {
    /// Each chapter with its layer. The built-in book is layer 0.
    pub(super) chapters: Vec<(Rc<Chapter>, usize)>,
    pub(super) layers: usize,
    /// The languages for which an added chapter has a block.
    pub(super) touched: FxHashSet<String>,
    /// Whether a language was put in that no chapter defines.
    pub(super) is_altered: bool,
    pub(super) loaded: RefCell<FxHashMap<String, Defined<Rc<Language>>>>,
}

/// The longest chain of `extends` that is followed.
const MOST_ANCESTORS: usize = 64;

impl Library {
    /// The languages of the book.
    pub fn builtin() -> Self {
        Library {
            chapters: crate::embedded::chapters().into_iter().map(|chapter| (Rc::new(chapter), 0)).collect(),
            ..Library::default()
        }
    }

    /// Adds the definitions in a Markdown chapter, as `--spec` does. Messages call the chapter `name`.
    ///
    /// On an error, the library stays as it was.
    ///
    /// ```
    /// use rulebook::{Command, Library, Request};
    ///
    /// let chapter = "
    /// ~~~syntax imp-twice extends imp
    /// c ::= ... | twice c
    /// ~~~
    ///
    /// ~~~rules imp-twice
    /// ⟨c; c, σ⟩ → σ'
    /// ----------------- (twice)
    /// ⟨twice c, σ⟩ → σ'
    /// ~~~
    /// ";
    /// let mut library = Library::builtin();
    /// library.load("twice.md", chapter)?;
    /// let report = library.answer(&Request::new(Command::Run, "imp-twice", "twice twice x := x + 1"));
    /// assert_eq!(report.to_text(), "{x ↦ 4}\n");
    ///
    /// let fault = library.load("twice.md", &chapter.replace("c; c", "c; d")).unwrap_err();
    /// assert_eq!(fault.place.unwrap().line, 7);
    /// # Ok::<(), Box<rulebook::report::Fault>>(())
    /// ```
    pub fn load(&mut self, name: &str, markdown: &str) -> Result<(), Box<Fault>> {
        let chapter = Chapter::parse(name, markdown.trim_start_matches('\u{feff}')).map_err(|mut errors| {
            let ChapterError { path, line, message } = errors.swap_remove(0);
            Stop::from(Statement { file: path.into(), line, text: String::new() }.error(message)).1
        })?;
        let mut library = self.clone();
        library.add_chapter(chapter);
        match library.faults_touching(&|path| path == name).into_iter().next() {
            Some(fault) => return Err(Box::new(fault)),
            None => *self = library,
        }
        Ok(())
    }

    /// Answers by this language from now on, in place of the one that the chapters define under its name.
    pub(crate) fn set_language(&mut self, language: Language) {
        self.is_altered = true;
        self.loaded.get_mut().insert(language.name.clone(), Ok(Rc::new(language)));
    }

    /// Each definition that counts, with its chapter and its layer.
    pub(crate) fn blocks(&self) -> impl Iterator<Item = (&Chapter, &Definition, usize)> {
        self.chapters.iter().flat_map(|(chapter, layer)| {
            chapter.definitions.iter().map(move |definition| (&**chapter, definition, *layer))
        })
    }

    /// The names of the languages, in the book's order.
    pub fn languages(&self) -> Vec<String> {
        let (mut names, mut met) = (Vec::new(), FxHashSet::default());
        for (_, definition, _) in self.blocks() {
            let name = &definition.language;
            if !met.contains(name) && founds(definition) && met.insert(name) && !is_set_aside(name) {
                names.push(name.clone());
            }
        }
        names
    }

    /// The blocks of a language, after those of its ancestors.
    fn lineage(&self, name: &str) -> Defined<Vec<Block<'_>>> {
        let (mut blocks, mut next): (Vec<Block>, _) = (Vec::new(), Some(name));
        for generation in 0.. {
            let Some(name) = next else { break };
            let own = self.blocks().filter(|(_, definition, _)| definition.language == name);
            let own: Vec<_> = own
                .map(|(chapter, definition, layer)| Block { file: Rc::from(&*chapter.path), definition, layer })
                .collect();
            let mut parents = own.iter().filter_map(|block| Some((block, block.definition.extends.as_deref()?)));
            next = parents
                .next()
                .map(|(block, parent)| match parents.find(|(_, other)| *other != parent) {
                    Some((second, _)) => Err(fence(second).error(format!("`{name}` extends `{parent}` already"))),
                    None if generation >= MOST_ANCESTORS => Err(fence(block).error(format!("`{name}` extends itself"))),
                    None if self.blocks().all(|(_, definition, _)| definition.language != parent) => Err(fence(block)
                        .error(format!(
                            "no language is called `{parent}`; the languages are {}",
                            self.languages().join(", ")
                        ))),
                    None => Ok(parent),
                })
                .transpose()?;
            blocks.splice(..0, own);
        }
        Ok(blocks)
    }

    fn definition(&self, name: &str) -> Defined<Rc<Language>> {
        if let Some(loaded) = self.loaded.borrow().get(name) {
            return loaded.clone();
        }
        let loaded = self.lineage(name).and_then(|blocks| {
            let hashes = blocks.iter().map(|block| fingerprint(block.definition.text.bytes()));
            let pristine = self.layers == 0 || hashes.eq(crate::embedded::fingerprints(name));
            let language = Language::load(name, &blocks, pristine)?;
            match blocks.iter().find(|block| block.definition.language == name) {
                Some(first)
                    if language.grammar.program.is_none() && blocks.iter().any(|block| founds(block.definition)) =>
                {
                    Err(fence(first).error(format!(
                        "`{name}` does not say which sort its programs are; add a line such as `program e`"
                    )))
                }
                _ => Ok(Rc::new(language)),
            }
        });
        self.loaded.borrow_mut().insert(name.to_owned(), loaded.clone());
        loaded
    }

    pub(super) fn has_language(&self, name: &str) -> bool {
        self.blocks().any(|(_, definition, _)| definition.language == name && founds(definition))
    }

    pub(crate) fn language(&self, name: &str) -> Asked<Rc<Language>> {
        if self.has_language(name) {
            return Ok(self.definition(name)?);
        }
        match self.orphan(Some(name)) {
            Some(error) => Err(error.into()),
            None => Err(Stop::usage(format!(
                "no language is called `{name}`; the languages are {}",
                self.languages().join(", ")
            ))),
        }
    }

    /// A block for a language that nothing starts and nothing extends.
    fn orphan(&self, name: Option<&str>) -> Option<crate::syntax::DefinitionError> {
        let is_used = |name: &str| {
            self.blocks().any(|(_, own, _)| own.extends.as_deref() == Some(name) || own.language == name && founds(own))
        };
        let is_meant = |own: &str| name.map_or_else(|| self.is_checked(own), |name| own == name);
        let (chapter, definition, layer) =
            self.blocks().find(|(_, own, _)| is_meant(&own.language) && !is_used(&own.language))?;
        Some(fence(&Block { file: Rc::from(&*chapter.path), definition, layer }).error(format!(
            "no block starts the language `{0}`: write `syntax {0} extends …`, or give it a grammar with a `program` line",
            definition.language
        )))
    }

    /// Added chapters do not answer for the languages that the book has gained, until one of them is asked for.
    fn is_checked(&self, language: &str) -> bool {
        self.layers == 0 || !self.is_bystander(language)
    }

    /// The first error in the definition of each language that has one.
    pub(crate) fn faults(&self) -> Vec<Fault> {
        self.faults_touching(&|_| true)
    }

    /// The same, loading only the languages that use a chapter whose path `is_wanted`.
    pub(crate) fn faults_touching(&self, is_wanted: &dyn Fn(&str) -> bool) -> Vec<Fault> {
        let touches =
            |name: &&String| self.lineage(name).ok().is_none_or(|blocks| blocks.iter().any(|it| is_wanted(&it.file)));
        let mut errors = Vec::from_iter(self.orphan(None));
        let fault = |name: &String| self.definition(name).and_then(|language| self.theorems(&language)).err();
        for error in self.languages().iter().filter(|name| self.is_checked(name)).filter(touches).filter_map(fault) {
            errors.extend((!errors.contains(&error)).then_some(error));
        }
        errors.into_iter().map(|error| Stop::from(error).into_fault()).collect()
    }

    /// Answers a request.
    pub fn answer(&self, request: &Request) -> Report {
        self.answer_live(request, None, None)
    }

    /// Answers a request under a watch. With a sink, the report holds no trace.
    pub(crate) fn answer_live(&self, request: &Request, watch: Option<Watch>, sink: Option<StepSink>) -> Report {
        Report { command: request.command, ..super::answer(self, request, watch, sink) }
    }
}

/// The opening line of a block.
fn fence(block: &Block) -> Statement {
    let Definition { kind, language, extends, line, .. } = block.definition;
    let kind = kind.keyword();
    let extends = extends.as_ref().map_or_else(String::new, |parent| format!(" extends {parent}"));
    Statement::at(&block.file, block.definition, *line, format!("```{kind} {language}{extends}"))
}
