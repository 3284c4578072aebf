//! Runs an item, and reads the values that it shows from the memory of its process.

use std::time::Duration;

use adcl_driver::protocol::{self, Command, Event, Request, is_undefined_behaviour};
use adcl_ir::{Audit, Ending, RealMemory, RealRun, Role, Unread};
use adcl_run::{Process, Runner};

/// The most comparisons of an audited run. The clauses are followed one iteration at a time.
const FUEL: u64 = 20_000;
/// How long a process may take for one event, on a busy machine.
const PATIENCE: Duration = Duration::from_secs(2);

/// How a run on the input ends, and its values as the arrays of an `audit` stand for them.
/// A run that neither returns nor panics is [unavailable](Unread::Unavailable). So is one with
/// undefined behaviour, which a proof assumes away.
pub fn run(
    runner: &mut Runner,
    input: &str,
    audit: Option<&Audit>,
) -> anyhow::Result<Result<(Ending, RealRun), Unread>> {
    let mut process = runner.take()?;
    process.send(vec![Request {
        input: input.into(),
        fuel: FUEL,
        wants_values: audit.is_some(),
        ..Request::default()
    }]);
    let mut run = RealRun::default();
    let reply = loop {
        match (process.next_event(PATIENCE), audit) {
            (Ok(Event::Reply(reply)), _) => break reply,
            (Ok(Event::Call(function)), _) => run.begin_call(function as u32),
            (Ok(Event::Value(shown)), Some(audit)) => {
                let role = if shown.is_output {
                    Role::Output
                } else {
                    Role::Input
                };
                let (slot, place) = ((role, shown.position), (shown.address, shown.size));
                if let Err(cause) = run.read(audit, slot, place, &mut Memory(&mut process)) {
                    return Ok(Err(cause));
                }
                process.command(&Command::Resume);
            }
            _ => return Ok(Err(Unread::Unavailable)),
        }
    };
    if !reply.is_last {
        runner.keep(process);
    }
    Ok(match reply.ending {
        protocol::Ending::Returned => Ok((Ending::Returned, run)),
        protocol::Ending::Panicked(panic) if !is_undefined_behaviour(&panic.message) => {
            Ok((Ending::Panicked, run))
        }
        _ => Err(Unread::Unavailable),
    })
}

struct Memory<'a>(&'a mut Process);

impl RealMemory for Memory<'_> {
    fn read(&mut self, address: u64, length: u64) -> Option<Vec<u8>> {
        self.0.command(&Command::Read(address, length));
        match self.0.next_event(PATIENCE) {
            Ok(Event::Memory(bytes)) => Some(bytes),
            _ => None,
        }
    }
}
