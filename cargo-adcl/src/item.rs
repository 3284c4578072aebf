//! What adcl checks: a function, or the call sequences of a type.

use std::path::PathBuf;

use adcl_ir::{Function, FunctionId, ImplId, Program, Span, Type, Unsupported};

/// One thing that gets a verdict.
#[derive(Clone, Debug)]
pub struct Item {
    /// The full path, crate first. For call sequences it is the type's.
    pub path: String,
    /// The module in which reproducing code compiles.
    pub module: String,
    /// The name in the source.
    pub span: Span,
    pub subject: Subject,
    /// The contract's `timeout`, in seconds.
    pub timeout: Option<f64>,
    /// The folder of the package's manifest.
    pub package_root: PathBuf,
    /// Whether code outside the crate can call it.
    pub is_exported: bool,
    /// Whether `cargo test` replays its snapshots. Rust has no tests inside blocks and `impl`s.
    pub has_replay_test: bool,
}

impl Item {
    /// Whether it stands in the body of a function, where no test can name it.
    pub fn is_nested(&self, program: &Program) -> bool {
        let mut functions = self.subject.functions().into_iter();
        functions.any(|function| !program[function].site.is_in_module)
    }
}

#[derive(Clone, Debug)]
pub enum Subject {
    /// A function whose parameters can all be built.
    Function(FunctionId),
    Sequence(Sequence),
    /// It cannot be called: a generic or `unsafe` function, a parameter that cannot be built.
    Unsupported(Unsupported),
}

impl Subject {
    /// The functions that are called from outside.
    pub fn functions(&self) -> Vec<FunctionId> {
        match self {
            Self::Function(id) => vec![*id],
            Self::Sequence(sequence) => [&sequence.constructors[..], &sequence.methods].concat(),
            Self::Unsupported(_) => Vec::new(),
        }
    }
}

/// The ways to make and use a value of one type. All their arguments can be built.
#[derive(Clone, Debug)]
pub struct Sequence {
    /// The block, which has the type and the invariant. In a scan it is the type's first.
    pub block: ImplId,
    /// They return `Self`, `Option<Self>` or `Result<Self, _>`; only a value starts a sequence.
    pub constructors: Vec<FunctionId>,
    /// One that takes `self` ends the sequence, unless it returns `Self`.
    pub methods: Vec<FunctionId>,
    /// The functions that cannot be called. Any of them rules out `safe`.
    pub omitted: Vec<Unsupported>,
}

/// What a method of a sequence does with its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Receiver {
    Borrows(adcl_ir::Mutability),
    /// It takes the value and returns another.
    Replaces,
    Consumes,
}

impl Receiver {
    pub fn of(method: &Function) -> Self {
        match method.parameters.first().map(|receiver| &receiver.ty) {
            Some(Type::Reference(mutability, _)) => Self::Borrows(*mutability),
            Some(own) if *own == method.result => Self::Replaces,
            _ => Self::Consumes,
        }
    }
}
