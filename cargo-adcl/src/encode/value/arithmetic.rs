//! Arithmetic on symbolic integers. Results are mathematical: the caller checks or wraps them.

use adcl_core::{Int, Term};
use dashu_int::ops::{DivEuclid, RemEuclid};

use super::integer::{IntKind, Integer};
use crate::encode::logic::{self, Range, power_of_two};

impl Integer {
    pub fn plus(&self, other: &Self) -> Self {
        self.additive(other, logic::plus, self.range.plus(&other.range))
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.additive(other, logic::minus, self.range.minus(&other.range))
    }

    fn additive(&self, other: &Self, operation: fn(&Term, &Term) -> Term, range: Range) -> Self {
        let on_leaves = other.as_constant().and_then(|_| {
            logic::map_constants(&self.term, |leaf| operation(&leaf.into(), &other.term))
        });
        let term = on_leaves.unwrap_or_else(|| operation(&self.term, &other.term));
        let ones = from_lowest_one(&(&self.ones | &other.ones));
        Self::with_ones(term, self.common_kind(other), range, ones)
    }

    pub fn negated(&self) -> Self {
        self.scaled(&Int::NEG_ONE)
    }

    pub fn scaled(&self, factor: &Int) -> Self {
        let term = logic::map_constants(&self.term, |leaf| (leaf * factor).into())
            .unwrap_or_else(|| logic::scaled(&self.term, factor));
        let is_shift = *factor > Int::ZERO && (factor & (factor - 1u8)).is_zero();
        let ones = &self.ones * factor;
        let ones = if is_shift {
            ones
        } else {
            from_lowest_one(&ones)
        };
        Self::with_ones(
            term,
            self.kind,
            self.range.times(&Range::point(factor.clone())),
            ones,
        )
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut range = self.range.times(&other.range);
        if self.term == other.term {
            range.low = range.low.max(Int::ZERO);
        }
        let linear = other
            .by_leaves(&mut |factor| self.scaled(factor))
            .or_else(|| self.by_leaves(&mut |factor| other.scaled(factor)));
        let kind = self.common_kind(other);
        match linear {
            Some(product) => product.within(&range).retyped(kind),
            None => Self::new(&self.term * &other.term, kind, range),
        }
    }

    /// The quotient by a positive constant, rounded down.
    pub fn floor_div(&self, divisor: &Int) -> Self {
        let floor = |value: &Int| value.div_euclid(divisor);
        let range = Range::new(floor(&self.range.low), floor(&self.range.high));
        let term = if let Some(leaves) = logic::map_constants(&self.term, |v| floor(v).into()) {
            leaves
        } else if range.is_within(2) {
            self.term
                .lt(&range.high * divisor)
                .ite(&range.low, &range.high)
        } else {
            self.term.div(divisor)
        };
        let is_shift = (divisor & (divisor - 1u8)).is_zero();
        let ones = if is_shift {
            floor(&self.ones)
        } else {
            Int::NEG_ONE
        };
        Self::with_ones(term, self.kind, range, ones)
    }

    /// The number in `window` that differs from this one by a multiple of the window's size.
    pub fn reduced(&self, window: &Range) -> Self {
        if window.covers(&self.range) {
            return self.clone();
        }
        let size: Int = &window.high - &window.low + 1;
        let turns = |value: &Int| (value - &window.low).div_euclid(&size);
        let (first, last) = (turns(&self.range.low), turns(&self.range.high));
        let turned = |turns: &Int| self.minus(&self.like(turns * &size)).within(window);
        let leaf = |value: &Int| (value - &window.low).rem_euclid(&size) + &window.low;
        let mut result = if let Some(leaves) = self.by_leaves(&mut |v| self.like(leaf(v))) {
            leaves
        } else if first == last {
            turned(&first)
        } else if &last - &first == Int::ONE {
            let boundary = self.like(&window.low + &last * &size);
            Self::choose(&self.lt(&boundary), &turned(&first), &turned(&last))
        } else if (&first, &last) == (&Int::NEG_ONE, &Int::ONE) {
            let above = self.like(window.high.clone()).lt(self);
            let not_below = Self::choose(&above, &turned(&last), &self.within(window));
            Self::choose(
                &self.lt(&self.like(window.low.clone())),
                &turned(&first),
                &not_below,
            )
        } else {
            let shifted = logic::minus(&self.term, &Term::from(&window.low));
            Self::new(
                shifted.modulo(&size) + &window.low,
                self.kind,
                window.clone(),
            )
        };
        if (&size & (&size - 1u8)).is_zero() {
            // Multiples of a power of two leave the bits below it alone.
            let ones = &result.ones & (&self.ones | -size);
            result = Self::with_ones(result.term, self.kind, result.range, ones);
        }
        result
    }

    /// The remainder by a positive constant, never negative.
    pub fn floor_mod(&self, divisor: &Int) -> Self {
        self.reduced(&Range::new(0, divisor - 1))
    }

    /// What `as` makes of the number.
    pub fn wrapped(&self, kind: IntKind) -> Self {
        if kind == IntKind::Exact {
            self.clone()
        } else {
            self.reduced(&kind.range())
        }
        .retyped(kind)
    }

    pub fn min(&self, other: &Self) -> Self {
        let low = (&self.range.low).min(&other.range.low).clone();
        let high = (&self.range.high).min(&other.range.high).clone();
        Self::choose(&self.le(other), self, other).within(&Range::new(low, high))
    }

    /// Rust's `/`, which rounds toward zero. The divisor is not zero.
    pub fn quotient(&self, divisor: &Self) -> Self {
        self.by_sign(|dividend| dividend.euclidean_quotient(divisor))
    }

    /// Rust's `%`, which has the sign of the dividend. The divisor is not zero.
    pub fn remainder(&self, divisor: &Self) -> Self {
        self.by_sign(|dividend| dividend.euclidean_remainder(divisor))
    }

    /// Extends an operation on natural numbers to an odd function.
    fn by_sign(&self, operation: impl Fn(&Self) -> Self) -> Self {
        if self.range.is_natural() {
            return operation(self);
        }
        let natural = Range::new(0, self.range.magnitude());
        let below = operation(&self.negated().within(&natural)).negated();
        Self::choose(
            &self.is_negative(),
            &below,
            &operation(&self.within(&natural)),
        )
    }

    pub fn euclidean_quotient(&self, divisor: &Self) -> Self {
        let by_constant = divisor.by_leaves(&mut |divisor| match divisor.cmp(&Int::ZERO) {
            std::cmp::Ordering::Less => self.floor_div(&-divisor).negated(),
            std::cmp::Ordering::Equal => self.like(0),
            std::cmp::Ordering::Greater => self.floor_div(divisor),
        });
        let quotient = by_constant.unwrap_or_else(|| {
            let most = self.range.magnitude();
            let range = if self.range.is_natural() && divisor.range.is_natural() {
                let at_least_one = |value: &Int| value.clone().max(Int::ONE);
                let low = &self.range.low / at_least_one(&divisor.range.high);
                Range::new(low, most / at_least_one(&divisor.range.low))
            } else {
                Range::new(-&most, most)
            };
            Self::new(self.term.div(divisor.nonzero_term()), self.kind, range)
        });
        quotient.retyped(self.common_kind(divisor))
    }

    pub fn euclidean_remainder(&self, divisor: &Self) -> Self {
        let by_constant = divisor.by_leaves(&mut |divisor| {
            self.floor_mod(&Range::point(divisor.clone()).magnitude().max(Int::ONE))
        });
        let remainder = by_constant.unwrap_or_else(|| {
            let mut high: Int = divisor.range.magnitude() - 1;
            if self.range.is_natural() {
                high = high.min(self.range.high.clone());
            }
            Self::new(
                self.term.modulo(divisor.nonzero_term()),
                self.kind,
                Range::new(0, high),
            )
        });
        remainder.retyped(self.common_kind(divisor))
    }

    /// A divisor that gives the quotient a value on the paths that never compute it, too.
    fn nonzero_term(&self) -> Term {
        self.term.equals(0).ite(1, &self.term)
    }

    /// `self · 2^amount`, wrapped to the type. The amount is less than the width.
    pub fn shifted_left(&self, amount: &Self) -> Self {
        amount.for_each_amount(|factor| self.scaled(factor).wrapped(self.kind))
    }

    /// `self / 2^amount`, rounded down. The amount is less than the width.
    pub fn shifted_right(&self, amount: &Self) -> Self {
        amount.for_each_amount(|divisor| self.floor_div(divisor))
    }

    fn for_each_amount(&self, shift: impl Fn(&Int) -> Self) -> Self {
        let amounts = self.within(&Range::new(0, u128::BITS));
        amounts.cases(&mut |amount| shift(&power_of_two(u32::try_from(amount).unwrap_or(0))))
    }
}

/// All bits from the lowest one that is set: those that sums and multiples can have.
fn from_lowest_one(ones: &Int) -> Int {
    ones | -ones
}
