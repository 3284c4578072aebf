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
use crate::control::{Control, Stopped};
use crate::options::Options;
use crate::problem::Problem;
use crate::transformers::simplify;
use crate::witness::Witness;

/// Searches a simplified problem for a witness.
pub(super) fn search(
    problem: &Problem,
    options: &Options,
    control: &Control,
) -> Result<Option<Witness>, Stopped> {
    let seed = options.seed as u32;
    let with_modes = |problem: &Problem, effort: u32| {
        let split = control.time("modes", || modes::split_modes(problem, effort, control));
        let Some(split) = split else { return Ok(None) };
        on_reduced(&split, control, |problem| {
            schedule::run(problem, seed, None, control)
        })
    };
    let take_turns = |problem: &Problem| schedule::run(problem, seed, Some(&with_modes), control);
    let without_redundancy = |problem: &Problem| match control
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
    solve: impl FnOnce(&Problem) -> Result<Option<Witness>, Stopped>,
) -> Result<Option<Witness>, Stopped> {
    let witness = on_slice(&reduction.reduced, control, |slice| {
        on_simplified(slice, control, |simplified| {
            on_slice(simplified, control, solve)
        })
    })?;
    Ok(witness.and_then(|witness| reduction.restore(witness)))
}

/// Solves the problem without the parameters that do not matter, and translates the witness back.
fn on_slice(
    problem: &Problem,
    control: &Control,
    solve: impl FnOnce(&Problem) -> Result<Option<Witness>, Stopped>,
) -> Result<Option<Witness>, Stopped> {
    let slice = control.time("slicing", || slice::slice(problem, control))?;
    Ok(solve(&slice.reduced)?.and_then(|witness| slice.restore(witness)))
}

/// Solves the simplified problem, and translates the witness back.
fn on_simplified(
    problem: &Problem,
    control: &Control,
    solve: impl FnOnce(&Problem) -> Result<Option<Witness>, Stopped>,
) -> Result<Option<Witness>, Stopped> {
    let (simplified, back) = control.time("simplification", || simplify(problem, control))?;
    Ok(solve(&simplified)?.and_then(|witness| match witness {
        Witness::Model(partial) => back.model(problem, partial, control).map(Witness::Model),
        Witness::Refutation(refutation) => {
            Some(Witness::Refutation(back.refutation(problem, &refutation)))
        }
    }))
}
