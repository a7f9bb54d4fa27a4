//! Type inference in `l1-infer` and `l1-poly`, compared with OCaml's on generated programs.

use std::fmt::Write;

use fastrand::Rng;
use regex::Regex;
use rulebook::{Command, Layout, Library, Request, Status};

use crate::support::{Outcome, Scratch};

/// One program in three spellings.
#[derive(Clone, Default)]
struct Program {
    l1: String,
    /// In OCaml, whose `let` generalises.
    polymorphic: String,
    /// In OCaml, with each `let` made an application.
    monomorphic: String,
}

/// How L1, and then OCaml, write each form. `A`, `B` and `C` are its parts.
const FORMS: [(&str, &str); 16] = [
    ("A B", "A B"),
    ("A B", "A B"),
    ("A B", "A B"),
    ("A, B", "A, B"),
    ("A, B", "A, B"),
    ("A :: B", "A :: B"),
    ("A + B", "A + B"),
    ("A < B", "(A : int) < B"),
    ("not A or B", "not A || B"),
    ("fst A", "fst A"),
    ("snd A", "snd A"),
    ("hd A", "List.hd A"),
    ("tl A", "List.tl A"),
    ("isempty A", "A = []"),
    ("if A then B else C", "if A then B else C"),
    ("try A with B", "try A with _ -> B"),
];

const COUNT: u32 = 3000;
const CONSTANTS: [(&str, &str); 4] = [("1", "1"), ("true", "true"), ("nil", "[]"), ("raise", "raise Exit")];
const NAMES: [&str; 4] = ["x", "y", "f", "g"];

fn filled(forms: [&str; 3], parts: &[Program]) -> Program {
    let fill = |form: &str, text: fn(&Program) -> &str| {
        let part = |letter: char| "ABC".find(letter).map_or(letter.to_string(), |at| text(&parts[at]).to_owned());
        format!("({})", form.chars().map(part).collect::<String>())
    };
    Program {
        l1: fill(forms[0], |part| &part.l1),
        polymorphic: fill(forms[1], |part| &part.polymorphic),
        monomorphic: fill(forms[2], |part| &part.monomorphic),
    }
}

/// A closed program in which every `let` names a function, so that OCaml's value restriction has no say.
fn program(random: &mut Rng, depth: u32, scope: &[&'static str]) -> Program {
    let (f, x) = (NAMES[random.usize(2..NAMES.len())], NAMES[random.usize(..NAMES.len())]);
    let kind = random.u32(..16);
    let mut part = |bound: &[&'static str]| program(random, depth - 1, &[scope, bound].concat());
    match kind {
        _ if depth == 0 || kind < 2 && depth < 4 => match scope.last() {
            Some(&name) if random.bool() => filled([name; 3], &[]),
            Some(_) if random.u32(..3) > 0 => filled([scope[random.usize(..scope.len())]; 3], &[]),
            _ => {
                let (l1, ocaml) = CONSTANTS[random.usize(..CONSTANTS.len())];
                filled([l1, ocaml, ocaml], &[])
            }
        },
        ..5 => {
            let ocaml = format!("fun {x} -> A");
            filled([&format!("fn {x} => A"), &ocaml, &ocaml], &[part(&[x])])
        }
        5..8 => {
            let forms = [
                format!("let {f} = fn {x} => A in B"),
                format!("let {f} = fun {x} -> A in B"),
                format!("(fun {f} -> B) (fun {x} -> A)"),
            ];
            filled(forms.each_ref().map(String::as_str), &[part(&[x]), part(&[f])])
        }
        8 => {
            let forms = [
                format!("let rec {f} = fn {x} => A in B"),
                format!("let rec {f} = fun {x} -> A in B"),
                format!("(fun {f} -> B) (let rec {f} = fun {x} -> A in {f})"),
            ];
            filled(forms.each_ref().map(String::as_str), &[part(&[f, x]), part(&[f])])
        }
        _ => {
            let parts = [part(&[]), part(&[]), part(&[])];
            let (l1, ocaml) = FORMS[random.usize(..FORMS.len())];
            filled([l1, ocaml, ocaml], &parts)
        }
    }
}

/// A program that uses one function twice, as chance alone seldom does.
fn two_uses(random: &mut Rng) -> Program {
    let forms = [
        "fn y => let f = fn x => A in (f B, f C)",
        "fun y -> let f = fun x -> A in (f B, f C)",
        "fun y -> (fun f -> (f B, f C)) (fun x -> A)",
    ];
    filled(forms, &[program(random, 2, &["y", "x"]), program(random, 1, &[]), program(random, 1, &["y", "f"])])
}

/// The type with its variables numbered in order. Both sides print the same parentheses.
fn canonical(text: &str, variable: &Regex) -> String {
    let mut names: Vec<String> = Vec::new();
    let number = |found: &regex::Captures| {
        if !names.iter().any(|name| *name == found[0]) {
            names.push(found[0].to_owned());
        }
        format!("#{}", names.iter().position(|name| *name == found[0]).unwrap())
    };
    variable.replace_all(&text.replace('→', "->"), number).into_owned()
}

/// The type of each program, if it has one.
fn ocaml_types<'p>(programs: impl Iterator<Item = &'p String>, variable: &Regex) -> Vec<Option<String>> {
    let (scratch, mut script, mut types) = (Scratch::default(), "Format.set_margin 100000;;\n".to_owned(), Vec::new());
    for program in programs {
        writeln!(script, "let p{} () = {program};;", types.len()).unwrap();
        types.push(None);
    }
    let input = std::fs::File::open(scratch.write("programs.ml", script)).unwrap();
    let outcome = Outcome::of(std::process::Command::new("ocaml").args(["-noprompt", "-w", "-a"]).stdin(input));
    assert!(!outcome.stdout.contains("Syntax error") && !outcome.stdout.contains("Unbound"));
    for found in Regex::new(r"val p(\d+) :\s+unit ->\s+([^=]*?)\s+=\s+<fun>").unwrap().captures_iter(&outcome.stdout) {
        let text = found[2].split_whitespace().collect::<Vec<_>>().join(" ");
        types[found[1].parse::<usize>().unwrap()] = Some(canonical(&text, variable));
    }
    types
}

#[test]
#[ignore = "needs ocaml; .ci/ocaml runs it"]
fn ocaml_agrees() {
    let (library, variable) = (Library::builtin(), Regex::new(r"'\w+|T\d+").unwrap());
    let mut random = Rng::with_seed(13);
    let programs: Vec<Program> = (0..COUNT)
        .map(|index| if index % 2 == 0 { two_uses(&mut random) } else { program(&mut random, 3 + index % 3, &[]) })
        .collect();
    let monomorphic = ocaml_types(programs.iter().map(|program| &program.monomorphic), &variable);
    let polymorphic = ocaml_types(programs.iter().map(|program| &program.polymorphic), &variable);
    for (language, types) in [("l1-infer", &monomorphic), ("l1-poly", &polymorphic)] {
        for (program, expected) in programs.iter().zip(types) {
            let mut request = Request::new(Command::Type, language, &program.l1);
            request.show = Some(Layout::Equations);
            let report = library.answer(&request);
            // The equations are shown only if they agree with the typing rules. A `let` that fails leaves none.
            assert!(report.unification.is_some() || language == "l1-poly" && expected.is_none(), "{}", program.l1);
            let status = if expected.is_some() { Status::Ok } else { Status::TypeError };
            let found = report.ty.map(|text| canonical(&text, &variable));
            assert_eq!((report.status, &found), (status, expected), "{language}: {}", program.l1);
        }
    }
    let typable = polymorphic.iter().flatten().count();
    let differing = polymorphic.iter().zip(&monomorphic).filter(|(one, other)| one != other).count();
    println!("{typable} of {COUNT} programs have a type, and generalising changes the answer for {differing}");
    assert!((500..2500).contains(&typable) && differing >= 100);
}
