//! Cuts the text of a `proof` block into lines, and nests them by their indentation. It reads no term.

use std::cell::Cell;

use crate::syntax::{Defined, Statement};

const DEEPEST: usize = 12;
const MOST_LINES: usize = 600;
const LONGEST_LINE: usize = 600;

/// The words that may stand before a fact, the longest first.
const LEADS: [&str; 19] = [
    "it follows that",
    "we conclude",
    "we obtain",
    "therefore",
    "conclude",
    "we have",
    "we know",
    "we get",
    "obtain",
    "claim",
    "hence",
    "have",
    "then",
    "thus",
    "also",
    "that",
    "now",
    "and",
    "so",
];
const OTHERS: [&str; 12] = [
    "all the other cases",
    "the remaining cases",
    "every other case",
    "all other cases",
    "the other cases",
    "remaining cases",
    "the other case",
    "other cases",
    "every case",
    "all cases",
    "each case",
    "otherwise",
];
const ROUTINE: [&str; 7] = [
    "the rest is routine",
    "this case is routine",
    "this is routine",
    "it is routine",
    "are routine",
    "is routine",
    "routine",
];
const INDUCTIONS: [&str; 5] =
    ["by structural induction", "by mutual induction", "by rule induction", "by induction", "induction"];
const CASES: [&str; 5] = ["by case analysis on", "by case analysis of", "by cases on", "by cases of", "cases on"];
pub const ABSURD: [&str; 8] = [
    "this is a contradiction",
    "this case is impossible",
    "this is impossible",
    "this cannot happen",
    "a contradiction",
    "contradiction",
    "impossible",
    "absurd",
];

/// The proof of one theorem.
#[derive(Clone)]
pub struct Script {
    pub name: Statement,
    pub lines: Vec<Line>,
    pub is_inherited: bool,
}

#[derive(Clone)]
pub struct Line {
    pub at: Statement,
    pub kind: Kind,
    pub below: Vec<Line>,
    /// Whether it was written for a language that this one extends.
    pub is_inherited: bool,
    /// How far a `case` line came with any case.
    pub fate: Cell<Fate>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    /// With what it is on, and the lemmas that it names.
    Induction(String, String),
    Cases(String),
    Case(String),
    Others,
    Part(usize),
    /// A fact, its reason, or both.
    Step,
    /// With the lemmas that it names.
    Routine(String),
    Assumed,
    Open,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    #[default]
    Unreached,
    Unreadable,
    Unmatched,
    Followed,
}

/// What follows these words at the start of the text, whatever its capitals.
pub fn after<'t>(text: &'t str, words: &str) -> Option<&'t str> {
    let rest = text.get(words.len()..).filter(|_| text[..words.len()].eq_ignore_ascii_case(words))?;
    (rest.is_empty() || rest.starts_with([' ', ',', ':'])).then(|| rest.trim_start_matches([' ', ',', ':']))
}

pub fn after_any<'t>(text: &'t str, phrases: &[&str]) -> Option<&'t str> {
    phrases.iter().find_map(|words| after(text, words))
}

/// Each way to see a step as its facts and its reasons, the likeliest first. Either may be empty.
pub fn halves(text: &str) -> Vec<(&str, &str)> {
    let bare = without_leads(text);
    let mut found = Vec::new();
    if let Some(rest) = after_any(bare, &["by", "from", "since", "using"]) {
        let spaces =
            rest.match_indices(' ').map(|(at, _)| (rest[..at].trim_end_matches([',', ' ']), rest[at..].trim()));
        let is_marked = |(_, facts): &(&str, &str)| after(facts, "and").is_none() && without_leads(facts) != *facts;
        found.extend(spaces.filter(is_marked).take(2).map(|(reasons, facts)| (without_leads(facts), reasons)));
        found.push(("", rest));
        found.extend(rest.match_indices(", ").take(8).map(|(at, _)| (rest[at + 1..].trim(), &rest[..at])));
    } else {
        for word in [" by ", " from ", " since ", " using "] {
            let places = bare.match_indices(word).take(3);
            found.extend(
                places.map(|(at, _)| (bare[..at].trim_end_matches([',', ' ']), bare[at + word.len()..].trim())),
            );
        }
        found.push((bare, ""));
    }
    found
}

fn without_leads(mut text: &str) -> &str {
    while let Some(rest) = after_any(text, &LEADS).filter(|rest| !rest.is_empty()) {
        text = rest;
    }
    text
}

/// The lemmas after `using`, `by` or `with`.
fn named(text: &str) -> String {
    after_any(text, &["using", "by", "with"]).unwrap_or(text).to_owned()
}

fn starts_a_step(text: &str) -> bool {
    let others = ["by", "case", "cases", "part", "assumed", "induction", "?", "todo", "done", "from", "since", "qed"];
    [&LEADS[..], &OTHERS, &ROUTINE, &ABSURD, &others].iter().any(|phrases| after_any(text, phrases).is_some())
}

/// What a line is, and the step that follows on the same line, as in `case skip: routine`.
fn classify(text: &str) -> (Kind, &str) {
    let is_hypothesis =
        |rest: &str| after(rest, "hypothesis").is_some() || !rest.is_empty() && without_leads(rest) != rest;
    if let Some(rest) = after_any(text, &INDUCTIONS).filter(|rest| !is_hypothesis(rest)) {
        let rest = after_any(rest, &["on", "over"]).unwrap_or(rest);
        let (on, lemmas) = rest.split_once("using ").unwrap_or((rest, ""));
        (Kind::Induction(on.trim_end_matches([',', ' ']).to_owned(), lemmas.to_owned()), "")
    } else if let Some(rest) = after_any(text, &CASES) {
        (Kind::Cases(after(rest, "whether").unwrap_or(rest).to_owned()), "")
    } else if let Some(rest) = after_any(text, &OTHERS) {
        (Kind::Others, rest)
    } else if let Some(rest) = after_any(text, &ROUTINE) {
        (Kind::Routine(named(rest)), "")
    } else if let Some(rest) = after_any(text, &["case", "cases"]) {
        let ends =
            rest.match_indices(": ").chain(rest.match_indices(" is routine")).chain(rest.match_indices(" are routine"));
        let step = |at: usize| rest[at + 1..].trim_start();
        let end = ends.map(|(at, _)| at).filter(|&at| starts_a_step(step(at))).min();
        (Kind::Case(rest[..end.unwrap_or(rest.len())].trim().to_owned()), end.map_or("", step))
    } else if let Some(rest) = after(text, "part")
        && let (number, step) = rest.split_once([':', ' ']).unwrap_or((rest, ""))
        && let Ok(number) = number.parse()
    {
        (Kind::Part(number), step.trim())
    } else if after_any(text, &["assumed", "is assumed"]) == Some("") {
        (Kind::Assumed, "")
    } else if after_any(text, &["?", "…", "...", "todo", "to do"]) == Some("") {
        (Kind::Open, "")
    } else {
        (Kind::Step, "")
    }
}

impl Line {
    pub fn new(at: &Statement, is_inherited: bool) -> Line {
        let (kind, rest) = classify(&at.text);
        // A step on the line of its case has no step on its own line, so this goes one deep.
        let step = |text| Line {
            at: at.with(text),
            kind: classify(text).0,
            below: Vec::new(),
            is_inherited,
            fate: Cell::default(),
        };
        let below = Vec::from_iter((!rest.is_empty()).then(|| step(rest)));
        Line { at: at.clone(), kind, below, is_inherited, fate: Cell::default() }
    }

    pub fn is_case(&self) -> bool {
        matches!(self.kind, Kind::Case(_) | Kind::Others)
    }
}

/// The lines, each before those below it.
pub fn all(lines: &[Line]) -> Vec<&Line> {
    lines.iter().flat_map(|line| [line].into_iter().chain(all(&line.below))).collect()
}

fn indent(line: &Statement) -> usize {
    line.text.len() - line.text.trim_start().len()
}

/// A line without its indentation and its closing punctuation.
pub fn bare(text: &str) -> &str {
    let text = text.trim().trim_end_matches(['∎', '□']).trim_end();
    let text = text.strip_prefix("- ").unwrap_or(text);
    if text.ends_with("..") { text } else { text.trim_end_matches(['.', ':']) }
}

fn nest(mut rest: &[Statement], is_inherited: bool, depth: usize) -> Defined<Vec<Line>> {
    let mut lines: Vec<Line> = Vec::new();
    // Whether the last case has its lines at its own indentation.
    let mut is_flat = false;
    while let Some((first, later)) = rest.split_first() {
        if depth > DEEPEST {
            return Err(first.error("this proof is nested too deeply"));
        }
        let (mut below, others) = later.split_at(later.iter().take_while(|own| indent(own) > indent(first)).count());
        rest = others;
        let mut text = bare(&first.text).to_owned();
        while let Some((next, later)) = below.split_first()
            && continues(&text, bare(&next.text))
        {
            text = format!("{text}  {}", bare(&next.text));
            below = later;
        }
        if text.len() > LONGEST_LINE {
            return Err(first.error("this line is too long"));
        }
        let mut line = Line::new(&first.with(&text), is_inherited);
        let mut inner = nest(below, is_inherited, depth + 1)?;
        let opens_block = line.is_case() || matches!(line.kind, Kind::Part(_));
        let has_reason = || halves(&text).first().is_some_and(|(_, reasons)| !reasons.is_empty());
        if opens_block || line.kind == Kind::Step && !has_reason() && !inner.first().is_some_and(Line::is_case) {
            line.below.append(&mut inner);
        }
        match lines.last_mut() {
            Some(case) if is_flat && !opens_block => case.below.extend([line].into_iter().chain(inner)),
            _ => {
                is_flat = line.is_case() && line.below.is_empty();
                lines.extend([line].into_iter().chain(inner));
            }
        }
    }
    Ok(lines)
}

/// Whether an indented line goes on with the one above it.
fn continues(above: &str, line: &str) -> bool {
    let is_reason = after(line, "by").is_some() && classify(line).0 == Kind::Step && halves(line)[0].0.is_empty();
    let lacks_reason = classify(above).0 == Kind::Step && halves(above)[0].1.is_empty();
    let is_heading = matches!(classify(above), (Kind::Case(_) | Kind::Others | Kind::Part(_), ""));
    !is_heading
        && (above.ends_with(',')
            || above.ends_with(" and")
            || after_any(line, &["and", "or", "using"]).is_some()
            || is_reason && lacks_reason)
}

/// The proofs of a block. Each starts with its theorem's name, at the margin.
pub fn read(block: &[Statement], is_inherited: bool) -> Defined<Vec<Script>> {
    let is_filler = |line: &&Statement| after_any(bare(&line.text), &["", "qed", "proof"]) == Some("");
    let lines: Vec<Statement> = block.iter().filter(|line| !is_filler(line)).cloned().collect();
    if let Some(line) = lines.get(MOST_LINES) {
        return Err(line.error("this block is too long"));
    }
    let (mut scripts, mut rest) = (Vec::new(), &lines[..]);
    while let Some((first, later)) = rest.split_first() {
        let is_name = |at: usize| {
            let has_body = later.get(at + 1).is_some_and(|next| indent(next) > indent(first));
            let is_indented = later.first().is_some_and(|own| indent(own) > indent(first));
            indent(&later[at]) <= indent(first) && (!starts_a_step(bare(&later[at].text)) || is_indented && has_body)
        };
        let (body, others) = later.split_at((0..later.len()).find(|&at| is_name(at)).unwrap_or(later.len()));
        rest = others;
        let text = bare(&first.text);
        let mut lines = nest(body, is_inherited, 0)?;
        let name = text
            .strip_suffix(" is assumed")
            .inspect(|_| lines.insert(0, Line::new(&first.with("assumed"), is_inherited)));
        scripts.push(Script { name: first.with(name.unwrap_or(text)), lines, is_inherited });
    }
    Ok(scripts)
}
