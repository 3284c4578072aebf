//! An item's verdict, with all else that the reports say about it.

use std::path::PathBuf;

use serde::Serialize;

use crate::verdict::{Conclusion, Failure, Location, Verdict};

pub struct Finding {
    /// The item's full path.
    pub function: String,
    /// The item's name in the source.
    pub location: Location,
    pub conclusion: Conclusion,
    /// Whether all answers came from the cache.
    pub cached: bool,
    /// Whether the verdict `unknown` fails the run.
    pub denies_unknown: bool,
    pub snapshot: Option<SnapshotNote>,
    /// Only a failure in a scan has one.
    pub rank: Option<Rank>,
    /// The item whose finding stands for the same place that panics.
    pub duplicate_of: Option<String>,
    /// The other items that panic in the same place.
    pub duplicates: Vec<String>,
}

pub struct SnapshotNote {
    pub path: PathBuf,
    /// Why `cargo test` does not simply replay it.
    pub caveat: Option<String>,
}

/// How much a failure in a scan matters to the crate's maintainer, most first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Rank {
    /// Code outside the crate can cause it.
    Public,
    /// No public item is known to lead there.
    Private,
    /// The function's documentation has a `# Panics` section.
    Documented,
    /// An opening `assert!` refuses the arguments.
    Precondition,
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
            Rank::Documented => "documented under `# Panics`",
            Rank::Precondition => "an opening assertion on the arguments",
        }
    }
}

impl Finding {
    pub fn verdict(&self) -> &Verdict {
        &self.conclusion.verdict
    }

    pub fn failure(&self) -> Option<&Failure> {
        match self.verdict() {
            Verdict::Fails(failure) => Some(failure),
            _ => None,
        }
    }

    pub fn is_intended(&self) -> bool {
        self.rank.is_some_and(Rank::is_intended)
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
}
