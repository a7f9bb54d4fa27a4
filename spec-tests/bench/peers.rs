//! Four workloads, beside the same ones in Lua, SWI-Prolog and PLT Redex.

use std::path::Path;
use std::process::Command;

use crate::measure::{Bench, Measure, count, heading, median, time, warn_unless};

pub struct Workload {
    pub name: &'static str,
    language: &'static str,
    /// `N` stands for the size, here and in the store.
    program: &'static str,
    store: Option<&'static str>,
    /// The location that holds the answer, if the value is not the answer.
    location: Option<&'static str>,
}

pub const WORKLOADS: [Workload; 4] = [
    Workload {
        name: "l2-sum",
        language: "l2",
        program: "while !l1 >= 1 do (l2 := !l2 + !l1; l1 := !l1 + -1)",
        store: Some("l1=N, l2=0"),
        location: Some("l2"),
    },
    Workload {
        name: "l1-fib",
        language: "l1",
        program: "let rec fib:int -> int = (fn y:int => if 1 >= y then y else fib (y + -1) + fib (y + -2)) in fib N end",
        store: None,
        location: None,
    },
    Workload {
        name: "imp-sum",
        language: "imp",
        program: "while 1 <= x do (y := y + x; x := x + -1)",
        store: Some("x=N"),
        location: Some("y"),
    },
    Workload {
        name: "hofl-fib",
        language: "hofl",
        program: r"(rec f. \y. if y then 0 else if y - 1 then 1 else f (y - 1) + f (y - 2)) N",
        store: None,
        location: None,
    },
];

pub struct Peer {
    name: &'static str,
    command: &'static [&'static str],
    script: &'static str,
    /// Our engine that does the same work.
    engine: &'static str,
    /// For each workload, its size and the most that our time may be, as a multiple of the peer's.
    cases: [(u64, f64); 4],
}

pub const LUA: Peer = Peer {
    name: "Lua",
    command: &["lua5.4"],
    script: "plain.lua",
    engine: "fast",
    cases: [(50_000_000, 1.5), (35, 1.5), (50_000_000, 1.5), (35, 3.0)],
};

pub const PROLOG: Peer = Peer {
    name: "SWI-Prolog",
    command: &["swipl", "-O"],
    script: "rules.pl",
    engine: "rules",
    cases: [(200_000, 1.0), (22, 1.0), (500_000, 1.0), (21, 1.0)],
};

pub const REDEX: Peer = Peer {
    name: "PLT Redex",
    command: &["racket"],
    script: "redex.rkt",
    engine: "rules",
    cases: [(2000, 0.02), (15, 0.02), (2000, 0.02), (15, 0.02)],
};

impl Workload {
    /// Runs it once with `command`, such as `run --engine fast`.
    pub fn once(&self, bench: &mut Bench, command: &[&str], size: u64) -> Measure {
        let sized = |text: &str| text.replace('N', &size.to_string());
        let (program, store) = (sized(self.program), self.store.map(sized));
        let mut arguments = [command, &["--fuel", "none", "-l", self.language, "-e", &program]].concat();
        arguments.extend(store.iter().flat_map(|store| ["--store", store]));
        bench.once(&arguments)
    }

    pub fn result<'a>(&self, measure: &'a Measure) -> Option<&'a str> {
        measure.answer.result(self.location)
    }
}

impl Peer {
    /// The answer, and the seconds spent after start-up.
    fn once(&self, workload: &Workload, size: u64) -> Result<(String, f64), String> {
        let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("spec-tests/bench/peers").join(self.script);
        let mut command = Command::new(self.command[0]);
        command.args(&self.command[1..]).arg(script).args([workload.name, &size.to_string()]);
        let output = command.output().map_err(|error| format!("{} does not start: {error}", self.command[0]))?;
        let text = String::from_utf8_lossy(&output.stdout);
        // Each peer prints a configuration in its own notation, in which the answer is the last number.
        let read = text.trim().split_once('\n').and_then(|(configuration, seconds)| {
            let answer = configuration.rsplit(|letter: char| !letter.is_ascii_digit()).find(|run| !run.is_empty())?;
            Some((answer.to_owned(), seconds.parse().ok()?))
        });
        read.ok_or_else(|| format!("{} failed: {}", self.name, String::from_utf8_lossy(&output.stderr)))
    }
}

pub fn compare(bench: &mut Bench, peer: &Peer) {
    let title = format!("`run --engine {}` beside {}", peer.engine, peer.name);
    heading(&title, &["Workload", "N", peer.name, "Rulebook", "Times as fast"]);
    for (workload, (size, most)) in WORKLOADS.iter().zip(peer.cases) {
        let (mut theirs, mut ours) = (Vec::new(), Vec::new());
        // The two take turns, so that a busy moment slows both.
        for _ in 0..bench.runs {
            let (answer, seconds) = match peer.once(workload, size) {
                Ok(run) => run,
                Err(fault) => return bench.faults.push(fault),
            };
            let measure = workload.once(bench, &["run", "--engine", peer.engine], size);
            bench.expect(&format!("{} beside {}", workload.name, peer.name), workload.result(&measure), &answer);
            theirs.push(seconds);
            ours.push(measure.seconds);
        }
        let [theirs, ours] = [theirs, ours].map(|runs| median(runs, |&seconds| seconds));
        let name = workload.name;
        println!("| `{name}` | {} | {} | {} | {:.2} |", count(size), time(theirs), time(ours), theirs / ours);
        warn_unless(ours <= theirs * most, &format!("{name} takes more than {most} times as long as {}", peer.name));
    }
}
