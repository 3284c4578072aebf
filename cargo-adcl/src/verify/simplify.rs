//! Looks for an input that is easier to read than the first one found, and fails alike.

use std::time::Duration;

use adcl_ir::{Precision, SiteKind};
use adcl_items::{Input, Run, Step, Value};
use adcl_run::Observation;

use super::attempt::{Attempt, Verification};
use crate::verdict::Failure;

/// A sequence of up to this many elements is easy to read, whatever they are.
const SHORT: u64 = 24;
/// The least time that the search for a simpler input gets.
const MIN_TIME: Duration = Duration::from_millis(300);

pub fn failure(verification: &mut Verification, failure: &mut Box<Failure>) -> anyhow::Result<()> {
    let (engine, time) = (verification.engine, (verification.spent * 2).max(MIN_TIME));
    for precision in simplifications(&failure.input) {
        if let Ok(encoding) = verification.encode(precision, time.min(verification.remaining()))
            && let Attempt::Failed(simpler) =
                verification.attempt(&encoding, &|site| site.kind == SiteKind::Panic, time)?
            && (precision == Precision::Ascii || simpler.iterations <= &failure.iterations * 2)
        {
            *failure = simpler;
            break;
        }
        verification.engine = engine;
    }
    for simpler in [with_letters, with_even_end] {
        prefer(verification, simpler(&failure.input), failure)?;
    }
    Ok(())
}

/// Takes another input for the failure, if it panics in the same place.
fn prefer(
    verification: &mut Verification,
    input: Input,
    failure: &mut Failure,
) -> anyhow::Result<()> {
    let known = &failure.panic;
    if let Some(Observation::Panicked(panic)) = verification.run(&input, MIN_TIME)?
        && (&panic.file, panic.line, panic.column) == (&known.file, known.line, known.column)
    {
        let Failure {
            location,
            iterations,
            path,
            calls,
            ..
        } = failure.clone();
        *failure = Failure {
            location,
            iterations,
            path,
            calls,
            ..*verification.failure(input, panic)?
        };
    }
    Ok(())
}

/// The precisions that admit only inputs that are simpler than this one.
fn simplifications(input: &Input) -> Vec<Precision> {
    let mut sequences = Vec::new();
    match input {
        Input::Arguments(values) => collect(values, &mut sequences),
        Input::Calls(first, steps) => {
            collect(&first.arguments, &mut sequences);
            collect_in_steps(steps, &mut sequences);
        }
    }
    let is_mixed = |runs: &&[Run]| {
        let len: u64 = runs
            .iter()
            .map(|run| run.period.len() as u64 * run.times)
            .sum();
        len > SHORT && runs.iter().map(|run| run.period.len()).sum::<usize>() > 1
    };
    let mut elements = sequences
        .iter()
        .copied()
        .flatten()
        .flat_map(|run| &run.period);
    let is_gap_ascii =
        elements.any(|element| matches!(element, Value::Char(character) if !character.is_ascii()));
    let wanted = [
        (sequences.iter().any(is_mixed), Precision::Uniform),
        (is_gap_ascii, Precision::Ascii),
    ];
    wanted
        .into_iter()
        .filter_map(|(is_wanted, precision)| is_wanted.then_some(precision))
        .collect()
}

fn collect<'a>(values: &'a [Value], sequences: &mut Vec<&'a [Run]>) {
    for value in values {
        match value {
            Value::Tuple(fields) | Value::Variant(_, fields) => collect(fields, sequences),
            Value::Sequence(runs) => {
                sequences.push(runs);
                runs.iter().for_each(|run| collect(&run.period, sequences));
            }
            _ => {}
        }
    }
}

fn collect_in_steps<'a>(steps: &'a [Step], sequences: &mut Vec<&'a [Run]>) {
    for step in steps {
        match step {
            Step::Call(call) => collect(&call.arguments, sequences),
            Step::Repeat(_, steps) => collect_in_steps(steps, sequences),
        }
    }
}

/// The arguments with `a` for each NUL that shrinking has left in a text.
fn with_letters(input: &Input) -> Input {
    fn replace(value: &mut Value) {
        match value {
            Value::Tuple(fields) | Value::Variant(_, fields) => fields.iter_mut().for_each(replace),
            Value::Sequence(runs) => {
                for element in runs.iter_mut().flat_map(|run| &mut run.period) {
                    match element {
                        Value::Char(character @ '\0') => *character = 'a',
                        other => replace(other),
                    }
                }
            }
            _ => {}
        }
    }
    let mut input = input.clone();
    if let Input::Arguments(values) = &mut input {
        values.iter_mut().for_each(replace);
    }
    input
}

/// The arguments where a long run of one element goes on over the last element of its sequence.
fn with_even_end(input: &Input) -> Input {
    let mut input = input.clone();
    if let Input::Arguments(values) = &mut input {
        for value in values {
            if let Value::Sequence(runs) = value
                && let [.., long, last] = runs.as_mut_slice()
                && (long.period.len(), last.period.len(), last.times) == (1, 1, 1)
            {
                long.times += 1;
                runs.pop();
            }
        }
    }
    input
}
