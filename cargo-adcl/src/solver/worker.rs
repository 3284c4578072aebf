//! The worker that runs the solver.

use std::sync::OnceLock;
use std::{io, panic};

use adcl_core::{Answer, Problem};
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::prelude::*;

use super::protocol::{Reply, Request};
use crate::worker::{self, limits};

/// The hidden subcommand that runs [`serve`].
pub const SUBCOMMAND: &str = "worker";
/// In MB. It leaves room for what is allocated between two looks, and still stays under 2 GB.
pub const DEFAULT_MEMORY: u64 = 1900;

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

/// Answers requests until the standard input closes.
pub fn serve(settings: WorkerArgs) -> ! {
    if settings.trace {
        log_trace();
    }
    panic::set_hook(Box::new(|panic| {
        FIRST_PANIC.get_or_init(|| panic.to_string());
    }));
    limits::limit_memory(settings.memory.saturating_mul(1_000_000));
    limits::watch();
    worker::serve(|channel| {
        loop {
            worker::send(&answer(channel.receive()));
        }
    })
}

fn answer(request: Request<Problem>) -> Reply {
    let reply = panic::catch_unwind(|| match request {
        Request::Solve(problem, options) => Reply::Solved(adcl_core::solve(&problem, &options)),
        Request::SolveScript(script, options) => Reply::SolvedScript(script.solve(options)),
        Request::Check(problem, answer) => Reply::Checked(is_witness(&problem, &answer)),
    });
    reply.unwrap_or_else(|_| Reply::Failed(FIRST_PANIC.get().cloned().unwrap_or_default()))
}

fn is_witness(problem: &Problem, answer: &Answer) -> bool {
    match answer {
        Answer::Sat(model) => model.check(problem).is_ok(),
        Answer::Unsat(refutation) => refutation.check(problem).is_ok(),
        Answer::Unknown(_) => false,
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
    let _ = tracing_subscriber::registry()
        .with(lines)
        .with(rules)
        .try_init();
}
