//! Stands between Cargo and rustc for the crates of the workspace, and records each invocation.
//!
//! It names the record in a diagnostic. Cargo keeps a crate's diagnostics and repeats them when
//! the crate is fresh, so every build reports exactly the records that belong to it.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::SystemTime;
use std::{env, process};

use anyhow::Context;

use super::invocation::Invocation;
use crate::child::confine;

/// Names the folder for the records. It also tells the program that it is the wrapper.
pub const RECORDS_VARIABLE: &str = "ADCL_RECORDS";
/// Lists the variables that Cargo inherits. They may be secrets, and are never recorded.
pub const INHERITED_VARIABLE: &str = "ADCL_INHERITED";
/// Names the workspace. Two that share a target folder may have crates that Cargo takes for one.
pub const WORKSPACE_VARIABLE: &str = "ADCL_WORKSPACE";
/// Starts the diagnostic; the crate's folder follows.
pub const ANNOUNCEMENT: &str = "adcl recorded ";
pub const RECORD_FILE: &str = "invocation.json";

/// Does the wrapper's work, if Cargo started the program for that.
pub fn act_as_rustc_wrapper() -> Option<ExitCode> {
    let records = env::var_os(RECORDS_VARIABLE)?;
    let words: Vec<_> = env::args_os()
        .skip(1)
        .map(|word| word.to_string_lossy().into_owned())
        .collect();
    let (rustc, arguments) = words.split_first().filter(|(first, _)| *first != "adcl")?;
    Some(
        wrap(rustc, arguments, Path::new(&records)).unwrap_or_else(|error| {
            let _ = writeln!(io::stderr(), "error: {error:#}");
            ExitCode::FAILURE
        }),
    )
}

/// The arguments that say what to make of a crate.
#[derive(Default)]
struct Output {
    crate_types: Vec<String>,
    folder: PathBuf,
    suffix: String,
    is_json: bool,
}

fn wrap(rustc: &str, arguments: &[String], records: &Path) -> anyhow::Result<ExitCode> {
    let (mut invocation, output) = read_arguments(rustc, arguments)?;
    let mut command = Command::new(rustc);
    // Code for the host, such as a build script, has no `--target` and is left alone.
    if !output.is_json || !invocation.has_option("--target") {
        return run(command.args(arguments));
    }
    let name = format!("{}{}", invocation.crate_name, output.suffix);
    record(&mut invocation, &records.join(&name))?;
    if output.crate_types.iter().all(|kind| kind == "bin") {
        // Nothing uses a program or a test, so it is only checked. Cargo gets an empty file.
        File::create(output.folder.join(name.clone() + env::consts::EXE_SUFFIX))?;
        command
            .args(arguments.iter().filter(|word| !word.starts_with("--emit")))
            .arg("--emit=dep-info,metadata");
    } else {
        command.args(arguments);
    }
    if cannot_unwind(&invocation, &output) {
        command.arg("-Cpanic=abort");
    }
    let status = run(command.arg("--cap-lints=allow"))?;
    // As if the crate had read the variable, so that Cargo compiles it again when that changes.
    if let Ok(mut dependencies) = File::options()
        .append(true)
        .open(output.folder.join(name + ".d"))
    {
        let workspace = env::var(WORKSPACE_VARIABLE)?;
        writeln!(dependencies, "# env-dep:{WORKSPACE_VARIABLE}={workspace}")?;
    }
    Ok(status)
}

/// Without `std`, a crate that is linked cannot. adcl runs only its own copy, which is a library.
fn cannot_unwind(invocation: &Invocation, output: &Output) -> bool {
    let is_linked = |kind: &String| ["bin", "cdylib", "staticlib"].contains(&kind.as_str());
    !output.crate_types.is_empty()
        && output.crate_types.iter().all(is_linked)
        && fs::read_to_string(&invocation.root).is_ok_and(|root| root.contains("no_std"))
}

fn run(rustc: &mut Command) -> anyhow::Result<ExitCode> {
    let status = confine(rustc, None).status().context("cannot run rustc")?;
    Ok(if status.success() {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}

fn read_arguments(rustc: &str, arguments: &[String]) -> io::Result<(Invocation, Output)> {
    let mut invocation = Invocation {
        rustc: rustc.into(),
        directory: env::current_dir()?,
        ..Invocation::default()
    };
    let mut output = Output::default();
    let mut words = arguments.iter().cloned().peekable();
    while let Some(word) = words.next() {
        let mut value = || words.next().unwrap_or_default();
        match word.as_str() {
            "--crate-name" => invocation.crate_name = value(),
            "--crate-type" => output.crate_types.push(value()),
            "--out-dir" => output.folder = value().into(),
            "--test" => invocation.options.extend(["--cfg".into(), "test".into()]),
            "--error-format=json" => output.is_json = true,
            "--extern" => match value() {
                named if named.contains('=') => invocation.externs.extend(
                    named
                        .split_once('=')
                        .map(|(name, path)| (name.into(), path.into())),
                ),
                bare => invocation.options.extend([word, bare]),
            },
            "-C" => match value() {
                option
                    if option.starts_with("incremental=") || option.starts_with("opt-level=") => {}
                option if option.starts_with("extra-filename=") => {
                    output.suffix = option["extra-filename=".len()..].into()
                }
                option => invocation.options.extend([word, option]),
            },
            // A lint that is forbidden here cannot be made to answer a probe.
            "-F" | "--forbid" => drop(value()),
            _ if ["--emit", "--json", "--diagnostic-width", "-F", "--forbid"]
                .iter()
                .any(|start| word.starts_with(start)) => {}
            // Cargo gives the root file before any other word that is no option.
            _ if !word.starts_with('-') && invocation.root.as_os_str().is_empty() => {
                invocation.root = adcl_source::normalized(&invocation.directory.join(word));
            }
            _ => invocation.options.push(word),
        }
    }
    Ok((invocation, output))
}

fn record(invocation: &mut Invocation, folder: &Path) -> anyhow::Result<()> {
    let inherited = env::var(INHERITED_VARIABLE).unwrap_or_default();
    let is_cargos = |name: &str| {
        let describes_crate = [
            "CARGO_PKG_",
            "CARGO_MANIFEST_",
            "CARGO_CRATE_",
            "CARGO_BIN_",
            "OUT_DIR",
        ]
        .iter()
        .any(|start| name.starts_with(start));
        let serves_build = name.starts_with("ADCL_") || name == "CARGO_MAKEFLAGS";
        describes_crate || !(serves_build || inherited.lines().any(|own| own == name))
    };
    let variables = env::vars_os()
        .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)));
    invocation.env = variables.filter(|(name, _)| is_cargos(name)).collect();
    let cfg = invocation
        .command(&invocation.crate_name)
        .args(["--print", "cfg"])
        .output()?;
    anyhow::ensure!(
        cfg.status.success(),
        "`rustc --print cfg` fails: {}",
        String::from_utf8_lossy(&cfg.stderr)
    );
    invocation.cfg = String::from_utf8_lossy(&cfg.stdout)
        .lines()
        .map(String::from)
        .collect();
    invocation.stamp = format!("{:?} {}", SystemTime::now(), process::id());

    fs::create_dir_all(folder)?;
    fs::write(folder.join(RECORD_FILE), serde_json::to_vec(invocation)?)?;
    let message = format!("{ANNOUNCEMENT}{}", folder.display());
    let diagnostic = serde_json::json!({
        "$message_type": "diagnostic", "level": "note", "message": message, "rendered": message,
        "code": null, "spans": [], "children": [],
    });
    Ok(writeln!(io::stderr(), "{diagnostic}")?)
}
