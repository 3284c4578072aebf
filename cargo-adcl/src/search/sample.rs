//! From a symbolic input to one of its values.

use adcl_core::{Int, Term};
use adcl_source::Program;

use super::painting::{Cells, Paintings};
use super::text;
use crate::encode::{self, Contents, IntKind, Integer, RecordKind, Sequence};
use crate::input::{Run, Value};

/// The most elements of a sequence that is replayed.
const LONGEST: u64 = 1 << 28;

/// The input is too large to build.
pub struct TooLong;

/// Gives each leaf its value.
pub trait Leaves {
    fn integer(&mut self, integer: &Integer) -> Int;

    fn length(&mut self, length: &Integer) -> Int {
        self.integer(length)
    }

    fn truth(&mut self, formula: &Term) -> bool;
}

pub struct Sampler<'a> {
    pub program: &'a Program,
    /// The elements that a run has read.
    pub paintings: &'a Paintings,
    pub leaves: &'a mut dyn Leaves,
}

impl Sampler<'_> {
    pub fn all(&mut self, values: &[encode::Value]) -> Result<Vec<Value>, TooLong> {
        values.iter().map(|value| self.value(value)).collect()
    }

    pub fn value(&mut self, value: &encode::Value) -> Result<Value, TooLong> {
        Ok(match value {
            encode::Value::Int(integer) if integer.kind == IntKind::Char => {
                let code = u32::try_from(self.leaves.integer(integer)).ok();
                Value::Char(code.and_then(char::from_u32).unwrap_or_default())
            }
            encode::Value::Int(integer) => Value::Int(self.leaves.integer(integer)),
            encode::Value::Bool(formula) => Value::Bool(self.leaves.truth(formula)),
            encode::Value::Shared(target) => self.value(target)?,
            encode::Value::Record(record) => match &record.kind {
                RecordKind::Struct(of)
                    if self.program[of.adt]
                        .derives
                        .iter()
                        .any(|name| name == "Pointer") =>
                {
                    self.value(&record.fields[0])?
                }
                RecordKind::Struct(_) => Value::Variant(0, self.all(&record.fields)?),
                _ => Value::Tuple(self.all(&record.fields)?),
            },
            encode::Value::Enum(value) => {
                let variant = usize::try_from(self.leaves.integer(&value.tag)).unwrap_or(0);
                Value::Variant(
                    variant,
                    self.all(value.fields(variant).unwrap_or_default())?,
                )
            }
            encode::Value::Sequence(sequence) => Value::Sequence(self.runs(sequence)?),
            encode::Value::Opaque(_) if value.is_float() => Value::Float(0.0),
            // The elements are too deeply nested, or point to a place.
            encode::Value::Opaque(_) | encode::Value::Mutable(_) => return Err(TooLong),
        })
    }

    fn runs(&mut self, sequence: &Sequence) -> Result<Vec<Run>, TooLong> {
        let len = u64::try_from(self.leaves.length(&sequence.len))
            .ok()
            .filter(|&len| len <= LONGEST)
            .ok_or(TooLong)?;
        let (stretches, shape) = match &*sequence.contents {
            _ if len == 0 => return Ok(Vec::new()),
            Contents::Unknown { id, shape, .. } => (self.paintings.stretches(*id, len), shape),
            Contents::Uniform(element) => (
                vec![Cells {
                    period: vec![Some(self.value(element)?)],
                    times: len,
                }],
                element,
            ),
            Contents::Cells(cells) => {
                return Ok(tidy(self.all(cells)?.into_iter().map(|cell| Run {
                    period: vec![cell],
                    times: 1,
                })));
            }
            Contents::Patch { .. } | Contents::Choice(..) => return Err(TooLong),
        };
        if sequence.kind.is_text() {
            return Ok(tidy(text::decode(&stretches)));
        }
        let filler = self.value(shape)?;
        let filled = |cell: Option<Value>| cell.unwrap_or_else(|| filler.clone());
        Ok(tidy(stretches.into_iter().map(|cells| Run {
            period: cells.period.into_iter().map(filled).collect(),
            times: cells.times,
        })))
    }
}

/// The same elements in few runs.
fn tidy(runs: impl IntoIterator<Item = Run>) -> Vec<Run> {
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
        if run.period.len() == 1 && run.times <= 4 {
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
    fn equal_neighbours_merge_and_short_runs_are_written_out() {
        let runs = [
            run(&[1], 2),
            run(&[2, 7], 1),
            run(&[7, 7], 50),
            run(&[7], 1),
            run(&[1, 0, 1, 0], 9),
        ];
        assert_eq!(
            tidy(runs),
            [run(&[1, 1, 2], 1), run(&[7], 102), run(&[1, 0], 18)]
        );
    }
}
