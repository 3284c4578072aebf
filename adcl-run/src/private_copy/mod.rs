//! Compiles a private copy of a crate, with generated code put in that calls its items.
//!
//! Both the LLVM IR for the solver and the programs that run inputs come from such a copy. So the
//! generated code can call private functions, and the user's files never change.
//! rustc runs within the copy and gets the root file as Cargo names it, so `file!()` is the same.

mod allocator;
mod compilation;
mod culprits;
mod includes;
mod mirror;
mod record;
mod rejection;
mod syntax;

pub use self::compilation::{Kind, compile, has_allocator, rustc};
pub use self::culprits::without_culprits;
pub use self::mirror::original_column;
pub use self::record::CopyRecord;
pub use self::rejection::HARNESS_EXTENSION;
