//! Judges the names on a chapter's fences, so that no example is skipped for a slip in its name.

use super::{Chapter, ChapterError, LOGIC, UNIFY};

/// Fences with these names are only shown, whatever they hold.
const PLAIN: &[&str] = &[
    "bash",
    "console",
    "css",
    "diff",
    "html",
    "javascript",
    "js",
    "json",
    "jsonl",
    "latex",
    "lua",
    "markdown",
    "md",
    "ocaml",
    "plain",
    "powershell",
    "prolog",
    "python",
    "racket",
    "rust",
    "sh",
    "shell",
    "tex",
    "text",
    "toml",
    "txt",
    "typst",
    "yaml",
    "yml",
];

/// Whether a fence is only shown. mdbook's attributes follow a comma, as in `rust,ignore`.
pub fn is_plain(name: &str) -> bool {
    PLAIN.contains(&name.split(',').next().unwrap_or(name))
}

impl Chapter {
    /// The fences whose names do not fit, given the `languages` that are loaded besides this chapter's own.
    pub fn check_names(&self, languages: &[String]) -> Vec<ChapterError> {
        let own = self.definitions.iter().map(|definition| &definition.language);
        let mut known: Vec<&str> = languages.iter().chain(own).map(String::as_str).chain([UNIFY]).collect();
        // In a chapter with no logic program, a listing may have that name.
        if self.examples.iter().any(|example| example.language == LOGIC) {
            known.push(LOGIC);
        }
        let nearest = |name: &str| known.iter().chain(&["syntax", "rules"]).copied().find(|word| is_near(name, word));
        let mut errors = Vec::new();
        for example in self.examples.iter().filter(|example| !known.contains(&example.language.as_str())) {
            let hint = nearest(&example.language).map(|word| format!("; did you mean `{word}`?")).unwrap_or_default();
            let message = format!("no chapter defines a language `{}`{hint}", example.language);
            errors.push(self.error(example.line, message));
        }
        for (name, line) in self.listings.iter().filter(|(name, _)| !name.is_empty() && !is_plain(name)) {
            let problem = if known.contains(&name.as_str()) {
                "this example has no `---` line; add one such as `--- run`".to_owned()
            } else if let Some(word) = nearest(name) {
                format!("`{name}` looks like a slip for `{word}`; correct it")
            } else {
                continue;
            };
            errors.push(self.error(*line, format!("{problem}, or name the fence `text` if it is not to run")));
        }
        errors.sort_by_key(|error| error.line);
        errors
    }
}

/// Whether two names differ only by case, punctuation, attributes, and one letter changed, added or swapped.
fn is_near(name: &str, word: &str) -> bool {
    let letters = |text: &str| -> Vec<char> {
        text.chars().take_while(|&c| c != ',').filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
    };
    let (name, word) = (letters(name), letters(word));
    let shared = name.iter().zip(&word).take_while(|(left, right)| left == right).count();
    let (mut name, mut word) = (&name[shared..], &word[shared..]);
    while let ([name_start @ .., left], [word_start @ .., right]) = (name, word)
        && left == right
    {
        (name, word) = (name_start, word_start);
    }
    match (name, word) {
        ([] | [_], [] | [_]) => true,
        ([a, b], [c, d]) => a == d && b == c,
        _ => false,
    }
}
