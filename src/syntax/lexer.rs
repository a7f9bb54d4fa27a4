//! Text to tokens, by a grammar's vocabulary.

use super::form::{is_word_part, is_word_start, run_of};
use super::index::DOTS;
use super::normalise::Normal;
use super::spellings::Comment;
use super::vocabulary::Scope;
use super::{Grammar, Parsed, SortId, SortKind, Span, Symbol, SyntaxError};
use crate::unicode::nfd;

/// What a text is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Program,
    /// A judgement, store or type about actual terms. It may name type variables, and leave a part as `?`.
    Notation,
    /// A part of a rule, in which every name is a metavariable.
    Rule,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A keyword or symbol, in its main spelling.
    Key(Symbol),
    Word(Symbol),
    Integer,
    Address(u32),
    Meta(Symbol, SortId),
    /// A metavariable under a hat.
    Hat(Symbol, SortId),
    /// A message in double quotes.
    Quotation,
    /// The stroke of `[value/name]`, which is no division.
    Over,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
    /// The width of what stands before it on its line.
    pub column: u16,
    /// The column of its line's first token.
    pub indent: u16,
}

impl Token {
    pub fn starts_line(&self) -> bool {
        self.column == self.indent
    }

    #[inline(always)]
    pub fn is(&self, text: &str) -> bool {
        matches!(self.kind, Kind::Key(own) | Kind::Word(own) if own.is(text))
    }

    pub fn key(&self) -> Option<Symbol> {
        if let Kind::Key(key) = self.kind { Some(key) } else { None }
    }
}

/// What a grammar's productions have that the notation of rules and judgements would otherwise take.
#[derive(Debug, Default)]
pub struct OwnMarks {
    /// Whether `[[` is two brackets in a judgement, and whether it is in a rule.
    pub nests_brackets: bool,
    pub doubles_brackets: bool,
    /// Whether `<>` is an empty sequence, and no spelling of `≠`.
    pub has_empty_angles: bool,
    /// The opener of each production like `p[b/a]`, with the sort after its stroke.
    pub strokes: Vec<(&'static str, SortId)>,
}

pub(super) struct Lexer<'a> {
    grammar: &'a Grammar,
    mode: Mode,
    /// The soft keywords that are to be read as names.
    names: &'a [String],
    /// The soft keywords that were met.
    pub soft: Vec<String>,
    /// The comments that end with their line: the opener, where it stands, and where the whole comment does.
    pub line_comments: Vec<(&'a str, Span, Span)>,
    /// Whether `\mu` is a letter, and not `\` before a name.
    pub reads_latex: bool,
    /// A bit for each byte, modulo 128, that a comment may start with.
    comment_starts: u128,
    has_addresses: bool,
    /// Whether a rule may have indices.
    has_sequences: bool,
}

impl Grammar {
    /// The tokens of a text. The last is [`Kind::End`].
    pub fn tokens(&self, text: &str, mode: Mode) -> Parsed<Vec<Token>> {
        Lexer::new(self, mode, &[]).tokens(text)
    }
}

fn first_bit(text: &str) -> u128 {
    text.bytes().next().map_or(0, |first| 1 << (first % 128))
}

impl<'a> Lexer<'a> {
    pub fn new(grammar: &'a Grammar, mode: Mode, names: &'a [String]) -> Self {
        let has_addresses = grammar.sorts.iter().any(|sort| sort.kind == SortKind::Address);
        let reads_latex = mode != Mode::Rule;
        let has_sequences = mode == Mode::Rule && grammar.sorts.iter().any(|sort| sort.sequence().is_some());
        let (soft, line_comments) = Default::default();
        let comment_starts = grammar.spellings.comments.iter().fold(0, |bits, own| bits | first_bit(&own.opener));
        Lexer { grammar, mode, names, soft, line_comments, reads_latex, comment_starts, has_addresses, has_sequences }
    }

    pub fn tokens(&mut self, typed: &str) -> Parsed<Vec<Token>> {
        let mut normal = Normal::new(typed);
        if self.reads_latex {
            normal = normal.without_latex(&|rest| self.own_symbol(rest));
        }
        let text = &*normal.text;
        let mut tokens: Vec<Token> = Vec::with_capacity(text.len().min(48));
        let (mut at, mut column, mut indent) = (0, 0u16, None);
        let mut margin = None;
        while let Some(first) = text[at..].chars().next() {
            if first == ' ' {
                (at, column) = (at + 1, column.saturating_add(1));
                continue;
            }
            let rest = &text[at..];
            let span = |length: usize| normal.span(at, at + length);
            let skipped = if first.is_whitespace() { Ok(first.len_utf8()) } else { self.comment(rest) };
            let length = match skipped {
                Err((opener, closer)) => {
                    return Err(SyntaxError::new(
                        format!("this comment is never closed with `{closer}`"),
                        span(opener),
                    ));
                }
                Ok(0) => {
                    let (kind, length) = self.token(rest, first);
                    // A comment that opens a line does not indent what follows it.
                    let column = margin.filter(|_| indent.is_none()).unwrap_or(column);
                    let token = Token { kind, span: span(length), column, indent: *indent.get_or_insert(column) };
                    match self.overlined(kind) {
                        Some(kinds) => tokens.extend(kinds.map(|kind| Token { kind, ..token })),
                        None => tokens.push(token),
                    }
                    length
                }
                Ok(length) => {
                    if !first.is_whitespace()
                        && let Some(Comment { opener, closer: None, .. }) = self.comment_at(rest)
                    {
                        self.line_comments.push((opener, span(opener.len()), span(length)));
                    }
                    margin = margin.or((!first.is_whitespace()).then_some(column));
                    length
                }
            };
            for character in rest[..length].chars() {
                match character {
                    '\n' | '\r' => (column, indent, margin) = (0, None, None),
                    '\t' => column = (column / 4 * 4).saturating_add(4),
                    _ => column = column.saturating_add(1),
                }
            }
            at += length;
        }
        let end = tokens.last().map_or(0, |last| last.span.end);
        tokens.push(Token { kind: Kind::End, span: Span { start: end, end }, column: 0, indent: 0 });
        if self.mode != Mode::Program {
            tokens = super::brackets::paired(tokens, typed);
            self.mark_strokes(&mut tokens);
        }
        if self.has_sequences {
            self.mark_last_items(&mut tokens, typed);
        }
        Ok(tokens)
    }

    /// The length of the symbol of the language that `rest` starts with, or 0. Braces enclose the maps of notation.
    fn own_symbol(&self, rest: &str) -> usize {
        let scope = if self.mode == Mode::Program { Scope::Soft } else { Scope::Notation };
        let is_brace = self.mode != Mode::Program && rest.starts_with('{');
        self.grammar.vocabulary.symbol(rest, scope).map_or(usize::from(is_brace), |(length, _)| length)
    }

    fn comment_at(&self, rest: &str) -> Option<&'a Comment> {
        let comments = self.grammar.spellings.comments.iter();
        comments.filter(|comment| comment.opener.as_bytes().first() == rest.as_bytes().first()).find(|comment| {
            let after = rest.strip_prefix(&comment.opener);
            after.is_some_and(|after| !comment.spaced || after.chars().next().is_none_or(char::is_whitespace))
        })
    }

    /// The length of the comment that `rest` starts with. One left open gives its opener's length and its closer.
    fn comment(&self, rest: &str) -> Result<usize, (usize, &'a str)> {
        if self.comment_starts & first_bit(rest) == 0 {
            return Ok(0);
        }
        let Some(comment) = self.comment_at(rest) else { return Ok(0) };
        let Some(closer) = &comment.closer else { return Ok(rest.find(['\n', '\r']).unwrap_or(rest.len())) };
        let (bytes, mut at, mut depth) = (rest.as_bytes(), comment.opener.len(), 1);
        while depth > 0 {
            if at >= bytes.len() {
                return Err((comment.opener.len(), closer));
            } else if bytes[at..].starts_with(closer.as_bytes()) {
                (at, depth) = (at + closer.len(), depth - 1);
            } else if bytes[at..].starts_with(comment.opener.as_bytes()) {
                (at, depth) = (at + comment.opener.len(), depth + 1);
            } else {
                at += 1;
            }
        }
        Ok(at)
    }

    fn token(&mut self, rest: &str, first: char) -> (Kind, usize) {
        let vocabulary = &self.grammar.vocabulary;
        let digits = |from: usize| from + run_of(&rest[from..], |character| character.is_ascii_digit());
        if vocabulary.has_worded_symbols
            && first.is_alphanumeric()
            && let Some((length, key)) = vocabulary.symbol(rest, Scope::Notation)
            && length > if first.is_ascii_digit() { digits(0) } else { run_of(rest, is_word_part) }
        {
            return (Kind::Key(key), length);
        }
        let own = &self.grammar.own_marks;
        if (rest.starts_with("[[") || rest.starts_with("]]"))
            && (own.doubles_brackets || own.nests_brackets && self.mode == Mode::Notation)
        {
            return (Kind::Key(Symbol::new(&rest[..1])), 1);
        }
        if own.has_empty_angles && rest.starts_with("<>") {
            return (Kind::Key(Symbol::new("<")), 1);
        }
        if first.is_ascii_digit() {
            return (Kind::Integer, digits(0));
        }
        if first == '@'
            && self.has_addresses
            && let Ok(address) = rest[1..digits(1)].parse()
        {
            return (Kind::Address(address), digits(1));
        }
        if first == '"'
            && self.mode != Mode::Program
            && let Some(end) = rest[1..].find('"')
        {
            return (Kind::Quotation, end + 2);
        }
        if self.has_sequences
            && let Some(dots) = [DOTS, ".."].into_iter().find(|dots| rest.starts_with(dots))
        {
            return (Kind::Key(Symbol::new(dots)), dots.len());
        }
        // `'a` is the name of a type, unless the language has a use of its own for the mark.
        let is_quoted =
            first == '\'' && self.mode == Mode::Notation && vocabulary.symbol(rest, Scope::Notation).is_none();
        let is_word = is_word_start(first) || is_quoted && rest[1..].starts_with(is_word_start);
        if !(is_word && first.is_ascii()) {
            let own = if self.mode == Mode::Program { vocabulary.symbol(rest, Scope::Soft) } else { None };
            if let Some((length, key)) = own.or_else(|| vocabulary.symbol(rest, Scope::Notation)) {
                return (Kind::Key(key), length);
            }
        }
        if !is_word {
            return (Kind::Key(Symbol::new(&rest[..first.len_utf8()])), first.len_utf8());
        }
        let length = run_of(rest, is_word_part);
        if self.mode == Mode::Rule {
            return self.word_of_rule(rest, length);
        }
        // A Greek letter that is a keyword needs no space before it either, as in `λx.xλy.y`.
        let is_keyword =
            |&(at, letter): &(usize, char)| !letter.is_ascii() && vocabulary.symbol(&rest[at..], Scope::Soft).is_some();
        let keyword =
            if rest[..length].is_ascii() { None } else { rest[..length].char_indices().skip(1).find(is_keyword) };
        let length = keyword.map_or(length, |(at, _)| at);
        (self.word(&rest[..length]), length)
    }

    /// A name with a line over any of its letters, as the token that the line stands for and then the bare name.
    fn overlined(&mut self, kind: Kind) -> Option<[Kind; 2]> {
        let (Some(sign), Kind::Word(word)) = (self.grammar.spellings.overline, kind) else { return None };
        let mut bare: String = word.as_str().chars().flat_map(nfd).collect();
        let length = bare.len();
        bare.retain(|character| !matches!(character, '\u{304}' | '\u{305}'));
        if bare.len() == length {
            return None;
        }
        Some([Kind::Key(self.grammar.vocabulary.key(sign)), self.word(&Normal::new(&bare).text)])
    }

    fn word(&mut self, word: &str) -> Kind {
        let vocabulary = &self.grammar.vocabulary;
        let in_capitals = || {
            let lower =
                word.contains(char::is_uppercase).then(|| word.to_lowercase()).filter(|lower| lower.len() > 1)?;
            vocabulary.word(&lower).map(|(key, scope)| (key, scope.min(Scope::Soft)))
        };
        match vocabulary.word(word).or_else(in_capitals) {
            Some((key, Scope::Program)) => Kind::Key(key),
            Some((key, Scope::Soft)) if !self.names.iter().any(|name| name == word) => {
                if self.soft.len() < 16 && !self.soft.iter().any(|soft| soft == word) {
                    self.soft.push(word.to_owned());
                }
                Kind::Key(key)
            }
            _ => Kind::Word(Symbol::new(word)),
        }
    }

    fn word_of_rule(&self, rest: &str, length: usize) -> (Kind, usize) {
        let word = &rest[..length];
        if let Some(element) = self.braced_element(rest, length) {
            return element;
        }
        if let Some((name, sort)) = self.grammar.metavariable(word) {
            let has_hat = rest[length..].starts_with('^') && self.grammar.sort(sort).kind == SortKind::Variable;
            return if has_hat { (Kind::Hat(name, sort), length + 1) } else { (Kind::Meta(name, sort), length) };
        }
        if let Some((key, _)) = self.grammar.vocabulary.word(word) {
            return (Kind::Key(key), length);
        }
        // `in` may stand for `∈`.
        if let Some(element) = self.grammar.lettered(word).filter(|_| self.has_sequences && word != "in") {
            return (Kind::Meta(element.name(), element.sort), length);
        }
        // In `θT` a substitution touches what it is applied to.
        for (at, _) in word.char_indices().skip(1) {
            if let Some((name, sort)) = self.grammar.metavariable(&word[..at])
                && self.grammar.is_substitution(sort)
                && word[at..].starts_with(char::is_alphabetic)
                && matches!(self.word_of_rule(&rest[at..], length - at).0, Kind::Meta(..))
            {
                return (Kind::Meta(name, sort), at);
            }
        }
        let bare: String = word.chars().flat_map(nfd).filter(|&character| character != '\u{302}').collect();
        let hat = self.grammar.metavariable(&bare).map(|(name, sort)| Kind::Hat(name, sort));
        (hat.unwrap_or_else(|| Kind::Word(Symbol::new(word))), length)
    }

    /// Reads `e_{j-1}'`, whose word has this length.
    fn braced_element(&self, rest: &str, length: usize) -> Option<(Kind, usize)> {
        let (stem, after) = rest.split_at(length);
        let (index, after) =
            after.strip_prefix('{').filter(|_| self.has_sequences && stem.ends_with('_'))?.split_once('}')?;
        let left = after.trim_start_matches('\'');
        let element = self.grammar.indexed(stem, index, &after[..after.len() - left.len()])?;
        Some((Kind::Meta(element.name(), element.sort), rest.len() - left.len()))
    }

    /// Finds each keyword that is a metavariable with an index, as `fn` is in `f1, …, fn`.
    fn mark_last_items(&self, tokens: &mut [Token], text: &str) {
        let grammar = self.grammar;
        for dots in 1..tokens.len() {
            if !tokens[dots].is(DOTS) {
                continue;
            }
            let before = tokens[dots - 1];
            let item = tokens[..dots - 1].iter().rev().take_while(|token| token.kind != before.kind).chain([&before]);
            let mut families: Vec<String> =
                item.filter_map(|token| grammar.numbered(token.span.of(text))).map(|word| word.family).collect();
            for token in tokens[dots + 1..].iter_mut().take_while(|token| !token.is(DOTS)) {
                let Some(element) = grammar.lettered(token.span.of(text)) else { continue };
                if families.contains(&element.family) && !matches!(token.kind, Kind::Meta(..)) {
                    token.kind = Kind::Meta(element.name(), element.sort);
                }
                families.retain(|family| *family != element.family);
            }
        }
    }

    /// Finds each `/` that stands before the name in `[value/name]`, or in a rule's `{value/name}`.
    fn mark_strokes(&self, tokens: &mut [Token]) {
        let mut openers = Vec::new();
        for at in 0..tokens.len().saturating_sub(2) {
            let Some(key) = tokens[at].key() else { continue };
            let is_context = |token: &Token| matches!(token.kind, Kind::Meta(_, sort) if self.grammar.is_context(sort));
            match key.as_str() {
                // In `E[n1 / n2]` the stroke divides.
                "[" if tokens[..at].last().is_some_and(is_context) => openers.push("("),
                opener @ ("(" | "[" | "{" | "⟦") => openers.push(opener),
                ")" | "]" | "}" | "⟧" => drop(openers.pop()),
                "/" if matches!(tokens[at + 1].kind, Kind::Word(_) | Kind::Meta(..) | Kind::Address(_)) => {
                    let after = tokens[at + 2];
                    let in_square = openers.last() == Some(&"[") && (after.is("]") || after.is(","));
                    let is_own = |&(opener, sort): &(&str, SortId)| {
                        let is_other =
                            matches!(tokens[at + 1].kind, Kind::Meta(_, own) if !self.grammar.is_within(own, sort));
                        openers.last() == Some(&opener) && !is_other
                    };
                    let is_production = self.grammar.own_marks.strokes.iter().any(is_own);
                    if !is_production && (in_square || self.mode == Mode::Rule && after.is("}")) {
                        tokens[at].kind = Kind::Over;
                    }
                }
                _ => {}
            }
        }
    }
}
