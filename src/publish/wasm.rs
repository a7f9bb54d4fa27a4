//! Builds this crate for the browser, from the source that this binary was compiled from.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::Failure;

const TARGET: &str = "wasm32-unknown-unknown";
const PROFILE: &str = "web";

/// Reads an engine that was built before.
pub fn read(file: &Path) -> Result<Vec<u8>, Failure> {
    let bytes = fs::read(file).map_err(Failure::to("read", file))?;
    let export = b"rulebook_reply";
    if bytes.starts_with(b"\0asm") && bytes.windows(export.len()).any(|window| window == export) {
        return Ok(bytes);
    }
    Err(Failure::Unusable(format!("{} is not Rulebook's engine as WebAssembly", file.display())))
}

/// Compiles the engine. Cargo shows its progress, and does nothing if the last build is still good.
pub fn build() -> Result<Vec<u8>, Failure> {
    let refuse = |reason: &str| Failure::Unusable(format!("the engine for the browser cannot be built: {reason}"));
    let source = Path::new(env!("CARGO_MANIFEST_DIR"));
    if !has_target(source) {
        return Err(refuse(&format!("Rust's WebAssembly target is missing; get it with `rustup target add {TARGET}`")));
    }
    if !source.join("Cargo.toml").is_file() {
        let advice = "install Rulebook again, or pass an engine with --wasm";
        return Err(refuse(&format!("Rulebook's source is no longer at {}; {advice}", source.display())));
    }
    let folder = target_folder(source);
    let status = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()))
        .args(["rustc", "--locked", "--lib", "--crate-type", "cdylib", "--no-default-features", "--features", "web"])
        .args(["--profile", PROFILE, "--target", TARGET, "--target-dir"])
        .arg(&folder)
        .args(["--", "-Clink-arg=--compress-relocations"])
        .current_dir(source)
        .stdin(Stdio::null())
        .status()
        .map_err(|error| refuse(&format!("cargo does not start: {error}")))?;
    if !status.success() {
        return Err(refuse("cargo failed, as it says above"));
    }
    read(&folder.join(TARGET).join(PROFILE).join("rulebook.wasm"))
}

fn has_target(source: &Path) -> bool {
    let mut rustc = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()));
    if source.is_dir() {
        rustc.current_dir(source);
    }
    let output = rustc.args(["--print", "target-libdir", "--target", TARGET]).output();
    output.is_ok_and(|output| Path::new(String::from_utf8_lossy(&output.stdout).trim()).is_dir())
}

/// A checkout has a `target` folder. The source of an installed binary is cargo's, so the build goes to the cache.
fn target_folder(source: &Path) -> PathBuf {
    let variable = |name| env::var_os(name).and_then(|value| std::path::absolute(value).ok());
    let cache = || {
        let cache = variable("XDG_CACHE_HOME").or_else(|| variable("LOCALAPPDATA"));
        Some(cache.or_else(|| Some(env::home_dir()?.join(".cache")))?.join("rulebook"))
    };
    let own = source.join("target");
    variable("CARGO_TARGET_DIR").or_else(|| if own.is_dir() { None } else { cache() }).unwrap_or(own)
}
