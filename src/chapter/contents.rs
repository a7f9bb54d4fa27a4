//! Lists the chapters of a folder, by its `SUMMARY.md` if it has one.

use std::collections::HashSet;
use std::io;
use std::path::{Component, Path, PathBuf};

use pulldown_cmark::{Event, Parser, Tag, TagEnd};

use super::{ChapterError, Files, files, with_line_feeds};

pub const SUMMARY: &str = "SUMMARY.md";

#[derive(Clone, Debug, Default)]
pub struct Contents {
    /// The chapters that the summary lists, in its order.
    pub listed: Vec<PathBuf>,
    /// The other Markdown files, by name.
    pub unlisted: Vec<PathBuf>,
    /// The summary's links that lead to no chapter.
    pub faults: Vec<ChapterError>,
}

impl Contents {
    pub fn of(folder: &Path, reader: &impl Files) -> io::Result<Contents> {
        let summary = folder.join(SUMMARY);
        let mut contents = Contents::default();
        let mut complain = |line, message| {
            contents.faults.push(ChapterError { path: summary.display().to_string(), line, message });
        };
        let text = match reader.read(&summary) {
            Ok(text) => with_line_feeds(text),
            Err(error) => {
                if summary.exists() {
                    complain(1, error.to_string());
                }
                String::new()
            }
        };
        let text = text.trim_start_matches('\u{feff}');
        for (offset, link) in links(text) {
            match link.and_then(|link| chapter_at(folder, &link)) {
                Ok(path) => contents.listed.push(path),
                Err(message) => complain(text[..offset].matches('\n').count() + 1, message),
            }
        }
        // A linked folder may hold another book, so only its listed chapters count.
        let skip = |path: &Path| {
            let is_linked_folder = folder.join(path).is_symlink() && folder.join(path).is_dir();
            files::is_hidden(path) || is_linked_folder || path.ends_with("node_modules") || path == Path::new(SUMMARY)
        };
        let mut seen: HashSet<_> = contents.listed.iter().map(|path| files::identity(path)).collect();
        for path in files::under(folder, &skip)?.into_iter().map(|path| folder.join(path)) {
            if path.extension().is_some_and(|extension| extension == "md") && seen.insert(files::identity(&path)) {
                contents.unlisted.push(path);
            }
        }
        Ok(contents)
    }

    pub fn is_empty(&self) -> bool {
        self.listed.is_empty() && self.unlisted.is_empty()
    }
}

/// Each link that mdbook takes for a chapter, or what keeps Markdown from seeing one, after its first byte.
fn links(summary: &str) -> Vec<(usize, Result<String, String>)> {
    let mut links = Vec::new();
    // A heading is a title, and what follows the link of a list's item is a remark.
    let (mut is_wanted, mut lists) = (true, 0);
    for (event, range) in Parser::new(summary).into_offset_iter() {
        match event {
            Event::Start(Tag::Heading { .. }) => is_wanted = false,
            Event::Start(Tag::Item) | Event::End(TagEnd::Heading(_)) => is_wanted = true,
            Event::Start(Tag::List(_)) => lists += 1,
            Event::End(TagEnd::List(_)) => {
                lists -= 1;
                is_wanted = true;
            }
            Event::Start(Tag::Link { dest_url, .. }) if is_wanted => {
                if !dest_url.is_empty() {
                    links.push((range.start, Ok(dest_url.replace("%20", " "))));
                }
                is_wanted = lists == 0;
            }
            Event::Text(text) if is_wanted && text.ends_with(']') => {
                let after = summary[range.end..].lines().next().and_then(|line| line.strip_prefix('('));
                if let Some((target, _)) = after.and_then(|after| after.rsplit_once(')'))
                    && target.contains(' ')
                    && target.contains(".md")
                {
                    let message = format!("a space ends a link in Markdown; write `({})`", target.replace(' ', "%20"));
                    links.push((range.start, Err(message)));
                }
            }
            _ => {}
        }
    }
    links
}

/// The file that a link of the summary means.
fn chapter_at(folder: &Path, link: &str) -> Result<PathBuf, String> {
    let short = files::shortened(Path::new(link));
    let path = folder.join(&short);
    if link.contains("://") {
        Err(format!("`{link}` is an address, and the summary lists only files; link to it from a chapter"))
    } else if !short.components().all(|part| matches!(part, Component::Normal(_))) {
        Err(format!("`{link}` lies outside this folder; list a chapter that holds `{{{{#include {link}}}}}`"))
    } else if path.is_file() {
        Ok(path)
    } else if let Some((_, anchor)) = link.split_once('#') {
        Err(format!("the summary lists whole chapters; take `#{anchor}` off this link"))
    } else {
        Err(format!("there is no file {}; write the chapter, or leave the link empty for a draft", path.display()))
    }
}
