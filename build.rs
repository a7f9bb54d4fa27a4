//! Compiles the book into the crate: its definitions, its files, and one golden file for each example.

#[path = "src/chapter/mod.rs"]
pub mod chapter;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use chapter::{Chapter, Definition, files};

fn main() -> Result<(), Box<dyn Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    // The test suite runs this script on books of its own.
    println!("cargo::rustc-env=RULEBOOK_BUILD_SCRIPT={}", env::current_exe()?.display());
    watch_book()?;
    let mut book = Vec::new();
    for file in files::chapters(Path::new("book/src"))? {
        let path = format!("book/src/{}", files::portable(&file));
        let text = fs::read_to_string(&path).map_err(|error| format!("{path}: {error}"))?;
        match Chapter::parse(&path, &text) {
            Ok(chapter) => book.push(chapter),
            Err(errors) => errors.iter().for_each(|error| println!("cargo::error={error}")),
        }
    }
    write_definitions(&book, &out)?;
    write_book_files(&out)?;
    Ok(write_golden_files(&book, &out.join("examples"))?)
}

/// Whether a path under `book/` is something that a tool made.
fn is_output(path: &Path) -> bool {
    path == Path::new("book") || path.ends_with("node_modules")
}

/// Cargo watches a folder with all that is in it, so it sees added and deleted files.
fn watch_book() -> io::Result<()> {
    let entries = fs::read_dir("book")?.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()?;
    let (outputs, sources): (Vec<_>, Vec<_>) = entries.iter().map(Path::new).partition(|path| is_output(path));
    if outputs.is_empty() {
        println!("cargo::rerun-if-changed=book");
    } else {
        sources.iter().for_each(|path| println!("cargo::rerun-if-changed=book/{}", path.display()));
    }
    Ok(())
}

fn write_definitions(book: &[Chapter], out: &Path) -> io::Result<()> {
    let defining = || book.iter().filter(|chapter| !chapter.definitions.is_empty());
    let block = |Definition { kind, language, extends, text, .. }: &Definition| {
        format!("(DefinitionKind::{kind:?}, {language:?}, {extends:?}, {text:?})")
    };
    let chapters = defining().map(|Chapter { path, title, definitions, .. }| {
        format!("({path:?}, {title:?}, {})", slice(definitions.iter().map(block)))
    });
    write_if_changed(&out.join("definitions.rs"), &slice(chapters))?;
    let lines = defining().map(|chapter| slice(chapter.definitions.iter().map(|block| block.line.to_string())));
    write_if_changed(&out.join("lines.rs"), &slice(lines))
}

fn write_book_files(out: &Path) -> io::Result<()> {
    let entries = files::under(Path::new("book"), &is_output)?.into_iter().map(|file| {
        let path = files::portable(&file);
        format!("({path:?}, include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/book/\", {path:?})))")
    });
    write_if_changed(&out.join("book_files.rs"), &slice(entries))
}

/// A golden file is `CHAPTER:LINE`, then the example's fence with each line as far below as it is in the chapter.
/// A misnamed fence gets one too, so that it fails as a test.
fn write_golden_files(book: &[Chapter], root: &Path) -> io::Result<()> {
    if root.exists() {
        fs::remove_dir_all(root)?;
    }
    let languages: Vec<String> =
        book.iter().flat_map(|chapter| &chapter.definitions).map(|block| block.language.clone()).collect();
    for chapter in book {
        let folder = root.join(chapter.path.trim_start_matches("book/src/").trim_end_matches(".md"));
        let write = |name: String, line: usize, info: &str, body: &[&str]| {
            let file = folder.join(name);
            fs::create_dir_all(file.parent().unwrap_or(root))?;
            fs::write(file, format!("{}:{line}\n~~~~~~~~{info}\n{}\n~~~~~~~~\n", chapter.path, body.join("\n")))
        };
        for example in &chapter.examples {
            let markers: Vec<_> = example.sections.iter().map(|section| format!("--- {}", section.command)).collect();
            let mut body: Vec<&str> = example.program.lines().collect();
            for (section, marker) in example.sections.iter().zip(&markers) {
                body.resize(section.line - example.line - 1, "");
                body.push(marker);
                body.extend(section.expected.lines());
            }
            let name = example.name.clone().unwrap_or_else(|| format!("line={}", example.line));
            write(format!("{}/{name}", example.language), example.line, &example.language, &body)?;
        }
        for error in chapter.check_names(&languages) {
            if let Some((name, line)) = chapter.listings.iter().find(|(_, line)| *line == error.line) {
                write(format!("line={line}"), *line, name, &[])?;
            }
        }
    }
    Ok(())
}

fn slice(items: impl Iterator<Item = String>) -> String {
    format!("&[\n{}]", items.map(|item| item + ",\n").collect::<String>())
}

fn write_if_changed(path: &Path, text: &str) -> io::Result<()> {
    if fs::read_to_string(path).is_ok_and(|old| old == text) { Ok(()) } else { fs::write(path, text) }
}
