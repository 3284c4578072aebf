//! The items of all crates of a workspace, after `cfg`, in one [`Program`].
//!
//! In a type, names are resolved, aliases are expanded and lifetimes are erased. Inside a generic
//! item, a type may mention that item's parameters.

mod function;
mod generics;
mod item;
mod matching;
mod program;
mod ty;

pub use function::*;
pub use generics::*;
pub use item::*;
pub use matching::*;
pub use program::*;
pub use ty::*;
