//! Waits for a change to the files that a book is built from.
//!
//! It looks at them by name, again and again. The system's notifications would follow a folder that has been moved
//! away, and know nothing of one that is yet to be made.

use std::fs;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant, SystemTime};

use crate::chapter::files;
use crate::disk::{CONFIGURATION, contents_of, loader_for};
use crate::limits::Limits;
use crate::publish::Manuscript;
use crate::publish::manuscript::Opened;

/// The least time between two looks. Files must rest for as long before a build starts, since an editor saves in steps.
const PAUSE: Duration = Duration::from_millis(120);

/// What is known of a file without reading it.
#[derive(PartialEq)]
struct Stamp {
    path: PathBuf,
    length: u64,
    modified: Option<SystemTime>,
    /// This tells a file from a copy that took its place with the same length and date.
    created: Option<SystemTime>,
}

#[derive(Default)]
pub struct Watch {
    /// Files and folders, which need not exist.
    paths: Vec<PathBuf>,
    /// The folder of the built book.
    output: PathBuf,
    stamps: Vec<Stamp>,
}

impl Watch {
    /// Notes how the book's files are now. The book that the binary carries has none.
    pub fn start(manuscript: &Manuscript) -> Watch {
        let Some(root) = manuscript.root() else { return Watch::default() };
        let mut watch = Watch { paths: vec![root.join(CONFIGURATION)], ..Watch::default() };
        // While `book.toml` is wrong, no other change can help.
        if let Ok(opened) = manuscript.open() {
            watch.paths.extend(inputs(&opened));
            watch.output = root.join(&opened.config.build.build_dir);
        }
        watch.stamps = watch.look();
        watch
    }

    /// Returns once the files have changed, and have come to rest.
    pub fn wait(&self) {
        let (mut last, mut pause) = (None, PAUSE);
        loop {
            thread::sleep(pause);
            let started = Instant::now();
            let stamps = self.look();
            // However many the files, looking takes a small share of a processor.
            pause = PAUSE.max(20 * started.elapsed());
            match last {
                Some(last) if last == stamps => return,
                None if stamps == self.stamps => {}
                _ => last = Some(stamps),
            }
        }
    }

    fn look(&self) -> Vec<Stamp> {
        let mut found = Vec::new();
        for path in &self.paths {
            let skip = |below: &Path| {
                let is_backup = below.to_string_lossy().ends_with('~');
                files::is_litter(below)
                    || is_backup
                    || below.ends_with("node_modules")
                    || path.join(below) == self.output
            };
            match files::under(path, &skip) {
                Ok(files) => found.extend(files.iter().map(|file| path.join(file))),
                Err(_) => found.push(path.clone()),
            }
        }
        let stamp = |path: PathBuf| {
            let data = fs::metadata(&path).ok()?;
            Some(Stamp { path, length: data.len(), modified: data.modified().ok(), created: data.created().ok() })
        };
        found.into_iter().filter_map(stamp).collect()
    }
}

/// The folders and files that `book.toml` names, and those that the chapters include.
fn inputs(Opened { root, config, .. }: &Opened) -> Vec<PathBuf> {
    let (html, limit) = (config.html_config().unwrap_or_default(), Limits::default().source);
    let sources = root.join(&config.book.src);
    let mut loader = loader_for(config, limit);
    loader.order(&contents_of(&sources, limit).unwrap_or_default());
    let named = html.additional_css.iter().chain(&html.additional_js).chain(&config.build.extra_watch_dirs);
    named.map(|path| root.join(path)).chain([sources, html.theme_dir(root)]).chain(loader.included).collect()
}
