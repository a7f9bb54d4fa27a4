//! Terms, grammars, the lexer, the parser, the printer and substitution. Knows no language.

mod free;
mod map;
mod symbol;
mod term;

pub use free::Free;
pub use map::Map;
pub use symbol::Symbol;
pub use term::{Children, Ctor, Head, Meta, Node, Origin, SortId, Term};
