//! Expressions and statements.
//!
//! They keep the shape of the source. Parentheses are gone, the crate's `macro_rules!` and the
//! standard macros are expanded, and variables and labels are resolved. Automatic borrowing,
//! dereferencing and coercion have no nodes, and an operator may be overloaded: what happens
//! follows from the types of the operands.

use serde::{Deserialize, Serialize};

use super::{
    AdtId, ConstantId, FunctionId, Mutability, Name, Parameter, Pattern, Span, Type, Unsupported,
};

/// A variable. It is unique in its function, with the closures and the contract.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct LocalId(pub u32);

/// A loop or a labelled block. It is unique in its function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct LabelId(pub u32);

/// An expression.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Expr {
    /// What it does.
    pub kind: ExprKind,
    /// Its type, for numbers, paths, casts, calls, method calls, structs, arrays and vectors.
    /// Where the workspace has a `Deref`, also for arguments and branches. A reference or `Box`
    /// may have its type after a coercion.
    pub ty: Option<Type>,
    /// Where it is.
    pub span: Span,
}

/// The kinds of expression.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum ExprKind {
    /// A literal, or a scalar constant that rustc evaluated. `-1` is one literal.
    Literal(Literal),
    Local(LocalId),
    /// A function, constructor or constant.
    Path(Path),
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// `place = value`. Destructuring assignment is a block with a `let` and plain assignments.
    Assign(Box<Expr>, Box<Expr>),
    /// `place += value` and its kin.
    CompoundAssign(BinaryOp, Box<Expr>, Box<Expr>),
    Cast(Box<Expr>, Type),
    Borrow(Mutability, Box<Expr>),
    /// A field by its name, or by its position in decimal.
    Field(Box<Expr>, String),
    Index(Box<Expr>, Box<Expr>),
    Tuple(Vec<Expr>),
    Array(Vec<Expr>),
    /// `[element; length]`.
    Repeat(Box<Expr>, Box<Expr>),
    /// `vec![…]`, around an array or a repetition of any length.
    Vec(Box<Expr>),
    /// `Path { field: value, ..base }`, with the fields in the order of evaluation.
    Struct {
        path: Path,
        fields: Vec<(String, Expr)>,
        base: Option<Box<Expr>>,
    },
    Range {
        start: Option<Box<Expr>>,
        end: Option<Box<Expr>>,
        inclusive: bool,
    },
    Call(Box<Expr>, Vec<Expr>),
    MethodCall {
        receiver: Box<Expr>,
        method: Method,
        arguments: Vec<Expr>,
    },
    Closure {
        parameters: Vec<Parameter>,
        body: Box<Expr>,
        is_move: bool,
    },
    /// A block, also an `unsafe` or `const` one.
    Block(Block),
    /// A condition is a chain of `&&` in which [`ExprKind::Let`] may stand.
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Option<Box<Expr>>,
    },
    /// `let pattern = value` as a condition.
    Let(Box<Pattern>, Box<Expr>),
    /// `match`, and `matches!`.
    Match(Box<Expr>, Vec<Arm>),
    Loop {
        label: LabelId,
        body: Box<Expr>,
    },
    While {
        label: LabelId,
        condition: Box<Expr>,
        body: Box<Expr>,
    },
    For {
        label: LabelId,
        pattern: Box<Pattern>,
        iterable: Box<Expr>,
        body: Box<Expr>,
    },
    Break(LabelId, Option<Box<Expr>>),
    Continue(LabelId),
    Return(Option<Box<Expr>>),
    /// `value?`.
    Try(Box<Expr>),
    /// `assert!` and its kin. `assert_eq!(a, b)` has the condition `a == b`. A message is
    /// evaluated only on the way to a panic, so it is left out, unless it can jump away.
    Assert(Box<Expr>),
    /// `panic!`, `unreachable!`, `todo!` or `unimplemented!`, likewise without its message.
    Panic,
    /// `format!` and its kin. The arguments are borrowed, and include those named in the text.
    Format(Sink, Vec<(Expr, Style)>),
    /// A macro of another crate, by its path as written, with the variables that it mentions.
    /// It may change those, panic, or jump.
    ForeignMacro(Name, Vec<LocalId>),
    Unsupported(Unsupported),
}

/// A literal. The type of a number is that of its expression, or of what a pattern matches.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum Literal {
    /// An integer, or a byte such as `b'a'`.
    Int {
        magnitude: u128,
        negative: bool,
    },
    /// A float, by its digits.
    Float(String),
    Bool(bool),
    Char(char),
    Str(String),
    ByteStr(Vec<u8>),
}

/// A path that names a value or a variant.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Path {
    /// What rustc resolved it to.
    pub target: Target,
    /// Its segments as written. `<T as Trait>::f` has `Trait` and `f`. For a foreign item, the
    /// last is its own name, or no item's if an import may have renamed it.
    pub segments: Vec<String>,
    /// The type whose member it is: `u32` for `u32::from`, or for `From::from` with that result.
    pub self_ty: Option<Type>,
    /// The generic arguments of the trait, if it is a trait's function: `u8` for `From<u8>`.
    pub trait_arguments: Vec<Type>,
    /// The function's own generic arguments, written or inferred; `impl Trait` parameters last.
    pub arguments: Vec<Type>,
}

/// What a path or a method's name stands for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Target {
    /// A function of the workspace. For a trait's method it is the declaration in the trait.
    Function(FunctionId),
    /// A constant or static of the workspace, likewise.
    Constant(ConstantId),
    /// A struct or a variant of the workspace, with the variant's position.
    Variant(AdtId, usize),
    /// A const parameter of the enclosing item.
    Parameter(String),
    /// Declared outside the workspace, although a workspace type may implement it (`clone`).
    /// It is a function's path (`std::cmp::min`), with its trait (`From::from`), or the bare
    /// name of a method, an inherent function, a variant (`Some`) or a constant.
    Foreign(Name),
    /// A free function around this code, by its full path. It has no number yet.
    Enclosing(String),
    /// rustc was not asked, or it may be a call of the enclosing method itself.
    Unresolved,
}

/// The method of a method call.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Method {
    /// Its name.
    pub name: String,
    /// A function of the workspace, foreign or unresolved.
    pub target: Target,
    /// The generic arguments that are written.
    pub arguments: Vec<Type>,
    /// Its name in the source, where a `#[track_caller]` method reports its panic.
    pub span: Span,
}

/// `-`, `!` and `*`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum UnaryOp {
    Neg,
    Not,
    Deref,
}

/// A binary operator. `And` and `Or` are the short-circuiting ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs)]
#[rustfmt::skip]
pub enum BinaryOp {
    Add, Sub, Mul, Div, Rem,
    BitAnd, BitOr, BitXor, Shl, Shr,
    Eq, Ne, Lt, Le, Gt, Ge,
    And, Or,
}

/// A block.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Block {
    /// Its label, if it has one.
    pub label: Option<LabelId>,
    /// Its statements, without items.
    pub statements: Vec<Statement>,
    /// Its value.
    pub tail: Option<Box<Expr>>,
    /// Whether it is an `unsafe` block.
    pub is_unsafe: bool,
}

/// A statement.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[allow(missing_docs, clippy::large_enum_variant)]
pub enum Statement {
    /// `let pattern: ty = value else { otherwise };`
    Let {
        pattern: Pattern,
        ty: Option<Type>,
        value: Option<Expr>,
        otherwise: Option<Expr>,
    },
    Expr(Expr),
}

/// An arm of a `match`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

/// Where formatted text goes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Sink {
    /// `print!`, `eprintln!` and their kin.
    Console,
    /// `format!`.
    String,
    /// `format_args!`.
    Arguments,
    /// `write!` or `writeln!`, which call `write_fmt` on this.
    Writer(Box<Expr>),
}

/// How an argument is formatted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Style {
    /// `{}`.
    Display,
    /// `{:?}`.
    Debug,
    /// `{:x}`, `{:e}` and the other traits.
    Other,
    /// It is a width or a precision, which panics above `u16::MAX`.
    Count,
}
