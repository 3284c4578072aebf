//! Case splits that turn a loop over a remainder into a nest of loops without one.
//!
//! `x mod c` hides a branch: as `x` moves on, the remainder either follows it or wraps around. Once
//! the two cases are different implicants, the first accelerates exactly, and so does the outer
//! loop that the two make together.

use dashu_int::ops::{Abs, RemEuclid};

use crate::algebra::{Cube, Elimination, Poly};
use crate::term::{Int, Term, Var};
use crate::transition::Rule;

/// A variable that is reduced in each iteration has a small quotient, unless it is also scaled.
const MAX_FIXED_QUOTIENT: i32 = 2;

/// A `div` or `mod` in an implicant.
pub(super) struct Division {
    /// The dividend and the divisor in the clause.
    pub terms: [Term; 2],
    pub dividend: Poly,
    pub divisor: Poly,
    pub quotient: Var,
    /// The quotient under the valuation.
    pub value: Int,
}

/// Formulas whose truth values the implicant should fix too.
pub(super) fn case_splits(
    rule: &Rule,
    guard: &Cube,
    update: &[Poly],
    divisions: &[Division],
) -> Vec<Term> {
    if divisions.is_empty() || rule.from.is_none() || rule.from != rule.to {
        return Vec::new();
    }
    let arity = update.len();
    let dividends = divisions.iter().map(|division| division.dividend.clone());
    let mut solved = Elimination::new(
        guard.clone(),
        update.iter().cloned().chain(dividends).collect(),
        arity,
    );
    solved.solve_equations();
    let (update, dividends) = solved.outputs.split_at(arity);

    let split = |(division, dividend): (&Division, &Poly)| {
        let [left, right] = &division.terms;
        let feeds_back = |var: Var| {
            update
                .get(var.index())
                .is_some_and(|next| next.contains(var) && next.contains(division.quotient))
        };
        if dividend.variables().any(feeds_back) {
            let is_small = (&division.value).abs() <= MAX_FIXED_QUOTIENT.into();
            return is_small.then(|| left.div(right).equals(&division.value));
        }
        let modulus = right.as_int()?.abs();
        let next = dividend.substitute(|var| update.get(var.index()));
        let stride = (next - dividend)
            .as_constant()?
            .floor()
            .rem_euclid(&modulus);
        (!stride.is_zero()).then(|| left.modulo(right).lt(modulus - stride))
    };
    divisions.iter().zip(dividends).filter_map(split).collect()
}
