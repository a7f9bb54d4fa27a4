//! Each command that a request can hold, with its help.

use crate::query::Command;

/// A command that asks a question.
pub struct Question {
    pub command: Command,
    pub name: &'static str,
    pub about: &'static str,
    /// Arguments that make a first try.
    pub example: &'static str,
}

const fn question(command: Command, name: &'static str, about: &'static str, example: &'static str) -> Question {
    Question { command, name, about, example }
}

pub static QUESTIONS: &[Question] = &[
    question(Command::Parse, "parse", "Prints a program in the book's spelling", "-l l1 --parens -e '1 + 2 * 3'"),
    question(Command::Type, "type", "Finds a program's principal type", "-l l1 --show tree -e 'fn x:int => x + 1'"),
    question(
        Command::Run,
        "run",
        "Finds a program's value and final store",
        "-l imp --store 'x=5' -e 'y := 1; while 1 <= x do (y := y * x; x := x - 1)'",
    ),
    question(Command::Steps, "steps", "Shows each small step with its rules", "-l l2 -e 'l := 1 + 2; !l'"),
    question(
        Command::Graph,
        "graph",
        "Shows every configuration that a program can reach",
        "-l l2 --format dot -e 'while !l = 0 do skip'",
    ),
    question(Command::Derive, "derive", "Shows the big-step derivation", "-l hofl -e '(\\x. x + 1) 2'"),
    question(
        Command::Ask,
        "ask",
        "Tells whether a judgement holds, and finds its unknowns",
        "-l l1 -e 'x:int |- fn y:bool => x : ?T'",
    ),
    question(
        Command::Denote,
        "denote",
        "Finds a program's denotation, or its approximants",
        "-l imp --store 'x=2' --approx 3 -e 'while 1 <= x do x := x - 1'",
    ),
    question(Command::Unify, "unify", "Finds the most general unifier, rule by rule", "-e 'f(g(x), x) = f(y, a)'"),
    question(
        Command::Subst,
        "subst",
        "Substitutes a term for a variable, avoiding capture",
        "-l l1 --var x --with 'y + 1' -e 'fn y:int => x + y'",
    ),
    question(Command::Fv, "fv", "Lists a term's free variables", "-l l1 -e 'fn y:int => x + y'"),
    question(Command::Canonical, "canonical", "Tells whether a term is a canonical form", "-l hofl -e '(1 + 2, 3)'"),
    question(Command::Equiv, "equiv", "Tells whether two programs are equivalent", "-l hofl -e '1 + 1' -e 2"),
    question(
        Command::Check,
        "check",
        "Checks a written derivation or trace against the rules",
        "-l l1 -e '1 + 2 -> 3  (OP+)'",
    ),
    question(
        Command::Theorems,
        "theorems",
        "Searches for counterexamples to a language's theorems",
        "-l l1 --only progress --cases 200 --seed 1",
    ),
    question(Command::Prove, "prove", "Checks the proofs of a language's theorems", "-l imp --only determinacy"),
    question(Command::Practice, "practice", "Makes up problems, with their solutions", "-l l1 --kind steps --count 3"),
    question(Command::Rules, "rules", "Prints a language's grammar and rules", "-l imp --only whtt,whff"),
];
