//! The main loop of the child process in which `cargo adcl` runs checked code.
//!
//! `cargo adcl` uses this crate in two ways. It links it for the [`protocol`]. And it compiles the
//! [`SOURCES`] with the user's own compiler, and links the result with the user's crate. No Cargo
//! takes part in that, so the code uses only the standard library and `adcl::runtime`.
//!
//! This crate is internal to adcl and has no stable interface.

mod allocator;
mod coverage;
mod events;
mod exports;
mod filters;
mod inspection;
// It must not act on `cargo adcl` itself, so only the `SOURCES` have it.
#[cfg(any())]
mod linkage;
mod panics;
pub mod protocol;
mod serve;
mod start;
mod system;

pub use exports::*;

/// The name and the text of each module. They expect to be the children of a crate's root.
pub const SOURCES: [(&str, &str); 12] = [
    ("allocator", include_str!("allocator.rs")),
    ("coverage", include_str!("coverage.rs")),
    ("events", include_str!("events.rs")),
    ("exports", include_str!("exports.rs")),
    ("filters", include_str!("filters.rs")),
    ("inspection", include_str!("inspection.rs")),
    ("linkage", include_str!("linkage.rs")),
    ("panics", include_str!("panics.rs")),
    ("protocol", include_str!("protocol.rs")),
    ("serve", include_str!("serve.rs")),
    ("start", include_str!("start.rs")),
    ("system", include_str!("system.rs")),
];
