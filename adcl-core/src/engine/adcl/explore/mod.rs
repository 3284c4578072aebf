//! A second derivation, in which each resolvent is an explicit fact.
//!
//! A state machine with thousands of branches has no loop worth accelerating, and Z3 needs long for
//! each step. But its states are few, and mostly constants. So here Step finds the active implicants
//! by propagation, and Covered applies to each trace that ends in a fact which is known already.
//! Restarts keep the facts and the blocked clauses, so that no state is searched twice.

mod derivation;
mod facts;
mod prepared;
#[cfg(test)]
mod tests;

use derivation::{Derivation, End};

use crate::control::Stopped;
use crate::engine::{Proposal, Task};
use crate::smt::effort_spent;
use crate::term::Term;
use crate::transformers::simplify_each_clause;
use crate::transition::Rules;
use crate::witness::Model;

/// For each unit of Z3's effort in the first derivation, this one gets a unit of work for so many
/// nodes of the problem, within these limits. The upper one gives both about the same time.
const NODES_PER_SHARE: u64 = 64;
const MIN_SHARE: u64 = 2;
const MAX_SHARE: u64 = 40;

/// What a step of the first derivation costs apart from Z3, in the units of its effort.
const EFFORT_PER_STEP: u64 = 500;

/// It waits until it has this much work to do, which takes about 10 ms.
const MIN_TURN: u64 = 400_000;

/// A model with more nodes would take too long to check.
const MAX_MODEL_SIZE: usize = 400_000;

/// The predicates that were chained away may take so many times the work of the others.
const COMPLETION_FACTOR: u64 = 8;

pub(super) struct Exploration<'a> {
    task: &'a Task,
    progress: Progress<'a>,
    share: u64,
    /// The first derivation's effort at the last turn, and the work that has been granted up to it.
    effort_before: u64,
    granted: u64,
}

enum Progress<'a> {
    /// An easy problem is solved before the first turn, and does not pay for a derivation.
    NotStarted,
    Running(Box<Derivation<'a>>),
    /// The derivation has ended, or the options leave it out.
    Over,
}

impl<'a> Exploration<'a> {
    pub fn new(task: &'a Task) -> Self {
        let nodes = task.node_count as u64;
        Exploration {
            task,
            progress: if task.options.no_explicit_facts {
                Progress::Over
            } else {
                Progress::NotStarted
            },
            share: (nodes / NODES_PER_SHARE).clamp(MIN_SHARE, MAX_SHARE),
            effort_before: effort_spent(),
            granted: 0,
        }
    }

    /// Takes a turn if one is due, now that the first derivation has made so many steps. Each attempt
    /// that has come to nothing makes the turns rarer.
    pub fn catch_up(&mut self, steps: u64) -> Result<Option<Proposal>, Stopped> {
        let Task {
            rules,
            options,
            control,
            ..
        } = self.task;
        let attempts = match &self.progress {
            Progress::NotStarted => 1,
            Progress::Running(derivation) => derivation.attempts,
            Progress::Over => return Ok(None),
        };
        let effort = effort_spent() + EFFORT_PER_STEP * steps;
        let due = effort.saturating_sub(self.effort_before) * self.share / u64::from(attempts);
        if due < MIN_TURN {
            return Ok(None);
        }
        (self.effort_before, self.granted) = (effort, self.granted + due);
        let mut derivation = match std::mem::replace(&mut self.progress, Progress::Over) {
            Progress::Running(derivation) => derivation,
            _ => Box::new(Derivation::new(rules, options.seed, control)?),
        };
        let end = control.time("exploration", || derivation.run(self.granted))?;
        Ok(match end {
            None => {
                self.progress = Progress::Running(derivation);
                None
            }
            Some(End::Refuted(trace)) => {
                log!("refute with explicit facts");
                Some(Proposal::Trace(trace))
            }
            Some(End::Proved) => {
                log!("prove with explicit facts");
                control
                    .time("exploration", || self.model(&derivation))?
                    .map(Proposal::Model)
            }
        })
    }

    /// The facts of all predicates, if they are few enough. Those that were chained away are explored
    /// too, since projection and interpolation cannot fill them in among thousands of cases.
    fn model(&self, proof: &Derivation) -> Result<Option<Model>, Stopped> {
        let Task {
            original,
            options,
            control,
            ..
        } = self.task;
        let (problem, settled) = simplify_each_clause(&original.into(), control)?;
        let Some(problem) = problem.to_linear() else {
            return Ok(None);
        };
        let rules = Rules::new(problem);
        let mut whole = Derivation::new(&rules, options.seed, control)?;
        let model = match whole.run(COMPLETION_FACTOR * proof.work().max(MIN_TURN))? {
            Some(End::Proved) => {
                let mut model = whole.model();
                model.definitions.extend(settled.definitions);
                model
            }
            _ => proof.model(),
        };
        let size = Term::subterms(model.definitions.values()).len();

        Ok((size <= MAX_MODEL_SIZE).then_some(model))
    }
}
