//! Runs one of the golden files that `build.rs` writes.

use super::{check, describe};
use crate::chapter::{Chapter, ChapterError, Origin, Origins, Source};
use crate::query::Library;

/// Runs the example in a golden file against `library`, or says why it fails.
pub fn run_golden(library: &Library, golden: &str) -> Result<(), String> {
    let malformed = || "this is not a golden file".to_owned();
    let (header, fence) = golden.split_once('\n').ok_or_else(malformed)?;
    let origin = |place: &str| {
        let (file, line) = place.rsplit_once(':')?;
        Some(Origin { file: file.into(), line: line.parse().ok()? })
    };
    let mut places: Vec<_> = header.split('\t').map(origin).collect::<Option<_>>().ok_or_else(malformed)?;
    let Origin { file, line } = places.remove(0);
    let text = "\n".repeat(line.saturating_sub(1)) + fence;
    let source = Source { origins: Origins { first: line, lines: places }, ..Source::plain(&file, &text) };
    let listed = |errors: Vec<ChapterError>| errors.iter().map(|error| format!("{error}\n")).collect::<String>();
    let chapter = Chapter::read(&source).map_err(listed)?;
    let misnamed = chapter.check_names(&library.languages());
    if !misnamed.is_empty() {
        return Err(listed(misnamed));
    }
    let example = chapter.examples.first().ok_or_else(malformed)?;
    describe("cargo run --", &chapter, example, &check(library, example)).map_or(Ok(()), Err)
}
