//! Reads the text of LLVM IR, as rustc prints it. Nothing here gives it a meaning.
//!
//! A module is indexed when it is loaded, and each of its parts is parsed when it is first needed.
//! An instruction that the parser does not know becomes [`Operation::Unknown`].

mod control_flow;
mod cursor;
mod debug;
mod debug_type;
mod function;
mod global;
mod module;
mod operand;
mod parse;
mod program;
mod symbol;
mod types;

pub use control_flow::{ControlFlow, Loop};
pub use debug::{Place, Scope};
pub use debug_type::{DebugType, Member, TypeKind};
pub use function::{
    BinaryOperator, BlockId, Call, Cast, Flags, Function, Instruction, Local, Operation, Predicate,
};
pub use global::{Global, GlobalContents};
pub use module::{MetadataId, Module};
pub use operand::{Operand, Typed};
pub use program::{Definition, Linker, Program};
pub use symbol::STANDARD_CRATES;
pub use types::Type;
