//! The workspace and the packages that Cargo's options select.

use std::path::PathBuf;

use cargo_metadata::{Metadata, Package};

/// Cargo's own options.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    pub manifest_path: Option<PathBuf>,
    pub packages: Vec<String>,
    pub workspace: bool,
    pub exclude: Vec<String>,
    pub features: Vec<String>,
    pub all_features: bool,
    pub no_default_features: bool,
    pub locked: bool,
    pub offline: bool,
    pub quiet: bool,
    /// Whether Cargo's messages have colours.
    pub color: bool,
}

pub struct Workspace {
    /// Of the members only, without dependencies.
    pub metadata: Metadata,
    /// The selected members.
    pub packages: Vec<Package>,
    /// adcl's own folder under the target folder.
    pub folder: PathBuf,
}

impl Workspace {
    pub fn locate(_selection: &Selection) -> anyhow::Result<Self> {
        anyhow::bail!("not implemented")
    }
}
