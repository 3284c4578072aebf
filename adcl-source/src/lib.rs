//! Reads the items of a crate: their names, signatures, fields and visibility.
//!
//! A crate is expanded into one syntax tree, its names are resolved, and its items are added to a
//! [`Program`]. That is enough to find what can be checked, and to write code that calls it. What
//! a function's body means is left to rustc. A mistake here therefore costs a verdict at worst:
//! rustc rejects the code that was written from it.
//!
//! This crate is internal to adcl and has no stable interface.

mod expand;
mod expression;
mod names;
mod reach;
mod read;
mod source;
mod tree;

pub use expand::editions::modernise;
pub use expand::{Cfg, CrateOptions, normalized};
pub use expression::{Operation, expression_end};
pub use names::{Names, ScopeId};
pub use reach::CallGraph;
pub use read::{Annotation, Crate, CrateItems};
pub use source::{SyntaxError, read_source};
pub use tree::*;
