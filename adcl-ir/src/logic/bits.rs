//! Operations on the bits of numbers that are not negative and have at most 128 bits.
//!
//! A mask by a constant and a union of disjoint fields are exact. Of any other `&` only bounds
//! are known at first, and `|` and `^` are expressed by it.

use adcl_core::Int;

use super::arithmetic::Part;
use super::atom::Atom;
use super::formula::Condition;
use super::ids::AtomId;
use super::linear::Linear;
use super::range::{Range, power_of_two};
use super::state::Logic;

/// A mask with more runs of ones than this is treated like a variable.
const MAX_RUNS: usize = 4;

/// All bits up to the highest that `number` has.
fn bits_up_to(number: &Int) -> u128 {
    let number = u128::try_from(number.max(&Int::ZERO)).unwrap_or(u128::MAX);
    u128::MAX.checked_shr(number.leading_zeros()).unwrap_or(0)
}

impl Logic {
    /// The bits that can be set in `value`.
    fn possible_bits(&self, value: &Linear) -> u128 {
        if let Some(constants) = self.constants(value) {
            return constants.iter().fold(0, |all, arm| {
                all | u128::try_from(&arm.1).unwrap_or(u128::MAX)
            });
        }
        let factors = value
            .terms
            .iter()
            .map(|term| &term.1)
            .chain([&value.constant]);
        let zeros = factors.filter_map(Int::trailing_zeros).min().unwrap_or(0);
        let bounded =
            bits_up_to(&self.range(value).high) & u128::MAX.checked_shl(zeros as u32).unwrap_or(0);
        let add_field = |all: u128, (atom, factor): &(AtomId, Int)| {
            let range = self.range(&(*atom).into());
            let factor = u128::try_from(factor)
                .ok()
                .filter(|factor| factor.is_power_of_two())?;
            let field = bits_up_to(&range.high).checked_mul(factor)?;
            (range.low >= Int::ZERO && all & field == 0).then_some(all | field)
        };
        let constant = u128::try_from(&value.constant).ok();
        let fields = constant.and_then(|constant| value.terms.iter().try_fold(constant, add_field));
        bounded & fields.unwrap_or(u128::MAX)
    }

    /// The `width` bits of `value` from `start` on.
    pub fn field(&mut self, value: &Linear, start: u32, width: u32) -> Linear {
        let shifted = self.divide_by(value, &power_of_two(start), Part::Quotient);
        self.wrap(&shifted, width, false)
    }

    fn are_flags(&self, left: &Linear, right: &Linear) -> bool {
        Range::new(0, 1).covers(&self.range(left).hull(&self.range(right)))
    }

    pub fn bit_and(&mut self, left: &Linear, right: &Linear) -> Linear {
        let common = self.possible_bits(left) & self.possible_bits(right);
        if common == 0 {
            return Linear::of(0);
        }
        if self.are_flags(left, right) {
            let (left, right) = (!self.is_zero(left), !self.is_zero(right));
            let both = self.both(left, right);
            return self.indicator(both);
        }
        let mut orders = [(left, right), (right, left)];
        orders.sort_by_key(|order| order.0.as_constant().is_none());
        let masked = orders.into_iter().find_map(|(mask, other)| {
            self.map_constants(mask, |logic, mask| {
                let other = logic.resolve(other);
                logic.mask(&other, mask)
            })
        });
        masked.unwrap_or_else(|| self.unknown_and(left, right))
    }

    fn mask(&mut self, value: &Linear, mask: &Int) -> Linear {
        if let Some(masked) = self.map_constants(value, |_, constant| Linear::of(constant & mask)) {
            return masked;
        }
        let (possible, bits) = (self.possible_bits(value), u128::try_from(mask).unwrap_or(0));
        let (kept, cleared) = (runs(bits, possible), runs(!bits, possible));
        let mut sum_of = |runs: &[(u32, u32)]| {
            runs.iter().fold(Linear::of(0), |sum, &(start, width)| {
                &sum + &(&self.field(value, start, width) * &power_of_two(start))
            })
        };
        match (kept.len(), cleared.len()) {
            (_, 0) => value.clone(),
            (0..=MAX_RUNS, _) => sum_of(&kept),
            _ => self.unknown_and(value, &Linear::of(mask.clone())),
        }
    }

    fn unknown_and(&mut self, left: &Linear, right: &Linear) -> Linear {
        if left == right {
            return left.clone();
        }
        let width = 128 - (self.possible_bits(left) | self.possible_bits(right)).leading_zeros();
        let greatest = self.range(left).high.min(self.range(right).high);
        let (left, right) = if left.terms <= right.terms {
            (left, right)
        } else {
            (right, left)
        };
        let atom = Atom::BitAnd(left.clone(), right.clone(), width);
        self.derived(
            atom,
            Range::new(0, power_of_two(width) - 1),
            &Range::new(0, greatest),
        )
    }

    pub fn bit_or(&mut self, left: &Linear, right: &Linear) -> Linear {
        if self.are_flags(left, right) {
            let (left, right) = (self.is_zero(left), self.is_zero(right));
            let neither = self.both(left, right);
            return self.indicator(!neither);
        }
        let least = self.range(left).low.max(self.range(right).low);
        self.sum_without_common(left, right, 1, least)
    }

    pub fn bit_xor(&mut self, left: &Linear, right: &Linear) -> Linear {
        if self.are_flags(left, right) {
            let same = self.equal(left, right);
            return self.indicator(!same);
        }
        self.sum_without_common(left, right, 2, Int::ZERO)
    }

    /// `a | b` is `a + b - (a & b)`, and `a ^ b` is `a + b - 2 * (a & b)`.
    fn sum_without_common(
        &mut self,
        left: &Linear,
        right: &Linear,
        times: u64,
        least: Int,
    ) -> Linear {
        let greatest = Int::from(self.possible_bits(left) | self.possible_bits(right));
        let range = Range::new(least.min(greatest.clone()), greatest);
        let sum = &(left + right) - &(&self.bit_and(left, right) * times);
        if range.covers(&self.range(&sum)) {
            return sum;
        }
        self.derived(Atom::Alias(sum, range.clone()), range.clone(), &range)
    }

    /// Applies `operation` to each value that the amount of a shift can have.
    pub fn shift(
        &mut self,
        amount: &Linear,
        width: u32,
        mut operation: impl FnMut(&mut Self, u32) -> Linear,
    ) -> Linear {
        self.assume_within(amount, &Range::new(0, width - 1));
        let mut amounts = self.enumerate(amount, width as usize).unwrap_or_default();
        amounts.retain(|shift| Range::new(0, width - 1).has(shift));
        let bits = |shift: &Int| u32::try_from(shift).unwrap_or(0);
        if let [only] = &amounts[..] {
            return operation(self, bits(only));
        }
        let guards: Vec<_> = amounts
            .iter()
            .map(|shift| self.equal(amount, &Linear::of(shift.clone())).yes)
            .collect();
        self.by_cases(&guards, |logic, at| operation(logic, bits(&amounts[at])))
    }

    /// The position after the highest bit that is set.
    pub fn bit_length(&mut self, value: &Linear, width: u32) -> Linear {
        let of_length = |length: u32| {
            let range = Range::new(power_of_two(length) / 2, power_of_two(length) - 1);
            (self.within(value, &range).yes, length.into())
        };
        let choices: Vec<_> = (0..=width).map(of_length).collect();
        self.choose_constant(choices)
    }

    /// Exact if `is_exact`, and otherwise only for zero and for odd numbers.
    pub fn trailing_zeros(&mut self, value: &Linear, width: u32, is_exact: bool) -> Linear {
        let count =
            |constant: &Int| Linear::of(constant.trailing_zeros().unwrap_or(width as usize));
        if let Some(counted) = self.map_constants(value, |_, constant| count(constant)) {
            return counted;
        }
        if is_exact {
            let mut is_multiple = |bits| {
                let low = self.wrap(value, bits, false);
                let is_zero = self.is_zero(&low);
                self.indicator(is_zero)
            };
            return (1..=width).fold(Linear::of(0), |sum, bits| &sum + &is_multiple(bits));
        }
        let lowest = self.wrap(value, 1, false);
        let (is_zero, is_even) = (self.is_zero(value), self.is_zero(&lowest));
        let most = (127 - (self.possible_bits(value) | 2).leading_zeros()).min(width - 1);
        let some = self.any(Range::new(1.min(most), most));
        let of_positive = self.select(is_even, &some, &Linear::of(0));
        self.select(is_zero, &Linear::of(width), &of_positive)
    }

    /// Exact if `is_exact`, and otherwise only where the count is 0 or 1.
    pub fn count_ones(&mut self, value: &Linear, is_exact: bool) -> Linear {
        let count = |constant: &Int| Linear::of(u128::try_from(constant).unwrap_or(0).count_ones());
        if let Some(counted) = self.map_constants(value, |_, constant| count(constant)) {
            return counted;
        }
        let possible = self.possible_bits(value);
        let positions = (0..128).filter(|position| possible >> position & 1 == 1);
        if is_exact {
            return positions.fold(Linear::of(0), |sum, position| {
                &sum + &self.field(value, position, 1)
            });
        }
        let powers: Vec<Condition> = positions
            .map(|at| self.equal(value, &Linear::of(power_of_two(at))).yes)
            .collect();
        let (is_power, is_zero) = (self.either(powers), self.is_zero(value));
        let several = self.any(Range::new(2, possible.count_ones().max(2)));
        let of_positive = self.select(is_power.into(), &Linear::of(1), &several);
        self.select(is_zero, &Linear::of(0), &of_positive)
    }
}

/// The start and the width of each run of ones in `mask` that has a `possible` bit.
fn runs(mut mask: u128, possible: u128) -> Vec<(u32, u32)> {
    let mut runs = Vec::new();
    while mask & possible != 0 {
        let start = (mask & possible).trailing_zeros();
        let width = ((mask | !possible) >> start).trailing_ones();
        runs.push((start, width));
        mask &= u128::MAX.checked_shl(start + width).unwrap_or(0);
    }
    runs
}
