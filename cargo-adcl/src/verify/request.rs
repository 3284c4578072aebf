//! What is asked of the verifier, and what it answers.

use std::time::Duration;

use adcl_core::Engine;
use adcl_items::Input;
use adcl_run::source::Location;

use crate::verdict::Verdict;

/// What is asked of one call of `Verifier::verify`.
#[derive(Clone, Copy, Debug)]
pub struct Options<'a> {
    pub timeout: Duration,
    /// Whether a replay may run code that is not modelled.
    pub run_opaque: bool,
    /// A panic in one of these places is known already. It ends a run, and is not reported.
    pub excluded_places: &'a [Location],
}

/// A verdict, and what it took to reach it.
#[derive(Clone, Debug)]
pub struct Conclusion {
    pub verdict: Verdict,
    /// The engine that answered, if one did.
    pub engine: Option<Engine>,
    /// The time to encode and solve, without building and replay.
    pub time: Duration,
    /// The solver's inputs that did not panic, or could not be run. The native search starts from
    /// them.
    pub candidates: Vec<Input>,
    /// Whether all outside calls that the item can reach are known to have no effect. Where runs
    /// cannot be confined, the native search runs no other item.
    pub is_harmless: bool,
    /// Whether the solver may do better with a longer timeout.
    pub needs_more_time: bool,
    /// Whether a call of the item runs another function of its name, whose panics are not the item's.
    pub calls_namesake: bool,
}
