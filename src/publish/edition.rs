//! A whole book, read and tested: what must be known before any one page can be typeset.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use mdbook_driver::book::{self, Book};
use mdbook_preprocessor::PreprocessorContext;

use super::Failure;
use super::answers::{Answer, Answers, library_of};
use super::markdown::{Directive, directives};
use super::playground::part_of;
use super::sources::{self, folder_of};
use crate::chapter::{Chapter, Contents, Example, Source, files};
use crate::disk::{FileError, Loader, contents_of, loader_for};
use crate::limits::Limits;
use crate::query::Library;
use crate::render::html::Typesetter;
use crate::render::{sheet_of, text};
use crate::report::{Report, Sheet, Status};
use crate::web;
use crate::web::catalogue::{Block, Catalogue, anchor};

/// A chapter that the summary lists.
pub struct Page {
    /// Its path under the sources, as mdbook knows it.
    pub path: PathBuf,
    /// Its path in the site.
    pub address: String,
    /// The way from it to the site's top.
    pub root: String,
    pub title: String,
    /// Its number in the summary with a final dot, or nothing.
    pub number: String,
    /// The title of the part in which it stands, or nothing.
    pub part: String,
    pub source: Source,
    pub chapter: Chapter,
    /// For each example, the answer to each section.
    pub answers: Vec<Vec<Answer>>,
}

impl Page {
    fn read(loader: &mut Loader, file: &Path, listed: &book::Chapter, path: &Path) -> Result<Page, FileError> {
        let source = sources::as_received(loader, file, &listed.content)?;
        let address = files::portable(&path.with_extension("html"));
        Ok(Page {
            path: path.to_owned(),
            root: "../".repeat(address.matches('/').count()),
            address: address.replace('%', "%25").replace(' ', "%20").replace('#', "%23"),
            title: listed.name.clone(),
            number: listed.number.as_ref().map(ToString::to_string).unwrap_or_default(),
            part: String::new(),
            chapter: Chapter::read(&source).map_err(FileError::Malformed)?,
            source,
            answers: Vec::new(),
        })
    }

    /// The `id` of the example at `index`.
    pub fn example_anchor(&self, index: usize) -> String {
        match &self.chapter.examples[index] {
            Example { name: Some(name), .. } => format!("example-{name}"),
            _ => format!("example.{}", index + 1),
        }
    }
}

pub struct Edition {
    pub pages: Vec<Page>,
    pub library: Library,
    pub catalogue: Catalogue,
    /// By language, the proofs that its blocks have.
    pub proofs: HashMap<String, Vec<crate::report::Proof>>,
    pub sheets: BTreeMap<String, Sheet>,
    /// For each rule's anchor, the page and position of each example that uses it.
    pub uses: HashMap<String, Vec<(usize, usize)>>,
    /// The languages that have a sheet. The others are taken for variants.
    pub principal: Vec<String>,
    /// The address of the playground, if the book has one.
    pub playground: Option<String>,
}

impl Edition {
    pub fn read(context: &PreprocessorContext, book: &Book, answers: &mut Answers) -> Result<Edition, Failure> {
        let (folder, limit) = (folder_of(&context.root, &context.config), Limits::default().source);
        let mut loader = loader_for(&context.config, limit);
        let (mut pages, mut listed_files, mut errors) = (Vec::new(), Vec::new(), Vec::new());
        for (listed, path) in book.chapters().filter_map(|listed| Some((listed, listed.path.as_ref()?))) {
            let file = folder.join(listed.source_path.as_ref().unwrap_or(path));
            match Page::read(&mut loader, &file, listed, path) {
                Ok(page) => pages.push(Page { part: part_of(book, path), ..page }),
                Err(error) => errors.push(error),
            }
            listed_files.push(file);
        }
        let mut chapters: Vec<_> = pages.iter().map(|page| page.chapter.clone()).collect();
        // The definitions of the chapters that the summary leaves out count, as they do for `rulebook test`.
        let contents = Contents { listed: listed_files, ..contents_of(&folder, limit)? };
        for file in loader.order(&contents).iter().filter(|file| !contents.listed.contains(file)) {
            match loader.chapter(file) {
                Ok(chapter) => chapters.push(Chapter { examples: Vec::new(), listings: Vec::new(), ..chapter }),
                Err(error) => errors.push(error.into()),
            }
        }
        if !errors.is_empty() {
            return Err(Failure::of_chapters(&errors));
        }
        let library = library_of(&chapters);
        check_definitions(&library, &chapters)?;
        answers.run(&chapters)?;
        for page in &mut pages {
            page.answers = page.chapter.examples.iter().map(|example| answers.of(example)).collect();
        }
        let sheets =
            library.languages().into_iter().map(|name| (name.clone(), sheet_of(Some(&name), &library))).collect();
        let blocks = library.blocks().map(|(_, definition, layer)| Block::new(definition, layer == 0)).collect();
        let catalogue = Catalogue { blocks, pages: BTreeMap::new() };
        let mut edition = Edition {
            pages,
            library,
            catalogue,
            proofs: answers.proofs.clone(),
            sheets,
            uses: HashMap::new(),
            principal: Vec::new(),
            playground: None,
        };
        edition.cross_reference();
        Ok(edition)
    }

    /// A rule's home is the first block that states it, or failing that the first sheet that shows it.
    fn cross_reference(&mut self) {
        let mut stated = HashSet::new();
        for (number, page) in self.pages.iter().enumerate() {
            for directive in directives(&page.source) {
                match directive {
                    Directive::Playground => drop(self.playground.get_or_insert_with(|| page.address.clone())),
                    Directive::Sheet(language) => {
                        self.principal.push(language.to_owned());
                        for rule in self.sheets.get(language).iter().flat_map(|sheet| &sheet.rules) {
                            let home = self.catalogue.pages.entry(anchor(&rule.language, &rule.name));
                            home.or_insert_with(|| page.address.clone());
                        }
                    }
                    Directive::RuleIndex | Directive::Counterexample(_) | Directive::Unknown(_) => {}
                }
            }
            for (index, definition) in page.chapter.definitions.iter().enumerate() {
                let sheet = self.sheets.get(&definition.language);
                for rule in sheet.into_iter().flat_map(|sheet| web::stated(sheet, &page.chapter, index)) {
                    let id = anchor(&rule.language, &rule.name);
                    if stated.insert(id.clone()) {
                        self.catalogue.pages.insert(id, page.address.clone());
                    }
                }
            }
            for (index, answers) in page.answers.iter().enumerate() {
                for (language, rule) in answers.iter().flat_map(|answer| &answer.rules) {
                    let uses = self.uses.entry(anchor(language, rule)).or_default();
                    if uses.last() != Some(&(number, index)) {
                        uses.push((number, index));
                    }
                }
            }
        }
    }

    /// The principal languages, then the variants, each in the book's order.
    pub fn languages(&self) -> (Vec<String>, Vec<String>) {
        self.library.languages().into_iter().partition(|name| self.principal.contains(name))
    }

    /// Calls `write` with the typesetter for `language` on `page`.
    pub fn typeset<T>(&self, page: &Page, language: &str, write: impl FnOnce(Typesetter) -> T) -> T {
        let none = Sheet::default();
        let sheet = self.sheets.get(language).unwrap_or(&none);
        write(Typesetter::new(sheet, &|rule| self.catalogue.address(&page.root, rule)))
    }
}

fn check_definitions(library: &Library, chapters: &[Chapter]) -> Result<(), Failure> {
    let misnamed = chapters.iter().flat_map(|chapter| library.misnamed(chapter)).map(|error| error.to_string());
    let wrong = library.faults().into_iter().map(|fault| text::plain(&Report::failure(Status::SyntaxError, fault)));
    let faults: Vec<_> = misnamed.chain(wrong).collect();
    if faults.is_empty() { Ok(()) } else { Err(Failure::Malformed(faults)) }
}
