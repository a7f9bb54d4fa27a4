//! Names the usual slips in a rule that cannot be read.

use super::premise;
use crate::rules::language::Language;
use crate::syntax::computed::Primitive;
use crate::syntax::{DefinitionError, Grammar, Kind, SortKind, Statement, Token};

/// How many of a premise's spaces are tried as the place where a second one starts.
const MOST_CUTS: usize = 40;

/// Advice for a part that puts an operator after a number and has no `⟦ ⟧`.
pub fn uncalculated(grammar: &Grammar, tokens: &[Token]) -> Option<&'static str> {
    let is_number = |token: &Token| {
        token.is(")") || matches!(token.kind, Kind::Meta(_, sort) if grammar.sort(sort).kind == SortKind::Integer)
    };
    let is_arithmetic = |token: &Token| {
        token.key().and_then(|key| Primitive::named(key.as_str())).is_some_and(|own| !own.is_comparison())
    };
    let calculates = tokens.windows(2).any(|pair| is_number(&pair[0]) && is_arithmetic(&pair[1]));
    (calculates && !tokens.iter().any(|token| token.is("⟦")))
        .then_some("; to calculate with numbers, put the sum in double brackets, as in `⟦n0 + n1⟧` or `[[n0 + n1]]`")
}

/// The error for two premises that only one space, or a comma, keeps apart.
pub fn run_together(language: &Language, part: &Statement) -> Option<DefinitionError> {
    let is_premise = |text: &str| {
        let part = Statement { text: text.to_owned(), ..part.clone() };
        language.read_part(&part, &mut Vec::new(), |parser| premise::read(language, parser)).is_ok()
    };
    let mut firsts = part.text.match_indices(' ').take(MOST_CUTS).map(|(at, _)| part.text[..at].trim_end_matches(','));
    let first =
        firsts.find(|first| is_premise(first) && is_premise(part.text[first.len()..].trim_start_matches(',')))?;
    Some(part.error(format!("`{first}` is a whole premise: put two spaces or more between it and the next")))
}
