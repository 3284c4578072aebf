//! Runs the real binary, as a user does.

#[cfg(target_os = "linux")]
mod allocators;
mod audit;
mod builds;
mod check;
#[cfg(target_os = "linux")]
mod compilers;
#[cfg(target_os = "linux")]
mod confinement;
mod examples;
mod forms;
#[cfg(target_os = "linux")]
mod isolation;
mod items;
#[cfg(target_os = "linux")]
mod limits;
#[cfg(target_os = "linux")]
mod machine_faults;
mod namesakes;
mod native_search;
mod pinned;
#[cfg(target_os = "linux")]
mod processes;
mod projects;
mod ranks;
mod replay;
mod reports;
mod run;
mod sandbox;
mod saved;
mod scan;
mod sequences;
mod snapshots;
mod solve;
#[cfg(target_os = "linux")]
mod solver_faults;
mod sources;
mod translation;
#[cfg(unix)]
mod tutorial;
