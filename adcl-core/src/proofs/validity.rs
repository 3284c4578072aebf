//! Decides whether a formula holds in every iteration of the enclosing loops.

use super::Rejection;
use super::domain::Range;
use super::normalise::Normal;
use crate::algebra::Poly;
use crate::control::Control;
use crate::smt::{Check, Solver};
use crate::term::{Term, Var};

/// How many first iterations are treated by themselves before Z3 is asked.
const MAX_PEELED: usize = 4;

/// The loops that are checked for all their indices at once, outermost first.
#[derive(Clone, Default)]
pub(super) struct Scope {
    /// Says exactly which indices occur.
    bounds: Vec<Term>,
    /// The bounds that are polynomials. Leaving out the others only admits more indices.
    ranges: Vec<Range>,
}

impl Scope {
    pub fn is_empty(&self) -> bool {
        self.bounds.is_empty()
    }

    /// The scope inside a further loop, with `0 ≤ index < count`.
    pub fn enter(&self, index: Var, count: &Term) -> Scope {
        let mut inner = self.clone();
        let count = Normal::of(count, &self.ranges);
        let position = Term::from(index);
        inner
            .bounds
            .push(position.ge(0) & position.lt(count.to_term()));
        inner.ranges.extend(count.into_poly().map(|count| Range {
            index,
            low: Poly::default(),
            high: count - 1,
        }));
        inner
    }

    /// Fails with `rejection` unless the formula holds for all indices and all values of its other
    /// variables, whatever a division by zero yields.
    pub fn require(
        &self,
        formula: &Term,
        rejection: Rejection,
        control: &Control,
    ) -> Result<(), Rejection> {
        if formula.as_bool() == Some(true) || self.is_empty() && formula.variables().is_empty() {
            return (formula.as_bool() == Some(true))
                .then_some(())
                .ok_or(rejection);
        }
        for part in Normal::of(formula, &self.ranges).to_term().conjuncts() {
            control.proceed()?;
            if holds_after_peeling(&part, &self.ranges, MAX_PEELED) {
                continue;
            }
            control.count("refutation conditions left to Z3", 1);
            let violation = Term::all(self.bounds.iter().cloned()) & !part;
            match Solver::new(control).check_with(&violation)? {
                Check::Unsat => {}
                Check::Sat => return Err(rejection),
                Check::Unknown => return Err(Rejection::Undecided),
            }
        }
        Ok(())
    }
}

/// Splits a loop into its first iteration and the rest, which settles an `ite` on `index = 0`.
/// The two parts together have all indices of the ranges, and more where a range is empty.
fn holds_after_peeling(formula: &Term, ranges: &[Range], peelings: usize) -> bool {
    let formula = Normal::of(formula, ranges).to_term();
    if let Some(truth) = formula.as_bool() {
        return truth;
    }
    let variables = formula.variables();
    let mut positions = (0..ranges.len()).filter(|&at| variables.contains(&ranges[at].index));
    let least_peeled = |&at: &usize| ranges[at].low.constant_part();
    let Some(at) = positions
        .by_ref()
        .min_by_key(least_peeled)
        .filter(|_| peelings > 0)
    else {
        return false;
    };
    let Range { index, low, .. } = &ranges[at];
    let first = formula.substitute(|var| (var == *index).then(|| low.to_term()));
    let (mut only_first, mut later) = (ranges.to_vec(), ranges.to_vec());
    only_first[at].high = low.clone();
    later[at].low = low.clone() + 1;
    holds_after_peeling(&first, &only_first, peelings - 1)
        && holds_after_peeling(&formula, &later, peelings - 1)
}
