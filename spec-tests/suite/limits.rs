//! Deep and long programs work on a small stack, and each limit refuses by its name.

use rulebook::{Command, Engine, Fuel, Library, Limits, Report, Request, Status};

/// Answers on a stack of a quarter of a browser's.
fn answer(request: Request) -> Report {
    let thread = std::thread::Builder::new().stack_size(256 << 10);
    thread.spawn(move || Library::builtin().answer(&request)).unwrap().join().unwrap()
}

fn on_rules(command: Command, language: &str, program: &str) -> Request {
    let mut request = Request::new(command, language, program);
    request.engine = Some(Engine::Rules);
    request
}

#[test]
fn deep_terms_are_read_typed_run_printed_and_dropped() {
    let nested = |opener: &str, middle: &str, closer: &str| {
        format!("{}{middle}{}", opener.repeat(10_000), closer.repeat(10_000))
    };
    let cases = [
        ("l1", nested("(", "1", ")"), "1"),
        ("l1", nested("1 + (", "1", ")"), "10001"),
        ("l1", format!("let x:int = 0 in {} end", nested("let x:int = x + 1 in ", "x", " end")), "10000"),
        ("l2", nested("l := !l + 1; ", "!l", ""), "10000"),
        ("l2ref", format!("let r = new 0 in {}", nested("r := !r + 2; ", "!r", "")), "20000"),
        ("hofl", nested("(λx. ", "x + 1", ") 4"), "5"),
        ("hofl-eager", "(rec f. λn. if n then 0 else 1 + f (n - 1)) 10000".to_owned(), "10000"),
    ];
    for (language, program, value) in cases {
        let printed = answer(on_rules(Command::Parse, language, &program)).term.unwrap();
        assert_eq!(answer(on_rules(Command::Run, language, &printed)).value.as_deref(), Some(value), "{language}");
    }
}

#[test]
fn a_deep_failure_is_explained() {
    let program = format!("{}true", "1 + (".repeat(10_000)) + &")".repeat(10_000);
    let error = answer(on_rules(Command::Type, "l1", &program)).error.unwrap();
    assert_eq!(error.place.unwrap().column, 50_001);
}

#[test]
fn a_deep_derivation_is_built_and_dropped() {
    let report = answer(on_rules(Command::Derive, "imp", "while x ≤ 4999 do x := x + 1"));
    assert_eq!(report.derivation.unwrap().nodes.len(), 5_000 * 8 + 4);
}

#[test]
fn each_limit_refuses_by_its_name_and_flag() {
    type Lower = fn(&mut Limits);
    let doubling = format!("λy. {}y{}", "(λx. (x, x)) (".repeat(60), ")".repeat(60));
    let cases: [(&str, Lower, _, _, &str); 8] = [
        ("source", |limits| limits.source = 4, Command::Run, "l1", "1 + 2"),
        ("nesting", |limits| limits.nesting = 3, Command::Run, "l1", "((((1))))"),
        ("integer", |limits| limits.integer = 4096, Command::Run, "imp", "x := 2; while true do x := x * x"),
        ("output", |limits| limits.output = 10_000, Command::Type, "hofl", &doubling),
        ("output", |limits| limits.output = 10_000, Command::Steps, "l2", "while true do l := !l + 1"),
        (
            "memory",
            |limits| limits.memory = 2,
            Command::Run,
            "l1",
            "let rec f:int -> int = fn n:int => 1 + f (n + 1) in f 0",
        ),
        ("memory", |limits| limits.memory = 2, Command::Run, "l2ref", "while true do (let r = new 1 in ())"),
        ("fuel", |limits| limits.fuel = Fuel::Units(100), Command::Derive, "imp", "while true do x := x + 1"),
    ];
    for (name, lower, command, language, program) in cases {
        let mut request = on_rules(command, language, program);
        lower(&mut request.limits);
        let report = answer(request);
        let error = report.error.unwrap();
        assert_eq!((report.status, error.limit.as_deref()), (Status::Limit, Some(name)), "{program}");
        assert!(error.message.contains(&format!("-{name}")), "{}", error.message);
    }
}
