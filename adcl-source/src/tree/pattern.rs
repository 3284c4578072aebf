//! Patterns. Default binding modes have no nodes: a pattern may meet a reference to its type.

use serde::{Deserialize, Serialize};

use super::{Expr, LocalId, Mutability, Path, Span, Type, Unsupported};

/// A pattern.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Pattern {
    /// What it matches.
    pub kind: PatternKind,
    /// Where it is.
    pub span: Span,
}

/// The kinds of pattern.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum PatternKind {
    Wildcard,
    /// `name`, or `name @ pattern`.
    Binding(Binding, Option<Box<Pattern>>),
    /// A literal or a constant.
    Constant(Box<Expr>),
    Range {
        start: Option<Box<Expr>>,
        end: Option<Box<Expr>>,
        inclusive: bool,
    },
    /// `&pattern` or `&mut pattern`.
    Reference(Box<Pattern>),
    Tuple(Elements),
    Slice(Elements),
    /// `Path(…)`, or a variant without fields. In unresolved text it may be a constant.
    TupleStruct(Path, Elements),
    /// `Path { field: pattern, .. }`.
    Struct(Path, Vec<(String, Pattern)>),
    /// The alternatives bind the same [`LocalId`]s.
    Or(Vec<Pattern>),
    Unsupported(Unsupported),
}

/// A variable that a pattern introduces.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Binding {
    /// Its identity.
    pub id: LocalId,
    /// Its name.
    pub name: String,
    /// `ref` or `ref mut`, if written.
    pub by_reference: Option<Mutability>,
    /// Whether it is declared `mut`.
    pub is_mutable: bool,
    /// The variable's type.
    pub ty: Option<Type>,
}

/// Patterns by position, around at most one `..`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Elements {
    /// Those before the `..`, or all.
    pub before: Vec<Pattern>,
    /// The `..`: a wildcard, or the binding of `rest @ ..`.
    pub rest: Option<Box<Pattern>>,
    /// Those after it.
    pub after: Vec<Pattern>,
}
