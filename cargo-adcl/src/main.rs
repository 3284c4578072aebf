//! The `cargo adcl` command.

mod audit;
mod changes;
mod cli;
mod commands;
mod console;
mod emit;
mod examination;
mod finding;
mod firmware;
mod goals;
mod log;
mod named_file;
mod native_search;
mod planner;
mod rank;
mod report;
mod schedule;
mod settings;
mod shard;
mod snapshot;
mod solver;
mod status;
mod syntax;
mod task;
mod verdict;
mod verify;
mod worker;

use std::panic;
use std::process::ExitCode;

use clap::CommandFactory;

use crate::cli::{Cli, Command};
use crate::goals::Goals;
use crate::solver::worker::WorkerArgs;
use crate::status::Status;

fn main() -> ExitCode {
    if let Some(status) = adcl_run::act_as_rustc_wrapper() {
        return status;
    }
    adcl_run::survive_file_limit();
    let cli = Cli::from_environment();
    console::set_color(cli.display.color);
    // The solver's worker has a log of its own, for `--trace`.
    if !matches!(
        cli.command,
        Some(Command::Worker(WorkerArgs { trace: true, .. }))
    ) {
        log::start();
    }
    let status = match panic::catch_unwind(|| run(cli)) {
        Ok(Ok(status)) => status,
        Ok(Err(error)) => {
            console::error(error);
            Status::BadInput
        }
        Err(_) => {
            console::error("this is a defect of adcl; please report it");
            Status::Internal
        }
    };
    status.into()
}

fn run(cli: Cli) -> anyhow::Result<Status> {
    match cli.command.unwrap_or(Command::Check(cli.check)) {
        Command::Check(arguments) => commands::check::run(Goals::CHECK, &arguments, &cli.display),
        Command::Scan(arguments) => commands::check::run(Goals::SCAN, &arguments, &cli.display),
        Command::EmitTests(arguments) => commands::emit_tests::run(&arguments, &cli.display),
        Command::Chc(arguments) => commands::chc::run(&arguments, &cli.display),
        Command::Solve(arguments) => commands::solve::run(&arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "cargo-adcl", &mut script);
            console::print(&String::from_utf8_lossy(&script))?;
            Ok(Status::Success)
        }
        Command::Worker(settings) => solver::worker::serve(settings),
        Command::ItemWorker => task::serve(),
    }
}
