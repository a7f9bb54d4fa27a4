//! `logic`: reading clauses, answering goals, and immediate consequences.

use std::collections::BTreeSet;

use fastrand::Rng;
use rulebook::{Command, Fuel, Layout, Library, Report, Request, Status};

use crate::support::{Outcome, Scratch};

const SUM: &str = "sum(0, y, y).\nsum(s(x), y, s(z)) :- sum(x, y, z).\n";

fn ask(command: Command, program: &str, adjust: impl FnOnce(&mut Request)) -> Report {
    let mut request = Request::new(command, "logic", program);
    adjust(&mut request);
    Library::default().answer(&request)
}

fn all(program: &str) -> Report {
    ask(Command::Run, program, |request| {
        request.all = true;
        request.limits.fuel = Fuel::Units(20_000);
    })
}

/// Each answer's terms, joined by commas.
fn answers(report: &Report) -> Vec<String> {
    let terms = |answer: &rulebook::report::Bindings| answer.0.iter().map(|(_, term)| term.clone()).collect::<Vec<_>>();
    report.answers.iter().flatten().map(|answer| terms(answer).join(", ")).collect()
}

#[test]
fn a_goal_has_these_answers_and_no_other() {
    for (program, expected) in [
        ("p :- p. ?- p.", &[][..]),
        ("p(X) :- q(X). q(X) :- p(X). q(a). ?- p(Y).", &["a"]),
        ("p(X) :- q(X). q(a). p(b). p(b). ?- p(Y).", &["b", "a"]),
        ("p(X) :- p(s(X)). p(s(0)). ?- p(0).", &[""]),
        ("p(X, f(X)). ?- p(Y, Y).", &[]),
        ("p(X, X). ?- p(A, B), p(B, f(_)).", &["f(_1), f(_1)"]),
        ("p(X, X). ?- p(A, B).", &["B, B"]),
        ("p(_, _). ?- p(a, b).", &[""]),
        ("p(f(_)). ?- p(_1).", &["f(_2)"]),
        ("wet :- zero. zero. ?- wet.", &[""]),
        ("Even(0). Even(s(s(x))) :- Even(x). ?- Even(s(0)).", &[]),
        ("p(a). p(a, b). ?- p(X)", &["a"]),
        ("% one\np('A b'). /* two */ q(X) ← p(X) ∧ p(X). ?- q(Y).", &["'A b'"]),
        ("tail([_ | T], T). ?- tail([a, [b], c | R], L).", &["R, [[b], c | R]"]),
    ] {
        let report = all(program);
        assert_eq!(answers(&report), expected, "{program}");
        assert_eq!(report.status, if expected.is_empty() { Status::Refuted } else { Status::Ok }, "{program}");
    }
}

#[test]
fn an_endless_search_gives_what_it_has_found_and_no_verdict() {
    let report = all("p(X) :- p(f(X)). p(X) :- n(X). n(0). n(s(X)) :- n(X). ?- p(Y).");
    assert_eq!(report.status, Status::Limit);
    assert_eq!(answers(&report)[..3], ["0", "s(0)", "s(s(0))"]);
    assert_eq!(all("p(X) :- p(s(X)). ?- p(0).").status, Status::Limit);
}

#[test]
fn a_long_derivation_needs_no_stack() {
    let number = |n: usize| format!("{}0{}", "s(".repeat(n), ")".repeat(n));
    let report = ask(Command::Run, &format!("{SUM}?- sum({}, s(0), w).", number(20_000)), |_| {});
    assert!(answers(&report) == [number(20_001)], "{:?}", report.error);
}

#[test]
fn a_derivation_too_long_to_write_is_a_limit() {
    let doubling: String = (0..80).map(|n| format!("p{} :- p{n}, p{n}.\n", n + 1)).collect();
    let program = format!("p0.\n{doubling}?- p80.");
    assert_eq!(all(&program).status, Status::Ok);
    assert_eq!(
        ask(Command::Derive, &program, |request| request.limits.fuel = Fuel::Units(50_000)).status,
        Status::Limit
    );
}

#[test]
fn a_step_renames_its_clause_apart_from_the_goal() {
    let program = format!("{SUM}?- sum(s(0), y1, z1), sum(0, 0, y1).");
    let report = ask(Command::Derive, &program, |request| request.show = Some(Layout::Goals));
    let steps = "sum(s(0), y1, z1),  sum(0, 0, y1)\n↖[z1 = s(z1')] sum(0, y1, z1'),  sum(0, 0, y1)  (sum 2)\n\
                 ↖[y1 = z1'] sum(0, 0, z1')  (sum 1)\n↖[z1' = 0] □  (sum 1)\nanswer: y1 = 0, z1 = s(0)\n";
    assert_eq!(report.to_text(), steps);
    let tree = ask(Command::Derive, &program, |_| {}).derivation.unwrap();
    let nodes: Vec<_> = tree.nodes.iter().map(|node| (&*node.conclusion, node.depth)).collect();
    let root = "sum(s(0), 0, s(0)), sum(0, 0, 0)";
    assert_eq!(nodes, [(root, 0), ("sum(s(0), 0, s(0))", 1), ("sum(0, 0, 0)", 2), ("sum(0, 0, 0)", 1)]);
}

#[test]
fn what_cannot_be_read_is_explained_at_its_place() {
    for (program, column, message) in [
        ("p(a) q(b).", 6, "expected `:-` or `.`"),
        ("p(a.", 4, "`,` or `)` in the arguments of `p`"),
        ("p([a | b, c]).", 9, "`]` after the list's tail"),
        ("p(X) :- X is 1.", 11, "no arithmetic"),
        ("p(X) :- X = a.", 11, "no `=`"),
        ("p :- q ; r.", 8, "a clause of its own"),
        ("p :- q, !.", 9, "no cut"),
        (":- table p/1.", 1, "no directives"),
        ("?- p. ?- q.", 7, "one goal"),
        ("p(x, x(a)).", 6, "a variable cannot have arguments"),
        ("p. /* q.", 4, "never closed"),
        ("𝑝(𝑎) :- ", 8, "the text ends"),
    ] {
        let fault = all(program).error.unwrap();
        assert!(fault.message.contains(message) && fault.place.as_ref().unwrap().column == column, "{fault:?}");
    }
    assert!(all(SUM).error.unwrap().message.contains("has no goal"));
}

#[test]
fn a_likely_slip_gets_a_warning() {
    assert!(all("nat(zero). ?- nat(a).").warnings[0].starts_with("1:5: `zero` is read as a variable"));
    assert_eq!(all(&format!("{SUM}?- sum(0, w).")).warnings, ["3:4: no clause is about `sum` with 2 arguments"]);
    let chosen = ask(Command::Run, "nat(zero). nat(s(n)) :- nat(n). ?- nat(a).", |it| it.vars = Some("n".to_owned()));
    assert_eq!((chosen.status, chosen.warnings.len()), (Status::Refuted, 0));
}

#[test]
fn approximants_grow_to_the_least_fixed_point() {
    let denote = |program: &str, approx| {
        ask(Command::Denote, program, |request| {
            request.approx = approx;
            request.limits.fuel = Fuel::Units(100_000);
        })
    };
    let balanced = denote("b(x, x). b(l(x), y) :- b(x, r(y)). b(x, z) :- b(x, y), b(y, z).", Some(4));
    assert_eq!(balanced.table.unwrap().rows.iter().map(|row| &*row[1]).collect::<Vec<_>>(), ["1", "2", "4", "13"]);
    for (program, approx, set) in [
        ("p. q :- p.", Some(0), "{}"),
        ("p. q :- p.", Some(1), "{p}"),
        ("p. q :- p.", Some(u64::MAX), "{p, q}"),
        ("p :- p.", None, "{}"),
        ("p(a). p(X). p(s(X)) :- p(X).", None, "{p(_1)}"),
        ("p(X, X). p(X, Y) :- p(X, X).", None, "{p(_1, _1), p(_1, _2)}"),
    ] {
        assert_eq!(denote(program, approx).value.as_deref(), Some(set), "{program}");
    }
    let endless = denote(SUM, None);
    assert!(endless.status == Status::Limit && endless.value.is_none() && endless.table.is_some());
}

#[test]
fn a_reader_s_own_logic_comes_first() {
    let scratch = Scratch::default();
    scratch.write("sum.logic", format!("{SUM}?- sum(0, 0, w)."));
    scratch.write("course/book.toml", "");
    scratch.write("course/src/a.md", "```logic\np ∧ q\n```\n\n```logik\np\n```\n");
    assert_eq!(scratch.rulebook(&["test", "course"]).code, 0);
    let inside = |arguments| Outcome::of(scratch.command(arguments).current_dir(scratch.path().join("course"))).stdout;
    assert_eq!(inside(&["run", "../sum.logic"]), "answer: w = 0\n");
    scratch.write("course/src/a.md", "```syntax logic extends l1\n```\n\n```logic\n1 + 2\n--- run\n3\n```\n");
    assert_eq!(inside(&["test"]), "1 passed, 0 failed\n");
    assert_eq!(inside(&["run", "-l", "logic", "-e", "1 + 2"]), "3\n");
}

/// Each has as many arguments as its place here, plus one.
const PREDICATES: [&str; 3] = ["p", "q", "r"];

/// Draws programs that Prolog reads too.
struct Generator {
    random: Rng,
    /// Without function symbols, and with no variable in a head alone, the theorems are finitely many.
    is_finite: bool,
}

impl Generator {
    fn term(&mut self, variables: &[&str], depth: u32) -> String {
        match self.random.usize(..10) {
            0 | 1 if depth > 0 => format!("s({})", self.term(variables, depth - 1)),
            2 if depth > 0 => format!("[{} | {}]", self.term(variables, depth - 1), self.term(variables, depth - 1)),
            0..=7 if !variables.is_empty() => variables[self.random.usize(..variables.len())].to_owned(),
            _ => ["a", "b", "c"][self.random.usize(..3)].to_owned(),
        }
    }

    fn atom(&mut self, predicate: usize, variables: &[&str]) -> String {
        let depth = if self.is_finite { 0 } else { self.random.u32(..3) };
        let arguments: Vec<_> = (0..=predicate).map(|_| self.term(variables, depth)).collect();
        format!("{}({})", PREDICATES[predicate], arguments.join(", "))
    }

    fn atoms(&mut self, most: usize, variables: &[&str]) -> String {
        let predicates: Vec<_> = (0..self.random.usize(1..=most)).map(|_| self.random.usize(..3)).collect();
        predicates.into_iter().map(|predicate| self.atom(predicate, variables)).collect::<Vec<_>>().join(", ")
    }

    fn clauses(&mut self) -> Vec<String> {
        let mut clauses = Vec::new();
        for number in 0..self.random.usize(5..12) {
            let is_fact = number < 3 || self.random.usize(..3) == 0;
            let body = if is_fact { String::new() } else { format!(" :- {}", self.atoms(3, &["X", "Y", "Z"])) };
            let may_be_free = !self.is_finite && self.random.bool();
            let variables: Vec<_> = ["X", "Y", "Z"].into_iter().filter(|it| may_be_free || body.contains(it)).collect();
            clauses.push(self.atom(number % 3, &variables) + &body);
        }
        self.random.shuffle(&mut clauses);
        clauses
    }
}

#[test]
fn the_answers_are_the_least_fixed_point() {
    let mut generator = Generator { random: Rng::with_seed(1), is_finite: true };
    let mut derived = 0;
    for _ in 0..100 {
        let program = generator.clauses().join(".\n") + ".\n";
        let mut from_goals = BTreeSet::new();
        for (name, variables) in PREDICATES.into_iter().zip(["A", "A, B", "A, B, C"]) {
            let report = ask(Command::Run, &format!("{program}?- {name}({variables})."), |it| it.all = true);
            from_goals.extend(answers(&report).iter().map(|terms| format!("{name}({terms}")));
        }
        let denotation = ask(Command::Denote, &program, |_| {});
        let set = denotation.value.unwrap();
        assert_eq!(from_goals, set[1..set.len() - 2].split("), ").map(str::to_owned).collect(), "{program}");
        derived += usize::from(denotation.table.unwrap().rows.len() > 2);
    }
    assert!(derived >= 10, "only {derived} programs have a theorem of height 3");
}

#[test]
#[ignore = "needs swipl; .ci/prolog runs it"]
fn swi_prolog_agrees() {
    const PROGRAMS: u64 = 1500;
    let mut cases = String::new();
    for seed in 0..PROGRAMS {
        let mut generator = Generator { random: Rng::with_seed(seed), is_finite: seed % 3 == 0 };
        let (clauses, goal) = (generator.clauses(), generator.atoms(2, &["A", "B", "C"]));
        let program = format!("{}.\n?- {goal}.", clauses.join(".\n"));
        let report = all(&program);
        let first = ask(Command::Derive, &program, |request| {
            request.show = Some(Layout::Goals);
            request.limits.fuel = Fuel::Units(20_000);
        });
        let steps = first.goals.map_or(0, |lines| lines.len() - 1);
        let found: Vec<_> = answers(&report).iter().map(|terms| format!("[{terms}]")).collect();
        cases += &format!("case({clauses:?}, {goal:?}, {}, {found:?}, {steps}).\n", report.status.name());
    }
    let scratch = Scratch::default();
    scratch.write("cases.pl", cases);
    scratch.write("compare.pl", include_str!("compare.pl"));
    let mut swipl = std::process::Command::new("swipl");
    let outcome = Outcome::of(swipl.args(["-g", "main", "-t", "halt", "compare.pl"]).current_dir(scratch.path()));
    assert!(outcome.code == 0 && !outcome.stdout.contains("differs"), "{}{}", outcome.stdout, outcome.stderr);
    let count = |word: &str| outcome.stdout.lines().filter(|line| *line == word).count();
    let counts =
        ["same answers", "same lack of answers", "same shortest length", "undecided"].map(|it| (it, count(it)));
    println!("{PROGRAMS} programs: {counts:?}");
    assert!(counts[0].1 + counts[1].1 >= 1000 && counts[0].1 >= 400 && counts[2].1 >= 400);
}
