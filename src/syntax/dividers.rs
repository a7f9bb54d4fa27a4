//! Finds where a part ends when the token after it could also continue it, as the last arrow of `fun f:int → int → f`.

use super::form::Item;
use super::{Grammar, Kind, Mode, Parser, SortId, Symbol, Token};

/// A token that may stand for the last token of a form.
#[derive(Clone, Debug)]
pub struct Divider {
    pub token: Symbol,
    /// What stands before the part. Each hole is one name.
    pub opening: Vec<Item>,
    pub part: SortId,
    /// The form's own token after the part.
    pub own: Symbol,
}

impl Grammar {
    /// The tokens, with the form's own in place of each divider. There are none if no divider is found.
    pub(super) fn divided(&self, text: &str, tokens: &[Token]) -> Option<Vec<Token>> {
        let mut divided = None;
        for divider in &self.spellings.dividers {
            for at in 0..tokens.len() {
                if let Some(place) = self.divider_after(divider, text, &tokens[at..]) {
                    let own = Kind::Key(self.vocabulary.key(divider.own));
                    divided.get_or_insert_with(|| tokens.to_vec())[at + place].kind = own;
                }
            }
        }
        divided
    }

    /// If the tokens open the form, reads the part as far as it goes, and finds the last divider on the way.
    fn divider_after(&self, divider: &Divider, text: &str, tokens: &[Token]) -> Option<usize> {
        let is = |token: &Token, wanted: Symbol| token.key() == Some(self.vocabulary.key(wanted));
        let fits = |(item, token): (&Item, &Token)| match item {
            Item::Token(own) => is(token, *own),
            Item::Hole(..) => matches!(token.kind, Kind::Word(_)),
        };
        let start = divider.opening.len();
        if tokens.len() <= start || !divider.opening.iter().zip(tokens).all(fits) {
            return None;
        }
        let mut parser = Parser::new(self, text, &tokens[start..], Mode::Program);
        let reached = match parser.term(divider.part) {
            Ok(_) if is(&parser.peek(), divider.own) => return None,
            Ok(_) => parser.peek().span.start,
            Err(error) => error.reached,
        };
        let (mut depth, mut last) = (0, None);
        for (at, token) in tokens.iter().enumerate().skip(start).take_while(|(_, token)| token.span.start < reached) {
            depth += self.spellings.depth_change(token);
            if depth == 0 && is(token, divider.token) {
                last = Some(at);
            }
        }
        last
    }
}
