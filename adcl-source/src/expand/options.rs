//! What must be known of a crate before it is read.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::cfg::Cfg;

/// How rustc is asked to compile a crate.
#[derive(Clone, Debug, Default)]
pub struct CrateOptions {
    /// The name that starts its paths.
    pub name: String,
    /// The absolute path of its root file.
    pub root: PathBuf,
    /// Its edition, such as 2021.
    pub edition: u32,
    /// Whether other crates can use it.
    pub is_library: bool,
    /// What `cfg` sees.
    pub cfg: Cfg,
    /// What `env!` sees.
    pub env: BTreeMap<String, String>,
    /// Its name for `adcl`, if the manifest renames that dependency.
    pub adcl_alias: Option<String>,
}
