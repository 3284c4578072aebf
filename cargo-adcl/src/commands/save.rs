//! Saves an item's failing inputs: as snapshots in a check, and as adcl's own record in a scan.

use std::fs;

use adcl_items::Item;
use adcl_run::Workspace;
use adcl_source::Program;

use super::select;
use crate::finding::{Finding, SnapshotNote};
use crate::snapshot;
use crate::task::Pool;

/// Shared by all threads.
pub struct Saver<'a> {
    pub workspace: &'a Workspace,
    pub program: &'a Program,
    /// Tells whether a saved input shows the same bug.
    pub pool: &'a Pool,
    pub keeps_snapshots: bool,
}

impl Saver<'_> {
    pub fn save(&self, item: &Item, finding: &mut Finding) -> anyhow::Result<()> {
        // Two runs at once may find two inputs for one bug. The later must see the earlier's file.
        let locks = self.workspace.folder.join("saving");
        let _lock = finding
            .failure()
            .map(|_| adcl_run::lock(&locks.join(adcl_run::lasting_digest([&item.path]))));
        if !self.keeps_snapshots {
            return self.replace_record(item, finding);
        }
        let mut outcome = Ok(());
        finding.each_place_mut(|place| {
            let Some(failure) = place.failure() else {
                return;
            };
            let replay = |input: &_| self.pool.replay(item, input);
            match snapshot::save(self.program, item, &failure.input, &failure.panic, replay) {
                Ok(snapshot::Saved { path, caveat }) => {
                    place.snapshot = Some(SnapshotNote { path, caveat })
                }
                Err(error) => outcome = Err(error),
            }
        });
        outcome
    }

    /// The record holds the failures of the latest scan, for `emit-tests`.
    fn replace_record(&self, item: &Item, finding: &Finding) -> anyhow::Result<()> {
        let item = select::with_scan_snapshots(item, self.workspace);
        let program = self.program;
        let failures = finding.places().filter_map(Finding::failure);
        let current =
            failures.map(|failure| snapshot::add(program, &item, &failure.input, &failure.panic));
        let current = current.collect::<anyhow::Result<Vec<_>>>()?;
        let all = fs::read_dir(item.package_root.join(adcl::testing::FOLDER));
        for file in all
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path())
        {
            if file.extension().is_some_and(|end| end == "snap") && !current.contains(&file) {
                let _ = fs::remove_file(file);
            }
        }
        Ok(())
    }
}
