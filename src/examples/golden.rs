//! Runs one of the golden files that `build.rs` writes.

use super::{check, describe};
use crate::chapter::{Chapter, ChapterError};
use crate::query::Library;

/// Runs the example in a golden file against `library`, or says why it fails.
pub fn run_golden(library: &Library, golden: &str) -> Result<(), String> {
    let malformed = || "this is not a golden file".to_owned();
    let (place, fence) = golden.split_once('\n').ok_or_else(malformed)?;
    let (path, line) = place.rsplit_once(':').ok_or_else(malformed)?;
    let line: usize = line.parse().map_err(|_| malformed())?;
    let listed = |errors: Vec<ChapterError>| errors.iter().map(|error| format!("{error}\n")).collect::<String>();
    let chapter = Chapter::parse(path, &("\n".repeat(line.saturating_sub(1)) + fence)).map_err(listed)?;
    let misnamed = chapter.check_names(&library.languages());
    if !misnamed.is_empty() {
        return Err(listed(misnamed));
    }
    let example = chapter.examples.first().ok_or_else(malformed)?;
    describe("cargo run --", path, example, &check(library, example)).map_or(Ok(()), Err)
}
