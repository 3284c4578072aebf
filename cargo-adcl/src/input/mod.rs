//! Inputs of checked code, as values that stay small however long the input is.
//!
//! A value has no type of its own: it is read against a parameter's. References and boxes
//! are left out, so one sequence serves for `&[u8]`, `[u8; 4]` and `Vec<u8>`.

mod callees;
mod code;
mod expression;
mod form;
mod made;
mod naming;
mod notation;
mod simplest;
mod standard;

use std::time::Duration;

use adcl_core::Int;
use adcl_source::FunctionId;

pub use callees::{Callees, after_receiver};
pub use code::{definitions, reproduce, shares_a_name};
pub use form::{Case, Container, Form, has_formatter, is_formatter};
pub use naming::{Scope, crate_of};
pub use notation::{from_notation, to_notation};
pub use standard::owned;

/// What an item is run on.
#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    /// One value for each parameter of a function, the receiver included.
    Arguments(Vec<Value>),
    /// A constructor's call, then the methods'.
    Calls(Call, Vec<Step>),
}

/// A call. That of a method in a [`Step`] has no argument for the receiver.
#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    pub function: FunctionId,
    pub arguments: Vec<Value>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Call(Call),
    Repeat(u64, Vec<Step>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Int(Int),
    Bool(bool),
    Char(char),
    Float(f64),
    Tuple(Vec<Value>),
    /// A struct, or the variant at this position, with all its fields in order.
    /// `None` and `Ok` are at 0, `Some` and `Err` at 1. A `Duration` has one field, its nanoseconds,
    /// and a `NonZero` its number.
    Variant(usize, Vec<Value>),
    /// A slice, array or vector, or a string as its characters.
    Sequence(Vec<Run>),
    /// What one of the type's constructors gives, after calls of its methods.
    Made(Call, Vec<Step>),
}

/// Elements that repeat: `[1, 0]`, 255 times.
#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    pub period: Vec<Value>,
    pub times: u64,
}

/// An input that is not one of the item's.
#[derive(Debug, thiserror::Error)]
#[error("the input does not fit the signature: {0}")]
pub struct Mismatch(pub String);

impl Step {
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
    fn functions(&self) -> Vec<FunctionId> {
        let within = self.arguments.iter().flat_map(Value::functions);
        within.chain([self.function]).collect()
    }
}

impl Value {
    /// The functions that are called to make it.
    fn functions(&self) -> Vec<FunctionId> {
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

    fn duration(&self) -> Option<Duration> {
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
            if Run::total(std::slice::from_ref(&run)) <= SHORT {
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

    pub fn elements(&self) -> impl Iterator<Item = &Value> {
        (0..self.times).flat_map(|_| &self.period)
    }

    /// The period, if it is all characters.
    fn text(&self) -> Option<String> {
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
