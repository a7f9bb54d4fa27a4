//! Reads a premise: a judgement, or one of the fixed set of side conditions.

use crate::rules::judgement::Written;
use crate::rules::language::Language;
use crate::rules::rule::{Condition, Test};
use crate::syntax::computed::{Primitive, is_computed};
use crate::syntax::{Kind, Parsed, Parser, SyntaxError, Term, Token};

/// A premise before the parts that it leaves out are filled in.
pub enum Stated {
    Judgement(Written),
    Condition(Condition),
}

pub fn read(language: &Language, parser: &mut Parser) -> Parsed<Stated> {
    let as_judgement = match language.read_judgement(parser) {
        Ok(written) if written.error.is_none() => return Ok(Stated::Judgement(written)),
        Ok(_) => return Err(SyntaxError::new("only a conclusion can be an error", parser.peek().span)),
        Err(error) => error,
    };
    match condition(parser) {
        Some(read) => read.map(Stated::Condition).map_err(|error| SyntaxError::furthest(Some(error), as_judgement)),
        None => Err(as_judgement),
    }
}

/// The positions of the tokens that no bracket encloses.
fn outermost(tokens: &[Token]) -> impl Iterator<Item = usize> {
    let mut depth = 0;
    (0..tokens.len() - 1).filter(move |&at| {
        let is = |brackets: [&str; 5]| i32::from(brackets.iter().any(|bracket| tokens[at].is(bracket)));
        depth += is(["(", "[", "{", "⟦", "⟨"]) - is([")", "]", "}", "⟧", "⟩"]);
        depth == 0
    })
}

/// Reads the terms between commas. As in every stretch, the last token only marks the end.
fn terms<'a>(parser: &mut Parser<'a>, tokens: &'a [Token]) -> Parsed<Vec<Term>> {
    let (mut found, mut start) = (Vec::new(), 0);
    for end in outermost(tokens).filter(|&at| tokens[at].is(",")).chain([tokens.len() - 1]) {
        found.push(term(parser, &tokens[start..=end])?);
        start = end + 1;
    }
    Ok(found)
}

fn term<'a>(parser: &mut Parser<'a>, tokens: &'a [Token]) -> Parsed<Term> {
    parser.resume(tokens);
    parser.any_term()
}

/// `None` if the text has no relation of a side condition in it.
fn condition(parser: &mut Parser) -> Option<Parsed<Condition>> {
    let tokens = parser.tokens();
    let last = tokens.len().checked_sub(2)?;
    if tokens[last].is("closed") {
        return Some(terms(parser, &tokens[..=last]).map(|terms| Condition { test: Test::Closed, terms }));
    }
    let is_set =
        |at: usize| tokens[at + 1].is("{") || ["Dom", "dom", "fv", "FV"].iter().any(|name| tokens[at + 1].is(name));
    let is_map =
        |at: usize| matches!(tokens[at + 1].kind, Kind::Meta(_, sort) if parser.grammar.sort(sort).map().is_some());
    let is_member = |&at: &usize| {
        ["∈", "∉", "notin"].iter().any(|sign| tokens[at].is(sign)) || tokens[at].is("in") && (is_set(at) || is_map(at))
    };
    if let Some(at) = outermost(tokens).find(is_member) {
        return Some(membership(parser, tokens, at));
    }
    let comparison =
        |at: usize| Some((at, Primitive::named(tokens[at].key()?.as_str()).filter(|own| own.is_comparison())?));
    let (at, primitive) = outermost(tokens).find_map(comparison)?;
    let sides = [&tokens[..=at], &tokens[at + 1..]].map(|side| term(parser, side));
    Some(sides.into_iter().collect::<Parsed<Vec<_>>>().and_then(|terms| {
        let is_alien = |one: &Term, other: &Term| {
            let is_syntax = other.ctor().is_some_and(|ctor| !is_computed(ctor));
            is_syntax && one.as_meta().is_some_and(|meta| !parser.grammar.admits(meta.sort, other.head()))
        };
        if is_alien(&terms[0], &terms[1]) || is_alien(&terms[1], &terms[0]) {
            return Err(SyntaxError::new("the two sides are never of one sort", tokens[last].span));
        }
        Ok(Condition { test: Test::Compare(primitive), terms })
    }))
}

fn membership<'a>(parser: &mut Parser<'a>, tokens: &'a [Token], at: usize) -> Parsed<Condition> {
    let (left, right, present) = (&tokens[..=at], &tokens[at + 1..], tokens[at].is("∈") || tokens[at].is("in"));
    let is_enclosed = |opener: usize, brackets: [&str; 2]| {
        right.len() > opener + 2 && right[opener].is(brackets[0]) && right[right.len() - 2].is(brackets[1])
    };
    let (test, inner) = match right[0].kind {
        _ if is_enclosed(0, ["{", "}"]) => (Test::Among(present), &right[1..right.len() - 1]),
        Kind::Word(name) if is_enclosed(1, ["(", ")"]) && name.as_str().eq_ignore_ascii_case("dom") => {
            (Test::InDomain(present), &right[2..right.len() - 1])
        }
        Kind::Word(name) if is_enclosed(1, ["(", ")"]) && name.as_str().eq_ignore_ascii_case("fv") => {
            (Test::Free(present), &right[2..right.len() - 1])
        }
        _ if present && left.len() > 3 && (left[1].is(":") || left[1].is("↦")) => {
            let parts = [&left[..=1], &left[2..], right].map(|part| term(parser, part));
            return Ok(Condition { test: Test::Entry, terms: parts.into_iter().collect::<Parsed<_>>()? });
        }
        _ => return Err(SyntaxError::new("after `∈` or `∉`, write `Dom(σ)`, `fv(e)` or `{…}`", right[0].span)),
    };
    let mut all = vec![term(parser, left)?];
    all.extend(if matches!(test, Test::InDomain(_)) { vec![term(parser, inner)?] } else { terms(parser, inner)? });
    Ok(Condition { test, terms: all })
}
