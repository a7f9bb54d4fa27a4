//! Terms, grammars, the lexer, the parser, the printer and substitution. Knows no language.

mod binding;
mod brackets;
mod comments;
pub mod computed;
mod context;
mod declare;
mod dividers;
mod error;
mod form;
#[cfg(test)]
mod forms_tests;
mod free;
mod function;
mod grammar;
mod index;
pub mod latex;
mod lexer;
mod map;
mod meter;
mod normalise;
mod operators;
mod parser;
mod printer;
mod reading;
mod renaming;
mod sequence;
mod slips;
mod spaces;
mod spellings;
mod strangers;
mod substitute;
mod symbol;
mod table;
mod term;
#[cfg(test)]
mod tests;
mod vocabulary;

pub use comments::DoubtfulComment;
pub use declare::{Declarations, Defined, DefinitionError, Statement};
pub use error::{Parsed, Span, SyntaxError, offset, position};
pub use form::{Fixity, Form, Item};
pub use free::Free;
pub use function::Function;
pub use grammar::{Grammar, MapKind, Membership, Sort, SortKind};
pub use lexer::{Kind, Mode, Token};
pub use map::Map;
pub use meter::Meter;
pub use normalise::{Normal, normalise};
pub use parser::{MapNames, Parser};
pub use printer::Printer;
pub use reading::Program;
pub use sequence::Sequence;
pub use strangers::Stranger;
pub use symbol::Symbol;
pub use term::{Children, Ctor, Head, Meta, Origin, SortId, Term, mix};
pub use vocabulary::spellings_of;
