//! The parts of an expression that are not sums. Equal ones are shared.

use super::formula::Condition;
use super::ids::{ArrayId, AtomId};
use super::linear::Linear;
use super::range::Range;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    /// A free choice, or a parameter of a region.
    Variable(AtomId),
    /// The value of the arm whose guard holds. On the paths that use it, exactly one does.
    Case(Vec<Arm>),
    /// Rounded down, by a positive divisor.
    Quotient(Linear, Linear),
    Remainder(Linear, Linear),
    Product(Linear, Linear),
    /// `&` of two numbers that are not negative and have at most this many bits.
    BitAnd(Linear, Linear, u32),
    /// A sum whose range is narrower than its terms tell.
    Alias(Linear, Range),
    /// An element of an array, at one index for each of its dimensions.
    Read(ArrayId, Vec<Linear>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Arm {
    pub guard: Condition,
    pub value: Linear,
    /// The range of the value where the guard holds.
    pub range: Range,
}

pub(super) struct AtomInfo {
    pub atom: Atom,
    pub range: Range,
    /// Whether it is valid on all paths, and not only on those that use it.
    pub is_total: bool,
    pub name: Option<String>,
}

/// Numbers of which nothing is known but their range, and that equal indices give equal ones.
pub struct Array {
    pub range: Range,
    /// Values within the range that no element has, such as the surrogates of `char`.
    pub excluded: Option<Range>,
    pub name: Option<String>,
    /// For the bytes of a `str`, the array that has its length, at all indices but the last.
    pub text_length: Option<ArrayId>,
    /// The first atom that was made after it.
    pub created: AtomId,
}

impl Array {
    /// The value nearest to zero that an element can have.
    pub fn some_value(&self) -> adcl_core::Int {
        let value = self.range.smallest();
        self.excluded
            .as_ref()
            .filter(|excluded| excluded.has(&value))
            .map_or(value, |excluded| &excluded.high + 1)
    }
}

impl Atom {
    pub(super) fn operands(&self) -> Vec<&Linear> {
        match self {
            Self::Variable(_) => Vec::new(),
            Self::Case(arms) => arms.iter().map(|arm| &arm.value).collect(),
            Self::Quotient(left, right)
            | Self::Remainder(left, right)
            | Self::Product(left, right)
            | Self::BitAnd(left, right, _) => vec![left, right],
            Self::Alias(sum, _) => vec![sum],
            Self::Read(_, indices) => indices.iter().collect(),
        }
    }
}
