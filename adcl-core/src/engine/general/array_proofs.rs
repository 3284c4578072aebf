//! Finds models that speak of all elements of arrays.
//!
//! No predicate is chained away while it has arrays, since its definition could not be filled in
//! between definitions with quantifiers. After the abstraction to cells that is possible again.

use super::cells::Abstraction;
use crate::control::{Control, Stopped};
use crate::engine::spacer::{self, on_simplified, on_slice};
use crate::horn::HornProblem;
use crate::options::Options;
use crate::smt::{self, Claim, Tuning};
use crate::transformers::simplify_each_clause;
use crate::witness::{Model, Witness};

#[derive(Clone, Copy, Debug)]
enum Turn {
    /// Spacer generalises its lemmas to all positions, with this effort.
    QuantifiedSpacer(Option<u32>),
    /// One pass of the prover follows this many cells. One suffices to compare arrays at the same
    /// index. It takes two to compare elements at different ones.
    Cells(usize),
}

const PLAN: [Turn; 4] = [
    Turn::QuantifiedSpacer(Some(2_000_000)),
    Turn::Cells(1),
    Turn::Cells(2),
    Turn::QuantifiedSpacer(None),
];

/// What `confirm` makes of the first model that it accepts.
pub(super) fn search<T>(
    original: &HornProblem,
    options: &Options,
    control: &Control,
    confirm: impl Fn(Model) -> Option<T>,
) -> Result<Option<T>, Stopped> {
    let (problem, settled) = simplify_each_clause(original, control)?;
    for turn in PLAN {
        let witness = on_slice(&problem, control, |slice| {
            let model = match turn {
                Turn::QuantifiedSpacer(effort) => with_quantifiers(slice, effort, options, control),
                Turn::Cells(count) => by_cells(slice, count, options, control),
            };
            Ok(model?.map(Witness::Model))
        })?;
        if let Some(Witness::Model(mut model)) = witness {
            model.definitions.extend(settled.definitions.clone());
            if let Some(answer) = confirm(model) {
                tracing::debug!(target: "adcl::trace", "answered by {turn:?}");
                return Ok(Some(answer));
            }
        }
    }
    Ok(None)
}

fn with_quantifiers(
    problem: &HornProblem,
    effort: Option<u32>,
    options: &Options,
    control: &Control,
) -> Result<Option<Model>, Stopped> {
    let tuning = Tuning {
        quantified: true,
        seed: options.seed as u32,
        effort,
        ..Tuning::default()
    };
    Ok(match smt::run_spacer(problem, tuning, control)? {
        Claim::Safe(model) => Some(model),
        _ => None,
    })
}

fn by_cells(
    problem: &HornProblem,
    count: usize,
    options: &Options,
    control: &Control,
) -> Result<Option<Model>, Stopped> {
    let abstraction = Abstraction::new(problem, count);
    // The abstraction derives more than the clauses do, so its refutations prove nothing.
    let prove = |problem: &HornProblem| {
        let witness = spacer::one_pass(problem, options, control)?;
        Ok(witness.filter(|witness| matches!(witness, Witness::Model(_))))
    };
    Ok(match on_simplified(&abstraction.problem, control, prove)? {
        Some(Witness::Model(model)) => Some(abstraction.model(&model)),
        _ => None,
    })
}
