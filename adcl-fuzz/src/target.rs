//! The program under test, and the cost of its runs.

use std::time::Instant;

use adcl_driver::protocol::{Ending, Reply, Request};
use adcl_items::Input;

/// Costs are counted in traced comparisons, of which each takes a few nanoseconds. They stand in
/// for time, so that the search makes the same choices on every machine. This is the cost of
/// passing an input and its reply.
pub const RUN_COST: u64 = 2_000;
/// For each character of an input's notation.
const CHARACTER_COST: u64 = 20;
/// For starting the process again.
const RESTART_COST: u64 = 1_000_000;

/// The instrumented program of one item.
pub trait Target {
    /// Runs the requests in order, and gives the reply to each, or `None` if the run hung or crashed.
    /// Past the deadline it may leave out the rest.
    fn run(
        &mut self,
        requests: &[Request],
        deadline: Instant,
    ) -> anyhow::Result<Vec<Option<Reply>>>;

    /// Runs an input that has panicked again, in a new process, and tells whether it panics there
    /// too. Only then is it a failure, which the target keeps.
    fn confirm(&mut self, input: Input) -> anyhow::Result<bool>;
}

/// A target, with the cost of its runs counted.
pub struct MeteredTarget<'a> {
    pub target: &'a mut dyn Target,
    /// The cost of all runs so far.
    pub spent: u64,
}

/// One run.
pub struct Execution {
    /// `None` if the process gave none.
    pub reply: Option<Reply>,
    pub cost: u64,
}

impl MeteredTarget<'_> {
    /// As [`Target::run`].
    pub fn run(
        &mut self,
        requests: &[Request],
        deadline: Instant,
    ) -> anyhow::Result<Vec<Execution>> {
        let replies = self.target.run(requests, deadline)?.into_iter();
        let executions = requests.iter().zip(replies);
        Ok(Vec::from_iter(
            executions.map(|(request, reply)| self.charge(request, reply)),
        ))
    }

    fn charge(&mut self, request: &Request, reply: Option<Reply>) -> Execution {
        let needs_restart = reply.as_ref().is_none_or(|reply| reply.is_last);
        let cost = RUN_COST
            + CHARACTER_COST * request.input.len() as u64
            + reply
                .as_ref()
                .map_or(request.fuel, |reply| reply.comparisons)
            + if needs_restart { RESTART_COST } else { 0 };
        self.spent += cost;
        Execution { reply, cost }
    }
}

impl Execution {
    pub fn ending(&self) -> Option<&Ending> {
        self.reply.as_ref().map(|reply| &reply.ending)
    }
}
