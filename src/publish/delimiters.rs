//! Finds the formulas between LaTeX's delimiters, `\(…\)` and `\[…\]`, which Markdown takes for escaped brackets.

use std::ops::Range;

use math_core::MathDisplay;

const DELIMITERS: [(&str, &str, MathDisplay); 4] = [
    (r"\(", r"\)", MathDisplay::Inline),
    (r"\[", r"\]", MathDisplay::Block),
    (r"\\(", r"\\)", MathDisplay::Inline),
    (r"\\[", r"\\]", MathDisplay::Block),
];

pub struct Delimited {
    /// Its place in the chapter, with both delimiters.
    pub range: Range<usize>,
    /// The formula, or why there is none.
    pub latex: Result<String, String>,
    pub display: MathDisplay,
    /// Whether its backslashes are doubled, as mdbook asks for MathJax, which may know commands that we do not.
    pub is_for_mathjax: bool,
}

/// The formula that opens where Markdown starts a text. That is at `at`, just after the backslash that it drops.
pub fn formula_at(text: &str, at: usize) -> Option<Delimited> {
    let before = &text[..at];
    let backslashes = before.len() - before.trim_end_matches('\\').len();
    if backslashes.is_multiple_of(2) {
        return None;
    }
    let (before, rest) = text.split_at(at - 1);
    let (opener, closer, display) = DELIMITERS.into_iter().find(|(opener, ..)| rest.starts_with(opener))?;
    // `\[words\]\(address\)` is how Markdown shows a link's source.
    if display == MathDisplay::Inline && before.ends_with("\\]") {
        return None;
    }
    let is_for_mathjax = opener.starts_with("\\\\");
    let found = |length: usize, latex| Delimited { range: at - 1..at - 1 + length, latex, display, is_for_mathjax };
    let paragraph = up_to_blank_line(&rest[opener.len()..]);
    // The `\\` that ends a row starts no delimiter.
    let searched = if is_for_mathjax { paragraph.to_owned() } else { paragraph.replace("\\\\", "  ") };
    let is_ours = |&length: &usize| !searched[..length].contains(opener) && !searched[..length].contains('`');
    let Some(length) = searched.find(closer).filter(is_ours) else {
        let message = format!("`{opener}` opens a formula, but its paragraph has no `{closer}`");
        return starts_a_formula(paragraph).then(|| found(opener.len(), Err(message)));
    };
    let (inside, after) = (&paragraph[..length], &paragraph[length + closer.len()..]);
    let line_start = before.rsplit('\n').next().unwrap_or_default().trim();
    let is_alone = line_start.is_empty() && after.lines().next().unwrap_or_default().trim().is_empty();
    if inside.trim().is_empty() || (opener == "\\[" && is_in_plain_brackets(inside, is_alone)) {
        return None;
    }
    let mut latex = if line_start.starts_with('>') { unquoted(inside) } else { inside.to_owned() };
    if is_for_mathjax {
        latex = latex.replace("\\\\", "\\").replace("\\_", "_").replace("\\*", "*");
    }
    Some(found(opener.len() + length + closer.len(), Ok(latex.trim().to_owned())))
}

/// Whether what follows an opener that is never closed was meant for a formula, unlike `\[0, 1)`.
fn starts_a_formula(text: &str) -> bool {
    let line = text.lines().next().unwrap_or_default();
    let is_task_box = line.starts_with(" ]");
    !is_task_box && (text.starts_with(char::is_whitespace) || (has_signs(line) && !line.contains([']', ')'])))
}

/// `\[1\]` in a sentence, and `\[Draft\]` anywhere, are Markdown's way to write brackets that make no link.
fn is_in_plain_brackets(inside: &str, is_alone: bool) -> bool {
    let has_word = inside.split(|it: char| !it.is_alphabetic()).any(|word| word.chars().count() > 2);
    !has_signs(inside) && !inside.starts_with(char::is_whitespace) && (has_word || !is_alone)
}

fn up_to_blank_line(text: &str) -> &str {
    let mut lines = text.split_inclusive('\n');
    let first = lines.next().unwrap_or_default().len();
    let is_blank = |line: &str| line.chars().all(|character| character.is_whitespace() || character == '>');
    &text[..first + lines.take_while(|line| !is_blank(line)).map(str::len).sum::<usize>()]
}

/// Whether a text holds a command of LaTeX, a script or an operator. Markdown's own escapes are none of these.
fn has_signs(text: &str) -> bool {
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        let is_sign = match character {
            '\\' => characters.next().is_some_and(char::is_alphabetic),
            _ => "_^=+".contains(character),
        };
        if is_sign {
            return true;
        }
    }
    false
}

/// Drops the marks that continue a quotation.
fn unquoted(text: &str) -> String {
    let lines: Vec<_> = text.lines().map(|line| line.trim_start_matches(['>', ' '])).collect();
    lines.join("\n")
}
