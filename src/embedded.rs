//! The book as `build.rs` compiled it into the crate.

#[cfg(feature = "publish")]
use std::path::{Path, PathBuf};

use crate::chapter::{Chapter, Definition, DefinitionKind, Origin, Origins};
#[cfg(feature = "publish")]
use crate::chapter::{Files, Loader, files};

/// A definition's kind, language, parent and text.
type Block = (DefinitionKind, &'static str, Option<&'static str>, &'static str);

/// A definition's line, and the origins of its lines if its chapter has includes.
type Place = (usize, &'static [(&'static str, usize)]);

/// The path, title and definitions of each chapter that has any.
static CHAPTERS: &[(&str, &str, &[Block])] = include!(concat!(env!("OUT_DIR"), "/definitions.rs"));

/// The place of each definition. It stands apart because an edit to the prose moves it.
static LINES: &[&[Place]] = include!(concat!(env!("OUT_DIR"), "/lines.rs"));

/// The language, the parent and a hash of the text of each definition. The browser's engine needs no more of them.
static FINGERPRINTS: &[(&str, Option<&str>, u64)] = include!(concat!(env!("OUT_DIR"), "/fingerprints.rs"));

/// The hashes of a language's blocks, after those of its ancestors.
pub fn fingerprints(language: &str) -> Vec<u64> {
    let (mut all, mut next) = (Vec::new(), Some(language));
    // The count bounds a chain of parents that comes back.
    while let Some(name) = next.filter(|_| all.len() < FINGERPRINTS.len()) {
        let own = || FINGERPRINTS.iter().filter(|(language, ..)| *language == name);
        all.splice(..0, own().map(|(.., hash)| *hash));
        next = own().find_map(|(_, parent, _)| *parent);
    }
    all
}

/// The languages of the first release. No name is ever added.
const FIRST_LANGUAGES: &str = "
    common l1 l1-right-to-left l1-integer-comparison l1-without-if2 l1-early-branch l2 l2-assignment-value l2ref imp
    hofl hofl-eager l1-guesses hofl-guesses l1-any-order l1-any-argument l1-no-app1 l1-capture l1-any-branch
    l1-any-type l2-any-assignment l2-any-body l2ref-reuse imp-old-store hofl-any-number hofl-wrong-snd l1-no-zero
    imp-repeat imp-for l1-pairs hofl-strict l1-split errata-while errata-symbols errata-letrec arith closures
    imp-choice
";

/// Whether the first release lacked a language of this name, so that a reader may have taken it.
pub fn is_newcomer(language: &str) -> bool {
    !FIRST_LANGUAGES.split_ascii_whitespace().any(|name| name == language)
}

/// The book's chapters in order, holding their definitions only.
pub fn chapters() -> Vec<Chapter> {
    let definition = |(&(kind, language, extends, text), &(line, origins)): (&Block, &Place)| Definition {
        kind,
        language: language.to_owned(),
        extends: extends.map(str::to_owned),
        line,
        text: text.into(),
        origins: match origins {
            [] => Origins::default(),
            _ => Origins {
                first: line,
                lines: origins.iter().map(|&(file, line)| Origin { file: file.into(), line }).collect(),
            },
        },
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

/// The book's files, by their paths from its sources.
#[cfg(feature = "publish")]
struct Carried;

#[cfg(feature = "publish")]
impl Files for Carried {
    type Error = &'static str;

    fn read(&self, path: &Path) -> Result<String, Self::Error> {
        let wanted = files::portable(&self.identity(path));
        let (_, bytes) = book_files().iter().find(|(path, _)| *path == wanted).ok_or("the book has no such file")?;
        Ok(String::from_utf8_lossy(bytes).into_owned())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        files::shortened(&Path::new("src").join(path))
    }
}

/// Each chapter of the book, with its examples, and its text.
#[cfg(feature = "publish")]
pub fn whole_chapters() -> Vec<(Chapter, String)> {
    let mut loader = Loader::new(Carried);
    let chapter = |path: &str| {
        let source = loader.source(Path::new(path)).ok()?;
        Some((Chapter::read(&source).ok()?, source.text))
    };
    let paths = book_files().iter().filter_map(|(path, _)| path.strip_prefix("src/"));
    paths.filter(|path| path.ends_with(".md")).filter_map(chapter).collect()
}
