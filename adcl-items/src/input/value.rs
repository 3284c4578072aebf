//! Inputs of checked code, as values that stay small however long the input is.
//!
//! The solver and the native search both produce these. A value has no type of its own: it is read
//! against a parameter's. References and boxes are left out, so one sequence serves for `&[u8]`,
//! `[u8; 4]` and `Vec<u8>`.

use std::time::Duration;

use adcl_source::FunctionId;
use dashu_int::IBig as Int;
use serde::{Deserialize, Serialize};

use crate::limits::{MAX_DEPTH, MAX_INPUT_PARTS, MAX_WRITTEN_OUT};

/// What an item is run on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Input {
    /// One value for each parameter of a function, the receiver included.
    Arguments(Vec<Value>),
    /// A constructor's call, then the methods'.
    Calls(Call, Vec<Step>),
}

/// A call. That of a method in a [`Step`] has no argument for the receiver.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Call {
    /// The function that is called.
    pub function: FunctionId,
    /// One value for each parameter.
    pub arguments: Vec<Value>,
}

/// A part of a sequence of calls.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Step {
    /// One call.
    Call(Call),
    /// Steps that repeat this often.
    Repeat(u64, Vec<Step>),
}

/// A Rust value, without its references and boxes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Value {
    /// An integer of any type.
    Int(Int),
    /// A `bool`.
    Bool(bool),
    /// A `char`.
    Char(char),
    /// An `f32` or an `f64`.
    Float(f64),
    /// A tuple.
    Tuple(Vec<Value>),
    /// A struct, or the variant at this position, with all its fields in order.
    /// `None` and `Ok` are at 0, `Some` and `Err` at 1. A `Duration` has one field, its nanoseconds,
    /// and a `NonZero` its number.
    Variant(usize, Vec<Value>),
    /// A slice, array or vector, or a string as its characters.
    Sequence(Vec<Run>),
    /// What one of the type's constructors gives, after calls of its methods.
    Made(Call, Vec<Step>),
    /// Stands in a refutation for a raw pointer, a trait object or the like. It fits no type.
    Opaque,
}

/// Elements that repeat: `[1, 0]`, 255 times.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Run {
    /// The elements.
    pub period: Vec<Value>,
    /// How often they stand one after the other.
    pub times: u64,
}

impl Input {
    /// How many elements and calls it has when its repetitions are written out.
    pub fn size(&self) -> u64 {
        match self {
            Input::Arguments(values) => total_size(values),
            Input::Calls(first, steps) => {
                total_size(&first.arguments).saturating_add(size_of_steps(steps))
            }
        }
    }

    /// Whether it is small and shallow enough to be written, sent to a harness and changed further.
    pub fn is_within_limits(&self) -> bool {
        let extent = match self {
            Input::Arguments(values) => Extent::of_values(values),
            Input::Calls(first, steps) => Extent::of_calls(first, steps),
        };
        extent.parts <= MAX_INPUT_PARTS && extent.depth <= MAX_DEPTH
    }
}

/// The measures of a tree of values and steps as it is stored, where what repeats stands once.
#[derive(Clone, Copy, Default)]
struct Extent {
    parts: usize,
    depth: usize,
}

impl Extent {
    fn of_value(value: &Value) -> Self {
        let within = match value {
            Value::Tuple(fields) | Value::Variant(_, fields) => Self::of_values(fields),
            Value::Sequence(runs) => Self::of_values(runs.iter().flat_map(|run| &run.period)),
            Value::Made(first, steps) => Self::of_calls(first, steps),
            _ => Self::default(),
        };
        within.enclosed()
    }

    fn of_values<'v>(values: impl IntoIterator<Item = &'v Value>) -> Self {
        values
            .into_iter()
            .map(Self::of_value)
            .fold(Self::default(), Self::beside)
    }

    fn of_calls(first: &Call, steps: &[Step]) -> Self {
        Self::of_values(&first.arguments).beside(Self::of_steps(steps))
    }

    fn of_steps(steps: &[Step]) -> Self {
        let of_step = |step: &Step| match step {
            Step::Call(call) => Self::of_values(&call.arguments).enclosed(),
            Step::Repeat(_, body) => Self::of_steps(body).enclosed(),
        };
        steps
            .iter()
            .map(of_step)
            .fold(Self::default(), Self::beside)
    }

    fn beside(self, other: Self) -> Self {
        Self {
            parts: self.parts + other.parts,
            depth: self.depth.max(other.depth),
        }
    }

    fn enclosed(self) -> Self {
        Self {
            parts: self.parts + 1,
            depth: self.depth + 1,
        }
    }
}

fn total_size(values: &[Value]) -> u64 {
    values.iter().map(Value::size).fold(0, u64::saturating_add)
}

fn size_of_steps(steps: &[Step]) -> u64 {
    let size = |step: &Step| match step {
        Step::Call(call) => total_size(&call.arguments).saturating_add(1),
        Step::Repeat(times, body) => size_of_steps(body).saturating_mul(*times),
    };
    steps.iter().map(size).fold(0, u64::saturating_add)
}

impl Step {
    /// How many calls the steps make.
    pub fn call_count(steps: &[Step]) -> Int {
        let counts = steps.iter().map(|step| match step {
            Step::Call(_) => Int::ONE,
            Step::Repeat(times, body) => Self::call_count(body) * *times,
        });
        counts.sum()
    }

    /// Each call among the steps, once however often it is repeated.
    pub fn calls(steps: &[Step]) -> Vec<&Call> {
        let lists = steps.iter().map(|step| match step {
            Step::Call(call) => vec![call],
            Step::Repeat(_, body) => Self::calls(body),
        });
        lists.flatten().collect()
    }
}

impl Call {
    /// Its own function, and those that make its arguments.
    pub(super) fn functions(&self) -> Vec<FunctionId> {
        let within = self.arguments.iter().flat_map(Value::functions);
        within.chain([self.function]).collect()
    }
}

impl Value {
    /// How many values and steps it is made of, with itself. What repeats counts once.
    pub fn part_count(&self) -> usize {
        Extent::of_value(self).parts
    }

    /// How many values and steps lie within one another at most.
    pub(super) fn depth(&self) -> usize {
        Extent::of_value(self).depth
    }

    /// As [`Input::size`].
    pub(super) fn size(&self) -> u64 {
        match self {
            Value::Tuple(fields) | Value::Variant(_, fields) => total_size(fields),
            Value::Sequence(runs) => runs.iter().map(Run::size).fold(1, u64::saturating_add),
            Value::Made(first, steps) => {
                total_size(&first.arguments).saturating_add(size_of_steps(steps))
            }
            _ => 1,
        }
    }

    /// The functions that are called to make it.
    pub(super) fn functions(&self) -> Vec<FunctionId> {
        match self {
            Value::Tuple(fields) | Value::Variant(_, fields) => {
                fields.iter().flat_map(Self::functions).collect()
            }
            Value::Sequence(runs) => runs
                .iter()
                .flat_map(|run| &run.period)
                .flat_map(Self::functions)
                .collect(),
            Value::Made(first, steps) => Step::calls(steps)
                .into_iter()
                .chain([first])
                .flat_map(Call::functions)
                .collect(),
            _ => Vec::new(),
        }
    }

    /// The `Duration` that it stands for, if it has the shape of one.
    pub(super) fn duration(&self) -> Option<Duration> {
        let Value::Variant(0, fields) = self else {
            return None;
        };
        let [Value::Int(nanoseconds)] = &fields[..] else {
            return None;
        };
        let part = |part: Int| u64::try_from(part).ok();
        let (seconds, rest) = (
            part(nanoseconds / 1_000_000_000)?,
            part(nanoseconds % Int::from(1_000_000_000))?,
        );
        Some(Duration::new(seconds, rest as u32))
    }
}

impl Run {
    fn size(&self) -> u64 {
        total_size(&self.period).saturating_mul(self.times)
    }

    /// Whether it stays small if it is written out, and so are all repetitions within its elements.
    pub(super) fn can_be_written_out(&self) -> bool {
        self.times == 1 || self.size() <= MAX_WRITTEN_OUT
    }

    /// The number of elements.
    pub fn total(runs: &[Run]) -> u128 {
        runs.iter().fold(0, |sum, run| {
            sum.saturating_add(run.period.len() as u128 * u128::from(run.times))
        })
    }

    /// The same elements in fewer runs: none is empty, and equal or short neighbours are joined.
    pub fn tidy(runs: &[Run]) -> Vec<Run> {
        const SHORT: u128 = 4;
        let mut merged: Vec<Run> = Vec::new();
        for run in runs
            .iter()
            .filter(|run| run.times > 0 && !run.period.is_empty())
        {
            match merged.last_mut() {
                Some(last)
                    if last.period == run.period && last.times.checked_add(run.times).is_some() =>
                {
                    last.times += run.times
                }
                _ => merged.push(run.clone()),
            }
        }
        let mut joined: Vec<Run> = Vec::new();
        for mut run in merged {
            if Run::total(std::slice::from_ref(&run)) <= SHORT && run.can_be_written_out() {
                run = Run {
                    period: run.elements().cloned().collect(),
                    times: 1,
                };
            }
            match joined.last_mut() {
                Some(last) if last.times == 1 && run.times == 1 => {
                    last.period.append(&mut run.period)
                }
                _ => joined.push(run),
            }
        }
        joined
    }

    /// All elements, with the repetitions written out.
    pub fn elements(&self) -> impl Iterator<Item = &Value> {
        (0..self.times).flat_map(|_| &self.period)
    }

    /// The period, if it is all characters.
    pub(super) fn text(&self) -> Option<String> {
        self.period
            .iter()
            .map(|value| {
                if let Value::Char(character) = value {
                    Some(*character)
                } else {
                    None
                }
            })
            .collect()
    }
}
