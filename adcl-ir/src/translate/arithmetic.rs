//! Arithmetic, comparisons and casts of machine integers.
//!
//! `nuw` and `nsw` make the result poison if it wraps. LLVM's optimiser would compute such values
//! ahead of the test that guards them, but it does not run on this IR. rustc itself sets the flags
//! only for operations such as `unchecked_add`, where to wrap is undefined behaviour. So they are
//! assumed to hold.

use adcl_core::Int;

use super::flow::{Flow, go_on_if};
use super::machine::Machine;
use crate::llvm::{BinaryOperator, Cast, Flags, Predicate};
use crate::logic::{Linear, Part, Range, Truth, modulo, power_of_two};
use crate::memory::Symbolic;

/// A mask below this tests the alignment or the tag of a pointer.
const MAX_TAG_MASK: u64 = 1 << 12;

impl Machine<'_> {
    pub(super) fn numbers(
        &mut self,
        operands: &[Symbolic],
        width: u32,
        is_signed: bool,
    ) -> [Linear; 2] {
        [0, 1].map(|at| self.store.number(&operands[at], width, is_signed))
    }

    /// The exact sum, difference or product.
    pub(super) fn exact(
        &mut self,
        operator: BinaryOperator,
        [left, right]: &[Linear; 2],
    ) -> Linear {
        match operator {
            BinaryOperator::Add => left + right,
            BinaryOperator::Sub => left - right,
            _ => self.store.logic.multiply(left, right),
        }
    }

    pub(super) fn binary(
        &mut self,
        operator: BinaryOperator,
        flags: Flags,
        operands: &[Symbolic; 2],
        width: u32,
    ) -> Flow<Symbolic> {
        use BinaryOperator::*;
        if operator == Sub
            && let Some(distance) = self.store.distance(&operands[0], &operands[1])
        {
            if flags.no_unsigned_wrap {
                go_on_if(
                    self.store
                        .logic
                        .assume_within(&distance, &Range::of_width(width, false)),
                )?;
            }
            return Ok(Symbolic::unsigned(distance, width));
        }
        if width > 128 {
            operands.iter().for_each(|operand| self.store.lose(operand));
            return Ok(self.store.any_integer(width));
        }
        let is_signed = match operator {
            SDiv | SRem | AShr => true,
            UDiv | URem | LShr => false,
            Shl => operands[0].is_signed(),
            _ => {
                !flags.no_unsigned_wrap
                    && (flags.no_signed_wrap || operands.iter().any(Symbolic::is_signed))
            }
        };
        let value = match operator {
            Add | Sub | Mul if flags.no_unsigned_wrap || flags.no_signed_wrap => {
                let numbers = self.numbers(operands, width, is_signed);
                let exact = self.exact(operator, &numbers);
                go_on_if(
                    self.store
                        .logic
                        .assume_within(&exact, &Range::of_width(width, is_signed)),
                )?;
                exact
            }
            Add | Sub | Mul => {
                let numbers = [0, 1].map(|at| self.summand(&operands[at], width, operator != Mul));
                self.exact(operator, &numbers)
            }
            UDiv | URem | SDiv | SRem => {
                let [left, right] = self.numbers(operands, width, is_signed);
                let part = if matches!(operator, UDiv | SDiv) {
                    Part::Quotient
                } else {
                    Part::Remainder
                };
                match is_signed {
                    true => self.store.logic.divide_signed(&left, &right, part),
                    false => self.store.logic.divide(&left, &right, part),
                }
            }
            Shl | LShr | AShr => {
                let value = match operator {
                    Shl => self.summand(&operands[0], width, false),
                    _ => self.store.number(&operands[0], width, is_signed),
                };
                let amount = self.store.number(&operands[1], width, false);
                self.store
                    .logic
                    .shift(&amount, width, |logic, amount| match operator {
                        Shl => &value * &power_of_two(amount),
                        _ => logic.divide_by(&value, &power_of_two(amount), Part::Quotient),
                    })
            }
            And | Or | Xor => return Ok(self.bitwise(operator, operands, width, is_signed)),
        };
        Ok(Symbolic::int(value, width, is_signed))
    }

    /// A reading for an operation that wraps anyway. With `is_small` a constant is the one nearest
    /// to zero, since `add i64 %n, -1` subtracts.
    fn summand(&mut self, value: &Symbolic, width: u32, is_small: bool) -> Linear {
        let bits = self.store.bits(value);
        let is_wide = self.store.logic.range(&bits).high > power_of_two(2 * width);
        match bits.as_constant() {
            Some(_) if is_small && width > 8 => self.store.logic.wrap(&bits, width, true),
            // Repeated wrapping products would have ever larger coefficients.
            None if is_wide => self.store.logic.wrap(&bits, width, value.is_signed()),
            _ => self.store.plain_reading(&bits, width, value.is_signed()),
        }
    }

    fn bitwise(
        &mut self,
        operator: BinaryOperator,
        operands: &[Symbolic; 2],
        width: u32,
        is_signed: bool,
    ) -> Symbolic {
        let mask = match &operands[1] {
            Symbolic::Int(integer) => integer
                .value
                .as_constant()
                .map(|constant| modulo(constant, &power_of_two(width))),
            _ => None,
        };
        let is_low_mask = |mask: &&Int| (*mask & (*mask + 1)) == Int::ZERO;
        let value = match (operator, mask.as_ref().filter(is_low_mask)) {
            (BinaryOperator::And, Some(mask)) => {
                let (bits, modulus) = (self.store.inspect(&operands[0]), mask + 1);
                let low = self.store.logic.divide_by(&bits, &modulus, Part::Remainder);
                if *mask >= MAX_TAG_MASK.into() {
                    self.store.lose(&operands[0]);
                } else if low.as_constant().is_none() {
                    self.reveal(&operands[0]);
                }
                return Symbolic::unsigned(low, width);
            }
            (BinaryOperator::Xor, Some(mask)) if width > 1 && mask + 1 == power_of_two(width) => {
                let bits = self.store.bits(&operands[0]);
                &Linear::of(if is_signed {
                    Int::NEG_ONE
                } else {
                    mask.clone()
                }) - &bits
            }
            _ => {
                let [left, right] = self.numbers(operands, width, false);
                match operator {
                    BinaryOperator::And => self.store.logic.bit_and(&left, &right),
                    BinaryOperator::Or => self.store.logic.bit_or(&left, &right),
                    _ => self.store.logic.bit_xor(&left, &right),
                }
            }
        };
        Symbolic::int(value, width, is_signed)
    }

    /// Notes that the code learns something about an address. With the address of a neighbour, its
    /// low bits or a comparison can be enough to make a pointer to the object, so that escapes. The
    /// standard library looks at tags and compares pointers all the time, but does no such thing.
    fn reveal(&mut self, value: &Symbolic) {
        let definition = &self.frame().definition;
        if !definition.is_standard && !definition.is_support {
            self.store.lose(value);
        }
    }

    pub(super) fn compare(
        &mut self,
        predicate: Predicate,
        operands: &[Symbolic; 2],
        width: u32,
    ) -> Truth {
        let is_signed = match predicate {
            Predicate::Less { is_signed } | Predicate::AtMost { is_signed } => is_signed,
            _ => width > 1 && operands.iter().any(Symbolic::is_signed),
        };
        let distance = self
            .store
            .distance(&operands[0], &operands[1])
            .filter(|_| !is_signed);
        let [left, right] = match distance {
            Some(distance) => [distance, Linear::of(0)],
            None => [0, 1].map(|at| {
                let (operand, other) = (&operands[at], &operands[1 - at]);
                if matches!(operand, Symbolic::Pointer(_)) && !self.store.is_below_objects(other) {
                    self.reveal(operand);
                }
                let bits = self.store.inspect(operand);
                self.store.logic.wrap(&bits, width, is_signed)
            }),
        };
        let logic = &mut self.store.logic;
        match predicate {
            Predicate::Equal => logic.equal(&left, &right),
            Predicate::NotEqual => !logic.equal(&left, &right),
            Predicate::Less { .. } => logic.less(&left, &right),
            Predicate::AtMost { .. } => logic.at_most(&left, &right),
        }
    }

    pub(super) fn cast(
        &mut self,
        cast: Cast,
        flags: Flags,
        value: Symbolic,
        from: u32,
        to: u32,
    ) -> Symbolic {
        match cast {
            _ if from == to || (from > to && value == Symbolic::Undefined) => value,
            Cast::SignExtend => Symbolic::int(self.store.number(&value, from, true), to, true),
            Cast::ZeroExtend | Cast::Reinterpret if from < to => {
                Symbolic::unsigned(self.store.number(&value, from, false), to)
            }
            _ => {
                let bits = if to <= 8 {
                    self.reveal(&value);
                    self.store.inspect(&value)
                } else {
                    self.store.bits(&value)
                };
                if flags.no_unsigned_wrap
                    && let Some(whole) = self.store.logic.shift_into(&bits, from, false)
                {
                    self.store
                        .logic
                        .assume_within(&whole, &Range::of_width(to, false));
                }
                // The higher fields of a packed struct drop out here.
                let modulus = power_of_two(to);
                let higher = bits.filtered(|_, factor| factor % &modulus == Int::ZERO);
                Symbolic::int(&bits - &higher, to, value.is_signed() && to > 1)
            }
        }
    }
}
