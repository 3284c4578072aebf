//! Runs a function's instructions on symbolic values, along all paths at once.
//!
//! Calls are inlined. Paths that meet are merged, so each block is translated once for each call,
//! or a few times within a loop. What is not understood becomes a gap, which rules out a proof if
//! a run can reach it.

mod aliasing;
mod arithmetic;
mod blocks;
mod call;
mod callees;
mod canaries;
mod checkpoint;
mod effects;
mod flow;
mod frame;
mod instruction;
mod intrinsic;
mod loops;
mod machine;
mod models;
mod operands;
mod outputs;
mod slow;
mod translator;

pub use self::callees::Callee;
pub use self::machine::Entry;
pub use self::translator::Translator;
