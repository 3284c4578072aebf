//! Clause learning: which loops to accelerate, what came of them, and what that makes redundant.

mod clause_db;
mod edge;
mod language;
mod learner;

pub(crate) use clause_db::ClauseDb;
pub(crate) use edge::{Edge, EdgeId, Provenance};
pub(crate) use learner::Learner;
