//! Intervals of integers.

use adcl_core::Int;

/// From `low` to `high`, both included.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    pub low: Int,
    pub high: Int,
}

pub fn power_of_two(exponent: u32) -> Int {
    Int::ONE << exponent as usize
}

impl Range {
    pub fn new(low: impl Into<Int>, high: impl Into<Int>) -> Self {
        let (low, high) = (low.into(), high.into());
        Self { low, high }
    }

    pub fn point(value: impl Into<Int>) -> Self {
        let value = value.into();
        Self::new(value.clone(), value)
    }

    /// The values of a machine integer.
    pub fn of_width(width: u32, is_signed: bool) -> Self {
        match is_signed {
            true => Self::new(-power_of_two(width - 1), power_of_two(width - 1) - 1),
            false => Self::new(0, power_of_two(width) - 1),
        }
    }

    pub fn as_point(&self) -> Option<&Int> {
        (self.low == self.high).then_some(&self.low)
    }

    pub fn has(&self, value: &Int) -> bool {
        self.low <= *value && *value <= self.high
    }

    pub fn covers(&self, other: &Range) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    /// `None` if they have no value in common.
    pub fn meet(&self, other: &Range) -> Option<Range> {
        let (low, high) = ((&self.low).max(&other.low), (&self.high).min(&other.high));
        (low <= high).then(|| Self::new(low.clone(), high.clone()))
    }

    pub fn hull(&self, other: &Range) -> Range {
        let (low, high) = ((&self.low).min(&other.low), (&self.high).max(&other.high));
        Self::new(low.clone(), high.clone())
    }

    pub fn plus(&self, other: &Range) -> Range {
        Self::new(&self.low + &other.low, &self.high + &other.high)
    }

    pub fn scaled(&self, factor: &Int) -> Range {
        let (first, second) = (&self.low * factor, &self.high * factor);
        match first <= second {
            true => Self::new(first, second),
            false => Self::new(second, first),
        }
    }

    pub fn times(&self, other: &Range) -> Range {
        self.scaled(&other.low).hull(&self.scaled(&other.high))
    }

    /// The values whose multiple by `factor` lies in the range. `None` if there are none.
    pub fn divided(&self, factor: &Int) -> Option<Range> {
        if *factor < Int::ZERO {
            return self.scaled(&Int::NEG_ONE).divided(&-factor);
        }
        let (low, high) = (-floor(&-&self.low, factor), floor(&self.high, factor));
        (low <= high).then_some(Self { low, high })
    }

    /// The `k` for which `stride * k + residue` lies in the range. `None` if there are none.
    pub fn steps(&self, stride: &Int, residue: &Int) -> Option<Range> {
        self.plus(&Range::point(-residue)).divided(stride)
    }

    /// Its value that is nearest to zero.
    pub fn smallest(&self) -> Int {
        Int::ZERO.clamp(self.low.clone(), self.high.clone())
    }
}

/// The quotient by a positive divisor, rounded down.
pub fn floor(dividend: &Int, divisor: &Int) -> Int {
    (dividend - modulo(dividend, divisor)) / divisor
}

/// The remainder by a positive divisor, which is never negative.
pub fn modulo(dividend: &Int, divisor: &Int) -> Int {
    let remainder = dividend % divisor;
    if remainder < Int::ZERO {
        remainder + divisor
    } else {
        remainder
    }
}

/// The greatest common divisor. That of 0 and 0 is 0.
pub fn gcd(left: &Int, right: &Int) -> Int {
    let (mut left, mut right) = (left.clone(), right.clone());
    while right != Int::ZERO {
        (right, left) = (&left % &right, right);
    }
    if left < Int::ZERO { -left } else { left }
}
