//! The first test that `cargo test` runs, by its name. An author need not wait for the whole book to hear of an edit.

use std::io::{Write, stderr};
use std::path::Path;

use crate::disk::Book;
use crate::examples::{check, describe};
use crate::query::Library;

#[test]
fn the_chapter_that_was_edited_last_passes() {
    let (contents, mut loader) = Book::open_path(Path::new("book"), usize::MAX).unwrap();
    let modified = |file: &Path| file.metadata().and_then(|own| own.modified()).unwrap();
    let file = loader.order(&contents).into_iter().max_by_key(|file| modified(file)).unwrap();
    let (chapter, library) = (loader.chapter(&file).unwrap(), Library::builtin());
    let failure = |example| describe("cargo run --", &chapter, example, &check(&library, example));
    let failures: Vec<String> = chapter.examples.iter().filter_map(failure).collect();
    let (passed, failed) = (chapter.examples.len() - failures.len(), failures.len());
    // The harness would hold back what a macro prints until every test has ended.
    writeln!(stderr(), "{}{}: {passed} passed, {failed} failed", failures.concat(), chapter.path).unwrap();
    assert!(failures.is_empty(), "{}", failures.concat());
}
