//! Symbolic integers: a term, its Rust type, and what is statically known of it.

use adcl_core::{Int, Term};
use adcl_source::IntType;

use crate::encode::logic::{self, Path, Range, power_of_two};

/// The type of an [`Integer`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IntKind {
    Machine(IntType),
    Char,
    /// A mathematical integer: a tag, a literal of a model, or a result before it is checked.
    Exact,
}

impl IntKind {
    pub const USIZE: IntKind = IntKind::Machine(IntType::Usize);
    pub const U32: IntKind = IntKind::Machine(IntType::U32);
    pub const U8: IntKind = IntKind::Machine(IntType::U8);

    /// Exact integers count as wide enough for the product of any two others.
    pub fn bits(self) -> u32 {
        match self {
            IntKind::Machine(machine) => machine.bits(),
            IntKind::Char => 32,
            IntKind::Exact => 1024,
        }
    }

    pub fn is_signed(self) -> bool {
        match self {
            IntKind::Machine(machine) => machine.is_signed(),
            IntKind::Char => false,
            IntKind::Exact => true,
        }
    }

    pub fn range(self) -> Range {
        match self {
            IntKind::Char => Range::new(0, u32::from(char::MAX)),
            _ if self.is_signed() => {
                let half = power_of_two(self.bits() - 1);
                Range::new(-&half, half - 1)
            }
            _ => Range::new(0, power_of_two(self.bits()) - 1),
        }
    }
}

/// An integer or a `char`.
///
/// `range` and `ones` hold on the path that computed the value, and may be false elsewhere.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Integer {
    pub term: Term,
    pub kind: IntKind,
    pub range: Range,
    /// The bits that may be set, in two's complement of unbounded width.
    pub(super) ones: Int,
}

impl Integer {
    pub fn new(term: Term, kind: IntKind, range: Range) -> Self {
        Self::with_ones(term, kind, range, Int::NEG_ONE)
    }

    pub(super) fn with_ones(term: Term, kind: IntKind, range: Range, ones: Int) -> Self {
        if let Some(value) = term.as_int().or(range.as_point()) {
            return Self::constant(value.clone(), kind);
        }
        if !range.is_natural() {
            return Self {
                term,
                kind,
                range,
                ones,
            };
        }
        let ones = ones & (power_of_two(bit_length(&range.high)) - Int::ONE);
        match range.meet(&Range::new(0, ones.clone())) {
            Some(range) if range.as_point().is_some() => Self::constant(range.low, kind),
            narrowed => Self {
                term,
                kind,
                range: narrowed.unwrap_or(range),
                ones,
            },
        }
    }

    pub fn constant(value: impl Into<Int>, kind: IntKind) -> Self {
        let value = value.into();
        Self {
            term: Term::from(&value),
            kind,
            range: Range::point(value.clone()),
            ones: value,
        }
    }

    pub fn usize(value: usize) -> Self {
        Self::constant(value, IntKind::USIZE)
    }

    pub fn from_bool(truth: &Term, kind: IntKind) -> Self {
        Self::new(truth.ite(1, 0), kind, Range::new(0, 1))
    }

    pub fn as_constant(&self) -> Option<&Int> {
        self.term.as_int()
    }

    pub fn as_usize(&self) -> Option<usize> {
        self.as_constant()
            .and_then(|value| usize::try_from(value).ok())
    }

    /// A constant of the same type.
    pub fn like(&self, value: impl Into<Int>) -> Self {
        Self::constant(value, self.kind)
    }

    /// The same number as another type.
    pub fn retyped(&self, kind: IntKind) -> Self {
        Self {
            kind,
            ..self.clone()
        }
    }

    /// The same number, where it is known to lie in `range`.
    pub fn within(&self, range: &Range) -> Self {
        match self.range.meet(range) {
            Some(range) => Self::with_ones(self.term.clone(), self.kind, range, self.ones.clone()),
            // No run gets here, so any value serves.
            None => self.like(range.smallest()),
        }
    }

    /// The same number, with what the path knows of it.
    pub fn on(&self, path: &Path) -> Self {
        if self.as_constant().is_some() {
            return self.clone();
        }
        let term = path.resolve(&self.term);
        let range = path.bounds(&term).and_then(|known| known.meet(&self.range));
        let range = range.unwrap_or_else(|| self.range.clone());
        Self::with_ones(term, self.kind, range, self.ones.clone())
    }

    /// `then` if the condition holds, and else `otherwise`.
    pub fn choose(condition: &Term, then: &Self, otherwise: &Self) -> Self {
        let kind = then.common_kind(otherwise);
        match condition.as_bool() {
            Some(truth) => if truth { then } else { otherwise }.retyped(kind),
            None => Self::with_ones(
                condition.ite(&then.term, &otherwise.term),
                kind,
                then.range.hull(&otherwise.range),
                &then.ones | &otherwise.ones,
            ),
        }
    }

    /// The type of two operands, of which one may be a literal without a type.
    pub fn common_kind(&self, other: &Self) -> IntKind {
        if self.kind == IntKind::Exact {
            other.kind
        } else {
            self.kind
        }
    }

    /// Splits into one case for each value in the range, which must be short.
    pub fn cases(&self, case: &mut impl FnMut(&Int) -> Self) -> Self {
        let Range { low, high } = &self.range;
        if low == high {
            return case(low);
        }
        let middle: Int = (low + high) >> 1;
        let mut half = |low: Int, high: Int| {
            Self {
                range: Range::new(low, high),
                ..self.clone()
            }
            .cases(case)
        };
        let (lower, upper) = (
            half(low.clone(), middle.clone()),
            half(&middle + 1, high.clone()),
        );
        Self::choose(&self.le(&self.like(middle)), &lower, &upper)
    }

    /// Splits into one case for each leaf, if this is a choice between constants.
    pub fn by_leaves(&self, case: &mut impl FnMut(&Int) -> Self) -> Option<Self> {
        fn split(term: &Term, case: &mut impl FnMut(&Int) -> Integer) -> Integer {
            match term.operands() {
                [condition, then, otherwise] => {
                    Integer::choose(condition, &split(then, case), &split(otherwise, case))
                }
                _ => case(term.as_int().unwrap_or(&Int::ZERO)),
            }
        }
        logic::is_choice_of_constants(&self.term).then(|| split(&self.term, case))
    }

    pub fn le(&self, other: &Self) -> Term {
        if self.range.high <= other.range.low {
            true.into()
        } else if self.range.low > other.range.high {
            false.into()
        } else if let Some(gap) = logic::minus(&self.term, &other.term).as_int() {
            (*gap <= Int::ZERO).into()
        } else {
            logic::compare_leaves(&self.term, &other.term, |a, b| a.le(b))
        }
    }

    pub fn lt(&self, other: &Self) -> Term {
        !other.le(self)
    }

    pub fn equals(&self, other: &Self) -> Term {
        if self.range.meet(&other.range).is_none() {
            false.into()
        } else if let Some(gap) = logic::minus(&self.term, &other.term).as_int() {
            gap.is_zero().into()
        } else {
            logic::compare_leaves(&self.term, &other.term, |a, b| a.equals(b))
        }
    }

    pub fn is(&self, value: impl Into<Int>) -> Term {
        self.equals(&self.like(value))
    }

    pub fn is_negative(&self) -> Term {
        self.lt(&self.like(0))
    }

    pub fn lies_in(&self, range: &Range) -> Term {
        self.like(range.low.clone()).le(self) & self.le(&self.like(range.high.clone()))
    }
}

/// How many binary digits the magnitude has.
pub fn bit_length(value: &Int) -> u32 {
    use dashu_int::ops::{BitTest, UnsignedAbs};
    u32::try_from(value.unsigned_abs().bit_len()).unwrap_or(u32::MAX)
}
