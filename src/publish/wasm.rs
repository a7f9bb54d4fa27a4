//! Builds this crate for the browser, from the source that the binary carries.

use std::env;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::Failure;
use super::manuscript::write;
use crate::chapter::files;
use crate::embedded::book_files;
use crate::web::STAMP;

const TARGET: &str = "wasm32-unknown-unknown";
const PROFILE: &str = "web";

/// The crate's files besides the book's, by their paths.
static SOURCE: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/source_files.rs"));

/// The engine that a released binary carries. The build script has checked its version. It is empty in any other binary.
static CARRIED: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/engine.wasm"));

/// Reads an engine that was built before.
pub fn read(file: &Path) -> Result<Vec<u8>, Failure> {
    let bytes = fs::read(file).map_err(Failure::to("read", file))?;
    if bytes.starts_with(b"\0asm") && find(&bytes, "rulebook_reply").is_some() {
        return Ok(bytes);
    }
    Err(Failure::Unusable(format!("{} is not Rulebook's engine as WebAssembly", file.display())))
}

fn find(bytes: &[u8], text: &str) -> Option<usize> {
    bytes.windows(text.len()).position(|window| window == text.as_bytes())
}

/// What is wrong with the `engine` in `file`, if it is not of this binary's version.
pub fn mismatch(engine: &[u8], file: &Path) -> Option<String> {
    if find(engine, STAMP).is_some() {
        return None;
    }
    let (label, own) = STAMP.split_at(STAMP.find('(')? + 1);
    let found = find(engine, label).and_then(|at| engine[at + label.len()..].split(|&byte| byte == b')').next());
    let found = found.map_or("an earlier version".to_owned(), |name| format!("version {}", name.escape_ascii()));
    Some(format!("{} is the engine of {found}, and this is version {}", file.display(), own.trim_end_matches(')')))
}

/// Compiles the engine, unless the binary carries it. Cargo does nothing if the last build is still good.
pub fn build() -> Result<Vec<u8>, Failure> {
    if !CARRIED.is_empty() {
        return Ok(CARRIED.to_vec());
    }
    let refuse = |reason: &str| Failure::Unusable(format!("the engine for the browser cannot be built: {reason}"));
    if !has_target() {
        return Err(refuse(&format!("Rust's WebAssembly target is missing; get it with `rustup target add {TARGET}`")));
    }
    let folder = workshop().ok_or_else(|| refuse("there is no folder to build it in; set CARGO_TARGET_DIR"))?;
    // Every version of Rulebook builds here, so that they share the compiled dependencies. They take turns.
    let (source, target, turn) = (folder.join("source"), folder.join("target"), folder.join("lock"));
    let turn = fs::create_dir_all(&source).and_then(|()| File::create(&turn)).map_err(Failure::to("write", &turn))?;
    turn.lock().map_err(Failure::to("lock", &folder))?;
    unpack(&source)?;
    let status = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()))
        .args(["rustc", "--locked", "--lib", "--crate-type", "cdylib", "--no-default-features", "--features", "web"])
        .args(["--profile", PROFILE, "--target", TARGET, "--target-dir"])
        .arg(&target)
        .args(["--", "-Clink-arg=--compress-relocations"])
        .current_dir(&source)
        .env_remove("RULEBOOK_CARRY_ENGINE")
        .stdin(Stdio::null())
        .status()
        .map_err(|error| refuse(&format!("cargo does not start: {error}")))?;
    if !status.success() {
        return Err(refuse("cargo failed, as it says above"));
    }
    let file = target.join(TARGET).join(PROFILE).join("rulebook.wasm");
    let engine = read(&file)?;
    match mismatch(&engine, &file) {
        Some(reason) => Err(refuse(&format!("{reason}; delete {}", folder.display()))),
        None => Ok(engine),
    }
}

/// Makes `folder` hold the crate and nothing else. A file that is right is not touched, so cargo does no needless work.
fn unpack(folder: &Path) -> Result<(), Failure> {
    let book = book_files().iter().map(|(path, bytes)| (format!("book/{path}"), bytes.to_vec()));
    let mut wanted: Vec<_> =
        SOURCE.iter().map(|(path, bytes)| ((*path).to_owned(), bytes.to_vec())).chain(book).collect();
    if let Some((_, manifest)) = wanted.iter_mut().find(|(path, _)| path == "Cargo.toml") {
        // The folder may lie within someone's workspace, of which the crate is no member.
        manifest.extend(b"\n[workspace]\n");
    }
    for file in files::under(folder, &|path| folder.join(path).is_symlink()).map_err(Failure::to("read", folder))? {
        if wanted.iter().all(|(path, _)| Path::new(path) != file) {
            fs::remove_file(folder.join(&file)).map_err(Failure::to("remove", &folder.join(&file)))?;
        }
    }
    for (path, bytes) in wanted {
        if !fs::read(folder.join(&path)).is_ok_and(|old| old == bytes) {
            write(&folder.join(&path), &bytes)?;
        }
    }
    Ok(())
}

fn has_target() -> bool {
    let mut rustc = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()));
    // The working folder may choose a toolchain of its own, which the build does not use.
    let output = rustc.current_dir(env::temp_dir()).args(["--print", "target-libdir", "--target", TARGET]).output();
    output.is_ok_and(|output| Path::new(String::from_utf8_lossy(&output.stdout).trim()).is_dir())
}

/// The folder in which the engine is built.
fn workshop() -> Option<PathBuf> {
    let variable = |name| env::var_os(name).and_then(|value| std::path::absolute(value).ok());
    let named = ["CARGO_TARGET_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"].into_iter().find_map(variable);
    Some(named.or_else(|| Some(env::home_dir()?.join(".cache")))?.join("rulebook-engine"))
}
