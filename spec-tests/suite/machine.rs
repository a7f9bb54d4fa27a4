//! `run` compiles the rules, and `steps` searches them. Both must end in the same configuration.

use rulebook::{Command, Engine, Library, Report, Request, Status};

fn answer(library: &Library, command: Command, language: &str, program: &str, fuel: u64) -> Report {
    let mut request = Request::new(command, language, program);
    (request.engine, request.unchecked) = (Some(Engine::Rules), true);
    request.limits.fuel = rulebook::Fuel::Units(fuel);
    library.answer(&request)
}

fn both(library: &Library, language: &str, program: &str) -> Report {
    let [run, steps] = [Command::Run, Command::Steps].map(|own| answer(library, own, language, program, 5_000_000));
    assert_ne!(run.status, Status::Limit, "{program}");
    assert_eq!((run.status, &run.value, &run.store), (steps.status, &steps.value, &steps.store), "{program}");
    run
}

const TUPLES: &str = "
```syntax tuples
n ::= <integer>
l ::= <name>
e ::= n | !l | [e1, …, ek] | {e1, …, ek} | first e
  | l := e     right 20
  | e1 + e2    left 60
  | e1 & e2    left 10
v, w ⊂ e ::= n | [v1, …, vk] | {v1, …, vk}
σ ::= <store l ↦ n>
program e
judgement step: ⟨e, σ⟩ → ⟨e', σ'⟩  gives e', σ'
steps asks step until v
```
```rules tuples
⟨ej, σ⟩ → ⟨ej', σ'⟩
--- (item)
⟨[v1, …, ej, …, ek], σ⟩ → ⟨[v1, …, ej', …, ek], σ'⟩

⟨e, σ⟩ → ⟨e', σ'⟩
--- (any)
⟨{e1, …, ek, e, e1', …, em'}, σ⟩ → ⟨{e1, …, ek, e', e1', …, em'}, σ'⟩

⟨e, σ⟩ → ⟨e', σ'⟩
--- (inside)
⟨first e, σ⟩ → ⟨first e', σ'⟩

--- (first)
⟨first [v, w1, …, wk], σ⟩ → ⟨v, σ⟩

σ(l) = n
--- (read)
⟨!l, σ⟩ → ⟨n, σ⟩

--- (write)
⟨l := n, σ⟩ → ⟨n, σ[l ↦ n]⟩

⟨e, σ⟩ → ⟨e', σ'⟩
--- (stored)
⟨l := e, σ⟩ → ⟨l := e', σ'⟩

⟨e1, σ⟩ → ⟨e1', σ'⟩
--- (left)
⟨e1 + e2, σ⟩ → ⟨e1' + e2, σ'⟩

⟨e2, σ⟩ → ⟨e2', σ'⟩
--- (right)
⟨v + e2, σ⟩ → ⟨v + e2', σ'⟩

--- (add)
⟨n1 + n2, σ⟩ → ⟨⟦n1 + n2⟧, σ⟩

⟨e1, σ⟩ → ⟨e1', σ'⟩
--- (this)
⟨e1 & e2, σ⟩ → ⟨e1' & e2, σ'⟩

⟨e2, σ⟩ → ⟨e2', σ'⟩
--- (that)
⟨e1 & e2, σ⟩ → ⟨e1 & e2', σ'⟩

--- (join)
⟨v & w, σ⟩ → ⟨[v, w], σ⟩
```
";

fn tuples() -> Library {
    let mut library = Library::builtin();
    library.load("tuples.md", TUPLES).unwrap();
    library
}

fn term(random: &mut fastrand::Rng, depth: u32) -> String {
    let location = ["a", "b"][random.usize(..2)];
    let kind = if depth == 0 { random.u32(..3) } else { random.u32(..11) };
    let mut parts =
        |count: usize, sign: &str| (0..count).map(|_| term(random, depth - 1)).collect::<Vec<_>>().join(sign);
    match kind {
        0 => format!("!{location}"),
        1 | 2 => (kind + depth).to_string(),
        3 => format!("({})", parts(2, " + ")),
        4 => format!("({})", parts(2, " & ")),
        5 | 6 => format!("({location} := {})", parts(1, "")),
        7 => format!("(first [{}])", parts(2, ", ")),
        8 => format!("{{{}}}", parts(3, ", ")),
        _ => format!("[{}]", parts(3 * (kind as usize - 9), ", ")),
    }
}

#[test]
fn steps_along_sequences_are_those_that_the_search_takes() {
    let (library, mut random) = (tuples(), fastrand::Rng::with_seed(1));
    let statuses: Vec<Status> = (0..600).map(|_| both(&library, "tuples", &term(&mut random, 4)).status).collect();
    assert!(statuses.contains(&Status::Ok) && statuses.contains(&Status::Stuck));
}

#[test]
fn a_part_that_waits_for_the_store_steps_as_soon_as_it_can() {
    let report = both(&tuples(), "tuples", "{[!a], [a := 1, a := 2]}");
    assert_eq!(report.value.as_deref(), Some("{[1], [1, 2]}"));
}

#[test]
fn the_fuel_of_a_long_record_grows_with_its_length_alone() {
    let fields: Vec<String> = (0..2000).map(|n| format!("a{n} = {n} + 1")).collect();
    let report = answer(&Library::builtin(), Command::Run, "l3", &format!("{{{}}}.a7", fields.join(", ")), 400_000);
    assert_eq!(report.value.as_deref(), Some("8"));
}

/// More variables than a node keeps are in scope, some twice, and all are used at the very end.
#[test]
fn substitutions_that_are_put_off_give_the_same_terms() {
    let (library, mut random) = (Library::builtin(), fastrand::Rng::with_seed(2));
    let sum = (0..70).map(|n| format!("x{n}")).collect::<Vec<_>>().join(" + ");
    for _ in 0..24 {
        let mut program: String = (0..70).map(|n| format!("let x{n} = {n} in ")).collect();
        for _ in 0..random.usize(..12) {
            let (x, y) = (random.usize(..4), random.usize(..4));
            program += &match random.u32(..16) {
                0..4 => format!("let x{x} = x{x} + x{y} in "),
                4..7 => format!("l := !l + x{x}; "),
                7..9 => format!("let rec f (x{x}:int) : int = x{x} + x{y} in let x{y} = f 3 in "),
                9..12 => format!("let x{x} = (fn x{y}:int => x{x} * x{y}) 2 in "),
                12..14 => format!("let x{x} = if x{y} > 1 then x{x} else {sum} in "),
                14 => format!("let x{x} = 1 / x{y} in "),
                _ => format!("let x{x} = fn z:int => loose in "),
            };
        }
        let last = ["", "fn x2:int => ", "fn loose:int => ", "if x1 > 1 then 0 else "][random.usize(..4)];
        both(&library, "l2", &format!("{program}{last}{sum}"));
    }
}

#[test]
fn the_fuel_of_nested_lets_grows_with_their_number_alone() {
    let lets: String = (0..2000).map(|n| format!("let x{n} = 1 + 1 in ")).collect();
    let sum = (0..2000).map(|n| format!("x{n}")).collect::<Vec<_>>().join(" + ");
    let report = answer(&Library::builtin(), Command::Run, "l1", &(lets + &sum), 100_000);
    assert_eq!(report.value.as_deref(), Some("4000"));
}
