//! The time to start, and how time and memory grow with the work.

use crate::measure::{Bench, Measure, count, fastest, heading, time, warn_unless};
use crate::peers::WORKLOADS;
use crate::states::{COUNT, cells};

/// A language, a statement that adds 1, and the location that it adds to.
pub const STATEMENTS: [(&str, &str, &str); 2] = [("l2", "l := !l + 1;\n", "l"), ("imp", "x := x + 1;\n", "x")];

pub fn start_up(bench: &mut Bench) {
    heading("Start-up", &["Command", "Time"]);
    let arguments = ["type", "-l", "l2", "-e", "1"];
    let runs = (0..u32::from(bench.runs) * 10).map(|_| bench.once(&arguments)).collect();
    let Measure { answer, seconds, .. } = fastest(runs, |measure| measure.seconds);
    bench.expect("start-up", Some(&answer.status), "ok");
    println!("| `rulebook {}` | {} |", arguments.join(" "), time(seconds));
    warn_unless(seconds <= 0.015, "start-up takes more than 15 ms");
}

pub fn tenfold(bench: &mut Bench) {
    let columns = ["Program", "Command", "N", "Time at N", "At 10 N", "Ratio", "MiB at N", "At 10 N"];
    heading("Ten times the work", &columns);
    let commands: [(&[&str], u64); 3] =
        [(&["run", "--engine", "fast"], 10_000_000), (&["run", "--engine", "rules"], 100_000), (&["steps"], 2000)];
    let [l2_sum, _, imp_sum, _] = &WORKLOADS;
    for (workload, commands) in [(l2_sum, &commands[..]), (imp_sum, &commands[..2])] {
        for &(command, size) in commands {
            let flags = [command, &["--max-output", "1000000000"]].concat();
            row(&format!("`{}`, N turns", workload.name), command, size, |size| {
                let runs = (0..bench.runs).map(|_| workload.once(bench, &flags, size)).collect();
                let measure = fastest(runs, |measure| measure.seconds);
                bench.expect(workload.name, workload.result(&measure), &(size * (size + 1) / 2).to_string());
                measure
            });
        }
    }
    for (language, statement, location) in STATEMENTS {
        for (command, _) in &commands[..2] {
            row(&format!("`{language}`, N statements"), command, 10_000, |size| {
                let program = bench.program(&[(statement, size as usize), ("skip", 1)]);
                let measure = bench.best(&[command, &["--fuel", "none", "-l", language, &program][..]].concat());
                bench.expect(statement, measure.answer.result(Some(location)), &size.to_string());
                measure
            });
        }
    }
    growing_terms(bench);
    // A chain of N choices between two actions, beside a cell.
    row("`ccs`, a graph of 6 N transitions", &COUNT[..2], 2000, |size| {
        let definitions = (0..size).map(|n| (format!("P{n} = c.P{0} + d.P{0};\n", (n + 1) % size), 1));
        let program = bench.file("program", definitions.chain([(format!("P0 | {}", cells(1)), 1)]));
        let measure = bench.best(&[&COUNT[..], &[&program]].concat());
        bench.expect("a chain", Some(&measure.answer.counts()), &format!("{}-{}", 2 * size, 6 * size));
        measure
    });
}

/// Programs whose terms grow with N, and whose value is N.
fn growing_terms(bench: &mut Bench) {
    type Program = fn(u64) -> String;
    fn listed(size: u64, separator: &str, item: fn(u64) -> String) -> String {
        (0..size).map(item).collect::<Vec<_>>().join(separator)
    }
    let programs: [(&str, &str, u64, Program); 3] = [
        ("N nested `let`s, all used at the end", "l1", 3000, |size| {
            listed(size, "", |n| format!("let x{n}:int = 1 in ")) + &listed(size, " + ", |n| format!("x{n}"))
        }),
        ("lazy recursion N deep", "hofl", 30_000, |size| {
            format!(r"(rec f. \n. if n then 0 else 1 + f (n - 1)) {size}")
        }),
        ("a record of N fields", "l3", 3000, |size| {
            format!("{{{}}}.a{}", listed(size, ", ", |n| format!("a{n} = {n} + 1")), size - 1)
        }),
    ];
    let command = ["run", "--engine", "rules"];
    for (name, language, size, program) in programs {
        row(&format!("`{language}`, {name}"), &command, size, |size| {
            let program = bench.program(&[(&program(size), 1)]);
            let measure = bench.best(&[&command[..], &["--fuel", "none", "-l", language, &program]].concat());
            bench.expect(name, measure.answer.result(None), &size.to_string());
            measure
        });
    }
}

fn row(program: &str, command: &[&str], size: u64, measure: impl FnMut(u64) -> Measure) {
    let [small, large] = [size, 10 * size].map(measure);
    let ratio = large.seconds / small.seconds;
    let times = format!("{} | {} | {ratio:.1}", time(small.seconds), time(large.seconds));
    let memory = format!("{:.1} | {:.1}", small.mebibytes, large.mebibytes);
    println!("| {program} | `{}` | {} | {times} | {memory} |", command.join(" "), count(size));
    warn_unless(ratio <= 15.0, &format!("{program}: ten times the work takes more than 15 times as long"));
}
