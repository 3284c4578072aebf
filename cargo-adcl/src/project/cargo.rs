//! Has Cargo build the selected packages in adcl's own target folder.

use std::collections::HashSet;
use std::env;
use std::io::{self, BufReader, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::thread::{self, JoinHandle};

use anyhow::{Context, ensure};
use cargo_metadata::diagnostic::DiagnosticLevel;
use cargo_metadata::{Artifact, Message, Package, PackageId, Target};

use super::invocation::Invocation;
use super::{Workspace, record, wrapper};
use crate::child::with_limits;
use crate::console;

/// The semantics of a debug build. Only the workspace's code is worth optimising.
const PROFILE: [&str; 9] = [
    "inherits='dev'",
    "opt-level=1",
    "package.'*'.opt-level=0",
    "overflow-checks=true",
    "debug-assertions=true",
    "panic='unwind'",
    "lto=false",
    "debug=false",
    "incremental=false",
];

/// Cargo's target folder, within adcl's own. It is not `build`, where adcl 0.1.0 compiles
/// dependencies without the wrapper: Cargo would take those for fresh.
const BUILD_FOLDER: &str = "cargo";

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

/// A library that a unit uses, within the workspace or outside it.
pub struct Dependency {
    pub invocation: Invocation,
    /// Holds all that adcl makes of it.
    pub folder: PathBuf,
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
        self.record_folder(file) == self.folder
    }

    /// All libraries that it uses, directly or not, each once. Procedural macros are left out.
    pub fn dependencies(&self) -> anyhow::Result<Vec<Dependency>> {
        let (mut all, mut seen) = (Vec::new(), HashSet::new());
        let mut waiting = self.invocation.externs.clone();
        while let Some((_, file)) = waiting.pop() {
            let folder = self.record_folder(&file);
            // The wrapper has replaced every shared library but those of procedural macros.
            if record::is_shared_library(&file) || !seen.insert(folder.clone()) {
                continue;
            }
            let invocation = record::read(&folder)?;
            waiting.extend_from_slice(&invocation.externs);
            all.push(Dependency { invocation, folder });
        }
        Ok(all)
    }

    fn record_folder(&self, file: &Path) -> PathBuf {
        record::folder(self.folder.parent().unwrap_or(&self.folder), file)
    }
}

/// What Cargo reports of a build.
#[derive(Default)]
struct Messages {
    /// The folder of each record that the wrapper announces, with its crate.
    announced: Vec<(PathBuf, PackageId, Target)>,
    artifacts: Vec<Artifact>,
}

/// Builds the libraries and programs, or the `targets` that Cargo's options name.
pub fn build(workspace: &Workspace, targets: &[&str]) -> anyhow::Result<Vec<Unit>> {
    let host = &workspace.host;
    let mut command = command(workspace, host)?;
    command.args(targets).stdout(Stdio::piped());
    // Cargo gives up when it cannot write its progress, as to a pipe that has closed.
    if !io::stderr().is_terminal() {
        command.stderr(Stdio::piped());
    }
    let mut cargo = with_limits(&mut command, None)
        .spawn()
        .context("cannot run Cargo")?;
    let relay = cargo
        .stderr
        .take()
        .map(|progress| thread::spawn(|| console::relay(progress)));
    let messages = read_messages(cargo.stdout.take().context("Cargo has no output")?);
    let status = cargo.wait()?;
    let _ = relay.map(JoinHandle::join);
    ensure!(status.success(), "the build fails");
    let Messages {
        mut announced,
        artifacts,
    } = messages?;
    announced.sort_by(|a, b| (&a.2.src_path, &a.0).cmp(&(&b.2.src_path, &b.0)));
    let unit = |(folder, package, target): (PathBuf, _, _)| {
        Ok(Unit {
            adcl_alias: workspace.adcl_alias(&package),
            package,
            target,
            invocation: record::read(&folder)?,
            folder,
        })
    };
    let units = announced.into_iter().map(unit);
    let units = units.collect::<anyhow::Result<Vec<_>>>()?;
    ensure_all_recorded(workspace, host, &artifacts, &units)?;
    Ok(units)
}

/// A crate that Cargo has built without the wrapper's notice would pass as having nothing to check.
fn ensure_all_recorded(
    workspace: &Workspace,
    host: &str,
    artifacts: &[Artifact],
    units: &[Unit],
) -> anyhow::Result<()> {
    let for_target = workspace.folder.join(BUILD_FOLDER).join(host);
    for artifact in artifacts {
        let is_checked = (workspace.metadata.workspace_members).contains(&artifact.package_id)
            && (artifact.filenames.iter()).any(|file| file.starts_with(&for_target));
        let is_its = |unit: &Unit| {
            unit.package == artifact.package_id
                && unit.target == artifact.target
                && (unit.is_test() || !artifact.profile.test)
        };
        ensure!(
            !is_checked || units.iter().any(is_its),
            "Cargo has built {}, but adcl has no record of how; remove {} and try again",
            artifact.target.src_path,
            workspace.folder.display()
        );
    }
    Ok(())
}

/// Shows the errors as they come.
fn read_messages(output: impl Read) -> io::Result<Messages> {
    let mut messages = Messages::default();
    for message in Message::parse_stream(BufReader::new(output)) {
        match message? {
            Message::CompilerArtifact(artifact) => messages.artifacts.push(artifact),
            Message::CompilerMessage(from) => {
                let message = from.message;
                if let Some(folder) = message.message.strip_prefix(wrapper::ANNOUNCEMENT) {
                    let announced = (folder.into(), from.package_id, from.target);
                    messages.announced.push(announced);
                } else if matches!(message.level, DiagnosticLevel::Error | DiagnosticLevel::Ice) {
                    console::log(message.rendered.unwrap_or(message.message).trim_end());
                }
            }
            _ => {}
        }
    }
    Ok(messages)
}

fn command(workspace: &Workspace, host: &str) -> anyhow::Result<Command> {
    let selection = &workspace.selection;
    let mut command = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    command.args([
        "build",
        "--profile=adcl",
        "--target",
        host,
        "--manifest-path",
    ]);
    command.arg(
        selection
            .manifest_path
            .clone()
            .unwrap_or(workspace.metadata.workspace_root.join("Cargo.toml").into()),
    );
    // Wherever `build.build-dir` points, what Cargo knows to be fresh stays with the records.
    let folder = workspace.folder.join(BUILD_FOLDER);
    command.arg("--target-dir").arg(&folder);
    command.env("CARGO_BUILD_BUILD_DIR", &folder);
    command.args(PROFILE.map(|setting| format!("--config=profile.adcl.{setting}")));
    for package in workspace
        .packages
        .iter()
        .filter(|own| is_only_copied(workspace, own))
    {
        command.arg(format!(
            "--config=profile.adcl.package.'{}@{}'.opt-level=0",
            package.name, package.version
        ));
    }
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
    let root = workspace.metadata.workspace_root.as_str();
    wrapper::install(&mut command, &record::all(&workspace.folder), root)?;
    Ok(command)
}

/// Whether nothing links the package's library. Then only adcl's private copies of its code run,
/// and Cargo's build of it need not be optimised.
fn is_only_copied(workspace: &Workspace, package: &Package) -> bool {
    let mut dependencies =
        (workspace.metadata.packages.iter()).flat_map(|member| &member.dependencies);
    package
        .targets
        .iter()
        .all(|target| target.is_lib() || target.is_custom_build())
        && !dependencies.any(|used| *package.name == used.name)
}
