//! What is kept of a copy beside its compiled file.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::mirror::Insertions;

/// What it takes to use a copy after it has been compiled.
#[derive(Default, Serialize, Deserialize)]
pub struct CopyRecord {
    /// The symbols of all harnesses that were meant for it.
    pub symbols: BTreeSet<String>,
    /// Those that it lacks, by their symbols, each with rustc's error.
    pub rejected: BTreeMap<String, String>,
    /// The text that was put into the source. It shifts the columns that a panic reports.
    pub insertions: Insertions,
}
