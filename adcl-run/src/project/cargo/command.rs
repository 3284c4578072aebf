//! The command with which Cargo builds the selected packages.

use std::env;
use std::process::{Command, Stdio};

use cargo_metadata::Package;
use cargo_metadata::semver::Version;

use crate::project::build_folder::BUILD_FOLDER;
use crate::project::{Workspace, record, wrapper};

/// The semantics of a debug build. The rest of the `dev` profile stays the user's, since build
/// scripts see it. The wrapper chooses the optimisation and the debug info.
const PROFILE: [&str; 5] = [
    "overflow-checks=true",
    "debug-assertions=true",
    "panic='unwind'",
    "lto=false",
    "incremental=false",
];

fn cargo() -> Command {
    Command::new(env::var_os("CARGO").unwrap_or("cargo".into()))
}

/// Whether Cargo has the setting `resolver.lockfile-path`, as it does from 1.97.
pub fn can_move_lockfile() -> bool {
    let version = || {
        let printed = String::from_utf8(cargo().arg("--version").output().ok()?.stdout).ok()?;
        Version::parse(printed.split_whitespace().nth(1)?).ok()
    };
    version().is_some_and(|version| (version.major, version.minor) >= (1, 97))
}

pub fn command(workspace: &Workspace) -> anyhow::Result<Command> {
    let selection = &workspace.selection;
    let mut command = cargo();
    command.args(["build", "--target", &workspace.host, "--manifest-path"]);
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
    command.args(selection.config_options());
    command.args(PROFILE.map(|setting| format!("--config=profile.dev.{setting}")));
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
    let members = workspace.metadata.packages.iter();
    let unlinked = members.filter(|member| is_only_copied(workspace, member));
    let unlinked = Vec::from_iter(unlinked.map(|member| member.name.as_str()));
    wrapper::install(
        &mut command,
        &record::all(&workspace.folder),
        root,
        &unlinked,
    )?;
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
