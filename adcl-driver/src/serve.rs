//! Runs inputs for as long as the parent sends them.

use std::ffi::c_int;
use std::io::{self, BufReader};
use std::panic::catch_unwind;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use adcl::runtime::{Harness, Input, Reader, Stop, run_on_large_stack};

use crate::protocol::{Command, Ending, Event, Message, Reply, Request, Setup};
use crate::{allocator, coverage, events, inspection, panics, start, system};

/// Replies are written at least this often, so the parent does not take slow runs for a hang.
const MAX_DELAY: Duration = Duration::from_millis(20);

/// The program's `main`. It gets each harness with its symbol.
pub fn serve(harnesses: &[(&str, Harness)]) -> ! {
    if let Err(error) = run(harnesses) {
        eprintln!("{error}");
    }
    system::exit_at_once(1)
}

fn run(harnesses: &[(&str, Harness)]) -> io::Result<()> {
    let mut requests = BufReader::new(&start::pipes().0);

    let setup = Setup::decode(&mut requests)?;
    let wanted = harnesses.iter().find(|(name, _)| *name == setup.harness);
    let &(_, harness) = wanted.ok_or(io::Error::other("there is no such harness"))?;
    panics::record(setup.workspace_files);
    system::on_abort(report_abort);
    system::on_exit(report_fatal_panic);
    coverage::on_out_of_fuel(|| give_up(Ending::OutOfFuel));
    allocator::warm_up();
    events::start()?;

    // This thread reads on while a batch runs. So it sees the pipe close when the parent is killed,
    // and ends the process even if the run never returns. Only Linux would do that by itself.
    let mut previous: Option<JoinHandle<()>> = None;
    while let Ok(command) = Command::decode(&mut requests) {
        match command {
            Command::Run(batch) => {
                let _ = previous.take().map(JoinHandle::join);
                previous = Some(run_on_large_stack(move || {
                    if catch_unwind(|| run_batch(harness, &batch)).is_err() {
                        system::exit_at_once(1)
                    }
                })?);
            }
            Command::Read(address, length) => {
                events::send(&Event::Memory(inspection::read(address, length)))
            }
            Command::Resume => inspection::resume(),
        }
    }
    Ok(())
}

/// The runtime remembers values by their addresses for as long as a thread lives. So each batch
/// has a thread of its own, and keeps all of its inputs to the end.
fn run_batch(harness: Harness, batch: &[Request]) {
    let read = |request: &Request| Reader::new(&request.input).input();
    let inputs: Vec<_> = batch.iter().map(read).collect();
    let mut last_flush = Instant::now();
    for (request, input) in batch.iter().zip(&inputs) {
        panics::forget();
        inspection::set_wanted(request.wants_values);
        coverage::start(request);
        let ending = match input {
            Ok(input) => run_input(harness, input),
            Err(error) => Ending::Invalid(error.to_string()),
        };
        let comparisons = coverage::stop();
        // Arguments are leaked, so the memory may have run out for good.
        if ending == Ending::TooLarge {
            give_up(ending);
        }
        // The parent does not mutate an input that panics, so its features must stay new.
        let counts = request.wants_features && !matches!(ending, Ending::Panicked(_));
        let size = request.input.len() as u64 + comparisons / 16;
        let magnitudes = if request.wants_magnitudes {
            coverage::magnitudes()
        } else {
            Vec::new()
        };
        events::queue(&Event::Reply(Reply {
            ending,
            is_last: false,
            comparisons,
            magnitudes,
            features: coverage::take_features(counts.then_some(size)),
            operands: coverage::take_operands(),
        }));
        if last_flush.elapsed() > MAX_DELAY {
            events::flush();
            last_flush = Instant::now();
        }
    }
    events::flush();
}

fn run_input(harness: Harness, input: &Input) -> Ending {
    match allocator::on_behalf(true, || catch_unwind(|| harness(input))) {
        Ok(Ok(())) => Ending::Returned,
        Ok(Err(Stop::Rejected)) => Ending::Rejected,
        Ok(Err(Stop::TooLarge)) => Ending::TooLarge,
        Ok(Err(Stop::Mismatch(reason))) => Ending::Invalid(reason),
        Ok(Err(Stop::NeedsBuilder)) => Ending::Invalid("an argument cannot be built".into()),
        Err(payload) => Ending::Panicked(panics::take(Some(&*payload))),
    }
}

extern "C" fn report_abort(_signal: c_int) {
    report_fatal_panic();
}

/// A panic that cannot unwind runs the hook and then aborts. A violated precondition of an
/// `unsafe` function does, and so does a panic that reaches an `extern "C"` function. A hook of the
/// checked code may also abort, or exit.
extern "C" fn report_fatal_panic() {
    if thread::panicking() {
        panics::note_unwinding();
        let panic = allocator::on_behalf(false, || panics::take(None));
        give_up(Ending::Panicked(panic));
    }
    // The stack or the memory may have run out. The first reply that is missing tells on which input.
    events::flush();
}

fn give_up(ending: Ending) -> ! {
    let reply = Reply {
        ending,
        is_last: true,
        comparisons: coverage::stop(),
        features: Vec::new(),
        operands: Vec::new(),
        magnitudes: Vec::new(),
    };
    allocator::on_behalf(false, || events::send(&Event::Reply(reply)));
    system::exit_at_once(0)
}
