//! Large programs that must work, and runaway ones that must end.

use dashu_int::UBig;

use crate::measure::{Bench, Measure, Text, count, heading, time, warn_unless};
use crate::scaling::STATEMENTS;

const ENGINES: [&str; 2] = ["fast", "rules"];

fn cost(measure: &Measure) -> String {
    format!("{} | {:.0}", time(measure.seconds), measure.mebibytes)
}

pub fn large(bench: &mut Bench) {
    heading("Large programs, with `--fuel none`", &["Program", "Language", "Engine", "Answer", "Time", "MiB"]);
    let mut case = |name: &str, language, engines: &[&str], text: &Text, location, right: &str| {
        for engine in engines {
            let program = bench.program(text);
            let measure = bench.best(&["run", "--fuel", "none", "--engine", engine, "-l", language, &program]);
            bench.expect(&format!("{name} in {language} on {engine}"), measure.answer.result(location), right);
            println!("| {name} | `{language}` | {engine} | {} | {} |", measure.answer.outcome(), cost(&measure));
        }
    };
    for (language, statement, location) in STATEMENTS {
        case("100,000 statements", language, &ENGINES, &[(statement, 100_000), ("skip", 1)], Some(location), "100000");
    }
    for language in ["l1", "hofl"] {
        let text = [("(1 + ", 10_000), ("0", 1), (")", 10_000)];
        case("10,000 nested parentheses", language, &ENGINES, &text, None, "10000");
    }
    let lets = [("let x:int = 0 in ", 1), ("let x:int = x + 1 in ", 10_000), ("x", 1), (" end", 10_001)];
    case("10,000 nested `let`s", "l1", &ENGINES, &lets, None, "10000");
    for (engine, depth) in [("fast", 1_000_000), ("rules", 100_000)] {
        let name = format!("Recursion {} deep", count(depth));
        let l1 = format!("let rec f:int -> int = (fn n:int => if n = 0 then 0 else 1 + f (n - 1)) in f {depth} end");
        let hofl = format!(r"(rec f. \n. if n then 0 else 1 + f (n - 1)) {depth}");
        for (language, text) in [("l1", &l1), ("hofl-eager", &hofl), ("hofl", &hofl)] {
            case(&name, language, &[engine], &[(text, 1)], None, &depth.to_string());
        }
    }
    let factorial = (1..=5000u32).map(UBig::from).product::<UBig>().to_string();
    let l1 = "let rec f:int -> int = (fn n:int => if n = 0 then 1 else n * f (n - 1)) in f 5000 end";
    case("The factorial of 5,000", "l1", &ENGINES, &[(l1, 1)], None, &factorial);
    let imp = "x := 5000; y := 1; while 1 <= x do (y := y * x; x := x - 1)";
    case("The factorial of 5,000", "imp", &ENGINES, &[(imp, 1)], Some("y"), &factorial);
}

/// A language whose only rule asks a larger question each time, and one whose texts can be read in many ways.
const ENDLESS_RULE: &str = "\
```syntax endless extends imp
c ::= ... | spin c    prefix 20
```

```rules endless
⟨spin (spin c), σ⟩ → σ'
----------------------- (spin)
⟨spin c, σ⟩ → σ'
```

```syntax ambiguous
e ::= a | [e] | [e1 ! e2] | if e1 then e2 | if e1 then e2 else e3 | f s | e1 e2
s ::= e ; | e ; s | e1 e2 ?
program e
```
";

pub fn runaway(bench: &mut Bench) {
    let columns = ["Program", "Command", "Answer", "Time", "MiB"];
    heading("Runaway programs, with default settings", &columns);
    let chapter = bench.file("endless.md", [(ENDLESS_RULE, 1)]);
    let mut case = |name: &str, command: &str, pieces: &[(&[u8], usize)]| {
        let program = bench.file("program", pieces.iter().copied());
        let words = command.split(' ').map(|word| if word == "endless.md" { &chapter } else { word });
        let measure = bench.best(&words.chain([&*program]).collect::<Vec<_>>());
        let is_tame = measure.seconds <= 10.0 && measure.mebibytes <= 1024.0 && measure.answer.status != "crash";
        println!("| {name} | `{command}` | {} | {} |", measure.answer.outcome(), cost(&measure));
        warn_unless(is_tame, &format!("{name}: `{command}` gives no answer within 10 s and 1 GiB"));
    };
    for command in ["run -l l2", "unify"] {
        case("A million open parentheses", command, &[(b"(", 1_000_000)]);
    }
    for (name, language, text) in [
        ("An endless count", "l2", "while true do l := !l + 1"),
        ("Endless squaring", "imp", "x := 2; while true do x := x * x"),
        ("Endless recursion", "l1", "let rec f:int -> int = (fn n:int => 1 + f (n + 1)) in f 0 end"),
        ("Endless recursion", "hofl", r"(rec f. \n. 1 + f (n + 1)) 0"),
        ("Endless allocation", "l2ref", "while true do (let r:ref int = new 0 in ())"),
        ("An endless chain of thunks", "hofl", r"(rec f. \p. f (fst p, snd p)) (0, 0) + 0"),
    ] {
        for engine in ENGINES {
            case(name, &format!("run -l {language} --engine {engine}"), &[(text.as_bytes(), 1)]);
        }
    }
    case("An endless count", "denote -l imp", &[(b"while true do x := x + 1", 1)]);
    case("A type of exponential size", "type -l hofl", &[(br"(\x. (x, x)) (", 100), (b"0", 1), (b")", 100)]);
    let doubling: String = (0..100).map(|n| format!("x{} = f(x{n}, x{n})\n", n + 1)).collect();
    case("A unifier of exponential size", "unify", &[(doubling.as_bytes(), 1)]);
    case("Ten million turns", "derive -l imp", &[(b"x := 10000000; while 1 <= x do x := x - 1", 1)]);
    case("A 100 MB file", "run -l imp", &[(b"x := 1234;", 10_000_000)]);
    let bytes: Vec<u8> = (0..=u8::MAX).collect();
    case("A binary file", "run -l imp", &[(&bytes, 4096)]);
    case("A rule that calls itself for ever", "run -l endless --spec endless.md", &[(b"spin skip", 1)]);
    case("An infinite graph", "graph --count -l ccs", &[(b"rec x. a.(x | b.nil)", 1)]);
    case("Endless transitions", "graph --count -l ccs", &[(b"rec x. x | a.nil", 1)]);
    case("Endless answers", "ask --all -l nat", &[(b"?a plus ?b is ?c", 1)]);
    case("Left recursion over an infinite sort", "ask -l nat", &[(b"S(Z) is less than Z", 1)]);
    case("Subsumption, on an ill-typed program", "type -l l3-decl", &[(b"(fn x:int => x) true", 1)]);
    case("Endless formulas to invent", "ask -l deduction", &[("⊢ p ∨ (p → ⊥)".as_bytes(), 1)]);
    let ambiguous: [(&[u8], usize); 4] = [(b"if a then f a ", 5000), (b"a ; ", 5000), (b"else a ", 2500), (b"]", 1)];
    case("An ambiguous grammar on a long text", "parse -l ambiguous --spec endless.md", &ambiguous);
}
