//! Cuts a goal-oriented derivation into its lines, and each into its arrow, its unifier, its goals and its rule.

use crate::rules::language::Language;
use crate::syntax::Span;

const ARROWS: [&str; 4] = ["↖", "\\nwarrow", "<-", "←"];
const NO_GOAL: [&str; 5] = ["□", "◻", "[]", "\\square", "\\Box"];
/// How the remarks start that `derive` puts on a last line. They say nothing that is not checked anyway.
const ENDINGS: [&str; 4] = ["the same goal", "the first goal", "no rule applies", "error: "];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arrow {
    /// The first line, or one that only carries out a substitution.
    None,
    One,
    /// `↖*`
    Many,
}

pub struct Line {
    pub span: Span,
    pub arrow: Arrow,
    pub rule: Option<String>,
    /// Those of the unifier, and those after `so`.
    pub equations: Vec<Span>,
    /// The goals, cut at every comma outside brackets. One goal may take several pieces.
    pub pieces: Vec<Span>,
    /// Whether it ends in `?` or `…` in place of its last goals.
    pub is_open: bool,
}

fn after_arrow(line: &str) -> Option<&str> {
    // In ASCII a configuration may start with a negative number.
    let is_configuration =
        line.strip_prefix("<-").is_some_and(|rest| rest.starts_with(|next: char| next.is_ascii_digit()));
    ARROWS.iter().find_map(|arrow| line.strip_prefix(arrow)).filter(|_| !is_configuration)
}

fn nesting(character: char) -> i32 {
    i32::from("([{⟨⟦".contains(character)) - i32::from(")]}⟩⟧".contains(character))
}

/// The parts of a text between the separators that stand outside brackets, without their margins.
pub fn cut(text: &str, separator: char) -> Vec<&str> {
    let mut depth = 0;
    let parts = text.split(|character| {
        depth += nesting(character);
        depth == 0 && character == separator
    });
    parts.map(str::trim).filter(|part| !part.is_empty()).collect()
}

/// Where `part`, which is a slice of `text`, stands in it.
fn span_in(text: &str, part: &str) -> Span {
    let start = part.as_ptr().addr() - text.as_ptr().addr();
    Span { start: start as u32, end: (start + part.len()) as u32 }
}

/// The text before the first of some words that follows white space, and the text from there on.
fn split_before<'t>(text: &'t str, words: &[&str]) -> (&'t str, &'t str) {
    let starts = words.iter().flat_map(|word| text.match_indices(word).map(|(at, _)| at));
    text.split_at(starts.filter(|&at| text[..at].ends_with(char::is_whitespace)).min().unwrap_or(text.len()))
}

#[derive(Default)]
pub struct Parts {
    pub abbreviations: Vec<(String, String)>,
    pub lines: Vec<Line>,
    /// Each line that states a result, and whether that is the store.
    pub results: Vec<(Span, bool)>,
}

/// The name and the text of a line such as `w ≜ while b do c`.
fn abbreviation(line: &str) -> Option<(String, String)> {
    let (name, rest) = line.split_once(' ')?;
    let text = ["≜", "def=", "= "].iter().find_map(|sign| rest.trim_start().strip_prefix(sign))?;
    let is_word = name.chars().all(|own| own.is_alphanumeric() || "_'".contains(own));
    is_word.then(|| (name.to_owned(), text.trim().to_owned()))
}

/// A line goes on until the next that starts with an arrow or with `=`.
pub fn split(language: &Language, text: &str) -> Parts {
    let (mut spans, mut parts) = (Vec::<Span>::new(), Parts::default());
    let lines = text.lines().map(|line| line.trim_start_matches('\u{feff}').trim());
    let mut lines = lines.filter(|line| !line.is_empty()).peekable();
    while let Some(line) = lines.next() {
        let (span, is_new) = (span_in(text, line), after_arrow(line).is_some() || line.starts_with("= "));
        match spans.last_mut() {
            None if lines.peek().is_some_and(|next| after_arrow(next).is_none())
                && let Some(abbreviation) = abbreviation(line) =>
            {
                parts.abbreviations.push(abbreviation);
            }
            Some(_) if line.starts_with("value: ") || line.starts_with("store: ") => {
                parts.results.push((span, line.starts_with("store")));
            }
            Some(last) if !is_new => last.end = span.end,
            _ => spans.push(span),
        }
    }
    Parts { lines: spans.into_iter().map(|span| line(language, text, span)).collect(), ..parts }
}

fn line(language: &Language, text: &str, span: Span) -> Line {
    let (mut arrow, mut rest, mut equations) = (Arrow::None, span.of(text), Vec::new());
    if let Some(after) = after_arrow(rest) {
        let starred = after.trim_start_matches('^').strip_prefix('*');
        arrow = if starred.is_some() { Arrow::Many } else { Arrow::One };
        rest = starred.unwrap_or(after).trim_start_matches('_');
        if rest.starts_with(['[', '{']) {
            let mut depth = 0;
            let end = rest.find(|character| {
                depth += nesting(character);
                depth == 0
            });
            if let Some(end) = end.filter(|&end| rest[end..].starts_with([']', '}'])) {
                equations = cut(&rest[1..end], ',');
                rest = &rest[end + 1..];
            }
        }
    } else {
        rest = rest.strip_prefix("= ").unwrap_or(rest);
    }
    let (rest, so) = split_before(split_before(rest, &ENDINGS).0, &["so "]);
    equations.extend(so.strip_prefix("so ").into_iter().flat_map(|so| cut(so.trim_end().trim_end_matches(';'), ',')));
    let (goals, rule) = without_rule(language, rest.trim_end());
    let mut pieces = cut(goals, ',');
    let is_open = pieces.pop_if(|last| ["?", "…", "..."].contains(last)).is_some();
    pieces.retain(|piece| !NO_GOAL.contains(piece));
    let spans = |parts: Vec<&str>| parts.into_iter().map(|part| span_in(text, part)).collect();
    Line { span, arrow, rule, equations: spans(equations), pieces: spans(pieces), is_open }
}

/// A last word in brackets names the rule, if a rule has that name or the word stands apart.
fn without_rule<'t>(language: &Language, text: &'t str) -> (&'t str, Option<String>) {
    let Some((before, name)) = text.strip_suffix(')').and_then(|text| text.rsplit_once('(')) else {
        return (text, None);
    };
    let is_apart = before.ends_with("  ") && !before.trim_end().ends_with(',') && !name.contains([' ', ',']);
    if is_apart || before.ends_with(char::is_whitespace) && language.rule_named(name).is_some() {
        return (before, Some(name.to_owned()).filter(|name| name != "?"));
    }
    (text, None)
}
