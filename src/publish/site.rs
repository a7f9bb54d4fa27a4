//! Renders a book with mdbook into files held in memory, and writes them out.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Component, Path};
use std::rc::Rc;

use mdbook_driver::MDBook;
use mdbook_driver::book::Book;
use mdbook_preprocessor::{Preprocessor, PreprocessorContext};

use super::edition::Edition;
use super::manuscript::{Manuscript, Opened, scratch, write};
use super::render::{self, Html};
use super::{Failure, Live, Publisher, finishing, links, sources, warnings};
use crate::chapter::files;
use crate::embedded::book_files;
use crate::web::catalogue::Catalogue;

/// Lists the files that a build wrote. The next build removes those, and no others.
const RECEIPT: &str = ".rulebook-files";
/// The part of mdbook's theme that loads our style sheets and script.
const HEAD: &str = "head.hbs";

/// A built book.
#[derive(Default)]
pub struct Site {
    /// Each file, by its path with `/` between the parts.
    pub files: BTreeMap<String, Vec<u8>>,
    pub catalogue: Catalogue,
}

/// Lends a publisher to mdbook, which wants to own its preprocessors.
struct Lent {
    state: Rc<RefCell<(Publisher, Option<Edition>)>>,
    live: Live,
}

impl Preprocessor for Lent {
    fn name(&self) -> &str {
        "rulebook"
    }

    fn supports_renderer(&self, renderer: &str) -> anyhow::Result<bool> {
        Ok(renderer == "html")
    }

    fn run(&self, context: &PreprocessorContext, mut book: Book) -> anyhow::Result<Book> {
        let (publisher, edition) = &mut *self.state.borrow_mut();
        *edition = Some(publisher.typeset(context, &mut book, &self.live)?);
        Ok(book)
    }
}

impl Publisher {
    pub fn build(&mut self, manuscript: &Manuscript, live: Live) -> Result<Site, Failure> {
        let mut edition = None;
        let (site, heard) = warnings::hear(|| self.render(manuscript, live, &mut edition));
        let pages = edition.as_ref().map_or(&[][..], |edition| &edition.pages);
        self.warnings = heard.warnings.iter().map(|warning| warnings::placed(warning, pages)).collect();
        if heard.errors.is_empty() {
            return site;
        }
        let mut reasons = heard.errors;
        reasons.extend(site.err().map(|failure| failure.to_string()));
        Err(Failure::Unusable(reasons.join("\n")))
    }

    fn render(&mut self, manuscript: &Manuscript, live: Live, edition: &mut Option<Edition>) -> Result<Site, Failure> {
        let opened = manuscript.open()?;
        let stage = scratch()?;
        let theme = stage.path().join("theme");
        stage_theme(&opened, &theme)?;
        let mut config = opened.config.clone();
        config.set("output.html.theme", &theme)?;
        config.build.build_dir = stage.path().join("site");

        let mut book = sources::load(&opened.root, config)?;
        book.with_renderer(Html { stage: stage.path().join("sources") });
        let state = Rc::new(RefCell::new((std::mem::take(self), None)));
        let built = book.with_preprocessor(Lent { state: Rc::clone(&state), live: live.clone() }).build();
        (*self, *edition) = state.take();
        built?;

        let catalogue = edition.as_ref().map(|edition| edition.catalogue.clone()).unwrap_or_default();
        let mut site = Site { catalogue, ..Site::default() };
        site.gather(&book.build_dir_for("html"), &opened)?;
        finishing::finish(&mut site.files, &edition.as_ref().map(finishing::rules_to_find).unwrap_or_default());
        site.add_engine(live);
        let broken = links::broken(&site.files, edition.as_ref().map_or(&[], |edition| &edition.pages));
        site.add_other_outputs(&book)?;
        if broken.is_empty() { Ok(site) } else { Err(Failure::Wrong(broken)) }
    }
}

/// Copies the book's own theme, if it has one, and adds our part to its head.
fn stage_theme(Opened { root, config, .. }: &Opened, stage: &Path) -> Result<(), Failure> {
    let own = config.html_config().unwrap_or_default().theme_dir(root);
    for file in files::under(&own, &files::is_hidden).unwrap_or_default() {
        write(&stage.join(&file), &fs::read(own.join(&file)).map_err(Failure::to("read", &own.join(&file)))?)?;
    }
    let mut head = fs::read(own.join(HEAD)).unwrap_or_default();
    if !String::from_utf8_lossy(&head).contains("site/page.js") {
        head.extend(book_files().iter().filter(|(path, _)| *path == "theme/head.hbs").flat_map(|(_, bytes)| *bytes));
    }
    write(&stage.join(HEAD), &head)
}

impl Site {
    fn add(&mut self, name: String, file: &Path) -> Result<(), Failure> {
        self.files.insert(name, fs::read(file).map_err(Failure::to("read", file))?);
        Ok(())
    }

    /// Takes what mdbook wrote and the book's other files, then our style sheets and scripts where it has none.
    fn gather(&mut self, folder: &Path, opened: &Opened) -> Result<(), Failure> {
        for file in files::under(folder, &|_| false).map_err(Failure::to("read", folder))? {
            self.add(files::portable(&file), &folder.join(&file))?;
        }
        let sources = opened.root.join(&opened.config.book.src);
        for file in render::sources_of(opened).map_err(Failure::to("read", &sources))? {
            if file.extension().is_none_or(|extension| extension != "md") && file != Path::new(RECEIPT) {
                self.add(files::portable(&file), &sources.join(&file))?;
            }
        }
        for (path, bytes) in book_files().iter().filter(|(path, _)| path.starts_with("src/site/")) {
            self.files.entry(path["src/".len()..].to_owned()).or_insert_with(|| bytes.to_vec());
        }
        Ok(())
    }

    /// What each renderer but that of HTML wrote goes into a folder of its name.
    fn add_other_outputs(&mut self, book: &MDBook) -> Result<(), Failure> {
        for name in book.config.outputs::<serde::de::IgnoredAny>()?.keys().filter(|name| *name != "html") {
            let folder = book.build_dir_for(name);
            // A renderer may write nothing, as one that only checks the book does.
            for file in files::under(&folder, &|_| false).unwrap_or_default() {
                let path = format!("{name}/{}", files::portable(&file));
                if self.files.contains_key(&path) {
                    return Err(Failure::Unusable(format!("[output.{name}] and the site both have a file {path}")));
                }
                self.add(path, &folder.join(&file))?;
            }
        }
        Ok(())
    }

    fn add_engine(&mut self, live: Live) {
        if !matches!(live, Live::No) {
            self.files
                .insert("site/catalogue.json".to_owned(), serde_json::to_vec(&self.catalogue).unwrap_or_default());
        }
        if let Live::Wasm(engine) = live {
            self.files.insert("site/engine.wasm".to_owned(), engine);
            finishing::offline::add(&mut self.files);
        }
    }

    /// Writes the site to `out`, in place of an earlier build.
    pub fn write(&self, out: &Path) -> Result<(), Failure> {
        let receipt = out.join(RECEIPT);
        for stale in fs::read_to_string(&receipt).unwrap_or_default().lines() {
            let inside = Path::new(stale).components().all(|part| matches!(part, Component::Normal(_)));
            if inside && !self.files.contains_key(stale) {
                // A file that is already gone is as good as removed.
                let _ = fs::remove_file(out.join(stale));
            }
        }
        write(&receipt, self.files.keys().flat_map(|path| [path, "\n"]).collect::<String>().as_bytes())?;
        self.files.iter().try_for_each(|(path, bytes)| write(&out.join(path), bytes))
    }
}

/// Refuses a folder that holds anything but an earlier build, ours or mdbook's. Hidden files such as `.git` may stay.
pub(super) fn check_destination(out: &Path) -> Result<(), Failure> {
    let is_site = out.join(RECEIPT).is_file() || (out.join(".nojekyll").is_file() && out.join("toc.html").is_file());
    if is_site
        || !out.exists()
        || files::under(out, &files::is_hidden).map_err(Failure::to("write to", out))?.is_empty()
    {
        return Ok(());
    }
    Err(Failure::Unusable(format!(
        "{} holds files that are not a built book; give --out an empty folder",
        out.display()
    )))
}
