//! What every format must know beside the findings.

use adcl_run::source::{self, Location};

use super::model::RunInfo;
use crate::cli::ReportArgs;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verbosity {
    Quiet,
    Normal,
    Verbose,
}

/// Its methods that print are in the parent module.
pub struct Reporter<'a> {
    pub arguments: &'a ReportArgs,
    pub verbosity: Verbosity,
    pub run: &'a RunInfo,
}

impl Reporter<'_> {
    /// `src/lib.rs:12:9`.
    pub(super) fn place(&self, location: &Location) -> String {
        let file = source::relative(&location.file, &self.run.root);
        format!("{file}:{}:{}", location.start.line, location.start.column)
    }
}
