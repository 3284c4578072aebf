//! What adcl checks: a function, or the call sequences of a type.

use std::collections::BTreeMap;
use std::path::PathBuf;

use adcl_plan::{Receiver, Signature, Step};
use adcl_source::{
    Function, FunctionId, Impl, ImplId, Mutability, Program, Span, Type, Unsupported,
};
use serde::{Deserialize, Serialize};

/// One thing that gets a verdict.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Item {
    /// The full path, crate first. For call sequences it is the type's.
    pub path: String,
    /// The module in which reproducing code compiles.
    pub module: String,
    /// The name in the source.
    pub span: Span,
    /// What is called.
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

/// What an item calls.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Subject {
    /// A function that is not generic.
    Function(FunctionId),
    /// The call sequences of a type.
    Sequence(Sequence),
    /// It cannot be called: a generic, `async` or `unsafe` function, say.
    Unsupported(Unsupported),
}

impl Subject {
    /// The functions that are called from outside. The first is one that the crate declares.
    pub fn functions(&self) -> Vec<FunctionId> {
        match self {
            Self::Function(id) => vec![*id],
            Self::Sequence(sequence) => [&sequence.constructors[..], &sequence.methods].concat(),
            Self::Unsupported(_) => Vec::new(),
        }
    }
}

/// The ways to make and use a value of one type. All their arguments can be built.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sequence {
    /// The block, which has the type and the invariant. In a scan it is the type's first.
    pub block: ImplId,
    /// They return `Self`, `Option<Self>` or `Result<Self, _>`; only a value starts a sequence.
    pub constructors: Vec<FunctionId>,
    /// [`step`] tells what each does with the value.
    pub methods: Vec<FunctionId>,
    /// The references that methods return, and that a proof must account for.
    pub loans: BTreeMap<FunctionId, Loan>,
    /// The fields that callers may overwrite between calls. A proof must account for that too.
    pub open_fields: Vec<String>,
    /// The functions that cannot be called, and the ways in which a value is made, changed or handed
    /// out that no sequence follows. Any of them rules out `safe`.
    pub omitted: Vec<Unsupported>,
}

impl Sequence {
    /// Each of the `functions`, with what a call of it does.
    pub(crate) fn steps<'s>(
        &'s self,
        program: &'s Program,
        functions: &'s [FunctionId],
    ) -> impl Iterator<Item = (FunctionId, Step)> {
        let with_step = |&id: &FunctionId| Some((id, step(&program[id], &program[self.block])?));
        functions.iter().filter_map(with_step)
    }
}

/// A reference that a method returns, alone or in an `Option` or a `Result`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Loan {
    /// `&Self` or `&mut Self`. It must be the receiver itself.
    Receiver,
    /// `&mut T`, through which the caller may write any `T`.
    Value,
    /// `&mut [T]`, through which the caller may write any elements.
    Elements,
}

/// The cause for an item that is unsupported, or for what a sequence omits.
pub fn cannot(span: Span, reason: &str) -> Unsupported {
    Unsupported {
        span,
        reason: reason.into(),
    }
}

/// What a call of `function` does in a sequence of `block`. `None` if it is neither a constructor
/// nor a method.
pub fn step(function: &Function, block: &Impl) -> Option<Step> {
    let ensures = ensures(function);
    let receiver = function
        .parameters
        .first()
        .filter(|_| function.has_receiver);
    Step::of(Signature {
        receiver: receiver.map(|receiver| match receiver.ty {
            Type::Reference(Mutability::Shared, _) => Receiver::Shared,
            Type::Reference(Mutability::Mutable, _) => Receiver::Mutable,
            _ => Receiver::Value,
        }),
        gives_value: holds(&function.result, &block.self_ty),
        has_lifetime: block.self_text.contains('\''),
        has_ensures: ensures.is_some(),
        ensures_reads_receiver: ensures.is_some_and(|claim| shares_a_name("this", &claim.1)),
    })
}

/// The parameter and the body of the function's `ensures`.
pub fn ensures(function: &Function) -> Option<&(String, String)> {
    function.contract.as_ref()?.text.ensures.as_ref()
}

/// Whether `result` is `ty`, `Option<ty>` or `Result<ty, _>`.
pub fn holds(result: &Type, ty: &Type) -> bool {
    result == ty || wrapped(result) == Some(ty)
}

/// The `T` of `Option<T>` or `Result<T, _>`.
pub fn wrapped(result: &Type) -> Option<&Type> {
    let mut wrappers = ["Option", "Result"].iter();
    wrappers.find_map(|name| result.as_std(name)?.first())
}

/// An expression that takes the function's argument list. A constant gets a closure.
pub fn callee(function: &Function) -> String {
    match function.is_constant {
        true => format!("(|| {})", function.site.callee),
        false => function.site.callee.clone(),
    }
}

/// Whether two pieces of code have a word in common.
pub fn shares_a_name(first: &str, second: &str) -> bool {
    words(first).any(|word| words(second).any(|other| other == word))
}

/// The names, keywords and numbers in a piece of code.
pub fn words(code: &str) -> impl Iterator<Item = &str> {
    code.split(|c: char| !c.is_alphanumeric() && c != '_')
        .filter(|word| !word.is_empty() && *word != "_")
}
