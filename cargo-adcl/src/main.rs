//! `cargo adcl`.

fn main() {}
