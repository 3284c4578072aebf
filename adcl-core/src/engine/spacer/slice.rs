//! Drops the parameters that no constraint depends on.

use std::collections::BTreeMap;

use super::reduction::Reduction;
use crate::control::{Control, Stopped};
use crate::liveness::live_positions;
use crate::problem::{Atom, Predicate, Problem};

/// The body of each clause must have distinct variables as its arguments.
pub(super) fn slice<'a>(problem: &'a Problem, control: &Control) -> Result<Reduction<'a>, Stopped> {
    let live = live_positions(problem, control)?;
    let mut reduction = Reduction::new(problem);
    let narrowed = live.into_iter().map(|(old, kept)| {
        (
            old,
            reduction.predicate(old, Vec::new(), kept.into_iter().collect()),
        )
    });
    let narrowed: BTreeMap<Predicate, Predicate> = narrowed.collect();
    for (id, clause) in problem.clauses() {
        let new = |atom: &Option<Atom>| atom.as_ref().map(|atom| narrowed[&atom.predicate]);
        reduction.add(id, clause, new(&clause.body), new(&clause.head));
    }
    Ok(reduction)
}
