//! The length of a refutation, summed in closed form.

use std::collections::BTreeMap;

use dashu_int::ops::UnsignedAbs;

use super::domain::Range;
use super::normalise::Normal;
use crate::algebra::Poly;
use crate::problem::ClauseId;
use crate::term::{Int, Op, Term, Var};
use crate::witness::{Loop, Refutation, Segment};

/// How often, in all, loops are cut into parts on which their inner counts are polynomials.
const MAX_CUTS: usize = 20_000;
/// The longest period of inner counts that is summed one residue at a time.
const MAX_PERIOD: usize = 1024;

impl Refutation {
    /// The number of resolution steps, with each outermost loop as one learned clause.
    pub fn accelerated_length(&self) -> usize {
        self.segments.len().saturating_sub(1)
    }

    /// The number of resolution steps with all loops run out. See [`Refutation::weighted_length`].
    pub fn original_length(&self) -> Int {
        (self.weighted_length(|_| 1) - Int::ONE).max(Int::ZERO)
    }

    /// The sum of `weight` over all uses of clauses, with all loops run out.
    ///
    /// It is exact where inner counts are piecewise polynomials of the outer indices. If they fall
    /// into many thousands of pieces, it is a lower bound.
    pub fn weighted_length(&self, weight: impl Fn(ClauseId) -> u64) -> Int {
        let mut adder = Adder {
            weight: &weight,
            cuts_left: MAX_CUTS,
        };
        adder.sequence(&self.segments, &Indices::new())
    }
}

/// What stands for the indices of the enclosing loops.
type Indices = BTreeMap<Var, Term>;

struct Adder<'a> {
    weight: &'a dyn Fn(ClauseId) -> u64,
    cuts_left: usize,
}

impl Adder<'_> {
    /// The total of segments whose enclosing indices are all constants.
    fn sequence(&mut self, segments: &[Segment], indices: &Indices) -> Int {
        let totals = segments.iter().map(|segment| match segment {
            Segment::Step(step) => (self.weight)(step.clause).into(),
            Segment::Loop(repeated) => {
                let count = count_of(repeated, indices).as_int().cloned();
                self.iterations(repeated, indices, Int::ZERO, 1, count.unwrap_or_default())
            }
        });
        totals.sum()
    }

    /// The total of `count` iterations, at the indices `first`, `first + stride`, and so on.
    fn iterations(
        &mut self,
        repeated: &Loop,
        outer: &Indices,
        first: Int,
        stride: usize,
        count: Int,
    ) -> Int {
        if count <= Int::ZERO {
            return Int::ZERO;
        }
        let index = repeated.index;
        let mut indices = outer.clone();
        if count.is_one() {
            indices.insert(index, first.into());
            return self.sequence(&repeated.body, &indices);
        }
        indices.insert(index, Term::from(index) * stride + &first);
        if let Some(total) =
            self.closed_form(repeated, Poly::constant(count.clone()), &indices, &[])
        {
            return total.constant_part().floor();
        }
        if self.cuts_left == 0 {
            return count * self.once(&repeated.body);
        }
        self.cuts_left -= 1;
        let period = period(&repeated.body);
        if stride == 1 && (2..=MAX_PERIOD).contains(&period) {
            let residues = (0..period).map(|residue| {
                let share = (&count + (period - 1 - residue)) / period;
                self.iterations(repeated, outer, &first + residue, period, share)
            });
            return residues.sum();
        }
        let half: Int = &count >> 1;
        let (middle, rest) = (&first + &half * stride, count - &half);
        self.iterations(repeated, outer, first, stride, half)
            + self.iterations(repeated, outer, middle, stride, rest)
    }

    /// The loop's total as a polynomial of the indices in `outer`.
    fn closed_form(
        &self,
        repeated: &Loop,
        count: Poly,
        indices: &Indices,
        outer: &[Range],
    ) -> Option<Poly> {
        let index = repeated.index;
        let range = Range {
            index,
            low: Poly::default(),
            high: count.clone() - 1,
        };
        let ranges = [outer, &[range]].concat();
        let mut iteration = Poly::default();
        for segment in &repeated.body {
            iteration = iteration
                + &match segment {
                    Segment::Step(step) => Poly::constant((self.weight)(step.clause)),
                    Segment::Loop(inner) => {
                        let count = Normal::of(&count_of(inner, indices), &ranges).into_poly()?;
                        self.closed_form(inner, count, indices, &ranges)?
                    }
                };
        }
        Some(iteration.summed(index).replace(index, &count))
    }

    /// The total if every loop runs once.
    fn once(&self, segments: &[Segment]) -> Int {
        let totals = segments.iter().map(|segment| match segment {
            Segment::Step(step) => (self.weight)(step.clause).into(),
            Segment::Loop(inner) => self.once(&inner.body),
        });
        totals.sum()
    }
}

fn count_of(repeated: &Loop, indices: &Indices) -> Term {
    repeated.count.substitute(|var| indices.get(&var).cloned())
}

/// The product of the constant divisors in the counts of these loops.
fn period(segments: &[Segment]) -> usize {
    let mut product = 1usize;
    for segment in segments {
        let Segment::Loop(inner) = segment else {
            continue;
        };
        let divisors = Term::subterms([&inner.count])
            .into_iter()
            .filter_map(|term| {
                let operands = term.operands_of(Op::Div).or(term.operands_of(Op::Mod))?;
                usize::try_from(operands[1].as_int()?.unsigned_abs()).ok()
            });
        product = divisors
            .chain([period(&inner.body)])
            .fold(product, usize::saturating_mul);
    }
    product
}
