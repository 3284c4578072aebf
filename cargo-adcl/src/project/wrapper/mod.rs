//! Stands between Cargo and rustc, and records how each crate for the target is compiled.
//!
//! For a member of the workspace, it names the record in a diagnostic. Cargo keeps a member's
//! diagnostics and repeats them when the crate is fresh, so every build reports exactly the records
//! that belong to it. The record of a dependency is found by the name of the library's file.

mod arguments;
mod compile;
mod environment;

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::SystemTime;
use std::{env, process};

use anyhow::{Context, ensure};

use self::arguments::Arguments;
use super::invocation::{Invocation, digest};
use super::record;
use crate::child::with_limits;

/// Starts the diagnostic; the folder of the crate's record follows.
pub const ANNOUNCEMENT: &str = "adcl recorded ";

/// Names the folder for the records. It also tells the program that it is the wrapper.
const RECORDS_VARIABLE: &str = "ADCL_RECORDS";
/// Changes with adcl's version and the place of the records, whose paths are absolute.
const BUILD_VARIABLE: &str = "ADCL_BUILD";
/// Names the workspace. Two that share a target folder may have crates that Cargo takes for one.
const WORKSPACE_VARIABLE: &str = "ADCL_WORKSPACE";
/// Cargo sets this for build scripts only. What such a script compiles is its own affair.
const BUILD_SCRIPT_VARIABLE: &str = "CARGO_CFG_TARGET_ARCH";

/// Makes this program the wrapper of all that `cargo` compiles.
pub fn install(cargo: &mut Command, records: &Path, workspace_root: &str) -> io::Result<()> {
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
    if !arguments.is_for_target() || env::var_os(BUILD_SCRIPT_VARIABLE).is_some() {
        let status = with_limits(Command::new(rustc).args(words), None).status();
        return Ok(status.context("cannot run rustc")?.success());
    }
    let folder = record::folder(records, &arguments.main_output());
    fs::create_dir_all(&folder).with_context(|| format!("cannot write {}", folder.display()))?;
    for (_, file) in &mut arguments.invocation.externs {
        // Unlike a procedural macro, a `dylib` has a record, and has been compiled to an `rlib`.
        let rlib = record::as_rlib(file);
        if record::is_shared_library(file) && record::folder(records, &rlib).exists() {
            *file = rlib;
        }
    }
    if !compile::compile(&mut arguments, is_member, &folder)? {
        return Ok(false);
    }

    let (dep_info, mut invocation) = (arguments.dep_info(), arguments.invocation);
    invocation.env = environment::to_record(&String::from_utf8_lossy(&fs::read(&dep_info)?));
    invocation.stamp = format!("{:?} {}", SystemTime::now(), process::id());
    rebuild_on_change(&dep_info, BUILD_VARIABLE)?;
    if is_member || arguments.is_within_workspace {
        rebuild_on_change(&dep_info, WORKSPACE_VARIABLE)?;
    }
    if is_member {
        invocation.cfg = cfg(&invocation)?;
        announce(&folder)?;
    }
    record::write(&folder, &invocation)?;
    Ok(true)
}

/// Tells Cargo that the crate has read `variable`, so that it is compiled again when that changes.
fn rebuild_on_change(dep_info: &Path, variable: &str) -> anyhow::Result<()> {
    let mut file = File::options().append(true).open(dep_info)?;
    let value = env::var(variable)?;
    Ok(writeln!(file, "# env-dep:{variable}={value}")?)
}

fn cfg(invocation: &Invocation) -> anyhow::Result<Vec<String>> {
    let mut rustc = invocation.command(&invocation.crate_name);
    let printed = rustc.args(["--print", "cfg"]).output()?;
    ensure!(
        printed.status.success(),
        "`rustc --print cfg` fails: {}",
        String::from_utf8_lossy(&printed.stderr)
    );
    let text = String::from_utf8_lossy(&printed.stdout);
    Ok(text.lines().map(String::from).collect())
}

fn announce(folder: &Path) -> io::Result<()> {
    let message = format!("{ANNOUNCEMENT}{}", folder.display());
    let diagnostic = serde_json::json!({
        "$message_type": "diagnostic", "level": "note", "message": message, "rendered": message,
        "code": null, "spans": [], "children": [],
    });
    writeln!(io::stderr(), "{diagnostic}")
}
