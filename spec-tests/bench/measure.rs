//! Runs the binary, and takes its answer, its time and its peak memory.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs::File;
use std::io::{BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde::Deserialize;
use tempfile::TempDir;
use wait4::Wait4;

use crate::baseline::Baseline;

/// A text as pieces, each repeated. A child's peak memory starts at its parent's, so no large text is held here.
pub type Text<'a> = [(&'a str, usize)];

pub struct Bench {
    binary: PathBuf,
    pub baseline: Option<Baseline>,
    folder: TempDir,
    pub runs: u16,
    /// The wrong answers and the crashes so far.
    pub faults: Vec<String>,
}

/// The parts of a report that the benchmark looks at.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Answer {
    pub status: String,
    value: Option<String>,
    store: BTreeMap<String, String>,
    error: BTreeMap<String, serde_json::Value>,
    state_count: u64,
    transition_count: u64,
    theorems: serde_json::Value,
}

pub struct Measure {
    pub answer: Answer,
    pub seconds: f64,
    pub mebibytes: f64,
}

impl Answer {
    /// What `location` holds, or with no location the value.
    pub fn result(&self, location: Option<&str>) -> Option<&str> {
        location.map_or(self.value.as_ref(), |name| self.store.get(name)).map(String::as_str)
    }

    /// The numbers of states and of transitions.
    pub fn counts(&self) -> String {
        format!("{}-{}", self.state_count, self.transition_count)
    }

    pub fn findings(&self) -> String {
        self.theorems.to_string()
    }

    /// The status, with the name of a limit.
    pub fn outcome(&self) -> String {
        match self.error.get("limit").and_then(serde_json::Value::as_str) {
            Some(limit) => format!("`{}` ({limit})", self.status),
            None => format!("`{}`", self.status),
        }
    }
}

impl Bench {
    /// A run that takes longer is ended.
    const PATIENCE: Duration = Duration::from_secs(300);

    pub fn new(binary: PathBuf, runs: u16) -> Self {
        let binary = std::path::absolute(binary).expect("the binary has a path");
        let folder = TempDir::new().expect("a temporary folder can be made");
        Bench { binary, baseline: None, folder, runs, faults: Vec::new() }
    }

    /// Writes a file, and returns its path.
    pub fn file(&self, name: &str, pieces: impl IntoIterator<Item = (impl AsRef<[u8]>, usize)>) -> String {
        let path = self.folder.path().join(name);
        let mut file = BufWriter::new(File::create(&path).expect("the file can be made"));
        for (piece, count) in pieces {
            (0..count).try_for_each(|_| file.write_all(piece.as_ref())).expect("the file can be written");
        }
        file.flush().expect("the file can be written");
        path.display().to_string()
    }

    pub fn program(&self, text: &Text) -> String {
        self.file("program", text.iter().copied())
    }

    /// Runs the binary once. A run that leaves no report has the status `crash`, and is a fault.
    pub fn once(&mut self, arguments: &[&str]) -> Measure {
        self.once_under(&[], arguments)
    }

    /// The same, as the last argument of another command.
    pub fn once_under(&mut self, outer: &[&str], arguments: &[&str]) -> Measure {
        let measure = self.run(outer, &self.binary, arguments, Self::PATIENCE);
        if measure.answer.status == "crash" {
            self.faults.push(format!("{} gave no report", arguments.join(" ")));
        }
        if let Some(mut baseline) = self.baseline.take() {
            // A baseline that is far slower is not waited for.
            let patience = Duration::from_secs_f64(1.0 + 2.0 * measure.seconds);
            let theirs = self.run(outer, &baseline.binary, arguments, patience);
            baseline.record(&[outer, arguments].concat(), &theirs, &measure);
            self.baseline = Some(baseline);
        }
        measure
    }

    fn run(&self, outer: &[&str], binary: &Path, arguments: &[&str], patience: Duration) -> Measure {
        let path = self.folder.path().join("report");
        let mut words = outer.iter().map(OsStr::new).chain([binary.as_os_str()]);
        let mut command = Command::new(words.next().expect("there is the binary"));
        // In the book's own folder, a command may read the book's chapters too.
        command.current_dir(self.folder.path());
        command.args(words).args(arguments).args(["--format", "json"]).stdin(Stdio::null());
        command.stdout(File::create(&path).expect("the file can be made"));
        let start = Instant::now();
        let mut child = command.spawn().expect("the binary starts");
        let usage = loop {
            match child.try_wait4().expect("the child can be waited for") {
                Some(usage) => break usage,
                None if start.elapsed() > patience => drop(child.kill()),
                // Short enough to add under one part in a hundred to the time.
                None => std::thread::sleep(start.elapsed() / 100),
            }
        };
        let seconds = start.elapsed().as_secs_f64();
        let report = BufReader::new(File::open(&path).expect("the file can be read"));
        let answer = serde_json::from_reader(report).ok().filter(|_| matches!(usage.status.code(), Some(0..=3)));
        let answer = answer.unwrap_or_else(|| Answer { status: "crash".to_owned(), ..Answer::default() });
        Measure { answer, seconds, mebibytes: usage.rusage.maxrss as f64 / f64::from(1 << 20) }
    }

    /// The fastest of the runs.
    pub fn best(&mut self, arguments: &[&str]) -> Measure {
        fastest((0..self.runs).map(|_| self.once(arguments)).collect(), |measure| measure.seconds)
    }

    /// Records a fault unless the answer is the right one.
    pub fn expect(&mut self, case: &str, found: Option<&str>, right: &str) {
        if found != Some(right) {
            self.faults
                .push(format!("{case}: the answer is {:.60}, and should be {right:.60}", found.unwrap_or("missing")));
        }
    }
}

/// Other work on a machine only ever adds time, so the shortest run is the truest.
pub fn fastest<T>(runs: Vec<T>, seconds: impl Fn(&T) -> f64) -> T {
    runs.into_iter().min_by(|left, right| seconds(left).total_cmp(&seconds(right))).expect("there is a run")
}

pub fn heading(title: &str, columns: &[&str]) {
    println!("\n### {title}\n\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

pub fn time(seconds: f64) -> String {
    if seconds < 0.1 { format!("{:.1} ms", seconds * 1000.0) } else { format!("{seconds:.2} s") }
}

/// A bound on time depends on the machine, so passing one is no failure.
pub fn warn_unless(is_within_bound: bool, warning: &str) {
    if !is_within_bound {
        eprintln!("warning: {warning}");
    }
}

/// A count with commas between its thousands.
pub fn count(number: u64) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", count(number / 1000), number % 1000) }
}
