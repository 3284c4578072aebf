//! Runs the real binary, as a user does.

mod check;
mod reports;
mod run;
mod sandbox;
mod scan;
mod solve;
#[cfg(target_os = "linux")]
mod solver_faults;
