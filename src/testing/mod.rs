//! The test that `#[adcl::check]` generates. It runs the item's snapshots again.
//!
//! The folder is read when the test runs, so a new snapshot needs no new build.

mod child;
mod description;
mod folder;
mod rebuild;
mod search;
mod snapshot;

use std::collections::BTreeMap;
use std::env;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

pub use self::description::{Compiler, Test};
pub use self::folder::{FOLDER, Found, Owner, file_prefix, list_folder};
pub use self::snapshot::Snapshot;
use self::snapshot::{ADVICE, misfit};
use crate::runtime::{Stop, run_on_large_stack};

/// How long one snapshot may run, optimised, unless [`LIMIT_VARIABLE`] says otherwise.
pub const DEFAULT_LIMIT: Duration = Duration::from_secs(30);
pub const LIMIT_VARIABLE: &str = "ADCL_TEST_SECONDS";
/// How long one runs in the ordinary test build, before an optimised one takes over.
const PATIENCE: Duration = Duration::from_secs(2);

/// How one run of a snapshot ends.
enum Ending {
    Finished(Result<(), Stop>),
    Panicked,
    Unfinished,
}

impl Test {
    #[track_caller]
    pub fn run(&self) {
        if let Some(path) = env::var_os(child::SNAPSHOT_VARIABLE).map(PathBuf::from) {
            child::finish(Snapshot::read(&path).and_then(|snapshot| self.replay(&path, &snapshot)));
        }
        if let Some(path) = env::var_os(child::OWNER_VARIABLE) {
            let (item, found) = (self.item_path(), Found::read(path.into()));
            if Owner::new(&item, self.file.as_ref())
                .claim(&found)
                .is_some()
            {
                child::finish(Ok(()));
            }
            return;
        }
        let package = self.package();
        let outcome = self
            .replay_all(&package)
            .and_then(|()| search::search_if_asked(self, &package));
        if let Err(message) = outcome {
            panic!("{message}");
        }
    }

    fn replay_all(&self, package: &Path) -> Result<(), String> {
        let (item, mut failures) = (self.item_path(), Vec::new());
        let folder = package.join(FOLDER);
        let all = folder::read_for_tests(&folder)
            .map_err(|error| format!("cannot read {}: {error}", folder.display()))?;
        let owner = Owner::new(&item, self.file.as_ref());
        for found in all {
            let claim = owner.claim(found).or_else(|| stray_damage(found).map(Err));
            let outcome = claim.map(|snapshot| {
                let snapshot = snapshot?;
                let input = snapshot.input.to_string();
                let outcome = self.replay(&found.path, snapshot);
                outcome.map_err(|failure| format!("{failure}\n{}", input.trim_end()))
            });
            if let Some(Err(failure)) = outcome {
                failures.push(format!(
                    "{}: {failure}",
                    found
                        .path
                        .strip_prefix(package)
                        .unwrap_or(&found.path)
                        .display()
                ));
            }
        }
        if failures.is_empty() {
            Ok(())
        } else {
            Err(failures.join("\n\n"))
        }
    }

    fn replay(&self, path: &Path, snapshot: &Snapshot) -> Result<(), String> {
        if self.is_second_build {
            return judge(self.attempt(snapshot, limit()));
        }
        let ending = if self.is_checked {
            self.attempt(snapshot, PATIENCE.min(limit()))
        } else {
            Ending::Unfinished
        };
        match ending {
            Ending::Finished(Err(Stop::NeedsBuilder)) => {
                rebuild::replay(self, path, Some(&snapshot.input))
            }
            Ending::Unfinished => rebuild::replay(self, path, None),
            ending => judge(ending),
        }
    }

    /// A run that does not finish is left to itself. It ends with the process.
    fn attempt(&self, snapshot: &Snapshot, limit: Duration) -> Ending {
        let (harness, input, (sender, receiver)) =
            (self.harness, snapshot.input.clone(), mpsc::channel());
        if run_on_large_stack(move || sender.send(harness(&input))).is_err() {
            return Ending::Finished(Err(Stop::TooLarge));
        }
        match receiver.recv_timeout(limit) {
            Ok(result) => Ending::Finished(result),
            Err(RecvTimeoutError::Disconnected) => Ending::Panicked,
            Err(RecvTimeoutError::Timeout) => Ending::Unfinished,
        }
    }
}

/// The error of a file that cannot be read and that no test claims. It may be the snapshot of any
/// item, so it fails the tests of all.
fn stray_damage(found: &Found) -> Option<String> {
    static HAS_OWNER: Mutex<BTreeMap<PathBuf, bool>> = Mutex::new(BTreeMap::new());
    let error = found.content.as_ref().err()?;
    let mut known = HAS_OWNER.lock().unwrap_or_else(PoisonError::into_inner);
    let entry = known.entry(found.path.clone());
    let has_owner = *entry.or_insert_with(|| child::has_owner(&found.path));
    (!has_owner).then(|| error.clone())
}

/// The path of a type, from its `type_name`, which may have generic arguments.
pub fn type_path(name: &str) -> &str {
    name.split('<').next().unwrap_or(name)
}

fn limit() -> Duration {
    let seconds = env::var(LIMIT_VARIABLE)
        .ok()
        .and_then(|seconds| seconds.parse().ok());
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .unwrap_or(DEFAULT_LIMIT)
}

fn judge(ending: Ending) -> Result<(), String> {
    Err(match ending {
        // A `requires` that rules the input out is a fix too.
        Ending::Finished(Ok(()) | Err(Stop::Rejected)) => return Ok(()),
        Ending::Panicked => "this input still panics".into(),
        Ending::Finished(Err(Stop::Mismatch(reason))) => misfit(&reason),
        Ending::Finished(Err(Stop::NeedsBuilder)) => misfit("a parameter's type cannot be built"),
        Ending::Finished(Err(Stop::TooLarge)) => {
            format!("there is no memory for this input. {ADVICE}")
        }
        Ending::Unfinished => format!(
            "this input still runs after {:?}, optimised. Set {LIMIT_VARIABLE} to allow more, or delete the file.",
            limit()
        ),
    })
}
