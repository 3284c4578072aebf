//! Has another build of a test run one snapshot, or asks the other tests whose a file is. Both ends
//! of those exchanges are here.

use std::env;
use std::io::{self, Write};
use std::path::Path;
use std::process::{self, Command};

use super::description::Test;

/// Tells the test in the child process to run this one snapshot.
pub(super) const SNAPSHOT_VARIABLE: &str = "ADCL_SNAPSHOT";

/// Tells the tests in the child process to say only whether this file is theirs.
pub(super) const OWNER_VARIABLE: &str = "ADCL_OWNER_OF";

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

/// Whether one of the tests in this program claims the file. Such a test ends the child as one that passes.
pub(super) fn has_owner(file: &Path) -> bool {
    let run = env::current_exe().and_then(|program| {
        let mut tests = Command::new(program);
        tests.arg("adcl_replay_").env(OWNER_VARIABLE, file).output()
    });
    run.is_ok_and(|run| run.status.code() == Some(PASSED))
}

/// Ends the child process.
pub(super) fn finish(outcome: Result<(), String>) -> ! {
    if let Err(message) = outcome {
        let _ = writeln!(io::stderr(), "{message}");
        process::exit(1);
    }
    process::exit(PASSED)
}
