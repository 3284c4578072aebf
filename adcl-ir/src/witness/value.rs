//! The values of an input, built from its shapes and from what a run has read of them.

use adcl_core::Int;
use adcl_items::{Run, Value};

use super::elements::{Observation, stretches};
use super::text;
use super::walk::TooLarge;
use crate::logic::{ArrayId, Logic};
use crate::memory::{Field, Meaning, Shape, ShapeKind, Style};

/// The most elements of a sequence that is replayed.
const MAX_LENGTH: u64 = 1 << 28;
/// The most parts of an element that is written out several times.
const MAX_COPIED_PARTS: usize = 64;

/// A value of the shape that agrees with the observations, whose first `depth` indices are its own.
pub fn build(
    logic: &Logic,
    shape: &Shape,
    seen: &[&Observation],
    depth: usize,
) -> Result<Value, TooLarge> {
    let number = |array: ArrayId| {
        observed(seen, array)
            .cloned()
            .unwrap_or_else(|| logic.array(array).some_value())
    };
    let all = |fields: &[Field]| -> Result<Vec<Value>, TooLarge> {
        fields
            .iter()
            .map(|field| build(logic, &field.shape, seen, depth))
            .collect()
    };
    Ok(match &shape.kind {
        ShapeKind::Number(array, meaning) => scalar(number(*array), *meaning, shape.size),
        ShapeKind::Record(style, fields) => match (style, &all(fields)?[..]) {
            (Style::Duration, [Value::Int(seconds), Value::Int(rest)]) => {
                Value::Variant(0, vec![Value::Int(seconds * 1_000_000_000 + rest)])
            }
            (Style::Transparent, [only]) => only.clone(),
            (Style::Tuple, fields) => Value::Tuple(fields.into()),
            (_, fields) => Value::Variant(0, fields.into()),
        },
        ShapeKind::Enum {
            choice, variants, ..
        } => {
            let position = usize::try_from(number(*choice)).unwrap_or(0);
            match variants.get(position) {
                Some((_, fields)) => Value::Variant(position, all(fields)?),
                None => Value::Opaque,
            }
        }
        ShapeKind::Array(element, length) => {
            sequence(logic, element, Some(*length), false, seen, depth)?
        }
        ShapeKind::Sequence(indirection, layout) => {
            let length =
                observed(seen, layout.length.1).map(|length| u64::try_from(length).unwrap_or(0));
            sequence(
                logic,
                &indirection.target,
                length,
                layout.is_text,
                seen,
                depth,
            )?
        }
        ShapeKind::Pointer(indirection, _) => build(logic, &indirection.target, seen, depth)?,
        ShapeKind::Cell(inner) => build(logic, inner, seen, depth)?,
        ShapeKind::Formatter(_) => Value::Tuple(Vec::new()),
        ShapeKind::NonNull | ShapeKind::Opaque => Value::Opaque,
    })
}

fn observed<'o>(seen: &[&'o Observation], array: ArrayId) -> Option<&'o Int> {
    seen.iter()
        .find(|observation| observation.array == array)
        .map(|observation| &observation.value)
}

fn scalar(number: Int, meaning: Meaning, size: u64) -> Value {
    let bits = u64::try_from(&number).unwrap_or(0);
    match meaning {
        Meaning::Unsigned | Meaning::Signed => Value::Int(number),
        Meaning::Bool => Value::Bool(bits == 1),
        Meaning::Char => Value::Char(char::from_u32(bits as u32).unwrap_or_default()),
        Meaning::Float if size == 4 => Value::Float(f32::from_bits(bits as u32).into()),
        Meaning::Float => Value::Float(f64::from_bits(bits)),
    }
}

/// Without a `length`, it ends with the last element that was read.
fn sequence(
    logic: &Logic,
    element: &Shape,
    length: Option<u64>,
    is_text: bool,
    seen: &[&Observation],
    depth: usize,
) -> Result<Value, TooLarge> {
    let of_elements: Vec<&Observation> = seen
        .iter()
        .copied()
        .filter(|observation| element.arrays.contains(&observation.array))
        .collect();
    let length = length.unwrap_or_else(|| {
        of_elements
            .iter()
            .map(|observation| observation.end(depth))
            .max()
            .unwrap_or(0)
    });
    if length > MAX_LENGTH {
        return Err(TooLarge);
    }
    let stretches = match element.is_uniform && length > 0 {
        true => vec![(vec![of_elements], length)],
        false => stretches(&of_elements, depth, length),
    };
    if is_text {
        let byte = |seen: &Vec<&Observation>| u8::try_from(&seen.first()?.value).ok();
        let bytes = stretches
            .iter()
            .map(|(period, times)| (period.iter().map(byte).collect(), *times));
        return Ok(Value::Sequence(compress(text::decode(&Vec::from_iter(
            bytes,
        )))));
    }
    let run = |(period, times): &(Vec<Vec<&Observation>>, u64)| {
        let period = period
            .iter()
            .map(|seen| build(logic, element, seen, depth + 1));
        Ok(Run {
            period: period.collect::<Result<_, _>>()?,
            times: *times,
        })
    };
    Ok(Value::Sequence(compress(
        stretches.iter().map(run).collect::<Result<Vec<_>, _>>()?,
    )))
}

/// The same elements in few runs.
fn compress(runs: impl IntoIterator<Item = Run>) -> Vec<Run> {
    let mut merged: Vec<Run> = Vec::new();
    for run in runs.into_iter().map(shortest_period) {
        let singles = match run.times {
            1 => run
                .period
                .into_iter()
                .map(|value| Run {
                    period: vec![value],
                    times: 1,
                })
                .collect(),
            _ => vec![run],
        };
        for run in singles {
            match merged.last_mut() {
                Some(last) if last.period == run.period => last.times += run.times,
                _ => merged.push(run),
            }
        }
    }
    let mut literal: Vec<Run> = Vec::new();
    for mut run in merged {
        if run.period.len() == 1 && run.times <= 4 && is_small(&run.period[0]) {
            run = Run {
                period: vec![run.period[0].clone(); run.times as usize],
                times: 1,
            };
        }
        match literal.last_mut() {
            Some(last) if last.times == 1 && run.times == 1 => last.period.extend(run.period),
            _ => literal.push(run),
        }
    }
    literal.into_iter().map(shortest_period).collect()
}

/// Whether copies of it may be written out. For any value, nested sequences would grow exponentially.
fn is_small(value: &Value) -> bool {
    let mut pending = vec![value];
    for _ in 0..=MAX_COPIED_PARTS {
        match pending.pop() {
            Some(Value::Tuple(fields) | Value::Variant(_, fields)) => pending.extend(fields),
            Some(Value::Sequence(runs)) => pending.extend(runs.iter().flat_map(|run| &run.period)),
            Some(_) => {}
            None => return true,
        }
    }
    false
}

fn shortest_period(mut run: Run) -> Run {
    let len = run.period.len();
    let repeats =
        |&size: &usize| len.is_multiple_of(size) && run.period[size..] == run.period[..len - size];
    if let Some(size) = (1..=len / 2).find(repeats) {
        run.period.truncate(size);
        run.times *= (len / size) as u64;
    }
    run
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(period: &[i32], times: u64) -> Run {
        Run {
            period: period.iter().map(|&n| Value::Int(n.into())).collect(),
            times,
        }
    }

    #[test]
    fn nested_repetitions_stay_folded() {
        let repeat = |value, _| {
            Value::Sequence(compress([Run {
                period: vec![value],
                times: 4,
            }]))
        };
        let Value::Sequence(runs) = (0..40).fold(Value::Bool(true), repeat) else {
            panic!("it is no sequence");
        };
        assert_eq!((runs.len(), runs[0].period.len(), runs[0].times), (1, 1, 4));
    }

    #[test]
    fn equal_neighbours_merge_and_short_runs_are_written_out() {
        let runs = [
            run(&[1], 2),
            run(&[2, 7], 1),
            run(&[7, 7], 50),
            run(&[7], 1),
            run(&[1, 0, 1, 0], 9),
        ];
        assert_eq!(
            compress(runs),
            [run(&[1, 1, 2], 1), run(&[7], 102), run(&[1, 0], 18)]
        );
    }
}
