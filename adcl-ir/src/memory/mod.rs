//! Symbolic values, and the memory that holds them.
//!
//! A pointer is an object and an offset. An object has cells at constant offsets, and layers below
//! them for all that was written at a variable offset. An object whose address has gone where the
//! model cannot follow it has *escaped*: from then on a read gives any value, and a write is
//! ignored. So a pointer that is not understood can only point to memory that is not tracked.
//!
//! The module `invariants` states what all of this keeps true, and what it assumes.

mod access;
mod constant;
mod contents;
mod input;
mod invariants;
mod merge;
mod numbers;
mod pointees;
mod pointer;
mod read;
mod round;
mod shape;
mod shape_builder;
mod slot;
mod store;
mod symbolic;
mod template;
#[cfg(test)]
mod tests;

pub use self::merge::Edge;
pub use self::round::Round;
pub use self::shape::{
    Field, Indirection, Label, Meaning, Sequence, Shape, ShapeKind, Style, max_length,
};
pub use self::store::{Aliasing, ObjectKind, Store};
pub use self::symbolic::{Address, ObjectId, Pointee, Symbolic};
pub use self::template::Template;
