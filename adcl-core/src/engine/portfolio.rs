//! Solves linear clauses: simplifies them, lets the engines race, and checks what they propose.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use super::ground::GroundTrace;
use super::race::{Entrant, accepted, race};
use super::shrink::shrink;
use super::{Proposal, Task, abmc, adcl, spacer};
use crate::control::{Control, Stopped};
use crate::horn::HornProblem;
use crate::learning::ClauseDb;
use crate::options::{Engine, Options};
use crate::outcome::{Answer, Outcome, StopReason};
use crate::problem::Problem;
use crate::proofs;
use crate::transformers::{BackTranslator, simplify};
use crate::transition::Rules;
use crate::witness::{Refutation, Witness};

/// The portfolio's engines, and how long each waits.
const PORTFOLIO: [(Engine, Duration); 3] = [
    (Engine::Adcl, Duration::ZERO),
    (Engine::Spacer, Duration::from_millis(50)),
    (Engine::Abmc, Duration::from_millis(150)),
];

/// The same for a formula over machine words, which only ABMC solves bit by bit.
const PORTFOLIO_FOR_WORDS: [(Engine, Duration); 3] = [
    (Engine::Adcl, Duration::ZERO),
    (Engine::Abmc, Duration::from_millis(10)),
    (Engine::Spacer, Duration::from_millis(150)),
];

/// The search on one linear problem.
pub(super) struct Run {
    back: BackTranslator,
    task: Task,
}

/// Decides whether the clauses are satisfiable.
///
/// It returns as soon as it has a checked answer. Threads that lost are told to stop, and wind down
/// in the background.
pub fn solve(problem: &Problem, options: &Options) -> Outcome {
    let control = Control::new(options.timeout);
    let (answer, engine, shortest) = match Run::new(problem, options, &control) {
        Ok(run) => {
            let run = Arc::new(run);
            let entrant = |&(engine, delay)| {
                let run = Arc::clone(&run);
                Entrant::new((engine, delay), move || run.answer(engine))
            };
            let entrants = run.portfolio().iter().map(entrant).collect();
            let (answer, engine) = race(options.engine, entrants, &control);
            (answer, engine, run.task.shortest.load(Ordering::Relaxed))
        }
        Err(Stopped) => (Answer::Unknown(StopReason::Timeout), options.engine, 0),
    };
    control.cancel();
    let statistics = control.statistics().clone();
    Outcome {
        answer,
        engine,
        bound: shortest.checked_sub(1),
        statistics,
    }
}

impl Run {
    pub fn new(problem: &Problem, options: &Options, control: &Control) -> Result<Run, Stopped> {
        let (simplified, back) = control.time("simplification", || simplify(problem, control))?;
        let task = Task {
            original: problem.clone(),
            node_count: HornProblem::from(&simplified).node_count(),
            rules: Rules::new(simplified),
            options: options.clone(),
            clause_db: ClauseDb::default(),
            control: control.clone(),
            shortest: AtomicU64::new(0),
        };
        Ok(Run { back, task })
    }

    pub fn portfolio(&self) -> &'static [(Engine, Duration)] {
        match abmc::word_queries(&self.task).next() {
            Some(_) => &PORTFOLIO_FOR_WORDS,
            None => &PORTFOLIO,
        }
    }

    /// The engine's answer for the original problem, if it has one that passes the check.
    pub fn answer(&self, engine: Engine) -> Result<Option<Answer>, Stopped> {
        Ok(self.confirm(self.propose(engine)?))
    }

    /// The engine's refutation of the original problem, which has not been checked.
    pub fn refutation(&self, engine: Engine) -> Result<Option<Refutation>, Stopped> {
        Ok(match self.propose(engine)? {
            Proposal::Trace(trace) => Some(self.refutation_of(trace)),
            Proposal::Refutation(refutation) => Some(self.back.refutation(&refutation)),
            Proposal::Model(_) | Proposal::Nothing => None,
        })
    }

    fn propose(&self, engine: Engine) -> Result<Proposal, Stopped> {
        self.task.control.proceed()?;
        match engine {
            Engine::Abmc => abmc::search(&self.task),
            Engine::Spacer => self.spacer(),
            Engine::Adcl | Engine::Portfolio => adcl::search(&self.task),
        }
    }

    fn spacer(&self) -> Result<Proposal, Stopped> {
        let Task {
            rules,
            options,
            control,
            ..
        } = &self.task;
        Ok(
            match spacer::search(&(&rules.problem).into(), options, control)? {
                Some(Witness::Model(model)) => Proposal::Model(model),
                Some(Witness::Refutation(refutation)) => {
                    GroundTrace::of_steps(&refutation.segments, rules)
                        .map_or(Proposal::Nothing, Proposal::Trace)
                }
                None => Proposal::Nothing,
            },
        )
    }

    fn refutation_of(&self, mut trace: GroundTrace) -> Refutation {
        let Task {
            rules,
            options,
            control,
            ..
        } = &self.task;
        control.claim_lead();
        if options.shrink {
            trace = control.time("shrinking", || shrink(trace, rules, control));
        }
        self.back.refutation(&trace.into_refutation(rules))
    }

    /// Translates the proposal back, and has it checked on the original clauses.
    fn confirm(&self, proposal: Proposal) -> Option<Answer> {
        let control = &self.task.control;
        let check_refutation = |refutation: Refutation| {
            let check = control.time("checking", || {
                proofs::check_refutation(&self.task.original, &refutation, control)
            });
            check.map(|()| Answer::Unsat(refutation))
        };
        let checked = match proposal {
            Proposal::Nothing => return None,
            Proposal::Trace(trace) => check_refutation(self.refutation_of(trace)),
            Proposal::Refutation(refutation) => check_refutation(self.back.refutation(&refutation)),
            Proposal::Model(partial) => {
                let model = self.back.model(partial, control)?;
                let check = control.time("checking", || {
                    proofs::check_model(self.back.original(), &model, control)
                });
                check.map(|()| Answer::Sat(model))
            }
        };
        accepted(checked, control)
    }
}
