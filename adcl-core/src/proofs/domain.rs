//! The values that the indices of nested loops take, and the signs of polynomials on them.

use crate::algebra::{Poly, Rational};
use crate::term::{Int, Var};

/// `low ≤ index ≤ high`, where the bounds are over the indices of earlier ranges.
#[derive(Clone)]
pub(super) struct Range {
    pub index: Var,
    pub low: Poly,
    pub high: Poly,
}

/// Whether `poly ≥ 0` was shown for all indices in the ranges, which are given outermost first.
///
/// An index without a range is arbitrary. Each argument below is vacuous where a range is empty.
pub(super) fn never_negative(poly: &Poly, ranges: &[Range]) -> bool {
    if let Some(value) = poly.as_constant() {
        return value >= Rational::ZERO;
    }
    let Some((Range { index, low, high }, outer)) = ranges.split_last() else {
        return false;
    };
    let index = *index;
    if !poly.contains(index) {
        return never_negative(poly, outer);
    }
    if poly.variables().all(|var| var == index)
        && let (Some(low), Some(high)) = (low.as_constant(), high.as_constant())
    {
        let (low, high) = (low.ceil(), high.floor());
        let holds = |point: &Int| value_at(poly, point) >= Rational::ZERO;
        return low > high || turning_points(poly, index, low, high).iter().all(holds);
    }
    let holds_at = |end: &Poly| never_negative(&poly.replace(index, end), outer);
    let slope = poly.difference(index);
    // The least value of a concave function is at one end, and that of a rising one at the start.
    holds_at(low)
        && holds_at(high)
        && (never_negative(&-&slope.difference(index), ranges)
            || never_negative(&slope, ranges)
            || never_negative(&-&slope, ranges))
}

/// Whether the polynomial takes only integer values on integers.
pub(super) fn is_integer_valued(poly: &Poly) -> bool {
    if poly.denominator().is_one() {
        return true;
    }
    // By induction on any one variable, upward and downward from 0.
    poly.variables().next().is_some_and(|var| {
        is_integer_valued(&poly.replace(var, &Poly::default()))
            && is_integer_valued(&poly.difference(var))
    })
}

fn value_at(poly: &Poly, point: &Int) -> Rational {
    poly.evaluate(|_| point.clone())
}

/// Ascending points from `low` to `high`, between which a polynomial in `var` alone is monotone.
fn turning_points(poly: &Poly, var: Var, low: Int, high: Int) -> Vec<Int> {
    if poly.degree() <= 1 {
        return vec![low, high];
    }
    let slope = poly.difference(var);
    let falls = |point: &Int| value_at(&slope, point) < Rational::ZERO;
    let mut points = vec![low.clone()];
    // The slope is monotone on each piece, so its sign changes there at most once.
    for piece in turning_points(&slope, var, low, high).windows(2) {
        let (mut before, mut after) = (piece[0].clone(), piece[1].clone());
        let at_first = falls(&before);
        if at_first != falls(&after) {
            while &after - &before > Int::ONE {
                let middle: Int = (&before + &after) >> 1;
                if falls(&middle) == at_first {
                    before = middle;
                } else {
                    after = middle;
                }
            }
            points.push(after);
        }
        points.push(piece[1].clone());
    }
    points
}
