//! Accelerated bounded model checking (Frohn and Giesl, "Integrating Loop Acceleration into Bounded
//! Model Checking", FM 2024).
//!
//! It unrolls all rules at once, one layer at a time. When a run through the layers ends in a loop,
//! the loop's learned clause becomes a further choice in the next layer.
//!
//! Two special searches for machine words come first: `bit_precise` and `wrapping`.

mod bit_precise;
mod unrolling;
mod wrapping;

use std::sync::Arc;
use std::sync::atomic::Ordering;

pub(super) use bit_precise::word_queries;
use unrolling::{Unrolling, Use};

use super::saturate::saturate;
use super::{Proposal, Task};
use crate::control::Stopped;
use crate::learning::{Edge, Learner};
use crate::smt::Check;

/// How many regions the invariant of an exhausted unrolling may have.
const SATURATION_BUDGET: usize = 1024;

/// Looking for loops costs a check for each layer. After this many layers without one, it is done
/// in ever fewer.
const PATIENCE: usize = 8;

pub(super) fn search(task: &Task) -> Result<Proposal, Stopped> {
    if let Some(trace) = bit_precise::refute(task)? {
        return Ok(Proposal::Trace(trace));
    }
    if let Some(refutation) = wrapping::refute(task)? {
        return Ok(Proposal::Refutation(refutation));
    }
    let mut unrolling = Unrolling::new(task);
    let mut learner = Learner::new(&task.clause_db, &task.control);
    let mut shortcuts = Vec::new();
    let mut is_complete = true;
    let mut fruitless = 0_usize;
    loop {
        match unrolling.check_queries()? {
            Check::Sat => {
                return Ok(unrolling
                    .ground_trace()
                    .map_or(Proposal::Nothing, Proposal::Trace));
            }
            Check::Unsat => {}
            Check::Unknown => is_complete = false,
        }
        if is_complete {
            // What is forbidden below always has a twin that is no longer, so the bound holds.
            task.shortest
                .fetch_max(unrolling.depth() as u64, Ordering::Relaxed);
        }
        if unrolling.has_huge_state() {
            return Ok(Proposal::Nothing);
        }
        tracing::debug!(target: "adcl::trace", "unroll to depth {}", unrolling.depth() + 1);
        task.control.count("abmc layers", 1);
        unrolling.extend(&std::mem::take(&mut shortcuts));

        fruitless += 1;
        if fruitless > PATIENCE && !fruitless.is_multiple_of(fruitless / PATIENCE + 1) {
            continue;
        }
        match unrolling.check_runs()? {
            Check::Sat => shortcuts = learn_from_run(&mut unrolling, &mut learner)?,
            Check::Unsat => {
                return Ok(
                    saturate(task, SATURATION_BUDGET)?.map_or(Proposal::Nothing, Proposal::Model)
                );
            }
            Check::Unknown => {}
        }
        if !shortcuts.is_empty() {
            fruitless = 0;
        }
    }
}

/// The learned clauses for the shortest loop at the end of the current run that has any.
fn learn_from_run(
    unrolling: &mut Unrolling,
    learner: &mut Learner,
) -> Result<Vec<Arc<Edge>>, Stopped> {
    let (edges, states) = unrolling.end_of_run();
    for start in Learner::loops(&edges) {
        let body = &edges[start..];
        learner.learn(body, &states[start])?;
        // One product would slow down every later check.
        let mut learned = learner.known(body);
        learned.retain(|edge| edge.transition.degree() <= 1);
        if learned.is_empty() {
            continue;
        }
        for edge in &learned {
            tracing::debug!(target: "adcl::trace", "accelerate {edge}");
            forbid_plain_loop(unrolling, edge);
        }
        return Ok(learned);
    }
    Ok(Vec::new())
}

/// Where an exact learned clause is on offer, its loop need not be taken, nor right after it.
fn forbid_plain_loop(unrolling: &mut Unrolling, edge: &Arc<Edge>) {
    let exact = edge.as_learned().filter(|learned| learned.exact);
    let Some((learned, precondition)) = exact.zip(edge.plain_precondition()) else {
        return;
    };
    let next = unrolling.depth();
    let plain_from = |first: usize| {
        learned
            .body
            .iter()
            .cloned()
            .zip(first..)
            .map(|(edge, layer)| (layer, Use::Edge(edge)))
    };
    let applicable = (next, Use::State(edge.transition.from, precondition.clone()));
    unrolling.forbid([applicable].into_iter().chain(plain_from(next)).collect());
    unrolling.forbid(
        [(next, Use::Edge(Arc::clone(edge)))]
            .into_iter()
            .chain(plain_from(next + 1))
            .collect(),
    );
}
