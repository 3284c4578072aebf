//! Writes the code that calls an item. rustc compiles it within a copy of the item's crate.
//!
//! An [`entry`] passes arguments that may be anything, and its IR is translated for the solver.
//! A [`native`] harness builds the arguments from an input that it gets at run time.

mod builder;
mod call_hooks;
mod code;
pub mod entry;
pub mod native;

pub use self::code::{Harness, RUNTIME, symbol};
