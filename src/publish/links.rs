//! Finds the links of a built site that lead nowhere.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::edition::Page;
use crate::chapter::files::portable;

/// mdbook makes these from the chapters, so their faults are the chapters' own.
const DERIVED: [&str; 3] = ["print.html", "404.html", "toc.html"];

/// A message for each link or image whose file or anchor is missing. `chapters` are there to be blamed.
pub fn broken(files: &BTreeMap<String, Vec<u8>>, chapters: &[Page]) -> Vec<String> {
    let pages: BTreeMap<&str, &str> = (files.iter().filter(|(path, _)| path.ends_with(".html")))
        .map(|(path, bytes)| (path.as_str(), str::from_utf8(bytes).unwrap_or_default()))
        .collect();
    let anchors: HashMap<&str, HashSet<String>> =
        pages.iter().map(|(&path, html)| (path, values(html, &["id", "name"]).collect())).collect();
    let mut faults = Vec::new();
    for (&page, html) in pages.iter().filter(|(page, _)| !DERIVED.contains(page)) {
        let chapter = chapters.iter().find(|chapter| portable(&chapter.path.with_extension("html")) == page);
        let content = html.split_once("<main>").and_then(|(_, rest)| rest.rsplit_once("</main>"));
        // The front page is also a copy of the first chapter, whose links are judged where that lies.
        let is_copy = page == "index.html" && chapter.is_none();
        let Some((content, _)) = content.filter(|_| !is_copy) else { continue };
        for link in values(content, &["href", "src"]).filter(|link| !is_external(link)).collect::<BTreeSet<_>>() {
            let (path, anchor) = link.split_once('#').unwrap_or((&link, ""));
            let problem = match resolve(page, path).filter(|target| files.contains_key(target)) {
                None => "leads to no file of the site",
                // The playground keeps its state in the fragment.
                Some(_) if anchor.is_empty() || anchor.starts_with("v=") => continue,
                Some(target) if anchors.get(&*target).is_none_or(|ids| ids.contains(&decoded(anchor))) => continue,
                Some(_) => "names no heading or anchor of that page",
            };
            let written = decoded(&link).replacen(".html", ".md", 1);
            let place = chapter.map_or(page.to_owned(), |Page { source, .. }| {
                let line = source.text.lines().position(|line| line.contains(&written));
                line.map_or(source.path.clone(), |index| source.place(index + 1).to_string())
            });
            faults.push(format!("{place}: the broken link `{written}` {problem}"));
        }
    }
    faults
}

/// The values of these attributes. mdbook writes each in double quotes, and escapes every `<` and `>` of the text.
fn values<'a>(html: &'a str, names: &'a [&str]) -> impl Iterator<Item = String> + 'a {
    html.split('<').filter_map(|piece| Some(piece.split_once('>')?.0)).flat_map(move |tag| {
        names.iter().filter_map(move |name| {
            let (value, _) = tag.split_once(&format!(" {name}=\""))?.1.split_once('"')?;
            Some(value.replace("&#39;", "'").replace("&amp;", "&"))
        })
    })
}

fn is_external(link: &str) -> bool {
    link.starts_with("//") || link.split(['/', '#', '?']).next().is_some_and(|first| first.contains(':'))
}

/// The file that `link` means on `page`. There is none for a link that leaves the site, which may lie under a sub-path.
fn resolve(page: &str, link: &str) -> Option<String> {
    let link = decoded(link.split('?').next()?);
    if link.is_empty() {
        return Some(page.to_owned());
    }
    let mut parts: Vec<&str> = page.split('/').collect();
    parts.pop();
    for part in link.split('/') {
        match part {
            "" | "." => {}
            ".." => drop(parts.pop()?),
            _ => parts.push(part),
        }
    }
    parts.extend(link.ends_with('/').then_some("index.html"));
    (!link.starts_with('/')).then(|| parts.join("/"))
}

/// Undoes a URL's `%XX` escapes.
pub fn decoded(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece.split_at_checked(2).and_then(|(digits, rest)| Some((u8::from_str_radix(digits, 16).ok()?, rest))) {
            Some((byte, rest)) => bytes.extend([byte].iter().chain(rest.as_bytes())),
            None => bytes.extend(b"%".iter().chain(piece.as_bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
