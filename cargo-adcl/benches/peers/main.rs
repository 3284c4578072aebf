//! Times adcl, proptest and libFuzzer to their first failure on each bug of the examples.
//!
//! ```text
//! cargo bench --bench peers -- --timeout 10 --seeds 3
//! ```
//!
//! The peers' harnesses are in `peers/`. libFuzzer needs a C++ compiler.

mod build;
mod tools;

use std::num::NonZeroU32;
use std::path::PathBuf;
use std::time::Duration;

use clap::Parser;

use crate::tools::{Limits, Subject, Tools};

const SUBJECTS: [Subject; 8] = [
    Subject::new("examples", "backoff::pause_ms"),
    Subject::new("examples", "search::first_bad_build"),
    Subject::new("examples", "uptime::millis_after"),
    Subject::new("examples", "checksum::adler32"),
    Subject::new("examples", "position::end_of"),
    Subject::new("examples", "session::Session"),
    Subject::new("peers", "Monitor"),
    Subject::new("peers", "count_in_bucket"),
];

/// Times adcl, proptest and libFuzzer on the examples, one run at a time
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench peers --")]
struct Arguments {
    /// Seconds for each run
    #[arg(long, default_value_t = 10)]
    timeout: u64,
    /// Runs of each tool on each bug, with the seeds 1 to N
    #[arg(long, value_name = "N", default_value = "3")]
    seeds: NonZeroU32,
    /// The most bytes, characters or calls in an input of proptest or libFuzzer
    #[arg(long, value_name = "N", default_value_t = 1 << 18)]
    max_len: usize,
    /// The `cargo-adcl` executable, as an absolute path
    #[arg(long, default_value = env!("CARGO_BIN_EXE_cargo-adcl"))]
    adcl: PathBuf,
    /// Cargo passes this, but not when it only tests the benchmark.
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> anyhow::Result<()> {
    let arguments = Arguments::parse();
    if !arguments.bench {
        return Ok(());
    }
    let limits = Limits {
        time: Duration::from_secs(arguments.timeout),
        length: arguments.max_len,
    };
    let tools = Tools::build(arguments.adcl, limits)?;

    println!("| bug | adcl's search | adcl's whole command | proptest | libFuzzer |");
    println!("|---|--:|--:|--:|--:|");
    for subject in SUBJECTS {
        tools.warm_up_adcl(subject)?;
        let mut columns: [Vec<Duration>; 4] = Default::default();
        for seed in 1..=arguments.seeds.get() {
            let adcl = tools.adcl(subject, seed)?;
            let times = [
                adcl.map(|times| times.search),
                adcl.map(|times| times.command),
                tools.proptest(subject, seed)?,
                tools.libfuzzer(subject, seed)?,
            ];
            for (column, time) in columns.iter_mut().zip(times) {
                column.extend(time);
            }
        }
        let cells = columns.map(|found| cell(found, arguments.seeds.get() as usize));
        println!("| `{}` | {} |", subject.path, cells.join(" | "));
    }
    Ok(())
}

/// The median of all runs, in which one that found nothing is the slowest.
fn cell(mut found: Vec<Duration>, runs: usize) -> String {
    found.sort();
    let median = match found.get(runs / 2) {
        Some(time) => format!("{:.3} s", time.as_secs_f64()),
        None => "not found".to_owned(),
    };
    match found.len() {
        count if count == 0 || count == runs => median,
        count => format!("{median} ({count} of {runs} runs find it)"),
    }
}
