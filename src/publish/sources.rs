//! Gives mdbook a book whose chapters our own loader reads, and traces the text that comes back to its files.

use std::env;
use std::path::{Path, PathBuf};

use mdbook_driver::MDBook;
use mdbook_driver::book::{Book, BookItem, Chapter};
use mdbook_driver::config::Config;
use mdbook_preprocessor::{Preprocessor, PreprocessorContext};
use mdbook_summary::{Summary, SummaryItem};
use similar::TextDiff;

use super::Failure;
use crate::chapter::{LoadError, Origins, SUMMARY, Source, files};
use crate::disk::{FileError, Loader, contents_of, loader_for, with_line_feeds};
use crate::limits::Limits;

/// The folder of a book's chapters, as messages name it.
pub fn folder_of(root: &Path, config: &Config) -> PathBuf {
    let folder = root.join(&config.book.src);
    let short = folder.strip_prefix(env::current_dir().unwrap_or_default()).or(folder.strip_prefix("."));
    short.unwrap_or(&folder).to_owned()
}

/// Loads a book as mdbook would, but in any encoding and with our includes.
pub fn load(root: &Path, config: Config) -> Result<MDBook, Failure> {
    let (folder, limit) = (folder_of(root, &config), Limits::default().source);
    let faults = contents_of(&folder, limit)?.faults;
    if !faults.is_empty() {
        return Err(FileError::Malformed(faults).into());
    }
    let mut loader = loader_for(&config, limit);
    let file = loader.file(&folder.join(SUMMARY))?;
    let summary = mdbook_summary::parse_summary(&with_line_feeds(file.text.to_string()))
        .map_err(|error| Failure::Unusable(format!("{}: {error:#}", file.name)))?;
    let all = [summary.prefix_chapters, summary.numbered_chapters, summary.suffix_chapters].concat();
    let mut book = MDBook::load_with_config_and_summary(root, config, Summary::default())?;
    book.book = Book::new_with_items(items(&mut loader, &folder, &all, &[])?);
    if loader.expands {
        book.with_preprocessor(Includes);
    }
    Ok(book)
}

/// The summary's `entries`, which lie under the chapters called `parents`, with their texts.
fn items(
    loader: &mut Loader,
    folder: &Path,
    entries: &[SummaryItem],
    parents: &[String],
) -> Result<Vec<BookItem>, FileError> {
    let item = |entry: &SummaryItem| {
        let link = match entry {
            SummaryItem::Link(link) => link,
            SummaryItem::PartTitle(title) => return Ok(BookItem::PartTitle(title.clone())),
            _ => return Ok(BookItem::Separator),
        };
        let mut chapter = match link.location.as_deref().map(files::shortened) {
            Some(path) => {
                let text = with_line_feeds(loader.file(&folder.join(&path))?.text.to_string());
                Chapter::new(&link.name, text, path, parents.to_vec())
            }
            None => Chapter::new_draft(&link.name, parents.to_vec()),
        };
        chapter.number = link.number.clone();
        let parents = [parents, std::slice::from_ref(&link.name)].concat();
        chapter.sub_items = items(loader, folder, &link.nested_items, &parents)?;
        Ok(BookItem::Chapter(chapter))
    };
    entries.iter().map(item).collect()
}

/// Takes the place of mdbook's preprocessor `links`, in the same turn among the book's own preprocessors.
struct Includes;

impl Preprocessor for Includes {
    fn name(&self) -> &str {
        "links"
    }

    fn run(&self, context: &PreprocessorContext, mut book: Book) -> anyhow::Result<Book> {
        let folder = folder_of(&context.root, &context.config);
        let (mut loader, mut errors) = (loader_for(&context.config, Limits::default().source), Vec::new());
        book.for_each_chapter_mut(|chapter| {
            let Some(path) = &chapter.path else { return };
            let file = folder.join(chapter.source_path.as_ref().unwrap_or(path));
            match loader.expand(&file, &file.display().to_string(), &chapter.content) {
                Ok(Source { text, title, .. }) => {
                    context.chapter_titles.borrow_mut().extend(title.map(|title| (path.clone(), title)));
                    chapter.content = text;
                }
                Err(faults) => errors.extend(faults.into_iter().map(|fault| FileError::Includes(vec![fault]))),
            }
        });
        if errors.is_empty() { Ok(book) } else { Err(Failure::of_chapters(&errors).into()) }
    }
}

/// The chapter in `file` as mdbook hands it over. Other preprocessors may have changed its text, or made it up.
pub fn as_received(loader: &mut Loader, file: &Path, text: &str) -> Result<Source, FileError> {
    let text = with_line_feeds(text.to_owned());
    let written = match loader.source(file) {
        Ok(written) if written.text == text => return Ok(written),
        Ok(written) => written,
        Err(LoadError::Unreadable(_)) => {
            return Ok(Source { options: loader.options, ..Source::plain(&file.display().to_string(), &text) });
        }
        Err(error) => return Err(error.into()),
    };
    // For each line of `text`, the line that it is, or whose place it took.
    let mut lines = Vec::new();
    for step in TextDiff::from_lines(&written.text, &text).ops() {
        let old = step.old_range();
        lines.extend((0..step.new_range().len()).map(|offset| (old.start + offset + 1).min(old.end).max(1)));
    }
    let escaped = (1..).zip(&lines).filter(|(_, old)| written.escaped.contains(old)).map(|(new, _)| new).collect();
    let origins = Origins { first: 1, lines: lines.iter().map(|&line| written.place(line)).collect() };
    Ok(Source { text, origins, escaped, ..written })
}
