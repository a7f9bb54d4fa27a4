//! Renders a book with mdbook into files held in memory, and writes them out.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Component, Path};
use std::rc::Rc;

use mdbook_driver::MDBook;
use mdbook_driver::book::Book;
use mdbook_preprocessor::{Preprocessor, PreprocessorContext};

use super::manuscript::{Manuscript, Opened, scratch, write};
use super::{Failure, Live, Publisher, links};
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
    state: Rc<RefCell<(Publisher, Catalogue)>>,
    live: Live,
}

impl Preprocessor for Lent {
    fn name(&self) -> &str {
        "rulebook"
    }

    fn run(&self, context: &PreprocessorContext, mut book: Book) -> anyhow::Result<Book> {
        let (publisher, catalogue) = &mut *self.state.borrow_mut();
        *catalogue = publisher.typeset(context, &mut book, &self.live)?;
        Ok(book)
    }
}

impl Publisher {
    pub fn build(&mut self, manuscript: &Manuscript, live: Live) -> Result<Site, Failure> {
        let mut opened = manuscript.open()?;
        let stage = scratch()?;
        let theme = stage.path().join("theme");
        stage_theme(&opened, &theme)?;
        opened.config.set("output.html.theme", &theme)?;
        opened.config.build.build_dir = stage.path().join("site");

        let mut book = MDBook::load_with_config(&opened.root, opened.config.clone())?;
        let state = Rc::new(RefCell::new((std::mem::take(self), Catalogue::default())));
        let built = book.with_preprocessor(Lent { state: Rc::clone(&state), live: live.clone() }).build();
        let mut site = Site::default();
        (*self, site.catalogue) = state.take();
        built?;

        site.gather(&book.build_dir_for("html"))?;
        site.add_engine(live);
        let sources = opened.root.join(&opened.config.book.src);
        let broken = links::broken(&site.files, sources.strip_prefix(".").unwrap_or(&sources));
        if broken.is_empty() { Ok(site) } else { Err(Failure::Wrong(broken)) }
    }
}

/// Copies the book's own theme, if it has one, and adds our part to its head.
fn stage_theme(Opened { root, config, .. }: &Opened, stage: &Path) -> Result<(), Failure> {
    let own = config.html_config().unwrap_or_default().theme_dir(root);
    for file in files::under(&own, &|_| false).unwrap_or_default() {
        write(&stage.join(&file), &fs::read(own.join(&file)).map_err(Failure::to("read", &own.join(&file)))?)?;
    }
    let mut head = fs::read(own.join(HEAD)).unwrap_or_default();
    if !String::from_utf8_lossy(&head).contains("site/page.js") {
        head.extend(book_files().iter().filter(|(path, _)| *path == "theme/head.hbs").flat_map(|(_, bytes)| *bytes));
    }
    write(&stage.join(HEAD), &head)
}

impl Site {
    /// Takes what mdbook wrote, then our style sheets and scripts where the book has none of its own.
    fn gather(&mut self, folder: &Path) -> Result<(), Failure> {
        let found = files::under(folder, &|_| false).map_err(Failure::to("read", folder))?;
        for file in found.into_iter().chain([".nojekyll".into()]) {
            let bytes = fs::read(folder.join(&file)).map_err(Failure::to("read", &file))?;
            self.files.insert(files::portable(&file), bytes);
        }
        for (path, bytes) in book_files().iter().filter(|(path, _)| path.starts_with("src/site/")) {
            self.files.entry(path["src/".len()..].to_owned()).or_insert_with(|| bytes.to_vec());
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
    if is_site || !out.exists() || files::under(out, &|_| false).map_err(Failure::to("write to", out))?.is_empty() {
        return Ok(());
    }
    Err(Failure::Unusable(format!(
        "{} holds files that are not a built book; give --out an empty folder",
        out.display()
    )))
}
