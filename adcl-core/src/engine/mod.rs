//! The search procedures, and the portfolio that runs them.

mod abmc;
mod adcl;
mod path;
pub(crate) mod portfolio;
mod saturate;
mod shrink;
mod spacer;

use std::sync::atomic::AtomicU64;

use crate::control::Control;
use crate::learning::Library;
use crate::options::Options;
use crate::transition::Rules;
use crate::witness::Model;

/// The simplified problem, and what the engines on it share.
struct Task {
    rules: Rules,
    options: Options,
    library: Library,
    control: Control,
    /// No refutation has fewer rules than this.
    shortest: AtomicU64,
}

/// What an engine claims of the simplified problem.
enum Finding {
    Refutation(path::Path),
    Model(Model),
    /// The engine has nothing left to try.
    Nothing,
}
