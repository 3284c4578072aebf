//! Keeps a damaged file in Cargo's folder, or a damaged record, out of a build.
//!
//! Cargo trusts each file that is there. So after a build adcl takes an inventory of them, and
//! checks it before the next one. Which crates a file bears on is Cargo's secret, so any damage
//! has all of them built again.

use std::fs::{self, File};
use std::path::Path;

use anyhow::Context;

use super::record;
use crate::store::{self, Inventory, sealed};

/// Cargo's target folder, within adcl's own. It is not `build`, where adcl 0.1.0 compiles
/// dependencies without the wrapper: Cargo would take those for fresh.
pub const BUILD_FOLDER: &str = "cargo";

const INVENTORY_FILE: &str = "inventory";
/// It exists from the start of a build until the inventory is up to date.
const BUILDING_FILE: &str = "building";

/// That of Cargo's folder, and that of the records.
type Inventories = [Inventory; 2];

/// Runs `build` on files that are intact. The caller holds the lock on adcl's `folder`.
pub fn guarded<T>(folder: &Path, build: impl Fn() -> anyhow::Result<T>) -> anyhow::Result<T> {
    let (file, mark) = (folder.join(INVENTORY_FILE), folder.join(BUILDING_FILE));
    let known = sealed::read::<Inventories>(&file);
    let before = take(folder, known.as_ref().unwrap_or(&Default::default()));
    let was_interrupted = mark.is_file();
    if !was_interrupted && !is_intact(known.as_ref(), &before) {
        clear(folder)?;
    }
    let marked = store::remove(&mark).and_then(|()| File::create(&mark));
    marked.with_context(|| format!("cannot write to {}", folder.display()))?;
    let mut built = build();
    // No inventory has the work of an interrupted build. It is kept unless it may be why this fails.
    if was_interrupted && built.is_err() {
        clear(folder)?;
        built = build();
    }
    let after = take(folder, &before);
    if known.as_ref() == Some(&after) || sealed::write(&file, &after).is_ok() {
        fs::remove_file(mark)?;
    }
    built
}

fn take(folder: &Path, [built, records]: &Inventories) -> Inventories {
    [
        Inventory::take(&folder.join(BUILD_FOLDER), usize::MAX, built),
        // The folders beside a record are caches, which look after themselves.
        Inventory::take(&record::all(folder), 1, records),
    ]
}

fn is_intact(known: Option<&Inventories>, now: &Inventories) -> bool {
    let mut pairs = known.into_iter().flatten().zip(now);
    let damaged = pairs.find_map(|(known, now)| known.first_damaged(now));
    if let Some(file) = damaged {
        tracing::warn!("adcl's file {file} is damaged or missing, so all is built again");
    }
    known.is_some() && damaged.is_none()
}

/// The wrapper then writes each record anew. The caches stay, since other runs may be using them.
fn clear(folder: &Path) -> anyhow::Result<()> {
    let built = folder.join(BUILD_FOLDER);
    store::remove(&built).with_context(|| format!("cannot remove {}", built.display()))?;
    record::remove_all(folder)
}
