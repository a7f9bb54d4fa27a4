//! The benchmark. `cargo bench` prints the tables of book/src/reference/performance.md.

mod baseline;
mod extremes;
mod measure;
mod peers;
mod scaling;
mod states;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, ValueEnum};

use baseline::Baseline;
use measure::Bench;

/// Measures `rulebook` beside its peers, and prints Markdown tables. Fails if an answer is wrong.
#[derive(Parser)]
struct Options {
    /// The tables to print [default: all]
    tables: Vec<Table>,
    /// How many runs each time is taken from
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,
    /// The binary to measure
    #[arg(long, default_value = env!("CARGO_BIN_EXE_rulebook"))]
    binary: PathBuf,
    /// Another build, which runs each command too
    #[arg(long)]
    baseline: Option<PathBuf>,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Table {
    Lua,
    Prolog,
    Maude,
    Redex,
    States,
    Cores,
    StartUp,
    Scaling,
    Large,
    Graphs,
    Runaway,
}

fn main() -> ExitCode {
    let Options { tables, runs, binary, baseline, .. } = Options::parse();
    let mut bench = Bench::new(binary, runs);
    bench.baseline = baseline.map(Baseline::new);
    println!("{}", hardware());
    for table in if tables.is_empty() { Table::value_variants() } else { &tables } {
        match table {
            Table::Lua => peers::compare(&mut bench, &peers::LUA),
            Table::Prolog => peers::compare(&mut bench, &peers::PROLOG),
            Table::Redex => peers::compare(&mut bench, &peers::REDEX),
            Table::Maude => peers::compare(&mut bench, &peers::MAUDE),
            Table::States => states::beside_prolog(&mut bench),
            Table::Cores => states::cores(&mut bench),
            Table::Graphs => states::large(&mut bench),
            Table::StartUp => scaling::start_up(&mut bench),
            Table::Scaling => scaling::tenfold(&mut bench),
            Table::Large => extremes::large(&mut bench),
            Table::Runaway => extremes::runaway(&mut bench),
        }
    }
    if let Some(baseline) = bench.baseline.take() {
        baseline.print();
    }
    for fault in &bench.faults {
        eprintln!("error: {fault}");
    }
    if bench.faults.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn hardware() -> String {
    let description = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = description.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let processor = model.map_or(std::env::consts::ARCH, |(_, name)| name);
    format!("Measured on {processor}, {cores} cores, {}.", std::env::consts::OS)
}
