//! Runs the real binary, as a user does.

mod builds;
mod check;
mod examples;
mod forms;
#[cfg(target_os = "linux")]
mod limits;
#[cfg(target_os = "linux")]
mod machine_faults;
#[cfg(target_os = "linux")]
mod processes;
mod projects;
mod replay;
mod reports;
mod run;
mod sandbox;
mod saved;
mod scan;
mod snapshots;
mod solve;
#[cfg(target_os = "linux")]
mod solver_faults;
