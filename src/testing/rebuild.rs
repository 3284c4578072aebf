//! Compiles the tests again, for a snapshot that the ordinary build cannot run.
//!
//! That build may be too slow, or lack overflow checks. Or the input has a struct of the user's,
//! whose fields the attribute cannot see: then the snapshot says how to build it. An error in that
//! code fails this one test, and never the user's build.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, PoisonError};
use std::{env, fs, io, process};

use super::{Test, misfit};
use crate::runtime::{Call, Input, Step, Value, builder_code};

/// Tells the test in the second build to run this one snapshot.
pub(super) const SNAPSHOT_VARIABLE: &str = "ADCL_SNAPSHOT";
/// Gives the attribute a test's key, and a line for each parameter: function, position, builder.
const BUILDERS_VARIABLE: &str = "ADCL_BUILDERS";

/// How rustc was run for the ordinary build.
pub struct Compiler {
    pub directory: &'static str,
    /// The program and its arguments, without those for its output.
    pub words: &'static [&'static str],
    pub env: &'static [(&'static str, &'static str)],
}

/// `input` is given if it needs builders.
pub(super) fn replay(test: &Test, snapshot: &Path, input: Option<&Input>) -> Result<(), String> {
    let builders = input
        .map(|input| format!("{}\n{}", test.key, builders(input)))
        .unwrap_or_default();
    let failed = |error: io::Error| {
        format!("this input needs a second build of the tests, which fails: {error}")
    };
    let program = match compile(&test.compiler, &builders).map_err(failed)? {
        Ok(program) => program,
        Err(errors) if input.is_some() => return Err(misfit(&errors)),
        Err(errors) => return Err(failed(io::Error::other(errors))),
    };
    let name = test
        .name
        .split_once("::")
        .map_or(test.name, |(_, name)| name);
    let run = Command::new(program)
        .args(["--exact", name, "--quiet"])
        .env(SNAPSHOT_VARIABLE, snapshot)
        .output()
        .map_err(failed)?;
    let output = String::from_utf8_lossy(&[run.stdout, run.stderr].concat()).into_owned();
    if run.status.success() && output.contains("1 passed") {
        return Ok(());
    }
    let details = output
        .split_once("stdout ----")
        .map_or(&*output, |(_, details)| details);
    Err(details
        .split("\nfailures:")
        .next()
        .unwrap_or_default()
        .trim()
        .into())
}

/// The program, or rustc's first error.
fn compile(compiler: &Compiler, builders: &str) -> io::Result<Result<PathBuf, String>> {
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    let (ordinary, mut hasher) = (env::current_exe()?, DefaultHasher::new());
    builders.hash(&mut hasher);
    let program = ordinary.with_extension(format!(
        "adcl-{:x}{}",
        hasher.finish(),
        env::consts::EXE_SUFFIX
    ));
    let built = fs::metadata(&ordinary)?.modified()?;
    if fs::metadata(&program)
        .and_then(|kept| kept.modified())
        .is_ok_and(|kept| kept > built)
    {
        return Ok(Ok(program));
    }
    // Under nextest, other processes may be doing the same.
    let scratch = ordinary.with_extension(format!("adcl-build-{}", process::id()));
    fs::create_dir_all(&scratch)?;
    let (rustc, arguments) = compiler
        .words
        .split_first()
        .ok_or(io::ErrorKind::NotFound)?;
    let mut command = Command::new(rustc);
    command
        .current_dir(compiler.directory)
        .args(arguments)
        .envs(compiler.env.iter().copied());
    command.args([
        "-Copt-level=2",
        "-Coverflow-checks=on",
        "-Cdebug-assertions=on",
        "--cap-lints=allow",
        "--error-format=short",
    ]);
    command
        .env(BUILDERS_VARIABLE, builders)
        .env_remove("CARGO_MAKEFLAGS")
        .arg("-o")
        .arg(scratch.join("tests"));
    let result = command.output().and_then(|run| {
        if !run.status.success() {
            return Ok(Err(String::from_utf8_lossy(&run.stderr)
                .lines()
                .next()
                .unwrap_or_default()
                .into()));
        }
        fs::rename(scratch.join("tests"), &program).map(|()| Ok(program))
    });
    fs::remove_dir_all(scratch)?;
    result
}

fn builders(input: &Input) -> String {
    let calls = match input {
        Input::Arguments(values, _) => vec![("_", &values[..])],
        Input::Calls(first, steps) => [first]
            .into_iter()
            .chain(calls(steps))
            .map(|call| (&call.name[..], &call.arguments[..]))
            .collect(),
    };
    let mut samples: BTreeMap<_, Vec<&Value>> = BTreeMap::new();
    for (function, values) in calls {
        values.iter().enumerate().for_each(|(position, value)| {
            samples.entry((function, position)).or_default().push(value)
        });
    }
    samples
        .iter()
        .map(|((function, position), samples)| {
            format!("{function} {position} {}\n", builder_code(samples))
        })
        .collect()
}

fn calls(steps: &[Step]) -> Vec<&Call> {
    let mut all = Vec::new();
    for step in steps {
        match step {
            Step::Call(call) => all.push(call),
            Step::Repeat(_, body) => all.extend(calls(body)),
        }
    }
    all
}
