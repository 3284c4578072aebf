//! The messages between the command and a worker for items.
//!
//! The command first sends the project with a [`Setup`], and then the time that the run has left.
//! After that it sends one [`Task`] at a time, and gets [`Message`]s about it up to the [`Reply`].

use std::collections::HashMap;
use std::io;
use std::path::PathBuf;
use std::time::Duration;

use adcl_core::{Engine, Options};
use adcl_fuzz::Progress;
use adcl_ir::Precision;
use adcl_items::{Input, Item};
use adcl_run::source::Location;
use adcl_run::{Changed, NoStart};
use serde::{Deserialize, Serialize};

use crate::finding::FoundBy;
use crate::native_search::{Obstacle, SearchResults};
use crate::planner::turns::SearchLimits;
use crate::verdict::{Failure, Verdict};

/// What holds for all tasks of a run.
#[derive(Serialize, Deserialize)]
pub struct Setup {
    /// By the folder of each package.
    pub packages: HashMap<PathBuf, PackageOptions>,
    /// Where the solver's answers are kept, if they are.
    pub cache: Option<PathBuf>,
    pub allows_effects: bool,
    /// Whether an item is run even where the system cannot confine it.
    pub runs_unconfined: bool,
    pub finds_every_place: bool,
    pub is_audited: bool,
    /// The items that will probably be run. Their harnesses are compiled together.
    pub expected: Vec<Item>,
}

impl Setup {
    /// Whether the native search runs on any package.
    pub fn uses_fuzzer(&self) -> bool {
        self.packages.values().any(|options| options.uses_fuzzer)
    }
}

#[derive(Serialize, Deserialize)]
pub struct PackageOptions {
    pub solver: Options,
    /// In MB.
    pub memory: u64,
    pub seed: u64,
    pub uses_fuzzer: bool,
}

/// Each names the type of its result.
#[derive(Serialize, Deserialize)]
pub enum Task {
    /// Compiles the native search's programs for the expected items. It gives `()`.
    Prepare,
    /// Runs one search, or both at once. It gives an `Option` each of [`Solved`] and [`Searched`].
    Examine(Item, Option<SolveTask>, Option<SearchTask>),
    /// It gives an `AuditResult`.
    Audit(Item, AuditTask),
    /// Runs a saved input. It gives an `Option` of its `Panic`.
    Replay(Item, Input),
}

#[derive(Serialize, Deserialize)]
pub struct SolveTask {
    pub time: Duration,
    /// The places of the panics that the solver need not look for.
    pub known: Vec<Location>,
}

/// What one use of the solver has found.
#[derive(Default, Serialize, Deserialize)]
pub struct Solved {
    /// One for each new place, with the engine that found it.
    pub failures: Vec<(Failure, Option<Engine>)>,
    /// The verdict on all places but those of known failures, if it got that far.
    pub other_places: Option<(Verdict, Option<Engine>)>,
    /// Whether that verdict is a proof which leaves out no place.
    pub has_full_proof: bool,
    /// Whether more time may tell more.
    pub is_open: bool,
    /// Whether the code is known to have no outside effect.
    pub is_harmless: bool,
    /// Whether a call of the item runs another function of its name.
    pub calls_namesake: bool,
    /// Inputs that did not panic, or could not be run.
    pub candidates: Vec<Input>,
    /// To encode and solve, without building and replay.
    pub time: Duration,
    /// Whether an answer came from the cache, and whether one did not.
    pub has_used_cache: bool,
    pub has_searched: bool,
}

#[derive(Serialize, Deserialize)]
pub struct SearchTask {
    pub limits: SearchLimits,
    /// Those of the item's earlier searches.
    pub results: SearchResults,
    /// The inputs to run first.
    pub seeds: Vec<Input>,
}

/// What the native search has found, with what it had found before.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Searched {
    pub results: SearchResults,
    pub obstacle: Option<Obstacle>,
}

#[derive(Serialize, Deserialize)]
pub struct AuditTask {
    /// The most time for the runs, and again for the facts.
    pub time: Duration,
    /// The precision of the item's proof, if it has one.
    pub proved_at: Option<Precision>,
    /// To audit real runs: the native search's progress, and the inputs that are known to panic.
    pub runs: Option<(Progress, Vec<Input>)>,
    pub checks_facts: bool,
}

/// A failure, and the search that has found it.
pub type Confirmed = (Failure, Option<FoundBy>);

#[derive(Serialize, Deserialize)]
pub enum Message<T> {
    /// Each failure is told at once, so that it is not lost if the task then fails.
    Confirmed(Box<Confirmed>),
    Reply(Reply<T>),
}

/// The result of a task, and what else the worker has noticed.
#[derive(Serialize, Deserialize)]
pub struct Reply<T> {
    pub result: Result<T, Fault>,
    /// Whether a panic of the item was left out because the confinement may have caused it.
    pub was_blocked: bool,
    /// A file whose change has kept something from being compiled.
    pub changed: Option<Changed>,
    pub warnings: Vec<String>,
}

/// An error that has ended a task, with its text.
#[derive(Debug, Serialize, Deserialize)]
pub enum Fault {
    /// The checked code ends its process before the first input.
    NoStart(String),
    /// The disk is full, or cannot be written.
    Disk(String),
    /// A source file has changed during the run.
    Changed(String),
    /// A defect of adcl's own.
    Internal(String),
}

impl From<anyhow::Error> for Fault {
    fn from(error: anyhow::Error) -> Self {
        use io::ErrorKind::{FileTooLarge, QuotaExceeded, ReadOnlyFilesystem, StorageFull};
        let causes = error.chain().filter_map(|cause| cause.downcast_ref());
        let is_of_disk =
            |kind| [StorageFull, ReadOnlyFilesystem, QuotaExceeded, FileTooLarge].contains(&kind);
        let text = format!("{error:#}");
        if let Some(cause) = error.downcast_ref::<NoStart>() {
            Self::NoStart(cause.to_string())
        } else if causes.map(io::Error::kind).any(is_of_disk) {
            Self::Disk(text)
        } else if error.chain().any(|cause| cause.is::<Changed>()) {
            Self::Changed(text)
        } else {
            Self::Internal(text)
        }
    }
}
