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

use super::child;
use super::description::{Compiler, Test};
use super::snapshot::misfit;
use crate::runtime::{Input, Step, Value, builder_code};

/// Gives the attribute a test's key, and a line for each parameter: function, position, builder.
const BUILDERS_VARIABLE: &str = "ADCL_BUILDERS";

/// `input` is given if it needs builders.
pub(super) fn replay(test: &Test, snapshot: &Path, input: Option<&Input>) -> Result<(), String> {
    let failed = |error: io::Error| {
        let advice = input.map_or(
            "",
            |_| ". With `#[adcl::replay]` on the structs and enums in it, it needs none.",
        );
        format!("this input needs a second build of the tests, which fails: {error}{advice}")
    };
    // A child has just been built here, so it never starts Cargo in turn.
    let tests = if test.compiler.is_at_hand() || env::var_os(child::SNAPSHOT_VARIABLE).is_some() {
        let builders = input.map(|input| format!("{}\n{}", test.key, builders(input)));
        match compile(&test.compiler, &builders.unwrap_or_default()).map_err(failed)? {
            Ok(program) => Command::new(program),
            Err(errors) if input.is_some() => return Err(misfit(&errors)),
            Err(errors) => return Err(failed(io::Error::other(errors))),
        }
    } else {
        cargo_test(test)
    };
    child::run(tests, test, snapshot).map_err(failed)?
}

/// Builds the package's tests on this machine. Cargo passes on the exit status of the first
/// program that does not give 0, which is the one that has the test.
fn cargo_test(test: &Test) -> Command {
    let named = env::var_os("CARGO").filter(|cargo| Path::new(cargo).exists());
    let mut cargo = Command::new(named.unwrap_or("cargo".into()));
    cargo.current_dir(test.package());
    cargo.args(["test", "--quiet", "--tests"]);
    cargo.args(test.compiler.feature_options()).arg("--");
    cargo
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
    // Cargo too uses a file for arguments that are too long for a command.
    let file = scratch.join("arguments");
    fs::write(&file, arguments.join("\n"))?;
    let mut command = Command::new(rustc);
    command
        .current_dir(compiler.directory)
        .arg(format!("@{}", file.display()))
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
            .chain(Step::calls(steps))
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
