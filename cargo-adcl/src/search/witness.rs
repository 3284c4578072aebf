//! Reads the input off a refutation, without running its loops out.
//!
//! A long loop is sampled at a few iterations. If those read the same values at evenly spaced
//! positions, or make the same calls, the rest is taken to do so too. A wrong guess costs only a
//! replay that does not panic.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use adcl_core::{Int, Loop, Refutation, Segment, Term, Var};
use adcl_ir::Program;

use super::painting::{Paintings, Stroke};
use super::sample::{Leaves, Sampler};
use crate::encode::{
    self, Action, ArrayId, Contents, Encoding, Integer, Lowered, PanicSite, RegionId,
};
use crate::input::{self, Call, Input};

/// Loops up to this long are run out.
const SHORT: u64 = 6;
/// The periods in which a loop's values may repeat.
const PERIODS: [u64; 10] = [1, 2, 3, 4, 5, 6, 7, 8, 10, 16];
/// How many iterations, in all, are run out in loops without a period.
const MOST_IRREGULAR: u64 = 70_000;

/// The input is too large to build.
pub struct TooLong;

pub struct Witness<'a> {
    pub program: &'a Program,
    pub encoding: &'a Encoding,
    pub lowered: &'a Lowered,
    pub refutation: &'a Refutation,
}

type Indices = BTreeMap<Var, Int>;

/// One use of a clause, in one iteration of the loops around it.
pub struct Moment<'a> {
    step: &'a adcl_core::Step,
    indices: &'a Indices,
}

impl Moment<'_> {
    fn variable(&self, var: Var) -> Option<adcl_core::Value> {
        evaluate(self.step.values.get(&var)?, self.indices)
    }

    fn value(&self, term: &Term) -> Option<adcl_core::Value> {
        term.evaluate(|var| self.variable(var))
    }

    /// The value where the variables that the clause lacks are zero or false.
    fn completed(&self, term: &Term) -> Option<adcl_core::Value> {
        let blank = |var: Var| {
            if var.sort() == adcl_core::Sort::Int {
                adcl_core::Value::Int(Int::ZERO)
            } else {
                adcl_core::Value::Bool(false)
            }
        };
        term.evaluate(|var| Some(self.variable(var).unwrap_or_else(|| blank(var))))
    }

    fn mentions(&self, value: &encode::Value) -> bool {
        value.contains(&mut |part| {
            let term = match part {
                encode::Value::Int(integer) => &integer.term,
                encode::Value::Bool(formula) => formula,
                encode::Value::Enum(value) => &value.tag.term,
                encode::Value::Sequence(sequence) => &sequence.len.term,
                _ => return false,
            };
            term.as_var()
                .is_some_and(|var| self.step.values.contains_key(&var))
        })
    }
}

impl Leaves for &Moment<'_> {
    fn integer(&mut self, integer: &Integer) -> Int {
        let value = self.value(&integer.term);
        value
            .as_ref()
            .and_then(adcl_core::Value::as_int)
            .cloned()
            .unwrap_or_else(|| integer.range.smallest())
    }

    fn truth(&mut self, formula: &Term) -> bool {
        self.value(formula)
            .and_then(|value| value.as_bool())
            .unwrap_or(false)
    }
}

fn evaluate(term: &Term, indices: &Indices) -> Option<adcl_core::Value> {
    term.evaluate(|index| indices.get(&index).cloned().map(adcl_core::Value::Int))
}

/// What a stretch of a run yields, and how that repeats.
trait Yield: Sized + Clone {
    /// Whether `later` is `first` after `blocks` repetitions, of which `second` is after one.
    fn continues(first: &Self, second: &Self, later: &Self, blocks: u64) -> bool;

    fn repeat(first: Vec<Self>, second: &[Self], blocks: u64) -> Vec<Self>;
}

impl Yield for Stroke {
    fn continues(first: &Self, second: &Self, later: &Self, blocks: u64) -> bool {
        let shift = (second.start - first.start).checked_mul(blocks.into());
        shift.is_some_and(|shift| {
            *later
                == Stroke {
                    start: first.start + shift,
                    ..first.clone()
                }
        })
    }

    fn repeat(first: Vec<Self>, second: &[Self], blocks: u64) -> Vec<Self> {
        let repeated = |(first, second): (Stroke, &Stroke)| {
            let shift = second.start - first.start;
            first.repeated(shift, blocks)
        };
        first.into_iter().zip(second).flat_map(repeated).collect()
    }
}

impl Yield for input::Step {
    fn continues(first: &Self, _: &Self, later: &Self, _: u64) -> bool {
        first == later
    }

    fn repeat(first: Vec<Self>, _: &[Self], blocks: u64) -> Vec<Self> {
        if first.is_empty() {
            first
        } else {
            vec![input::Step::Repeat(blocks, merged(first))]
        }
    }
}

/// Collects what each moment yields.
struct Walk<'a, T> {
    at: &'a dyn Fn(&Moment) -> Result<Vec<T>, TooLong>,
    irregular: Cell<u64>,
}

impl<T: Yield> Walk<'_, T> {
    fn segments(&self, segments: &[Segment], indices: &Indices) -> Result<Vec<T>, TooLong> {
        let mut all = Vec::new();
        for segment in segments {
            all.extend(match segment {
                Segment::Step(step) => (self.at)(&Moment { step, indices })?,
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
    ) -> Result<Vec<T>, TooLong> {
        let mut indices = outer.clone();
        let mut all = Vec::new();
        for index in range {
            indices.insert(repeated.index, index.into());
            all.extend(self.segments(&repeated.body, &indices)?);
        }
        Ok(all)
    }

    fn whole_loop(&self, repeated: &Loop, indices: &Indices) -> Result<Vec<T>, TooLong> {
        let count = evaluate(&repeated.count, indices);
        let count = count
            .as_ref()
            .and_then(|count| u64::try_from(count.as_int()?).ok())
            .ok_or(TooLong)?;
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
            .set(self.irregular.get().checked_sub(count).ok_or(TooLong)?);
        self.iterations(repeated, indices, 0..count)
    }
}

impl Witness<'_> {
    fn region(&self, step: &adcl_core::Step) -> RegionId {
        self.lowered.origins[step.clause.index()].region
    }

    pub fn last_step(&self) -> Option<&adcl_core::Step> {
        match self.refutation.segments.last()? {
            Segment::Step(step) => Some(step),
            Segment::Loop(_) => None,
        }
    }

    pub fn site(&self) -> Option<&PanicSite> {
        Some(&self.encoding.panics[self.lowered.origins[self.last_step()?.clause.index()].panic?])
    }

    /// The iterations of the loops with a predicate that `counts`.
    pub fn iterations_of(&self, counts: impl Fn(RegionId) -> bool) -> Int {
        self.refutation.weighted_length(|clause| {
            self.lowered.origins[clause.index()]
                .repeats
                .is_some_and(&counts)
                .into()
        })
    }

    /// All iterations, with the one that panics. Unrolled loops count only outside of others.
    pub fn iterations(&self) -> Int {
        let indices = &Indices::new();
        let unrolled = self
            .refutation
            .segments
            .iter()
            .map(|segment| match segment {
                Segment::Step(step) => self
                    .actions(&Moment { step, indices })
                    .filter(|action| matches!(action, Action::Iteration))
                    .count(),
                Segment::Loop(_) => 0,
            });
        let interrupted = self.site().is_some_and(|site| site.is_in_loop);
        self.iterations_of(|_| true) + unrolled.sum::<usize>() + usize::from(interrupted)
    }

    fn actions(&self, moment: &Moment) -> impl Iterator<Item = &Action> {
        let events = self
            .encoding
            .events
            .iter()
            .filter(|event| event.region == self.region(moment.step));
        events
            .filter(|event| moment.completed(&event.guard) == Some(adcl_core::Value::Bool(true)))
            .map(|event| &event.action)
    }

    fn walk<T: Yield>(
        &self,
        at: &dyn Fn(&Moment) -> Result<Vec<T>, TooLong>,
    ) -> Result<Vec<T>, TooLong> {
        Walk {
            at,
            irregular: MOST_IRREGULAR.into(),
        }
        .segments(&self.refutation.segments, &Indices::new())
    }

    pub fn input(&self, is_sequence: bool) -> Result<Input, TooLong> {
        // The innermost sequences come first, since the elements of the outer ones contain them.
        let (arrays, depth) = self.input_arrays();
        let mut paintings = Paintings::default();
        for _ in 0..depth {
            paintings = self
                .walk(&|moment| self.strokes(moment, &arrays, &paintings))?
                .into_iter()
                .collect();
        }
        let mut steps = self
            .walk(&|moment| self.calls(moment, &arrays, &paintings))?
            .into_iter();
        match steps.next() {
            Some(input::Step::Call(first)) if is_sequence => {
                Ok(Input::Calls(first, merged(steps.collect())))
            }
            Some(input::Step::Call(first)) => Ok(Input::Arguments(first.arguments)),
            _ => Err(TooLong),
        }
    }

    /// The unknown contents in the arguments and in what is read from them, and how deep they nest.
    fn input_arrays(&self) -> (BTreeSet<ArrayId>, usize) {
        let arguments = self
            .encoding
            .events
            .iter()
            .flat_map(|event| match &event.action {
                Action::Call(_, arguments) => arguments.as_slice(),
                Action::Iteration => &[],
            });
        let mut values: Vec<&encode::Value> = arguments.collect();
        let (mut arrays, mut depth) = (BTreeSet::new(), 0);
        loop {
            let mut found = BTreeSet::new();
            for value in values {
                value.contains(&mut |part| {
                    if let encode::Value::Sequence(sequence) = part
                        && let Contents::Unknown { id, .. } = *sequence.contents
                        && arrays.insert(id)
                    {
                        found.insert(id);
                    }
                    false
                });
            }
            values = self
                .encoding
                .reads
                .iter()
                .filter(|read| found.contains(&read.array))
                .map(|read| &read.value)
                .collect();
            if values.is_empty() {
                return (arrays, depth);
            }
            depth += 1;
        }
    }

    fn strokes(
        &self,
        moment: &Moment,
        arrays: &BTreeSet<ArrayId>,
        paintings: &Paintings,
    ) -> Result<Vec<Stroke>, TooLong> {
        let mut strokes = Vec::new();
        for read in &self.encoding.reads {
            let is_relevant = read.region == self.region(moment.step)
                && arrays.contains(&read.array)
                && moment.mentions(&read.value);
            if !is_relevant || moment.value(&read.guard) == Some(adcl_core::Value::Bool(false)) {
                continue;
            }
            if let Some(start) = moment
                .value(&read.position)
                .and_then(|position| u64::try_from(position.as_int()?).ok())
            {
                let value = Sampler {
                    program: self.program,
                    paintings,
                    leaves: &mut { moment },
                }
                .value(&read.value)?;
                let stroke = Stroke {
                    array: read.array,
                    start: start.into(),
                    stride: 1,
                    count: 1,
                    value,
                };
                if !strokes.contains(&stroke) {
                    strokes.push(stroke);
                }
            }
        }
        Ok(strokes)
    }

    fn calls(
        &self,
        moment: &Moment,
        arrays: &BTreeSet<ArrayId>,
        paintings: &Paintings,
    ) -> Result<Vec<input::Step>, TooLong> {
        let mut calls = Vec::new();
        for action in self.actions(moment) {
            if let Action::Call(function, arguments) = action {
                // Each call has arguments of its own. Those that it reads only here are kept apart.
                let mut own = arrays.clone();
                for read in self
                    .encoding
                    .reads
                    .iter()
                    .filter(|read| read.region != self.region(moment.step))
                {
                    own.remove(&read.array);
                }
                let paintings = &paintings.repainted(&own, self.strokes(moment, &own, paintings)?);
                let arguments = Sampler {
                    program: self.program,
                    paintings,
                    leaves: &mut { moment },
                }
                .all(arguments)?;
                calls.push(input::Step::Call(Call {
                    function: *function,
                    arguments,
                }));
            }
        }
        Ok(calls)
    }
}

/// The same calls, with equal neighbours as one repetition.
fn merged(steps: Vec<input::Step>) -> Vec<input::Step> {
    let mut groups: Vec<(u64, Vec<input::Step>)> = Vec::new();
    for step in steps {
        let (times, body) = match step {
            input::Step::Repeat(times, body) => (times, body),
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
                vec![input::Step::Repeat(times, body)]
            }
        })
        .collect()
}
