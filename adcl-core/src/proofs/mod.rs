//! Checks witnesses against the clauses, and knows nothing of how they were found.

mod domain;
mod length;
mod model;
mod normalise;
mod refutation;
mod rejection;
#[cfg(test)]
mod tests;
mod validity;

pub(crate) use model::check_model;
pub(crate) use refutation::check_refutation;
pub use rejection::Rejection;
