//! Adds to the files that mdbook wrote what its theme has no place for.

mod font;
pub mod offline;
mod opentype;
mod search;

use std::collections::BTreeMap;

use search::FoundRule;
pub use search::rules_to_find;

/// The files of a site, each by its path.
type Files = BTreeMap<String, Vec<u8>>;

pub fn finish(files: &mut Files, rules: &[FoundRule]) {
    for (path, bytes) in files.iter_mut() {
        if path.ends_with(".html")
            && let Ok(html) = str::from_utf8(bytes)
        {
            *bytes = with_distinct_anchors(with_skip_link(html)).into_bytes();
        }
    }
    font::add(files);
    search::replace(files, rules);
}

/// Puts a link to the text before the table of contents, which a keyboard would otherwise have to go through.
fn with_skip_link(html: &str) -> String {
    const TEXT: &str = "<div id=\"mdbook-content\"";
    // The page for a missing address has a base, under which a fragment leads to another page.
    if !html.contains(TEXT) || html.contains("<base href=") {
        return html.to_owned();
    }
    let link = "<body>\n    <a class=\"rb-skip\" href=\"#mdbook-content\">Skip to the text</a>";
    html.replacen("<body>", link, 1).replacen(TEXT, &format!("{TEXT} tabindex=\"-1\""), 1)
}

/// mdbook gives the heading "Example sum" the anchor of the example named `sum`. The heading yields.
///
/// Our other anchors hold a dot, which mdbook puts in none.
fn with_distinct_anchors(mut html: String) -> String {
    let names = html.split(" id=\"example-").skip(1).filter_map(|rest| rest.split('"').next());
    let mut names: Vec<String> = names.map(str::to_owned).collect();
    names.sort();
    for pair in names.windows(2).filter(|pair| pair[0] == pair[1]) {
        let id = format!("example-{}", pair[0]);
        // A heading starts with a link to itself.
        if let Some((before, after)) = html.split_once(&format!(" id=\"{id}\"><a ")) {
            html = format!("{before} id=\"heading.{id}\"><a {}", after.replacen("href=\"#", "href=\"#heading.", 1));
        }
    }
    html
}
