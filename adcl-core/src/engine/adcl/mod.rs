//! Acceleration Driven Clause Learning (Frohn and Giesl, arXiv 2303.01827).
//!
//! A state of the calculus is the clauses with those learned so far (the clause database), a trace, and a
//! set of blocked clauses for each prefix of the trace. The strategy is the paper's reasonable one:
//! Covered before Accelerate before Step, and the shortest suffix first.

macro_rules! log {
    ($($message:tt)*) => { tracing::debug!(target: "adcl::trace", $($message)*) };
}

mod dive;
mod explore;
mod restart;
mod trace;

use std::sync::Arc;

use dive::Dive;
use explore::Exploration;
use restart::Schedule;
use trace::Trace;

use super::saturate::saturate;
use super::{Proposal, Task};
use crate::control::Stopped;
use crate::learning::{Edge, EdgeId, Learner};
use crate::problem::{ClauseId, Predicate};
use crate::transition::Rule;
use crate::witness::Model;

/// Applies the rules of the calculus until one of them gives an answer.
pub(super) fn search(task: &Task) -> Result<Proposal, Stopped> {
    let mut adcl = Adcl::init(task);
    let mut exploration = Exploration::new(task);
    loop {
        task.control.proceed()?;
        if adcl.trace.ends_in_query() {
            return Ok(adcl.refute());
        }
        if let Some(proposal) = exploration.catch_up(adcl.steps)? {
            return Ok(proposal);
        }
        let proposal = if adcl.schedule.restart_is_due() {
            adcl.restart()?
        } else if adcl.covered()? || adcl.accelerate()? || adcl.step()? || adcl.backtrack() {
            None
        } else if adcl.schedule.has_cut() {
            // The trace is empty, but only a limit on its length has kept some clauses inactive.
            adcl.deepen();
            None
        } else {
            match adcl.prove()? {
                Some(model) => Some(Proposal::Model(model)),
                None => adcl.widen()?,
            }
        };
        if let Some(proposal) = proposal {
            return Ok(proposal);
        }
    }
}

struct Adcl<'a> {
    task: &'a Task,
    trace: Trace<'a>,
    learner: Learner<'a>,
    schedule: Schedule,
    /// How often Step has been applied, in all descents.
    steps: u64,
    /// Whether Covered and Accelerate have been tried on the trace as it is.
    settled: bool,
    /// What Accelerate has put at the end of the trace, until the next Step.
    just_learned: Option<EdgeId>,
}

impl<'a> Adcl<'a> {
    fn init(task: &'a Task) -> Self {
        log!("init");
        let mut schedule = Schedule::new(task);
        let trace = Trace::new(task, &mut schedule);
        let learner = Learner::new(&task.clause_db, &task.control);
        Adcl {
            task,
            trace,
            learner,
            schedule,
            steps: 0,
            settled: true,
            just_learned: None,
        }
    }

    /// Resolves with an active clause: a query if possible, then a learned clause, then a rule.
    /// Right after a loop the rules come first, since only they can leave it.
    fn step(&mut self) -> Result<bool, Stopped> {
        let mut rules: Vec<&Rule> = self.task.rules.from(self.trace.predicate()).collect();
        rules.sort_by_key(|rule| self.schedule.rank(rule.id));
        let (queries, rules): (Vec<ClauseId>, Vec<ClauseId>) = rules
            .iter()
            .map(|rule| rule.id)
            .partition(|&id| self.task.rules.get(id).to.is_none());

        let after_loop = self
            .trace
            .edges()
            .last()
            .is_some_and(|edge| edge.as_learned().is_some());
        let stepped = self.step_with_any(&queries)?
            || after_loop && self.step_with_any(&rules)?
            || self.step_with_learned()?
            || self.step_with_any(&rules)?;
        if let Some(edge) = self.trace.edges().last().filter(|_| stepped) {
            log!("step {edge}");
            self.task.control.count("adcl steps", 1);
            self.schedule.note_step();
            self.steps += 1;
            self.just_learned = None;
            self.settled = false;
        }
        Ok(stepped)
    }

    fn step_with_any(&mut self, clauses: &[ClauseId]) -> Result<bool, Stopped> {
        for &clause in clauses {
            let rule = self.task.rules.get(clause);
            if self.may_step_to(rule.to) && self.trace.push_implicant(rule)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Outer loops go further than inner ones, so they come first.
    fn step_with_learned(&mut self) -> Result<bool, Stopped> {
        let mut learned = self.task.clause_db.learned_at(self.trace.predicate());
        learned.retain(|edge| self.uses(edge));
        learned.sort_by_key(|edge| edge.nesting());
        for edge in learned.iter().rev() {
            if self.may_step_to(edge.transition.to) && self.trace.push_learned(edge)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn may_step_to(&mut self, predicate: Option<Predicate>) -> bool {
        let shortest = self.trace.len() + 1 + self.task.rules.distance(predicate);
        !self.schedule.cuts_off(shortest)
    }

    /// The trace folds constants by itself, so it has no use for clauses that only fix arguments.
    /// A shallow descent is meant to be quick and thorough, so it takes only exact, linear ones.
    fn uses(&self, edge: &Edge) -> bool {
        edge.as_learned().is_some_and(|learned| {
            let is_plain = || learned.exact && edge.transition.degree() <= 1;
            !learned.pinned && (!self.schedule.is_shallow() || is_plain())
        })
    }

    /// Learns a clause for the shortest recursive suffix that gives a new one, and puts it in the
    /// suffix's place if the trace stays satisfiable.
    fn accelerate(&mut self) -> Result<bool, Stopped> {
        if std::mem::replace(&mut self.settled, true) {
            return Ok(false);
        }
        for start in Learner::loops(self.trace.edges()) {
            if !self.trace.may_repeat_from(start) {
                continue;
            }
            let known = self.learner.worth_varying(&self.trace.edges()[start..]);
            let preconditions: Vec<_> = known
                .iter()
                .filter_map(|edge| edge.plain_precondition())
                .collect();
            self.trace.avoid_before(start, &preconditions)?;
            let mut learned = self.learner.learn(
                &self.trace.edges()[start..],
                &self.trace.values_before(start),
            )?;
            self.schedule.note_learned(learned.len());
            learned.retain(|edge| self.uses(edge));
            for edge in learned.iter().rev() {
                if self.trace.replace_suffix(start, edge)? {
                    log!("accelerate {edge}");
                    self.just_learned = Some(edge.id);
                    self.settled = false;
                    return Ok(true);
                }
                log!("accelerate {edge}, not applicable here");
            }
        }
        Ok(false)
    }

    /// Backtracks if a suffix does nothing that a learned clause, or no clause at all, would not do.
    fn covered(&mut self) -> Result<bool, Stopped> {
        if self.settled {
            return Ok(false);
        }
        if self.trace.revisits_a_state() {
            log!("covered by a prefix");
            return Ok(self.backtrack());
        }
        for (start, edge) in self.task.clause_db.covering(self.trace.edges()) {
            if self.uses(&edge) && self.covers(&edge, start)? {
                log!("covered by {edge}");
                // A new clause takes the place of its loop's earlier iterations too. Backtracking
                // would get there only after a search of all that the clause covers.
                if self.just_learned == Some(edge.id) && self.trace.replace_suffix(start, &edge)? {
                    log!("backjump {edge}");
                    return Ok(true);
                }
                return Ok(self.backtrack());
            }
        }
        Ok(false)
    }

    /// Whether the suffix from `start`, which is in the learned clause's language, is redundant.
    ///
    /// An inexact clause has only some runs of its language. The paper ignores this; here the
    /// suffix may exceed one plain iteration by a tolerance that grows as the search goes on.
    fn covers(&mut self, edge: &Arc<Edge>, start: usize) -> Result<bool, Stopped> {
        let suffix = &self.trace.edges()[start..];
        let Some(learned) = edge.as_learned() else {
            return Ok(false);
        };
        if suffix.len() == 1 && suffix[0].as_learned().is_some() {
            return Ok(false);
        }
        if !learned.exact && suffix.len() <= learned.body.len() + self.schedule.tolerance() {
            return Ok(false);
        }
        match edge.plain_precondition() {
            Some(precondition) => self.trace.entails_before(start, precondition),
            None => self.learner.applies(edge, &self.trace.values_before(start)),
        }
    }

    /// Removes the last clause of the trace, and blocks it there.
    fn backtrack(&mut self) -> bool {
        self.settled = true;
        self.trace
            .pop_and_block()
            .inspect(|edge| log!("backtrack {edge}"))
            .is_some()
    }

    fn refute(&self) -> Proposal {
        log!("refute");
        Proposal::Trace(self.trace.ground_trace())
    }

    /// The paper's rule: if the trace is empty and every fact is inactive, the clauses are satisfiable.
    ///
    /// Its premise holds here, since neither Step nor Backtrack applies. But the paper assumes that
    /// acceleration is exact and that the SMT solver never gives up. Say that `x := x + y` was
    /// accelerated only for `y > 0`. Then Covered may have cut off the runs with `y < 0`, and a
    /// refutation with them. So the answer is `sat` only with a model: the states that the rules
    /// and the learned clauses reach, if no rule leads out of those and no query applies to them.
    fn prove(&self) -> Result<Option<Model>, Stopped> {
        log!("prove");
        saturate(self.task, self.schedule.budget_to_prove())
    }

    /// Prove has found no model. The search starts again, and lets Covered cut off less.
    fn widen(&mut self) -> Result<Option<Proposal>, Stopped> {
        self.schedule.widen();
        if self.schedule.is_exhausted() {
            return Ok(Some(Proposal::Nothing));
        }
        let proposal = self.dive()?;
        self.descend_afresh();
        Ok(proposal)
    }

    fn descend_afresh(&mut self) {
        self.trace = Trace::new(self.task, &mut self.schedule);
        self.settled = true;
        self.schedule.begin_descent();
    }

    /// After each deep descent, tries one on concrete states, which needs few calls of Z3.
    fn dive(&mut self) -> Result<Option<Proposal>, Stopped> {
        if !self.schedule.is_shallow() {
            return Ok(None);
        }
        log!("dive");
        let (order, upward, budget) = self.schedule.next_dive();
        let dive = Dive::new(self.task, order, upward, self.schedule.solver_seed());
        let trace = self.task.control.time("dives", || dive.run(budget))?;
        Ok(trace.inspect(|_| log!("refute")).map(Proposal::Trace))
    }

    /// A shallow descent is exhausted, and goes on with a higher limit.
    fn deepen(&mut self) {
        log!("deepen");
        self.schedule.deepen();
        self.trace = Trace::new(self.task, &mut self.schedule);
    }

    /// Starts afresh with the learned clauses. They may already suffice for an invariant.
    fn restart(&mut self) -> Result<Option<Proposal>, Stopped> {
        log!("restart");
        self.task.control.count("adcl restarts", 1);
        self.schedule.restart();
        let proposal = match self.dive()? {
            None => saturate(self.task, self.schedule.budget_at_restart())?.map(Proposal::Model),
            found => found,
        };
        self.descend_afresh();
        Ok(proposal)
    }
}
