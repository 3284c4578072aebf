//! Constructors of terms, which fold constants and drop neutral operands.

use std::ops::{Add, BitAnd, BitOr, Mul, Neg, Not, Sub};

use dashu_int::ops::{DivEuclid, RemEuclid};
use rustc_hash::FxHashSet;

use super::{Int, Kind, Op, Sort, Term, Type, Var};

/// Nested operands are merged only up to this many, since merging copies what was shared.
const MERGE_LIMIT: usize = 16;

impl Term {
    /// The sum of the terms; 0 if there are none.
    pub fn sum(terms: impl IntoIterator<Item = Term>) -> Term {
        let mut constant = Int::ZERO;
        let mut operands = merged(Op::Add, Sort::Int, terms);
        operands.retain(|term| term.as_int().map(|value| constant += value).is_none());
        if !constant.is_zero() || operands.is_empty() {
            operands.push(constant.into());
        }
        one_or_all(Op::Add, Sort::Int, operands)
    }

    /// The product of the terms; 1 if there are none.
    pub fn product(terms: impl IntoIterator<Item = Term>) -> Term {
        let mut constant = Int::ONE;
        let mut operands = merged(Op::Mul, Sort::Int, terms);
        operands.retain(|term| term.as_int().map(|value| constant *= value).is_none());
        if constant.is_zero() {
            return constant.into();
        }
        if !constant.is_one() || operands.is_empty() {
            operands.insert(0, constant.into());
        }
        one_or_all(Op::Mul, Sort::Int, operands)
    }

    /// The conjunction of the formulas; true if there are none.
    pub fn all(formulas: impl IntoIterator<Item = Term>) -> Term {
        junction(Op::And, true, formulas)
    }

    /// The disjunction of the formulas; false if there are none.
    pub fn any(formulas: impl IntoIterator<Item = Term>) -> Term {
        junction(Op::Or, false, formulas)
    }

    /// SMT-LIB's `div`, which is [`i64::div_euclid`] and not Rust's `/`.
    pub fn div(&self, divisor: impl Into<Term>) -> Term {
        let divisor = divisor.into();
        match (self.as_int(), divisor.as_int()) {
            (Some(a), Some(b)) if !b.is_zero() => a.div_euclid(b).into(),
            (_, Some(b)) if b.is_one() => expect(self.clone(), Sort::Int),
            _ => on_integers(Op::Div, Sort::Int, self.clone(), divisor),
        }
    }

    /// SMT-LIB's `mod`, which is [`i64::rem_euclid`] and not Rust's `%`.
    pub fn modulo(&self, divisor: impl Into<Term>) -> Term {
        let divisor = divisor.into();
        match (self.as_int(), divisor.as_int()) {
            (Some(a), Some(b)) if !b.is_zero() => Int::from(a.rem_euclid(b)).into(),
            (_, Some(b)) if b.is_one() => 0.into(),
            _ => on_integers(Op::Mod, Sort::Int, self.clone(), divisor),
        }
    }

    /// `then` if this formula holds, and else `otherwise`.
    pub fn ite(&self, then: impl Into<Term>, otherwise: impl Into<Term>) -> Term {
        let then = then.into();
        let ty = then.ty();
        let otherwise = expect(otherwise.into(), ty);
        match (self.as_bool(), then.as_bool(), otherwise.as_bool()) {
            (Some(true), ..) => then,
            (Some(false), ..) => otherwise,
            _ if then == otherwise => then,
            (_, Some(true), _) => self | otherwise,
            (_, Some(false), _) => !self & otherwise,
            (.., Some(true)) => !self | then,
            (.., Some(false)) => self & then,
            _ => {
                let operands = vec![expect(self.clone(), Sort::Bool), then, otherwise];
                Term::new(Kind::Apply(Op::Ite, operands), ty)
            }
        }
    }

    /// The formula `self = other`, for any type.
    pub fn equals(&self, other: impl Into<Term>) -> Term {
        let other = expect(other.into(), self.ty());
        match (self.kind(), other.kind()) {
            (Kind::Int(a), Kind::Int(b)) => (a == b).into(),
            (Kind::Bool(true), _) => other,
            (Kind::Bool(false), _) => !other,
            (_, Kind::Bool(true)) => self.clone(),
            (_, Kind::Bool(false)) => !self,
            _ if *self == other => true.into(),
            _ => Term::new(Kind::Apply(Op::Eq, vec![self.clone(), other]), Sort::Bool),
        }
    }

    /// The formula `self ≠ other`, for any type.
    pub fn differs(&self, other: impl Into<Term>) -> Term {
        !self.equals(other)
    }

    /// The formula `self ≤ other`.
    pub fn le(&self, other: impl Into<Term>) -> Term {
        let other = other.into();
        match (self.as_int(), other.as_int()) {
            (Some(a), Some(b)) => (a <= b).into(),
            _ if *self == other => true.into(),
            _ => on_integers(Op::Le, Sort::Bool, self.clone(), other),
        }
    }

    /// The formula `self < other`.
    pub fn lt(&self, other: impl Into<Term>) -> Term {
        !other.into().le(self)
    }

    /// The formula `self ≥ other`.
    pub fn ge(&self, other: impl Into<Term>) -> Term {
        other.into().le(self)
    }

    /// The formula `self > other`.
    pub fn gt(&self, other: impl Into<Term>) -> Term {
        !self.le(other)
    }

    /// The formula `self ⇒ other`.
    pub fn implies(&self, other: impl Into<Term>) -> Term {
        !self | other
    }

    /// This array's element at `index`.
    pub fn select(&self, index: impl Into<Term>) -> Term {
        let index = expect(index.into(), Sort::Int);
        match (self.kind(), self.operands()) {
            (Kind::Apply(Op::Store, _), [_, written, element]) if *written == index => {
                element.clone()
            }
            (Kind::Apply(Op::ConstantArray, _), [element]) => element.clone(),
            _ => Term::new(
                Kind::Apply(Op::Select, vec![self.clone(), index]),
                element_type(self),
            ),
        }
    }

    /// This array, but with `element` at `index`.
    pub fn store(&self, index: impl Into<Term>, element: impl Into<Term>) -> Term {
        let operands = vec![
            self.clone(),
            expect(index.into(), Sort::Int),
            expect(element.into(), element_type(self)),
        ];
        Term::new(Kind::Apply(Op::Store, operands), self.ty())
    }

    /// The array that has `element` at every index.
    pub fn constant_array(element: impl Into<Term>) -> Term {
        let element = element.into();
        let ty = Type::array(element.ty());
        Term::new(Kind::Apply(Op::ConstantArray, vec![element]), ty)
    }

    /// Applies `op` through its constructor.
    pub(crate) fn apply(op: Op, operands: Vec<Term>) -> Term {
        match (op, operands.as_slice()) {
            (Op::Add, _) => Term::sum(operands),
            (Op::Mul, _) => Term::product(operands),
            (Op::And, _) => Term::all(operands),
            (Op::Or, _) => Term::any(operands),
            (Op::Div, [a, b]) => a.div(b),
            (Op::Mod, [a, b]) => a.modulo(b),
            (Op::Ite, [c, a, b]) => c.ite(a, b),
            (Op::Eq, [a, b]) => a.equals(b),
            (Op::Le, [a, b]) => a.le(b),
            (Op::Not, [a]) => !a,
            (Op::Select, [array, index]) => array.select(index),
            (Op::Store, [array, index, element]) => array.store(index, element),
            (Op::ConstantArray, [element]) => Term::constant_array(element),
            _ => panic!("{op:?} does not take {} operands", operands.len()),
        }
    }
}

#[track_caller]
fn expect(term: Term, ty: impl Into<Type>) -> Term {
    assert_eq!(term.ty(), ty.into(), "an operand has the wrong sort");
    term
}

#[track_caller]
fn element_type(array: &Term) -> Type {
    array.ty().element().expect("an operand must be an array")
}

fn on_integers(op: Op, result: Sort, left: Term, right: Term) -> Term {
    let operands = vec![expect(left, Sort::Int), expect(right, Sort::Int)];
    Term::new(Kind::Apply(op, operands), result)
}

fn merged(op: Op, sort: Sort, terms: impl IntoIterator<Item = Term>) -> Vec<Term> {
    let mut operands = Vec::new();
    for term in terms {
        match term.operands_of(op) {
            Some(inner) if inner.len() <= MERGE_LIMIT => operands.extend_from_slice(inner),
            _ => operands.push(expect(term, sort)),
        }
    }
    operands
}

fn one_or_all(op: Op, sort: Sort, operands: Vec<Term>) -> Term {
    match <[Term; 1]>::try_from(operands) {
        Ok([only]) => only,
        Err(operands) => Term::new(Kind::Apply(op, operands), sort),
    }
}

fn junction(op: Op, neutral: bool, formulas: impl IntoIterator<Item = Term>) -> Term {
    let mut operands = merged(op, Sort::Bool, formulas);
    let mut seen = FxHashSet::default();
    operands.retain(|term| term.as_bool() != Some(neutral) && seen.insert(term.clone()));
    let absorbs = |term: &Term| match term.operands_of(Op::Not) {
        Some(negated) => seen.contains(&negated[0]),
        None => term.as_bool().is_some(),
    };
    if operands.iter().any(absorbs) {
        (!neutral).into()
    } else if operands.is_empty() {
        neutral.into()
    } else {
        one_or_all(op, Sort::Bool, operands)
    }
}

impl From<bool> for Term {
    fn from(value: bool) -> Term {
        Term::new(Kind::Bool(value), Sort::Bool)
    }
}

impl From<Var> for Term {
    fn from(var: Var) -> Term {
        Term::new(Kind::Var(var), var.ty())
    }
}

impl From<&Term> for Term {
    fn from(term: &Term) -> Term {
        term.clone()
    }
}

impl From<&Int> for Term {
    fn from(value: &Int) -> Term {
        value.clone().into()
    }
}

macro_rules! integer_constants {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Term {
            fn from(value: $integer) -> Term {
                Term::new(Kind::Int(value.into()), Sort::Int)
            }
        }
    )*};
}

integer_constants!(Int, i32, i64, i128, u32, u64, u128, usize);

macro_rules! operators {
    ($($operator:ident $method:ident $build:expr;)*) => {$(
        impl<T: Into<Term>> $operator<T> for Term {
            type Output = Term;
            fn $method(self, other: T) -> Term {
                $build([self, other.into()])
            }
        }
        impl<T: Into<Term>> $operator<T> for &Term {
            type Output = Term;
            fn $method(self, other: T) -> Term {
                $build([self.clone(), other.into()])
            }
        }
    )*};
}

operators! {
    Add add Term::sum;
    Sub sub difference;
    Mul mul Term::product;
    BitAnd bitand Term::all;
    BitOr bitor Term::any;
}

fn difference([left, right]: [Term; 2]) -> Term {
    if left == right {
        0.into()
    } else {
        Term::sum([left, -right])
    }
}

impl Neg for &Term {
    type Output = Term;
    fn neg(self) -> Term {
        self * -1
    }
}

impl Neg for Term {
    type Output = Term;
    fn neg(self) -> Term {
        -&self
    }
}

impl Not for &Term {
    type Output = Term;
    fn not(self) -> Term {
        match self.kind() {
            Kind::Bool(value) => (!value).into(),
            Kind::Apply(Op::Not, operands) => operands[0].clone(),
            _ => Term::new(
                Kind::Apply(Op::Not, vec![expect(self.clone(), Sort::Bool)]),
                Sort::Bool,
            ),
        }
    }
}

impl Not for Term {
    type Output = Term;
    fn not(self) -> Term {
        !&self
    }
}
