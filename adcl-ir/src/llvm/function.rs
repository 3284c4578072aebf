//! A function's blocks and instructions.

use adcl_core::Int;
use rustc_hash::FxHashMap;

use super::module::MetadataId;
use super::operand::{Local, Operand, Typed};
use super::types::Type;

/// A block's position in its function. The entry is 0.
pub type BlockId = usize;

pub struct Function {
    pub parameters: Vec<Type>,
    pub result: Type,
    pub local_count: usize,
    pub blocks: Vec<Block>,
    /// Its `DISubprogram`.
    pub subprogram: Option<MetadataId>,
    /// The source variables that each local holds, or points to if it is an `alloca`.
    pub variables: FxHashMap<Local, Vec<Variable>>,
}

/// A `DILocalVariable`, or the part of it from an offset in bytes.
#[derive(Clone, Copy)]
pub struct Variable {
    pub id: MetadataId,
    pub offset: u64,
}

#[derive(Default)]
pub struct Block {
    pub phis: Vec<Phi>,
    /// The last one leaves the block.
    pub instructions: Vec<Instruction>,
}

pub struct Phi {
    pub result: Local,
    pub ty: Type,
    pub incoming: Vec<(Operand, BlockId)>,
}

pub struct Instruction {
    pub result: Option<Local>,
    pub operation: Operation,
    /// Its `DILocation`.
    pub location: Option<MetadataId>,
}

/// The edges on which a panic unwinds are left out: a run is over when it panics.
pub enum Operation {
    Binary(BinaryOperator, Flags, Typed, Operand),
    Compare(Predicate, Typed, Operand),
    Cast(Cast, Flags, Typed, Type),
    Select(Operand, Typed, Operand),
    /// Arithmetic, a comparison or a conversion of floats, with the type of its result.
    Float(Type),
    Extract(Typed, Vec<usize>),
    Insert(Typed, Typed, Vec<usize>),
    Alloca {
        size: u64,
        alignment: u64,
    },
    Load {
        ty: Type,
        pointer: Operand,
        /// `!range`: the first value, and the one after the last.
        range: Option<(Int, Int)>,
        is_non_null: bool,
        /// `!noundef`: the memory is initialised.
        is_defined: bool,
        is_volatile: bool,
    },
    Store(Typed, Operand, Flags),
    /// `atomicrmw` or `cmpxchg` on a pointer, with the type in memory and that of the result.
    AtomicUpdate(Operand, Typed, Type),
    /// `getelementptr`: a pointer, a constant number of bytes, and indices with their strides.
    Offset(Flags, Operand, Int, Vec<(Typed, u64)>),
    Call(Call),
    /// A `fence`, or the empty assembly of `black_box`.
    Nothing,
    Jump(BlockId),
    /// A value, where each of some constants leads, and where all others do.
    Switch(Typed, Vec<(Int, BlockId)>, BlockId),
    Return(Option<Typed>),
    Unreachable,
    /// Anything else, by its opcode.
    Unknown(String),
}

pub struct Call {
    pub result: Type,
    pub callee: Operand,
    pub arguments: Vec<Typed>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOperator {
    Add,
    Sub,
    Mul,
    UDiv,
    SDiv,
    URem,
    SRem,
    Shl,
    LShr,
    AShr,
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cast {
    Truncate,
    ZeroExtend,
    SignExtend,
    /// `bitcast`, `ptrtoint` and `inttoptr`.
    Reinterpret,
}

/// `left < right` and its kin. `>` and `>=` have their operands swapped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Predicate {
    Equal,
    NotEqual,
    Less { is_signed: bool },
    AtMost { is_signed: bool },
}

/// What an instruction says about its operands.
#[derive(Clone, Copy, Debug, Default)]
pub struct Flags {
    pub no_unsigned_wrap: bool,
    pub no_signed_wrap: bool,
    pub in_bounds: bool,
    pub is_volatile: bool,
}

impl Block {
    pub fn successors(&self) -> Vec<BlockId> {
        match self.instructions.last().map(|last| &last.operation) {
            Some(Operation::Jump(target)) => vec![*target],
            Some(Operation::Switch(_, cases, default)) => {
                cases.iter().map(|case| case.1).chain([*default]).collect()
            }
            _ => Vec::new(),
        }
    }
}

impl Operation {
    pub fn operands(&self) -> Vec<&Operand> {
        match self {
            Self::Binary(_, _, left, right)
            | Self::Compare(_, left, right)
            | Self::Store(left, right, _)
            | Self::AtomicUpdate(right, left, _) => vec![&left.operand, right],
            Self::Cast(_, _, value, _)
            | Self::Extract(value, _)
            | Self::Switch(value, ..)
            | Self::Return(Some(value)) => vec![&value.operand],
            Self::Select(condition, left, right) => vec![condition, &left.operand, right],
            Self::Insert(whole, part, _) => vec![&whole.operand, &part.operand],
            Self::Load { pointer, .. } => vec![pointer],
            Self::Offset(_, base, _, indices) => {
                let indices = indices.iter().map(|index| &index.0.operand);
                indices.chain([base]).collect()
            }
            Self::Call(call) => {
                let arguments = call.arguments.iter().map(|argument| &argument.operand);
                arguments.chain([&call.callee]).collect()
            }
            _ => Vec::new(),
        }
    }
}
