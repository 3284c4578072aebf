//! Builds a private copy of a workspace's crates, and runs its items confined.
//!
//! [`Project::load`] has Cargo build the packages, and finds their items. An [`Emitter`] then has
//! rustc write an item's LLVM IR, and a [`Replayer`] runs the item on an input. The user's files
//! are only read.
//!
//! | module | job |
//! |---|---|
//! | `deadline`, `child`, `confinement` | The limits on time, on memory, and on what a run may do. |
//! | `source` | Places in the user's files, and the text there. |
//! | `store` | adcl's own files: their locks, their cache, and whether they are damaged. |
//! | `project` | Runs Cargo, records how it runs rustc, and reads the crates. |
//! | `private_copy` | Compiles a crate again, with generated code put in. |
//! | `ir` | The LLVM IR of such a copy, and of its dependencies. |
//! | `replay` | The programs that run inputs, and their processes. |
//!
//! Each module imports only from those above it. What the user should know and cannot be an error
//! is a `tracing` warning. This crate is internal to adcl and has no stable interface.

mod child;
pub mod confinement;
mod deadline;
mod ir;
mod private_copy;
mod project;
mod replay;
pub mod source;
mod store;

pub use child::survive_file_limit;
pub use deadline::Deadline;
pub use ir::{Emitter, NoEntry};
pub use private_copy::HARNESS_EXTENSION;
pub use project::{Changed, Project, Selection, Workspace, act_as_rustc_wrapper};
pub use replay::{
    Build, Limits, NoStart, Observation, Panic, PanicKind, Process, ReplayOptions, Replayer, Runner,
};
pub use store::{digest, lasting_digest, lock};
