//! The meaning of LLVM's intrinsics.

use super::flow::{Flow, Stop, go_on_if};
use super::instruction::width_of;
use super::machine::Machine;
use crate::llvm::{Call, Intrinsic, Predicate, Type};
use crate::logic::{Linear, Part, Range, power_of_two};
use crate::memory::{Pointee, Symbolic};

impl Machine<'_> {
    pub(super) fn intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        call: &Call,
        arguments: &[Symbolic],
    ) -> Flow<Symbolic> {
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
                Symbolic::Aggregate(
                    [
                        Symbolic::int(exact, width, is_signed),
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
                Symbolic::int(
                    self.extreme(false, &raised, &Linear::of(range.high)),
                    width,
                    is_signed,
                )
            }
            Intrinsic::Extreme(is_greater, is_signed) => {
                let [left, right] = self.numbers(arguments, width, is_signed);
                Symbolic::int(self.extreme(is_greater, &left, &right), width, is_signed)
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
                Symbolic::int(
                    self.store.logic.choose_constant(choices),
                    width_of(&call.result),
                    true,
                )
            }
            Intrinsic::Absolute => {
                let number = self.store.number(&arguments[0], width, true);
                Symbolic::int(self.extreme(true, &number, &-&number), width, true)
            }
            Intrinsic::LeadingZeros
            | Intrinsic::TrailingZeros
            | Intrinsic::CountOnes
            | Intrinsic::Reverse(_) => {
                let number = self.store.number(&arguments[0], width, false);
                Symbolic::unsigned(self.of_bits(intrinsic, &number, width), width)
            }
            Intrinsic::Funnel(is_left) => self.funnel_shift(is_left, arguments, width),
            Intrinsic::Copy => {
                let alignment = call.arguments[0].alignment.min(call.arguments[1].alignment);
                let length = self.store.usize(&arguments[2]);
                let [to, from] = [0, 1].map(|at| self.pointer_argument(arguments, at));
                self.store.copy(&to, &from, &length, alignment);
                Symbolic::Undefined
            }
            Intrinsic::Fill => {
                let to = self.pointer_argument(arguments, 0);
                let length = self.store.usize(&arguments[2]);
                if arguments[1] == Symbolic::Undefined {
                    self.store.scramble(&to, &length);
                } else {
                    let byte = self.store.number(&arguments[1], 8, false);
                    self.store
                        .fill(&to, byte, &length, call.arguments[0].alignment);
                }
                Symbolic::Undefined
            }
            Intrinsic::Lifetime => {
                if let [.., Symbolic::Pointer(addresses)] = arguments
                    && let [only] = &addresses[..]
                    && let (Pointee::Object(id), Some(0)) = (only.pointee, only.offset.as_u64())
                    && self.frame().allocas.contains(&id)
                {
                    self.store.reset(id);
                }
                Symbolic::Undefined
            }
            Intrinsic::Assume => {
                let truth = self.store.truth(&arguments[0]);
                go_on_if(self.store.logic.assume(truth.yes))?;
                Symbolic::Undefined
            }
            Intrinsic::Identity => arguments[0].clone(),
            // The code must behave alike for both answers.
            Intrinsic::IsConstant => Symbolic::constant(0, 1),
            Intrinsic::Any if call.result == Type::Void => Symbolic::Undefined,
            Intrinsic::Any => self.store.any_value(&call.result),
            Intrinsic::Abort => return Err(Stop::PathEnds),
        })
    }

    /// A pointer that is given to `memcpy` or its kin. Their fourth argument makes them volatile.
    fn pointer_argument(&mut self, arguments: &[Symbolic], position: usize) -> Symbolic {
        match arguments.get(3) {
            Some(flag) if *flag != Symbolic::constant(0, 1) => {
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
    fn funnel_shift(&mut self, is_left: bool, arguments: &[Symbolic], width: u32) -> Symbolic {
        let ([high, low], amount) = (
            self.numbers(arguments, width, false),
            self.store.number(&arguments[2], width, false),
        );
        let logic = &mut self.store.logic;
        let amount = logic.divide_by(&amount, &width.into(), Part::Remainder);
        let shifted = logic.shift(&amount, width, |logic, amount| {
            let from_high = if is_left { width - amount } else { amount };
            &(&logic.field(&high, 0, from_high) * &power_of_two(width - from_high))
                + &logic.field(&low, from_high, width - from_high)
        });
        Symbolic::unsigned(shifted, width)
    }
}
