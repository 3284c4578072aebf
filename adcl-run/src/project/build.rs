//! The one build that all verdicts of a run belong to.
//!
//! A run compiles its private copies late, as it needs them. By then a file may have been saved, or
//! another run may have put its own libraries into the same target folder. So each compilation is
//! held against the records that were made at the start.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::SystemTime;

use adcl_source::normalized;
use serde::{Deserialize, Serialize};

use super::cargo::{self, Unit};
use super::inputs::Inputs;
use super::invocation::Invocation;
use super::{Workspace, build_folder, record, scripts};
use crate::store::{digest, lock, lock_for_reading};

/// How often Cargo is run before files that keep changing are an error.
const MAX_PASSES: usize = 3;

/// A file of the build is no longer what the run began with.
#[derive(Clone, Debug, thiserror::Error, Serialize, Deserialize)]
#[error("{} has changed during the run; run adcl again", .0.display())]
pub struct Changed(PathBuf);

/// The inputs of each crate, by the folder of its record.
type Records = BTreeMap<PathBuf, Inputs>;

/// A library that a crate uses, within the workspace or outside it.
pub struct Dependency {
    pub invocation: Invocation,
    /// Holds all that adcl makes of it.
    pub folder: PathBuf,
    /// Its compiled code.
    pub archive: Option<PathBuf>,
    pub build: Arc<Build>,
}

#[derive(Serialize, Deserialize)]
pub struct Build {
    workspace: Workspace,
    may_write_lockfile: bool,
    /// Cargo's options for targets, for each time that it was asked to build.
    requests: Vec<Vec<String>>,
    records: Records,
    /// Those of the crates for the target, by the same folders.
    invocations: BTreeMap<PathBuf, Invocation>,
    /// The first change that has kept something from being compiled.
    #[serde(skip)]
    changed: OnceLock<Changed>,
}

impl Build {
    /// It has nothing yet.
    pub(super) fn new(workspace: &Workspace, may_write_lockfile: bool) -> Self {
        Self {
            workspace: workspace.clone(),
            may_write_lockfile,
            requests: Vec::new(),
            records: Records::new(),
            invocations: BTreeMap::new(),
            changed: OnceLock::new(),
        }
    }

    /// Builds the `targets` that Cargo's options name, or else the libraries and programs. The
    /// caller holds the lock on adcl's folder.
    pub(super) fn add(&mut self, targets: Vec<String>) -> anyhow::Result<Vec<Unit>> {
        let (units, records) = self.bring_up_to_date(&targets)?;
        self.requests.push(targets);
        for (folder, inputs) in records {
            if record::is_for_target(&folder) {
                self.invocations
                    .insert(folder.clone(), record::read(&folder)?);
            }
            self.records.insert(folder, inputs);
        }
        Ok(units)
    }

    fn bring_up_to_date(&self, targets: &[String]) -> anyhow::Result<(Vec<Unit>, Records)> {
        build_folder::guarded(&self.workspace.folder, || self.run_cargo(targets))
    }

    /// Runs Cargo until all that it has built, or taken for fresh, fits the files as they are.
    fn run_cargo(&self, targets: &[String]) -> anyhow::Result<(Vec<Unit>, Records)> {
        let mut pass = 1;
        loop {
            let start = SystemTime::now();
            let built = cargo::build(&self.workspace, self.may_write_lockfile, targets)?;
            let records = with_dependencies(built.local.iter().map(|local| &local.folder));
            // A crate that rustc has rejected has no record.
            let records = records.or_else(|error| built.ensure_success().and(Err(error)))?;
            let mut changed = None;
            for inputs in records.values() {
                if let Some(file) = inputs.changed_files().next() {
                    inputs.discard_outputs();
                    changed = Some(Changed(normalized(file)));
                }
            }
            let mut runs_a_script = false;
            for script in built.scripts() {
                if scripts::is_outdated(script.package, script.out_dir, start)? {
                    // Cargo runs a script again after it has compiled it again.
                    let builds = script
                        .folders
                        .iter()
                        .filter_map(|folder| records.get(*folder));
                    builds.for_each(Inputs::discard_outputs);
                    runs_a_script = true;
                }
            }
            // Even a build that has failed is tried again, since a stale library may be the cause.
            if pass < MAX_PASSES && (changed.is_some() || runs_a_script) {
                pass += 1;
                continue;
            }
            let units = built.units(&self.workspace)?;
            return changed.map_or(Ok((units, records)), |changed| Err(changed.into()));
        }
    }

    /// Runs `compile` on the crate with the record in `folder`, while the libraries that it uses
    /// are those of this build. If another run has replaced them, Cargo builds them again first.
    pub fn with_libraries<T>(
        &self,
        folder: &Path,
        compile: impl FnOnce() -> anyhow::Result<T>,
    ) -> anyhow::Result<T> {
        let used = self.used_by(folder, |_| true);
        let has_libraries = || used.iter().all(|used| self.is_in_place(used));
        // The crate's own record stands for what its build script has made, such as a C library.
        let is_ready = || has_libraries() && self.is_in_place(folder);
        let reading = lock_for_reading(&self.workspace.folder)?;
        if is_ready() {
            return compile();
        }
        drop(reading);
        // This lock is kept while `compile` runs, so that two runs cannot undo each other forever.
        let _writing = lock(&self.workspace.folder)?;
        // Another thread may have built them while this one waited.
        if !is_ready() {
            self.ensure_unchanged(|_, file| !self.is_generated(file))?;
            for targets in &self.requests {
                self.bring_up_to_date(targets)?;
            }
            // The crate's own script may set a variable to the time. `compile` uses the first value.
            if !has_libraries() {
                self.give_up(&self.workspace.folder)?;
            }
        }
        compile()
    }

    /// Whether the crate with the record in `folder` is on disk as this build has made it.
    fn is_in_place(&self, folder: &Path) -> bool {
        self.records.get(folder).is_some_and(|inputs| {
            let mut files = inputs.files.iter();
            record::read_inputs(folder).is_ok_and(|now| now.identity == inputs.identity)
                && inputs.outputs.iter().all(|output| output.exists())
                && files.all(|(file, state)| !self.is_generated(file) || state.is_current(file))
        })
    }

    /// Whether a build writes the file, as it does those in an `OUT_DIR`.
    fn is_generated(&self, file: &Path) -> bool {
        file.starts_with(&self.workspace.folder)
    }

    /// Fails if a file that `matters` is not as Cargo's build has read it. That function gets the
    /// folder of a crate's record, and a file of that crate.
    pub fn ensure_unchanged(&self, matters: impl Fn(&Path, &Path) -> bool) -> Result<(), Changed> {
        for (folder, inputs) in &self.records {
            for (file, state) in &inputs.files {
                if matters(folder, file) && !state.is_current(file) {
                    return self.give_up(file);
                }
            }
        }
        Ok(())
    }

    fn give_up(&self, file: &Path) -> Result<(), Changed> {
        Err(self
            .changed
            .get_or_init(|| Changed(normalized(file)))
            .clone())
    }

    /// Fails if a change has kept something from being compiled, so that a panic may be hidden.
    pub fn ensure_undisturbed(&self) -> Result<(), Changed> {
        self.changed.get().cloned().map_or(Ok(()), Err)
    }

    /// The files that the crate with the record in `folder` was compiled from, as rustc spells them.
    pub fn files(&self, folder: &Path) -> impl Iterator<Item = &PathBuf> {
        let inputs = self.records.get(folder).into_iter();
        inputs.flat_map(|inputs| inputs.files.keys())
    }

    /// A digest of all that the crate with the record in `folder` and its dependencies were
    /// compiled from.
    pub fn identity(&self, folder: &Path) -> String {
        let used = self.used_by(folder, |_| true).into_iter();
        let all = used.chain([folder.into()]);
        let records = all.filter_map(|folder| self.records.get(&folder));
        digest(records.map(|inputs| &inputs.identity))
    }

    /// All libraries that `unit` uses, directly or not, each once. Procedural macros are left out.
    pub fn dependencies(self: &Arc<Self>, unit: &Unit) -> Vec<Dependency> {
        let used = self.used_by(&unit.folder, |folder| self.invocations.contains_key(folder));
        let dependency = |folder: &PathBuf| {
            Some(Dependency {
                invocation: self.invocations.get(folder)?.clone(),
                folder: folder.clone(),
                archive: self.records.get(folder).and_then(archive),
                build: self.clone(),
            })
        };
        used.iter().filter_map(dependency).collect()
    }

    /// The record folders of the crates that one uses, directly or through others that are followed.
    fn used_by(&self, folder: &Path, is_followed: impl Fn(&Path) -> bool) -> BTreeSet<PathBuf> {
        let uses = |folder: &Path| {
            let inputs = self.records.get(folder).into_iter();
            let used = inputs.flat_map(|inputs| &inputs.uses);
            Vec::from_iter(used.filter(|used| is_followed(used)).cloned())
        };
        reachable(uses(folder), uses)
    }
}

/// The records in these folders, and those of all crates that they use.
fn with_dependencies<'a>(folders: impl Iterator<Item = &'a PathBuf>) -> anyhow::Result<Records> {
    let mut records = Vec::new();
    reachable(folders.cloned().collect(), |folder| {
        let inputs = record::read_inputs(folder);
        let uses = inputs.as_ref().map(|inputs| inputs.uses.clone());
        let uses = uses.unwrap_or_default();
        records.push(inputs.map(|inputs| (folder.into(), inputs)));
        uses
    });
    records.into_iter().collect()
}

/// The `waiting` folders, and all to which they lead. `uses` is called once for each.
fn reachable(
    mut waiting: Vec<PathBuf>,
    mut uses: impl FnMut(&Path) -> Vec<PathBuf>,
) -> BTreeSet<PathBuf> {
    let mut all = BTreeSet::new();
    while let Some(folder) = waiting.pop() {
        if all.insert(folder.clone()) {
            waiting.extend(uses(&folder));
        }
    }
    all
}

/// A library's `rlib`. The wrapper compiles a `dylib` to one too.
fn archive(inputs: &Inputs) -> Option<PathBuf> {
    inputs.outputs.iter().find_map(|file| {
        let is_rlib = file.extension() == Some("rlib".as_ref());
        let in_its_place = || record::is_shared_library(file).then(|| record::as_rlib(file));
        is_rlib.then(|| file.clone()).or_else(in_its_place)
    })
}
