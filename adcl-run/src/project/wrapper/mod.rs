//! Stands between Cargo and rustc, and records how each crate is compiled.
//!
//! It names the record in a diagnostic. Cargo keeps the diagnostics of a crate that is given by a
//! path, and repeats them when the crate is fresh. So every build reports exactly the records that
//! belong to it. The record of any other dependency is found by the name of the library's file.

mod arguments;
mod compile;
mod environment;
mod sources;

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::SystemTime;
use std::{env, process};

use anyhow::{Context, ensure};

use self::arguments::Arguments;
use super::dep_info::DepInfo;
use super::record;
use crate::child::with_limits;
use crate::store::digest;

/// Starts the diagnostic; the folder of the crate's record follows.
pub const ANNOUNCEMENT: &str = "adcl recorded ";

/// Names the folder for the records. It also tells the program that it is the wrapper.
const RECORDS_VARIABLE: &str = "ADCL_RECORDS";
/// Changes with adcl's version and the place of the records, whose paths are absolute.
const BUILD_VARIABLE: &str = "ADCL_BUILD";
/// Names the workspace. Two that share a target folder may have crates that Cargo takes for one.
const WORKSPACE_VARIABLE: &str = "ADCL_WORKSPACE";
/// Lists the members whose libraries nothing links. Only private copies of their code run.
const UNLINKED_VARIABLE: &str = "ADCL_UNLINKED";
/// Has the `--cfg` options of `RUSTFLAGS`, one on each line. With `--target`, Cargo keeps them from
/// build scripts and procedural macros, which get them in a plain `cargo build`.
const HOST_FLAGS_VARIABLE: &str = "ADCL_HOST_FLAGS";
/// Cargo sets this for build scripts only. What such a script compiles is its own affair.
const BUILD_SCRIPT_VARIABLE: &str = "CARGO_CFG_TARGET_ARCH";

/// Makes this program the wrapper of all that `cargo` compiles.
pub fn install(
    cargo: &mut Command,
    records: &Path,
    workspace_root: &str,
    unlinked: &[&str],
) -> io::Result<()> {
    environment::describe_inherited(cargo);
    // This replaces a compiler cache, which would skip the wrapper. Cargo puts the second wrapper
    // in front of rustc for members only, and that is how the first one knows them.
    cargo
        .env("RUSTC_WRAPPER", env::current_exe()?)
        .env("RUSTC_WORKSPACE_WRAPPER", env::current_exe()?)
        .env(RECORDS_VARIABLE, records)
        .env(
            BUILD_VARIABLE,
            digest([records.as_os_str().as_encoded_bytes()]),
        )
        .env(WORKSPACE_VARIABLE, digest([workspace_root]))
        .env(UNLINKED_VARIABLE, unlinked.join(" "))
        .env(HOST_FLAGS_VARIABLE, environment::cfg_flags().join("\n"))
        .env_remove(BUILD_SCRIPT_VARIABLE);
    Ok(())
}

/// Does the wrapper's work, if Cargo started the program for that.
pub fn act_as_rustc_wrapper() -> Option<ExitCode> {
    let records = env::var_os(RECORDS_VARIABLE)?;
    let mut words = env::args_os().peekable();
    let own_path = words.next()?;
    let is_member = words.next_if_eq(&own_path).is_some();
    let rustc = words.next().filter(|first| first != "adcl")?;
    let words: Vec<_> = words.collect();
    Some(match wrap(rustc, &words, is_member, records.as_ref()) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            let _ = writeln!(io::stderr(), "error: {error:#}");
            ExitCode::FAILURE
        }
    })
}

/// Gives whether rustc succeeded.
fn wrap(
    rustc: OsString,
    words: &[OsString],
    is_member: bool,
    records: &Path,
) -> anyhow::Result<bool> {
    let mut arguments = Arguments::read(rustc.clone().into(), words)?;
    let mut unchanged = Command::new(rustc);
    with_limits(unchanged.args(words), None);
    let run =
        |rustc: &mut Command| anyhow::Ok(rustc.status().context("cannot run rustc")?.success());
    if !arguments.has_output() || env::var_os(BUILD_SCRIPT_VARIABLE).is_some() {
        return run(&mut unchanged);
    }
    let folder = record::folder(records, &arguments.main_output());
    fs::create_dir_all(&folder).with_context(|| format!("cannot write {}", folder.display()))?;
    let (earlier, start) = (record::take_inputs(&folder), SystemTime::now());
    let succeeded = match arguments.has_target {
        true => compile_for_target(&mut arguments, is_member, records, &folder)?,
        false => run(unchanged.args(env::var(HOST_FLAGS_VARIABLE)?.lines()))?,
    };
    if !succeeded {
        return Ok(false);
    }

    let dep_info = arguments.dep_info();
    rebuild_on_change(&dep_info, BUILD_VARIABLE)?;
    // Cargo names the root file by a relative path exactly if it is within the workspace.
    if is_member || arguments.invocation.written_root.is_relative() {
        rebuild_on_change(&dep_info, WORKSPACE_VARIABLE)?;
    }
    if !arguments.has_target {
        rebuild_on_change(&dep_info, HOST_FLAGS_VARIABLE)?;
    }
    let read = DepInfo::read(&dep_info)?;
    let inputs = sources::observe(&arguments, &read, records, start, earlier);
    if arguments.has_target {
        let mut invocation = arguments.invocation;
        invocation.env = environment::to_record(&read);
        invocation.stamp = format!("{start:?} {}", process::id());
        if is_member {
            let cfg = printed(
                invocation
                    .command(&invocation.crate_name)
                    .arg("--print=cfg"),
            )?;
            invocation.cfg = cfg.lines().map(String::from).collect();
            invocation.compiler_version = printed(invocation.bare_command().arg("-vV"))?;
        }
        record::write(&folder, &invocation)?;
    }
    record::write_inputs(&folder, &inputs)?;
    announce(&folder)?;
    Ok(true)
}

fn compile_for_target(
    arguments: &mut Arguments,
    is_member: bool,
    records: &Path,
    folder: &Path,
) -> anyhow::Result<bool> {
    let invocation = &mut arguments.invocation;
    for (_, file) in &mut invocation.externs {
        // Unlike a procedural macro, a `dylib` has been compiled to an `rlib`.
        let rlib = record::as_rlib(file);
        if record::is_shared_library(file) && record::is_for_target(&record::folder(records, &rlib))
        {
            *file = rlib;
        }
    }
    // The workspace's code is worth optimising. The profile cannot ask for that, since build
    // scripts would see it.
    let (unlinked, package) = (env::var(UNLINKED_VARIABLE)?, env::var("CARGO_PKG_NAME")?);
    if is_member {
        let is_linked = unlinked.split(' ').all(|name| name != package);
        invocation.opt_level = if is_linked { "1" } else { "0" }.into();
    }
    compile::compile(arguments, is_member, folder)
}

/// Tells Cargo that the crate has read `variable`, so that it is compiled again when that changes.
fn rebuild_on_change(dep_info: &Path, variable: &str) -> anyhow::Result<()> {
    let mut file = File::options().append(true).open(dep_info)?;
    let value = env::var(variable)?
        .replace('\\', "\\\\")
        .replace('\n', "\\n");
    Ok(writeln!(file, "# env-dep:{variable}={value}")?)
}

/// rustc's answer to a question.
fn printed(rustc: &mut Command) -> anyhow::Result<String> {
    let output = rustc.output()?;
    ensure!(
        output.status.success(),
        "rustc does not describe itself: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

fn announce(folder: &Path) -> io::Result<()> {
    let message = format!("{ANNOUNCEMENT}{}", folder.display());
    let diagnostic = serde_json::json!({
        "$message_type": "diagnostic", "level": "note", "message": message, "rendered": message,
        "code": null, "spans": [], "children": [],
    });
    writeln!(io::stderr(), "{diagnostic}")
}
