//! From a Cargo workspace to the signatures of its code and the items to check.
//!
//! Cargo builds the packages once, in adcl's own target folder, and a wrapper records how it runs
//! rustc. With those records adcl compiles private copies that have harnesses.
//! The user's files are only read.

mod as_json;
mod build;
mod cargo;
mod dep_info;
mod inputs;
mod invocation;
mod loader;
mod lockfile;
mod record;
mod scripts;
mod unseen;
mod workspace;
mod wrapper;

use std::path::PathBuf;
use std::sync::Arc;
use std::thread;

use adcl_items::{Item, Mode};
use adcl_source::{CrateItems, Program, Span};
use serde::{Deserialize, Serialize};

pub use self::build::{Build, Changed, Dependency};
pub use self::cargo::Unit;
pub use self::dep_info::DepInfo;
pub use self::invocation::{Invocation, Report, assignment, digest, places, run_rustc};
pub use self::workspace::{Selection, Workspace, lock};
pub use self::wrapper::act_as_rustc_wrapper;

/// One crate of the workspace, built and read.
#[derive(Serialize, Deserialize)]
pub struct LoadedCrate {
    pub unit: Unit,
    pub crate_items: CrateItems,
    /// The annotated items that only rustc found, by the crate's name and their own.
    unseen: Vec<(String, Span)>,
}

/// A workspace, built and read.
#[derive(Serialize, Deserialize)]
pub struct Project {
    /// The signatures and types of all crates that were read.
    pub program: Program,
    /// The items of the selected packages, in the order of the source.
    pub items: Vec<Item>,
    /// Each crate after those that it uses.
    pub crates: Vec<LoadedCrate>,
    /// adcl's own folder under the target folder.
    pub folder: PathBuf,
    /// What all of it was compiled from.
    pub build: Arc<Build>,
}

impl Project {
    /// The position of the item's crate among [`crates`](Self::crates), if the item can be called.
    pub fn crate_of(&self, item: &Item) -> Option<usize> {
        let number = item.subject.functions().first()?.0;
        let mut crates = self.crates.iter();
        crates.position(|known| known.crate_items.functions.contains(&number))
    }

    /// Builds and reads. Cargo's progress and errors go to standard error.
    pub fn load(workspace: &Workspace, mode: Mode) -> anyhow::Result<Self> {
        // Parsing and reading recurse on the depth of the source, which rustc has accepted.
        thread::scope(|scope| {
            let loader = thread::Builder::new().stack_size(adcl_core::stack_size());
            let loader = loader.spawn_scoped(scope, || loader::load(workspace, mode))?;
            loader
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }
}
