//! What a run found.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::options::Engine;
use crate::witness::{Model, Refutation};

/// Whether the clauses are satisfiable. Both witnesses have passed a check that is independent of
/// the search.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Answer {
    /// No query can be reached.
    Sat(Model),
    /// A query can be reached.
    Unsat(Refutation),
    /// Neither was shown.
    Unknown(StopReason),
}

/// Why a run ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum StopReason {
    /// The time ran out.
    Timeout,
    /// The engine had nothing left to try.
    Incomplete,
}

/// The result of [`solve`](crate::solve).
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The answer and its witness.
    pub answer: Answer,
    /// The engine that answered, or the one that was asked for if none did.
    pub engine: Engine,
    /// No refutation uses this many rules or fewer.
    pub bound: Option<u64>,
    /// Where the effort went.
    pub statistics: Statistics,
}

/// Counts and times, by name. The names are for people, and may change.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Statistics {
    /// How often each thing happened.
    pub counts: BTreeMap<String, u64>,
    /// How long each phase took, summed over threads.
    pub times: BTreeMap<String, Duration>,
}
