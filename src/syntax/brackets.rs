//! Pairs the square brackets of a rule, in which `[[` may be `⟦` or, as in `E[[x ↦ v]e]`, two brackets.

use super::{Kind, Span, Symbol, Token};

/// Whether each `[` and `⟦` is closed by its own kind.
fn are_nested(tokens: &[Token]) -> bool {
    let mut open = Vec::new();
    for key in tokens.iter().filter_map(Token::key) {
        match key.as_str() {
            "[" => open.push("]"),
            "⟦" => open.push("⟧"),
            closer @ ("]" | "⟧") if open.pop() != Some(closer) => return false,
            _ => {}
        }
    }
    open.is_empty()
}

/// The tokens, with `[[` and `]]` as one token only where two brackets open together and close together.
pub fn paired(tokens: Vec<Token>, text: &str) -> Vec<Token> {
    let is_empty_pair = |pair: &[Token]| pair[0].is("⟦") && pair[1].is("⟧");
    if !text.contains("[[") && !text.contains("]]") || are_nested(&tokens) && !tokens.windows(2).any(is_empty_pair) {
        return tokens;
    }
    let mut singles: Vec<Token> = Vec::new();
    for token in &tokens {
        match token.span.of(text) {
            double @ ("[[" | "]]") => {
                let (kind, start) = (Kind::Key(Symbol::new(&double[..1])), token.span.start);
                let half = |start| Token { kind, span: Span { start, end: start + 1 }, ..*token };
                singles.extend([half(start), Token { column: token.column.saturating_add(1), ..half(start + 1) }]);
            }
            _ => singles.push(*token),
        }
    }
    if !are_nested(&singles) {
        return tokens;
    }
    let (mut open, mut dropped) = (Vec::new(), vec![false; singles.len()]);
    // The pair that closed last, unless it is empty or is part of a double one.
    let mut inner: Option<(usize, usize)> = None;
    for at in 0..singles.len() {
        if singles[at].is("[") {
            open.push(at);
        } else if singles[at].is("]")
            && let Some(opener) = open.pop()
        {
            let touches = |at: usize| singles[at].span.end == singles[at + 1].span.start;
            if inner == Some((opener + 1, at - 1)) && touches(opener) && touches(at - 1) {
                for (at, sign) in [(opener, "⟦"), (at - 1, "⟧")] {
                    singles[at].kind = Kind::Key(Symbol::new(sign));
                    singles[at].span.end += 1;
                    dropped[at + 1] = true;
                }
                inner = None;
            } else {
                inner = (at > opener + 1).then_some((opener, at));
            }
        }
    }
    singles.into_iter().zip(dropped).filter(|(_, is_dropped)| !is_dropped).map(|(token, _)| token).collect()
}
