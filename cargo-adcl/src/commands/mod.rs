//! One module for each subcommand. `check` serves `scan` too.

mod announce;
pub mod chc;
pub mod check;
pub mod emit_tests;
mod examination;
mod examine;
mod plan;
mod save;
mod select;
pub mod solve;

/// Which of the two commands examines the items.
#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Check,
    Scan,
}
