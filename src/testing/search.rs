//! `ADCL=search cargo test`: each generated test also searches, through the installed command.

use std::env;
use std::path::Path;
use std::process::Command;

use super::description::Test;

const VERSION: &str = env!("CARGO_PKG_VERSION");

pub(super) fn search_if_asked(test: &Test, package: &Path) -> Result<(), String> {
    match env::var("ADCL").unwrap_or_default().as_str() {
        "" => return Ok(()),
        "search" => check_version()?,
        other => return Err(format!("ADCL is `{other}`, but its only value is `search`")),
    }
    let mut command = adcl();
    command.args(["check", "--quiet", "--exact", &test.item_path()]);
    command.args(test.compiler.feature_options());
    let run = command
        .arg("--manifest-path")
        .arg(package.join("Cargo.toml"))
        .output();
    let run = run.map_err(|error| format!("cannot run cargo-adcl: {error}"))?;
    let output = String::from_utf8_lossy(&[run.stdout, run.stderr].concat()).into_owned();
    if run.status.success() {
        Ok(())
    } else {
        Err(output)
    }
}

fn adcl() -> Command {
    let mut command = Command::new("cargo-adcl");
    command.arg("adcl");
    command
}

fn check_version() -> Result<(), String> {
    let install = format!("run `cargo install cargo-adcl --version {VERSION}`");
    let run = adcl().arg("--version").output();
    let run = run.map_err(|error| {
        format!("ADCL=search needs cargo-adcl, which is not installed ({error}); {install}")
    })?;
    let printed = String::from_utf8_lossy(&run.stdout);
    match printed.split_whitespace().last() {
        Some(VERSION) => Ok(()),
        _ => Err(format!(
            "ADCL=search needs cargo-adcl {VERSION}, but `{}` is installed; {install}",
            printed.trim()
        )),
    }
}
