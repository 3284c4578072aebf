//! Reads the text of LLVM IR, as rustc prints it. Nothing here gives it a meaning.
//!
//! A module is indexed when it is loaded, and each of its parts is parsed when it is first needed.
//! An instruction that the parser does not know becomes [`Operation::Unknown`].

mod control_flow;
mod cursor;
mod debug;
mod debug_type;
mod float;
mod function;
mod global;
mod intrinsic;
mod module;
mod node;
mod operand;
mod parse;
mod program;
mod standard;
mod symbol;
mod types;

pub use control_flow::{ControlFlow, Loop};
pub use debug::{Scope, SourcePoint};
pub use debug_type::{DebugType, Member, TypeKind};
pub use function::{
    BinaryOperator, BlockId, Call, Cast, Flags, Function, Instruction, Operation, Predicate,
};
pub use global::{Global, GlobalContents};
pub use intrinsic::Intrinsic;
pub use module::{MetadataId, Module};
pub use operand::{Local, Operand, Typed};
pub use program::{Definition, Linker, Program};
pub use symbol::STANDARD_CRATES;
pub use types::Type;
