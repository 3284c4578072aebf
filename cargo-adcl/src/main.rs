//! The `cargo adcl` command.

mod input;
mod item;
mod project;
mod replay;
mod snapshot;
mod solver;
mod verdict;

fn main() {}
