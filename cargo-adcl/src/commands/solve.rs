//! `cargo adcl solve`: the solver by itself, on an SMT-LIB file.

use std::io::Read;
use std::time::{Duration, Instant};

use adcl_core::{Answer, Outcome, StopReason, smtlib};
use anyhow::{Context, bail, ensure};
use flate2::read::MultiGzDecoder;

use crate::cli::SolveArgs;
use crate::settings::Settings;
use crate::solver::{Script, Solved, Solver, SyntaxError, WorkerError, worker};
use crate::status::Status;
use crate::{console, named_file};

pub fn run(arguments: &SolveArgs) -> anyhow::Result<Status> {
    let settings = Settings::from_search_arguments(&arguments.search);
    ensure!(
        settings.uses_solver(),
        "`--engine fuzz` runs Rust code, and cannot solve clauses"
    );
    let name = named_file::name(&arguments.file);
    let bytes = named_file::read(&arguments.file, smtlib::MAX_SIZE)?;
    // The clock starts here, since a pipe may have kept us waiting for another command.
    let start = Instant::now();
    let script = Script {
        bytes: decompress(bytes).with_context(|| format!("cannot decompress {name}"))?,
        timeout: settings.timeout().saturating_sub(start.elapsed()),
        wants_witness: arguments.witness,
    };
    let worker = worker::WorkerArgs {
        memory: settings.memory(),
        trace: arguments.trace,
    };
    match Solver::new(settings.options(), worker).solve_script(script) {
        Ok(Ok(Solved { outcome, witness })) => {
            let answer = match outcome.answer {
                Answer::Sat(_) => "sat",
                Answer::Unsat(_) => "unsat",
                Answer::Unknown(_) => "unknown",
            };
            console::print(&format!("{answer}\n{witness}"))?;
            if arguments.stats {
                console::print(&statistics(&outcome, start.elapsed()))?;
            }
        }
        Ok(Err(SyntaxError {
            message,
            line,
            column,
        })) => bail!("{message}\n --> {name}:{line}:{column}"),
        Err(error @ WorkerError::Internal(_)) => {
            console::error(error);
            return Ok(Status::Internal);
        }
        Err(error) => {
            console::print("unknown\n")?;
            console::warning(error);
        }
    }
    Ok(Status::Success)
}

fn decompress(bytes: Vec<u8>) -> anyhow::Result<Vec<u8>> {
    const GZIP: [u8; 2] = [0x1F, 0x8B];
    if !bytes.starts_with(&GZIP) {
        return Ok(bytes);
    }
    let mut plain = Vec::new();
    let mut decoder = MultiGzDecoder::new(&bytes[..]).take(smtlib::MAX_SIZE as u64 + 1);
    let result = decoder.read_to_end(&mut plain);
    result.with_context(|| {
        format!(
            "it is damaged or cut off after {} bytes of text",
            plain.len()
        )
    })?;
    named_file::check_size(&plain, smtlib::MAX_SIZE)?;
    Ok(plain)
}

/// A list of attributes, as SMT-LIB's `get-info` answers.
fn statistics(outcome: &Outcome, total: Duration) -> String {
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
    for (name, time) in phases.chain([("total", &total)]) {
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
