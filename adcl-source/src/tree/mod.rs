//! The tree. A [`Program`] holds the items of all crates of a workspace, after `cfg`.
//!
//! Types are rustc's, with aliases expanded and lifetimes erased. Inside a generic item they
//! mention its parameters. Where rustc was not asked, a type is `None` or [`Type::Unknown`],
//! and names are as written.

mod expr;
mod item;
mod pattern;
mod program;
mod ty;

pub use expr::*;
pub use item::*;
pub use pattern::*;
pub use program::*;
pub use ty::*;
