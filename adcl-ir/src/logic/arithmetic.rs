//! Products and divisions, and the wrap-around of machine integers.

use adcl_core::Int;

use super::atom::Atom;
use super::fact_table::Claim;
use super::linear::Linear;
use super::range::{Range, floor, gcd, modulo, power_of_two};
use super::state::Logic;

/// Which result of a division is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Quotient,
    Remainder,
}

impl Logic {
    /// The number in the range of a machine integer that has the same low bits as `value`.
    pub fn wrap(&mut self, value: &Linear, width: u32, is_signed: bool) -> Linear {
        let least = Range::of_width(width, is_signed).low;
        &self.divide_by(&(value + &-&least), &power_of_two(width), Part::Remainder) + &least
    }

    /// Like [`wrap`](Self::wrap), if that only adds a constant.
    pub fn shift_into(&self, value: &Linear, width: u32, is_signed: bool) -> Option<Linear> {
        let (least, modulus) = (Range::of_width(width, is_signed).low, power_of_two(width));
        let quotient = only_quotient(&self.range(&(value + &-least)), &modulus)?;
        Some(value + &-(quotient * modulus))
    }

    pub fn multiply(&mut self, left: &Linear, right: &Linear) -> Linear {
        let (left, right) = (self.resolve(left), self.resolve(right));
        if let Some(factor) = left.as_constant() {
            return &right * factor;
        }
        if let Some(factor) = right.as_constant() {
            return &left * factor;
        }
        for (factor, other) in [(&right, &left), (&left, &right)] {
            if let Some(product) =
                self.map_constants(factor, |logic, constant| &logic.resolve(other) * constant)
            {
                return product;
            }
            if Range::new(0, 1).covers(&self.range(factor)) {
                let is_zero = self.is_zero(factor);
                return self.select(is_zero, &Linear::of(0), other);
            }
        }
        let mut range = self.range(&left).times(&self.range(&right));
        if left == right {
            range.low = range.low.max(Int::ZERO);
        }
        let whole = self
            .range_anywhere(&left)
            .times(&self.range_anywhere(&right));
        let (left, right) = if left.terms <= right.terms {
            (left, right)
        } else {
            (right, left)
        };
        self.derived(Atom::Product(left, right), whole, &range)
    }

    /// A range of `value` that rests on no fact.
    fn range_anywhere(&self, value: &Linear) -> Range {
        let ranges = value
            .terms
            .iter()
            .map(|(atom, factor)| self.info(*atom).range.scaled(factor));
        ranges.fold(Range::point(value.constant.clone()), |sum, range| {
            sum.plus(&range)
        })
    }

    /// An atom with the range that it has wherever it is used, and the one that it has here.
    pub(super) fn derived(&mut self, atom: Atom, anywhere: Range, here: &Range) -> Linear {
        let is_total = match &atom {
            Atom::Quotient(dividend, divisor) | Atom::Remainder(dividend, divisor) => {
                divisor.as_constant().is_some() && self.is_total(dividend)
            }
            Atom::Product(left, right) => self.is_total(left) && self.is_total(right),
            _ => false,
        };
        let value: Linear = self.intern(atom, anywhere, is_total).into();
        if !is_total {
            self.record(
                Claim::Within(value.terms.clone(), self.range(&value)),
                false,
            );
        }
        self.derive(&value, here);
        value
    }

    /// Divides a number that is not negative by one that is positive.
    pub fn divide(&mut self, dividend: &Linear, divisor: &Linear, part: Part) -> Linear {
        let divisor = self.resolve(divisor);
        let by_constant = |logic: &mut Self, constant: &Int| match *constant > Int::ZERO {
            true => logic.divide_by(dividend, constant, part),
            false => Linear::of(0),
        };
        if let Some(result) = self.map_constants(&divisor, by_constant) {
            return result;
        }
        let (range, by) = (self.range(dividend), self.range(&divisor));
        let (least, greatest) = (by.low.max(Int::ONE), by.high.max(Int::ONE));
        let anywhere = Range::new(0, self.range_anywhere(dividend).high.max(Int::ZERO));
        let (dividend, high) = (dividend.clone(), range.high.max(Int::ZERO));
        if part == Part::Quotient {
            let here = Range::new(range.low.max(Int::ZERO) / &greatest, high / least);
            return self.derived(Atom::Quotient(dividend, divisor), anywhere, &here);
        }
        let here = Range::new(0, high.min(&greatest - 1));
        let remainder = self.derived(Atom::Remainder(dividend, divisor.clone()), anywhere, &here);
        self.assume_within(&(&divisor - &remainder), &Range::new(1, greatest));
        remainder
    }

    /// Divides as Rust does for signed integers: the quotient is rounded towards zero.
    pub fn divide_signed(&mut self, dividend: &Linear, divisor: &Linear, part: Part) -> Linear {
        let zero = Linear::of(0);
        let with_sign =
            |value: &Linear, is_negative| if is_negative { -value } else { value.clone() };
        let outer = self.less(dividend, &zero);
        self.by_cases(&[outer.no, outer.yes], |logic, first| {
            let inner = logic.less(divisor, &zero);
            logic.by_cases(&[inner.no, inner.yes], |logic, second| {
                let (left, right) = (
                    with_sign(dividend, first == 1),
                    with_sign(divisor, second == 1),
                );
                let is_negative = (first == 1) != (second == 1 && part == Part::Quotient);
                with_sign(&logic.divide(&left, &right, part), is_negative)
            })
        })
    }

    /// Divides by a positive constant, rounding down.
    pub fn divide_by(&mut self, value: &Linear, divisor: &Int, part: Part) -> Linear {
        let value = self.resolve(value);
        let range = self.range(&value);
        let exact = |quotient: Linear| match part {
            Part::Quotient => quotient,
            Part::Remainder => &value - &(&quotient * divisor),
        };
        if let Some(quotient) = only_quotient(&range, divisor) {
            return exact(Linear::of(quotient));
        }
        let multiples = value.filtered(|_, factor| factor % divisor == Int::ZERO);
        if !multiples.terms.is_empty() {
            let rest = self.divide_by(&(&value - &multiples), divisor, part);
            if part == Part::Remainder {
                return rest;
            }
            let quotient = &rest + &multiples.divided(divisor);
            self.derive(&quotient, &quotients(&range, divisor));
            return quotient;
        }
        if let Some(result) = self.divide_arms(&value, divisor, part) {
            return result;
        }
        let Range { low, high } = quotients(&range, divisor);
        if &low + 1 == high {
            let is_low = self.less(&value, &Linear::of(&high * divisor));
            return self.select(is_low, &exact(Linear::of(low)), &exact(Linear::of(high)));
        }
        if let Some(result) = self.divide_fields(&value, divisor, part) {
            return result;
        }
        let by = Linear::of(divisor.clone());
        match (part, self.only_atom(&value)) {
            (Part::Quotient, Some(Atom::Quotient(inner, first))) if first.terms.is_empty() => {
                let quotient = self.divide_by(&inner, &(&first.constant * divisor), part);
                self.derive(&quotient, &Range { low, high });
                quotient
            }
            (Part::Remainder, Some(Atom::Remainder(inner, first)))
                if first.terms.is_empty() && &first.constant % divisor == Int::ZERO =>
            {
                self.divide_by(&inner, divisor, part)
            }
            (Part::Quotient, _) => {
                let anywhere = quotients(&self.range_anywhere(&value), divisor);
                self.derived(Atom::Quotient(value, by), anywhere, &Range { low, high })
            }
            (Part::Remainder, _) => {
                let range = Range::new(0, divisor - 1);
                self.derived(Atom::Remainder(value, by), range.clone(), &range)
            }
        }
    }

    fn only_atom(&self, value: &Linear) -> Option<Atom> {
        let atom = value.atoms().next().filter(|&atom| *value == atom.into())?;
        Some(self.atom(atom).clone())
    }

    /// Divides each arm of a case, if they are constants or hold several fields of a struct.
    fn divide_arms(&mut self, value: &Linear, divisor: &Int, part: Part) -> Option<Linear> {
        if let Some(result) = self.map_constants(value, |logic, constant| {
            logic.divide_by(&Linear::of(constant.clone()), divisor, part)
        }) {
            return Some(result);
        }
        let arms = self
            .arms(value)
            .filter(|arms| arms.len() <= 6 && self.nesting < 3)?;
        let is_field = |factor: &Int| *factor > Int::ZERO && factor % 256 == 0;
        let mut terms = arms.iter().flat_map(|arm| arm.value.terms.iter());
        if !is_field(divisor) || !terms.any(|term| is_field(&term.1)) {
            return None;
        }
        let guards: Vec<_> = arms.iter().map(|arm| arm.guard).collect();
        self.nesting += 1;
        let result = self.by_cases(&guards, |logic, at| {
            logic.derive(&arms[at].value, &arms[at].range);
            logic.divide_by(&arms[at].value, divisor, part)
        });
        self.nesting -= 1;
        Some(result)
    }

    /// Divides `unit * high + low`, where `low` is below a `unit` that divides the divisor. Such a
    /// sum is a small struct that was packed into one integer, or the offset of an element.
    fn divide_fields(&mut self, value: &Linear, divisor: &Int, part: Part) -> Option<Linear> {
        let mut units: Vec<Int> = value
            .terms
            .iter()
            .map(|term| gcd(&term.1, divisor))
            .collect();
        units.retain(|unit| *unit > Int::ONE);
        units.sort();
        let (unit, high) = units.into_iter().rev().find_map(|unit| {
            let multiples = value.filtered(|_, factor| factor % &unit == Int::ZERO);
            let carry = only_quotient(&self.range(&(value - &multiples)), &unit)?;
            let high = &multiples.divided(&unit) + &carry;
            Some((unit, high))
        })?;
        let result = self.divide_by(&high, &(divisor / &unit), part);
        Some(match part {
            Part::Quotient => result,
            Part::Remainder => value + &(&(&result - &high) * &unit),
        })
    }

    /// The values that an expression can have, if there are at most `limit`.
    pub fn enumerate(&self, value: &Linear, limit: usize) -> Option<Vec<Int>> {
        let (range, stride) = (self.range(value), value.stride().max(Int::ONE));
        if let Some(constants) = self.constants(value) {
            let mut all: Vec<_> = constants
                .into_iter()
                .map(|arm| arm.1)
                .filter(|constant| range.has(constant))
                .collect();
            all.sort();
            return (all.len() <= limit).then_some(all);
        }
        let first = &range.low + modulo(&(&value.constant - &range.low), &stride);
        let count = usize::try_from((&range.high - &first) / &stride + 1).ok()?;
        (count <= limit).then(|| (0..count).map(|step| &first + &stride * step).collect())
    }
}

fn quotients(range: &Range, divisor: &Int) -> Range {
    Range::new(floor(&range.low, divisor), floor(&range.high, divisor))
}

/// The quotient that all values of the range have, if there is just one.
fn only_quotient(range: &Range, divisor: &Int) -> Option<Int> {
    if range.low >= Int::ZERO && range.high < *divisor {
        return Some(Int::ZERO);
    }
    quotients(range, divisor).as_point().cloned()
}
