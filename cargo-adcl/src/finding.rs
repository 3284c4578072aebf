//! An item's verdict, with all else that the reports say about it.

use std::path::PathBuf;
use std::time::Duration;

use adcl_core::Engine;
use adcl_ir::Precision;
use adcl_run::source::Location;
use serde::{Deserialize, Serialize};

use crate::status::Status;
use crate::verdict::{Failure, Verdict};

/// The result of an item. If it panics in several places, this is the finding for the first, and
/// holds one for each of the others.
#[derive(Clone, Serialize, Deserialize)]
pub struct Finding {
    /// The item's full path.
    pub function: String,
    /// The item's name in the source.
    pub location: Location,
    /// Whether code outside the crate can call the item.
    pub is_exported: bool,
    /// Whether the user has asked for its verdict, by an annotation.
    pub is_annotated: bool,
    pub verdict: Verdict,
    /// Which search gave the verdict, if one did.
    pub found_by: Option<FoundBy>,
    /// The time to encode and solve, without building, replay and the native search.
    pub time: Duration,
    /// The number of inputs on which the native search ran the item.
    pub runs: u64,
    /// Whether all answers came from the cache.
    pub cached: bool,
    /// Whether the verdict `unknown` fails the run.
    pub denies_unknown: bool,
    /// Whether the item panics although the solver proved it safe, which is a bug in adcl.
    pub refutes_proof: bool,
    /// Empty unless the item was audited.
    pub audit: AuditResult,
    pub snapshot: Option<SnapshotNote>,
    /// Only a failure in a scan has these.
    pub rank: Option<Rank>,
    pub priority: Option<Priority>,
    /// The item whose finding stands for the same place that panics.
    pub duplicate_of: Option<String>,
    /// The other items that panic in the same place.
    pub duplicates: Vec<String>,
    /// The findings for the item's other places. They hold none themselves.
    pub others: Vec<Finding>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum FoundBy {
    Solver(Engine),
    NativeSearch,
}

impl FoundBy {
    /// As `--engine` has it.
    pub fn name(self) -> String {
        match self {
            FoundBy::Solver(engine) => engine.to_string(),
            FoundBy::NativeSearch => "fuzz".into(),
        }
    }
}

/// What the audit of one item has shown.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct AuditResult {
    /// The real runs that the clauses were shown to admit, or not to.
    pub runs: u64,
    pub mismatches: Vec<Mismatch>,
}

/// A fault of the translation, which the audit has found.
#[derive(Clone, Serialize, Deserialize)]
pub struct Mismatch {
    pub precision: Precision,
    /// What is wrong, as a sentence about the item without a full stop.
    pub fault: String,
    pub location: Location,
    /// Statements that run the item on the input that shows it, if Rust can write that input.
    pub code: Option<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct SnapshotNote {
    pub path: PathBuf,
    /// Why `cargo test` does not simply replay it.
    pub caveat: Option<String>,
}

/// How much a failure in a scan matters to the crate's maintainer, most first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Rank {
    /// Code outside the crate can cause it.
    Public,
    /// The function is private, and has no caller, or one that could not be checked.
    Private,
    /// The function's documentation says that it can panic.
    Documented,
    /// The function refuses the arguments on purpose.
    Precondition,
    /// The function is private, and its callers were checked and do not reach the panic.
    Guarded,
}

impl Rank {
    /// Whether the author means the function to panic.
    pub fn is_intended(self) -> bool {
        matches!(self, Rank::Documented | Rank::Precondition)
    }

    pub fn explanation(self) -> &'static str {
        match self {
            Rank::Public => "reachable from the public interface",
            Rank::Private => "the function is private, and no caller is known to pass this input",
            Rank::Documented => "the documentation says that it can panic",
            Rank::Precondition => "the function refuses these arguments on purpose",
            Rank::Guarded => "the function is private, and its callers were not seen to reach this",
        }
    }
}

/// How likely a failure is a bug, most likely first. An implicit panic is a check that the compiler
/// adds, such as an overflow. Text stands for bytes too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Priority {
    ImplicitFromText,
    UnwrapFromText,
    Implicit,
    Explicit,
    /// The function has a name like `unwrap`.
    NamedToPanic,
}

/// How loudly a finding is told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// It fails the run.
    Error,
    Warning,
    Note,
}

impl Finding {
    pub fn verdict(&self) -> &Verdict {
        &self.verdict
    }

    pub fn failure(&self) -> Option<&Failure> {
        match self.verdict() {
            Verdict::Fails(failure) => Some(failure),
            _ => None,
        }
    }

    /// Whether it is a failure that does not fail the run.
    pub fn is_tolerated(&self) -> bool {
        self.rank.is_some_and(|rank| rank > Rank::Private)
    }

    /// Whether it is a failure that fails the run, and stands for its place.
    pub fn is_bug(&self) -> bool {
        self.failure().is_some() && self.duplicate_of.is_none() && !self.is_tolerated()
    }

    /// `None` for what needs nobody's attention. A scan expects to skip a good deal.
    pub fn severity(&self) -> Option<Severity> {
        match self.verdict() {
            _ if self.duplicate_of.is_some() => None,
            Verdict::Fails(_) if self.is_tolerated() => Some(Severity::Note),
            Verdict::Fails(_) => Some(Severity::Error),
            Verdict::Unknown(_) if self.denies_unknown => Some(Severity::Error),
            Verdict::Unknown(_) if self.is_annotated => Some(Severity::Warning),
            Verdict::Unsupported(_) if self.is_annotated => Some(Severity::Error),
            _ => None,
        }
    }

    /// The exit status that it gives the run.
    pub fn status(&self) -> Status {
        match self.verdict() {
            _ if self.severity() != Some(Severity::Error) => Status::Success,
            Verdict::Fails(_) => Status::Fails,
            Verdict::Unknown(_) => Status::Unknown,
            Verdict::Unsupported(_) | Verdict::Safe(_) => Status::BadInput,
        }
    }

    /// The place to look at: the panic, the construct to blame, or else the item.
    pub fn focus(&self) -> &Location {
        match self.verdict() {
            Verdict::Fails(failure) => &failure.location,
            Verdict::Unsupported(unsupported) => &unsupported.location,
            Verdict::Unknown(unknown) => unknown.location.as_ref().unwrap_or(&self.location),
            Verdict::Safe(_) => &self.location,
        }
    }

    /// Sorts the failures of a scan first, and of those the ones that matter most. Of two that are
    /// otherwise equal, the one whose item is nearer to the panic comes first.
    pub fn order(&self) -> impl Ord + use<> {
        let distance = self
            .failure()
            .filter(|_| self.rank.is_some())
            .map(|failure| {
                let (item, panic) = (&self.location, &failure.location);
                let lines_below = panic.start.line.wrapping_sub(item.start.line);
                (failure.calls.len(), item.file != panic.file, lines_below)
            });
        (self.rank.is_none(), self.rank, self.priority, distance)
    }

    /// This finding, and those for the item's other places.
    pub fn places(&self) -> impl Iterator<Item = &Finding> {
        [self].into_iter().chain(&self.others)
    }

    pub fn each_place_mut(&mut self, mut visit: impl FnMut(&mut Finding)) {
        visit(self);
        self.others.iter_mut().for_each(visit);
    }

    /// Makes the place that matters most the first.
    pub fn put_places_in_order(&mut self) {
        let mut all = std::mem::take(&mut self.others);
        all.insert(0, self.clone());
        all.sort_by_key(Finding::order);
        *self = all.remove(0);
        self.others = all;
    }
}
