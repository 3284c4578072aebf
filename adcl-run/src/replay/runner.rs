//! Runs many inputs in one process, and starts it again after one that hangs, crashes or uses up
//! the memory.

use std::time::{Duration, Instant};

use adcl_driver::protocol::{Reply, Request};

use super::observation::Observation;
use super::process::{Launch, Process};

/// A run that waits, or loops in code without instrumentation, burns no fuel. It gets this time,
/// and more in proportion to its fuel.
const MIN_TIME: Duration = Duration::from_millis(400);
const NANOSECONDS_PER_FUEL: u64 = 50;

/// The instrumented program of one item, and its process while that is of use.
pub struct Runner<'a> {
    launch: Launch<'a>,
    process: Option<Process>,
}

impl<'a> Runner<'a> {
    pub(super) fn new(launch: Launch<'a>) -> Self {
        let process = None;
        Self { launch, process }
    }

    /// The process that was last [kept](Self::keep), or else a new one.
    pub fn take(&mut self) -> anyhow::Result<Process> {
        (self.process.take()).map_or_else(|| Process::start(&self.launch), Ok)
    }

    /// Keeps a process that has answered all requests, for the next ones.
    pub fn keep(&mut self, process: Process) {
        self.process = Some(process);
    }

    /// Runs the requests in order, and gives the reply to each, or `None` where the process gave
    /// none. Past the deadline it leaves out the rest.
    pub fn run(
        &mut self,
        requests: &[Request],
        deadline: Instant,
    ) -> anyhow::Result<Vec<Option<Reply>>> {
        let (mut replies, mut batch_size) = (Vec::new(), requests.len());
        while replies.len() < requests.len() {
            if self.process.is_none() && !replies.is_empty() && Instant::now() > deadline {
                break;
            }
            let waiting = &requests[replies.len()..];
            let batch = &waiting[..batch_size.min(waiting.len())];
            let mut process = self.take()?;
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
                replies.push(received.ok());
                is_usable &= replies.len() == requests.len() || Instant::now() <= deadline;
                if !is_usable {
                    break;
                }
            }
            self.process = is_usable.then_some(process);
        }
        Ok(replies)
    }
}

/// The process sends the replies that it holds back if it aborts, but not if it hangs or is killed.
fn may_have_lost_replies(received: &Result<Reply, Observation>) -> bool {
    !matches!(
        received,
        Ok(_) | Err(Observation::OutOfMemory | Observation::StackOverflow)
    )
}
