//! Measures `cargo adcl` and `cargo build` on generated crates of annotated functions.
//!
//! ```text
//! cargo bench --bench scale -- 100 1000
//! ```

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::ensure;
use clap::Parser;
use tempfile::{NamedTempFile, TempDir};
use wait_timeout::ChildExt;

const ATTRIBUTE: &str = "#[adcl::check]\n";
/// A build is timed this often, and the fastest counts.
const BUILDS: usize = 7;

/// Measures `cargo adcl` and `cargo build` on generated crates
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench scale --")]
struct Arguments {
    /// The number of annotated functions in each crate
    #[arg(default_values_t = [100, 1000])]
    sizes: Vec<usize>,
    /// Cargo passes this, but not when it only tests the benchmark.
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> anyhow::Result<()> {
    let arguments = Arguments::parse();
    if !arguments.bench {
        return Ok(());
    }
    let folder = TempDir::new()?;
    let package = folder.path();
    let adcl = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let manifest = "[package]\nname = \"scale\"\nedition = \"2024\"\n[workspace]\n[dependencies]\n";
    fs::create_dir(package.join("src"))?;
    fs::write(
        package.join("Cargo.toml"),
        format!("{manifest}adcl = {{ path = {adcl:?} }}\n"),
    )?;
    // The dependencies are built once, outside of all measurements.
    fs::write(package.join("src/lib.rs"), function(0, 1))?;
    check(package)?;

    println!(
        "| functions | run | seconds | items solved | peak MB of the command or a worker for items |"
    );
    println!("|--:|---|--:|--:|--:|");
    for (round, &size) in arguments.sizes.iter().enumerate() {
        // Each crate has constants of its own, so it finds nothing of the others in the cache.
        let first = 1 + arguments.sizes[..round].iter().sum::<usize>() + round;
        let source: String = (0..size)
            .map(|index| function(index, first + index))
            .collect();
        let edited = source.replacen(&function(0, first), &function(0, first + size), 1);
        for (name, text) in [
            ("first", Some(&source)),
            ("unchanged", None),
            ("one edit", Some(&edited)),
        ] {
            text.map_or(Ok(()), |text| fs::write(package.join("src/lib.rs"), text))?;
            let Measured {
                seconds,
                solved,
                megabytes,
            } = check(package)?;
            println!("| {size} | {name} | {seconds:.2} | {solved} | {megabytes} |");
        }
        let [plain, annotated] = build_times(package, [&source.replace(ATTRIBUTE, ""), &source])?;
        let change = 100.0 * (annotated / plain - 1.0);
        println!("| {size} | `cargo build`, no attributes | {plain:.3} | | |");
        println!("| {size} | `cargo build`, attributes | {annotated:.3} ({change:+.0}%) | | |");
    }
    Ok(())
}

/// One in ten fails. No two values of `constant` give the same clauses.
fn function(index: usize, constant: usize) -> String {
    let body = match index % 10 {
        9 => format!(
            "let mut sum = 0u32;\n    for _ in 0..n {{\n        sum += {constant};\n    }}\n    sum"
        ),
        0 | 3 | 6 => format!(
            "let (mut i, mut twice) = (0, 0);\n    while i < n.min({constant}) {{\n        \
             i += 1;\n        twice += 2;\n    }}\n    twice - i"
        ),
        1 | 4 | 7 => format!(
            "let mut left = n;\n    while left > {constant} {{\n        left -= {constant};\n    }}\n    \
             {constant} - left"
        ),
        _ => format!("if n < {constant} {{ n * 3 + 1 }} else {{ n - {constant} }}"),
    };
    format!("{ATTRIBUTE}pub fn f{index}(n: u32) -> u32 {{\n    {body}\n}}\n\n")
}

struct Measured {
    seconds: f64,
    solved: usize,
    megabytes: u64,
}

fn check(package: &Path) -> anyhow::Result<Measured> {
    let output = NamedTempFile::new()?;
    let start = Instant::now();
    let mut child = in_package(env!("CARGO_BIN_EXE_cargo-adcl"), package)
        .args(["--quiet", "--no-save", "--message-format=json"])
        .stdout(output.reopen()?)
        .spawn()?;
    let mut megabytes = 0;
    let status = loop {
        let processes = item_workers(child.id()).into_iter().chain([child.id()]);
        megabytes = processes
            .filter_map(peak_megabytes)
            .fold(megabytes, u64::max);
        if let Some(status) = child.wait_timeout(Duration::from_millis(20))? {
            break status;
        }
    };
    let seconds = start.elapsed().as_secs_f64();
    ensure!(
        matches!(status.code(), Some(0 | 1)),
        "`cargo adcl` ended with {status}"
    );
    let is_solved =
        |line: &&str| line.contains(r#""cached":false"#) && line.contains(r#""engine":""#);
    let solved = fs::read_to_string(output)?
        .lines()
        .filter(is_solved)
        .count();
    Ok(Measured {
        seconds,
        solved,
        megabytes,
    })
}

/// The ids of the command's workers for items.
fn item_workers(command: u32) -> Vec<u32> {
    let threads = fs::read_dir(format!("/proc/{command}/task"))
        .into_iter()
        .flatten()
        .flatten();
    let lists =
        threads.filter_map(|thread| fs::read_to_string(thread.path().join("children")).ok());
    let is_worker = |child: &&str| {
        fs::read_to_string(format!("/proc/{child}/cmdline"))
            .is_ok_and(|words| words.contains("item-worker"))
    };
    let children = String::from_iter(lists);
    let workers = children.split_whitespace().filter(is_worker);
    workers.filter_map(|worker| worker.parse().ok()).collect()
}

/// Only Linux tells.
fn peak_megabytes(process: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kibibytes: u64 = status
        .split_once("VmHWM:")?
        .1
        .split_whitespace()
        .next()?
        .parse()
        .ok()?;
    Some(kibibytes * 1024 / 1_000_000)
}

/// The sources take turns, so that a change in the machine's load meets both.
fn build_times(package: &Path, sources: [&str; 2]) -> anyhow::Result<[f64; 2]> {
    let mut fastest = [f64::INFINITY; 2];
    for _ in 0..BUILDS {
        for (source, fastest) in sources.iter().zip(&mut fastest) {
            fs::write(package.join("src/lib.rs"), source)?;
            let start = Instant::now();
            let mut cargo = in_package(env!("CARGO"), package);
            let status = cargo
                .args(["build", "--quiet"])
                .env("CARGO_INCREMENTAL", "0")
                .status()?;
            ensure!(status.success(), "`cargo build` ended with {status}");
            *fastest = start.elapsed().as_secs_f64().min(*fastest);
        }
    }
    Ok(fastest)
}

fn in_package(program: &str, package: &Path) -> Command {
    let mut command = Command::new(program);
    command
        .current_dir(package)
        .env("CARGO_TARGET_DIR", package.join("target"))
        .stdin(Stdio::null());
    command
}
