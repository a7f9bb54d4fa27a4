//! Finds files on disk, and names them.

use std::path::{Component, Path, PathBuf};
use std::{fs, io};

/// The files under `folder`, relative to it and sorted, less what `skip` names.
///
/// A link to a folder is followed, unless it leads back up.
pub fn under(folder: &Path, skip: &dyn Fn(&Path) -> bool) -> io::Result<Vec<PathBuf>> {
    let folder = Path::new(".").join(folder);
    let mut files = Vec::new();
    let mut pending = vec![PathBuf::new()];
    while let Some(parent) = pending.pop() {
        for entry in fs::read_dir(folder.join(&parent))? {
            let entry = entry?;
            let (path, whole) = (parent.join(entry.file_name()), entry.path());
            let leads_up = || {
                let target = identity(&whole);
                parent.ancestors().any(|above| identity(&folder.join(above)).starts_with(&target))
            };
            if skip(&path) {
                continue;
            } else if whole.is_file() {
                files.push(path);
            } else if whole.is_dir() && !(whole.is_symlink() && leads_up()) {
                pending.push(path);
            }
        }
    }
    files.sort();
    Ok(files)
}

pub fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

/// Whether a hidden file or folder is the private one of version control, an editor or a file manager.
pub fn is_litter(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let is_draft = name.starts_with(".#") || [".swp", ".swo", ".swx"].iter().any(|ending| name.ends_with(ending));
    is_hidden(path) && (is_draft || [".git", ".hg", ".svn", ".jj", ".DS_Store"].contains(&&*name))
}

/// A path that is the same for every way to reach a file.
pub fn identity(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

/// `path` without each `.`, and without each `..` that undoes a step.
pub fn shortened(path: &Path) -> PathBuf {
    let mut short = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if short.file_name().is_some() => drop(short.pop()),
            _ => short.push(part),
        }
    }
    short
}

/// A relative path with `/` between its parts on every system.
pub fn portable(path: &Path) -> String {
    path.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/")
}
