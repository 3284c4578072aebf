//! Collects what the steps of a refutation read or call, with its loops kept folded.
//!
//! A long loop is sampled at a few iterations. If those read the same values at evenly spaced
//! positions, or make the same calls, the rest is taken to do so too. A wrong guess costs only a
//! replay that does not panic.

use std::cell::Cell;
use std::collections::BTreeMap;

use adcl_core::{Int, Loop, Segment, Term, Var};
use adcl_items::Step;

/// Loops up to this long are run out.
const SHORT: u64 = 6;
/// The periods in which a loop's values may repeat.
const PERIODS: [u64; 10] = [1, 2, 3, 4, 5, 6, 7, 8, 10, 16];
/// How many iterations, in all, are run out in loops without a period.
const MAX_IRREGULAR: u64 = 70_000;

/// The input of a refutation is too large to build.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLarge;

/// The indices of the loops around a step.
pub type Indices = BTreeMap<Var, Int>;

/// Gives what one use of a step yields.
type Visit<'a, T> = &'a dyn Fn(&adcl_core::Step, &Indices) -> Result<Vec<T>, TooLarge>;

pub fn evaluate(term: &Term, indices: &Indices) -> Option<Int> {
    let value = term.evaluate(|index| indices.get(&index).cloned().map(adcl_core::Value::Int));
    value?.as_int().cloned()
}

/// What `at` yields for each use of a step in the segments.
pub fn collect<T: Repeating>(segments: &[Segment], at: Visit<T>) -> Result<Vec<T>, TooLarge> {
    Walk {
        at,
        irregular: MAX_IRREGULAR.into(),
    }
    .segments(segments, &Indices::new())
}

/// What a stretch of a run yields, and how that repeats.
pub trait Repeating: Sized + Clone {
    /// Whether `later` is `first` after `blocks` repetitions, of which `second` is after one.
    fn continues(first: &Self, second: &Self, later: &Self, blocks: u64) -> bool;

    fn repeat(first: Vec<Self>, second: &[Self], blocks: u64) -> Vec<Self>;
}

impl Repeating for Step {
    fn continues(first: &Self, _: &Self, later: &Self, _: u64) -> bool {
        first == later
    }

    fn repeat(first: Vec<Self>, _: &[Self], blocks: u64) -> Vec<Self> {
        if first.is_empty() {
            first
        } else {
            vec![Step::Repeat(blocks, merged(first))]
        }
    }
}

/// Collects what each use of a step yields.
struct Walk<'a, T> {
    at: Visit<'a, T>,
    irregular: Cell<u64>,
}

impl<T: Repeating> Walk<'_, T> {
    fn segments(&self, segments: &[Segment], indices: &Indices) -> Result<Vec<T>, TooLarge> {
        let mut all = Vec::new();
        for segment in segments {
            all.extend(match segment {
                Segment::Step(step) => (self.at)(step, indices)?,
                Segment::Loop(repeated) => self.whole_loop(repeated, indices)?,
            });
        }
        Ok(all)
    }

    fn iterations(
        &self,
        repeated: &Loop,
        outer: &Indices,
        range: std::ops::Range<u64>,
    ) -> Result<Vec<T>, TooLarge> {
        let mut indices = outer.clone();
        let mut all = Vec::new();
        for index in range {
            indices.insert(repeated.index, index.into());
            all.extend(self.segments(&repeated.body, &indices)?);
        }
        Ok(all)
    }

    fn whole_loop(&self, repeated: &Loop, indices: &Indices) -> Result<Vec<T>, TooLarge> {
        let count = evaluate(&repeated.count, indices);
        let count = count
            .and_then(|count| u64::try_from(count).ok())
            .ok_or(TooLarge)?;
        if count <= SHORT {
            return self.iterations(repeated, indices, 0..count);
        }
        // The first iteration may differ, since it starts from what came before the loop.
        for (lead, period) in PERIODS
            .iter()
            .flat_map(|&period| [(0, period), (1, period)])
        {
            let blocks = (count - lead) / period;
            if blocks < 3 {
                break;
            }
            let block = |at: u64| {
                self.iterations(
                    repeated,
                    indices,
                    lead + at * period..lead + (at + 1) * period,
                )
            };
            let (first, second) = (block(0)?, block(1)?);
            let mut is_regular = first.len() == second.len();
            for at in [1, 2, blocks / 3, blocks / 2, blocks - 1] {
                is_regular = is_regular && {
                    let later = block(at)?;
                    later.len() == first.len()
                        && first
                            .iter()
                            .zip(&second)
                            .zip(&later)
                            .all(|((a, b), c)| T::continues(a, b, c, at))
                };
            }
            if is_regular {
                let before = self.iterations(repeated, indices, 0..lead)?;
                let after = self.iterations(repeated, indices, lead + blocks * period..count)?;
                return Ok([before, T::repeat(first, &second, blocks), after].concat());
            }
        }
        self.irregular
            .set(self.irregular.get().checked_sub(count).ok_or(TooLarge)?);
        self.iterations(repeated, indices, 0..count)
    }
}

/// The same calls, with equal neighbours as one repetition.
pub fn merged(steps: Vec<Step>) -> Vec<Step> {
    let mut groups: Vec<(u64, Vec<Step>)> = Vec::new();
    for step in steps {
        let (times, body) = match step {
            Step::Repeat(times, body) => (times, body),
            call => (1, vec![call]),
        };
        match groups.last_mut() {
            Some((count, last)) if *last == body => *count += times,
            _ => groups.push((times, body)),
        }
    }
    groups
        .into_iter()
        .flat_map(|(times, body)| {
            if times == 1 {
                body
            } else {
                vec![Step::Repeat(times, body)]
            }
        })
        .collect()
}
