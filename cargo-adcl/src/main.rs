//! The `cargo adcl` command.

mod solver;
mod verdict;

fn main() {}
