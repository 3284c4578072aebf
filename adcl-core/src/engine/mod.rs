//! The search procedures.

pub(crate) mod spacer;
