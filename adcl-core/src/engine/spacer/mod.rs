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
    let take_turns = |problem: &Problem| {
        on_slice(problem, control, |slice| {
            schedule::run(slice, seed, control)
        })
    };
    let witness = match locations::split_locations(problem) {
        // Most locations can be chained away. Slicing makes that cheap, and then finds more to drop.
        Some(split) => on_slice(&split.reduced, control, |slice| {
            on_simplified(slice, control, take_turns)
        })?
        .and_then(|witness| split.restore(witness)),
        None => take_turns(problem)?,
    };
    control.proceed()?;
    Ok(witness)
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
