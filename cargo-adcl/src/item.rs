//! What adcl checks: a function, or the call sequences of a type.

use std::path::PathBuf;

use adcl_source::{
    Function, FunctionId, Impl, ImplId, Mutability, Program, Span, Type, Unsupported,
};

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
    /// Why no input can be made for the function, if so. It can then be proved, but never run.
    pub no_input: Option<Unsupported>,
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
    /// A function that is not generic.
    Function(FunctionId),
    Sequence(Sequence),
    /// It cannot be called: a generic, `async` or `unsafe` function, say.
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
    /// One that takes `self` ends the sequence, unless it returns what a constructor does.
    pub methods: Vec<FunctionId>,
    /// The functions that cannot be called, or whose values are not followed. Any of them rules out `safe`.
    pub omitted: Vec<Unsupported>,
}

/// What a method of a sequence does with its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Receiver {
    Borrows(Mutability),
    /// It takes or reads the value, and the sequence goes on with its result.
    Replaces,
    Consumes,
}

impl Receiver {
    /// `adcl-macros` has the same rule, for the replay under `cargo test`.
    pub fn of(method: &Function, block: &Impl) -> Self {
        let is_source = gives(method, &block.self_ty);
        // The result must not borrow from the value that it replaces, or go into an `ensures`.
        let contract = method.contract.as_ref();
        let is_free =
            !block.self_text.contains('\'') && contract.is_none_or(|own| own.ensures.is_none());
        match borrow_of(method) {
            Some(Mutability::Shared) if is_source && is_free => Self::Replaces,
            Some(mutability) => Self::Borrows(mutability),
            None if is_source => Self::Replaces,
            None => Self::Consumes,
        }
    }
}

/// How a method borrows its value, if it does.
pub fn borrow_of(method: &Function) -> Option<Mutability> {
    match method.parameters.first()?.ty {
        Type::Reference(mutability, _) if method.has_receiver => Some(mutability),
        _ => None,
    }
}

/// Whether the function returns `ty`, `Option<ty>` or `Result<ty, _>`.
pub fn gives(function: &Function, ty: &Type) -> bool {
    let wrapped = ["Option", "Result"]
        .iter()
        .find_map(|name| function.result.as_std(name)?.first());
    function.result == *ty || wrapped == Some(ty)
}
