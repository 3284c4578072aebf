//! Runs engines on threads of their own, and takes the first answer that passes its check.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::priority::Priorities;
use crate::control::{Control, Stopped};
use crate::options::Engine;
use crate::outcome::{Answer, StopReason};
use crate::proofs::Rejection;
use crate::smt;

/// How often the engines' priorities are adjusted.
const POLL: Duration = Duration::from_millis(100);

/// One thread of a race.
pub(super) struct Entrant {
    engine: Engine,
    /// How long it waits. Easy problems are over before the later ones have spent anything.
    delay: Duration,
    search: Box<dyn FnOnce() -> Result<Option<Answer>, Stopped> + Send>,
}

impl Entrant {
    /// `search` gives only answers that have passed their check.
    pub fn new(
        (engine, delay): (Engine, Duration),
        search: impl FnOnce() -> Result<Option<Answer>, Stopped> + Send + 'static,
    ) -> Self {
        Entrant {
            engine,
            delay,
            search: Box::new(search),
        }
    }
}

/// The first answer of the `chosen` engine's entrants, and the engine that gave it. The portfolio has
/// all entrants, and only in it do they wait.
pub(super) fn race(
    chosen: Engine,
    mut entrants: Vec<Entrant>,
    control: &Control,
) -> (Answer, Engine) {
    if chosen != Engine::Portfolio {
        entrants.retain(|entrant| entrant.engine == chosen);
        entrants
            .iter_mut()
            .for_each(|entrant| entrant.delay = Duration::ZERO);
    }
    let (sender, answers) = mpsc::channel();
    let dispatch = tracing::dispatcher::get_default(Clone::clone);
    let priorities = Arc::new(Priorities::new(entrants.len()));
    for Entrant {
        engine,
        delay,
        search,
    } in entrants
    {
        let priorities = Arc::clone(&priorities);
        let (whole, sender, dispatch) = (control.clone(), sender.clone(), dispatch.clone());
        let compete = move || {
            let _registration = priorities.register(engine);
            thread::sleep(delay);
            let answer =
                tracing::dispatcher::with_default(&dispatch, || smt::interruptible(&whole, search));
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
    (Answer::Unknown(reason), chosen)
}

/// The answer, if its witness has passed the check.
pub(super) fn accepted(checked: Result<Answer, Rejection>, control: &Control) -> Option<Answer> {
    let report = |rejection: &Rejection| {
        tracing::debug!(target: "adcl::trace", "witness rejected: {rejection}");
        let count = match rejection {
            Rejection::Undecided => "checks of witnesses unfinished",
            _ => "witnesses rejected",
        };
        control.count(count, 1);
    };
    checked.inspect_err(report).ok()
}
