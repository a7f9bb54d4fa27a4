//! Cuts a text into lines, and each line into its judgement, the rules that it names and its side conditions.

use crate::rules::language::Language;
use crate::syntax::{Kind, Mode, Parsed, Span, SyntaxError, Token};

#[derive(Clone, Debug)]
pub struct Line {
    pub indent: usize,
    /// All of it but its indentation and its comment.
    pub span: Span,
    /// What stands before the rules' names.
    pub head: Span,
    /// Where the head ends if a last group in brackets was meant as a name, though no rule has it.
    pub doubt: Option<(Span, Vec<String>)>,
    /// As they are written. There are none if one is left as `?`.
    pub names: Vec<String>,
    pub conditions: Option<Span>,
    /// The first two tokens, with spans that count from the head.
    pub opening: [Token; 2],
}

impl Span {
    /// The same stretch, in a text that starts `by` bytes earlier.
    pub(super) fn shifted(self, by: u32) -> Span {
        Span { start: self.start + by, end: self.end + by }
    }
}

/// An error in a part of a text, as one in the whole.
pub fn shifted(mut error: Box<SyntaxError>, by: u32) -> Box<SyntaxError> {
    error.span = error.span.shifted(by);
    error.related = error.related.take().map(|(span, label)| (span.shifted(by), label));
    error
}

/// The lines that hold more than a comment.
pub fn split(language: &Language, text: &str) -> Parsed<Vec<Line>> {
    let (mut lines, mut start) = (Vec::new(), 0);
    for whole in text.split('\n').flat_map(|line| line.split('\r')) {
        let body =
            whole.trim_ascii_start().trim_start_matches(|first: char| first.is_whitespace() || first == '\u{feff}');
        let margin = &whole[..whole.len() - body.len()];
        let offset = (start + margin.len()) as u32;
        start += whole.len() + 1;
        if body.starts_with("───") || body.starts_with("----") {
            let message = "this is a bar of a tree; write an outline, with each conclusion first and its premises \
                           indented below it, as `--show outline` prints";
            return Err(SyntaxError::new(message, Span { start: offset, end: offset + body.len() as u32 }));
        }
        let body = without_braces(body);
        let tokens = language.grammar.tokens(body, Mode::Notation).map_err(|error| shifted(error, offset))?;
        if tokens.len() > 1 {
            let tabs = if margin.contains('\t') { margin.matches('\t').count() } else { 0 };
            let indent = margin.trim_start_matches('\u{feff}').chars().count() + 3 * tabs;
            lines.push(Cutter { language, body, offset }.line(&tokens, indent));
        }
    }
    Ok(lines)
}

/// A line of a derivation that is laid out as `J by RULE { …; … }`, less the braces. Its indentation says the same.
fn without_braces(line: &str) -> &str {
    let bare = line.trim_end_matches([';', ' ', '\t']);
    let opened = bare.strip_suffix('}').unwrap_or(bare).trim_end();
    let is_by_rule = |front: &&str| front.split_whitespace().nth_back(1) == Some("by");
    if opened.is_empty() && !bare.is_empty() { "" } else { opened.strip_suffix('{').filter(is_by_rule).unwrap_or(line) }
}

struct Cutter<'a> {
    language: &'a Language,
    body: &'a str,
    offset: u32,
}

impl Cutter<'_> {
    fn span(&self, tokens: &[Token]) -> Span {
        let ends = tokens.first().zip(tokens.last());
        ends.map_or_else(Span::default, |(first, last)| first.span.to(last.span)).shifted(self.offset)
    }

    fn text(&self, tokens: &[Token]) -> &str {
        tokens.first().zip(tokens.last()).map_or("", |(first, last)| first.span.to(last.span).of(self.body))
    }

    fn line(&self, tokens: &[Token], indent: usize) -> Line {
        let opening = [tokens[0], tokens[1]];
        let mut all = &tokens[..tokens.len() - 1];
        if let [before @ .., arrow, mark] = all
            && !before.is_empty()
            && arrow.is("←")
            && matches!(mark.kind, Kind::Word(_))
        {
            all = before;
        }
        let is_where = |&at: &usize| {
            all[at].span.of(self.body).eq_ignore_ascii_case("where")
                && (self.is_apart(all, at) || self.label(&all[..at]).is_some_and(|(.., is_sure)| is_sure))
        };
        let cut = (1..all.len()).find(is_where);
        let (front, conditions) = (&all[..cut.unwrap_or(all.len())], cut.map(|cut| self.span(&all[cut + 1..])));
        let (span, head) = (self.span(all), self.span(front));
        let mut line = Line { indent, span, head, doubt: None, names: Vec::new(), conditions, opening };
        match self.label(front) {
            Some((at, names, true)) => {
                line.head = self.span(&front[..at]);
                line.names = if names.iter().any(|name| name == "?") { Vec::new() } else { names };
            }
            Some((at, names, false)) => line.doubt = Some((self.span(&front[..at]), names)),
            None => {}
        }
        line
    }

    /// Whether more than one space stands before a token.
    fn is_apart(&self, tokens: &[Token], at: usize) -> bool {
        let between = Span { start: tokens[at - 1].span.end, end: tokens[at].span.start }.of(self.body);
        between.len() > 1 || between == "\t"
    }

    /// Where the names at the end start, the names, and whether they can be nothing else.
    fn label(&self, tokens: &[Token]) -> Option<(usize, Vec<String>, bool)> {
        let last = tokens.last()?;
        let opener = if last.is(")") {
            "("
        } else if last.is("]") {
            "["
        } else {
            "by"
        };
        let at = tokens.iter().rposition(|token| token.is(opener)).filter(|&at| at > 0)?;
        let inner = tokens.get(at + 1..tokens.len() - usize::from(opener != "by"))?;
        let names: Vec<String> = inner.split(|token| token.is(",")).map(|name| self.text(name).to_owned()).collect();
        let is_known = names.iter().all(|name| name == "?" || self.language.rule_named(name).is_some());
        let is_plain = |token: &Token| {
            token.kind != Kind::Over && !["(", ")", "]", "↦", ":=", "="].iter().any(|sign| token.is(sign))
        };
        let is_like_names =
            names.iter().all(|name| name.starts_with(char::is_alphabetic)) && inner.iter().all(is_plain);
        // In `n ∈ C(int)`, the brackets belong to the judgement.
        let is_spaced = tokens[at - 1].span.end < tokens[at].span.start;
        let is_sure = is_known && is_spaced
            || opener == "[" && !self.language.grammar.has_token("[")
            || self.is_apart(tokens, at);
        (is_known || is_like_names).then_some((at, names, is_sure))
    }
}
