//! Runs the real binary, as a user does.

mod check;
mod examples;
mod projects;
mod replay;
mod reports;
mod run;
mod sandbox;
mod scan;
mod snapshots;
mod solve;
#[cfg(target_os = "linux")]
mod solver_faults;
