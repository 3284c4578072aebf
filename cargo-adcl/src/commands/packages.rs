//! From the command line and the manifests to each package's settings.

use std::collections::HashMap;
use std::path::PathBuf;

use adcl_run::Workspace;
use anyhow::Context;

use crate::cli::CheckArgs;
use crate::settings::Settings;

/// Those of each selected package, by its folder.
pub fn settings(
    workspace: &Workspace,
    arguments: &CheckArgs,
) -> anyhow::Result<HashMap<PathBuf, Settings>> {
    let given = Settings::from_arguments(arguments)?;
    let shared = &workspace.metadata.workspace_metadata;
    let shared = Settings::from_metadata(shared, "`[workspace.metadata.adcl]`")?;
    let of_package = |package: &cargo_metadata::Package| {
        let place = format!("`[package.metadata.adcl]` in {}", package.manifest_path);
        let settings = given
            .or(Settings::from_metadata(&package.metadata, &place)?)
            .or(shared);
        let folder = package
            .manifest_path
            .parent()
            .context("a manifest has no folder")?;
        Ok((folder.into(), settings))
    };
    workspace.packages.iter().map(of_package).collect()
}
