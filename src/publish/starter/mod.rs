//! Starts a teacher's own book.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use super::Failure;

const FILES: [(&str, &str); 6] = [
    ("book.toml", include_str!("book.toml.in")),
    ("src/SUMMARY.md", include_str!("summary.md")),
    ("src/repeat.md", include_str!("repeat.md")),
    ("src/sheet.md", "# All the rules\n\n{{#sheet imp-repeat}}\n"),
    ("src/playground.md", "# Playground\n\n{{#playground}}\n"),
    (".gitignore", "/book\n"),
];

/// Writes the files of a new book into `folder`, or none of them if one is there already.
pub fn start_book(folder: &Path) -> Result<(), Failure> {
    let exists = |name: &str| fs::symlink_metadata(folder.join(name)).is_ok();
    // A repository's own `.gitignore` is no reason to refuse.
    let files: Vec<_> = FILES.into_iter().filter(|(name, _)| !(name.starts_with('.') && exists(name))).collect();
    if let Some((name, _)) = files.iter().find(|(name, _)| exists(name)) {
        let path = folder.join(name);
        return Err(Failure::Unusable(format!("{} exists already, so nothing was written", path.display())));
    }
    let sources = folder.join("src");
    fs::create_dir_all(&sources).map_err(Failure::to("make", &sources))?;
    files.into_iter().try_for_each(|(name, text)| {
        let path = folder.join(name);
        File::create_new(&path)
            .and_then(|mut file| file.write_all(text.as_bytes()))
            .map_err(Failure::to("write", &path))
    })
}
