//! Exploring states, beside tabled Prolog, and on every core.

use crate::measure::{Bench, count, fastest, heading, time, warn_unless};
use crate::peers::timed;

/// So many cells side by side, each of which takes in and gives out in turn. Together they have 2ᴺ states.
pub fn cells(number: u64) -> String {
    vec!["(rec x. a.'b.x)"; number as usize].join(" | ")
}

pub const COUNT: [&str; 6] = ["graph", "--count", "--fuel", "none", "-l", "ccs"];

pub fn beside_prolog(bench: &mut Bench) {
    heading("`graph --count` beside tabled SWI-Prolog", &["Workload", "N", "SWI-Prolog", "Rulebook", "Times as fast"]);
    let (size, mut theirs, mut ours) = (14, Vec::new(), Vec::new());
    for _ in 0..bench.runs {
        let (answer, seconds) = match timed(&["swipl", "-O"], "states.pl", "ccs-cells", size) {
            Ok(run) => run,
            Err(fault) => return bench.faults.push(fault),
        };
        let measure = bench.once(&[&COUNT[..], &["-e", &cells(size)]].concat());
        bench.expect("ccs-cells beside SWI-Prolog", Some(&measure.answer.counts()), &answer);
        theirs.push(seconds);
        ours.push(measure.seconds);
    }
    let [theirs, ours] = [theirs, ours].map(|runs| fastest(runs, |&seconds| seconds));
    println!("| `ccs-cells` | {} | {} | {} | {:.2} |", count(size), time(theirs), time(ours), theirs / ours);
    warn_unless(ours * 5.0 <= theirs, "ccs-cells takes more than a fifth of the time of SWI-Prolog");
}

pub fn large(bench: &mut Bench) {
    heading("Large graphs, with `--fuel none`", &["Question", "Answer", "Time", "MiB"]);
    let (twenty, fourteen) = (cells(20), cells(14));
    let regrouped = format!("({}) | ({})", cells(7), cells(7));
    let graph = bench.once(&[&COUNT[..], &["-e", &twenty]].concat());
    bench.expect("a million states", Some(&graph.answer.counts()), "1048576-20971520");
    let equiv = bench.once(&["equiv", "--fuel", "none", "-l", "ccs", "-e", &fourteen, "-e", &regrouped]);
    bench.expect("bisimilarity", Some(&equiv.answer.status), "ok");
    for (name, measure) in
        [("The graph of 1,048,576 states", graph), ("Bisimilarity, with 16,384 states a side", equiv)]
    {
        println!("| {name} | {} | {} | {:.0} |", measure.answer.outcome(), time(measure.seconds), measure.mebibytes);
        warn_unless(measure.mebibytes <= 1024.0, &format!("{name} takes more than 1 GiB"));
    }
}

/// It needs `taskset`, which Linux has.
pub fn cores(bench: &mut Bench) {
    heading("Every core beside one", &["Command", "One core", "Every core", "Times as fast"]);
    let arguments = ["theorems", "-l", "l2ref"];
    let (mut one, mut every) = (Vec::new(), Vec::new());
    for _ in 0..bench.runs {
        let (alone, together) = (bench.once_under(&["taskset", "-c", "0"], &arguments), bench.once(&arguments));
        bench.expect("theorems on one core", Some(&alone.answer.findings()), &together.answer.findings());
        one.push(alone.seconds);
        every.push(together.seconds);
    }
    let [one, every] = [one, every].map(|runs| fastest(runs, |&seconds| seconds));
    println!("| `{}` | {} | {} | {:.2} |", arguments.join(" "), time(one), time(every), one / every);
    warn_unless(every * 1.6 <= one, "theorems is less than 1.6 times as fast on every core");
}
