//! `cargo adcl solve`: the solver by itself, on an SMT-LIB file.

use std::io::Read;
use std::path::Path;
use std::time::{Duration, Instant};

use adcl_core::{Answer, Outcome, Problem, StopReason, smtlib};
use anyhow::{Context, anyhow};
use flate2::read::MultiGzDecoder;

use crate::cli::SolveArgs;
use crate::settings::Settings;
use crate::solver::{Fault, Solver, worker};
use crate::status::Status;
use crate::{console, named_file};

pub fn run(arguments: &SolveArgs) -> anyhow::Result<Status> {
    let bytes = named_file::read(&arguments.file, smtlib::MAX_SIZE)?;
    // The clock starts here, since a pipe may have kept us waiting for another command.
    let start = Instant::now();
    let problem = parse(bytes, &arguments.file)?;
    let reading = start.elapsed();

    let settings = Settings::from_arguments(&arguments.search, false);
    let worker = worker::Settings {
        memory: settings.memory(),
        trace: arguments.trace,
    };
    let solver = Solver::new(settings.options(), worker);
    let outcome = match solver.solve(&problem, settings.timeout().saturating_sub(reading)) {
        Ok(outcome) => outcome,
        Err(fault @ Fault::Internal(_)) => {
            console::error(fault);
            return Ok(Status::Internal);
        }
        Err(fault) => {
            console::print("unknown\n")?;
            console::warning(fault);
            return Ok(Status::Success);
        }
    };

    console::print(match outcome.answer {
        Answer::Sat(_) => "sat\n",
        Answer::Unsat(_) => "unsat\n",
        Answer::Unknown(_) => "unknown\n",
    })?;
    if arguments.witness {
        console::print(&witness(&problem, &outcome))?;
    }
    if arguments.stats {
        console::print(&statistics(&outcome, reading, start.elapsed()))?;
    }
    Ok(Status::Success)
}

fn parse(mut bytes: Vec<u8>, path: &Path) -> anyhow::Result<Problem> {
    let name = named_file::name(path);
    if bytes.starts_with(&[0x1F, 0x8B]) {
        let mut plain = Vec::new();
        // One byte more than the limit is enough for the reader to refuse.
        let mut decoder = MultiGzDecoder::new(&bytes[..]).take(smtlib::MAX_SIZE as u64 + 1);
        let result = decoder.read_to_end(&mut plain);
        result.with_context(|| format!("cannot decompress {name} after {} bytes", plain.len()))?;
        bytes = plain;
    }
    smtlib::read(bytes).map_err(|error| {
        anyhow!(
            "{}\n --> {name}:{}:{}",
            error.message(),
            error.line(),
            error.column()
        )
    })
}

fn witness(problem: &Problem, outcome: &Outcome) -> String {
    match (&outcome.answer, outcome.bound) {
        (Answer::Sat(model), _) => smtlib::write_model(problem, model),
        (Answer::Unsat(refutation), _) => smtlib::write_refutation(problem, refutation),
        (Answer::Unknown(_), Some(bound)) => {
            format!("; no refutation uses {bound} rules or fewer\n")
        }
        (Answer::Unknown(_), None) => String::new(),
    }
}

/// A list of attributes, as SMT-LIB's `get-info` answers.
fn statistics(outcome: &Outcome, reading: Duration, total: Duration) -> String {
    let mut rows = vec![("engine".to_owned(), outcome.engine.to_string())];
    let mut add =
        |name: &str, value: &dyn ToString| rows.push((name.to_owned(), value.to_string()));
    match &outcome.answer {
        Answer::Sat(_) => {}
        Answer::Unsat(refutation) => {
            add("accelerated-length", &refutation.accelerated_length());
            add("original-length", &refutation.original_length());
        }
        Answer::Unknown(StopReason::Timeout) => add("reason-unknown", &"timeout"),
        Answer::Unknown(_) => add("reason-unknown", &"incomplete"),
    }
    if let Some(bound) = outcome.bound {
        add("bound", &bound);
    }
    for (name, count) in &outcome.statistics.counts {
        add(name, count);
    }
    let phases = outcome
        .statistics
        .times
        .iter()
        .map(|(name, time)| (name.as_str(), time));
    for (name, time) in phases.chain([("reading", &reading), ("total", &total)]) {
        add(
            &format!("{name}-seconds"),
            &format!("{:.3}", time.as_secs_f64()),
        );
    }
    let width = rows.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    let row =
        |(name, value): &(String, String)| format!(":{:width$} {value}", name.replace(' ', "-"));
    format!(
        "({})\n",
        rows.iter().map(row).collect::<Vec<_>>().join("\n ")
    )
}
