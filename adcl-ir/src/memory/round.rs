//! What tells one iteration of a loop from all that came before it.

use super::symbolic::ObjectId;
use crate::logic::{AtomId, Linear};

/// When edges are absorbed.
#[derive(Clone, Copy)]
pub struct Round {
    /// The atoms and objects from these on belong to one iteration of the loop.
    pub first_atom: AtomId,
    pub first_object: ObjectId,
    /// Differs for each pass over a loop.
    pub pass: u32,
    /// How many of the edges come from outside the region. They stand first.
    pub entries: usize,
}

impl Round {
    pub(super) fn is_older(self, value: &Linear) -> bool {
        value.atoms().all(|atom| atom < self.first_atom)
    }
}
