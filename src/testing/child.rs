//! Has another build of a test run one snapshot. Both ends of that exchange are here.

use std::io::{self, Write};
use std::path::Path;
use std::process::{self, Command};

use super::Test;

/// Tells the test in the child process to run this one snapshot.
pub(super) const SNAPSHOT_VARIABLE: &str = "ADCL_SNAPSHOT";

/// The child's exit status if the snapshot passes. It is not 0, which a test program also gives
/// when it finds no test to run.
const PASSED: i32 = 86;

/// `tests` takes the arguments of a test program. The inner error is what the child has printed.
pub(super) fn run(
    mut tests: Command,
    test: &Test,
    snapshot: &Path,
) -> io::Result<Result<(), String>> {
    let (_crate, name) = test.name.split_once("::").unwrap_or_default();
    tests.args(["--exact", name, "--nocapture"]);
    let run = tests.env(SNAPSHOT_VARIABLE, snapshot).output()?;
    Ok(match run.status.code() {
        Some(PASSED) => Ok(()),
        Some(0) => Err(format!("the second build has no test `{name}`")),
        _ => Err(String::from_utf8_lossy(&run.stderr).trim().into()),
    })
}

/// Ends the child process.
pub(super) fn finish(outcome: Result<(), String>) -> ! {
    if let Err(message) = outcome {
        let _ = writeln!(io::stderr(), "{message}");
        process::exit(1);
    }
    process::exit(PASSED)
}
