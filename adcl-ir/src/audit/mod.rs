//! Tests of the translation, on whatever code it is given.
//!
//! An [`Audit`] holds the clauses against a real run. The item is translated as usual, with symbolic
//! inputs. Only then are they pinned to those of the run, and the clauses must still admit what the
//! run did. Pinning them earlier would fold the branches away, and the faults with them.
//!
//! | module | job |
//! |---|---|
//! | `real_run` | Reads the inputs and outputs of a run from the memory of its process. |
//! | `follow` | Looks for the run in the clauses by evaluating them, which is quick and mostly enough. |
//! | `pin` | Writes the clauses with the run's values, for a solver to decide the other cases. |
//! | `facts` | A second test: the facts that the translation simplifies by must follow from the clauses. |

mod facts;
mod follow;
mod pin;
mod real_run;

use std::collections::BTreeMap;
use std::time::Instant;

use adcl_core::{Clause, Problem};

pub use self::facts::{FactQueries, FalseFact};
pub use self::real_run::{RealMemory, RealRun, Role, Unread};
use crate::encoding::InputCall;
use crate::logic::{ArrayId, Lowered, RegionId};
use crate::{Encoding, Exhausted, Site, SiteKind};

/// How a real run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// Its last call panicked, or broke a contract.
    Panicked,
    /// All its calls returned. Only an entry that keeps their outputs can be audited for this.
    Returned,
}

/// What the clauses say of a real run.
pub enum Admission {
    /// They have a run with the same inputs that ends in the same way, or that leaves the modelled
    /// code before that.
    Admitted,
    /// Evaluating them has found no such run. A solver can decide it on the [pinned](Audit::pinned)
    /// clauses.
    Doubtful,
    /// They stand for it by a shorter run, because its further calls change nothing.
    Shortened,
}

/// The clauses of one encoding, for the runs that have one ending.
pub struct Audit {
    encoding: Encoding,
    lowered: Lowered,
    /// Those of `lowered`, by their positions.
    clauses: Vec<Clause>,
    plans: BTreeMap<RegionId, follow::RegionPlan>,
    /// Whether the entry makes calls in a loop, and so has runs with any number of them.
    repeats_calls: bool,
}

impl Audit {
    /// The encoding must cover all runs.
    pub fn new(
        mut encoding: Encoding,
        ending: Ending,
        deadline: Option<Instant>,
    ) -> Result<Self, Exhausted> {
        let nodes = Vec::from_iter(encoding.trace.calls.iter().map(|call| call.node));
        let is_in_loop = |&node| encoding.graph.is_in_loop(&encoding.logic, node);
        let repeats_calls = nodes.iter().any(is_in_loop);
        encoding.graph.watch(nodes);
        let is_wanted = |site: &Site| ending.is_at(&site.kind) || leaves_the_model(&site.kind);
        let lowered = encoding.clauses(is_wanted, deadline)?.lowered;
        let clauses = Vec::from_iter(lowered.problem.clauses().map(|(_, clause)| clause.clone()));
        Ok(Self {
            plans: follow::plans(&encoding, &lowered, &clauses),
            lowered,
            clauses,
            encoding,
            repeats_calls,
        })
    }

    /// Whether the clauses admit a run that had the audit's ending.
    pub fn judge(&self, run: &RealRun) -> Admission {
        // The translation drops an iteration that changes nothing, and all that would follow it.
        let has_room = |(ordinal, call): (usize, &real_run::RealCall)| {
            self.calls_of(call.function).count() >= ordinal
        };
        if !self.repeats_calls && !run.calls.iter().enumerate().all(has_room) {
            Admission::Shortened
        } else if follow::finds(self, run) {
            Admission::Admitted
        } else {
            Admission::Doubtful
        }
    }

    /// Clauses that have a refutation if the run is admitted. A model of them shows a fault of the
    /// translation.
    pub fn pinned(&self, run: &RealRun) -> Problem {
        pin::clauses(self, run)
    }

    /// The entry's calls of a function. An unrolled loop has one for each iteration.
    fn calls_of(&self, function: u32) -> impl Iterator<Item = &InputCall> {
        let calls = self.encoding.trace.calls.iter();
        calls.filter(move |call| call.function == function)
    }

    /// The position of the entry's call to whose inputs or outputs an array belongs.
    fn owner_of(&self, array: ArrayId) -> Option<usize> {
        self.encoding.trace.calls.iter().position(|call| {
            let mut shapes = call.arguments.values().chain(call.outputs.values());
            shapes.any(|shape| shape.arrays.contains(&array))
        })
    }

    /// Whether a run of the clauses that reaches this site must have made all the real run's calls.
    fn needs_all_calls(&self, site: usize) -> bool {
        !leaves_the_model(&self.encoding.trace.sites[site].kind)
    }
}

impl Ending {
    fn is_at(self, site: &SiteKind) -> bool {
        matches!(
            (self, site),
            (Self::Panicked, SiteKind::Panic) | (Self::Returned, SiteKind::Return)
        )
    }
}

/// A run that reaches such a site rules out a proof, so the clauses need not tell how it goes on.
fn leaves_the_model(site: &SiteKind) -> bool {
    matches!(site, SiteKind::Gap(_) | SiteKind::Bound)
}
