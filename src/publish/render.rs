//! Has mdbook write the pages, and leaves the book's other files to us.
//!
//! mdbook would copy all that lies among the sources, a repository included, and would fail on a link that dangles or
//! leads back up. So it is shown a folder that holds only what it must read.

use std::path::PathBuf;
use std::{fs, io};

use mdbook_html::HtmlHandlebars;
use mdbook_renderer::{RenderContext, Renderer};

use super::manuscript::{Opened, write};
use crate::chapter::{Files, files};
use crate::disk::Disk;
use crate::limits::Limits;

pub struct Html {
    /// The folder that mdbook is to take for the sources.
    pub stage: PathBuf,
}

impl Renderer for Html {
    fn name(&self) -> &str {
        "html"
    }

    fn render(&self, context: &RenderContext) -> anyhow::Result<()> {
        let (html, sources) = (context.config.html_config().unwrap_or_default(), &context.config.book.src);
        let mut staged = context.clone();
        staged.config.book.src = self.stage.clone();
        fs::create_dir_all(&self.stage)?;
        let name = html.input_404.as_deref().unwrap_or("404.md");
        let (written, copy) = (context.root.join(sources).join(name), files::shortened(&self.stage.join(name)));
        if written.is_file() {
            anyhow::ensure!(copy.starts_with(&self.stage), "input-404 names {name}, which is not among the sources");
            write(&copy, Disk(Limits::default().source).read(&written)?.as_bytes())?;
        } else {
            anyhow::ensure!(html.input_404.is_none() || name.is_empty(), "there is no file {}", written.display());
        }
        HtmlHandlebars::new().render(&staged)?;
        if html.edit_url_template.is_some() {
            // The link to edit a page names the folder of the sources.
            for page in files::under(&context.destination, &|_| false)? {
                let page = context.destination.join(page);
                if page.extension().is_some_and(|extension| extension == "html") {
                    let text = fs::read_to_string(&page)?;
                    fs::write(&page, text.replace(&*self.stage.to_string_lossy(), &sources.to_string_lossy()))?;
                }
            }
        }
        Ok(())
    }
}

/// The files among a book's sources, hidden ones too, but for an earlier build and what tools keep for themselves.
pub fn sources_of(Opened { root, config, .. }: &Opened) -> io::Result<Vec<PathBuf>> {
    let (sources, output) = (root.join(&config.book.src), root.join(&config.build.build_dir));
    files::under(&sources, &|path| files::is_litter(path) || sources.join(path) == output)
}
