//! Tests of the translation, on whatever code it is given.
//!
//! An [`Audit`] holds the clauses against a real run. The item is translated as usual, with symbolic
//! inputs. Only then are they pinned to those of the run, and the clauses must still admit what the
//! run did. Pinning them earlier would fold the branches away, and the faults with them.
//!
//! | module | job |
//! |---|---|
//! | `plan` | Finds what following a run needs to know of each region. |
//! | `audited` | Holds the clauses of one encoding, for the runs that have one ending. |
//! | `real_run` | Reads the inputs and outputs of a run from the memory of its process. |
//! | `follow` | Looks for the run in the clauses by evaluating them, which is quick and mostly enough. |
//! | `pin` | Writes the clauses with the run's values, for a solver to decide the other cases. |
//! | `facts` | A second test: the facts that the translation simplifies by must follow from the clauses. |

mod audited;
mod facts;
mod follow;
mod pin;
mod plan;
mod real_run;

use adcl_core::Problem;

pub use self::audited::{Audit, Ending};
pub use self::facts::{FactQueries, FalseFact};
pub use self::real_run::{RealMemory, RealRun, Role, Unread};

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

impl Audit {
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
}
