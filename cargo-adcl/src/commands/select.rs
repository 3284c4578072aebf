//! From the command line to the packages and items that a command is about.

use std::path::{Path, PathBuf};

use adcl_items::{Item, Mode};
use adcl_run::{Project, Selection, Workspace, lasting_digest, source};
use adcl_source::CallGraph;
use anyhow::bail;

use crate::changes::{Affected, Diff};
use crate::cli::{CargoArgs, CheckArgs, DisplayArgs};
use crate::{console, rank};

pub fn workspace(cargo: &CargoArgs, display: &DisplayArgs) -> anyhow::Result<Workspace> {
    let flags = [(cargo.lib, "--lib"), (cargo.bins, "--bins")];
    let kinds = flags.iter().filter(|flag| flag.0).map(|flag| flag.1.into());
    let programs = cargo.bin.iter().map(|name| format!("--bin={name}"));
    Workspace::locate(&Selection {
        manifest_path: cargo.manifest_path.as_deref().map(without_links),
        packages: cargo.packages.clone(),
        workspace: cargo.workspace,
        exclude: cargo.exclude.clone(),
        features: cargo.features.clone(),
        all_features: cargo.all_features,
        no_default_features: cargo.no_default_features,
        targets: kinds.chain(programs).collect(),
        triple: cargo.target.clone(),
        target_dir: cargo.target_dir.clone(),
        config: cargo.config.clone(),
        locked: cargo.locked || cargo.frozen,
        offline: cargo.offline || cargo.frozen,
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

impl<'a> Filter<'a> {
    fn of(arguments: &'a CheckArgs) -> Self {
        Self {
            patterns: &arguments.filters,
            exact: arguments.exact,
        }
    }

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
    pub fn items(self, project: &Project, mode: Mode) -> anyhow::Result<Vec<&Item>> {
        let items: Vec<&Item> = project
            .items
            .iter()
            .filter(|item| self.matches(item))
            .collect();
        match (items.is_empty(), project.items.is_empty(), mode) {
            (false, ..) => Ok(items),
            (true, false, _) => bail!(
                "nothing to check: no item's path matches `{}`; `--list` shows the items",
                self.patterns.join("` or `")
            ),
            (true, true, Mode::Check) => bail!(
                "nothing to check: no item has `#[adcl::check]`; \
                 `cargo adcl scan` checks a crate without annotations"
            ),
            (true, true, Mode::Scan) => bail!("nothing to check: there are no functions"),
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
        .join(&lasting_digest([root])[..16])
}

/// The item, with a folder for its snapshots that is its alone.
pub fn with_scan_snapshots(item: &Item, workspace: &Workspace) -> Item {
    let name = lasting_digest([
        item.package_root.as_os_str().as_encoded_bytes(),
        item.path.as_bytes(),
    ]);
    Item {
        package_root: scan_folder(workspace).join(&name[..16]),
        ..item.clone()
    }
}

/// The diff of `--in-diff`, if there is one.
pub fn diff(workspace: &Workspace, arguments: &CheckArgs) -> anyhow::Result<Option<Diff>> {
    let root = workspace.metadata.workspace_root.as_std_path();
    let here = std::env::current_dir().unwrap_or_default();
    let read = |path| Diff::read(path, &[source::repository_root(root), root, &here]);
    arguments.in_diff.as_deref().map(read).transpose()
}

/// Drops the items that no filter matches. A scan has an item for each function, and IR is compiled
/// for each that the project keeps.
pub fn keep_matching(project: &mut Project, arguments: &CheckArgs) -> anyhow::Result<()> {
    let filter = Filter::of(arguments);
    filter.items(project, Mode::Scan)?;
    project.items.retain(|item| filter.matches(item));
    Ok(())
}

/// The items that the filters, the diff and the shard leave, in the order of the source.
pub fn items<'p>(
    project: &'p Project,
    mode: Mode,
    arguments: &CheckArgs,
    diff: Option<&Diff>,
) -> anyhow::Result<Vec<&'p Item>> {
    let mut items = Filter::of(arguments).items(project, mode)?;
    if let Some(diff) = diff {
        let affected = Affected::by(diff, &project.program);
        let graph = CallGraph::new(&project.program);
        items.retain(|item| affected.includes(item, &graph));
    }
    if let Some(shard) = arguments.shard {
        items = shard.select(items);
    }
    Ok(items)
}

/// Puts the public functions of text and bytes first, so that their findings come first.
pub fn put_likeliest_bugs_first(items: &mut [&Item], project: &Project) {
    items.sort_by_cached_key(|item| (!item.is_exported, !rank::takes_text(&project.program, item)));
}
