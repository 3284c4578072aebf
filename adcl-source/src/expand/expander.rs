//! The state of one pass over a crate.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::macro_rules::Macro;
use super::options::CrateOptions;
use crate::Program;
use crate::source::Sources;

/// The most expansions and modules within one another. rustc's default is half of it.
pub(super) const MAX_DEPTH: usize = 256;
/// The most expansions in one crate.
pub(super) const MAX_EXPANSIONS: usize = 200_000;

pub(super) struct Expander<'a> {
    pub program: &'a mut Program,
    pub options: &'a CrateOptions,
    pub sources: Sources,
    pub folders: Folders,
    /// The macros in textual scope, the latest last.
    pub in_scope: Vec<Rc<Macro>>,
    /// The macros that have a path; `None` for a name that two of them share.
    pub by_path: HashMap<String, Option<Rc<Macro>>>,
    /// The names of the invocations that found no macro.
    pub unresolved: HashSet<String>,
    /// The number of expansions and files that are open.
    pub depth: usize,
    /// The number of expansions that may still be made.
    pub fuel: usize,
}

/// Where the modules that the current one declares have their files.
#[derive(Clone)]
pub(super) struct Folders {
    pub by_name: PathBuf,
    pub by_path_attribute: PathBuf,
}

impl Folders {
    /// Those of a root file, a `mod.rs`, or a file that `#[path]` names.
    pub fn of_root(file: &Path) -> Self {
        Self::within(file.parent().unwrap_or(file).into())
    }

    pub fn within(folder: PathBuf) -> Self {
        Self {
            by_name: folder.clone(),
            by_path_attribute: folder,
        }
    }
}
