//! The native search: runs compiled code on many inputs, guided by coverage and comparisons.
//!
//! It finds what is shallow, through any construct, and proves nothing. [`Search`] starts it on a
//! [`Target`], which is all that it knows of building and running code.
//!
//! `campaign` is its loop. That takes new inputs from the `mutator`, runs them, and keeps those that
//! get further in the `corpus`. An input that panics is made small by `shrink`, and counts if the
//! target confirms it. docs/native-search.md has the reasons.
//!
//! This crate is internal to adcl and has no stable interface.

mod campaign;
mod corpus;
mod growth;
mod literals;
mod mutator;
mod progress;
mod sample;
mod search;
mod shrink;
mod target;

pub use campaign::Budget;
pub use literals::Literals;
pub use progress::Progress;
pub use search::Search;
pub use target::Target;
