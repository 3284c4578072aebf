//! Runs engines on threads of their own, and takes the first answer that passes its check.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::ground::GroundTrace;
use super::priority::Priorities;
use super::shrink::shrink;
use super::{Proposal, Task, abmc, adcl, spacer};
use crate::control::{Control, Stopped};
use crate::learning::ClauseDb;
use crate::options::{Engine, Options};
use crate::outcome::{Answer, Outcome, StopReason};
use crate::problem::Problem;
use crate::transformers::{BackTranslator, simplify};
use crate::transition::Rules;
use crate::witness::{Refutation, Witness};
use crate::{proofs, smt};

/// The portfolio's engines, and how long each waits. Easy problems are over before the later ones
/// have spent anything.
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

/// How often the engines' priorities are adjusted.
const POLL: Duration = Duration::from_millis(100);

/// One call of [`solve`].
struct Run {
    back: BackTranslator,
    task: Task,
}

/// Decides whether the clauses are satisfiable.
///
/// It returns as soon as it has a checked answer. Threads that lost are told to stop, and wind down
/// in the background.
pub fn solve(problem: &Problem, options: &Options) -> Outcome {
    let control = Control::new(options.timeout);
    let simplified = control.time("simplification", || simplify(problem, &control));
    let (answer, engine, shortest) = match simplified {
        Ok((simplified, back)) => {
            let task = Task {
                original: problem.clone(),
                rules: Rules::new(simplified),
                options: options.clone(),
                clause_db: ClauseDb::default(),
                control: control.clone(),
                shortest: AtomicU64::new(0),
            };
            let run = Arc::new(Run { back, task });
            let (answer, engine) = race(&run);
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

fn race(run: &Arc<Run>) -> (Answer, Engine) {
    let Task {
        options, control, ..
    } = &run.task;
    let alone = [(options.engine, Duration::ZERO)];
    let entrants = match options.engine {
        Engine::Portfolio if abmc::word_queries(&run.task).next().is_some() => {
            &PORTFOLIO_FOR_WORDS[..]
        }
        Engine::Portfolio => &PORTFOLIO,
        _ => &alone,
    };
    let (sender, answers) = mpsc::channel();
    let dispatch = tracing::dispatcher::get_default(Clone::clone);
    let priorities = Arc::new(Priorities::new(entrants.len()));
    for &(engine, delay) in entrants {
        let priorities = Arc::clone(&priorities);
        let (run, sender, dispatch) = (Arc::clone(run), sender.clone(), dispatch.clone());
        let compete = move || {
            let _registration = priorities.register(engine);
            thread::sleep(delay);
            let answer = tracing::dispatcher::with_default(&dispatch, || run.answer(engine));
            if let Ok(Some(answer)) = answer {
                // Nobody listens once another engine has won.
                _ = sender.send((answer, engine));
            }
        };
        if thread::Builder::new()
            .name(engine.to_string())
            .stack_size(crate::stack_size())
            .spawn(compete)
            .is_err()
        {
            control.count("engines without a thread", 1);
        }
    }
    drop(sender);
    let reason = loop {
        match answers.recv_timeout(control.remaining().map_or(POLL, |left| left.min(POLL))) {
            Ok(answer) => return answer,
            Err(_) if control.proceed().is_err() => break StopReason::Timeout,
            Err(RecvTimeoutError::Disconnected) => break StopReason::Incomplete,
            Err(RecvTimeoutError::Timeout) => priorities.adjust(control.leader()),
        }
    };
    (Answer::Unknown(reason), options.engine)
}

impl Run {
    /// The engine's answer for the original problem, if it has one that passes the check.
    fn answer(&self, engine: Engine) -> Result<Option<Answer>, Stopped> {
        let control = &self.task.control;
        control.proceed()?;
        smt::interruptible(control, || {
            let proposal = match engine {
                Engine::Abmc => abmc::search(&self.task)?,
                Engine::Spacer => self.spacer()?,
                Engine::Adcl | Engine::Portfolio => adcl::search(&self.task)?,
            };
            Ok(self.confirm(proposal))
        })
    }

    fn spacer(&self) -> Result<Proposal, Stopped> {
        let Task {
            rules,
            options,
            control,
            ..
        } = &self.task;
        Ok(match spacer::search(&rules.problem, options, control)? {
            Some(Witness::Model(model)) => Proposal::Model(model),
            Some(Witness::Refutation(refutation)) => {
                GroundTrace::of_steps(&refutation.segments, rules)
                    .map_or(Proposal::Nothing, Proposal::Trace)
            }
            None => Proposal::Nothing,
        })
    }

    /// Translates the proposal back, and has it checked on the original clauses.
    fn confirm(&self, proposal: Proposal) -> Option<Answer> {
        let Task {
            rules,
            options,
            control,
            ..
        } = &self.task;
        let check_refutation = |refutation: Refutation| {
            let refutation = self.back.refutation(&self.task.original, &refutation);
            let check = control.time("checking", || {
                proofs::check_refutation(&self.task.original, &refutation, control)
            });
            check.map(|()| Answer::Unsat(refutation))
        };
        let checked = match proposal {
            Proposal::Nothing => return None,
            Proposal::Trace(mut trace) => {
                control.claim_lead();
                if options.shrink {
                    trace = control.time("shrinking", || shrink(trace, rules, control));
                }
                check_refutation(trace.into_refutation(rules))
            }
            Proposal::Refutation(refutation) => check_refutation(refutation),
            Proposal::Model(partial) => {
                let model = self.back.model(&self.task.original, partial, control)?;
                let check = control.time("checking", || {
                    proofs::check_model(&self.task.original, &model, control)
                });
                check.map(|()| Answer::Sat(model))
            }
        };
        checked
            .inspect_err(|rejection| {
                tracing::debug!(target: "adcl::trace", "witness rejected: {rejection}");
                let count = match rejection {
                    proofs::Rejection::Undecided => "checks of witnesses unfinished",
                    _ => "witnesses rejected",
                };
                control.count(count, 1);
            })
            .ok()
    }
}
