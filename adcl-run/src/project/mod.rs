//! From a Cargo workspace to the signatures of its code and the items to check.
//!
//! Cargo builds the packages once, in adcl's own target folder, and a wrapper records how it runs
//! rustc. With those records adcl compiles private copies that have harnesses.
//! The user's files are only read.

mod as_json;
mod build;
mod build_folder;
mod cargo;
mod dep_info;
mod inputs;
mod invocation;
mod loaded;
mod loader;
mod lockfile;
mod record;
mod scripts;
mod unseen;
mod workspace;
mod wrapper;

pub use self::build::{Build, Changed, Dependency};
pub use self::cargo::Unit;
pub use self::dep_info::DepInfo;
pub use self::invocation::{Invocation, Report, RustcFailure, assignment, places, run_rustc};
pub use self::loaded::{LoadedCrate, Project};
pub use self::workspace::{Selection, Workspace};
pub use self::wrapper::act_as_rustc_wrapper;
