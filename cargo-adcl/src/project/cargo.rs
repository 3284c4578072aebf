//! Has Cargo build the selected packages in adcl's own target folder.

use std::io::{self, BufReader, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::thread::{self, JoinHandle};
use std::{env, fs};

use anyhow::{Context, ensure};
use cargo_metadata::diagnostic::DiagnosticLevel;
use cargo_metadata::{CompilerMessage, Message, PackageId, Target};

use super::Workspace;
use super::invocation::Invocation;
use super::wrapper::{
    ANNOUNCEMENT, INHERITED_VARIABLE, RECORD_FILE, RECORDS_VARIABLE, WORKSPACE_VARIABLE,
};
use crate::child::confine;
use crate::console;

/// The semantics of a debug build. Only the workspace's code is worth optimising.
const PROFILE: [&str; 8] = [
    "inherits='dev'",
    "opt-level=1",
    "package.'*'.opt-level=0",
    "overflow-checks=true",
    "debug-assertions=true",
    "panic='unwind'",
    "debug=false",
    "incremental=false",
];

/// One crate of the workspace, as Cargo compiles it.
pub struct Unit {
    pub package: PackageId,
    pub target: Target,
    pub invocation: Invocation,
    /// Holds all that adcl makes of it. It is named like the crate's files.
    pub folder: PathBuf,
    /// Its name for `adcl`, if the manifest renames that dependency.
    pub adcl_alias: Option<String>,
}

impl Unit {
    pub fn is_test(&self) -> bool {
        self.invocation.cfg.iter().any(|option| option == "test")
    }

    pub fn is_library(&self) -> bool {
        let target = &self.target;
        !(target.is_bin()
            || target.is_example()
            || target.is_test()
            || target.is_bench()
            || self.is_test())
    }

    /// Whether `file` is this library's.
    pub fn is_compiled_to(&self, file: &Path) -> bool {
        let name = file
            .file_stem()
            .and_then(|stem| stem.to_str()?.strip_prefix("lib"));
        name.is_some_and(|name| self.folder.ends_with(name))
    }
}

/// Builds the libraries and programs, or the `targets` that Cargo's options name.
pub fn build(workspace: &Workspace, targets: &[&str]) -> anyhow::Result<Vec<Unit>> {
    let mut command = command(workspace)?;
    command.args(targets).stdout(Stdio::piped());
    // Cargo gives up when it cannot write its progress, as to a pipe that has closed.
    if !io::stderr().is_terminal() {
        command.stderr(Stdio::piped());
    }
    let mut cargo = confine(&mut command, None)
        .spawn()
        .context("cannot run Cargo")?;
    let relay = cargo
        .stderr
        .take()
        .map(|progress| thread::spawn(|| console::relay(progress)));
    let announced = read_messages(cargo.stdout.take().context("Cargo has no output")?);
    let status = cargo.wait()?;
    let _ = relay.map(JoinHandle::join);
    ensure!(status.success(), "the build fails");
    let mut announced = announced?;
    announced.sort_by(|a, b| (&a.2.src_path, &a.0).cmp(&(&b.2.src_path, &b.0)));
    let unit = |(folder, package, target): (PathBuf, _, _)| {
        let record = fs::read(folder.join(RECORD_FILE))
            .ok()
            .and_then(|record| serde_json::from_slice(&record).ok());
        let invocation = record.with_context(|| {
            format!(
                "adcl's files are damaged; remove {}",
                workspace.folder.display()
            )
        })?;
        Ok(Unit {
            adcl_alias: workspace.adcl_alias(&package),
            package,
            target,
            invocation,
            folder,
        })
    };
    announced.into_iter().map(unit).collect()
}

/// Shows the errors, and gives the folder of each crate that the wrapper announces.
fn read_messages(output: impl Read) -> io::Result<Vec<(PathBuf, PackageId, Target)>> {
    let mut announced = Vec::new();
    for message in Message::parse_stream(BufReader::new(output)) {
        let Message::CompilerMessage(CompilerMessage {
            message,
            package_id,
            target,
            ..
        }) = message?
        else {
            continue;
        };
        if let Some(folder) = message.message.strip_prefix(ANNOUNCEMENT) {
            announced.push((folder.into(), package_id, target));
        } else if matches!(message.level, DiagnosticLevel::Error | DiagnosticLevel::Ice) {
            console::log(message.rendered.unwrap_or(message.message).trim_end());
        }
    }
    Ok(announced)
}

fn command(workspace: &Workspace) -> anyhow::Result<Command> {
    let selection = &workspace.selection;
    let mut command = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    command.args([
        "build",
        "--profile=adcl",
        "--target",
        &host()?,
        "--manifest-path",
    ]);
    command.arg(
        selection
            .manifest_path
            .clone()
            .unwrap_or(workspace.metadata.workspace_root.join("Cargo.toml").into()),
    );
    command
        .arg("--target-dir")
        .arg(workspace.folder.join("build"));
    command.args(PROFILE.map(|setting| format!("--config=profile.adcl.{setting}")));
    command.args(
        workspace
            .packages
            .iter()
            .map(|package| format!("--package={}", package.id)),
    );
    command.args(
        selection
            .features
            .iter()
            .map(|features| format!("--features={features}")),
    );
    let flags = [
        (selection.all_features, "--all-features"),
        (selection.no_default_features, "--no-default-features"),
        (selection.locked, "--locked"),
        (selection.offline, "--offline"),
        (selection.quiet, "--quiet"),
        (selection.color, "--color=always"),
        (!selection.color, "--color=never"),
    ];
    command.args(flags.iter().filter(|flag| flag.0).map(|flag| flag.1));
    command
        .arg("--message-format=json-diagnostic-rendered-ansi")
        .stdin(Stdio::null());
    let inherited: Vec<_> = env::vars_os()
        .map(|(name, _)| name.to_string_lossy().into_owned())
        .collect();
    command
        .env(INHERITED_VARIABLE, inherited.join("\n"))
        .env(RECORDS_VARIABLE, workspace.folder.join("crates"));
    command.env(
        WORKSPACE_VARIABLE,
        super::digest([workspace.metadata.workspace_root.as_str()]),
    );
    // A compiler cache in front of the wrapper would skip it.
    command
        .env("RUSTC_WORKSPACE_WRAPPER", env::current_exe()?)
        .env("RUSTC_WRAPPER", "");
    Ok(command)
}

/// Checked code runs here, whichever target the workspace is configured for.
fn host() -> anyhow::Result<String> {
    let rustc = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()))
        .args(["--print", "host-tuple"])
        .output();
    let rustc = rustc.context("cannot run rustc")?;
    ensure!(
        rustc.status.success(),
        "adcl needs Rust {} or later",
        env!("CARGO_PKG_RUST_VERSION")
    );
    Ok(String::from_utf8_lossy(&rustc.stdout).trim().into())
}
