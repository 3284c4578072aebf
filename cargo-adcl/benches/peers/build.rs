//! Compiles the harnesses in `peers/`.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, ensure};
use cargo_metadata::Message;

/// The instrumentation that `cargo fuzz build --sanitizer none` asks for on Linux.
pub const COVERAGE: &[&str] = &[
    "--cfg=fuzzing",
    "-Ccodegen-units=1",
    "-Cpasses=sancov-module",
    "-Cllvm-args=-sanitizer-coverage-level=4",
    "-Cllvm-args=-sanitizer-coverage-inline-8bit-counters",
    "-Cllvm-args=-sanitizer-coverage-pc-table",
    "-Cllvm-args=-sanitizer-coverage-trace-compares",
    "-Cllvm-args=-sanitizer-coverage-stack-depth",
    "-Cllvm-args=-simplifycfg-branch-fold-threshold=0",
];

/// Cargo, or a subcommand of it, in a folder of this repository.
pub fn in_package(program: impl AsRef<Path>, package: &str) -> Command {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("peers");
    let mut command = Command::new(program.as_ref());
    command
        .current_dir(root.join(package))
        .env("CARGO_TARGET_DIR", target)
        .stdin(Stdio::null());
    command
}

/// The executable of the harness with this name.
pub fn harness(name: &str, rustc_flags: &[&str]) -> anyhow::Result<PathBuf> {
    let output = in_package(env!("CARGO"), "peers")
        .args(["build", "--release", "--bin", name, "--features", name])
        // With an explicit target, the flags do not reach build scripts and procedural macros.
        .args(["--target", &host()?])
        .arg("--message-format=json-render-diagnostics")
        .env("RUSTFLAGS", rustc_flags.join(" "))
        .stderr(Stdio::inherit())
        .output()?;
    ensure!(output.status.success(), "cannot build the {name} harness");
    let executable = Message::parse_stream(&output.stdout[..]).find_map(|message| match message {
        Ok(Message::CompilerArtifact(artifact)) => artifact.executable,
        _ => None,
    });
    Ok(executable.context("Cargo names no executable")?.into())
}

fn host() -> anyhow::Result<String> {
    let output = Command::new("rustc").arg("--print=host-tuple").output()?;
    Ok(String::from_utf8(output.stdout)?.trim().to_owned())
}
