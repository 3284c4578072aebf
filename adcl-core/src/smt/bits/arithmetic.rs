//! Integers as weighted sums of wires.
//!
//! A sum becomes binary digits only when an operation needs those. Until then its terms can cancel,
//! so that a rotation or an `^` which was written as a sum takes no adder.

use std::collections::{BTreeMap, VecDeque};

use dashu_int::ops::{BitTest, UnsignedAbs};
use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Wire};
use crate::term::Int;

/// A constant, plus the weight of each wire that is true. No wire is negated or constant.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Sum {
    weights: BTreeMap<Wire, Int>,
    constant: Int,
}

impl From<Int> for Sum {
    fn from(constant: Int) -> Sum {
        Sum {
            weights: BTreeMap::new(),
            constant,
        }
    }
}

impl Sum {
    /// The number with these digits in two's complement, the least first. The last is the sign.
    pub fn of_digits(digits: &[Wire]) -> Sum {
        let mut sum = Sum::default();
        for (position, &digit) in digits.iter().enumerate() {
            let sign = if position + 1 == digits.len() { -1 } else { 1 };
            sum.add_wire(digit, Int::from(sign) << position);
        }
        sum
    }

    pub fn as_constant(&self) -> Option<&Int> {
        self.weights.is_empty().then_some(&self.constant)
    }

    fn add_wire(&mut self, wire: Wire, mut weight: Int) {
        if wire.is_negated {
            self.constant += &weight;
            weight = -weight;
        }
        weight += self.weights.remove(&wire.plain()).unwrap_or_default();
        if wire.as_bool().is_none() && !weight.is_zero() {
            self.weights.insert(wire.plain(), weight);
        }
    }

    /// This plus a multiple of the other.
    pub fn plus(mut self, factor: &Int, other: &Sum) -> Sum {
        self.constant += factor * &other.constant;
        for (&wire, weight) in &other.weights {
            self.add_wire(wire, factor * weight);
        }
        self
    }

    /// No value is below the first of these, or above the second.
    fn bounds(&self) -> [Int; 2] {
        [true, false].map(|is_negative| {
            let weights = self.weights.values();
            let chosen = weights.filter(|&weight| (*weight < Int::ZERO) == is_negative);
            chosen.sum::<Int>() + &self.constant
        })
    }

    /// How many digits its values take, with the sign.
    pub fn width(&self) -> usize {
        let [low, high] = self.bounds();
        signed_width(&low).max(signed_width(&high))
    }

    /// How many inputs the adders would have for these wires.
    fn cost(&self, wires: &[Wire]) -> usize {
        let weights = wires
            .iter()
            .filter_map(|wire| self.weights.get(&wire.plain()));
        weights
            .map(|weight| weight.unsigned_abs().count_ones())
            .sum()
    }
}

pub(super) fn signed_width(number: &Int) -> usize {
    number.unsigned_abs().bit_len() + 1
}

pub(super) struct Arithmetic {
    pub circuit: Circuit,
    /// The digits of each sum so far.
    digits: FxHashMap<Sum, Vec<Wire>>,
}

impl Arithmetic {
    pub fn new() -> Self {
        Arithmetic {
            circuit: Circuit::new(),
            digits: FxHashMap::default(),
        }
    }

    /// The digits in two's complement, the least first. The last is the sign.
    fn digits(&mut self, sum: &Sum) -> Vec<Wire> {
        if let Some(digits) = self.digits.get(sum) {
            return digits.clone();
        }
        let simpler = self.with_bitwise_gates(sum.clone());
        let digits = self.add_up(&simpler);
        self.digits.insert(sum.clone(), digits.clone());
        digits
    }

    /// Reads `a + b - 2·(a ∧ b)` as `a ^ b`, and `a + b - (a ∧ b)` as `a ∨ b`, wherever that saves adders.
    fn with_bitwise_gates(&mut self, mut sum: Sum) -> Sum {
        for both in Vec::from_iter(sum.weights.keys().copied()) {
            let (Some([a, b]), Some(weight)) = (
                self.circuit.conjuncts(both),
                sum.weights.get(&both).cloned(),
            ) else {
                continue;
            };
            for (times, gate) in [(2, self.circuit.xor(a, b)), (1, self.circuit.or(a, b))] {
                // This is zero, whatever the two wires are.
                let mut identity = Sum::default();
                for (wire, factor) in [(a, 1), (b, 1), (both, -times), (gate, -1)] {
                    identity.add_wire(wire, factor.into());
                }
                let (wires, factor) = ([a, b, both, gate], &weight / times);
                let before = sum.cost(&wires);
                sum = sum.plus(&factor, &identity);
                if sum.cost(&wires) + 1 < before {
                    break;
                }
                sum = sum.plus(&-factor, &identity);
            }
        }
        sum
    }

    /// Puts each wire into the columns of its weight's digits, and adds up one column after another.
    fn add_up(&mut self, sum: &Sum) -> Vec<Wire> {
        let (width, [least, _]) = (sum.width(), sum.bounds());
        let mut columns = vec![VecDeque::new(); width + 1];
        for (&wire, weight) in &sum.weights {
            let (wire, weight) = (
                if *weight < Int::ZERO { !wire } else { wire },
                weight.unsigned_abs(),
            );
            for position in (0..weight.bit_len()).filter(|&position| weight.bit(position)) {
                columns[position].push_back(wire);
            }
        }
        let mut digits = Vec::new();
        for position in 0..width {
            let mut column = std::mem::take(&mut columns[position]);
            if !(&least & (Int::ONE << position)).is_zero() {
                column.push_back(true.into());
            }
            while column.len() > 1 {
                let [a, b, c] = [(); 3].map(|()| column.pop_front().unwrap_or(false.into()));
                let differ = self.circuit.xor(a, b);
                column.push_back(self.circuit.xor(differ, c));
                columns[position + 1].push_back(self.circuit.ite(differ, c, a));
            }
            digits.push(column.pop_front().unwrap_or(false.into()));
        }
        if least >= Int::ZERO {
            digits[width - 1] = false.into();
        }
        digits
    }

    /// The digits of both at the same width, in pairs.
    fn aligned(&mut self, left: &Sum, right: &Sum) -> Vec<(Wire, Wire)> {
        let (left, right) = (self.digits(left), self.digits(right));
        let pair = |position: usize| (digit(&left, position), digit(&right, position));
        (0..left.len().max(right.len())).map(pair).collect()
    }

    pub fn equal(&mut self, left: &Sum, right: &Sum) -> Wire {
        self.aligned(left, right)
            .into_iter()
            .fold(true.into(), |all, (a, b)| {
                let differ = self.circuit.xor(a, b);
                self.circuit.and(all, !differ)
            })
    }

    pub fn at_most(&mut self, left: &Sum, right: &Sum) -> Wire {
        let mut pairs = self.aligned(left, right);
        // A sign counts the other way round.
        if let Some((a, b)) = pairs.last_mut() {
            std::mem::swap(a, b);
        }
        pairs.into_iter().fold(true.into(), |below, (a, b)| {
            let differ = self.circuit.xor(a, b);
            self.circuit.ite(differ, b, below)
        })
    }

    pub fn ite(&mut self, condition: Wire, then: &Sum, otherwise: &Sum) -> Sum {
        let pairs = self.aligned(then, otherwise).into_iter();
        Sum::of_digits(&Vec::from_iter(
            pairs.map(|(a, b)| self.circuit.ite(condition, a, b)),
        ))
    }

    pub fn product(&mut self, left: &Sum, right: &Sum) -> Sum {
        if let Some(factor) = left
            .as_constant()
            .filter(|number| number.unsigned_abs().count_ones() == 1)
        {
            return Sum::default().plus(factor, right);
        }
        let [left, right] = [left, right].map(|operand| Sum::of_digits(&self.digits(operand)));
        let mut product = Sum::default().plus(&left.constant, &right);
        for (&a, weight) in &left.weights {
            product.add_wire(a, weight * &right.constant);
            for (&b, other) in &right.weights {
                product.add_wire(self.circuit.and(a, b), weight * other);
            }
        }
        product
    }

    /// The Euclidean quotient and remainder by `2^exponent`, which only select digits.
    pub fn split(&mut self, dividend: &Sum, exponent: usize) -> [Sum; 2] {
        let digits = self.digits(dividend);
        let low = (0..exponent).map(|position| digit(&digits, position));
        [
            Sum::of_digits(&digits[exponent.min(digits.len() - 1)..]),
            Sum::of_digits(&Vec::from_iter(low.chain([false.into()]))),
        ]
    }

    /// The Euclidean quotient and remainder, by long division. They mean nothing for a zero divisor.
    pub fn divide(&mut self, dividend: &Sum, divisor: &Sum) -> [Sum; 2] {
        let negated = |sum: &Sum| Sum::default().plus(&Int::NEG_ONE, sum);
        let is_positive = self.at_most(&Sum::default(), divisor);
        let modulus = self.ite(is_positive, divisor, &negated(divisor));
        let mut digits = self.digits(dividend);
        // A negative dividend starts as -1, which is -1 times the modulus, plus the modulus less 1.
        let sign = digits.pop().unwrap_or(false.into());
        let mut quotient = vec![sign];
        let below_modulus = Sum::from(Int::NEG_ONE).plus(&Int::ONE, &modulus);
        let mut remainder = self.ite(sign, &below_modulus, &Sum::default());
        for next in digits.into_iter().rev() {
            let mut longer = Sum::default().plus(&2.into(), &remainder);
            longer.add_wire(next, Int::ONE);
            let fits = self.at_most(&modulus, &longer);
            let rest = self.ite(fits, &longer.clone().plus(&Int::NEG_ONE, &modulus), &longer);
            [_, remainder] = self.split(&rest, divisor.width() - 1);
            quotient.insert(0, fits);
        }
        let quotient = Sum::of_digits(&quotient);
        [
            self.ite(is_positive, &quotient, &negated(&quotient)),
            remainder,
        ]
    }
}

/// Past the last digit, the sign repeats.
fn digit(digits: &[Wire], position: usize) -> Wire {
    digits[position.min(digits.len() - 1)]
}
