//! One module for each subcommand. `check` serves `scan` too.

pub mod chc;
pub mod check;
pub mod emit_tests;
mod packages;
mod report_queue;
mod save;
mod select;
pub mod solve;
