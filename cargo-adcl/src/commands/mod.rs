//! One module for each subcommand. `check` serves `scan` too.

mod audit;
pub mod chc;
pub mod check;
mod cross_checks;
pub mod emit_tests;
mod examination;
mod plan;
mod report_queue;
mod save;
mod select;
pub mod solve;
mod turns;
