//! A seeded mutation fuzzer for everything that reads text. Its inputs start from the book's own.
//!
//! `cargo test` runs a few cases of each target. `FUZZ_SECONDS=600 cargo test --lib fuzz -- --nocapture` runs each for
//! ten minutes, and `FUZZ_SEED` picks other cases.

mod mutate;
mod targets;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use fastrand::Rng;

use self::targets::{Case, Corpus};

/// No more than a browser gives, so that recursion on the input shows.
const STACK_BYTES: usize = 1 << 20;

/// A long run reports a case that takes more than this.
const SLOW: Duration = Duration::from_secs(10);

/// A run stops once it has this many faults to show.
const MOST_FAULTS: usize = 12;

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|value| value.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

/// Tries `quick` cases, or as many as fit in the time that is set.
fn fuzz(name: &'static str, quick: u64, target: fn(&Corpus, &mut Rng) -> Case) {
    let run = move || {
        let (seconds, seed, corpus) = (setting("FUZZ_SECONDS"), setting("FUZZ_SEED").unwrap_or(1), Corpus::new());
        // A stack overflow cannot be caught, so a long run leaves its latest input in a file.
        let latest = std::env::temp_dir().join(format!("rulebook-fuzz-{name}-{seed}.txt"));
        let (start, mut cases, mut accepted, mut faults) = (Instant::now(), 0, 0, Vec::new());
        while seconds.map_or(cases < quick, |seconds| start.elapsed().as_secs() < seconds) && faults.len() < MOST_FAULTS
        {
            let Case { input, trial } = target(&corpus, &mut Rng::with_seed(seed << 32 | cases));
            if seconds.is_some() {
                std::fs::write(&latest, &input).expect("the temporary folder can be written");
            }
            let began = Instant::now();
            let verdict = catch_unwind(AssertUnwindSafe(|| trial(&corpus)));
            accepted += u64::from(matches!(verdict, Ok(true)));
            if verdict.is_err() || seconds.is_some() && began.elapsed() > SLOW {
                let input: String = input.chars().take(3000).collect();
                let fault = format!(
                    "case {cases} of seed {seed} {}:\n{input}",
                    if verdict.is_err() { "fails" } else { "is slow" }
                );
                println!("{fault}");
                faults.push(fault);
            }
            cases += 1;
        }
        let _ = std::fs::remove_file(latest);
        println!("{name}: {cases} cases in {} s, of which {accepted} were read", start.elapsed().as_secs());
        assert!(faults.is_empty(), "{} cases went wrong", faults.len());
        assert!(0 < accepted && accepted < cases, "the cases must be both read and refused");
    };
    let thread = std::thread::Builder::new().name(name.to_owned()).stack_size(STACK_BYTES).spawn(run);
    assert!(thread.expect("a thread starts").join().is_ok());
}

#[test]
fn parser() {
    fuzz("parser", 200, targets::parser);
}

#[test]
fn loader() {
    fuzz("loader", 12, targets::loader);
}

#[test]
fn markdown() {
    fuzz("markdown", 300, targets::markdown);
}

#[test]
fn proof() {
    fuzz("proof", 60, targets::proof);
}

#[test]
fn check() {
    fuzz("check", 150, targets::check);
}
