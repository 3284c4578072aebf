//! The prover: Z3's Spacer and an analysis that finds invariants, on a problem cut down for them.

mod linear;
mod locations;
mod modes;
mod reduction;
mod redundant;
mod retrace;
mod schedule;
mod slice;
#[cfg(test)]
mod tests;

use self::reduction::Reduction;
use self::retrace::retrace;
use crate::control::{Control, Stopped};
use crate::horn::HornProblem;
use crate::options::Options;
use crate::smt::{self, Claim, Tuning};
use crate::transformers::simplify_horn;
use crate::witness::Witness;

/// Searches a simplified problem without arrays for a witness.
pub(super) fn search(
    problem: &HornProblem,
    options: &Options,
    control: &Control,
) -> Result<Option<Witness>, Stopped> {
    let seed = options.seed as u32;
    let with_modes = |problem: &HornProblem, effort: u32| {
        let split = control.time("modes", || {
            modes::split_modes(&problem.to_linear()?, effort, control)
        });
        let Some(split) = split else { return Ok(None) };
        on_reduced(&split, control, |problem| {
            schedule::run(problem, seed, None, control)
        })
    };
    on_reductions(problem, control, |problem| {
        schedule::run(problem, seed, Some(&with_modes), control)
    })
}

/// The same with one pass of the turns, and without the long last one.
pub(super) fn one_pass(
    problem: &HornProblem,
    options: &Options,
    control: &Control,
) -> Result<Option<Witness>, Stopped> {
    on_reductions(problem, control, |problem| {
        schedule::run(problem, options.seed as u32, None, control)
    })
}

/// Spacer alone, on a simplified problem that may have arrays.
pub(super) fn plain(
    problem: &HornProblem,
    options: &Options,
    control: &Control,
) -> Result<Option<Witness>, Stopped> {
    let tuning = Tuning {
        seed: options.seed as u32,
        ..Tuning::default()
    };
    on_slice(problem, control, |slice| {
        Ok(match smt::run_spacer(slice, tuning, control)? {
            Claim::Safe(model) => Some(Witness::Model(model)),
            Claim::Reaches(states) => retrace(slice, &states, control)?.map(Witness::Refutation),
            Claim::Unfinished(_) | Claim::Failed => None,
        })
    })
}

/// Splits program counters and drops needless parameters, and takes turns on what is left.
fn on_reductions(
    problem: &HornProblem,
    control: &Control,
    take_turns: impl Fn(&HornProblem) -> Result<Option<Witness>, Stopped> + Copy,
) -> Result<Option<Witness>, Stopped> {
    let without_redundancy = |problem: &HornProblem| match control
        .time("dropping redundant parameters", || {
            redundant::drop_redundant(problem, control)
        })? {
        Some(reduction) => on_reduced(&reduction, control, take_turns),
        None => take_turns(problem),
    };
    let witness = match locations::split_locations(problem) {
        Some(split) => on_reduced(&split, control, without_redundancy)?,
        None => on_slice(problem, control, without_redundancy)?,
    };
    control.proceed()?;
    Ok(witness)
}

/// Simplifies the reduced problem, solves it, and translates the witness back.
///
/// After a split, most predicates can be chained away. Slicing makes that cheap, and then finds more
/// to drop.
fn on_reduced(
    reduction: &Reduction,
    control: &Control,
    solve: impl FnOnce(&HornProblem) -> Result<Option<Witness>, Stopped>,
) -> Result<Option<Witness>, Stopped> {
    let witness = on_slice(&reduction.reduced, control, |slice| {
        on_simplified(slice, control, |simplified| {
            on_slice(simplified, control, solve)
        })
    })?;
    Ok(witness.and_then(|witness| reduction.restore(witness)))
}

/// Solves the problem without the parameters that do not matter, and translates the witness back.
pub(super) fn on_slice(
    problem: &HornProblem,
    control: &Control,
    solve: impl FnOnce(&HornProblem) -> Result<Option<Witness>, Stopped>,
) -> Result<Option<Witness>, Stopped> {
    let slice = control.time("slicing", || slice::slice(problem, control))?;
    Ok(solve(&slice.reduced)?.and_then(|witness| slice.restore(witness)))
}

/// Solves the simplified problem, and translates the witness back.
pub(super) fn on_simplified(
    problem: &HornProblem,
    control: &Control,
    solve: impl FnOnce(&HornProblem) -> Result<Option<Witness>, Stopped>,
) -> Result<Option<Witness>, Stopped> {
    let (simplified, back) = control.time("simplification", || simplify_horn(problem, control))?;
    Ok(solve(&simplified)?.and_then(|witness| back.witness(witness, control)))
}
