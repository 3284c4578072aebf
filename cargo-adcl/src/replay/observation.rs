//! How a real run ended.

use std::path::PathBuf;

use crate::verdict::PanicKind;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Observation {
    Panicked(Panic),
    /// It returned, and the contract held.
    Returned,
    /// A `requires` was not met, or the constructor gave no value.
    Rejected,
    TimedOut,
    OutOfMemory,
    StackOverflow,
    /// It printed more than any replay keeps up with.
    Flooded,
    /// It called `process::exit` with this status.
    Exited(i32),
    /// It aborted, or another signal ended it.
    Signalled(i32),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Panic {
    pub kind: PanicKind,
    pub message: String,
    /// Absolute for the user's files. It may be a file of the standard library.
    pub file: PathBuf,
    pub line: u32,
    pub column: u32,
}
