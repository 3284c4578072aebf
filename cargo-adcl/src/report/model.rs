//! All that reports are printed from, as plain data that can be stored.

use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::finding::Finding;

/// The results of a whole run.
#[derive(Serialize, Deserialize)]
pub struct Report {
    pub run: RunInfo,
    /// One for each item.
    pub findings: Vec<Finding>,
    pub time: Duration,
}

/// What is known of a run from its start. With it, a finding can be printed before the run is over.
#[derive(Clone, Serialize, Deserialize)]
pub struct RunInfo {
    /// The workspace's root. Paths are shown from there, as Cargo shows them.
    pub root: PathBuf,
    /// Whether failures have ranks. The summary then lists what the findings leave out.
    pub is_ranked: bool,
    /// Whether the code is written for another machine. The summary then says how wide `usize` was.
    pub is_firmware: bool,
    /// Whether the summary has the counts of the audit.
    pub is_audited: bool,
}
