//! Drops the parameters that no constraint depends on.

use std::collections::BTreeMap;

use super::reduction::Reduction;
use crate::control::{Control, Stopped};
use crate::horn::HornProblem;
use crate::liveness::live_positions;
use crate::problem::{Atom, Predicate};

/// The body of each clause must have distinct variables as its arguments.
pub(super) fn slice(problem: &HornProblem, control: &Control) -> Result<Reduction, Stopped> {
    let live = live_positions(problem, control)?;
    let mut reduction = Reduction::new(problem.clone());
    let narrowed = live.into_iter().map(|(old, kept)| {
        (
            old,
            reduction.predicate(old, Vec::new(), kept.into_iter().collect()),
        )
    });
    let narrowed: BTreeMap<Predicate, Predicate> = narrowed.collect();
    for (id, clause) in problem.clauses() {
        let new = |atom: &Atom| narrowed[&atom.predicate];
        let from = Vec::from_iter(clause.body.iter().map(new));
        reduction.add(id, clause, &from, clause.head.as_ref().map(new));
    }
    Ok(reduction)
}
