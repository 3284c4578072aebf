//! What a condition is: a formula over sums, or its negation.

use std::ops::Not;

use adcl_core::Int;

use super::linear::Terms;

/// A formula or its negation, which the lowest bit tells apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Condition(pub(super) u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Formula {
    AtMost(Terms, Int),
    Equals(Terms, Int),
    All(Vec<Condition>),
}

/// A test, as the conditions under which it passes and fails.
///
/// Each is the negation of the other on the current path. Both are kept because each may say more:
/// where a value is 0 after path A, 1 after B and 2 after C, it is not 0 after "B or C".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Truth {
    pub yes: Condition,
    pub no: Condition,
}

impl Condition {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub(super) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }
}

impl From<bool> for Condition {
    fn from(holds: bool) -> Self {
        if holds { Self::TRUE } else { Self::FALSE }
    }
}

impl Not for Condition {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl From<Condition> for Truth {
    fn from(yes: Condition) -> Self {
        Self { yes, no: !yes }
    }
}

impl Not for Truth {
    type Output = Self;

    fn not(self) -> Self {
        let (yes, no) = (self.no, self.yes);
        Self { yes, no }
    }
}
