//! One module for each subcommand. `check` serves `scan` too.

pub mod chc;
pub mod check;
pub mod emit_tests;
mod examine;
mod plan;
mod select;
pub mod solve;
