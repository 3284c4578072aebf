//! Takes an item from its first action to its finding.
//!
//! `examiner` is the loop: it asks the planner for the next action, has a worker carry that out,
//! and adds the result to the item's `state`. At the end, `result` makes the finding of that state.

mod cross_checks;
mod examiner;
mod result;
mod state;

pub use self::cross_checks::CrossChecks;
pub use self::examiner::{Examiner, ItemError};
pub use self::state::Examination;
