//! Decides what happens next to an item. It does none of the work, and reads no clock.
//!
//! Each half is a table, and a function that finds the first row that applies to what is known.
//!
//! | module | decides | carried out by |
//! |---|---|---|
//! | [`turns`] | Which search runs and for how long, whether the item is audited, and when it is finished. | `examination/examiner.rs` |
//! | [`encodings`] | Within one use of the solver, which encoding it tries next. | `verify/refinement.rs` |

pub mod encodings;
pub mod turns;
