//! The solvers that are compared, and one timed run.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::Context;
use clap::ValueEnum;
use flate2::read::MultiGzDecoder;
use tempfile::NamedTempFile;
use wait_timeout::ChildExt;

use crate::results::{Answer, name};

/// A solver that overruns its time by this much is killed.
const GRACE: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub enum Solver {
    Portfolio,
    Adcl,
    Abmc,
    Spacer,
    Z3Spacer,
    Z3Bmc,
}

impl Solver {
    /// The answer and the wall time, which includes starting the process and reading the text.
    pub fn run(self, problem: &Path, timeout: u64, z3: &Path) -> anyhow::Result<(Answer, f64)> {
        let plain =
            decompressed(problem).with_context(|| format!("cannot read {}", problem.display()))?;
        let mut command = self.command(timeout, z3);
        command
            .arg(plain.path())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());

        let start = Instant::now();
        let mut child = command
            .spawn()
            .with_context(|| format!("cannot run {command:?}"))?;
        let status = child.wait_timeout(Duration::from_secs(timeout) + GRACE)?;
        let seconds = start.elapsed().as_secs_f64();
        if status.is_none() {
            child.kill()?;
        }
        let output = child.wait_with_output()?;
        let answer = match String::from_utf8_lossy(&output.stdout).lines().next() {
            _ if status.is_none() => Answer::Late,
            Some("sat") => Answer::Sat,
            Some("unsat") => Answer::Unsat,
            Some("unknown" | "timeout") => Answer::Unknown,
            _ => Answer::Error,
        };
        Ok((answer, seconds))
    }

    fn command(self, timeout: u64, z3: &Path) -> Command {
        let name = name(&self);
        let mut command;
        if let Some(engine) = name.strip_prefix("z3-") {
            command = Command::new(z3);
            command.args([format!("-T:{timeout}"), format!("fp.engine={engine}")]);
        } else {
            command = Command::new(env!("CARGO_BIN_EXE_cargo-adcl"));
            command.args([
                "solve",
                "--engine",
                &name,
                "--timeout",
                &timeout.to_string(),
            ]);
        }
        command
    }
}

/// Z3 does not read gzip, so no solver is charged for it.
fn decompressed(problem: &Path) -> io::Result<NamedTempFile> {
    let file = File::open(problem)?;
    let mut source: Box<dyn Read> = match problem.extension() {
        Some(extension) if extension == "gz" => Box::new(MultiGzDecoder::new(file)),
        _ => Box::new(file),
    };
    let mut plain = NamedTempFile::with_suffix(".smt2")?;
    io::copy(&mut source, &mut plain)?;
    Ok(plain)
}
