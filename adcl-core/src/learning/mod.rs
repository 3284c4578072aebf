//! Clause learning: which loops to accelerate, what came of them, and what that makes redundant.

mod edge;
mod language;
mod learner;
mod library;

pub(crate) use edge::{Edge, EdgeId, Provenance};
pub(crate) use learner::Learner;
pub(crate) use library::Library;
