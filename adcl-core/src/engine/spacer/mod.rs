//! The prover: Z3's Spacer and an analysis that finds invariants, on a problem cut down for them.

mod linear;
mod locations;
mod reduction;
mod retrace;
mod schedule;
mod slice;
#[cfg(test)]
mod tests;

use crate::control::{Control, Stopped};
use crate::options::Options;
use crate::outcome::{Answer, StopReason};
use crate::problem::Problem;
use crate::proofs::complete_model;
use crate::transformers::simplify;

/// Searches a simplified problem for a model or a refutation. Neither has been checked.
pub(crate) fn search(
    problem: &Problem,
    options: &Options,
    control: &Control,
) -> Result<Answer, Stopped> {
    let seed = options.seed as u32;
    let answer = match locations::split_locations(problem) {
        Some(split) => on_slice(&split.reduced, control, |sliced| {
            on_simplified(sliced, seed, control)
        })?
        .and_then(|answer| split.restore(answer)),
        None => on_slice(problem, control, |sliced| {
            schedule::run(sliced, seed, control)
        })?,
    };
    control.proceed()?;
    Ok(answer.unwrap_or(Answer::Unknown(StopReason::Incomplete)))
}

type Attempt = Result<Option<Answer>, Stopped>;

fn on_slice(
    problem: &Problem,
    control: &Control,
    solve: impl FnOnce(&Problem) -> Attempt,
) -> Attempt {
    let slice = control.time("slicing", || slice::slice(problem, control))?;
    Ok(solve(&slice.reduced)?.and_then(|answer| slice.restore(answer)))
}

fn on_simplified(problem: &Problem, seed: u32, control: &Control) -> Attempt {
    let (simplified, back) = control.time("simplification", || simplify(problem, control))?;
    Ok(
        match on_slice(&simplified, control, |sliced| {
            schedule::run(sliced, seed, control)
        })? {
            Some(Answer::Sat(partial)) => control
                .time("completing the model", || {
                    complete_model(problem, back.model(partial), control)
                })
                .map(Answer::Sat),
            Some(Answer::Unsat(refutation)) => {
                Some(Answer::Unsat(back.refutation(problem, &refutation)))
            }
            _ => None,
        },
    )
}
