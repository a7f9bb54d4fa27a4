//! Grammars are read as they are written, and what is printed reads back.

mod grammars;
mod sequences;

use super::{Declarations, Defined, Grammar, Mode, Parser, Statement, Term, normalise};
use crate::limits::Limits;

/// The grammar of these statements, one a line.
fn declare(text: &str) -> Defined<Grammar> {
    let statement = |(line, text): (usize, &str)| Statement { file: "".into(), line, text: normalise(text.trim()) };
    let statements: Vec<Statement> = text.lines().enumerate().map(statement).collect();
    Declarations::read(&statements)?.finish(&[], &[])
}

fn grammar(text: &str) -> Grammar {
    declare(text).unwrap_or_else(|error| panic!("{text}\nis refused: {}", error.message))
}

fn refusal(text: &str) -> String {
    declare(text).err().unwrap_or_else(|| panic!("{text}\nloads")).message
}

fn read(grammar: &Grammar, text: &str) -> Result<Term, String> {
    let program = grammar.read_program(text, grammar.program.expect("a sort of programs"), Limits::default());
    program.map(|program| program.term).map_err(|error| error.message)
}

fn program(grammar: &Grammar, text: &str) -> Term {
    read(grammar, text).unwrap_or_else(|message| panic!("`{text}`: {message}"))
}

/// Reads a rule's pattern of the sort of programs.
fn pattern(grammar: &Grammar, text: &str) -> Result<Term, String> {
    let tokens = grammar.tokens(text, Mode::Rule).map_err(|error| error.message)?;
    let mut parser = Parser::new(grammar, text, &tokens, Mode::Rule);
    parser.whole_term(grammar.program.expect("a sort of programs")).map_err(|error| error.message)
}

/// Each program prints as it is written here.
fn assert_prints(grammar: &Grammar, programs: &[&str]) {
    for text in programs {
        assert_eq!(grammar.print(&program(grammar, text)), *text);
    }
}
