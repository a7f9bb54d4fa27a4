//! Finds the files of a book on disk.

use std::path::{Path, PathBuf};
use std::{fs, io};

use pulldown_cmark::{Event, Parser, Tag};

/// The files under `folder`, relative to it and sorted. Hidden entries and those that `skip` names are left out.
pub fn under(folder: &Path, skip: &dyn Fn(&Path) -> bool) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    let mut pending = vec![PathBuf::new()];
    while let Some(parent) = pending.pop() {
        for entry in fs::read_dir(folder.join(&parent))? {
            let entry = entry?;
            let path = parent.join(entry.file_name());
            if entry.file_name().to_string_lossy().starts_with('.') || skip(&path) {
                continue;
            }
            // A link to a folder is not followed, since it may lead back up.
            if entry.file_type()?.is_dir() {
                pending.push(path);
            } else if entry.path().is_file() {
                files.push(path);
            }
        }
    }
    files.sort();
    Ok(files)
}

/// The chapters under `source`, relative to it: those of its `SUMMARY.md` in that order, then the rest.
pub fn chapters(source: &Path) -> io::Result<Vec<PathBuf>> {
    let summary = fs::read(source.join("SUMMARY.md")).unwrap_or_default();
    let listed: Vec<PathBuf> = Parser::new(&String::from_utf8_lossy(&summary))
        .filter_map(|event| match event {
            Event::Start(Tag::Link { dest_url, .. }) => {
                Some(dest_url.trim_start_matches("./").replace("%20", " ").into())
            }
            _ => None,
        })
        .collect();
    let mut files = under(source, &|path| path.ends_with("node_modules") || path == Path::new("SUMMARY.md"))?;
    files.retain(|path| path.extension().is_some_and(|extension| extension == "md"));
    files.sort_by_key(|path| listed.iter().position(|link| link == path).unwrap_or(usize::MAX));
    Ok(files)
}

/// A relative path with `/` between its parts on every system.
pub fn portable(path: &Path) -> String {
    path.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/")
}
