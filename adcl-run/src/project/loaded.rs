//! A workspace as it is once it has been built and read.

use std::path::PathBuf;
use std::sync::Arc;

use adcl_items::Item;
use adcl_source::{CrateItems, Program, Span};
use serde::{Deserialize, Serialize};

use super::build::Build;
use super::cargo::Unit;

/// One crate of the workspace, built and read.
#[derive(Serialize, Deserialize)]
pub struct LoadedCrate {
    pub unit: Unit,
    pub crate_items: CrateItems,
    /// The annotated items that only rustc found, by the crate's name and their own.
    pub(super) unseen: Vec<(String, Span)>,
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
}
