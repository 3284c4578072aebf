//! Terms over integers, Booleans and arrays.
//!
//! A term is a shared, immutable graph. Nothing here recurses on its depth.

mod array;
mod build;
mod evaluate;
mod traverse;
mod types;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxHashSet, FxHasher};
use serde::{Deserialize, Serialize};

pub(crate) use evaluate::Evaluator;
pub use evaluate::Value;
pub use types::{Sort, Type};

/// A mathematical integer.
pub type Int = dashu_int::IBig;

/// A variable, made by [`Problem::variable`](crate::Problem::variable).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Var {
    index: u32,
    sort: Sort,
    #[serde(default)]
    dimensions: u8,
}

impl Var {
    pub(crate) fn new(index: usize, ty: impl Into<Type>) -> Self {
        let index = u32::try_from(index).expect("fewer than 2^32 variables fit in memory");
        let Type { sort, dimensions } = ty.into();
        Self {
            index,
            sort,
            dimensions,
        }
    }

    pub(crate) fn index(self) -> usize {
        self.index as usize
    }

    /// The variable's sort. For an array it is that of its innermost elements.
    pub fn sort(self) -> Sort {
        self.sort
    }

    /// The variable's type, which also tells whether it is an array.
    pub fn ty(self) -> Type {
        Type {
            sort: self.sort,
            dimensions: self.dimensions,
        }
    }
}

/// An operator, with the meaning that SMT-LIB gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Op {
    /// The sum of two or more integers.
    Add,
    /// The product of two or more integers.
    Mul,
    /// Euclidean division. The result for a zero divisor is unspecified.
    Div,
    /// The Euclidean remainder, never negative. The result for a zero divisor is unspecified.
    Mod,
    /// If, then, else, of any type.
    Ite,
    /// Equality of two terms of one type.
    Eq,
    /// `≤` on two integers.
    Le,
    /// Negation.
    Not,
    /// The conjunction of two or more formulas.
    And,
    /// The disjunction of two or more formulas.
    Or,
    /// An array's element at an index.
    Select,
    /// An array with another element at one index.
    Store,
    /// The array that has its one operand at every index.
    ConstantArray,
}

/// The outermost layer of a term.
#[derive(Debug, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// An integer constant.
    Int(Int),
    /// A truth value.
    Bool(bool),
    /// A variable.
    Var(Var),
    /// An operator and its operands.
    Apply(Op, Vec<Term>),
}

/// An integer expression, a formula or an array. Cloning shares it, and equality is structural.
///
/// Constructors fold constants, and panic on an operand of the wrong sort.
///
/// ```
/// use adcl_core::{Problem, Sort, Term};
///
/// let x = Term::from(Problem::new().variable("x", Sort::Int));
/// let odd = (&x + 1).modulo(2).equals(0);
/// assert_eq!(odd.sort(), Sort::Bool);
/// assert_eq!((Term::from(2) * 3).lt(7), Term::from(true));
/// ```
#[derive(Clone)]
pub struct Term(Arc<Node>);

struct Node {
    kind: Kind,
    ty: Type,
    has_arrays: bool,
    depth: u32,
    hash: u64,
}

impl Term {
    fn new(kind: Kind, ty: impl Into<Type>) -> Self {
        let ty = ty.into();
        let mut hasher = FxHasher::default();
        kind.hash(&mut hasher);
        let depth = match &kind {
            Kind::Apply(_, operands) => 1 + operands.iter().map(|t| t.0.depth).max().unwrap_or(0),
            _ => 0,
        };
        let has_arrays = ty.is_array()
            || matches!(&kind, Kind::Apply(_, operands) if operands.iter().any(Term::has_arrays));
        let hash = hasher.finish();
        Self(Arc::new(Node {
            kind,
            ty,
            has_arrays,
            depth,
            hash,
        }))
    }

    /// The outermost layer.
    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    /// The term's sort. For an array it is that of its innermost elements.
    pub fn sort(&self) -> Sort {
        self.0.ty.sort
    }

    /// The term's type, which also tells whether it is an array.
    pub fn ty(&self) -> Type {
        self.0.ty
    }

    /// Whether the term or any of its subterms is an array.
    pub(crate) fn has_arrays(&self) -> bool {
        self.0.has_arrays
    }

    /// The term's value, if it is an integer constant.
    pub fn as_int(&self) -> Option<&Int> {
        match self.kind() {
            Kind::Int(value) => Some(value),
            _ => None,
        }
    }

    /// The exponent `k`, if the term is the constant `2^k`.
    pub(crate) fn exponent_of_two(&self) -> Option<usize> {
        let number = self.as_int()?;
        number
            .trailing_zeros()
            .filter(|&zeros| *number == Int::ONE << zeros)
    }

    /// The term's value, if it is a Boolean constant.
    pub fn as_bool(&self) -> Option<bool> {
        match self.kind() {
            Kind::Bool(value) => Some(*value),
            _ => None,
        }
    }

    /// The variable, if the term is one.
    pub fn as_var(&self) -> Option<Var> {
        match self.kind() {
            Kind::Var(var) => Some(*var),
            _ => None,
        }
    }

    /// The operands of the outermost operator; none for a constant or a variable.
    pub fn operands(&self) -> &[Term] {
        match self.kind() {
            Kind::Apply(_, operands) => operands,
            _ => &[],
        }
    }

    /// The operands, if the outermost operator is `op`.
    pub(crate) fn operands_of(&self, op: Op) -> Option<&[Term]> {
        match self.kind() {
            Kind::Apply(found, operands) if *found == op => Some(operands),
            _ => None,
        }
    }

    /// The length of the longest chain of operators.
    pub(crate) fn depth(&self) -> usize {
        self.0.depth as usize
    }

    /// Identifies this node among those that are alive.
    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        let mut pending = Vec::new();
        let mut compared = FxHashSet::default();
        let mut pair = (self, other);
        loop {
            let (left, right) = pair;
            if left.address() != right.address() {
                if left.0.hash != right.0.hash {
                    return false;
                }
                match (left.kind(), right.kind()) {
                    (Kind::Int(a), Kind::Int(b)) if a == b => {}
                    (Kind::Bool(a), Kind::Bool(b)) if a == b => {}
                    (Kind::Var(a), Kind::Var(b)) if a == b => {}
                    (Kind::Apply(f, a), Kind::Apply(g, b)) if f == g && a.len() == b.len() => {
                        if compared.insert((left.address(), right.address())) {
                            pending.extend(a.iter().zip(b));
                        }
                    }
                    _ => return false,
                }
            }
            match pending.pop() {
                Some(next) => pair = next,
                None => return true,
            }
        }
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl std::fmt::Debug for Term {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        fn outline(term: &Term, levels: u32, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            match term.kind() {
                Kind::Int(value) => write!(f, "{value}"),
                Kind::Bool(value) => write!(f, "{value}"),
                Kind::Var(var) => write!(f, "v{}", var.index),
                Kind::Apply(..) if levels == 0 => f.write_str("…"),
                Kind::Apply(op, operands) => {
                    write!(f, "({op:?}")?;
                    for operand in operands {
                        f.write_str(" ")?;
                        outline(operand, levels - 1, f)?;
                    }
                    f.write_str(")")
                }
            }
        }
        outline(self, 12, f)
    }
}

impl Drop for Node {
    /// Frees a deep term in a loop, where the default would recurse.
    fn drop(&mut self) {
        let Kind::Apply(_, operands) = &mut self.kind else {
            return;
        };
        let mut pending = std::mem::take(operands);
        while let Some(term) = pending.pop() {
            if let Some(mut node) = Arc::into_inner(term.0)
                && let Kind::Apply(_, operands) = &mut node.kind
            {
                pending.append(operands);
            }
        }
    }
}
