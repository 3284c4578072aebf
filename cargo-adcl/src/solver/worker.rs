//! The worker process: this binary, answering requests on its standard input.

use std::io::{self, Write};
use std::sync::{OnceLock, mpsc};
use std::time::Duration;
use std::{panic, thread};

use adcl_core::{Answer, Problem};
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::prelude::*;

use super::protocol::{self, Reply, Request};

/// The hidden subcommand that runs [`serve`].
pub const SUBCOMMAND: &str = "worker";
/// The exit status of a worker that passed its memory limit.
pub(super) const OUT_OF_MEMORY: i32 = 71;
/// In MB. It leaves room for what is allocated between two looks, and still stays under 2 GB.
pub const DEFAULT_MEMORY: u64 = 1900;

const MEMORY_INTERVAL: Duration = Duration::from_millis(10);

static FIRST_PANIC: OnceLock<String> = OnceLock::new();

/// The worker's command line.
#[derive(Clone, Copy, Debug, clap::Args)]
pub struct WorkerArgs {
    /// The limit on resident memory, in MB
    #[arg(long)]
    pub memory: u64,
    /// Log each rule of the calculus to standard error
    #[arg(long)]
    pub trace: bool,
}

impl WorkerArgs {
    pub(super) fn command_line(self) -> Vec<String> {
        let mut words = vec![SUBCOMMAND.to_owned(), format!("--memory={}", self.memory)];
        words.extend(self.trace.then(|| "--trace".to_owned()));
        words
    }
}

/// Answers requests until the standard input closes, even if that is in the middle of a search.
/// The system closes it however the command ends, so no worker outlives the command.
pub fn serve(settings: WorkerArgs) -> ! {
    if settings.trace {
        log_trace();
    }
    panic::set_hook(Box::new(|panic| {
        FIRST_PANIC.get_or_init(|| panic.to_string());
    }));
    enforce_memory_limit(settings.memory);
    thread::spawn(move || {
        loop {
            thread::sleep(MEMORY_INTERVAL);
            enforce_memory_limit(settings.memory);
        }
    });

    let (sender, requests) = mpsc::channel();
    thread::Builder::new()
        .stack_size(adcl_core::stack_size())
        .spawn(move || requests.into_iter().for_each(answer))
        .expect("a new process can start a thread");
    let mut input = io::stdin().lock();
    while let Ok(request) = protocol::receive(&mut input) {
        let _ = sender.send(request);
    }
    leave(0)
}

fn answer(request: Request<Problem>) {
    let reply = panic::catch_unwind(|| match request {
        Request::Solve(problem, options) => Reply::Solved(adcl_core::solve(&problem, &options)),
        Request::SolveScript(script, options) => Reply::SolvedScript(script.solve(options)),
        Request::Check(problem, answer) => Reply::Checked(is_witness(&problem, &answer)),
    });
    send(&reply.unwrap_or_else(|_| Reply::Failed(FIRST_PANIC.get().cloned().unwrap_or_default())));
}

fn is_witness(problem: &Problem, answer: &Answer) -> bool {
    match answer {
        Answer::Sat(model) => model.check(problem).is_ok(),
        Answer::Unsat(refutation) => refutation.check(problem).is_ok(),
        Answer::Unknown(_) => false,
    }
}

fn send(reply: &Reply) {
    let mut output = io::stdout().lock();
    let sent = protocol::frame(reply).and_then(|frame| output.write_all(&frame));
    if sent.and_then(|()| output.flush()).is_err() {
        leave(1)
    }
}

/// Resident memory is watched, because a limit on address space would count the threads' unused
/// stacks and arenas.
fn enforce_memory_limit(megabytes: u64) {
    let limit = megabytes.saturating_mul(1_000_000);
    if memory_stats::memory_stats().is_some_and(|usage| usage.physical_mem as u64 > limit) {
        leave(OUT_OF_MEMORY)
    }
}

fn log_trace() {
    let lines = tracing_subscriber::fmt::layer()
        .without_time()
        .with_level(false)
        .with_target(false)
        .log_internal_errors(false)
        .with_writer(io::stderr);
    let rules = Targets::new().with_target("adcl::trace", LevelFilter::TRACE);
    // `ADCL_LOG` may have started a log already.
    let _ = tracing_subscriber::registry()
        .with(lines)
        .with(rules)
        .try_init();
}

/// Ends the process without exit handlers, which would free Z3's globals under running threads.
#[expect(unsafe_code)]
fn leave(status: i32) -> ! {
    // SAFETY: `_exit` has no preconditions.
    unsafe { libc::_exit(status) }
}
