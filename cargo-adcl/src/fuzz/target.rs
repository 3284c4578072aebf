//! The instrumented program of one item. Its process runs many inputs, and is started again after
//! one that hangs, crashes or uses up the memory.

use std::time::{Duration, Instant};

use adcl_driver::protocol::{Ending, Reply, Request};

use crate::replay::{Launch, Observation, Process};

/// Costs are counted in traced comparisons, of which each takes a few nanoseconds. They stand in
/// for time, so that the search makes the same choices on every machine. This is the cost of
/// passing an input and its reply.
pub const RUN_COST: u64 = 2_000;
/// For each character of an input's notation.
const CHARACTER_COST: u64 = 20;
/// For starting the process again.
const RESTART_COST: u64 = 1_000_000;

/// A run that waits, or loops in code without instrumentation, burns no fuel. It gets this time,
/// and more in proportion to its fuel.
const MIN_TIME: Duration = Duration::from_millis(400);
const NANOSECONDS_PER_FUEL: u64 = 50;

pub struct Target<'a> {
    launch: Launch<'a>,
    process: Option<Process>,
    /// The cost of all runs so far.
    pub spent: u64,
}

/// One run.
pub struct Execution {
    /// `None` if the process gave none.
    pub reply: Option<Reply>,
    pub cost: u64,
}

impl<'a> Target<'a> {
    pub fn new(launch: Launch<'a>) -> Self {
        Self {
            launch,
            process: None,
            spent: 0,
        }
    }

    /// Runs the requests in order. Past the deadline it starts no new process for the rest.
    pub fn run(
        &mut self,
        requests: &[Request],
        deadline: Instant,
    ) -> anyhow::Result<Vec<Execution>> {
        let (mut executions, mut batch_size) = (Vec::new(), requests.len());
        while executions.len() < requests.len() {
            let waiting = &requests[executions.len()..];
            let batch = &waiting[..batch_size.min(waiting.len())];
            let mut process = match self.process.take() {
                Some(process) => process,
                None if !executions.is_empty() && Instant::now() > deadline => break,
                None => Process::start(&self.launch)?,
            };
            process.send(batch.to_vec());
            let mut is_usable = true;
            for request in batch {
                let extra = Duration::from_nanos(request.fuel.saturating_mul(NANOSECONDS_PER_FUEL));
                let left = deadline.saturating_duration_since(Instant::now());
                let received = process.receive(MIN_TIME + extra.min(left));
                is_usable = received.as_ref().is_ok_and(|reply| !reply.is_last);
                if batch.len() > 1 && may_have_lost_replies(&received) {
                    // Any input of the batch may be to blame, so the rest run one by one.
                    batch_size = 1;
                    break;
                }
                executions.push(self.charge(request, received.ok(), is_usable));
                is_usable &= executions.len() == requests.len() || Instant::now() <= deadline;
                if !is_usable {
                    break;
                }
            }
            self.process = is_usable.then_some(process);
        }
        Ok(executions)
    }

    fn charge(&mut self, request: &Request, reply: Option<Reply>, is_usable: bool) -> Execution {
        let cost = RUN_COST
            + CHARACTER_COST * request.input.len() as u64
            + reply.as_ref().map_or(request.fuel, |own| own.comparisons)
            + if is_usable { 0 } else { RESTART_COST };
        self.spent += cost;
        Execution { reply, cost }
    }
}

/// The process sends the replies that it holds back if it aborts, but not if it hangs or is killed.
fn may_have_lost_replies(received: &Result<Reply, Observation>) -> bool {
    !matches!(
        received,
        Ok(_) | Err(Observation::OutOfMemory | Observation::StackOverflow)
    )
}

impl Execution {
    pub fn ending(&self) -> Option<&Ending> {
        self.reply.as_ref().map(|reply| &reply.ending)
    }
}
