//! What an `#[adcl::check]` asks of its item.

use serde::{Deserialize, Serialize};

use super::{Span, Unsupported};

/// The options of an `#[adcl::check]`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Contract {
    /// Where its `ensures` is written.
    pub ensures: Option<Span>,
    /// Where its `invariant` is written.
    pub invariant: Option<Span>,
    /// The search time in seconds.
    pub timeout: Option<f64>,
    /// Its conditions as code for a [`CallSite`](super::CallSite).
    pub text: ContractText,
    /// Why the options cannot be used, if so.
    pub fault: Option<Unsupported>,
}

/// A contract as code. A closure is given as its parameter and its body.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ContractText {
    /// A condition on the variables that the parameters bind. If it panics, it is not met.
    pub requires: Option<String>,
    /// A closure of the result. It sees those variables as they were on entry.
    pub ensures: Option<(String, String)>,
    /// On an `impl` block, a closure of `&Self`.
    pub invariant: Option<(String, String)>,
}
