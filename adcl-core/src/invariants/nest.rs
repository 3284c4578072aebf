//! Templates for nested loops, and the counters that they are built from.
//!
//! Take a sum over a table:
//!
//! ```text
//! for i in 0..rows {
//!     for j in 0..8 { x += byte }    // a byte is at most 255
//! }
//! ```
//!
//! The inner loop alone suggests the template `x - 255·j`, which it never increases. That bounds
//! nothing, because `j` starts again at 0 while `x` keeps its value. But a whole pass of the inner
//! loop adds at most `255·8` to `x`, and each pass adds 1 to `i`. So the template that holds within
//! the nest is `x - 255·j - 255·8·i`, and between the passes it is `x - 255·8·i`.
//!
//! A template is only a guess at what is worth bounding. A wrong one costs time, never soundness.

use std::collections::BTreeSet;

use dashu_int::ops::Abs;

use super::previous_round::PreviousRound;
use super::widen::Edge;
use crate::algebra::{Poly, Rational};
use crate::problem::Predicate;
use crate::term::{Int, Var};

impl PreviousRound {
    /// The counter of the predicate's loops that has the fewest values.
    pub fn counter(&self, predicate: Predicate) -> Option<Var> {
        self.narrowest_counter(predicate, self.loops(predicate))
    }

    /// The templates for the nest around each of the predicate's loops.
    ///
    /// A *balance* is a sum that the inner loop may never increase, such as `x - 255·j`. The module's
    /// example has `rate = 255`, `width = 8` and `count = i`.
    pub fn nested(&self, predicate: Predicate, balances: &[Poly]) -> BTreeSet<Poly> {
        let pairs: BTreeSet<&Poly> = balances
            .iter()
            .filter(|poly| poly.monomials().len() == 2)
            .collect();
        let mut suggestions = BTreeSet::new();
        for inner in self.loops(predicate) {
            let visits = self.visit_counts(predicate, inner);
            let counter = self
                .narrowest_counter(predicate, [inner])
                .filter(|_| !visits.is_empty());
            let Some((j, width)) = counter.and_then(|j| Some((j, self.width(predicate, j)?)))
            else {
                continue;
            };
            let mut region = inner.region(&self.cells);
            for &balance in &pairs {
                let never_gains = |_: &&Rational| {
                    region
                        .maximum_gain(balance)
                        .is_some_and(|gain| gain <= Int::ZERO)
                };
                let Some(rate) = balance.linear_coefficient(j).filter(never_gains) else {
                    continue;
                };
                for count in &visits {
                    let inside = balance.clone() - &count.scaled(&(rate.clone().abs() * &width));
                    suggestions.extend([inside.replace(j, &Poly::default()), inside]);
                }
            }
        }
        suggestions
    }

    /// Of the variables that one of the loops shifts by a constant, the one with the fewest values.
    fn narrowest_counter<'a>(
        &self,
        predicate: Predicate,
        loops: impl IntoIterator<Item = &'a Edge>,
    ) -> Option<Var> {
        let updates = loops.into_iter().flat_map(|edge| &edge.path.after);
        let counters =
            updates.filter(|&(&var, after)| shift(after).is_some_and(|(old, _)| old == var));
        counters.map(|(&var, _)| var).min_by_key(|&var| {
            let width = self.width(predicate, var);
            (width.is_none(), width)
        })
    }

    /// The polynomials that count the passes of the `inner` loop, like `i` in the example.
    ///
    /// Such a variable stays the same within the loop, and gains a constant on some way into or out
    /// of its predicate. It is divided by that constant, so that it grows by 1 for each pass.
    fn visit_counts(&self, predicate: Predicate, inner: &Edge) -> BTreeSet<Poly> {
        let is_here = |cell: usize| self.cells[cell].predicate == predicate;
        let is_kept = |var: &Var| inner.path.after.get(var) == Some(&(*var).into());
        let mut counts = BTreeSet::new();
        for edge in &self.edges {
            for (&new, after) in &edge.path.after {
                if let Some((old, stride)) = shift(after) {
                    let var = is_here(edge.target)
                        .then_some(new)
                        .or(edge.source.filter(|&cell| is_here(cell)).map(|_| old));
                    counts.extend(
                        var.filter(is_kept)
                            .map(|var| Poly::from(var).scaled(&(Rational::ONE / stride))),
                    );
                }
            }
        }
        counts
    }
}

/// The `x` and the `c` of `x + c`, where `c` is not 0.
fn shift(poly: &Poly) -> Option<(Var, Rational)> {
    let var = poly.variables().next()?;
    let stride = (poly.clone() - &var.into()).as_constant()?;
    (!stride.is_zero()).then_some((var, stride))
}
