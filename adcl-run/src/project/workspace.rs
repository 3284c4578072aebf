//! The workspace and the packages that Cargo's options select.

use std::panic::resume_unwind;
use std::path::PathBuf;
use std::process::Command;
use std::{env, thread};

use anyhow::{Context, bail, ensure};
use cargo_metadata::{Metadata, MetadataCommand, Package, PackageId};
use serde::{Deserialize, Serialize};

use super::as_json;

/// Cargo's own options.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Selection {
    /// `--manifest-path`.
    pub manifest_path: Option<PathBuf>,
    /// The values of `--package`.
    pub packages: Vec<String>,
    /// `--workspace`.
    pub workspace: bool,
    /// The values of `--exclude`.
    pub exclude: Vec<String>,
    /// The values of `--features`.
    pub features: Vec<String>,
    /// `--all-features`.
    pub all_features: bool,
    /// `--no-default-features`.
    pub no_default_features: bool,
    /// The options that choose crates within the packages, such as `--lib`.
    pub targets: Vec<String>,
    /// The value of `--target`.
    pub triple: Option<String>,
    /// `--target-dir`.
    pub target_dir: Option<PathBuf>,
    /// The values of `--config`.
    pub config: Vec<String>,
    /// `--locked`.
    pub locked: bool,
    /// `--offline`.
    pub offline: bool,
    /// `--quiet`.
    pub quiet: bool,
    /// Whether Cargo's messages have colours.
    pub color: bool,
}

impl Selection {
    pub(super) fn config_options(&self) -> Vec<String> {
        Vec::from_iter(self.config.iter().map(|value| format!("--config={value}")))
    }
}

/// A Cargo workspace, with the packages that are to be checked.
#[derive(Clone, Serialize, Deserialize)]
pub struct Workspace {
    /// Of the members only, without dependencies.
    #[serde(with = "as_json")]
    pub metadata: Metadata,
    /// The selected members.
    #[serde(with = "as_json")]
    pub packages: Vec<Package>,
    /// adcl's own folder under the target folder.
    pub folder: PathBuf,
    pub(super) selection: Selection,
    /// This machine's target.
    pub host: String,
}

impl Workspace {
    /// Asks Cargo for the workspace. It builds nothing.
    pub fn locate(selection: &Selection) -> anyhow::Result<Self> {
        let mut command = MetadataCommand::new();
        if let Some(path) = &selection.manifest_path {
            command.manifest_path(path);
        }
        command.other_options(selection.config_options());
        if let Some(folder) = &selection.target_dir {
            command.env("CARGO_TARGET_DIR", folder);
        }
        let (metadata, host) = thread::scope(|scope| {
            let host = scope.spawn(host);
            (
                command.no_deps().exec(),
                host.join().unwrap_or_else(|panic| resume_unwind(panic)),
            )
        });
        let metadata = match metadata {
            Err(cargo_metadata::Error::CargoMetadata { stderr }) => {
                bail!("{}", stderr.trim().trim_start_matches("error: "))
            }
            other => other.context("cannot run `cargo metadata`")?,
        };
        let host = host?;
        if let Some(triple) = &selection.triple {
            ensure!(
                *triple == host || triple == "host-tuple",
                "cannot check for `{triple}`: adcl runs the code, and this machine is `{host}`"
            );
        }
        let members = metadata.workspace_packages();
        if let Some(stray) = selection
            .packages
            .iter()
            .find(|spec| !members.iter().any(|member| names(spec, member)))
        {
            bail!("`{stray}` is not a package of this workspace");
        }
        let is_selected = |member: &&Package| match (selection.workspace, &selection.packages[..]) {
            (true, _) => !selection.exclude.iter().any(|spec| names(spec, member)),
            (false, []) => metadata.workspace_default_members.contains(&member.id),
            (false, specs) => specs.iter().any(|spec| names(spec, member)),
        };
        Ok(Self {
            packages: members.into_iter().filter(is_selected).cloned().collect(),
            folder: metadata.target_directory.join("adcl").into(),
            selection: selection.clone(),
            host,
            metadata,
        })
    }

    /// The member's name for `adcl` in code, if its manifest renames that dependency.
    pub(super) fn adcl_alias(&self, member: &PackageId) -> Option<String> {
        let mut members = self.metadata.packages.iter();
        let dependencies = &members.find(|known| known.id == *member)?.dependencies;
        let adcl = dependencies.iter().find(|used| used.name == "adcl")?;
        Some(adcl.rename.as_ref()?.replace('-', "_"))
    }
}

/// Whether a package specification such as `parser`, `parser@1.2` or `parser-*` names `package`.
fn names(spec: &str, package: &Package) -> bool {
    let (name, version) = spec.split_once('@').unwrap_or((spec, ""));
    let has_name = match name.split_once('*') {
        Some((start, end)) => package
            .name
            .strip_prefix(start)
            .is_some_and(|rest| rest.ends_with(end)),
        None => package.name == name,
    };
    (has_name && package.version.to_string().starts_with(version)) || package.id.repr == spec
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
