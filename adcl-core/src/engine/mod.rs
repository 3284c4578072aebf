//! The search procedures, and the portfolio that runs them.

mod abmc;
mod adcl;
mod general;
mod ground;
mod portfolio;
mod priority;
mod race;
mod saturate;
mod shrink;
mod spacer;

use std::sync::atomic::AtomicU64;

use dashu_int::ops::BitTest;
pub use general::solve_horn;
pub use portfolio::solve;

use crate::control::Control;
use crate::learning::ClauseDb;
use crate::options::Options;
use crate::problem::Problem;
use crate::term::Int;
use crate::transition::Rules;
use crate::witness::{Model, Refutation};

/// A problem, the rules of its simplified form, and what the engines on those share.
struct Task {
    original: Problem,
    rules: Rules,
    /// The size of the simplified problem.
    node_count: usize,
    options: Options,
    clause_db: ClauseDb,
    control: Control,
    /// No refutation has fewer rules than this.
    shortest: AtomicU64,
}

/// What an engine proposes as the answer to the simplified problem. It has not been checked.
enum Proposal {
    /// A trace, which can still be shrunk.
    Trace(ground::GroundTrace),
    Refutation(Refutation),
    Model(Model),
    /// The engine has nothing left to try.
    Nothing,
}

/// Whether a number in a state is too large to go on with. Repeated squaring would fill the memory.
fn is_huge(number: &Int) -> bool {
    number.bit_len() > 1 << 12
}
