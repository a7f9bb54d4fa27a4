//! Puts our search behind mdbook's search bar. Its own index drops symbols, and words such as `if` and `while`.
//!
//! The script that held that index now holds the text of each section, the rules, and `site/search.js`.

use std::collections::HashSet;

use serde::Serialize;
use serde_json::{Value, json};

use super::Files;
use crate::publish::edition::Edition;

/// A rule, as a result of a search for its name.
#[derive(Serialize)]
pub struct FoundRule {
    name: String,
    language: String,
    address: String,
    text: String,
    /// Whether a language without a sheet states it under a name that is taken, as when it breaks a rule on purpose.
    variant: bool,
}

/// Each rule that the book shows, those of the principal languages first.
pub fn rules_to_find(edition: &Edition) -> Vec<FoundRule> {
    let (principal, others) = edition.languages();
    let (mut addresses, mut names) = (HashSet::new(), HashSet::new());
    let mut found = Vec::new();
    for language in principal.iter().chain(&others) {
        for rule in edition.sheets.get(language).iter().flat_map(|sheet| &sheet.rules) {
            let Some(address) = edition.catalogue.address("", rule) else { continue };
            if !addresses.insert(address.clone()) {
                continue;
            }
            let is_taken = !names.insert(&rule.name);
            let text = match rule.premises.as_slice() {
                [] => rule.conclusion.clone(),
                premises => format!("From {} follows {}", premises.join(" and "), rule.conclusion),
            };
            let variant = is_taken && !principal.contains(language);
            found.push(FoundRule { name: rule.name.clone(), language: rule.language.clone(), address, text, variant });
        }
    }
    found
}

/// Does nothing to a book whose search is turned off.
pub fn replace(files: &mut Files, rules: &[FoundRule]) {
    let Some(searcher) = files.remove("site/search.js") else { return };
    let is_index = |path: &str| path.starts_with("searchindex") && path.ends_with(".js");
    for (_, script) in files.iter_mut().filter(|(path, _)| is_index(path)) {
        let Some(mut search) = data_of(&String::from_utf8_lossy(script)) else { continue };
        let documents = search["index"]["documentStore"]["docs"].take();
        search["index"] = json!({ "sections": documents, "rules": rules });
        *script = format!("window.search = Object.assign(window.search, {search});\n").into_bytes();
        script.extend(&searcher);
    }
}

/// mdbook writes its data as JSON inside a string in single quotes.
fn data_of(script: &str) -> Option<Value> {
    let (_, rest) = script.split_once("JSON.parse('")?;
    let (quoted, _) = rest.rsplit_once('\'')?;
    let pieces: Vec<_> = quoted.split("\\\\").map(|piece| piece.replace("\\'", "'")).collect();
    serde_json::from_str(&pieces.join("\\")).ok()
}
