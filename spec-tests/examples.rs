//! One test for each example of the book, named by its chapter, its language and its own name or line.

use std::path::Path;
use std::process::ExitCode;
use std::{fs, io};

use libtest_mimic::{Arguments, Trial};
use rulebook::Library;

thread_local! {
    static LIBRARY: Library = Library::builtin();
}

/// Adds a test for each golden file under `path`, whose names start with `name`.
fn gather(path: &Path, name: String, trials: &mut Vec<Trial>) -> io::Result<()> {
    if path.is_file() {
        let golden = fs::read_to_string(path)?;
        let run = move || LIBRARY.with(|library| rulebook::run_golden(library, &golden));
        trials.push(Trial::test(name, move || run().map_err(|fault| format!("\n{fault}").into())));
        return Ok(());
    }
    let separator = if name.ends_with("::") { "" } else { "/" };
    for entry in fs::read_dir(path)? {
        let entry = entry?;
        gather(&entry.path(), format!("{name}{separator}{}", entry.file_name().display()), trials)?;
    }
    Ok(())
}

fn main() -> io::Result<ExitCode> {
    let mut trials = Vec::new();
    gather(Path::new(concat!(env!("OUT_DIR"), "/examples")), "example::".to_owned(), &mut trials)?;
    assert!(!trials.is_empty(), "the build wrote no golden file");
    trials.sort_by(|one, other| one.name().cmp(other.name()));
    Ok(libtest_mimic::run(&Arguments::from_args(), trials).exit_code())
}
