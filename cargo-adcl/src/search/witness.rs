//! Reads the input off a refutation, without running its loops out.

use std::collections::BTreeSet;

use adcl_core::{Int, Refutation, Segment};
use adcl_source::Program;

use super::moment::{Indices, Moment};
use super::painting::{Paintings, Stroke};
use super::sample::{Sampler, TooLong};
use super::walk::{self, Yield, merged};
use crate::encode::{self, Action, ArrayId, Contents, Encoding, Lowered, PanicSite, RegionId};
use crate::input::{self, Call, Input};

pub struct Witness<'a> {
    pub program: &'a Program,
    pub encoding: &'a Encoding,
    pub lowered: &'a Lowered,
    pub refutation: &'a Refutation,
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
        walk::collect(&self.refutation.segments, at)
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
