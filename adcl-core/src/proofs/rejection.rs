//! Why a witness was not accepted.

use crate::control::Stopped;
use crate::problem::{ClauseId, Predicate};

/// Why a witness was not accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Rejection {
    /// The refutation does not lead from a fact to a query.
    #[error("the refutation does not lead from a fact to a query")]
    Unfinished,
    /// A step names no clause of the problem, or lacks a proper value for one of its variables.
    #[error("a step does not fit clause {}", .0.index())]
    MalformedStep(ClauseId),
    /// A loop is empty, reuses an index, or has a count that can be below 1.
    #[error("a loop is malformed")]
    MalformedLoop,
    /// A step's values do not satisfy its clause's constraint, or divide by zero.
    #[error("a step violates the constraint of clause {}", .0.index())]
    FalseConstraint(ClauseId),
    /// A step does not start where the one before it ended. In a tree, no earlier step has derived
    /// one of its premises.
    #[error("a step with clause {} does not start where the one before it ended", .0.index())]
    BrokenLink(ClauseId),
    /// A definition is no formula over its predicate's parameters.
    #[error("a definition does not fit its predicate")]
    MalformedDefinition(Predicate),
    /// The model does not satisfy this clause.
    #[error("the model violates clause {}", .0.index())]
    ViolatedClause(ClauseId),
    /// The check ran out of time, or Z3 gave up. The witness may be right.
    #[error("the check could not be completed")]
    Undecided,
}

impl From<Stopped> for Rejection {
    fn from(_: Stopped) -> Self {
        Rejection::Undecided
    }
}
