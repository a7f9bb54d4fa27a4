//! Four workloads, beside the same ones in Lua, SWI-Prolog, Maude and PLT Redex.

use std::path::Path;
use std::process::Command;

use crate::measure::{Bench, Measure, count, fastest, heading, time, warn_unless};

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
    /// For each workload that it has, its size and the most that our time may be, as a multiple of the peer's.
    cases: [Option<(u64, f64)>; 4],
}

pub const LUA: Peer = Peer {
    name: "Lua",
    command: &["lua5.4"],
    script: "plain.lua",
    engine: "fast",
    cases: [Some((50_000_000, 1.5)), Some((35, 1.5)), Some((50_000_000, 1.5)), Some((35, 1.5))],
};

pub const PROLOG: Peer = Peer {
    name: "SWI-Prolog",
    command: &["swipl", "-O"],
    script: "rules.pl",
    engine: "rules",
    cases: [Some((200_000, 0.25)), Some((22, 0.25)), Some((500_000, 0.25)), Some((21, 0.25))],
};

pub const MAUDE: Peer = Peer {
    name: "Maude",
    command: &["maude", "-no-banner", "-batch"],
    script: "equations.maude",
    engine: "rules",
    cases: [None, None, Some((2_000_000, 1.0 / 3.0)), Some((24, 1.0 / 3.0))],
};

pub const REDEX: Peer = Peer {
    name: "PLT Redex",
    command: &["racket"],
    script: "redex.rkt",
    engine: "rules",
    cases: [Some((2000, 0.02)), Some((15, 0.02)), Some((2000, 0.02)), Some((15, 0.02))],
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
    fn once(&self, bench: &Bench, workload: &Workload, size: u64) -> Result<(String, f64), String> {
        let last_number =
            |text: &str| Some(text.rsplit(|own: char| !own.is_ascii_digit()).find(|run| !run.is_empty())?.to_owned());
        if self.name != MAUDE.name {
            // Each peer prints a configuration in its own notation, in which the answer is the last number.
            let (configuration, seconds) = timed(self.command, self.script, workload.name, size)?;
            return Ok((last_number(&configuration).unwrap_or_default(), seconds));
        }
        let question = format!("red in {} : {}({size}) .\nquit\n", workload.language.to_uppercase(), workload.name);
        let text = output(self.command, self.script, &[&bench.file("question.maude", [(question, 1)])])?;
        let read = || {
            let (_, after) = text.split_once("cpu (")?;
            let (milliseconds, result) = after.split_once("ms real")?;
            Some((last_number(result)?, milliseconds.parse::<f64>().ok()? / 1000.0))
        };
        read().ok_or_else(|| format!("Maude failed: {text}"))
    }
}

/// What a peer prints, on both of its streams.
fn output(command: &[&str], script: &str, arguments: &[&str]) -> Result<String, String> {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("spec-tests/bench/peers").join(script);
    let output = Command::new(command[0]).args(&command[1..]).arg(script).args(arguments).output();
    let output = output.map_err(|error| format!("{} does not start: {error}", command[0]))?;
    Ok(String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned())
}

/// The two lines that a script prints: its answer, and the seconds that it spent after start-up.
pub fn timed(command: &[&str], script: &str, workload: &str, size: u64) -> Result<(String, f64), String> {
    let text = output(command, script, &[workload, &size.to_string()])?;
    let read =
        text.trim().split_once('\n').and_then(|(answer, seconds)| Some((answer.to_owned(), seconds.parse().ok()?)));
    read.ok_or_else(|| format!("{} failed: {text}", command[0]))
}

pub fn compare(bench: &mut Bench, peer: &Peer) {
    let title = format!("`run --engine {}` beside {}", peer.engine, peer.name);
    heading(&title, &["Workload", "N", peer.name, "Rulebook", "Times as fast"]);
    for (workload, case) in WORKLOADS.iter().zip(peer.cases) {
        let Some((size, most)) = case else { continue };
        let (mut theirs, mut ours) = (Vec::new(), Vec::new());
        // The two take turns, so that a busy moment slows both.
        for _ in 0..bench.runs {
            let (answer, seconds) = match peer.once(bench, workload, size) {
                Ok(run) => run,
                Err(fault) => return bench.faults.push(fault),
            };
            let measure = workload.once(bench, &["run", "--engine", peer.engine], size);
            bench.expect(&format!("{} beside {}", workload.name, peer.name), workload.result(&measure), &answer);
            theirs.push(seconds);
            ours.push(measure.seconds);
        }
        let [theirs, ours] = [theirs, ours].map(|runs| fastest(runs, |&seconds| seconds));
        let name = workload.name;
        println!("| `{name}` | {} | {} | {} | {:.2} |", count(size), time(theirs), time(ours), theirs / ours);
        warn_unless(ours <= theirs * most, &format!("{name} takes more than {most:.2} times as long as {}", peer.name));
    }
}
