//! One test for each example of the book, named by its chapter, its language and its own name or line.

use std::error::Error;
use std::fmt;
use std::path::Path;

use rulebook::Library;

thread_local! {
    static LIBRARY: Library = Library::builtin();
}

/// The harness prints an error's `Debug` form, which for a plain string would escape the diff's line breaks.
struct Failure(String);

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "\n{}", self.0)
    }
}

impl fmt::Debug for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl Error for Failure {}

fn example(_: &Path, golden: String) -> datatest_stable::Result<()> {
    Ok(LIBRARY.with(|library| rulebook::run_golden(library, &golden)).map_err(Failure)?)
}

datatest_stable::harness! {
    { test = example, root = concat!(env!("OUT_DIR"), "/examples") },
}
