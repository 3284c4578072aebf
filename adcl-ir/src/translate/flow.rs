//! How the translation of a path ends early.

use crate::limits::Exhausted;

/// Why the current path is not followed further.
pub(super) enum Stop {
    /// No run goes on here, or none that matters.
    PathEnds,
    Exhausted(Exhausted),
}

pub(super) type Flow<T> = Result<T, Stop>;

pub(super) fn go_on_if(is_possible: bool) -> Flow<()> {
    if is_possible {
        Ok(())
    } else {
        Err(Stop::PathEnds)
    }
}

/// `None` if only the path has ended.
pub(super) fn unless_ended<T>(flow: Flow<T>) -> Flow<Option<T>> {
    match flow {
        Err(Stop::PathEnds) => Ok(None),
        other => other.map(Some),
    }
}
