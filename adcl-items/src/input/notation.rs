//! Inputs in the notation of snapshots, which the replay reads too.
//!
//! A [`Value`] knows variants and functions by their positions in the program. A [`WrittenValue`] has
//! their names instead, so that a snapshot outlives edits, and a harness can read it.

use std::time::Duration;

use adcl::runtime::{
    Build, Call as WrittenCall, Input as WrittenInput, Step as WrittenStep, Value as WrittenValue,
    variant_name,
};
use adcl_source::{Function, FunctionId, Program, Type};
use dashu_int::IBig as Int;

use super::callees::Callees;
use super::form::{Container, Form};
use super::naming::Scope;
use super::value::{Call, Input, Run, Step, Value};
use crate::item::{Item, Subject};

/// An input that is not one of the item's.
#[derive(Debug, thiserror::Error)]
#[error("the input does not fit the signature: {0}")]
pub struct Mismatch(pub String);

/// The input as a snapshot writes it, and as a harness reads it.
pub fn to_notation(
    program: &Program,
    item: &Item,
    input: &Input,
) -> Result<WrittenInput, Mismatch> {
    match (&item.subject, input) {
        (&Subject::Function(id), Input::Arguments(values)) => {
            let (scope, parameters) = (Scope::new(program, &program[id]), &program[id].parameters);
            let values = pairwise(parameters, values, |parameter, value| {
                scope.write(&parameter.ty, value)
            })?;
            Ok(WrittenInput::Arguments(
                values,
                Vec::from_iter(
                    parameters
                        .iter()
                        .map(|parameter| parameter.name.clone().unwrap_or("_".into())),
                ),
            ))
        }
        (Subject::Sequence(sequence), Input::Calls(first, steps)) => {
            let (constructors, methods) = Callees::of_sequence(program, sequence);
            Ok(WrittenInput::Calls(
                constructors.write_call(first)?,
                methods.write_steps(steps)?,
            ))
        }
        _ => Err(other_kind()),
    }
}

/// The input that a snapshot's notation stands for.
pub fn from_notation(
    program: &Program,
    item: &Item,
    input: &WrittenInput,
) -> Result<Input, Mismatch> {
    match (&item.subject, input) {
        (&Subject::Function(id), WrittenInput::Arguments(values, _)) => {
            let scope = Scope::new(program, &program[id]);
            pairwise(&program[id].parameters, values, |parameter, value| {
                scope.read(&parameter.ty, value)
            })
            .map(Input::Arguments)
        }
        (Subject::Sequence(sequence), WrittenInput::Calls(first, steps)) => {
            let (constructors, methods) = Callees::of_sequence(program, sequence);
            Ok(Input::Calls(
                constructors.read_call(first)?,
                methods.read_steps(steps)?,
            ))
        }
        _ => Err(other_kind()),
    }
}

pub(super) fn other_kind() -> Mismatch {
    Mismatch("it is for another kind of item".into())
}

pub(super) fn pairwise<A, B, C>(
    expected: &[A],
    given: &[B],
    combine: impl Fn(&A, &B) -> Result<C, Mismatch>,
) -> Result<Vec<C>, Mismatch> {
    if expected.len() != given.len() {
        return Err(Mismatch(format!(
            "expected {} values, found {}",
            expected.len(),
            given.len()
        )));
    }
    expected
        .iter()
        .zip(given)
        .map(|(a, b)| combine(a, b))
        .collect()
}

impl Callees<'_> {
    fn write_call(self, call: &Call) -> Result<WrittenCall, Mismatch> {
        let function = &self.program[call.function];
        let name = self
            .name(function)
            .filter(|_| self.functions.contains(&call.function));
        let (parameters, scope) = self.parameters(call.function);
        Ok(WrittenCall {
            name: name.ok_or_else(|| misplaced(&function.header.name))?,
            arguments: pairwise(parameters, &call.arguments, |parameter, value| {
                scope.write(&parameter.ty, value)
            })?,
        })
    }

    fn write_steps(self, steps: &[Step]) -> Result<Vec<WrittenStep>, Mismatch> {
        let write = |step: &Step| match step {
            Step::Call(call) => self.write_call(call).map(WrittenStep::Call),
            Step::Repeat(times, body) => Ok(WrittenStep::Repeat(*times, self.write_steps(body)?)),
        };
        steps.iter().map(write).collect()
    }

    fn read_call(self, call: &WrittenCall) -> Result<Call, Mismatch> {
        let is_it = |id: &&FunctionId| self.name(&self.program[**id]).as_ref() == Some(&call.name);
        let &function = self
            .functions
            .iter()
            .find(is_it)
            .ok_or_else(|| misplaced(&call.name))?;
        let (parameters, scope) = self.parameters(function);
        Ok(Call {
            function,
            arguments: pairwise(parameters, &call.arguments, |parameter, value| {
                scope.read(&parameter.ty, value)
            })?,
        })
    }

    fn read_steps(self, steps: &[WrittenStep]) -> Result<Vec<Step>, Mismatch> {
        let read = |step: &WrittenStep| match step {
            WrittenStep::Call(call) => self.read_call(call).map(Step::Call),
            WrittenStep::Repeat(times, body) => Ok(Step::Repeat(*times, self.read_steps(body)?)),
        };
        steps.iter().map(read).collect()
    }
}

fn misplaced(name: &str) -> Mismatch {
    Mismatch(format!("`{name}` cannot be called at that point"))
}

impl Scope<'_> {
    /// Whether `value` is one of `ty`, and can be built.
    pub fn fits(self, ty: &Type, value: &Value) -> bool {
        self.write(ty, value).is_ok()
    }

    /// Also checks that `value` is one of `ty`.
    pub(super) fn write(self, ty: &Type, value: &Value) -> Result<WrittenValue, Mismatch> {
        let mismatch = || Mismatch(format!("a value is not of its type: {value:.80?}"));
        Ok(match (self.form(ty).ok_or_else(mismatch)?, value) {
            (Form::Reference(_, target) | Form::Boxed(target) | Form::Converted(target, _), _) => {
                self.write(&target, value)?
            }
            (Form::Int(int), Value::Int(number))
                if (Int::from(int.min())..=Int::from(int.max())).contains(number) =>
            {
                let negative = *number < Int::ZERO;
                let magnitude = if negative { -number } else { number.clone() };
                WrittenValue::Int {
                    magnitude: magnitude.try_into().map_err(|_| mismatch())?,
                    negative,
                }
            }
            (Form::Duration, _) => {
                let duration = value.duration().ok_or_else(mismatch)?;
                let parts = [duration.as_secs().into(), duration.subsec_nanos().into()];
                WrittenValue::Tuple(
                    parts
                        .map(|magnitude| WrittenValue::Int {
                            magnitude,
                            negative: false,
                        })
                        .into(),
                )
            }
            (Form::NonZero(int), Value::Variant(0, fields)) => match &fields[..] {
                [number] if *number != Value::Int(Int::ZERO) => {
                    self.write(&Type::Int(int), number)?
                }
                _ => return Err(mismatch()),
            },
            (Form::Bool, &Value::Bool(truth)) => WrittenValue::Bool(truth),
            (Form::Char, &Value::Char(character)) => WrittenValue::Char(character),
            (Form::Float(_), &Value::Float(number)) => WrittenValue::Float(number),
            (Form::Tuple(types), Value::Tuple(fields)) => {
                WrittenValue::Tuple(pairwise(&types, fields, |ty, field| self.write(ty, field))?)
            }
            (Form::Variants(cases), Value::Variant(position, fields)) => {
                let case = cases.get(*position).ok_or_else(mismatch)?;
                let fields = pairwise(&case.fields, fields, |(name, ty), field| {
                    Ok((name.clone(), self.write(ty, field)?))
                })?;
                WrittenValue::Record(case.path.clone(), fields)
            }
            (Form::Sequence(_, Container::Array(length)), Value::Sequence(runs))
                if Run::total(runs) != length =>
            {
                return Err(mismatch());
            }
            (Form::Sequence(element, _), Value::Sequence(runs)) => {
                let period = |run: &Run| {
                    run.period
                        .iter()
                        .map(|value| self.write(&element, value))
                        .collect::<Result<_, _>>()
                };
                let runs = Run::tidy(runs)
                    .into_iter()
                    .map(|run| Ok((period(&run)?, run.times)));
                WrittenValue::Sequence(runs.collect::<Result<_, _>>()?)
            }
            (Form::Made(recipe), Value::Made(first, steps)) => {
                let (constructors, methods) = Callees::of_recipe(self, &recipe);
                WrittenValue::Made(constructors.write_call(first)?, methods.write_steps(steps)?)
            }
            (Form::Text, Value::Sequence(runs)) => {
                let runs = Run::tidy(runs)
                    .into_iter()
                    .map(|run| Some((run.text()?, run.times)));
                WrittenValue::Text(runs.collect::<Option<_>>().ok_or_else(mismatch)?)
            }
            _ => return Err(mismatch()),
        })
    }

    fn read(self, ty: &Type, value: &WrittenValue) -> Result<Value, Mismatch> {
        let mismatch = || Mismatch(format!("`{:.60}` is not of its type", value.to_string()));
        let read = match (self.form(ty).ok_or_else(mismatch)?, value) {
            (Form::Reference(_, target) | Form::Boxed(target) | Form::Converted(target, _), _) => {
                return self.read(&target, value);
            }
            (Form::Duration, _) => {
                let duration: Duration = Build::build(value).map_err(|_| mismatch())?;
                Value::Variant(0, vec![Value::Int(duration.as_nanos().into())])
            }
            (Form::NonZero(int), _) => Value::Variant(0, vec![self.read(&Type::Int(int), value)?]),
            (Form::Float(_), _) => Value::Float(Build::build(value).map_err(|_| mismatch())?),
            (
                _,
                &WrittenValue::Int {
                    magnitude,
                    negative,
                },
            ) => Value::Int(Int::from(magnitude) * if negative { -1 } else { 1 }),
            (_, &WrittenValue::Bool(truth)) => Value::Bool(truth),
            (_, &WrittenValue::Char(character)) => Value::Char(character),
            (Form::Tuple(types), WrittenValue::Tuple(fields)) => {
                Value::Tuple(pairwise(&types, fields, |ty, field| self.read(ty, field))?)
            }
            (Form::Variants(cases), WrittenValue::Record(..)) => {
                let position = cases
                    .iter()
                    .position(|case| variant_name(&case.path) == value.variant());
                let position = position.ok_or_else(mismatch)?;
                let field = |(name, ty): &(String, Type)| {
                    self.read(ty, value.field(name).map_err(|_| mismatch())?)
                };
                Value::Variant(
                    position,
                    cases[position]
                        .fields
                        .iter()
                        .map(field)
                        .collect::<Result<_, _>>()?,
                )
            }
            (Form::Sequence(element, _), WrittenValue::Sequence(runs)) => {
                let period = |period: &[WrittenValue]| {
                    period
                        .iter()
                        .map(|value| self.read(&element, value))
                        .collect::<Result<_, _>>()
                };
                let runs = runs.iter().map(|(values, times)| {
                    Ok(Run {
                        period: period(values)?,
                        times: *times,
                    })
                });
                Value::Sequence(runs.collect::<Result<_, _>>()?)
            }
            (Form::Made(recipe), WrittenValue::Made(first, steps)) => {
                let (constructors, methods) = Callees::of_recipe(self, &recipe);
                Value::Made(constructors.read_call(first)?, methods.read_steps(steps)?)
            }
            (Form::Text, WrittenValue::Text(runs)) => {
                let run = |(period, times): &(String, u64)| Run {
                    period: period.chars().map(Value::Char).collect(),
                    times: *times,
                };
                Value::Sequence(runs.iter().map(run).collect())
            }
            _ => return Err(mismatch()),
        };
        self.write(ty, &read).map(|_| read).map_err(|_| mismatch())
    }

    /// The name under which the harnesses know a function of a recipe.
    pub(crate) fn maker_name(self, function: &Function) -> Option<String> {
        let path = self.absolute().callee(function)?;
        Some(if function.is_constant {
            format!("`{path}`")
        } else {
            path
        })
    }
}
