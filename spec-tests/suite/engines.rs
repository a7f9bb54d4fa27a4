//! The hand-written interpreters: answers worked out by hand, which the rules must give too, and their limits.

use rulebook::{Command, Engine, Fuel, Library, Report, Request, Status};

thread_local!(static LIBRARY: Library = Library::builtin());

fn run(engine: Engine, language: &str, program: &str, adjust: impl Fn(&mut Request)) -> Report {
    let mut request = Request::new(Command::Run, language, program);
    request.engine = Some(engine);
    adjust(&mut request);
    LIBRARY.with(|library| library.answer(&request))
}

/// The status, the value, the store and the output, on one line.
fn gist(report: &Report) -> String {
    let status = (report.status != Status::Ok).then(|| report.status.name().to_owned());
    let store = report.store.iter().flat_map(|store| &store.0).map(|(key, value)| format!("{key}={value}"));
    let output = report.output.iter().map(|line| format!(">{line}"));
    status.into_iter().chain(report.value.clone()).chain(store).chain(output).collect::<Vec<_>>().join(" | ")
}

fn both_give(language: &str, cases: &[(&str, &str)], adjust: impl Fn(&mut Request)) {
    for (program, by_hand) in cases {
        for engine in [Engine::Fast, Engine::Rules] {
            assert_eq!(gist(&run(engine, language, program, &adjust)), *by_hand, "{engine:?} on {program}");
        }
    }
}

#[test]
fn integers_cross_the_size_of_a_word_in_both_directions() {
    let cases = [
        ("9223372036854775807 + 1", "9223372036854775808"),
        ("let x = -9223372036854775808 in x - 1", "-9223372036854775809"),
        ("-9223372036854775808 / -1", "9223372036854775808"),
        ("-9223372036854775808 mod -1", "0"),
        ("let x = 4294967296 * 4294967296 in if x > 1 then x - x + 2 else 0", "2"),
        ("let x = 5 in x - -2147483648", "2147483653"),
        ("(-7 / 2) * 10 + (-7 mod 2)", "-31"),
        ("(-70000000000000000000 / 30000000000000000000) * 10 + (-70000000000000000001 mod 2)", "-21"),
    ];
    both_give("l1", &cases, |_| {});
}

#[test]
fn each_comparison_holds_as_a_value_and_as_a_condition() {
    for (operator, by_hand) in [("<", 100), ("<=", 110), ("=", 10), ("<>", 101), (">=", 11), (">", 1)] {
        for test in ["x OP 2", "x OP y", "not (not (x OP y))", "(x OP y) = true", "(0 - 2) OP (0 - x)", "-2 OP 0 - x"] {
            let test = test.replace("OP", operator);
            let program =
                format!("let y = 2 in let f = fn x:int => if {test} then 1 else 0 in 100 * f 1 + 10 * f 2 + f 3");
            both_give("l1", &[(&program, &by_hand.to_string())], |_| {});
        }
    }
}

#[test]
fn effects_happen_from_left_to_right() {
    let named = [
        ("!l + (l := 5; 1)", "1 | l=5"),
        ("l := (l := 2; !l) * (l := 3; !l)", "skip | l=6"),
        ("let x = !l in l := 7; x", "0 | l=7"),
        ("let f = fn x:int => (l := !l + x; !l) in !l + f 1 + f 10 + !l", "23 | l=11"),
        ("false and (l := 1; true)", "false | l=1"),
        ("l := 4; l := 1 / (!l - 4); l := 9", "runtime-error | l=4"),
    ];
    both_give("l2", &named, |_| {});
    let allocated = [
        ("let r = new 1 in (print (!r); r) := (r := read (); !r + read ())", "() | @0=8 | >1"),
        ("new (new (read ()))", "@1 | @0=5 | @1=@0"),
        ("print (read () - read ()); read ()", "runtime-error | >2"),
    ];
    both_give("l2ref", &allocated, |request| request.input = Some("5 3".into()));
}

#[test]
fn a_function_value_is_the_term_that_substitution_gives() {
    let functions = [
        ("let y = 1 + 2 in fn x:int => x + y", "fn x:int ⇒ x + 3"),
        ("(fn f:int -> int => fn x:int => f x) (fn x:int => x)", "fn x:int ⇒ (fn x:int ⇒ x) x"),
        (
            "let n = 2 in let rec f:int -> int = (fn y:int => f n) in f",
            "fn y:int ⇒ let rec f:int → int = (fn y:int ⇒ f 2) in f 2 end",
        ),
        ("let rec f:int -> int = (fn f:int => f + 1) in f 1", "2"),
    ];
    both_give("l1", &functions, |_| {});
    both_give("l2ref", &[("let r = new 0 in new (fn x:int => r := x)", "@1 | @0=0 | @1=fn x:int ⇒ @0 := x")], |_| {});
}

#[test]
fn shared_work_never_shows_in_a_canonical_form() {
    let lazy = [
        ("(λx. if x then (x, 0) else (x, x)) (1 + 2)", "(1 + 2, 1 + 2)"),
        ("rec f. λx. f x", "λx. (rec f. λx. f x) x"),
        ("(rec f. λn. if n then λy. n else f (n - 1)) 2", "λy. 2 - 1 - 1"),
        ("rec p. (1, fst(p))", "(1, fst(rec p. (1, fst(p))))"),
        ("snd(rec p. (1, fst(p) + fst(p)))", "2"),
        ("(λx. λy. x) 1 (rec z. z)", "1"),
    ];
    both_give("hofl", &lazy, |_| {});
    let eager =
        [("(λx. (x, x + 1)) (1 + 2)", "(3, 3 + 1)"), ("fst(1, rec x. x)", "1"), ("(λx. 1) (rec y. y)", "diverges")];
    both_give("hofl-eager", &eager, |_| {});
}

#[test]
fn an_imp_variable_is_listed_only_once_it_is_set() {
    let cases = [("x := y; if ¬(z = 0) ∨ w ≤ y then w := w × z - 1 else z := 1", "w=-1 | x=0"), ("skip", "")];
    both_give("imp", &cases, |_| {});
}

#[test]
fn the_rules_answer_where_a_program_is_stuck_or_diverges() {
    for (language, program, status) in [
        ("l2", "1; 2", Status::Stuck),
        ("l2", "l := 3; while true do l := 1 - !l", Status::Diverges),
        ("l1", "let rec f:int -> int = (fn y:int => f y) in f 0", Status::Diverges),
        ("imp", "while true do skip", Status::Diverges),
        ("hofl", "rec x. x + 1", Status::Diverges),
    ] {
        let [fast, rules] = [Engine::Fast, Engine::Rules].map(|engine| {
            run(engine, language, program, |request| (request.unchecked, request.limits.fuel) = (true, Fuel::None))
        });
        assert_eq!((fast.status, gist(&fast)), (status, gist(&rules)), "{program}");
    }
}

#[test]
fn depth_needs_no_stack() {
    let small_stack = std::thread::Builder::new().stack_size(512 << 10);
    let nested = format!("{}0{}", "(fn x:int => x + 1) (".repeat(3000), ")".repeat(3000));
    let checks = move || {
        for (language, program, value) in [
            ("l1", "let rec f:int -> int = (fn n:int => if n = 0 then 0 else 1 + f (n - 1)) in f 200000", "200000"),
            ("l1", &nested, "3000"),
            // A chain of closures, and one of thunks, are built and then dropped unused.
            ("hofl-eager", "(rec f. λn. λk. if n then 7 else f (n - 1) (λx. k x)) 100000 (λx. x)", "7"),
            ("hofl", "(rec f. λn. λa. if n then 7 else f (n - 1) (fst(a, 0))) 100000 0", "7"),
        ] {
            assert_eq!(gist(&run(Engine::Fast, language, program, |_| {})), value, "{program:.80}");
        }
    };
    small_stack.spawn(checks).unwrap().join().unwrap();
}

#[test]
fn a_runaway_program_ends_at_the_limit_that_it_reaches() {
    for (language, program, limit) in [
        ("l2", "while true do l := !l + 1", "fuel"),
        ("imp", "x := 2; while true do x := x * x", "integer"),
        ("l1", "let rec f:int -> int = (fn n:int => 1 + f (n + 1)) in f 0", "memory"),
        ("l2ref", "while true do (let r = new 0 in ())", "memory"),
        ("l2ref", "while true do print 1", "output"),
        ("hofl", "(rec f. λp. f (fst(p), snd(p))) (0, 0) + 0", "memory"),
        ("hofl", "(rec f. λn. λa. if n then (a, 0) else f (n - 1) (a + a)) 80 1", "output"),
    ] {
        let report = run(Engine::Fast, language, program, |Request { limits, .. }| {
            (limits.fuel, limits.memory, limits.integer, limits.output) = (Fuel::Units(1_000_000), 1, 4096, 4096);
        });
        assert_eq!(report.error.and_then(|error| error.limit).as_deref(), Some(limit), "{program}");
    }
}

#[test]
fn a_loop_by_tail_calls_takes_constant_memory() {
    for (language, program) in [
        ("l1", "let rec f (n:int) (a:int) : int = if n = 0 then a else f (n - 1) (a + n) in f 50000 0"),
        ("hofl", "(rec f. λn. λa. if n then a else f (n - 1) (a + n)) 50000 0"),
    ] {
        assert_eq!(gist(&run(Engine::Fast, language, program, |request| request.limits.memory = 1)), "1250025000");
    }
}
