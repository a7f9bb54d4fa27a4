//! Times another build of `rulebook` after each run of ours, to show what a change has cost.

use std::path::PathBuf;

use crate::measure::{Measure, fastest, heading, time, warn_unless};

pub struct Baseline {
    pub binary: PathBuf,
    /// Each command, with the seconds of its runs: the baseline's, and ours.
    rows: Vec<(String, Vec<[f64; 2]>)>,
}

impl Baseline {
    pub fn new(binary: PathBuf) -> Self {
        Baseline { binary: std::path::absolute(binary).expect("the baseline has a path"), rows: Vec::new() }
    }

    /// Keeps a pair of runs, unless the baseline lacks the command or the language, or was not waited for.
    pub fn record(&mut self, arguments: &[&str], theirs: &Measure, ours: &Measure) {
        if theirs.answer.status != ours.answer.status {
            return;
        }
        let word = |argument: &&str| match std::fs::metadata(argument) {
            Ok(file) if file.is_file() => format!("FILE({} bytes)", file.len()),
            _ => (*argument).to_owned(),
        };
        let command = arguments.iter().map(word).collect::<Vec<_>>().join(" ");
        let pair = [theirs.seconds, ours.seconds];
        match self.rows.iter_mut().find(|(own, _)| *own == command) {
            Some((_, runs)) => runs.push(pair),
            None => self.rows.push((command, vec![pair])),
        }
    }

    pub fn print(self) {
        heading("Beside the baseline", &["Command", "Baseline", "Rulebook", "Times as long"]);
        for (command, runs) in self.rows {
            let [theirs, ours] = [0, 1].map(|side| fastest(runs.clone(), |pair| pair[side])[side]);
            println!("| `{command}` | {} | {} | {:.2} |", time(theirs), time(ours), ours / theirs);
            warn_unless(ours <= 1.15 * theirs, &format!("`{command}` is more than 15% slower than the baseline"));
        }
    }
}
