//! LLVM's intrinsics.

use super::instruction::width_of;
use super::{Flow, Machine, Stop, go_on_if};
use crate::llvm::{BinaryOperator, Call, Predicate, Type};
use crate::logic::{Linear, Range, power_of_two};
use crate::memory::{Pointee, Value};

/// Functions of floats without any effect. Their results are not modelled.
const OF_FLOATS: &str = "acos asin atan atan2 ceil copysign cos cosh exp exp10 exp2 fabs floor fma fmuladd \
    fptosi fptoui log log10 log2 maximum maximumnum maxnum minimum minimumnum minnum nearbyint pow powi rint \
    round roundeven sin sinh sqrt tan tanh trunc";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Intrinsic {
    WithOverflow(BinaryOperator, bool),
    Saturating(BinaryOperator, bool),
    /// The greater of two numbers, or else the lesser. The second flag is the sign, as elsewhere.
    Extreme(bool, bool),
    ThreeWay(bool),
    Absolute,
    LeadingZeros,
    TrailingZeros,
    CountOnes,
    /// Reverses the order of the fields of this many bits.
    Reverse(u32),
    /// A funnel shift, to the left or else to the right.
    Funnel(bool),
    Copy,
    Fill,
    Lifetime,
    Assume,
    /// Its result is its first argument.
    Identity,
    IsConstant,
    Any,
    Abort,
}

impl Intrinsic {
    pub fn named(name: &str) -> Option<Self> {
        let words: Vec<&str> = name.strip_prefix("llvm.")?.split('.').collect();
        let is_signed = words[0].starts_with('s');
        let operator = || match words[0].get(1..)? {
            "add" => Some(BinaryOperator::Add),
            "sub" => Some(BinaryOperator::Sub),
            "mul" => Some(BinaryOperator::Mul),
            _ => None,
        };
        Some(match words[..] {
            [_, "with", "overflow", _] => Self::WithOverflow(operator()?, is_signed),
            ["uadd" | "sadd" | "usub" | "ssub", "sat", _] => {
                Self::Saturating(operator()?, is_signed)
            }
            ["umax" | "smax", _] => Self::Extreme(true, is_signed),
            ["umin" | "smin", _] => Self::Extreme(false, is_signed),
            ["ucmp" | "scmp", ..] => Self::ThreeWay(is_signed),
            ["abs", _] => Self::Absolute,
            ["ctlz", _] => Self::LeadingZeros,
            ["cttz", _] => Self::TrailingZeros,
            ["ctpop", _] => Self::CountOnes,
            ["bswap", _] => Self::Reverse(8),
            ["bitreverse", _] => Self::Reverse(1),
            ["fshl" | "fshr", _] => Self::Funnel(words[0] == "fshl"),
            ["memcpy" | "memmove", ..] => Self::Copy,
            ["memset", ..] => Self::Fill,
            ["lifetime", "start" | "end", ..] => Self::Lifetime,
            ["assume"] => Self::Assume,
            ["expect", ..] | ["threadlocal", "address", ..] => Self::Identity,
            ["is", "constant", ..] => Self::IsConstant,
            ["trap"] => Self::Abort,
            ["x86", "sse2", "pause"] => Self::Any,
            [name, ..] if OF_FLOATS.split_whitespace().any(|own| own == name) => Self::Any,
            _ => return None,
        })
    }
}

impl Machine<'_> {
    pub(super) fn intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        call: &Call,
        arguments: &[Value],
    ) -> Flow<Value> {
        let width = call
            .arguments
            .first()
            .map_or(64, |first| width_of(&first.ty));
        Ok(match intrinsic {
            Intrinsic::WithOverflow(operator, is_signed) => {
                let numbers = self.numbers(arguments, width, is_signed);
                let exact = self.exact(operator, &numbers);
                let fits = self
                    .store
                    .logic
                    .within(&exact, &Range::of_width(width, is_signed));
                Value::Aggregate(
                    [
                        Value::int(exact, width, is_signed),
                        self.store.boolean(!fits),
                    ]
                    .into(),
                )
            }
            Intrinsic::Saturating(operator, is_signed) => {
                let numbers = self.numbers(arguments, width, is_signed);
                let (exact, range) = (
                    self.exact(operator, &numbers),
                    Range::of_width(width, is_signed),
                );
                let raised = self.extreme(true, &exact, &Linear::of(range.low));
                Value::int(
                    self.extreme(false, &raised, &Linear::of(range.high)),
                    width,
                    is_signed,
                )
            }
            Intrinsic::Extreme(is_greater, is_signed) => {
                let [left, right] = self.numbers(arguments, width, is_signed);
                Value::int(self.extreme(is_greater, &left, &right), width, is_signed)
            }
            Intrinsic::ThreeWay(is_signed) => {
                let (left, right) = (arguments[0].clone(), arguments[1].clone());
                let less = self.compare(
                    Predicate::Less { is_signed },
                    &[left.clone(), right.clone()],
                    width,
                );
                let greater = self.compare(Predicate::Less { is_signed }, &[right, left], width);
                let equal = self.store.logic.all([less.no, greater.no]);
                let choices = [
                    (less.yes, (-1).into()),
                    (equal, 0.into()),
                    (greater.yes, 1.into()),
                ];
                Value::int(
                    self.store.logic.choose_constant(choices),
                    width_of(&call.result),
                    true,
                )
            }
            Intrinsic::Absolute => {
                let number = self.store.number(&arguments[0], width, true);
                Value::int(self.extreme(true, &number, &-&number), width, true)
            }
            Intrinsic::LeadingZeros
            | Intrinsic::TrailingZeros
            | Intrinsic::CountOnes
            | Intrinsic::Reverse(_) => {
                let number = self.store.number(&arguments[0], width, false);
                Value::unsigned(self.of_bits(intrinsic, &number, width), width)
            }
            Intrinsic::Funnel(is_left) => self.funnel_shift(is_left, arguments, width),
            Intrinsic::Copy => {
                let alignment = call.arguments[0].alignment.min(call.arguments[1].alignment);
                let length = self.store.usize(&arguments[2]);
                let [to, from] = [0, 1].map(|at| self.pointer_argument(arguments, at));
                self.store.copy(&to, &from, &length, alignment);
                Value::Undefined
            }
            Intrinsic::Fill => {
                let to = self.pointer_argument(arguments, 0);
                let length = self.store.usize(&arguments[2]);
                if arguments[1] == Value::Undefined {
                    self.store.scramble(&to, &length);
                } else {
                    let byte = self.store.number(&arguments[1], 8, false);
                    self.store
                        .fill(&to, byte, &length, call.arguments[0].alignment);
                }
                Value::Undefined
            }
            Intrinsic::Lifetime => {
                if let [.., Value::Pointer(addresses)] = arguments
                    && let [only] = &addresses[..]
                    && let (Pointee::Object(id), Some(0)) = (only.pointee, only.offset.as_u64())
                    && self.frame().allocas.contains(&id)
                {
                    self.store.reset(id);
                }
                Value::Undefined
            }
            Intrinsic::Assume => {
                let truth = self.store.truth(&arguments[0]);
                go_on_if(self.store.logic.assume(truth.yes))?;
                Value::Undefined
            }
            Intrinsic::Identity => arguments[0].clone(),
            // The code must behave alike for both answers.
            Intrinsic::IsConstant => Value::constant(0, 1),
            Intrinsic::Any if call.result == Type::Void => Value::Undefined,
            Intrinsic::Any => self.store.any_value(&call.result),
            Intrinsic::Abort => return Err(Stop::PathEnds),
        })
    }

    /// A pointer that is given to `memcpy` or its kin. Their fourth argument makes them volatile.
    fn pointer_argument(&mut self, arguments: &[Value], position: usize) -> Value {
        match arguments.get(3) {
            Some(flag) if *flag != Value::constant(0, 1) => {
                self.store.volatile(&arguments[position])
            }
            _ => arguments[position].clone(),
        }
    }

    fn extreme(&mut self, is_greater: bool, left: &Linear, right: &Linear) -> Linear {
        let in_order = self.store.logic.at_most(left, right);
        self.store
            .logic
            .select(if is_greater { !in_order } else { in_order }, left, right)
    }

    fn of_bits(&mut self, intrinsic: Intrinsic, number: &Linear, width: u32) -> Linear {
        let (is_fine, logic) = (self.store.precision.is_fine(), &mut self.store.logic);
        match intrinsic {
            Intrinsic::LeadingZeros => &Linear::of(width) - &logic.bit_length(number, width),
            Intrinsic::TrailingZeros => logic.trailing_zeros(number, width, is_fine),
            Intrinsic::Reverse(unit) if unit > 1 || is_fine || number.terms.is_empty() => (0
                ..width)
                .step_by(unit as usize)
                .fold(Linear::of(0), |sum, start| {
                    &(&sum * &power_of_two(unit)) + &logic.field(number, start, unit)
                }),
            Intrinsic::Reverse(_) => logic.any(Range::of_width(width, false)),
            _ => logic.count_ones(number, is_fine),
        }
    }

    /// Shifts two numbers that stand side by side, and keeps one half. A rotation has them equal.
    fn funnel_shift(&mut self, is_left: bool, arguments: &[Value], width: u32) -> Value {
        let ([high, low], amount) = (
            self.numbers(arguments, width, false),
            self.store.number(&arguments[2], width, false),
        );
        let logic = &mut self.store.logic;
        let amount = logic.divide_by(&amount, &width.into(), crate::logic::Part::Remainder);
        let shifted = logic.shift(&amount, width, |logic, amount| {
            let from_high = if is_left { width - amount } else { amount };
            &(&logic.field(&high, 0, from_high) * &power_of_two(width - from_high))
                + &logic.field(&low, from_high, width - from_high)
        });
        Value::unsigned(shifted, width)
    }
}
