//! Inputs in the notation of snapshots, which the replay reads too.

use std::time::Duration;

use adcl::runtime as text;
use adcl_core::Int;
use adcl_source::{Function, FunctionId, Parameter, PatternKind, Program, Type};

use super::form::{Container, Form};
use super::{Call, Input, Mismatch, Run, Scope, Step, Value};
use crate::item::{Item, Subject};

pub fn to_notation(program: &Program, item: &Item, input: &Input) -> Result<text::Input, Mismatch> {
    match (&item.subject, input) {
        (&Subject::Function(id), Input::Arguments(values)) => {
            let (scope, parameters) = (Scope::new(program, &program[id]), &program[id].parameters);
            let values = pairwise(parameters, values, |parameter, value| {
                scope.write(&parameter.ty, value)
            })?;
            Ok(text::Input::Arguments(
                values,
                parameters.iter().map(name).collect(),
            ))
        }
        (Subject::Sequence(_), Input::Calls(first, steps)) => Ok(text::Input::Calls(
            write_call(program, first)?,
            write_steps(program, steps)?,
        )),
        _ => Err(other_kind()),
    }
}

pub fn from_notation(
    program: &Program,
    item: &Item,
    input: &text::Input,
) -> Result<Input, Mismatch> {
    match (&item.subject, input) {
        (&Subject::Function(id), text::Input::Arguments(values, _)) => {
            let scope = Scope::new(program, &program[id]);
            pairwise(&program[id].parameters, values, |parameter, value| {
                scope.read(&parameter.ty, value)
            })
            .map(Input::Arguments)
        }
        (Subject::Sequence(sequence), text::Input::Calls(first, steps)) => Ok(Input::Calls(
            read_call(program, &sequence.constructors, first)?,
            read_steps(program, &sequence.methods, steps)?,
        )),
        _ => Err(other_kind()),
    }
}

pub(super) fn other_kind() -> Mismatch {
    Mismatch("it is for another kind of item".into())
}

fn name(parameter: &Parameter) -> String {
    match &parameter.pattern.kind {
        PatternKind::Binding(binding, _) => binding.name.clone(),
        _ => "_".into(),
    }
}

/// The parameters for which a call in a sequence has arguments.
pub(super) fn after_receiver(function: &Function) -> &[Parameter] {
    &function.parameters[usize::from(function.has_receiver)..]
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

fn write_call(program: &Program, call: &Call) -> Result<text::Call, Mismatch> {
    let function = &program[call.function];
    let write = |parameter: &Parameter, value: &Value| {
        Scope::new(program, function).write(&parameter.ty, value)
    };
    Ok(text::Call {
        name: function.header.name.clone(),
        arguments: pairwise(after_receiver(function), &call.arguments, write)?,
    })
}

fn write_steps(program: &Program, steps: &[Step]) -> Result<Vec<text::Step>, Mismatch> {
    let write = |step: &Step| match step {
        Step::Call(call) => write_call(program, call).map(text::Step::Call),
        Step::Repeat(times, body) => Ok(text::Step::Repeat(*times, write_steps(program, body)?)),
    };
    steps.iter().map(write).collect()
}

fn read_call(program: &Program, among: &[FunctionId], call: &text::Call) -> Result<Call, Mismatch> {
    let found = among
        .iter()
        .find(|&&id| program[id].header.name == call.name);
    let &function =
        found.ok_or_else(|| Mismatch(format!("`{}` cannot be called at that point", call.name)))?;
    let read = |parameter: &Parameter, value: &text::Value| {
        Scope::new(program, &program[function]).read(&parameter.ty, value)
    };
    Ok(Call {
        function,
        arguments: pairwise(after_receiver(&program[function]), &call.arguments, read)?,
    })
}

fn read_steps(
    program: &Program,
    methods: &[FunctionId],
    steps: &[text::Step],
) -> Result<Vec<Step>, Mismatch> {
    let read = |step: &text::Step| match step {
        text::Step::Call(call) => read_call(program, methods, call).map(Step::Call),
        text::Step::Repeat(times, body) => {
            Ok(Step::Repeat(*times, read_steps(program, methods, body)?))
        }
    };
    steps.iter().map(read).collect()
}

impl Scope<'_> {
    /// Also checks that `value` is one of `ty`.
    pub(super) fn write(self, ty: &Type, value: &Value) -> Result<text::Value, Mismatch> {
        let mismatch = || Mismatch(format!("a value is not of its type: {value:.80?}"));
        Ok(match (self.form(ty).ok_or_else(mismatch)?, value) {
            (Form::Reference(_, target) | Form::Boxed(target), _) => self.write(&target, value)?,
            (Form::Int(int), Value::Int(number))
                if (Int::from(int.min())..=Int::from(int.max())).contains(number) =>
            {
                let negative = *number < Int::ZERO;
                let magnitude = if negative { -number } else { number.clone() };
                text::Value::Int {
                    magnitude: magnitude.try_into().map_err(|_| mismatch())?,
                    negative,
                }
            }
            (Form::Duration, _) => {
                let duration = value.duration().ok_or_else(mismatch)?;
                let parts = [duration.as_secs().into(), duration.subsec_nanos().into()];
                text::Value::Tuple(
                    parts
                        .map(|magnitude| text::Value::Int {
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
            (Form::Bool, &Value::Bool(truth)) => text::Value::Bool(truth),
            (Form::Char, &Value::Char(character)) => text::Value::Char(character),
            (Form::Float(_), &Value::Float(number)) => text::Value::Float(number),
            (Form::Tuple(types), Value::Tuple(fields)) => {
                text::Value::Tuple(pairwise(&types, fields, |ty, field| self.write(ty, field))?)
            }
            (Form::Variants(cases), Value::Variant(position, fields)) => {
                let case = cases.get(*position).ok_or_else(mismatch)?;
                let fields = pairwise(&case.fields, fields, |(name, ty), field| {
                    Ok((name.clone(), self.write(ty, field)?))
                })?;
                text::Value::Record(case.path.clone(), fields)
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
                text::Value::Sequence(runs.collect::<Result<_, _>>()?)
            }
            (Form::Text, Value::Sequence(runs)) => {
                let runs = Run::tidy(runs)
                    .into_iter()
                    .map(|run| Some((run.text()?, run.times)));
                text::Value::Text(runs.collect::<Option<_>>().ok_or_else(mismatch)?)
            }
            _ => return Err(mismatch()),
        })
    }

    fn read(self, ty: &Type, value: &text::Value) -> Result<Value, Mismatch> {
        let mismatch = || Mismatch(format!("`{:.60}` is not of its type", value.to_string()));
        let read = match (self.form(ty).ok_or_else(mismatch)?, value) {
            (Form::Reference(_, target) | Form::Boxed(target), _) => {
                return self.read(&target, value);
            }
            (Form::Duration, _) => {
                let duration: Duration = text::Build::build(value).map_err(|_| mismatch())?;
                Value::Variant(0, vec![Value::Int(duration.as_nanos().into())])
            }
            (Form::NonZero(int), _) => Value::Variant(0, vec![self.read(&Type::Int(int), value)?]),
            (Form::Float(_), _) => Value::Float(text::Build::build(value).map_err(|_| mismatch())?),
            (
                _,
                &text::Value::Int {
                    magnitude,
                    negative,
                },
            ) => Value::Int(Int::from(magnitude) * if negative { -1 } else { 1 }),
            (_, &text::Value::Bool(truth)) => Value::Bool(truth),
            (_, &text::Value::Char(character)) => Value::Char(character),
            (Form::Tuple(types), text::Value::Tuple(fields)) => {
                Value::Tuple(pairwise(&types, fields, |ty, field| self.read(ty, field))?)
            }
            (Form::Variants(cases), text::Value::Record(..)) => {
                let position = cases
                    .iter()
                    .position(|case| case.path.rsplit("::").next() == Some(value.variant()));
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
            (Form::Sequence(element, _), text::Value::Sequence(runs)) => {
                let period = |period: &[text::Value]| {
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
            (Form::Text, text::Value::Text(runs)) => {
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

    /// Values that have each variant within `ty` among them, for [`text::builder_code`].
    pub fn samples(self, ty: &Type) -> Vec<text::Value> {
        // Rows in which each sample of each field stands at least once.
        let rows = |types: Vec<&Type>| -> Vec<Vec<text::Value>> {
            let columns: Vec<_> = types.into_iter().map(|ty| self.samples(ty)).collect();
            let row = |at: usize| {
                columns
                    .iter()
                    .map(|column| column[at % column.len()].clone())
                    .collect()
            };
            (0..columns.iter().map(Vec::len).max().unwrap_or(1))
                .map(row)
                .collect()
        };
        match self.form(ty) {
            Some(Form::Reference(_, target) | Form::Boxed(target)) => self.samples(&target),
            Some(Form::Sequence(element, _)) => {
                vec![text::Value::Sequence(vec![(self.samples(&element), 1)])]
            }
            Some(Form::Tuple(types)) => rows(types.iter().collect())
                .into_iter()
                .map(text::Value::Tuple)
                .collect(),
            Some(Form::Variants(cases)) => {
                let mut samples = Vec::new();
                for case in &cases {
                    let names = || case.fields.iter().map(|field| field.0.clone());
                    let rows = rows(case.fields.iter().map(|field| &field.1).collect());
                    samples.extend(rows.into_iter().map(|row| {
                        text::Value::Record(case.path.clone(), names().zip(row).collect())
                    }));
                }
                samples
            }
            // The code for all plain values is the same.
            _ => vec![text::Value::Bool(false)],
        }
    }
}
