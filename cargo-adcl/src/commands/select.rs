//! From the command line to the packages and items that a command is about.

use std::path::{Path, PathBuf};

use anyhow::bail;

use crate::cli::{CargoArgs, DisplayArgs};
use crate::console;
use crate::item::Item;
use crate::project::{Discovery, Project, Selection, Workspace, digest};

pub fn workspace(cargo: &CargoArgs, display: &DisplayArgs) -> anyhow::Result<Workspace> {
    Workspace::locate(&Selection {
        manifest_path: cargo.manifest_path.as_deref().map(without_links),
        packages: cargo.packages.clone(),
        workspace: cargo.workspace,
        exclude: cargo.exclude.clone(),
        features: cargo.features.clone(),
        all_features: cargo.all_features,
        no_default_features: cargo.no_default_features,
        locked: cargo.locked,
        offline: cargo.offline,
        quiet: display.quiet,
        color: console::errors_have_color(),
    })
}

/// rustc knows its folder by the real path, and the workspace's root must be a start of that.
fn without_links(manifest: &Path) -> PathBuf {
    let real = || {
        Some(
            manifest
                .parent()?
                .canonicalize()
                .ok()?
                .join(manifest.file_name()?),
        )
    };
    real().unwrap_or_else(|| manifest.into())
}

/// Chooses items by their paths. Without patterns it chooses all.
#[derive(Clone, Copy)]
pub struct Filter<'a> {
    pub patterns: &'a [String],
    pub exact: bool,
}

impl Filter<'_> {
    pub fn matches(self, item: &Item) -> bool {
        let matches = |pattern: &String| {
            if self.exact {
                item.path == *pattern
            } else {
                item.path.contains(pattern)
            }
        };
        self.patterns.is_empty() || self.patterns.iter().any(matches)
    }

    /// At least one item: a check of nothing must not look like a pass.
    pub fn items(self, project: &Project, discovery: Discovery) -> anyhow::Result<Vec<&Item>> {
        let items: Vec<&Item> = project
            .items
            .iter()
            .filter(|item| self.matches(item))
            .collect();
        match (items.is_empty(), project.items.is_empty(), discovery) {
            (false, ..) => Ok(items),
            (true, false, _) => bail!(
                "nothing to check: no item's path matches `{}`; `--list` shows the items",
                self.patterns.join("` or `")
            ),
            (true, true, Discovery::Annotated) => bail!(
                "nothing to check: no item has `#[adcl::check]`; \
                 `cargo adcl scan` checks a crate without annotations"
            ),
            (true, true, Discovery::Scan) => bail!("nothing to check: there are no functions"),
        }
    }
}

/// Where a scan keeps its failing inputs, since it changes no file of the crate. Workspaces may
/// share a target folder.
pub fn scan_folder(workspace: &Workspace) -> PathBuf {
    let root = workspace.metadata.workspace_root.as_str();
    workspace
        .folder
        .join("scan-findings")
        .join(&digest([root])[..16])
}

/// The item, with a folder for its snapshots that is its alone.
pub fn with_scan_snapshots(item: &Item, workspace: &Workspace) -> Item {
    let name = digest([
        item.package_root.as_os_str().as_encoded_bytes(),
        item.path.as_bytes(),
    ]);
    Item {
        package_root: scan_folder(workspace).join(&name[..16]),
        ..item.clone()
    }
}
