//! The book as `build.rs` compiled it into the crate.

use crate::chapter::{Chapter, Definition, DefinitionKind};

/// A definition's kind, language, parent and text.
type Block = (DefinitionKind, &'static str, Option<&'static str>, &'static str);

/// The path, title and definitions of each chapter that has any.
static CHAPTERS: &[(&str, &str, &[Block])] = include!(concat!(env!("OUT_DIR"), "/definitions.rs"));

/// The line of each definition. It stands apart because an edit to the prose moves it.
static LINES: &[&[usize]] = include!(concat!(env!("OUT_DIR"), "/lines.rs"));

/// The book's chapters in order, holding their definitions only.
pub fn chapters() -> Vec<Chapter> {
    let definition = |(&(kind, language, extends, text), &line): (&Block, &usize)| Definition {
        kind,
        language: language.to_owned(),
        extends: extends.map(str::to_owned),
        line,
        text: text.to_owned(),
    };
    (CHAPTERS.iter().zip(LINES))
        .map(|(&(path, title, blocks), &lines)| Chapter {
            path: path.to_owned(),
            title: title.to_owned(),
            definitions: blocks.iter().zip(lines).map(definition).collect(),
            ..Chapter::default()
        })
        .collect()
}

/// Every source file of the book, by its path under `book/`, such as `src/SUMMARY.md`.
#[cfg(feature = "publish")]
pub fn book_files() -> &'static [(&'static str, &'static [u8])] {
    include!(concat!(env!("OUT_DIR"), "/book_files.rs"))
}

/// Each chapter of the book, with its examples, and its text.
#[cfg(all(test, feature = "publish"))]
pub fn whole_chapters() -> Vec<(Chapter, &'static str)> {
    let chapter = |&(path, bytes): &(&str, &'static [u8])| {
        let text = str::from_utf8(bytes).expect("a chapter is UTF-8");
        (Chapter::parse(path, text).expect("the book's blocks are well formed"), text)
    };
    book_files().iter().filter(|(path, _)| path.ends_with(".md")).map(chapter).collect()
}
