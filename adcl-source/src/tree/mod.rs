//! The items of all crates of a workspace, after `cfg`, in one [`Program`].
//!
//! In a type, names are resolved, aliases are expanded and lifetimes are erased. Inside a generic
//! item, a type may mention that item's parameters.

mod contract;
mod function;
mod generics;
mod identifiers;
mod item;
mod matching;
mod program;
mod span;
mod ty;

pub use contract::*;
pub use function::*;
pub use generics::*;
pub use identifiers::*;
pub use item::*;
pub use matching::*;
pub use program::*;
pub use span::*;
pub use ty::*;
