//! Reads a premise: a judgement, or one of the fixed set of side conditions.

use crate::rules::judgement::Written;
use crate::rules::language::Language;
use crate::rules::rule::{Condition, Test};
use crate::syntax::computed::{ITEM, NO_ITEMS, Primitive, is_computed};
use crate::syntax::{Kind, Parsed, Parser, SyntaxError, Term, Token};

/// A premise before the parts that it leaves out are filled in.
pub enum Stated {
    Judgement(Written),
    Condition(Condition),
    No(Written),
    ForAll(Written, Vec<Stated>),
    ForEach { counter: Term, bounds: Vec<Term>, body: Vec<Stated> },
}

/// How deeply `for each` and `for all` may nest.
const DEEPEST: usize = 3;

pub fn read(language: &Language, parser: &mut Parser) -> Parsed<Stated> {
    let tokens = parser.tokens();
    premise(language, parser, tokens, DEEPEST)
}

fn premise<'a>(language: &Language, parser: &mut Parser<'a>, tokens: &'a [Token], room: usize) -> Parsed<Stated> {
    let as_judgement = match judgement(language, parser, tokens) {
        Ok(written) => return Ok(Stated::Judgement(written)),
        Err(error) => error,
    };
    if tokens.len() > 3 && tokens[0].is("for") && room > 0 {
        return repeated(language, parser, tokens, room - 1);
    }
    if tokens.len() > 2 && ["no", "not", "¬"].iter().any(|word| tokens[0].is(word)) {
        match gathered(language, parser, &tokens[1..]) {
            Ok(written) => return Ok(Stated::No(written)),
            Err(error) if tokens[0].is("no") => return Err(error),
            Err(_) => {}
        }
    }
    match condition(parser, tokens) {
        Some(read) => read.map(Stated::Condition).map_err(|error| SyntaxError::furthest(Some(error), as_judgement)),
        None => Err(as_judgement),
    }
}

fn judgement<'a>(language: &Language, parser: &mut Parser<'a>, tokens: &'a [Token]) -> Parsed<Written> {
    parser.resume(tokens);
    let written = language.read_judgement(parser)?;
    refuse_error(written, parser)
}

/// What `no` and `for all` ask: a judgement, or that a function has a value.
fn gathered<'a>(language: &Language, parser: &mut Parser<'a>, tokens: &'a [Token]) -> Parsed<Written> {
    parser.resume(tokens);
    let written = language.read_question(parser)?;
    refuse_error(written, parser)
}

fn refuse_error(written: Written, parser: &Parser) -> Parsed<Written> {
    if written.error.is_some() {
        return Err(SyntaxError::new("only a conclusion can be an error", parser.peek().span));
    }
    Ok(written)
}

/// Reads `for each i: P`, `for each i ∈ 1..n: P` or `for all J: P`. A judgement may have a colon of its own.
fn repeated<'a>(language: &Language, parser: &mut Parser<'a>, tokens: &'a [Token], room: usize) -> Parsed<Stated> {
    let usage = "write `for each i: PREMISE`, `for each i ∈ 1..n: PREMISE` or `for all JUDGEMENT: PREMISE`";
    let mut furthest = SyntaxError::new(usage, tokens[0].span);
    if !["each", "all", "every"].iter().any(|word| tokens[1].is(word)) {
        return Err(furthest);
    }
    for colon in outermost(tokens).filter(|&at| at > 2 && tokens[at].is(":")).take(4) {
        let (head, rest) = (&tokens[2..=colon], &tokens[colon + 1..]);
        let stated = match (head.len(), between(parser, head)) {
            (2, _) => index(parser, head).map(|counter| (Err(counter), Vec::new())),
            (_, Some(terms)) => terms.map(|terms| (Err(terms[0].clone()), terms[1..].to_vec())),
            (_, None) => gathered(language, parser, head).map(|written| (Ok(written), Vec::new())),
        };
        match stated.and_then(|stated| Ok((stated, conjunction(language, parser, rest, room)?))) {
            Ok(((Ok(written), _), body)) => return Ok(Stated::ForAll(written, body)),
            Ok(((Err(counter), bounds), body)) if counter.as_meta().is_some() => {
                return Ok(Stated::ForEach { counter, bounds, body });
            }
            Ok(_) => {}
            Err(error) => furthest = SyntaxError::furthest(Some(furthest), error),
        }
    }
    Err(furthest)
}

/// Reads premises that `and` joins, which a language may have as a word of its own.
fn conjunction<'a>(
    language: &Language,
    parser: &mut Parser<'a>,
    tokens: &'a [Token],
    room: usize,
) -> Parsed<Vec<Stated>> {
    let (mut body, mut start) = (Vec::new(), 0);
    for end in outermost(tokens).filter(|&at| tokens[at].is("and") || tokens[at].is("∧")) {
        if let Ok(stated) = premise(language, parser, &tokens[start..=end], room) {
            body.push(stated);
            start = end + 1;
        }
    }
    body.push(premise(language, parser, &tokens[start..], room)?);
    Ok(body)
}

fn index<'a>(parser: &mut Parser<'a>, tokens: &'a [Token]) -> Parsed<Term> {
    parser.resume(tokens);
    let index = parser.index()?;
    parser.finish().map(|()| index)
}

/// The three indices of `j ∈ 1..n`, if the text has that form.
fn between<'a>(parser: &mut Parser<'a>, tokens: &'a [Token]) -> Option<Parsed<Vec<Term>>> {
    let is_member = tokens.len() > 5 && (tokens[1].is("∈") || tokens[1].is("in"));
    let dots = outermost(tokens).find(|&at| is_member && at > 2 && tokens[at].is(".."))?;
    Some([&tokens[..=1], &tokens[2..=dots], &tokens[dots + 1..]].into_iter().map(|part| index(parser, part)).collect())
}

/// The positions of the tokens that no bracket encloses.
fn outermost(tokens: &[Token]) -> impl Iterator<Item = usize> {
    let mut depth = 0;
    (0..tokens.len() - 1).filter(move |&at| {
        if let Kind::Key(token) | Kind::Word(token) = tokens[at].kind {
            match token.as_str() {
                "(" | "[" | "{" | "⟦" | "⟨" => depth += 1,
                ")" | "]" | "}" | "⟧" | "⟩" => depth -= 1,
                _ => {}
            }
        }
        depth == 0
    })
}

/// Reads the terms between commas. As in every stretch, the last token only marks the end.
fn terms<'a>(parser: &mut Parser<'a>, tokens: &'a [Token]) -> Parsed<Vec<Term>> {
    if outermost(tokens).any(|at| tokens[at].is("…") || tokens[at].is("...")) {
        return listed(parser, tokens).map(|list| vec![list]);
    }
    let (mut found, mut start) = (Vec::new(), 0);
    for end in outermost(tokens).filter(|&at| tokens[at].is(",")).chain([tokens.len() - 1]) {
        found.push(term(parser, &tokens[start..=end])?);
        start = end + 1;
    }
    Ok(found)
}

fn listed<'a>(parser: &mut Parser<'a>, tokens: &'a [Token]) -> Parsed<Term> {
    parser.resume(tokens);
    let list = parser.listed()?;
    parser.finish().map(|()| list)
}

/// A side of `⊆`: a list in braces, or a sequence.
fn set<'a>(parser: &mut Parser<'a>, tokens: &'a [Token]) -> Parsed<Term> {
    if tokens.len() > 2 && tokens[0].is("{") && tokens[tokens.len() - 2].is("}") {
        return listed(parser, &tokens[1..tokens.len() - 1]);
    }
    let list = listed(parser, tokens)?;
    let (Some(ITEM), [whole, rest]) = (list.ctor(), list.children()) else { return Ok(list) };
    let sort = parser.grammar.sort(parser.grammar.sort_of(whole));
    match rest.ctor() {
        Some(NO_ITEMS) if sort.sequence().is_some() || sort.names.is_empty() => Ok(whole.clone()),
        Some(NO_ITEMS) => Err(SyntaxError::new("on each side of `⊆`, write `{…}` or a sequence", tokens[0].span)),
        _ => Ok(list),
    }
}

fn term<'a>(parser: &mut Parser<'a>, tokens: &'a [Token]) -> Parsed<Term> {
    parser.resume(tokens);
    parser.any_term()
}

/// `None` if the text has no relation of a side condition in it.
fn condition<'a>(parser: &mut Parser<'a>, tokens: &'a [Token]) -> Option<Parsed<Condition>> {
    let last = tokens.len().checked_sub(2)?;
    let words = [("closed", Test::Closed), ("distinct", Test::Distinct)];
    if let Some((_, test)) = words.into_iter().find(|(word, _)| tokens[last].is(word)) {
        return Some(terms(parser, &tokens[..=last]).map(|terms| Condition { test, terms }));
    }
    let words =
        [("new", Test::New), ("fresh", Test::New), ("unknown", Test::Unknown(true)), ("known", Test::Unknown(false))];
    if let Some((_, test)) = words.into_iter().find(|(word, _)| last > 0 && tokens[last].is(word)) {
        return Some(terms(parser, &tokens[..=last]).map(|terms| Condition { test, terms }));
    }
    if tokens[0].is("any") {
        return Some(terms(parser, &tokens[1..]).map(|terms| Condition { test: Test::Any, terms }));
    }
    if let Some(terms) = between(parser, tokens) {
        return Some(terms.map(|terms| Condition { test: Test::Between, terms }));
    }
    if let Some(at) = outermost(tokens).find(|&at| tokens[at].is("⊆") || tokens[at].is("subset")) {
        let sides = [&tokens[..=at], &tokens[at + 1..]].map(|side| set(parser, side));
        return Some(sides.into_iter().collect::<Parsed<_>>().map(|terms| Condition { test: Test::Included, terms }));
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
    let (left, right) = (&tokens[..=at], &tokens[at + 1..]);
    let is_letter = |side: &[Token]| matches!(side[0].kind, Kind::Word(_));
    if (is_letter(left) || is_letter(right))
        && [left, right].into_iter().any(|side| term(parser, side).is_err())
        && let (Ok(left), Ok(right)) = (index(parser, left), index(parser, right))
    {
        return Some(Ok(Condition { test: Test::Compare(primitive), terms: vec![left, right] }));
    }
    let sides = [left, right].map(|side| term(parser, side));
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

/// Whether `sign` parts a key from its value, in a condition whose right side starts with `map`.
fn is_entry(parser: &Parser, sign: Token, map: Token) -> bool {
    let is_map = matches!(map.kind, Kind::Meta(_, sort) if parser.grammar.sort(sort).map().is_some());
    is_map && sign.key().is_some() && !sign.is("(") || [":", "↦", "<:"].iter().any(|own| sign.is(own))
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
        _ if present && left.len() > 3 && is_entry(parser, left[1], right[0]) => {
            parser.resume(left);
            let (key, value) = parser.entry()?;
            parser.finish()?;
            return Ok(Condition { test: Test::Entry, terms: vec![key, value, term(parser, right)?] });
        }
        _ => {
            let (item, whole) = (term(parser, left)?, term(parser, right));
            let sort = whole.as_ref().map(|whole| parser.grammar.sort(parser.grammar.sort_of(whole)));
            let is_key = item.ctor().is_none_or(is_computed) || item.children().is_empty();
            if !is_key && sort.as_ref().is_ok_and(|sort| sort.map().is_some()) {
                return Err(SyntaxError::new("before a map, write a key, or an entry and `∈`", left[0].span));
            }
            if sort.is_ok_and(|sort| sort.map().is_some() || sort.sequence().is_some() || sort.names.is_empty()) {
                return Ok(Condition { test: Test::Member(present), terms: vec![item, whole?] });
            }
            let usage = "after `∈` or `∉`, write `Dom(σ)`, `fv(e)`, `{…}`, an environment or a sequence";
            return Err(SyntaxError::new(usage, right[0].span));
        }
    };
    let mut all = vec![term(parser, left)?];
    all.extend(if matches!(test, Test::InDomain(_)) { vec![term(parser, inner)?] } else { terms(parser, inner)? });
    Ok(Condition { test, terms: all })
}
