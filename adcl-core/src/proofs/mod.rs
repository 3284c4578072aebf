//! Checks witnesses against the clauses, and knows nothing of how they were found.

mod domain;
mod instances;
mod iteration;
mod length;
mod model;
mod normalise;
mod refutation;
mod rejection;
#[cfg(test)]
mod tests;
mod tree;
mod validity;

pub(crate) use model::check_model;
pub(crate) use refutation::check_refutation;
pub use rejection::Rejection;
pub(crate) use tree::check_tree;
