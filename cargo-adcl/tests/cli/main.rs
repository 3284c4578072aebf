//! Runs the real binary, as a user does.

mod run;
mod solve;
#[cfg(target_os = "linux")]
mod solver_faults;
