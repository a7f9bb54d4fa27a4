//! Finds the comments that may have been meant as a part of the program, as in `9 // 2`.

use rustc_hash::FxHashSet;

use super::form::is_word_part;
use super::lexer::Lexer;
use super::{Grammar, Kind, Mode, Span, Token};

/// A comment whose opener a `slip` statement names.
pub struct DoubtfulComment {
    pub span: Span,
    pub says: String,
    /// The program with what was meant in place of the opener. The doubt stands only if that can be read.
    pub mended: Option<String>,
    pub is_prose: bool,
}

/// The most comments of one program that are doubted.
const MOST_DOUBTS: usize = 20;

impl Grammar {
    /// `given` is other text in which the program's names may stand, such as its store.
    pub fn doubtful_comments(&self, text: &str, given: &str) -> Vec<DoubtfulComment> {
        let mut lexer = Lexer::new(self, Mode::Program, &[]);
        let Ok(tokens) = lexer.tokens(text) else { return Vec::new() };
        let mut names: FxHashSet<&str> = given.split(|character| !is_word_part(character)).collect();
        names.extend(tokens.iter().map(|token| token.span.of(text)));
        let mut found = Vec::new();
        for &(opener, sign, span) in &lexer.line_comments {
            let body = Span { start: sign.end, end: span.end }.of(text);
            let before = tokens[..tokens.partition_point(|token| token.span.start < span.start)].last();
            let follows_code = before
                .is_some_and(|last| !Span { start: last.span.end, end: span.start }.of(text).contains(['\n', '\r']));
            let is_prose = self.is_prose(body, &names);
            for slip in &self.spellings.comment_slips {
                let wrong = slip.wrong.to_string();
                let Some(rest) = wrong.strip_prefix(opener).and_then(|more| body.strip_prefix(more)) else { continue };
                let mended = match &slip.right {
                    Some(right) if follows_code => {
                        let head = &text[..span.start as usize];
                        Some(format!("{head} {right} {}", &text[span.end as usize - rest.len()..]))
                    }
                    None if !self.is_prose(rest, &names) && !rest.starts_with(|next: char| next.is_ascii_digit()) => {
                        None
                    }
                    _ => continue,
                };
                let is_prose = is_prose && mended.is_some();
                let says = format!("the rest of this line, from `{opener}`, is read as a comment; {}", slip.says);
                found.push(DoubtfulComment { span, says, mended, is_prose });
            }
            if found.len() >= MOST_DOUBTS {
                break;
            }
        }
        found
    }

    /// Whether a comment starts as no operand does, or has a word that the program lacks where code would have a sign.
    fn is_prose(&self, body: &str, names: &FxHashSet<&str>) -> bool {
        let Ok(tokens) = self.tokens(body, Mode::Program) else { return true };
        let is_strange = |token: &Token| {
            let word = token.span.of(body);
            let is_short = word.chars().filter(|letter| letter.is_alphabetic()).count() < 2;
            matches!(token.kind, Kind::Word(_)) && !is_short && !names.contains(word)
        };
        let is_operand = |token: &Token| matches!(token.kind, Kind::Word(_) | Kind::Integer);
        let starts_operand = is_operand(&tokens[0]) || tokens[0].span.of(body).starts_with(['(', '-', '!']);
        !starts_operand
            || is_strange(&tokens[0])
            || tokens.windows(2).any(|pair| is_operand(&pair[0]) && is_strange(&pair[1]))
    }
}
