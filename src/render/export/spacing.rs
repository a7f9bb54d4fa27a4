//! Leaves out the spaces that mathematical typesetting makes by itself.

use super::symbols::is_spaced;
use crate::render::pieces::Piece;

/// Whether a piece is a relation or an operator, such as `+` or `<:`.
pub fn is_infix(piece: &Piece) -> bool {
    matches!(piece, Piece::Symbol(symbol) if symbol.contains(is_spaced))
}

/// After this, only an infix symbol has several characters.
pub fn spaced(pieces: Vec<Piece<'_>>) -> Vec<Piece<'_>> {
    let is_space = |piece: &Piece| matches!(piece, Piece::Space(_));
    let mut kept: Vec<Piece> = Vec::new();
    for piece in pieces {
        if is_infix(&piece) {
            kept.pop_if(|last| is_space(last));
        }
        let has_room = |last: &Piece| is_infix(last) || is_space(last) || *last == Piece::Symbol(",");
        match piece {
            Piece::Space(_) if kept.last().is_none_or(has_room) => {}
            Piece::Symbol("...") => kept.push(Piece::Symbol("…")),
            Piece::Symbol(symbol) if !is_infix(&piece) => {
                kept.extend(symbol.split_inclusive(|_| true).map(Piece::Symbol))
            }
            _ => kept.push(piece),
        }
    }
    kept.pop_if(|last| is_space(last));
    kept
}
