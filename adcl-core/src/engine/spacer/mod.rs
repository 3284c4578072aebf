//! The prover: Z3's Spacer, helped by invariants that are cheap to find.

mod retrace;

use crate::control::{Control, Stopped};
use crate::options::Options;
use crate::outcome::{Answer, StopReason};
use crate::problem::Problem;
use crate::smt::{self, Claim, Tuning};

/// Searches for a model or a refutation. Neither has been checked.
pub(crate) fn search(
    problem: &Problem,
    options: &Options,
    control: &Control,
) -> Result<Answer, Stopped> {
    let tuning = Tuning {
        seed: options.seed as u32,
        ..Tuning::default()
    };
    let answer = match smt::run_spacer(problem, tuning, control)? {
        Claim::Safe(model) => Some(Answer::Sat(model)),
        Claim::Reaches(states) => retrace::retrace(problem, &states, control)?.map(Answer::Unsat),
        Claim::Unfinished(_) | Claim::Failed => None,
    };
    Ok(answer.unwrap_or(Answer::Unknown(StopReason::Incomplete)))
}
