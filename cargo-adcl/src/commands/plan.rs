//! From the command line and the manifests to each package's settings and solver.

use std::collections::HashMap;
use std::path::PathBuf;

use adcl_run::Workspace;
use anyhow::Context;

use crate::cli::CheckArgs;
use crate::settings::Settings;
use crate::solver::{Solver, worker};

/// How one package's items are searched.
pub struct Plan {
    pub settings: Settings,
    pub solver: Solver,
}

/// A plan for each selected package, by its folder.
pub fn plans(
    workspace: &Workspace,
    arguments: &CheckArgs,
) -> anyhow::Result<HashMap<PathBuf, Plan>> {
    let given = Settings::from_arguments(arguments)?;
    let shared = &workspace.metadata.workspace_metadata;
    let shared = Settings::from_metadata(shared, "`[workspace.metadata.adcl]`")?;
    let plan = |package: &cargo_metadata::Package| {
        let place = format!("`[package.metadata.adcl]` in {}", package.manifest_path);
        let settings = given
            .or(Settings::from_metadata(&package.metadata, &place)?)
            .or(shared);
        let worker = worker::WorkerArgs {
            memory: settings.memory(),
            trace: false,
        };
        let mut solver = Solver::new(settings.options().shrink(true), worker);
        if !arguments.no_cache {
            solver = solver.with_cache(workspace.folder.join("cache"));
        }
        let folder = package
            .manifest_path
            .parent()
            .context("a manifest has no folder")?;
        Ok((folder.into(), Plan { settings, solver }))
    };
    workspace.packages.iter().map(plan).collect()
}
