//! One timed run of each tool. It gives `None` if the tool finds no failure in time.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use serde::Deserialize;
use tempfile::TempDir;
use wait_timeout::ChildExt;

use crate::build::{self, COVERAGE, in_package};

/// A function or a type with a bug.
#[derive(Clone, Copy)]
pub struct Subject {
    package: &'static str,
    pub path: &'static str,
}

impl Subject {
    pub const fn new(package: &'static str, path: &'static str) -> Self {
        Self { package, path }
    }

    /// What the harnesses call it.
    fn name(self) -> &'static str {
        self.path.rsplit("::").next().unwrap_or(self.path)
    }
}

#[derive(Clone, Copy)]
pub struct Limits {
    pub time: Duration,
    /// Of a peer's input. adcl has no such limit.
    pub length: usize,
}

#[derive(Clone, Copy)]
pub struct AdclTimes {
    /// Encoding, solving and shrinking.
    pub search: Duration,
    /// Also Cargo's look at the finished build, the translation, and the replay.
    pub command: Duration,
}

/// The part of adcl's JSON report on an item that counts here.
#[derive(Deserialize)]
struct Report {
    verdict: String,
    seconds: f64,
}

pub struct Tools {
    adcl: PathBuf,
    proptest: PathBuf,
    libfuzzer: PathBuf,
    limits: Limits,
}

impl Tools {
    pub fn build(adcl: PathBuf, limits: Limits) -> anyhow::Result<Self> {
        Ok(Self {
            adcl,
            proptest: build::harness("proptest", &[])?,
            libfuzzer: build::harness("libfuzzer", COVERAGE)?,
            limits,
        })
    }

    /// adcl compiles what it needs during a run, so the first run is not measured.
    pub fn warm_up_adcl(&self, subject: Subject) -> anyhow::Result<()> {
        self.adcl(subject, 0).map(drop)
    }

    pub fn adcl(&self, subject: Subject, seed: u32) -> anyhow::Result<Option<AdclTimes>> {
        let start = Instant::now();
        let output = in_package(&self.adcl, subject.package)
            .args(["check", subject.path, "--no-save", "--no-cache"])
            .arg("--message-format=json")
            .arg(format!("--timeout={}", self.limits.time.as_secs()))
            .arg(format!("--seed={seed}"))
            .output()?;
        let command = start.elapsed();
        let mut messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
        let report: Report = messages.find_map(Result::ok).with_context(|| {
            let errors = String::from_utf8_lossy(&output.stderr);
            format!("adcl has no verdict on `{}`:\n{errors}", subject.path)
        })?;
        ensure!(report.verdict != "safe", "`{}` has a bug", subject.path);
        let search = Duration::from_secs_f64(report.seconds);
        let found = report.verdict == "fails" && command <= self.limits.time;
        Ok(found.then_some(AdclTimes { search, command }))
    }

    pub fn proptest(&self, subject: Subject, seed: u32) -> anyhow::Result<Option<Duration>> {
        let mut command = Command::new(&self.proptest);
        command
            .arg(subject.name())
            .args([seed.to_string(), self.limits.length.to_string()]);
        self.time_to_panic(command)
    }

    pub fn libfuzzer(&self, subject: Subject, seed: u32) -> anyhow::Result<Option<Duration>> {
        let mut command = Command::new(&self.libfuzzer);
        command
            .env("SUBJECT", subject.name())
            .arg(format!("-seed={seed}"))
            .arg(format!("-max_len={}", self.limits.length))
            // By default inputs grow so slowly that they would never be long enough.
            .args(["-len_control=0", "-use_value_profile=1"]);
        self.time_to_panic(command)
    }

    /// The harness runs in an empty folder, so libFuzzer's crash file is left nowhere.
    fn time_to_panic(&self, mut harness: Command) -> anyhow::Result<Option<Duration>> {
        let folder = TempDir::new()?;
        let log = folder.path().join("log");
        harness
            .current_dir(&folder)
            .env("RUST_BACKTRACE", "0")
            .stdout(Stdio::null())
            .stderr(fs::File::create(&log)?);
        let start = Instant::now();
        let mut child = harness.spawn()?;
        if child.wait_timeout(self.limits.time)?.is_none() {
            child.kill()?;
            child.wait()?;
            return Ok(None);
        }
        let time = start.elapsed();
        let log = fs::read_to_string(log)?;
        ensure!(
            log.contains("panicked at"),
            "{harness:?} ended without a panic:\n{log}"
        );
        Ok(Some(time))
    }
}
