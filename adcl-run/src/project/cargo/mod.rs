//! Has Cargo build the selected packages in adcl's own target folder.

mod command;

use std::fmt::Display;
use std::io::{self, BufRead, BufReader, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::thread;

use anyhow::{Context, ensure};
use cargo_metadata::diagnostic::DiagnosticLevel;
use cargo_metadata::{Artifact, BuildScript, Message, PackageId, Target};
use serde::{Deserialize, Serialize};

use self::command::{can_move_lockfile, command};
use super::build_folder::BUILD_FOLDER;
use super::invocation::Invocation;
use super::lockfile::{self, KeptLockfile};
use super::{Workspace, as_json, record, wrapper};
use crate::child::with_limits;

/// It is in Cargo's error for a lockfile that is outdated.
const LOCKFILE_REFUSAL: &str = "was passed to prevent this";

/// One crate of the workspace, as Cargo compiles it.
#[derive(Serialize, Deserialize)]
pub struct Unit {
    pub package: PackageId,
    #[serde(with = "as_json")]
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
        record::folder(self.folder.parent().unwrap_or(&self.folder), file) == self.folder
    }
}

/// What Cargo reports of a build.
#[derive(Default)]
pub struct Built {
    succeeded: bool,
    /// Cargo has built nothing, since it would have had to change the lockfile.
    needs_lockfile: bool,
    /// The crates that are given by a path.
    pub local: Vec<Recorded>,
    artifacts: Vec<Artifact>,
    script_runs: Vec<BuildScript>,
}

/// A crate whose record the wrapper has announced.
pub struct Recorded {
    pub folder: PathBuf,
    package: PackageId,
    target: Target,
}

/// A run of a build script, in this build or an earlier one.
pub struct Script<'a> {
    /// The folders of the script's records. It has two if the host and the target use other features.
    pub folders: Vec<&'a Path>,
    /// The folder of its package.
    pub package: &'a Path,
    pub out_dir: &'a Path,
}

impl Built {
    pub fn ensure_success(&self) -> anyhow::Result<()> {
        ensure!(self.succeeded, "the build fails");
        Ok(())
    }

    /// Those of the packages that are given by a path.
    pub fn scripts(&self) -> impl Iterator<Item = Script<'_>> {
        self.script_runs.iter().filter_map(|run| {
            let is_script = |known: &&Recorded| {
                known.package == run.package_id && known.target.is_custom_build()
            };
            let scripts = self.local.iter().filter(is_script);
            let folders = Vec::from_iter(scripts.map(|script| script.folder.as_path()));
            if folders.is_empty() {
                return None;
            }
            let mut artifacts = self.artifacts.iter();
            let artifact = artifacts.find(|artifact| artifact.package_id == run.package_id)?;
            Some(Script {
                folders,
                package: artifact.manifest_path.parent()?.as_ref(),
                out_dir: run.out_dir.as_ref(),
            })
        })
    }

    /// The crates of the workspace that are compiled for the target.
    pub fn units(self, workspace: &Workspace) -> anyhow::Result<Vec<Unit>> {
        self.ensure_success()?;
        let mut members = self.local;
        members.retain(|known| {
            workspace
                .metadata
                .workspace_members
                .contains(&known.package)
                && record::is_for_target(&known.folder)
        });
        members.sort_by_key(|known| (known.target.src_path.clone(), known.folder.clone()));
        let unit = |known: Recorded| {
            Ok(Unit {
                adcl_alias: workspace.adcl_alias(&known.package),
                package: known.package,
                target: known.target,
                invocation: record::read(&known.folder)?,
                folder: known.folder,
            })
        };
        let units = members.into_iter().map(unit);
        let units = units.collect::<anyhow::Result<Vec<_>>>()?;
        ensure_all_recorded(workspace, &self.artifacts, &units)?;
        Ok(units)
    }
}

/// Builds the libraries and programs, or the `targets` that Cargo's options name.
pub fn build(
    workspace: &Workspace,
    may_write_lockfile: bool,
    targets: &[String],
) -> anyhow::Result<Built> {
    let command = || {
        let mut command = command(workspace)?;
        command.args(targets);
        anyhow::Ok(command)
    };
    if may_write_lockfile || workspace.selection.locked {
        return run(&mut command()?, false, None);
    }
    if lockfile::path(workspace).exists() {
        let built = run(command()?.arg("--locked"), true, None)?;
        if !built.needs_lockfile {
            return Ok(built);
        }
    }
    if can_move_lockfile() {
        let setting = lockfile::moved(workspace)?;
        return run(command()?.args(["--config", &setting]), false, None);
    }
    run(&mut command()?, false, Some(&KeptLockfile::new(workspace)))
}

/// If it `tries_lockfile`, Cargo's refusal of an outdated one is noted, and not shown.
fn run(
    command: &mut Command,
    tries_lockfile: bool,
    kept: Option<&KeptLockfile>,
) -> anyhow::Result<Built> {
    // Cargo gives up when it cannot write its progress, as to a pipe that has closed.
    if tries_lockfile || !io::stderr().is_terminal() {
        command.stderr(Stdio::piped());
    }
    let mut cargo = with_limits(command.stdout(Stdio::piped()), None)
        .spawn()
        .context("cannot run Cargo")?;
    let relay = (cargo.stderr.take())
        .map(|progress| thread::spawn(move || relay(progress, tries_lockfile)));
    let built = read_messages(cargo.stdout.take().context("Cargo has no output")?, kept);
    let succeeded = cargo.wait()?.success();
    let is_refused = relay.is_some_and(|relay| relay.join().unwrap_or_default());
    Ok(Built {
        succeeded,
        needs_lockfile: is_refused && !succeeded,
        ..built?
    })
}

/// Passes a line of Cargo's on to standard error. If that fails, there is nowhere left to say so.
fn show(line: impl Display) {
    let _ = writeln!(anstream::stderr().lock(), "{line}");
}

/// Shows Cargo's progress, and gives whether it has refused the lockfile.
fn relay(progress: impl Read, tries_lockfile: bool) -> bool {
    let mut is_refused = false;
    for line in BufReader::new(progress).split(b'\n').map_while(Result::ok) {
        let line = String::from_utf8_lossy(&line);
        is_refused |= tries_lockfile && line.contains(LOCKFILE_REFUSAL);
        if !is_refused {
            show(line);
        }
    }
    is_refused
}

/// A crate that Cargo has built without the wrapper's notice would pass as having nothing to check.
fn ensure_all_recorded(
    workspace: &Workspace,
    artifacts: &[Artifact],
    units: &[Unit],
) -> anyhow::Result<()> {
    let for_target = workspace.folder.join(BUILD_FOLDER).join(&workspace.host);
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
fn read_messages(output: impl Read, kept: Option<&KeptLockfile>) -> io::Result<Built> {
    let mut built = Built::default();
    for message in Message::parse_stream(BufReader::new(output)) {
        kept.inspect(|lockfile| lockfile.note_resolved());
        match message? {
            Message::CompilerArtifact(artifact) => built.artifacts.push(artifact),
            Message::BuildScriptExecuted(run) => built.script_runs.push(run),
            Message::CompilerMessage(from) => {
                let message = from.message;
                if let Some(folder) = message.message.strip_prefix(wrapper::ANNOUNCEMENT) {
                    let is_local = from.package_id.repr.starts_with("path+");
                    built.local.extend(is_local.then(|| Recorded {
                        folder: folder.into(),
                        package: from.package_id,
                        target: from.target,
                    }));
                } else if matches!(message.level, DiagnosticLevel::Error | DiagnosticLevel::Ice) {
                    show(message.rendered.unwrap_or(message.message).trim_end());
                }
            }
            _ => {}
        }
    }
    Ok(built)
}
