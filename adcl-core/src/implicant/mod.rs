//! Implicants: the conjunction of literals by which one valuation satisfies a formula.
//!
//! Under `x = 5`, the formula `x < 0 ∨ (x > 3 ∧ x ≠ 9)` has the implicant `x > 3 ∧ x < 9`. It is
//! convex, so it can be accelerated, projected, and optimised over. There are two forms:
//!
//! | form | is | for |
//! |---|---|---|
//! | [`Implicant`] | a transition, and the rule's own literals with which it can be blocked | ADCL and ABMC |
//! | [`Case`] | polynomial constraints, and a point that satisfies them | projection and invariants |

mod case;
mod of_rule;
mod remainder;

pub(crate) use case::Case;
pub(crate) use of_rule::Implicant;

use crate::algebra::{Literal, Poly};
use crate::term::{Evaluator, Kind, Op, Term, Value, Var};

/// The operands that settle the node's value.
///
/// One true operand settles an `or`, and one false operand an `and`. Of several, it takes the first
/// with the least `cost`. An `ite` needs its condition and the branch that is taken.
fn deciding_operands<'a, C: Ord>(
    node: &'a Term,
    values: &mut Evaluator<'a, impl FnMut(Var) -> Option<Value>>,
    cost: impl Fn(&Term) -> C,
) -> Option<Vec<&'a Term>> {
    let operands = node.operands();
    Some(match (node.kind(), values.value(node)?.as_bool()) {
        (Kind::Apply(Op::And, _), Some(truth @ false))
        | (Kind::Apply(Op::Or, _), Some(truth @ true)) => {
            let deciding = operands
                .iter()
                .filter(|operand| values.truth(operand) == Some(truth));
            vec![deciding.min_by_key(|operand| cost(operand))?]
        }
        (Kind::Apply(Op::Ite, _), _) => vec![&operands[0], values.branch(node)?],
        _ => operands.iter().collect(),
    })
}

/// The literal for `left = right` or `left ≤ right` as the valuation has it. `slack` is
/// `right - left`. A false comparison becomes a strict one, on the side that `is_less` tells.
fn comparison(node: &Term, truth: bool, slack: Poly, is_less: bool) -> Literal {
    match (node.kind(), truth) {
        (Kind::Apply(Op::Eq, _), true) => Literal::Zero(slack),
        (_, true) => Literal::NonNegative(slack),
        (_, false) if is_less => Literal::NonNegative(slack - 1),
        (_, false) => Literal::NonNegative(-&slack - 1),
    }
}
