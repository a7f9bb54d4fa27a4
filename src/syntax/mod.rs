//! Terms, grammars, the lexer, the parser, the printer and substitution. Knows no language.

mod binding;
pub mod computed;
mod declare;
mod error;
mod form;
mod free;
mod grammar;
mod lexer;
mod map;
mod meter;
mod normalise;
mod parser;
mod printer;
mod reading;
mod slips;
mod spellings;
mod substitute;
mod symbol;
mod table;
mod term;
mod vocabulary;

pub use declare::{Declarations, Defined, DefinitionError, Statement};
pub use error::{Parsed, Span, SyntaxError, offset, position};
pub use form::{Fixity, Form, Item};
pub use free::Free;
pub use grammar::{Grammar, MapKind, Membership, Sort, SortKind};
pub use lexer::{Kind, Mode, Token};
pub use map::Map;
pub use meter::Meter;
pub use normalise::{Normal, normalise};
pub use parser::{MapNames, Parser};
pub use printer::Printer;
pub use reading::Program;
pub use symbol::Symbol;
pub use term::{Children, Ctor, Head, Meta, Origin, SortId, Term};
