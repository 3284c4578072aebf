//! Intervals of integers, which let the encoding omit checks and wraps that cannot happen.

use adcl_core::{Int, Term};

/// `2^exponent`.
pub fn power_of_two(exponent: u32) -> Int {
    Int::ONE << exponent as usize
}

/// The integers from `low` to `high`, both included.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Range {
    pub low: Int,
    pub high: Int,
}

impl Range {
    pub fn new(low: impl Into<Int>, high: impl Into<Int>) -> Self {
        Self {
            low: low.into(),
            high: high.into(),
        }
    }

    pub fn point(value: impl Into<Int>) -> Self {
        let value = value.into();
        Self::new(value.clone(), value)
    }

    pub fn as_point(&self) -> Option<&Int> {
        (self.low == self.high).then_some(&self.low)
    }

    pub fn is_natural(&self) -> bool {
        self.low >= Int::ZERO
    }

    pub fn contains(&self, value: &Int) -> bool {
        self.low <= *value && *value <= self.high
    }

    pub fn covers(&self, other: &Range) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    /// Whether it has at most `count` members.
    pub fn is_within(&self, count: usize) -> bool {
        &self.high - &self.low < Int::from(count)
    }

    /// The member that is closest to zero.
    pub fn smallest(&self) -> Int {
        Int::ZERO.clamp(self.low.clone(), self.high.clone())
    }

    /// The largest absolute value of a member.
    pub fn magnitude(&self) -> Int {
        (-&self.low).max(self.high.clone())
    }

    pub fn hull(&self, other: &Range) -> Range {
        Range::new(
            (&self.low).min(&other.low).clone(),
            (&self.high).max(&other.high).clone(),
        )
    }

    /// The common members, if there are any.
    pub fn meet(&self, other: &Range) -> Option<Range> {
        let low = (&self.low).max(&other.low);
        let high = (&self.high).min(&other.high);
        (low <= high).then(|| Range::new(low.clone(), high.clone()))
    }

    pub fn plus(&self, other: &Range) -> Range {
        Range::new(&self.low + &other.low, &self.high + &other.high)
    }

    pub fn minus(&self, other: &Range) -> Range {
        Range::new(&self.low - &other.high, &self.high - &other.low)
    }

    pub fn times(&self, other: &Range) -> Range {
        let by = |factor: &Int| {
            Range::point(&self.low * factor).hull(&Range::point(&self.high * factor))
        };
        by(&other.low).hull(&by(&other.high))
    }

    /// The formula that `term` is a member.
    pub fn holds_for(&self, term: &Term) -> Term {
        term.ge(&self.low) & term.le(&self.high)
    }
}
