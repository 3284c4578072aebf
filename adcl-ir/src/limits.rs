//! The limits on time and memory of one translation.

use std::time::Instant;

/// What one translation may take.
#[derive(Clone, Copy)]
pub struct Limits {
    /// When it must end.
    pub deadline: Option<Instant>,
    /// Roughly the memory that it may use, in bytes.
    pub memory: u64,
}

/// The limit that a translation has reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Exhausted {
    /// That of its deadline.
    #[error("the time ran out while the code was translated to clauses")]
    Time,
    /// That on its memory.
    #[error("the code is too large to be translated within the memory limit")]
    Memory,
}
