//! Each flag, the commands that take it, and what it sets.

use serde::de::{DeserializeOwned, IntoDeserializer};

use super::Invocation;
use crate::limits::Fuel;
use crate::query::Command::{self, *};

pub struct Flag {
    pub name: &'static str,
    pub takes: Takes,
    /// None listed means all.
    pub commands: &'static [Command],
    pub help: &'static str,
    pub set: fn(&mut Invocation, &str) -> Result<(), String>,
}

/// What follows a flag, and its name in the help.
pub enum Takes {
    Nothing,
    Value(&'static str),
    Required(&'static str),
    OneOf(&'static str, &'static [&'static str]),
}

pub static FLAGS: &[Flag] = &[
    Flag {
        name: "language",
        takes: Takes::Value("LANGUAGE"),
        commands: &[],
        help: "l1, l2, l2ref, imp, hofl, hofl-eager or one from --spec [default: the file's extension]",
        set: |to, value| text(&mut to.request.language, value),
    },
    Flag {
        name: "format",
        takes: Takes::OneOf("FORMAT", &["text", "json", "latex", "typst", "html", "dot", "svg"]),
        commands: &[],
        help: "How the answer is written; dot is for `graph`, and svg for `graph` and --draw",
        set: |to, value| put(&mut to.format, word(value)?),
    },
    Flag {
        name: "standalone",
        takes: Takes::Nothing,
        commands: &[],
        help: "Writes a whole LaTeX, Typst or HTML document",
        set: |to, _| put(&mut to.standalone, true),
    },
    Flag {
        name: "as",
        takes: Takes::Value("SORT"),
        commands: &[Parse, Type, Run, Steps, Graph, Derive, Denote, Subst, Fv, Canonical, Equiv],
        help: "Reads the program as the sort with this metavariable, such as IMP's a or b",
        set: |to, value| text(&mut to.request.sort, value),
    },
    Flag {
        name: "parens",
        takes: Takes::Nothing,
        commands: &[Parse, Subst],
        help: "Shows all grouping",
        set: |to, _| put(&mut to.request.parens, true),
    },
    Flag {
        name: "draw",
        takes: Takes::Nothing,
        commands: &[Parse, Subst, Fv, Run, Steps, Derive],
        help: "Draws the term's tree, or the store as cells and pointers",
        set: |to, _| put(&mut to.request.draw, true),
    },
    Flag {
        name: "env",
        takes: Takes::Value("TYPES"),
        commands: &[Type, Check, Ask],
        help: "The types of free variables, such as 'x:int, f:int -> int'",
        set: |to, value| text(&mut to.request.env, value),
    },
    Flag {
        name: "is",
        takes: Takes::Value("TYPE"),
        commands: &[Type],
        help: "Checks the program against this type",
        set: |to, value| text(&mut to.request.is, value),
    },
    Flag {
        name: "store",
        takes: Takes::Value("STORE"),
        commands: &[Type, Run, Steps, Graph, Derive, Denote, Equiv, Check, Ask, Theorems],
        help: "The initial store, such as 'x=1, y=-2'",
        set: |to, value| text(&mut to.request.store, value),
    },
    Flag {
        name: "input",
        takes: Takes::Value("INTEGERS"),
        commands: &[Run, Steps, Graph, Derive, Equiv, Check, Ask],
        help: "What `read ()` consumes, such as '5 3'",
        set: |to, value| text(&mut to.request.input, value),
    },
    Flag {
        name: "unchecked",
        takes: Takes::Nothing,
        commands: &[Run, Steps, Graph, Derive, Denote, Equiv, Check],
        help: "Evaluates without checking types first",
        set: |to, _| put(&mut to.request.unchecked, true),
    },
    Flag {
        name: "all",
        takes: Takes::Nothing,
        commands: &[Run, Ask],
        help: "Finds every outcome or answer, and not only the first",
        set: |to, _| put(&mut to.request.all, true),
    },
    Flag {
        name: "count",
        takes: Takes::Nothing,
        commands: &[Graph],
        help: "Counts the states and transitions, and does not list them",
        set: |to, _| put(&mut to.request.count, true),
    },
    Flag {
        name: "by",
        takes: Takes::OneOf("RELATION", &["strong", "weak", "trace"]),
        commands: &[Equiv],
        help: "How programs with labelled steps are compared [default: strong]",
        set: |to, value| put(&mut to.request.by, Some(word(value)?)),
    },
    Flag {
        name: "rounds",
        takes: Takes::Nothing,
        commands: &[Equiv],
        help: "Tabulates the classes of states after each round of the test for bisimilarity",
        set: |to, _| put(&mut to.request.rounds, true),
    },
    Flag {
        name: "show",
        takes: Takes::OneOf("LAYOUT", &["tree", "outline", "list", "goals", "equations"]),
        commands: &[Type, Steps, Derive, Canonical, Ask, Practice, Prove],
        help: "Shows the derivation, laid out this way",
        set: |to, value| put(&mut to.request.show, Some(word(value)?)),
    },
    Flag {
        name: "engine",
        takes: Takes::OneOf("ENGINE", &["rules", "fast"]),
        commands: &[Run, Denote],
        help: "The book's rules, or the hand-written interpreter [default: fast, where there is one]",
        set: |to, value| put(&mut to.request.engine, Some(word(value)?)),
    },
    Flag {
        name: "approx",
        takes: Takes::Value("N"),
        commands: &[Denote],
        help: "Reads each outermost loop or `rec` as its Nth approximant, or applies clauses N times",
        set: |to, value| put(&mut to.request.approx, Some(number(value)?)),
    },
    Flag {
        name: "table",
        takes: Takes::Value("RANGES"),
        commands: &[Denote],
        help: "Tabulates the approximants over these stores or arguments, such as 'x=0..4'",
        set: |to, value| text(&mut to.request.table, value),
    },
    Flag {
        name: "vars",
        takes: Takes::Value("NAMES"),
        commands: &[Unify, Parse, Run, Derive, Denote],
        help: "The names that are variables in equations or clauses, such as 'a, b'",
        set: |to, value| text(&mut to.request.vars, value),
    },
    Flag {
        name: "var",
        takes: Takes::Required("NAME"),
        commands: &[Subst],
        help: "The variable to replace",
        set: |to, value| text(&mut to.request.var, value),
    },
    Flag {
        name: "with",
        takes: Takes::Required("TERM"),
        commands: &[Subst],
        help: "The term to put in its place",
        set: |to, value| text(&mut to.request.with, value),
    },
    Flag {
        name: "only",
        takes: Takes::Value("NAMES"),
        commands: &[Theorems, Prove, Rules],
        help: "Keeps only these, separated by commas",
        set: |to, value| {
            to.request.only.extend(value.split(',').map(|name| name.trim().to_owned()));
            Ok(())
        },
    },
    Flag {
        name: "kind",
        takes: Takes::OneOf(
            "COMMAND",
            &["parse", "fv", "subst", "type", "canonical", "run", "steps", "derive", "denote", "check", "unify"],
        ),
        commands: &[Practice],
        help: "The command that the problems are for [default: run]",
        set: |to, value| put(&mut to.request.kind, Some(word(value)?)),
    },
    Flag {
        name: "count",
        takes: Takes::Value("N"),
        commands: &[Practice],
        help: "How many problems are made [default: 5]",
        set: |to, value| put(&mut to.request.problems, Some(number(value)?)),
    },
    Flag {
        name: "on",
        takes: Takes::Value("PROGRAM"),
        commands: &[Theorems],
        help: "Tries this program as a counterexample, in place of a search",
        set: |to, value| text(&mut to.request.on, value),
    },
    Flag {
        name: "seed",
        takes: Takes::Value("N"),
        commands: &[Theorems, Equiv, Practice],
        help: "The seed of the random search",
        set: |to, value| put(&mut to.request.seed, Some(number(value)?)),
    },
    Flag {
        name: "cases",
        takes: Takes::Value("N"),
        commands: &[Theorems, Equiv],
        help: "How many cases the search tries",
        set: |to, value| put(&mut to.request.cases, Some(number(value)?)),
    },
    Flag {
        name: "fuel",
        takes: Takes::Value("N|none"),
        commands: &[],
        help: "The budget of work [default: a few seconds' worth]",
        set: |to, value| {
            put(&mut to.request.limits.fuel, if value == "none" { Fuel::None } else { Fuel::Units(number(value)?) })
        },
    },
    Flag {
        name: "max-source",
        takes: Takes::Value("BYTES"),
        commands: &[],
        help: "The length of a program or chapter",
        set: |to, value| size(&mut to.request.limits.source, value),
    },
    Flag {
        name: "max-nesting",
        takes: Takes::Value("LEVELS"),
        commands: &[],
        help: "How deeply a program may nest",
        set: |to, value| size(&mut to.request.limits.nesting, value),
    },
    Flag {
        name: "max-integer",
        takes: Takes::Value("BITS"),
        commands: &[],
        help: "The size of an integer",
        set: |to, value| size(&mut to.request.limits.integer, value),
    },
    Flag {
        name: "max-output",
        takes: Takes::Value("BYTES"),
        commands: &[],
        help: "The length of the answer",
        set: |to, value| size(&mut to.request.limits.output, value),
    },
    Flag {
        name: "max-memory",
        takes: Takes::Value("MIB"),
        commands: &[],
        help: "The memory of a run",
        set: |to, value| size(&mut to.request.limits.memory, value),
    },
];

fn put<T>(field: &mut T, value: T) -> Result<(), String> {
    *field = value;
    Ok(())
}

/// A value may come from a file, as in `--store "$(cat store.txt)"`, with that file's byte-order mark.
fn text(field: &mut Option<String>, value: &str) -> Result<(), String> {
    put(field, Some(value.trim_start_matches('\u{feff}').to_owned()))
}

/// The variant that JSON calls `value`.
fn word<T: DeserializeOwned>(value: &str) -> Result<T, String> {
    T::deserialize(value.into_deserializer()).map_err(|error: serde::de::value::Error| error.to_string())
}

fn number(value: &str) -> Result<u64, String> {
    value.replace('_', "").parse().map_err(|_| "write a whole number from 0 to 2^64 - 1, such as 1_000_000".to_owned())
}

/// `none` leaves room for the sums and shifts that are made of a limit.
fn size(field: &mut usize, value: &str) -> Result<(), String> {
    let most = usize::MAX >> 8;
    put(field, if value == "none" { most } else { usize::try_from(number(value)?).unwrap_or(most).min(most) })
}
