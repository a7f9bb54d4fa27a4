//! Compiles the book into the crate: its definitions, its files, and one golden file for each example.
//! The crate's own source goes in too, since `rulebook book` builds the engine for the browser from it.

#[path = "src/chapter/mod.rs"]
pub mod chapter;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use chapter::{Chapter, Contents, Definition, Files, LoadError, Loader, Origin, Seen, files, fingerprint};

fn main() -> Result<(), Box<dyn Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    // The test suite runs this script on books of its own.
    println!("cargo::rustc-env=RULEBOOK_BUILD_SCRIPT={}", env::current_exe()?.display());
    link_at_a_fixed_address();
    watch_book()?;
    let book_files = files::under(Path::new("book"), &|path| is_output(path) || files::is_litter(path))?;
    let book = read_book(&book_files)?;
    write_definitions(&book, &out)?;
    write_files(&book_files, "book/", &out.join("book_files.rs"))?;
    let version = write_source(&out)?;
    write_engine(&version, &out)?;
    Ok(write_golden_files(&book, &out.join("examples"))?)
}

/// Moving the binary's tables to a random address takes much of a short command's time, so a release for Linux does
/// without. Its stack, its heap and the C library are still placed at random.
fn link_at_a_fixed_address() {
    let has = |name: &str, part: &str| env::var(name).is_ok_and(|value| value.contains(part));
    let is_static = has("CARGO_CFG_TARGET_FEATURE", "crt-static");
    if has("PROFILE", "release") && has("TARGET", "x86_64-unknown-linux-gnu") && !is_static {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
}

/// The files that the binary carries, by their paths under `book/`. They are all that its chapters can include.
struct Carried<'a>(&'a [PathBuf]);

impl Files for Carried<'_> {
    type Error = String;

    fn read(&self, path: &Path) -> Result<String, String> {
        let text = fs::read_to_string(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
        let short = files::shortened(path);
        let is_carried = short.strip_prefix("book").is_ok_and(|path| self.0.iter().any(|file| file == path));
        if is_carried { Ok(text) } else { Err(format!("{} lies outside book/", path.display())) }
    }
}

fn read_book(book_files: &[PathBuf]) -> Result<Vec<Chapter>, Box<dyn Error>> {
    let contents = Contents::of(Path::new("book/src"), &Carried(book_files))?;
    contents.faults.iter().for_each(|fault| println!("cargo::warning={fault}"));
    let (mut loader, mut seen, mut book) = (Loader::new(Carried(book_files)), Seen::default(), Vec::new());
    for path in loader.order(&contents) {
        match loader.chapter(&path) {
            Ok(chapter) => book.push(Chapter { path: files::portable(&path), ..seen.without_repeats(chapter) }),
            Err(LoadError::Unreadable(error)) => return Err(error.into()),
            Err(LoadError::Includes(errors) | LoadError::Malformed(errors)) => {
                errors.iter().for_each(|error| println!("cargo::error={error}"));
            }
        }
    }
    Ok(book)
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
    let blocks = book.iter().flat_map(|chapter| &chapter.definitions);
    let print =
        |own: &Definition| format!("({:?}, {:?}, {})", own.language, own.extends, fingerprint(own.text.bytes()));
    write_if_changed(&out.join("fingerprints.rs"), &slice(blocks.map(print)))?;
    let place = |Definition { line, origins, .. }: &Definition| {
        format!("({line}, {})", slice(origins.lines.iter().map(|Origin { file, line }| format!("({file:?}, {line})"))))
    };
    let lines = defining().map(|chapter| slice(chapter.definitions.iter().map(place)));
    write_if_changed(&out.join("lines.rs"), &slice(lines))
}

/// Writes a table of the files under `folder`, with their bytes.
fn write_files(paths: &[PathBuf], folder: &str, table: &Path) -> io::Result<()> {
    let entries = paths.iter().map(|file| {
        let path = files::portable(file);
        format!("({path:?}, include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/{folder}\", {path:?})))")
    });
    write_if_changed(table, &slice(entries))
}

/// Lists the crate's source, and names the engine's version by a hash of the code and the definitions.
fn write_source(out: &Path) -> io::Result<String> {
    let is_code = |path: &Path| path.starts_with("src") || path == Path::new("build.rs");
    let is_source = |path: &Path| is_code(path) || path == Path::new("Cargo.toml") || path == Path::new("Cargo.lock");
    let is_backup = |path: &Path| path.to_string_lossy().ends_with('~');
    let paths = files::under(Path::new("."), &|path| !is_source(path) || files::is_hidden(path) || is_backup(path))?;
    for name in ["src", "Cargo.toml", "Cargo.lock"].into_iter().filter(|name| Path::new(name).exists()) {
        println!("cargo::rerun-if-changed={name}");
    }
    let code = paths.iter().filter(|path| is_code(path)).cloned().chain([out.join("definitions.rs")]);
    let hash = fingerprint(code.map(fs::read).collect::<io::Result<Vec<_>>>()?.into_iter().flatten());
    let version = format!("{}+{hash:016x}", env!("CARGO_PKG_VERSION"));
    println!("cargo::rustc-env=RULEBOOK_ENGINE={version}");
    write_files(&paths, "", &out.join("source_files.rs"))?;
    Ok(version)
}

/// Copies the engine for the browser that a release is to carry. Any other build carries an empty file.
fn write_engine(version: &str, out: &Path) -> io::Result<()> {
    println!("cargo::rerun-if-env-changed=RULEBOOK_CARRY_ENGINE");
    let Some(file) = env::var_os("RULEBOOK_CARRY_ENGINE").map(PathBuf::from) else {
        return write_if_changed(&out.join("engine.wasm"), "");
    };
    println!("cargo::rerun-if-changed={}", file.display());
    match fs::read(&file) {
        Ok(engine) if String::from_utf8_lossy(&engine).contains(&format!("rulebook-engine({version})")) => {
            fs::write(out.join("engine.wasm"), engine)?;
        }
        Ok(_) => println!("cargo::error={} is not the engine of this source, version {version}", file.display()),
        Err(error) => println!("cargo::error=cannot read {}: {error}", file.display()),
    }
    Ok(())
}

/// A golden file is `CHAPTER:LINE`, then the example's fence with each line as far below as it is in the chapter.
/// If the chapter has includes, the first line goes on with the origin of each of those lines, after a tab.
/// A misnamed fence gets one too, so that it fails as a test.
fn write_golden_files(book: &[Chapter], root: &Path) -> io::Result<()> {
    if root.exists() {
        fs::remove_dir_all(root)?;
    }
    let languages: Vec<String> =
        book.iter().flat_map(|chapter| &chapter.definitions).map(|block| block.language.clone()).collect();
    let mut seen = Seen::default();
    for chapter in book {
        let folder = root.join(chapter.path.trim_start_matches("book/src/").trim_end_matches(".md"));
        let write = |name: String, line: usize, info: &str, body: &[String]| {
            let file = folder.join(name);
            fs::create_dir_all(file.parent().unwrap_or(root))?;
            let origins = chapter.origins.part(line..=line + body.len()).lines;
            let origins: String = origins.iter().flat_map(|origin| ["\t".to_owned(), origin.to_string()]).collect();
            fs::write(
                file,
                format!("{}:{line}{origins}\n~~~~~~~~{info}\n{}\n~~~~~~~~\n", chapter.path, body.join("\n")),
            )
        };
        let by_line = |line: usize| match chapter.place(line) {
            Origin { file, line } if Path::new(&*file) == Path::new(&chapter.path) => format!("line={line}"),
            Origin { file, line } => format!("{}/line={line}", files::portable(Path::new(&*file))),
        };
        for example in chapter.examples.iter().filter(|example| seen.is_first(chapter, example)) {
            let mut body: Vec<String> = example.program.lines().map(str::to_owned).collect();
            let mut put = |line: usize, text: String| {
                body.resize(line - example.line - 1, String::new());
                body.extend(text.lines().map(str::to_owned));
            };
            for section in &example.sections {
                put(section.line, format!("--- {}\n{}", section.command, section.expected));
                for question in &section.questions {
                    put(question.line, format!("--- question {}", question.text));
                }
            }
            let name = example.name.clone().unwrap_or_else(|| by_line(example.line));
            let info = format!("{}{}", example.language, if example.exercise { " exercise" } else { "" });
            write(format!("{}/{name}", example.language), example.line, &info, &body)?;
        }
        for error in chapter.check_names(&languages) {
            let is_there = |line: usize| chapter.error(line, error.message.clone()) == error;
            if let Some((name, line)) = chapter.listings.iter().find(|(_, line)| is_there(*line)) {
                write(by_line(*line), *line, name, &[])?;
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
