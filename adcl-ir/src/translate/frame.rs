//! One active call, and the names of places that are reached through calls.

use std::sync::Arc;

use super::effects::Effects;
use crate::llvm::{BlockId, ControlFlow, Definition, Function, MetadataId};
use crate::memory::{Edge, ObjectId, Symbolic};

/// An instruction together with the calls that lead to it. It is the same in each pass over a loop.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Context(pub usize);

pub(super) struct Frame {
    pub definition: Arc<Definition>,
    pub effects: Arc<Effects>,
    /// Each local has one definition, which comes before its uses, so all paths share these.
    pub values: Vec<Symbolic>,
    /// The edges that wait for each block.
    pub pending: Vec<Vec<Edge>>,
    pub returns: Vec<Edge>,
    pub allocas: Vec<ObjectId>,
    /// The blocks that ended in a branch with just one possible way.
    pub decided: Vec<BlockId>,
    /// The call that made it. `context` also tells the iterations of unrolled loops apart.
    pub context: Context,
    pub static_context: Context,
    /// The current block, and the position of the current instruction in it.
    pub position: (BlockId, usize),
    pub location: Option<MetadataId>,
    /// Whether the current block is within a loop, or is a panic that leaves one.
    pub is_in_iteration: bool,
    pub is_in_requires: bool,
    /// Whether anything can fail after the function has returned.
    pub can_fail_later: bool,
    /// Whether this call stands for all recursive calls of its function.
    pub covers_recursion: bool,
}

/// The function that is being run.
#[derive(Clone, Copy)]
pub(super) struct Body<'f> {
    pub function: &'f Function,
    pub flow: &'f ControlFlow,
}
